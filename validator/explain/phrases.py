"""Putting clauses about an individual together into a sentence."""

from collections.abc import Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Clause:
    """What follows a subject: "has no name", or, if possessive, "name is 5"."""

    text: str
    possessive: bool = False
    contrast: bool = False


def sentence(subject: str, clauses: Sequence[Clause]) -> str:
    first, *rest = clauses
    text = f"{subject}'s {first.text}" if first.possessive else f"{subject} {first.text}"
    for clause in rest:
        text += ", but " if clause.contrast else "; "
        text += f"its {clause.text}" if clause.possessive else f"it {clause.text}"
    return text


def relative(clauses: Sequence[Clause]) -> str:
    """Words the clauses as they follow a value: ", which has no name"."""
    parts = [f"{'whose' if clause.possessive else 'which'} {clause.text}" for clause in clauses]
    if len(parts) > 1:
        return f" ({', and '.join(parts)})"
    return "".join(f", {part}" for part in parts)


def but(facts: Sequence[Clause], faults: Sequence[Clause]) -> list[Clause]:
    return [*facts, replace(faults[0], contrast=True), *faults[1:]]


def ending_with(clauses: Sequence[Clause], suffix: str) -> list[Clause]:
    *first, last = clauses
    return [*first, replace(last, text=last.text + suffix)]
