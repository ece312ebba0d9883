"""SPARQL as an immutable tree. Only the printer turns it into text."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from validator.logic.paths import Path
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import XSD


@dataclass(frozen=True, slots=True)
class Call:
    """An operator, a built-in function or aggregate, or a cast to a datatype."""

    function: str | IRI
    arguments: tuple[Expression, ...]
    distinct: bool = False


@dataclass(frozen=True, slots=True)
class Exists:
    group: Group


Expression: TypeAlias = Var | IRI | Literal | Call | Exists


@dataclass(frozen=True, slots=True)
class Triple:
    subject: Var | IRI | Literal
    predicate: Var | IRI | Path
    value: Var | IRI | Literal


@dataclass(frozen=True, slots=True)
class Group:
    elements: tuple[Element, ...]


@dataclass(frozen=True, slots=True)
class Union:
    branches: tuple[Group, ...]


@dataclass(frozen=True, slots=True)
class Minus:
    group: Group


@dataclass(frozen=True, slots=True)
class NotExists:
    group: Group


@dataclass(frozen=True, slots=True)
class Optional:
    group: Group


@dataclass(frozen=True, slots=True)
class Lateral:
    """Evaluates the group for each row before it. Only Oxigraph is sent one."""

    group: Group


@dataclass(frozen=True, slots=True)
class InGraph:
    name: Var | IRI
    group: Group


@dataclass(frozen=True, slots=True)
class Filter:
    condition: Expression


@dataclass(frozen=True, slots=True)
class Bind:
    expression: Expression
    variable: Var


@dataclass(frozen=True, slots=True)
class Values:
    variable: Var
    terms: tuple[IRI, ...]


@dataclass(frozen=True, slots=True)
class Table:
    columns: tuple[Var, ...]
    rows: tuple[tuple[IRI | Literal, ...], ...]


@dataclass(frozen=True, slots=True)
class Select:
    projection: tuple[Var | Bind, ...]
    where: Group
    distinct: bool = False
    group_by: tuple[Var, ...] = ()
    having: Expression | None = None
    order_by: tuple[Expression, ...] = ()
    limit: int | None = None
    offset: int = 0


@dataclass(frozen=True, slots=True)
class Ask:
    where: Group


@dataclass(frozen=True, slots=True)
class Insert:
    """An update that puts in a named graph each instance of the statement that the default lacks.

    It is no Query, so that it can't reach an endpoint: only the embedded store takes one.
    """

    graph: IRI
    statement: Triple
    where: Group


Element: TypeAlias = (
    Triple
    | Union
    | Minus
    | NotExists
    | Optional
    | Lateral
    | InGraph
    | Filter
    | Bind
    | Values
    | Table
    | Select
)
Query: TypeAlias = Select | Ask

TRUE = Literal("true", XSD.boolean)
FALSE = Literal("false", XSD.boolean)


def group(*elements: Element) -> Group:
    return Group(elements)


def union(*branches: Group | Element) -> Union:
    return Union(tuple(each if isinstance(each, Group) else group(each) for each in branches))


def call(function: str | IRI, *arguments: Expression | str | int) -> Call:
    """Makes a call. Python strings and numbers become literals, never query text."""
    return Call(function, tuple(map(_as_expression, arguments)))


def _as_expression(value: Expression | str | int) -> Expression:
    if isinstance(value, str):
        return Literal(value)
    return Literal(str(value), XSD.integer) if isinstance(value, int) else value


COUNT_ROWS = Call("COUNT", ())


def count_distinct(variable: Var) -> Call:
    return Call("COUNT", (variable,), distinct=True)


def both(*conditions: Expression) -> Expression:
    return _connect("&&", conditions, neutral=TRUE, decisive=FALSE)


def either(*conditions: Expression) -> Expression:
    return _connect("||", conditions, neutral=FALSE, decisive=TRUE)


def _connect(
    operator: str, conditions: tuple[Expression, ...], *, neutral: Literal, decisive: Literal
) -> Expression:
    flat: list[Expression] = []
    for condition in conditions:
        if isinstance(condition, Call) and condition.function == operator:
            flat.extend(condition.arguments)
        elif condition != neutral:
            flat.append(condition)
    if decisive in flat or not flat:
        return decisive if flat else neutral
    return flat[0] if len(flat) == 1 else Call(operator, tuple(flat))


def opposite(condition: Expression) -> Expression:
    if isinstance(condition, Call) and condition.function == "!":
        return condition.arguments[0]
    return call("!", condition)


def when(
    condition: Expression, then: Expression | str | int, otherwise: Expression | str | int
) -> Call:
    # On GraphDB, an IF whose condition fails to evaluate can fail the whole query.
    return call("IF", call("COALESCE", condition, FALSE), then, otherwise)


def same_term(one: Var, other: Var | IRI) -> Call:
    # Jena turns a bare sameTerm filter into a join, and loses rows of a UNION when it does.
    return call("COALESCE", call("sameTerm", one, other), FALSE)


def one_of(expression: Expression, options: tuple[Expression, ...]) -> Expression:
    return call("=" if len(options) == 1 else "IN", expression, *options) if options else FALSE


def has_subquery(element: Group | Element) -> bool:
    match element:
        case Select():
            return True
        case Group(inner) | Union(inner):
            return any(map(has_subquery, inner))
        case Minus(body) | Optional(body) | Lateral(body) | InGraph(_, body):
            return has_subquery(body)
        case _:
            return False


def bound_in(element: Group | Element) -> Iterator[Var]:
    """Yields the variables that may have a value after the element, some more than once."""
    match element:
        case Triple(subject, predicate, value):
            yield from (each for each in (subject, predicate, value) if isinstance(each, Var))
        case Group(inner) | Union(inner):
            yield from (variable for each in inner for variable in bound_in(each))
        case Optional(body) | Lateral(body):
            yield from bound_in(body)
        case InGraph(name, body):
            yield from (name, *bound_in(body)) if isinstance(name, Var) else bound_in(body)
        case Bind(_, variable) | Values(variable):
            yield variable
        case Table(columns):
            yield from columns
        case Select(projection):
            yield from (each if isinstance(each, Var) else each.variable for each in projection)


def with_groups(element: Element, change: Callable[[Group], Group]) -> Element:
    """Gives the element, with each group directly inside it changed."""
    match element:
        case Select():
            return replace(element, where=change(element.where))
        case Union(branches):
            return Union(tuple(map(change, branches)))
        case Minus() | Optional():
            return replace(element, group=change(element.group))
        case _:
            return element


def with_patterns(expression: Expression, change: Callable[[Group], Group]) -> Expression:
    """Gives the expression, with the group of each EXISTS in it changed."""
    match expression:
        case Exists(inner):
            return Exists(change(inner))
        case Call(_, arguments):
            return replace(expression, arguments=tuple(with_patterns(e, change) for e in arguments))
        case _:
            return expression
