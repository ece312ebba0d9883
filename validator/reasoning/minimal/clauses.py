"""An ontology as clauses: if all of the body holds, then some atom of the head does."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TypeAlias

from validator.logic import expressions as ex
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import ICV, OWL

SAME, THING = OWL.sameAs, OWL.Thing
# In a body, it only keeps a set of values from being tried in every order.
BEFORE = ICV.before


@dataclass(frozen=True, slots=True, eq=False)
class Function:
    """A Skolem function: it gives the value that one existential of one axiom requires."""

    number: int
    role: ex.Property
    filler: ex.Expression | None  # None if the value is outside it.
    is_data: bool
    source: Stated


@dataclass(frozen=True, slots=True)
class Skolem:
    function: Function
    owner: Argument


Argument: TypeAlias = Var | IRI | Literal | Skolem
# A class, a property, or a data range.
Symbol: TypeAlias = IRI | ex.Expression


@dataclass(frozen=True, slots=True)
class Atom:
    symbol: Symbol
    arguments: tuple[Argument, ...]


@dataclass(frozen=True, slots=True)
class Clause:
    body: tuple[Atom, ...]
    head: tuple[Atom, ...]
    source: Stated = field(compare=False)

    @property
    def functions(self) -> list[Function]:
        found = []
        for argument in self.arguments:
            while isinstance(argument, Skolem):
                found.append(argument.function)
                argument = argument.owner
        return found

    @property
    def arguments(self) -> list[Argument]:
        return [each for atom in (*self.body, *self.head) for each in atom.arguments]

    @property
    def constants(self) -> list[IRI | Literal]:
        return [each for each in map(root_of, self.arguments) if not isinstance(each, Var)]

    @property
    def is_open(self) -> bool:
        """Says whether the clause is about every individual, not only those its body finds."""
        found = {
            a for atom in self.body if atom.symbol not in (THING, BEFORE) for a in atom.arguments
        }
        return any(
            isinstance(each, Var) and each not in found for each in map(root_of, self.arguments)
        )

    @property
    def needs(self) -> set[Symbol]:
        # A Skolem term is in a model only by the property that leads to it.
        links = (each.role.iri for each in self.functions)
        always_there = {BEFORE} if self.is_open else {BEFORE, THING}
        return {*(atom.symbol for atom in self.body), *links} - always_there

    @property
    def gives(self) -> set[Symbol]:
        invents = any(isinstance(each, Skolem) for atom in self.head for each in atom.arguments)
        symbols = {atom.symbol for atom in self.head}
        return symbols | {THING} if invents else symbols


def root_of(argument: Argument) -> Var | IRI | Literal:
    while isinstance(argument, Skolem):
        argument = argument.owner
    return argument
