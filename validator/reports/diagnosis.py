"""The doctor's findings, as text and JSON."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from rich.text import Text

from validator.diagnosis.findings import Finding, Level
from validator.logic.english import counted, listed
from validator.logic.names import printable

STATUSES = ("trusted", "doubtful", "error")
_STYLES = {Level.NOTE: "dim", Level.WARNING: "bold yellow", Level.ERROR: "bold red"}


def diagnosis_status(findings: Sequence[Finding]) -> str:
    return STATUSES[max((list(Level).index(each.level) for each in findings), default=0)]


def diagnosis_document(findings: Sequence[Finding]) -> dict[str, Any]:
    return {"status": diagnosis_status(findings), "findings": [*map(asdict, findings)]}


def diagnosis_text(findings: Sequence[Finding]) -> Iterator[Text]:
    warnings = sum(each.level is Level.WARNING for each in findings)
    yield {
        "trusted": Text.assemble(
            ("Trusted: ", "bold green"), "as far as was tested, nothing makes the counts mislead."
        ),
        "doubtful": Text.assemble(
            ("Doubtful: ", "bold yellow"),
            f"{counted(warnings, 'finding')} may make the counts mislead.",
        ),
        "error": Text.assemble(("Not examined in full: ", "bold red"), "see the errors."),
    }[diagnosis_status(findings)]
    yield Text()
    for each in sorted(findings, key=lambda finding: -list(Level).index(finding.level)):
        yield Text.assemble(
            (f"{each.level.upper():8}", _STYLES[each.level]), printable(each.message)
        )
        if each.constraints:
            yield Text(f"{'':8}Constraints: {listed(each.constraints)}", "dim")
        if each.advice:
            yield Text(f"{'':8}To do: {each.advice}")
