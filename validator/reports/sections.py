"""The sections of the report for people. `most` is a number of items, or None for all."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.text import Text

from validator.checking.results import Limit, Report, Result
from validator.checking.rewritten_literals import doubt_of
from validator.explain.causes import Cause
from validator.explain.samples import Sample
from validator.logic.english import counted, listed, shortened
from validator.logic.names import printable
from validator.reports.headline import share_words, shrinkage_words

LISTS_ALL = "--limit 0 lists them all"
_LONGEST_AXIOM, _LONGEST_IN_A_LIST, _LONGEST_LABEL = 300, 140, 80
_SECONDS_WORTH_A_LOOK = 1
_COLOURS = {"error": "red", "warning": "yellow", "info": "cyan"}


@dataclass(frozen=True, slots=True, kw_only=True)
class Detail:
    """How much to say of one violated constraint."""

    samples: int | None = None
    longest_message: int | None = None
    with_notes: bool = True


IN_FULL = Detail()


def more(total: int, most: int | None, what: str = "more") -> Iterator[Text]:
    if most is not None and total > most:
        yield Text(f"  ... and {total - most:,} {what} ({LISTS_ALL})", "dim")


def warning_lines(warnings: Sequence[str], most: int | None) -> Iterator[Text]:
    for warning in warnings[:most]:
        yield Text.assemble(("Warning: ", "yellow"), warning)
    yield from more(len(warnings), most, "more warnings")


def cause_lines(cause: Cause, report: Report, detail: Detail) -> Iterator[Text]:
    at_least = "" if cause.complete else "at least "
    constraints = counted(len(cause.constraints), "constraint")
    share = f"{at_least}{counted(cause.violations, 'violation')} of {constraints}"
    yield Text.assemble(("CAUSE", "bold red"), " ", (cause.message, "bold"), f" ({share})")
    if example := _example(cause, report):
        yield _sample_line(example, detail)


def _example(cause: Cause, report: Report) -> Sample | None:
    """Finds the shortest sample that shows the cause, where that is more than one constraint's."""
    names = {f"<{each}>" for each in cause.examples}
    samples = (
        sample
        for result in report.constraints
        if result.id in cause.constraints
        for sample in result.samples
        if any(fault.who in names for fault in sample.faults)
    )
    return (
        min(samples, key=lambda each: len(each.message), default=None)
        if cause.constraints[1:]
        else None
    )


def brief_lines(heading: str, results: Sequence[Result], most: int | None) -> Iterator[Text]:
    """Lists violated constraints, one to a line."""
    if results:
        yield Text()
        yield Text(heading, "bold")
    for result in results[:most]:
        tag = (result.severity.upper(), _COLOURS[result.severity])
        title = printable(shortened(result.label or result.axiom, _LONGEST_IN_A_LIST))
        yield Text.assemble(
            "  ", tag, f" {title}: {share_words(result)}", (f" | {result.id}", "dim")
        )
    yield from more(len(results), most)


def violated_lines(result: Result, detail: Detail) -> Iterator[Text]:
    yield from _heading(result, result.severity.upper(), f"bold {_COLOURS[result.severity]}")
    yield Text.assemble(f"  {share_words(result)}", (f" | {result.kind} | {result.id}", "dim"))
    if result.comment:
        comment = printable(" ".join(result.comment.split()))
        yield Text(f"  {shortened(comment, detail.longest_message or len(comment))}", "italic")
    yield from _samples(result, detail)


def clash_lines(clash: Result, detail: Detail = IN_FULL) -> Iterator[Text]:
    yield from _heading(clash, "CLASH", "bold red")
    who = counted(clash.violations, "individual") if clash.violations else "data"
    yield Text(f"  The ontology is contradicted by {who}", "dim")
    yield from _samples(clash, detail)


def failure_lines(results: Sequence[Result], most: int | None) -> Iterator[Text]:
    yield from _unchecked(
        results, [f"Not checked: {each.reason}" for each in results], "FAILED", "bold red", most
    )


def unsupported_lines(results: Sequence[Result], most: int | None) -> Iterator[Text]:
    reasons = [f"{printable(each.source)}: {each.reason}" for each in results]
    yield from _unchecked(results, reasons, "UNSUPPORTED", "bold magenta", most)


def _unchecked(
    results: Sequence[Result], reasons: Sequence[str], tag: str, style: str, most: int | None
) -> Iterator[Text]:
    """Gives each reason once, with the constraints that it kept from being checked."""
    alike: dict[str, list[Result]] = defaultdict(list)
    for result, reason in zip(results, reasons, strict=True):
        alike[reason].append(result)
    groups = sorted(alike.items(), key=lambda group: -len(group[1]))
    for reason, own in groups[:most]:
        if len(own) == 1:
            yield from _heading(own[0], tag, style)
            yield Text(f"  {reason}")
            continue
        yield from (
            Text(),
            Text.assemble((tag, style), " ", (counted(len(own), "constraint"), "bold")),
        )
        yield Text(f"  {reason}")
        yield from _listing([each.axiom for each in own], most and min(most, 2))
    if left := sum(len(own) for _, own in groups[len(groups[:most]) :]):
        yield from (
            Text(),
            Text.assemble((tag, style), f" {left:,} more, for other reasons ({LISTS_ALL})"),
        )


def shrunk_lines(results: Sequence[Result], most: int | None) -> Iterator[Text]:
    if results:
        advice = "If that is right, accept it with --update-baseline."
        yield from _notice("SHRUNK", f"Data may have been lost. {advice}")
        yield from _listing([*map(shrinkage_words, results)], most)


def masked_lines(results: Sequence[Result], most: int | None) -> Iterator[Text]:
    if results:
        hidden = f"Inference hides violations of {counted(len(results), 'constraint')}."
        yield from _notice("MASKED", f"{hidden} `owl-icv doctor` says what to do.")
        for result in results[:most]:
            yield Text(f"  - {shortened(result.axiom, _LONGEST_AXIOM)} {result.masking}.")
        yield from more(len(results), most)


def rewritten_lines(results: Sequence[Result], most: int | None) -> Iterator[Text]:
    """Lists the results that the store's own spelling of literals may have decided."""
    doubts = [(each, doubt) for each in results if (doubt := doubt_of(each))]
    if doubts:
        whose = counted(len(doubts), "constraint")
        yield from _notice(
            "REWRITTEN", f"The files that were loaded may fare otherwise on {whose}."
        )
        for result, doubt in doubts[:most]:
            yield Text(f"  - {printable(shortened(result.axiom, _LONGEST_IN_A_LIST))}: {doubt}")
        yield from more(len(doubts), most)


def limit_lines(
    limits: Sequence[Limit], most: int | None, affected: str | None = None
) -> Iterator[Text]:
    if not limits:
        return
    count = len({limit.axiom for limit in limits})
    yield from _notice(
        "LIMITS", f"{counted(count, 'axiom')} of the ontology can't be used in full."
    )
    for limit in limits[:most]:
        yield Text(f"  - {printable(shortened(limit.axiom, _LONGEST_AXIOM))}: {limit.reason}.")
        ids = listed(limit.constraints, most=2 if most else len(limit.constraints))
        yield Text(f"    It may affect {affected or ids or 'no constraint'}.", "dim")
    yield from more(len(limits), most)


def fixed_lines(results: Sequence[Result], most: int | None) -> Iterator[Text]:
    if results:
        yield Text()
        yield Text.assemble(("FIXED", "bold green"), " by the change, or no longer in the data:")
        yield from _listing([f"{each.fixed:,} of {each.axiom}" for each in results], most)


def empty_lines(results: Sequence[Result], most: int | None) -> Iterator[Text]:
    if results:
        empty = f"{counted(len(results), 'constraint')} applied to no individual (population 0)."
        yield from _notice(
            "EMPTY", f"{empty} If that is a surprise, check the namespaces and the graph."
        )
        yield from _listing([each.axiom for each in results], most)


def cost_lines(report: Report) -> Iterator[Text]:
    """Names the costliest constraints, if they took long enough for that to matter."""
    total = sum(result.duration_seconds for result in report.constraints)
    slowest = sorted(report.constraints, key=lambda each: -each.duration_seconds)[:3]
    if total >= _SECONDS_WORTH_A_LOOK:
        yield Text()
        yield Text(f"COSTLIEST of {total:.1f} s spent on constraints", "dim")
        yield from (
            Text(f"  - {each.duration_seconds:.2f} s: {each.id}", "dim") for each in slowest
        )


def _notice(tag: str, text: str) -> Iterator[Text]:
    yield Text()
    yield Text.assemble((tag, "bold yellow"), f" {text}")


def _listing(axioms: Sequence[str], most: int | None) -> Iterator[Text]:
    for axiom in axioms[:most]:
        yield Text(
            f"  - {printable(shortened(axiom, _LONGEST_IN_A_LIST if most else _LONGEST_AXIOM))}"
        )
    yield from more(len(axioms), most)


def _heading(result: Result, tag: str, style: str) -> Iterator[Text]:
    axiom = shortened(result.axiom, _LONGEST_AXIOM)
    yield Text()
    yield Text.assemble((tag, style), " ", (printable(result.label or axiom), "bold"))
    if result.label:
        yield Text(f"  {axiom}")


def _samples(result: Result, detail: Detail) -> Iterator[Text]:
    shown = result.samples[: detail.samples]
    yield from (_sample_line(sample, detail) for sample in shown)
    if shown:
        yield from more(len(result.samples) + result.unlisted, len(shown))
    for warning in result.warnings if detail.with_notes else ():
        yield Text(f"  Warning: {warning}", "yellow")


def _sample_line(sample: Sample, detail: Detail) -> Text:
    label = (
        f"{printable(shortened(' '.join(sample.label.split()), _LONGEST_LABEL))}: "
        if sample.label
        else ""
    )
    message = shortened(sample.message, detail.longest_message or len(sample.message))
    return Text.assemble("  - ", (label, "bold"), message)
