"""DCQ-not (Tao et al. 2010): conjunctive queries with negation as failure.

`Or` and `AtLeast` abbreviate what the paper spells out with `not` and with n joined variables.
A variable stands for an individual, whatever its aliases, or for a literal as it was written.
Build formulas with the functions at the end, which simplify as they go.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

from validator.logic.expressions import Expression
from validator.logic.paths import Path
from validator.logic.shapes import ShapeQuery
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import ICV

# As the graph of a stored atom: the statements that were given, less those that we inferred.
TOLD = ICV.told


@dataclass(frozen=True, slots=True)
class ClassAtom:
    cls: IRI
    term: Var

    @property
    def symbol(self) -> IRI:
        return self.cls


@dataclass(frozen=True, slots=True)
class RoleAtom:
    role: IRI
    subject: Var
    value: Var | IRI

    @property
    def symbol(self) -> IRI:
        return self.role


@dataclass(frozen=True, slots=True)
class Typed:
    """A stored statement gives the term one of these types. Unlike a ClassAtom, never rewritten."""

    classes: tuple[IRI, ...]
    term: Var
    graph: IRI | None = None


@dataclass(frozen=True, slots=True)
class Linked:
    """Stored statements lead along the path. Unlike a RoleAtom, never rewritten."""

    path: Path
    subject: Var
    value: Var | IRI
    graph: IRI | None = None


@dataclass(frozen=True, slots=True)
class Pairs:
    """The subject and the value are one of these rows."""

    rows: tuple[tuple[IRI, IRI | Literal], ...]
    subject: Var
    value: Var


@dataclass(frozen=True, slots=True)
class Among:
    """The term is one of these individuals. `name`, if given, is bound to the name that matched."""

    term: Var
    individuals: tuple[IRI, ...]
    name: Var | None = None


@dataclass(frozen=True, slots=True)
class Listed:
    """The term is one of these very terms, whatever its aliases or its value."""

    term: Var
    terms: tuple[IRI | Literal, ...]


@dataclass(frozen=True, slots=True)
class AnyLink:
    """A stored statement of any property. Never rewritten."""

    subject: Var
    link: Var
    value: Var
    graph: IRI | None = None


@dataclass(frozen=True, slots=True)
class Selected:
    """A shape's query has a row for the term, which is one of the answers of `focus`."""

    query: ShapeQuery
    term: Var
    focus: Formula
    # Those of the query's own columns that are wanted. They may be unbound.
    columns: tuple[Var, ...] = ()
    # What $value stands for in an ASK query. `focus` then lists its pairs with the term.
    value: Var | None = None


@dataclass(frozen=True, slots=True)
class Passes:
    """The term itself meets the SHACL component of this name, such as `pattern`."""

    test: str
    term: Var
    arguments: tuple[IRI | Literal, ...]


@dataclass(frozen=True, slots=True)
class Compared:
    """By `<` or `<=`, or by `language` for two literals with one tag."""

    test: str
    term: Var
    other: Var


@dataclass(frozen=True, slots=True)
class Universe:
    """The term is an individual of the data, and no part of an ontology."""

    term: Var


@dataclass(frozen=True, slots=True)
class IsIndividual:
    term: Var


@dataclass(frozen=True, slots=True)
class IsNamed:
    term: Var


@dataclass(frozen=True, slots=True)
class InRange:
    range: Expression
    term: Var


@dataclass(frozen=True, slots=True)
class InPart:
    """The term is in this one of `count` parts, which between them have each individual once."""

    term: Var
    index: int
    count: int


@dataclass(frozen=True, slots=True)
class ValueOf:
    """Binds `value` to something that is the same for all terms with the value of `term`."""

    term: Var
    value: Var


@dataclass(frozen=True, slots=True)
class Equal:
    term: Var
    other: Var


@dataclass(frozen=True, slots=True)
class Copy:
    """Binds `value` to the term."""

    term: Var
    value: Var


@dataclass(frozen=True, slots=True)
class Constant:
    term: Var
    value: Literal


class _Compound:
    __slots__ = ("_hash",)
    _hash: int


_C = TypeVar("_C", bound=_Compound)


def _hashed_once(cls: type[_C]) -> type[_C]:
    """Has a formula keep its hash, which would otherwise visit every part of it each time."""
    compute = cls.__hash__

    def kept(formula: _C) -> int:
        if not hasattr(formula, "_hash"):
            object.__setattr__(formula, "_hash", compute(formula))
        return formula._hash  # noqa: SLF001

    cls.__hash__ = kept  # type: ignore[method-assign, assignment]
    return cls


@_hashed_once
@dataclass(frozen=True, slots=True)
class And(_Compound):
    operands: tuple[Formula, ...]


@_hashed_once
@dataclass(frozen=True, slots=True)
class Or(_Compound):
    operands: tuple[Formula, ...]


@_hashed_once
@dataclass(frozen=True, slots=True)
class Not(_Compound):
    operand: Formula


@_hashed_once
@dataclass(frozen=True, slots=True)
class Exists(_Compound):
    variables: tuple[Var, ...]
    body: Formula


@_hashed_once
@dataclass(frozen=True, slots=True)
class AtLeast(_Compound):
    count: int
    variable: Var
    body: Formula
    # Count the body's rows, repeats and all. That is never fewer, and is cheaper.
    rows: bool = False


Test: TypeAlias = IsIndividual | IsNamed | InRange | InPart | Equal | Passes | Compared
Binding: TypeAlias = ValueOf | Copy | Constant
Atom: TypeAlias = (
    ClassAtom | RoleAtom | Typed | Linked | Pairs | Among | Universe | Listed | AnyLink
)
Formula: TypeAlias = Atom | Selected | Test | Binding | And | Or | Not | Exists | AtLeast

TRUE = And(())
FALSE = Or(())


def conjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.operands if isinstance(formula, And) else (formula,)


def disjuncts(formula: Formula) -> tuple[Formula, ...]:
    return formula.operands if isinstance(formula, Or) else (formula,)


def all_of(*formulas: Formula) -> Formula:
    operands = tuple(dict.fromkeys(part for formula in formulas for part in conjuncts(formula)))
    if FALSE in operands:
        return FALSE
    return operands[0] if len(operands) == 1 else And(operands)


def any_of(*formulas: Formula) -> Formula:
    operands = tuple(dict.fromkeys(part for formula in formulas for part in disjuncts(formula)))
    if TRUE in operands:
        return TRUE
    return operands[0] if len(operands) == 1 else Or(operands)


def negate(formula: Formula) -> Formula:
    match formula:
        case Not(operand):
            return operand
        case Or(operands):
            return all_of(*map(negate, operands))
        case And(operands) if all(isinstance(operand, Not) for operand in operands):
            return any_of(*map(negate, operands))
        case _:
            return Not(formula)


def exists(variables: Iterable[Var], body: Formula) -> Formula:
    variables = tuple(variables)
    if body == FALSE or not variables:
        return body
    if isinstance(body, Exists):
        return Exists((*variables, *body.variables), body.body)
    return Exists(variables, body)


def at_least(count: int, variable: Var, body: Formula) -> Formula:
    if count == 0:
        return TRUE
    if count == 1 or body == FALSE:
        return exists([variable], body)
    return AtLeast(count, variable, body)


def free_variables(formula: Formula) -> frozenset[Var]:
    match formula:
        case And(operands) | Or(operands):
            return frozenset().union(*map(free_variables, operands))
        case Not(operand):
            return free_variables(operand)
        case Exists(variables, body):
            return free_variables(body).difference(variables)
        case AtLeast(_, variable, body):
            return free_variables(body) - {variable}
        case RoleAtom() | Linked() | Pairs():
            return frozenset(v for v in (formula.subject, formula.value) if isinstance(v, Var))
        case Among(one, _, other) | ValueOf(one, other) | Copy(one, other) | Equal(one, other):
            return frozenset({one, other} if other else {one})
        case Compared(_, one, other):
            return frozenset({one, other})
        case AnyLink(subject, link, value):
            return frozenset({subject, link, value})
        case Selected(_, term, _, columns, value):
            return frozenset({term, *columns, value or term})
        case _:
            return frozenset({formula.term})


def bound_variables(formula: Formula) -> frozenset[Var]:
    """Gives the free variables for which the formula finds values, as opposed to testing them."""
    match formula:
        case And(operands):
            return frozenset().union(*map(bound_variables, operands))
        case Or(operands):
            return frozenset.intersection(*map(bound_variables, operands or (TRUE,)))
        case Exists(_, body) | AtLeast(_, _, body):
            return bound_variables(body) & free_variables(formula)
        case ValueOf(_, value) | Copy(_, value):
            return frozenset({value})
        case _ if isinstance(formula, Not | Test):
            return frozenset()
        case _:
            return free_variables(formula)


def stands_alone(formula: Formula) -> bool:
    """Says whether a store can list the formula's answers with no other pattern around it."""
    bound = bound_variables(formula)
    return bool(bound) and bound == free_variables(formula)
