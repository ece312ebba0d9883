"""From a shape's component to formulas: its focus nodes, and each way in which one can break it."""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass
from functools import partial
from itertools import count, pairwise

from validator.compiler.shacl.recursion import Reference, breaks_reference, without_recursion
from validator.compiler.shacl.view import View
from validator.errors import TooLargeError, UnsupportedError
from validator.logic import formulas as f
from validator.logic import paths as p
from validator.logic.checks import FOCUS, Check
from validator.logic.expressions import Property
from validator.logic.formulas import FALSE, TRUE, Formula, all_of, any_of, at_least, exists, negate
from validator.logic.shapes import Component, QueryForm, Rule, Shape, ShapeQuery, Target
from validator.logic.terms import IRI, Blank, Var, term_text
from validator.logic.vocabulary import SH
from validator.reading.limits import LARGEST

_ORDERS = {"lessThan": "<", "lessThanOrEquals": "<="}


@dataclass(frozen=True, slots=True)
class Fault:
    """A formula of which each answer is one of SHACL's validation results."""

    formula: Formula
    # Its variables, other than the focus node.
    columns: tuple[Var, ...] = ()
    value: Var | None = None


@dataclass(frozen=True, slots=True)
class Translation:
    """A rule's check, with the recursive shapes and the paths that it uses."""

    check: Check
    references: Sequence[Reference]
    steps: Set[Property]
    repeated_paths: Set[p.Path]


def translate_rule(rule: Rule, view: View) -> Translation:
    translator = ShapeTranslator(view)
    population = translator.population(rule)
    fails = translator.fails(rule.shape, rule.component, FOCUS, population)
    check = Check(population, all_of(population, fails))
    return Translation(check, translator.references, translator.steps, translator.repeated_paths)


class ShapeTranslator:
    """Makes the formulas of shapes, and notes what they need beyond the store.

    A `scope` lists the terms that a variable may be. Queries and recursive shapes need it.
    """

    def __init__(self, view: View) -> None:
        self._view = view
        self._numbers = count(1)
        self._size = 0
        self.references: list[Reference] = []
        self.steps: set[Property] = set()
        self.repeated_paths: set[p.Path] = set()

    def fresh(self) -> Var:
        return Var(f"y{next(self._numbers)}")

    def _grow(self) -> None:
        self._size += 1
        if self._size > LARGEST:
            raise TooLargeError(f"with the shapes that it uses, it has more than {LARGEST:,} parts")

    def population(self, rule: Rule) -> Formula:
        return any_of(*(exists(each.columns, each.formula) for each in self.arrivals(rule)))

    def arrivals(self, rule: Rule) -> list[Fault]:
        """Gives the ways to reach the focus nodes, each with the nodes passed on it from a target."""
        paths = [each.path for each in rule.chain[:-1] if each.path]

        def ways(term: Var, paths: list[p.Path]) -> Iterator[Fault]:
            self._grow()
            if not paths:
                yield Fault(self.targeted(rule.chain[0].targets, term))
                return
            start = self.fresh()
            for way in ways(start, paths[:-1]):
                edge = self.edge(p.moving(paths[-1]), start, term)
                yield Fault(all_of(way.formula, edge), (start, *way.columns))
            yield from ways(term, paths[:-1]) if p.may_stay(paths[-1]) else ()

        return [*ways(FOCUS, paths)]

    def targeted(self, targets: Sequence[Target], term: Var) -> Formula:
        nodes = [t.term for t in targets if t.kind == SH.targetNode]
        named = tuple(each for each in nodes if not isinstance(each, Blank))
        ways: list[Formula] = [f.Listed(term, named)] if named else []
        for target in targets:
            kind, aim = target.kind, target.term
            if target.query:
                found = f.Selected(target.query, term, TRUE)
                ways.append(all_of(found, self._view.without_outsiders(term)))
            elif kind == SH.targetClass and isinstance(aim, IRI):
                ways.append(self._view.targeted(aim, term))
            elif kind != SH.targetNode and isinstance(aim, IRI):
                prop = Property(aim, inverse=kind == SH.targetObjectsOf)
                ways.append(self._view.having(prop, term, self.fresh()))
        return any_of(*ways)

    def edge(self, path: p.Path, start: Var, end: Var) -> Formula:
        """Links `start` to `end` along a path, which must take at least one step."""
        self._grow()
        match path:
            case Property():
                self.steps.add(path)
                return self._view.step(path, start, end)
            case p.Sequence(steps):
                nodes = [start, *(self.fresh() for _ in steps[1:]), end]
                edges = (
                    self.edge(s, *ends) for s, ends in zip(steps, pairwise(nodes), strict=True)
                )
                return exists(nodes[1:-1], all_of(*edges))
            case p.Choice(options):
                return any_of(*(self.edge(each, start, end) for each in options))
            case _:
                self.repeated_paths.add(path)
                return f.Linked(path, start, end, self._view.entailed_graph)

    def values(self, shape: Shape, term: Var, value: Var) -> Formula:
        """Lists a shape's value nodes, other than the focus node where it is its own."""
        if not shape.path:
            return FALSE
        edge = self.edge(p.moving(shape.path), term, value)
        return all_of(edge, negate(f.Equal(term, value))) if is_own_value(shape) else edge

    def breaks(self, shape: Shape, term: Var, scope: Formula) -> Formula:
        self._grow()
        if shape.definitions is not None:
            if plain := without_recursion(shape.definition):
                return self.breaks(plain, term, scope)
            self.references.append(Reference(shape.definition, term, scope))
            return breaks_reference(shape, term)
        own = [self.fails(shape, each, term, scope) for each in shape.components]
        inner = [
            self._with_any(self.each_value(shape, term, scope, partial(self.breaks, each)))
            for each in shape.properties
        ]
        return any_of(*own, *inner)

    def fails(self, shape: Shape, component: Component, term: Var, scope: Formula) -> Formula:
        return self._with_any(self.faults(shape, component, term, scope))

    @staticmethod
    def _with_any(faults: Sequence[Fault]) -> Formula:
        return any_of(*(exists(each.columns, each.formula) for each in faults))

    def each_value(
        self, shape: Shape, term: Var, scope: Formula, is_bad: Callable[[Var, Formula], Formula]
    ) -> list[Fault]:
        faults = [Fault(is_bad(term, scope), (), term)] if is_own_value(shape) else []
        if shape.path:
            value = self.fresh()
            edge = self.values(shape, term, value)
            inner = exists([term], all_of(scope, edge))
            faults.append(Fault(all_of(edge, is_bad(value, inner)), (value,), value))
        return faults

    def faults(self, shape: Shape, component: Component, term: Var, scope: Formula) -> list[Fault]:
        self._grow()
        if component.problem:
            raise UnsupportedError(component.problem)
        name, terms = component.name, component.terms
        if component.query:
            return self._by_query(shape, component.query, term, scope)
        match name, terms:
            case "minCount" | "qualifiedMinCount", [least]:
                enough = self._at_least(int(term_text(least)), shape, component, term, scope)
                return [Fault(negate(enough))]
            case "maxCount" | "qualifiedMaxCount", [most]:
                return [
                    Fault(self._at_least(int(term_text(most)) + 1, shape, component, term, scope))
                ]
            case "hasValue", [IRI() as wanted] if (
                isinstance(shape.path, Property)
                and not shape.path.inverse
                and self._view.is_plain(shape.path)
            ):
                return [Fault(negate(f.RoleAtom(shape.path.iri, term, wanted)))]
            case "hasValue", _:
                found = self.each_value(shape, term, scope, lambda v, _: f.Passes("in", v, terms))
                return [Fault(negate(self._with_any(found)))]
            case "uniqueLang", _:
                other = self.fresh()

                def has_twin(value: Var, _: Formula) -> Formula:
                    twin = all_of(
                        negate(f.Equal(value, other)), f.Compared("language", value, other)
                    )
                    return all_of(self.values(shape, term, other), twin)

                return self._widened(self.each_value(shape, term, scope, has_twin), other)
            case "equals" | "disjoint" | "lessThan" | "lessThanOrEquals", [IRI() as prop]:
                return self._pairs(shape, name, prop, term, scope)
            case "closed", _:
                link, value = self.fresh(), self.fresh()
                stray = negate(f.Passes("in", link, terms))
                graph = self._view.stated_graph
                found = self.each_value(
                    shape, term, scope, lambda v, _: all_of(f.AnyLink(v, link, value, graph), stray)
                )
                return [Fault(each.formula, (link, value, *each.columns), value) for each in found]
        return self.each_value(shape, term, scope, lambda v, s: self._is_bad(component, v, s))

    def _by_query(self, shape: Shape, query: ShapeQuery, term: Var, scope: Formula) -> list[Fault]:
        if query.form is QueryForm.SELECT:
            return [Fault(f.Selected(query, term, scope))]
        faults = []
        if is_own_value(shape):
            faults.append(Fault(negate(f.Selected(query, term, scope)), (), term))
        if shape.path:
            value = self.fresh()
            edge = self.values(shape, term, value)
            is_good = f.Selected(query, term, all_of(scope, edge), value=value)
            faults.append(Fault(all_of(edge, negate(is_good)), (value,), value))
        return faults

    @staticmethod
    def _widened(faults: list[Fault], column: Var) -> list[Fault]:
        return [Fault(each.formula, (*each.columns, column), each.value) for each in faults]

    def _is_bad(self, component: Component, value: Var, scope: Formula) -> Formula:
        broken = [self.breaks(each, value, scope) for each in component.shapes]
        match component.name, component.terms:
            case "class", [IRI() as cls]:
                return negate(self._view.instance(cls, value))
            case "node" | "and", _:
                return any_of(*broken)
            case "not", _:
                return negate(broken[0])
            case "or", _:
                return all_of(*broken)
            case "xone", _:
                return any_of(all_of(*broken), *self._two_hold(component.shapes, value, scope))
            case _:
                return negate(f.Passes(component.name, value, component.terms))

    def _two_hold(self, shapes: Sequence[Shape], value: Var, scope: Formula) -> Iterator[Formula]:
        """Yields the ways for two of the shapes to hold, by halves since pairs take n squared."""
        if len(shapes) > 1:
            halves = shapes[: len(shapes) // 2], shapes[len(shapes) // 2 :]
            yield all_of(
                *(any_of(*(negate(self.breaks(e, value, scope)) for e in half)) for half in halves)
            )
            for half in halves:
                yield from self._two_hold(half, value, scope)

    def qualifies(self, component: Component, value: Var, scope: Formula) -> Formula:
        broken = [self.breaks(each, value, scope) for each in component.shapes]
        return all_of(*map(negate, broken[:1]), *broken[1:])

    def _at_least(
        self, least: int, shape: Shape, component: Component, term: Var, scope: Formula
    ) -> Formula:
        def others(number: int) -> Formula:
            value = self.fresh()
            edge = self.values(shape, term, value)
            counts = self.qualifies(component, value, exists([term], all_of(scope, edge)))
            return at_least(number, value, all_of(edge, counts))

        if not least:
            return TRUE
        if not is_own_value(shape):
            return others(least)
        return any_of(
            all_of(self.qualifies(component, term, scope), others(least - 1)), others(least)
        )

    def _pairs(self, shape: Shape, name: str, prop: IRI, term: Var, scope: Formula) -> list[Fault]:
        other = self.fresh()
        theirs_is = partial(self.edge, Property(prop), term)
        theirs = theirs_is(other)
        if name in _ORDERS:

            def out_of_order(value: Var, _: Formula) -> Formula:
                return all_of(theirs, negate(f.Compared(_ORDERS[name], value, other)))

            return self._widened(self.each_value(shape, term, scope, out_of_order), other)
        if name == "disjoint":
            return self.each_value(shape, term, scope, lambda v, _: theirs_is(v))
        missing = self.each_value(shape, term, scope, lambda v, _: negate(theirs_is(v)))
        is_self = f.Equal(term, other) if is_own_value(shape) else FALSE
        extra = all_of(theirs, negate(any_of(is_self, self.values(shape, term, other))))
        return [*missing, Fault(extra, (other,), other)]


def is_own_value(shape: Shape) -> bool:
    return not shape.path or p.may_stay(shape.path)
