"""A daemon's verdict on a load, for people."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any
from urllib.parse import quote

from rich.text import Text

from validator.logic.english import agreeing, counted, listed
from validator.logic.names import printable
from validator.reports.headline import doubt_words

Document = Mapping[str, Any]
_MOST_SHOWN = 10


def verdict_lines(verdict: Document, url: str, failure: str | None) -> Iterator[Text]:
    """Yields the verdict. `failure` says how the load's command failed, if it did."""
    yield _headline(verdict, failure)
    for run in verdict["targets"]:
        if lines := [*_run_lines(verdict, run, url)]:
            yield Text()
            if len(verdict["targets"]) > 1:
                yield _line(f"== {run['target']} ==", "bold")
            yield from lines


def _headline(verdict: Document, failure: str | None) -> Text:
    faults = [*_faults(verdict)]
    if verdict["status"] == "error":
        faults.insert(0, verdict.get("error") or "not everything could be checked")
    if failure:
        return _headed("Failed", "red", "; ".join([failure, *faults]))
    if verdict["status"] == "error":
        return _headed("No verdict", "red", "; ".join(faults))
    if verdict["passed"] is not True:
        return _headed("Failed", "red", "; ".join(faults) or "see the status page")
    clean = "no new violations, and nothing has shrunk"
    results = (each for run in verdict["targets"] for each in run["constraints"])
    if any(each["status"] == "ok" and each["violations"] is None for each in results):
        return _headed("Passed, in doubt", "yellow", "no violations, but --ask can't see lost data")
    if verdict["baselines"] or any(any(run["doubts"].values()) for run in verdict["targets"]):
        return _headed("Passed, in doubt", "yellow", f"{clean}, but see below")
    old = sum(each["violations"] or 0 for run in verdict["targets"] for each in run["constraints"])
    if old:
        remain = agreeing(old, "remains", "remain")
        clean += f". {counted(old, 'older or acknowledged violation')} {remain}"
    return _headed("Passed", "green", clean)


def _faults(verdict: Document) -> Iterator[str]:
    if verdict["new"]:
        yield counted(verdict["new"], "new violation")
    if shrunk := len(verdict["shrunk"]):
        yield f"{counted(shrunk, 'constraint')} {agreeing(shrunk, 'has', 'have')} shrunk"
    if any(run["consistent"] is False for run in verdict["targets"]):
        yield "the data contradicts the ontology"
    if uncounted := sum(len(_uncounted(run)) for run in verdict["targets"]):
        yield f"{counted(uncounted, 'constraint')} violated under --ask"


def _run_lines(verdict: Document, run: Document, url: str) -> Iterator[Text]:
    def own(key: str) -> list[Document]:
        return [each for each in verdict[key] if each["target"] == run["target"]]

    page = f"{url}/targets/{quote(run['target'], safe='')}"
    for entry in filter(lambda each: each["new"], run["constraints"]):
        yield _line(f"{entry['axiom']}: {entry['new']:,} new", "bold")
        named = [each for each in own("violators") if each["constraint"] == entry["id"]]
        yield from _some([*map(_violator, named)], entry["new"])
        yield _line(f"  {page}/constraints/{quote(entry['id'], safe='')}?state=new", "dim")
    fallen = [
        f"{each['constraint']} applies to {counted(each['population'], 'individual')}, "
        f"down from {each['expected']:,}"
        for each in own("shrunk")
    ]
    yield from _section("Shrunk, so data may have been lost", fallen)
    if fallen:
        accept = f"{url}/-/accept?target={quote(run['target'], safe='')}"
        yield _line(f"  If that is meant, POST {accept}", "dim")
    clashes = [
        f"{clash['axiom']}: {listed(map(_violator, clash['samples']))}".removesuffix(": ")
        for clash in run["clashes"]
        if clash["status"] == "violated"
    ]
    yield from _section("Contradicted", clashes)
    yield from _section("Violated, and --ask can't tell what is new", _uncounted(run))
    yield from _section("Not checked", _unchecked(run))
    first = [
        f"{e['constraint']}: {counted(e['violations'], 'violation')}" for e in own("baselines")
    ]
    yield from _section("Checked for the first time, so nothing counts as new", first)
    if doubts := doubt_words(run["doubts"]):
        yield _line(f"Of the constraints, {doubts}: see {page}", "yellow")


def _violator(violator: Document) -> str:
    return ": ".join(filter(None, [violator["focus"], violator["message"]]))


def _uncounted(run: Document) -> list[str]:
    return [
        each["axiom"]
        for each in run["constraints"]
        if each["status"] == "violated" and each["violations"] is None
    ]


def _unchecked(run: Document) -> list[str]:
    if run["error"]:
        return [f"all of {run['target']}: {run['error']}"]
    return [
        f"{each['id']}: {each['reason']}"
        for each in (*run["clashes"], *run["constraints"])
        if each["status"] in ("error", "unsupported")
    ]


def _section(heading: str, items: Sequence[str]) -> Iterator[Text]:
    if items:
        yield _line(f"{heading}:", "bold")
        yield from _some(items, len(items))


def _some(items: Sequence[str], total: int) -> Iterator[Text]:
    shown = items[:_MOST_SHOWN]
    yield from (_line(f"  {each}") for each in shown)
    if shown and total > len(shown):
        yield _line(f"  and {total - len(shown):,} more")


def _headed(word: str, colour: str, text: str) -> Text:
    return Text.assemble((f"{word}: ", f"bold {colour}"), f"{printable(text)}.")


def _line(text: str, style: str = "") -> Text:
    return Text(printable(text), style)
