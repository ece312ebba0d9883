"""The first line of a report for people. It depends on the counts alone."""

from collections.abc import Iterator

from rich.text import Text

from validator.checking.results import Doubt, Report, Result
from validator.logic.english import agreeing, counted, listed


def headline(report: Report) -> Iterator[Text]:
    """Yields the report's first lines. Only a result that is free of doubt is headed "Conforms"."""
    found, doubts = report.summary(), doubt_words(report.doubts())
    unchecked = found["error"] + (0 if report.skip_unsupported else found["unsupported"])
    broken = _broken(report)
    if report.consistent is False:
        clashes = counted(sum(clash.succeeded for clash in report.clashes), "axiom")
        yield _line(
            "Inconsistent",
            "red",
            f"the data {'would contradict' if report.change else 'contradicts'} {clashes} of the ontology.",
        )
    if shrunk := len(report.shrunk()):
        fallen = f"{counted(shrunk, 'constraint')} {agreeing(shrunk, 'applies', 'apply')}"
        yield _line("Shrunk", "red", f"{fallen} to far fewer individuals than in the baseline.")
    if report.interrupted:
        lost = (
            f"{counted(found['error'], 'constraint')} went unchecked"
            if found["error"]
            else "the report is unfinished"
        )
        yield _line("Interrupted", "red", f"{lost}; {broken}.")
    elif unchecked or not all(clash.succeeded for clash in report.clashes):
        what = counted(unchecked, "constraint") if unchecked else "consistency"
        yield _line("Incomplete", "red", f"{what} could not be checked; {broken}.")
    elif report.strict and doubts:
        yield _line("In doubt", "red", f"{doubts}, which --strict refuses; {broken}.")
    elif found["violated"]:
        yield _line("Violated", "red", f"{broken}.")
    elif report.change and report.change.unchecked and not report.clashes:
        yield _line("In doubt", "yellow", f"{broken}, but some of it is for other graphs.")
    elif report.conforms:
        clean = (
            broken if report.change else f"no violations of {counted(found['ok'], 'constraint')}"
        )
        if doubts:
            yield _line("In doubt", "yellow", f"{clean}, but {doubts}.")
        elif report.warnings:
            see = agreeing(len(report.warnings), "the warning", "the warnings")
            yield _line("Conforms", "yellow", f"{clean}, but see {see}.")
        else:
            yield _line("Conforms", "green", f"{clean}.")


def doubt_words(doubts: dict[str, int]) -> str:
    """Gives "2 may not be exact and 1 applies to nothing", or nothing if there is no doubt."""
    forms = {
        Doubt.INEXACT: ("may not be exact", "may not be exact"),
        Doubt.MASKED: ("is masked by inference", "are masked by inference"),
        Doubt.EMPTY: ("applies to nothing", "apply to nothing"),
    }
    parts = (
        f"{count:,} {agreeing(count, *forms[Doubt(doubt)])}"
        for doubt, count in doubts.items()
        if count
    )
    return listed(parts, " and ")


def share_words(result: Result) -> str:
    """Says how many violate one constraint."""
    share = "violated"
    if result.new is not None:
        share = f"{counted(result.new, 'new violator')}" + (
            f", and {result.fixed:,} fixed" if result.fixed else ""
        )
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


def _broken(report: Report) -> str:
    results = report.constraints
    if change := report.change:
        new, fixed = (sum(getattr(each, key) or 0 for each in results) for key in ("new", "fixed"))
        made = counted(new, "new violation") if new else "no new violation"
        size = f"{counted(change.added, 'statement')} added, {change.deleted:,} deleted"
        return f"the change would make {made}, and fix {fixed:,} ({size})"
    text = f"{report.summary()['violated']:,} of {counted(len(results), 'constraint')} violated"
    if violations := sum(result.violations or 0 for result in results):
        text += f", with {counted(violations, 'violation')}"
        if any(result.in_baseline is not None for result in results):
            known = sum(result.in_baseline or 0 for result in results)
            text += f", of which {violations - known:,} new since the baseline"
    return text


def _line(word: str, colour: str, text: str) -> Text:
    return Text.assemble((f"{word}: ", f"bold {colour}"), text)


def shrinkage_words(result: Result) -> str:
    population = counted(result.population or 0, "individual")
    return f"{result.axiom} applies to {population}, down from {result.shrunk_from:,}"
