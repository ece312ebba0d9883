"""Conjunctive queries, and their unions."""

from dataclasses import dataclass
from typing import TypeAlias

from validator.logic.formulas import Among, ClassAtom, InRange, IsIndividual, RoleAtom
from validator.logic.terms import Var

# The most queries in a union, as written or as rewritten from one query.
MOST_QUERIES = 500
# A constant is a variable with an `Among` or an `InRange`, so that it stands for its aliases too.
QueryAtom: TypeAlias = ClassAtom | RoleAtom | Among | InRange | IsIndividual


@dataclass(frozen=True, slots=True)
class ConjunctiveQuery:
    """A conjunction of atoms. With no answer variables, it asks whether there is a match."""

    answers: tuple[Var, ...]
    atoms: frozenset[QueryAtom]


@dataclass(frozen=True, slots=True)
class UnionQuery:
    """One or more conjunctive queries, which all have these answer variables."""

    answers: tuple[Var, ...]
    branches: tuple[ConjunctiveQuery, ...]
