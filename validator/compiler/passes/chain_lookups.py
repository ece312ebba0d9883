"""Has Oxigraph follow the statements of an EXISTS from the row that it tests.

Left alone it joins them anew, in full, for each row, and lists every pair of a path to do so.
"""

from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import count, groupby, pairwise

from validator.compiler.sparql import algebra as q
from validator.logic import paths as p
from validator.logic.expressions import Property, parts_of
from validator.logic.terms import IRI, Var


def chain_lookups(query: q.Query) -> q.Query:
    return replace(query, where=_Chainer().group(query.where, frozenset(), is_tested=False))


class _Chainer:
    def __init__(self) -> None:
        self._numbers = count(1)

    def group(self, group: q.Group, outer: Set[Var], *, is_tested: bool) -> q.Group:
        """`outer` has the variables of the row that is tested, and `is_tested` says there is one."""
        known: set[Var] = set(outer)
        elements: list[q.Element] = []
        for are_lookups, run in groupby(group.elements, lambda each: bool(_statement(each))):
            if are_lookups and is_tested:
                steps = [step for each in run for step in self._steps(each)]
                for step in _connected(steps, known):
                    elements.append(q.Lateral(q.group(step)) if _can_lead(elements) else step)
                continue
            for element in run:
                elements.append(self._element(element, group, known, is_tested=is_tested))
                known |= _variables(element) if is_tested and _can_lead([element]) else set()
        return q.group(*elements)

    def _element(
        self, element: q.Element, around: q.Group, known: Set[Var], *, is_tested: bool
    ) -> q.Element:
        match element:
            case q.Filter(expression) | q.Bind(expression) if _has_exists(expression):
                beside = (e for e in around.elements if not isinstance(e, q.Filter))
                changed = self._expression(expression, known | _variables(tuple(beside)))
                if isinstance(element, q.Filter):
                    return q.Filter(changed)
                return q.Bind(changed, element.variable)
            case q.Select():
                return replace(element, where=self.group(element.where, set(), is_tested=False))
            case _:
                return q.with_groups(element, lambda g: self.group(g, known, is_tested=is_tested))

    def _expression(self, expression: q.Expression, known: Set[Var]) -> q.Expression:
        match expression:
            case q.Exists(group):
                return q.Exists(self.group(group, known, is_tested=True))
            case q.Call(_, arguments):
                changed = tuple(self._expression(each, known) for each in arguments)
                return replace(expression, arguments=changed)
            case _:
                return expression

    def _steps(self, element: q.Element) -> Iterator[q.Element]:
        """Splits a statement whose path is a sequence into one for each step."""
        triple = _statement(element)
        if not (triple and isinstance(triple.predicate, p.Sequence)):
            yield element
            return
        steps = triple.predicate.steps
        nodes = [triple.subject, *(Var(f"via{next(self._numbers)}") for _ in steps[1:])]
        for step, (start, end) in zip(steps, pairwise([*nodes, triple.value]), strict=True):
            link = step.iri if isinstance(step, Property) and not step.inverse else step
            one = q.Triple(start, link, end)
            yield q.InGraph(element.name, q.group(one)) if isinstance(element, q.InGraph) else one


def _has_exists(expression: q.Expression) -> bool:
    if isinstance(expression, q.Call):
        return any(map(_has_exists, expression.arguments))
    return isinstance(expression, q.Exists)


def _statement(element: q.Element) -> q.Triple | None:
    match element:
        case q.InGraph(_, q.Group((q.Triple() as triple,))) | (q.Triple() as triple):
            return triple
    return None


def _can_lead(elements: list[q.Element]) -> bool:
    return any(not isinstance(each, q.Filter) for each in elements)


def _variables(tree: object) -> set[Var]:
    return {each for each in parts_of(tree) if isinstance(each, Var)}


def _connected(steps: list[q.Element], known: set[Var]) -> Iterator[q.Element]:
    """Yields next the step with the fewest open ends, and adds its variables to `known`."""

    def cost(step: q.Element) -> tuple[int, bool, bool]:
        triple = _statement(step)
        assert triple
        ends = (triple.subject, triple.value)
        open_ends = sum(isinstance(each, Var) and each not in known for each in ends)
        is_path = not isinstance(triple.predicate, IRI | Var)
        return open_ends, known.isdisjoint(ends), is_path

    while steps:
        step = min(steps, key=cost)
        steps.remove(step)
        known |= _variables(step)
        yield step
