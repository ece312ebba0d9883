"""Conjunctive queries."""

from dataclasses import dataclass
from typing import TypeAlias

from validator.logic.formulas import Among, ClassAtom, InRange, IsIndividual, RoleAtom
from validator.logic.terms import Var

# A constant is a variable with an `Among` or an `InRange`, so that it stands for its aliases too.
QueryAtom: TypeAlias = ClassAtom | RoleAtom | Among | InRange | IsIndividual


@dataclass(frozen=True, slots=True)
class ConjunctiveQuery:
    """A conjunction of atoms. With no answer variables, it asks whether there is a match."""

    answers: tuple[Var, ...]
    atoms: frozenset[QueryAtom]
