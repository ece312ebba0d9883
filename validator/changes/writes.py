"""A write, as a file or a request states it, and a change, which only says where to look."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from validator.compiler.sparql import algebra as q
from validator.logic.background import Statement
from validator.logic.shapes import ShapeQuery
from validator.logic.terms import IRI, Var


class Edit(NamedTuple):
    """One statement to add or to delete, in a named graph or with None in the default one."""

    adds: bool
    statement: Statement
    graph: IRI | None = None


class Template(NamedTuple):
    """An edit with variables."""

    adds: bool
    statement: q.Triple
    graph: IRI | Var | None


@dataclass(frozen=True, slots=True)
class Modification:
    """Edits for each row of a query, as `DELETE`/`INSERT ... WHERE` makes them."""

    # The file and the line, for messages.
    place: str
    templates: Sequence[Template]
    where: ShapeQuery
    # What the query reads as its default graph, if it names any.
    graphs: tuple[IRI, ...] = ()


# In the order in which they apply.
Write: TypeAlias = Sequence[Edit | Modification]


@dataclass(frozen=True, slots=True)
class Change:
    """What may have changed. Whether it did is for the store to say."""

    statements: Sequence[Statement] = ()
    # Individuals of which any statement may have been added or deleted.
    subjects: Sequence[IRI] = ()
    # If so, no other statement of the store has one of the statements' blank nodes.
    blanks_are_new: bool = False
    # Why anything may have changed, if it may.
    gap: str | None = None


def change_by(write: Iterable[Edit | Modification], *, blanks_are_new: bool) -> Change:
    """Gives what a write that has happened may have changed."""
    statements = []
    for each in write:
        if isinstance(each, Modification):
            return Change(gap="what a WHERE matched can't be told after the write")
        statements.append(each.statement)
    return Change([*dict.fromkeys(statements)], blanks_are_new=blanks_are_new)
