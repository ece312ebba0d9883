"""The report for people, after its headline: the causes, then the worst first, cut to length."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from textwrap import shorten

from rich.text import Text

from validator.checking.results import Report, Result, Status
from validator.explain.causes import Cause
from validator.logic.english import counted
from validator.logic.names import printable
from validator.reports import sections
from validator.reports.leading import leading_causes
from validator.reports.sections import Detail

MOST_LINES = 150
# An interrupt after the verdicts repeats a headline of three lines.
_HEADLINE_LINES = 6
_LONGEST_MESSAGE = 500
# The constraints of a cause that has this many get one line each, and no samples.
_FOLDED_FROM = 3


@dataclass(frozen=True, slots=True, kw_only=True)
class Length:
    """How long a report may be."""

    # With a limit on lines, samples and sections are left out until the report fits.
    lines: int | None = None
    lists_all: bool = False


@dataclass(frozen=True, slots=True)
class _Layout:
    detail: Detail
    # How many violated constraints get a section, and how many items the other lists get.
    sections: int | None = None
    items: int | None = None
    folds: bool = False


def details(report: Report, length: Length) -> list[Text]:
    """Gives the lines in the most generous layout that fits."""
    if length.lines is None:
        return [*_lines(report, _Layout(sections.IN_FULL, items=None if length.lists_all else 10))]
    for layout in _tighter_and_tighter():
        lines = [*_lines(report, layout)]
        if len(lines) + _HEADLINE_LINES <= length.lines:
            break
    return lines


def _tighter_and_tighter() -> Iterator[_Layout]:
    def detail(samples: int) -> Detail:
        return Detail(samples=samples, longest_message=_LONGEST_MESSAGE, with_notes=samples >= 5)

    yield from (_Layout(detail(samples), items=5, folds=True) for samples in (10, 5, 3))
    for most in (20, 16, 13, 10, 8, 6):
        yield _Layout(detail(2), sections=most, items=3, folds=True)
    for most in (6, 4, 2, 1):
        yield _Layout(detail(1), sections=most, items=1, folds=True)
    yield _Layout(detail(1), sections=0, items=0, folds=True)


def _lines(report: Report, layout: _Layout) -> Iterator[Text]:
    def having(status: Status) -> list[Result]:
        return [result for result in report.constraints if result.status is status]

    items = layout.items
    if not report.error:
        yield _summary(report)
    yield from sections.warning_lines(report.warnings, items and 2 * items)
    causes = leading_causes(report.causes)[: None if items is None else items + 2]
    if causes:
        yield Text()
        yield from (
            line for each in causes for line in sections.cause_lines(each, report, layout.detail)
        )
        if smaller := len(report.causes) - len(causes):
            yield Text(
                f"... and {counted(smaller, 'smaller cause')} (--format json lists them all)", "dim"
            )
    yield from sections.shrunk_lines(report.shrunk(), items)
    clashes = [each for each in report.clashes if each.succeeded]
    for clash in clashes[:items]:
        yield from sections.clash_lines(clash, layout.detail)
    yield from sections.more(len(clashes), items, "more clashes")
    if not report.error:
        untested = [each for each in report.clashes if not each.succeeded]
        yield from sections.failure_lines([*untested, *having(Status.ERROR)], items)
    yield from _violated(
        having(Status.VIOLATED), _folded(report, causes) if layout.folds else set(), layout
    )
    yield from sections.fixed_lines([each for each in report.constraints if each.fixed], items)
    yield from sections.unsupported_lines(having(Status.UNSUPPORTED), items)
    yield from sections.masked_lines([each for each in report.constraints if each.masked], items)
    yield from sections.rewritten_lines(report.constraints, items)
    yield from sections.limit_lines(report.limits, items)
    yield from sections.empty_lines(
        [each for each in having(Status.OK) if each.population == 0], items
    )
    if items != 0:
        yield from sections.cost_lines(report)


def _violated(results: Sequence[Result], folded: set[str], layout: _Layout) -> Iterator[Text]:
    brief = None if layout.items is None else 3 * layout.items
    covered = [each for each in results if each.id in folded]
    yield from sections.brief_lines("Violated only by the causes above:", covered, brief)
    rest = [each for each in results if each.id not in folded]
    for result in rest[: layout.sections]:
        yield from sections.violated_lines(result, layout.detail)
    yield from sections.brief_lines("Also violated:", rest[len(rest[: layout.sections]) :], brief)


def _folded(report: Report, shown: Sequence[Cause]) -> set[str]:
    """Finds the constraints whose violations all come from the causes shown, one of them wide."""
    wide = {
        name for each in shown if len(each.constraints) >= _FOLDED_FROM for name in each.constraints
    }
    return wide.difference(*(each.constraints for each in report.causes if each not in shown))


def _summary(report: Report) -> Text:
    found = report.summary()
    empty = report.doubts()["empty"]
    parts = [f"{found['ok']:,} ok" + (f" ({empty:,} with nothing to check)" if empty else "")]
    words = {"violated": "violated", "error": "failed", "unsupported": "unsupported"}
    parts += [f"{found[status]:,} {word}" for status, word in words.items() if found[status]]
    if waived := sum(result.waived or 0 for result in report.constraints):
        parts.append(f"{counted(waived, 'violation')} waived")
    how = [report.store or "not opened"]
    if report.reasoning != "store":
        how.append(f"reasoning: {report.reasoning}")
    if report.semantics != "epistemic":
        how.append("in every minimal model")
    source = printable(report.source)
    if ", " in source:
        source = shorten(source, 120, placeholder=" ...")
    place = f"{source} ({', '.join(how)}), {report.duration_seconds:.2f} s"
    return Text(f"{', '.join(parts)}. Checked {place}.", "dim")
