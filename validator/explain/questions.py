"""Which statements are needed to follow a violation formula, step by step, from its focus."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from validator.explain.evidence import TYPE, Question
from validator.explain.structure import Edge, Join, Way, any_two_of, step_of
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.expressions import Property
from validator.logic.formulas import Formula
from validator.logic.terms import Var

_KEY = Var("key")
_Route = tuple[Property, ...]


def topic_of(test: f.ClassAtom | f.InRange | f.Among) -> Hashable:
    """Gives the topic of the terms that pass a test, whatever variable it has."""
    match test:
        case f.ClassAtom(cls):
            return cls
        case f.InRange(data_range):
            return data_range
        case f.Among(_, individuals, name):
            return individuals, name is None


def keys_topic(prop: Property) -> Hashable:
    """Gives the topic of a property's values, each with the key by which it is compared."""
    return "keys", prop


def is_taken_as_given(part: Formula, ways: Sequence[Way]) -> bool:
    """Says whether a part of the context is true of every violator, and needs no details."""
    return len(ways) == 1 and isinstance(part, f.ClassAtom | f.Among | f.Universe)


def questions_for(ways: Sequence[Way], *, with_context: bool) -> list[Question]:
    """Lists the questions that fetch the evidence for these ways.

    Without the context, the answers say what is wrong, but not why the constraint applies.
    """
    questions: list[Question] = []
    for way in ways:
        for part in way.context:
            if len(ways) > 1 or (with_context and not is_taken_as_given(part, ways)):
                questions += _about(part, (), holds=True)
        for part in way.wrong:
            questions += _about(part, (), holds=True)
        if way.join:
            questions += _about_join(way.join)
    return list(dict.fromkeys(questions))


def _about(formula: Formula, route: _Route, *, holds: bool) -> Iterator[Question]:
    """Yields the questions for one part of a formula.

    `route` leads from the focus to the formula's term. `holds` is its truth in a violation.
    """
    term = _variable(len(route))
    match formula:
        case f.Not(operand):
            yield from _about(operand, route, holds=not holds)
        case f.And(operands) | f.Or(operands):
            for operand in operands:
                yield from _about(operand, route, holds=holds)
        case f.AtLeast(body=f.Among(_, individuals, Var()) as names):
            yield _question(topic_of(names), route, (term, _KEY), f.Among(term, individuals, _KEY))
        case f.ClassAtom() | f.InRange() | f.Among():
            yield _question(topic_of(formula), route, (term,), replace(formula, term=term))
            if isinstance(formula, f.ClassAtom) and not holds:
                yield from _values(route, TYPE)
        case f.RoleAtom(role, subject, value) if subject == value:
            yield from _values(route, Property(role))
        case _ if options := any_two_of(formula):
            for option in options:
                yield from _about(option, route, holds=holds)
        case _ if step := step_of(formula):
            yield from _values(route, step.prop, by_value=step.by_value)
            yield from _about(step.filler, (*route, step.prop), holds=holds)


def _about_join(join: Join) -> Iterator[Question]:
    routes: dict[Var, _Route] = {FOCUS: ()}
    edges: list[Edge] = [*join.edges, *join.any_two, *filter(None, [join.missing])]
    for edge in edges:
        routes.setdefault(edge.end, (*routes[edge.start], edge.prop))
        yield from _values(routes[edge.start], edge.prop, by_value=edge.by_value)
    if join.sharers:
        columns = (FOCUS, join.sharers.variable, *(edge.end for edge in join.edges))
        own = (edge.formula for edge in join.edges)
        yield Question(join, columns, f.all_of(*own, join.sharers.body))


def _values(route: _Route, prop: Property, *, by_value: bool = False) -> Iterator[Question]:
    term, value = _variable(len(route)), _variable(len(route) + 1)
    edge = _edge(prop, len(route))
    yield _question(prop, route, (term, value), edge)
    if by_value:
        keyed = f.all_of(edge, f.ValueOf(value, _KEY))
        yield _question(keys_topic(prop), route, (term, value, _KEY), keyed)


def _question(topic: Hashable, route: _Route, columns: tuple[Var, ...], last: Formula) -> Question:
    edges = (_edge(prop, depth) for depth, prop in enumerate(route))
    return Question(topic, columns, f.all_of(*edges, last))


def _edge(prop: Property, depth: int) -> f.RoleAtom:
    start, end = _variable(depth), _variable(depth + 1)
    return f.RoleAtom(prop.iri, end, start) if prop.inverse else f.RoleAtom(prop.iri, start, end)


def _variable(depth: int) -> Var:
    """Names variables by depth, so that constraints ask alike for the same thing."""
    return Var(f"n{depth}") if depth else FOCUS
