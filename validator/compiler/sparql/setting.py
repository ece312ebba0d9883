"""What a query may assume about the store and its data."""

from dataclasses import dataclass
from typing import Protocol

from validator.compiler.sparql.dialects import GENERIC, Dialect
from validator.logic.formulas import ClassAtom, Formula, RoleAtom
from validator.logic.terms import IRI


class Rewriting(Protocol):
    """An ontology, to be folded into queries."""

    @property
    def individuals(self) -> tuple[IRI, ...]:
        """Gives the individuals that the ontology has facts about. They need not be in the store."""

    def expand(self, atom: ClassAtom | RoleAtom, *, aliases: bool) -> Formula:
        """Gives a formula for every way in which stored statements entail the atom."""


@dataclass(frozen=True, slots=True)
class Setting:
    dialect: Dialect = GENERIC
    aliases: bool = True
    rewriting: Rewriting | None = None
    # Our inferences are in the default graph, and they alone are also in named graphs.
    materialized: bool = False
    # Classes and properties that are known to have no members, stated or inferred.
    absent: frozenset[IRI] = frozenset()
    # The store matches each statement once, so the rows of one pattern are distinct.
    rows_are_distinct: bool = False
    # The query is only to be read, so tests of literals take their short forms.
    is_for_reading: bool = False
    # The named graph that a shape's query reads in place of the default graph.
    queried_graph: IRI | None = None

    @property
    def looks_up_aliases(self) -> bool:
        return self.aliases and self.dialect.follows_paths and not self.rewriting
