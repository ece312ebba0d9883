"""The report for people: a summary, then the worst first."""

from collections.abc import Iterator, Sequence

from rich.text import Text

from validator.checking.results import Report, Result, Status
from validator.logic.names import printable

_MOST_EMPTY_LISTED = 10
_LONGEST_AXIOM = 300
_COLOURS = {"error": "red", "warning": "yellow", "info": "cyan"}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def text_report(report: Report) -> Iterator[Text]:
    def having(status: Status) -> list[Result]:
        return [result for result in report.constraints if result.status is status]

    yield from _summary(report)
    for warning in report.warnings:
        yield Text.assemble(("Warning: ", "yellow"), warning)
    if not report.error:
        for result in having(Status.ERROR):
            yield from _heading(result, "FAILED", "bold red")
            yield Text(f"  Not checked: {result.reason}")
    for result in having(Status.VIOLATED):
        yield from _violated(result)
    for result in having(Status.UNSUPPORTED):
        yield from _heading(result, "UNSUPPORTED", "bold magenta")
        yield Text(f"  {printable(result.source)}: {result.reason}")
    yield from _empty([result for result in having(Status.OK) if result.population == 0])


def _summary(report: Report) -> Iterator[Text]:
    found, total = report.summary(), len(report.constraints)
    violations = sum(result.violations or 0 for result in report.constraints)
    broken = f"{found['violated']:,} of {counted(total, 'constraint')} violated"
    if violations:
        broken += f", with {counted(violations, 'violation')}"
    if report.error:
        yield Text.assemble(("Not checked: ", "bold red"), report.error)
        return
    if report.status == "error":
        missing = counted(found["error"] + found["unsupported"], "constraint")
        yield Text.assemble(
            ("Incomplete: ", "bold red"), f"{missing} could not be checked; {broken}."
        )
    elif report.status == "violated":
        yield Text.assemble(("Violated: ", "bold red"), f"{broken}.")
    else:
        yield Text.assemble(
            ("Conforms: ", "bold green"), f"no violations of {counted(found['ok'], 'constraint')}."
        )
    empty = sum(result.population == 0 for result in report.constraints)
    parts = [f"{found['ok']:,} ok" + (f" ({empty:,} with nothing to check)" if empty else "")]
    words = {"violated": "violated", "error": "failed", "unsupported": "unsupported"}
    parts += [f"{found[status]:,} {word}" for status, word in words.items() if found[status]]
    if waived := sum(result.waived or 0 for result in report.constraints):
        parts.append(f"{counted(waived, 'violation')} waived")
    place = f"{printable(report.source)} ({report.store}), {report.duration_seconds:.2f} s"
    yield Text(f"{', '.join(parts)}. Checked {place}.", "dim")


def _heading(result: Result, tag: str, style: str) -> Iterator[Text]:
    axiom = result.axiom
    if len(axiom) > _LONGEST_AXIOM:
        axiom = axiom[:_LONGEST_AXIOM] + "..."
    yield Text()
    yield Text.assemble((tag, style), " ", (printable(result.label or axiom), "bold"))
    if result.label:
        yield Text(f"  {axiom}")


def _violated(result: Result) -> Iterator[Text]:
    yield from _heading(result, result.severity.upper(), f"bold {_COLOURS[result.severity]}")
    share = "violated"
    if result.violations is not None:
        share = f"{result.violations:,} of {counted(result.population or 0, 'individual')}"
    if result.threshold is not None:
        side = "within" if result.tolerated else "over"
        share += f", {side} the threshold of {result.threshold:,.10g}"
    if result.waived:
        share += f", and {result.waived:,} waived"
    yield Text.assemble(f"  {share}", (f" | {result.kind} | {result.id}", "dim"))
    if result.comment:
        yield Text(f"  {printable(' '.join(result.comment.split()))}", "italic")
    for sample in result.samples:
        label = f"{printable(sample.label[:80])}: " if sample.label else ""
        yield Text.assemble("  - ", (label, "bold"), sample.message)
    if result.samples and (more := (result.violations or 0) - len(result.samples)):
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
    for result in results[:_MOST_EMPTY_LISTED]:
        yield Text(f"  - {result.axiom[:_LONGEST_AXIOM]}")
    if more := max(0, len(results) - _MOST_EMPTY_LISTED):
        yield Text(f"  ... and {more:,} more (--format json lists them all)", "dim")
