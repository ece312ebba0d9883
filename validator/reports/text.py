"""The report for people: a summary, then the worst first."""

from collections.abc import Iterator, Sequence
from textwrap import shorten

from rich.text import Text

from validator.checking.results import Limit, Report, Result, Status
from validator.logic.english import counted, listed
from validator.logic.names import printable

_MOST_LISTED = 10
_LONGEST_AXIOM = 300
_SECONDS_WORTH_A_LOOK = 1
_COLOURS = {"error": "red", "warning": "yellow", "info": "cyan"}


def text_report(report: Report) -> Iterator[Text]:
    def having(status: Status) -> list[Result]:
        return [result for result in report.constraints if result.status is status]

    yield from _summary(report)
    for warning in report.warnings:
        yield Text.assemble(("Warning: ", "yellow"), warning)
    yield from clash_lines(report.clashes)
    if not report.error:
        for result in having(Status.ERROR):
            yield from _failed(result)
    for result in having(Status.VIOLATED):
        yield from _violated(result)
    for result in having(Status.UNSUPPORTED):
        yield from _heading(result, "UNSUPPORTED", "bold magenta")
        yield Text(f"  {printable(result.source)}: {result.reason}")
    yield from _masked([result for result in report.constraints if result.masked])
    yield from limit_lines(report.limits)
    yield from _empty([result for result in having(Status.OK) if result.population == 0])
    yield from _costliest(report)


def _costliest(report: Report) -> Iterator[Text]:
    """Only where a run is long enough for it to matter."""
    total = sum(result.duration_seconds for result in report.constraints)
    if total >= _SECONDS_WORTH_A_LOOK:
        yield Text()
        yield Text(f"COSTLIEST of {total:.1f} s spent on constraints", "dim")
        for result in sorted(report.constraints, key=lambda each: -each.duration_seconds)[:3]:
            yield Text(f"  - {result.duration_seconds:.2f} s: {result.id}", "dim")


def clash_lines(clashes: Sequence[Result]) -> Iterator[Text]:
    for clash in clashes:
        if not clash.succeeded:
            yield from _failed(clash)
            continue
        yield from _heading(clash, "CLASH", "bold red")
        who = counted(clash.violations, "individual") if clash.violations else "data"
        yield Text(f"  The ontology is contradicted by {who}", "dim")
        yield from _samples(clash)


def limit_lines(limits: Sequence[Limit], affected: str | None = None) -> Iterator[Text]:
    if not limits:
        return
    yield Text()
    count = len({limit.axiom for limit in limits})
    yield Text.assemble(
        ("LIMITS", "bold yellow"),
        f" {counted(count, 'axiom')} of the ontology can't be used in full.",
    )
    for limit in limits[:_MOST_LISTED]:
        yield Text(f"  - {printable(limit.axiom[:_LONGEST_AXIOM])}: {limit.reason}.")
        yield Text(
            f"    It may affect {affected or listed(limit.constraints) or 'no constraint'}.", "dim"
        )
    yield from _more(len(limits))


def _failed(result: Result) -> Iterator[Text]:
    yield from _heading(result, "FAILED", "bold red")
    yield Text(f"  Not checked: {result.reason}")


def _masked(results: Sequence[Result]) -> Iterator[Text]:
    if not results:
        return
    yield Text()
    yield Text.assemble(
        ("MASKED", "bold yellow"),
        f" Inference hides violations of {counted(len(results), 'constraint')}. "
        "`owl-icv doctor` says what to do.",
    )
    for result in results[:_MOST_LISTED]:
        yield Text(f"  - {result.axiom[:_LONGEST_AXIOM]} {result.masking}.")
    yield from _more(len(results))


def _more(total: int) -> Iterator[Text]:
    if total > _MOST_LISTED:
        yield Text(f"  ... and {total - _MOST_LISTED:,} more (--format json lists them all)", "dim")


def _summary(report: Report) -> Iterator[Text]:
    found, total = report.summary(), len(report.constraints)
    violations = sum(result.violations or 0 for result in report.constraints)
    broken = f"{found['violated']:,} of {counted(total, 'constraint')} violated"
    if violations:
        broken += f", with {counted(violations, 'violation')}"
    if any(result.in_baseline is not None for result in report.constraints):
        known = sum(result.in_baseline or 0 for result in report.constraints)
        broken += f", of which {violations - known:,} new since the baseline" * bool(violations)
    if report.error:
        yield Text.assemble(("Not checked: ", "bold red"), report.error)
        return
    doubts = {
        "masked by inference": sum(bool(result.masked) for result in report.constraints),
        "may not be exact": sum(result.exact is False for result in report.constraints),
    }
    if report.consistent is False:
        clashes = sum(clash.succeeded for clash in report.clashes)
        yield Text.assemble(
            ("Inconsistent: ", "bold red"),
            f"the data contradicts {counted(clashes, 'axiom')} of the ontology.",
        )
    if report.status == "error":
        missing = found["error"] + found["unsupported"] * (not report.skip_unsupported)
        what = counted(missing, "constraint") if missing else "consistency"
        yield Text.assemble(("Incomplete: ", "bold red"), f"{what} could not be checked; {broken}.")
    elif found["violated"]:
        yield Text.assemble(("Violated: ", "bold red"), f"{broken}.")
    elif report.conforms:
        but = " and ".join(f"{count:,} {doubt}" for doubt, count in doubts.items() if count)
        yield Text.assemble(
            ("Conforms: ", "bold yellow" if but else "bold green"),
            f"no violations of {counted(found['ok'], 'constraint')}{', but ' * bool(but)}{but}.",
        )
    empty = sum(result.population == 0 for result in report.constraints)
    parts = [f"{found['ok']:,} ok" + (f" ({empty:,} with nothing to check)" if empty else "")]
    words = {"violated": "violated", "error": "failed", "unsupported": "unsupported"}
    parts += [f"{found[status]:,} {word}" for status, word in words.items() if found[status]]
    if waived := sum(result.waived or 0 for result in report.constraints):
        parts.append(f"{counted(waived, 'violation')} waived")
    how = "" if report.reasoning == "store" else f", reasoning: {report.reasoning}"
    how += "" if report.semantics == "epistemic" else ", in every minimal model"
    source = (
        shorten(printable(report.source), 120, placeholder=" ...")
        if ", " in report.source
        else printable(report.source)
    )
    place = f"{source} ({report.store}{how}), {report.duration_seconds:.2f} s"
    yield Text(f"{', '.join(parts)}. Checked {place}.", "dim")


def _heading(result: Result, tag: str, style: str) -> Iterator[Text]:
    axiom = result.axiom
    if len(axiom) > _LONGEST_AXIOM:
        axiom = axiom[:_LONGEST_AXIOM] + "..."
    yield Text()
    yield Text.assemble((tag, style), " ", (printable(result.label or axiom), "bold"))
    if result.label:
        yield Text(f"  {axiom}")


def share_words(result: Result) -> str:
    share = "violated"
    if result.violations is not None:
        share = f"{result.violations:,} of {counted(result.population or 0, 'individual')}"
    if result.threshold is not None:
        side = "within" if (result.violations or 0) <= result.threshold else "over"
        share += f", {side} the threshold of {result.threshold:,.10g}"
    if result.in_baseline is not None:
        share += f", of which {(result.violations or 0) - result.in_baseline:,} new"
    if result.waived:
        share += f", and {result.waived:,} waived"
    return share


def _violated(result: Result) -> Iterator[Text]:
    yield from _heading(result, result.severity.upper(), f"bold {_COLOURS[result.severity]}")
    yield Text.assemble(f"  {share_words(result)}", (f" | {result.kind} | {result.id}", "dim"))
    if result.comment:
        yield Text(f"  {printable(' '.join(result.comment.split()))}", "italic")
    yield from _samples(result)


def _samples(result: Result) -> Iterator[Text]:
    for sample in result.samples:
        label = f"{printable(sample.label[:80])}: " if sample.label else ""
        yield Text.assemble("  - ", (label, "bold"), sample.message)
    if result.samples and (more := result.unlisted):
        yield Text(f"  ... and {more:,} more (--limit 0 lists them all)", "dim")
    for warning in result.warnings:
        yield Text(f"  Warning: {warning}", "yellow")


def _empty(results: Sequence[Result]) -> Iterator[Text]:
    if not results:
        return
    yield Text()
    yield Text.assemble(
        ("EMPTY", "bold yellow"),
        f" {counted(len(results), 'constraint')} applied to no individual (population 0). "
        "If that is a surprise, check the namespaces and the graph.",
    )
    for result in results[:_MOST_LISTED]:
        yield Text(f"  - {result.axiom[:_LONGEST_AXIOM]}")
    yield from _more(len(results))
