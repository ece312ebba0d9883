"""Existentials whose value a maximum of one would merge with another.

Merging costs the solver the cube of the names merged. These get the other name from the start.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from validator.logic.closure import reachable
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Literal, Term, Var
from validator.reasoning.minimal.clauses import (
    BEFORE,
    SAME,
    THING,
    Argument,
    Atom,
    Clause,
    Function,
    Skolem,
    Symbol,
)
from validator.reasoning.minimal.data import Data
from validator.reasoning.minimal.theory import Module

# A property, and whether it is inverted.
_Role = tuple[Symbol, bool]
# For a function, each clause that requires its value, with that value.
_Demands = dict[Function, list[tuple[Clause, Skolem]]]


@dataclass(frozen=True, slots=True, eq=False)
class _Maximum:
    """Whatever is in all the classes has at most one value."""

    role: _Role
    classes: frozenset[Symbol]
    covers_literals: bool
    source: Stated


def with_shared_values(module: Module) -> Module:
    """Gives one function to all the existentials that one maximum merges."""
    groups: dict[tuple[_Maximum, bool], list[Function]] = defaultdict(list)
    for function, maximum in _limited(module.clauses).items():
        groups[maximum, function.is_data].append(function)
    shared: dict[Function, Function] = {}
    for (maximum, _), group in groups.items():
        if len(group) > 1:
            shared |= dict.fromkeys(group, replace(group[0], filler=None, source=maximum.source))

    def term(each: Argument) -> Argument:
        if isinstance(each, Skolem):
            return Skolem(shared.get(each.function, each.function), term(each.owner))
        return each

    def atoms(some: Sequence[Atom]) -> tuple[Atom, ...]:
        return tuple(Atom(each.symbol, tuple(map(term, each.arguments))) for each in some)

    clauses = (
        replace(each, body=atoms(each.body), head=atoms(each.head)) for each in module.clauses
    )
    return replace(module, clauses=tuple(clauses)) if shared else module


def stated_values(module: Module, data: Data) -> dict[tuple[Function, int], Term]:
    """Finds where the data states a function's value for an individual, which goes by its number."""
    found, narrower = {}, _narrower(module.clauses)
    for function in _limited(module.clauses):
        roles = reachable([(function.role.iri, function.role.inverse)], narrower)
        for (symbol, arity), rows in data.fetched.statements.items():
            for inverse in (e for e in (False, True) if arity == 2 and (symbol, e) in roles):
                for owner, value in (row[::-1] if inverse else row for row in rows):
                    is_data = isinstance(value, Literal)
                    if is_data == function.is_data and not isinstance(owner, Literal):
                        found[function, data.constants.numbers[owner]] = value
    return found


def downward_maxima(module: Module) -> set[Clause]:
    """Finds the maxima of one on properties whose values are constants, or their owner's own."""
    narrower, others = _narrower(module.clauses), set[_Role]()
    for clause in (each for each in module.clauses if not _as_inclusion(each)):
        for atom in (each for each in clause.head if len(each.arguments) == 2):
            for inverse in (False, True):
                owner, value = atom.arguments[::-1] if inverse else atom.arguments
                is_own = isinstance(value, Skolem) and value.owner == owner
                if not (is_own or isinstance(value, IRI | Literal)):
                    others.add((atom.symbol, inverse))
    maxima = ((each, _as_maximum(each)) for each in module.clauses)
    return {
        clause
        for clause, maximum in maxima
        if maximum and others.isdisjoint(reachable([maximum.role], narrower))
    }


def _as_inclusion(clause: Clause) -> tuple[Atom, Atom] | None:
    """Gives the two atoms of a clause that only puts one property, or its inverse, in another."""
    body = [each for each in clause.body if each.symbol != THING]
    if len(body) != 1 or len(clause.head) != 1 or SAME in (body[0].symbol, clause.head[0].symbol):
        return None
    ends = {*body[0].arguments}
    is_plain = len(ends) == 2 and all(isinstance(each, Var) for each in ends)
    return (body[0], clause.head[0]) if is_plain and ends == {*clause.head[0].arguments} else None


def _narrower(clauses: Sequence[Clause]) -> dict[_Role, set[_Role]]:
    found: dict[_Role, set[_Role]] = defaultdict(set)
    for sub, sup in filter(None, map(_as_inclusion, clauses)):
        for inverse in (False, True):
            found[sup.symbol, inverse].add(
                (sub.symbol, inverse == (sub.arguments == sup.arguments))
            )
    return found


def fixed_values(module: Module) -> dict[tuple[Function, Function], IRI | Literal]:
    """Finds where one function's value, for any value of another, is a constant.

    So it is under `hasMagnitude some (hasAspect value mass)`, if hasAspect is functional.
    """
    definite = {(frozenset(c.body), c.head[0]) for c in module.clauses if len(c.head) == 1}
    single, found = _limited(module.clauses), {}
    for maker, demands in _demands(module.clauses).items():
        constants = {each for clause, _ in demands for each in _constants_near(clause, module)}
        for function in single:
            for constant in sorted(constants, key=str):
                if isinstance(constant, Literal) == function.is_data and all(
                    (frozenset(clause.body), _edge(function, value, constant)) in definite
                    for clause, value in demands
                ):
                    found[function, maker] = constant
    return found


def _constants_near(clause: Clause, module: Module) -> Iterator[IRI | Literal]:
    return (each for c in module.clauses if c.source is clause.source for each in c.constants)


def _edge(function: Function, owner: Argument, value: Argument) -> Atom:
    role = function.role
    return Atom(role.iri, (value, owner) if role.inverse else (owner, value))


def _links(atoms: Sequence[Atom]) -> Iterator[Skolem]:
    """Yields the Skolem terms that the atoms join to their owners."""
    for atom in atoms:
        for each in atom.arguments:
            if isinstance(each, Skolem) and atom == _edge(each.function, each.owner, each):
                yield each


def _demands(clauses: Sequence[Clause]) -> _Demands:
    """Finds the functions that are no part of a choice, where a name decides what is minimal."""
    found: _Demands = defaultdict(list)
    chosen: set[Function] = set()
    for clause in clauses:
        chosen.update(each.function for each in _links(clause.body))
        for value in _links(clause.head):
            found[value.function].append((clause, value))
            if len(clause.head) > 1:
                chosen.add(value.function)
    return {function: each for function, each in found.items() if function not in chosen}


def _limited(clauses: Sequence[Clause]) -> dict[Function, _Maximum]:
    maxima = sorted(filter(None, map(_as_maximum, clauses)), key=lambda each: len(each.classes))
    found: dict[Function, _Maximum] = {}
    for function, demands in _demands(clauses).items():
        for maximum in maxima:
            if (
                maximum.role == (function.role.iri, function.role.inverse)
                and (maximum.covers_literals or not function.is_data)
                and all(
                    Atom(each, (value.owner,)) in clause.body
                    for clause, value in demands
                    for each in maximum.classes
                )
            ):
                found.setdefault(function, maximum)
    return found


def _as_maximum(clause: Clause) -> _Maximum | None:
    if len(clause.head) != 1 or clause.head[0].symbol != SAME:
        return None
    values = {*clause.head[0].arguments}
    edges = [each for each in clause.body if len(each.arguments) == 2 and each.symbol != BEFORE]
    if len(edges) != 2 or not all(isinstance(each, Var) for each in clause.arguments):
        return None
    inverse = edges[0].arguments[0] in values
    owner, symbol = edges[0].arguments[inverse], edges[0].symbol
    expected = {Atom(symbol, (each, owner) if inverse else (owner, each)) for each in values}
    tests = [each for each in clause.body if len(each.arguments) == 1]
    of_values = {each.symbol for each in tests if each.arguments != (owner,)}
    if {*edges} != expected or owner in values or symbol == SAME or of_values - {THING}:
        return None
    classes = frozenset(each.symbol for each in tests) - {THING}
    return _Maximum((symbol, inverse), classes, covers_literals=not of_values, source=clause.source)
