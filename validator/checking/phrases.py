"""Putting clauses about an individual together into English."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from validator.compiler.kinds import Kind
from validator.logic.english import listed
from validator.logic.expressions import Property
from validator.logic.names import Names
from validator.logic.terms import Blank, Literal, Term


@dataclass(frozen=True, slots=True)
class Clause:
    """What follows a subject: "has no name", or, if possessive, "name is 5"."""

    text: str
    kind: Kind | None = None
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
    """The clauses as they follow a value."""
    parts = [f"{'whose' if clause.possessive else 'which'} {clause.text}" for clause in clauses]
    if len(parts) > 1:
        return f" ({', and '.join(parts)})"
    return "".join(f", {part}" for part in parts)


def but(facts: Sequence[Clause], faults: Sequence[Clause]) -> list[Clause]:
    return [*facts, *(replace(fault, contrast=not index) for index, fault in enumerate(faults))]


def ending_with(clauses: Sequence[Clause], suffix: str, kind: Kind | None = None) -> list[Clause]:
    *first, last = clauses
    return [*first, replace(last, text=last.text + suffix, kind=kind or last.kind)]


class Phrases:
    def __init__(self, names: Names) -> None:
        self.names = names

    def is_literal(self, term: Term) -> bool:
        return isinstance(term, Literal)

    def value(self, term: Term) -> str:
        return "a blank node" if isinstance(term, Blank) else self.names.term(term)

    def has(self, prop: Property, value: Term, about: Sequence[Clause] = ()) -> Clause:
        name, shown = self.names.entity(prop.iri), self.value(value) + relative(about)
        kind = next((clause.kind for clause in about if clause.kind), None)
        if prop.inverse:
            return Clause(f"is the {name} of {shown}", kind)
        return Clause(f"{name} is {shown}", kind, possessive=True)

    def has_count(self, prop: Property, values: Sequence[Term], qualifier: str = "") -> str:
        name, count = self.names.entity(prop.iri), len(values)
        if not values:
            return (
                f"is not the {name} of anything{qualifier}"
                if prop.inverse
                else f"has no {name}{qualifier}"
            )
        shown, plural = listed(map(self.value, values)), "" if count == 1 else "s"
        if prop.inverse:
            return f"is the {name} of {count:,} individual{plural}{qualifier} ({shown})"
        return f"has {count:,} value{plural} of {name}{qualifier} ({shown})"

    def statement(self, prop: Property, subject: Term, value: Term) -> str:
        if prop.inverse:
            subject, value = value, subject
        return (
            f"`{self.names.term(subject)} {self.names.entity(prop.iri)} {self.names.term(value)}`"
        )
