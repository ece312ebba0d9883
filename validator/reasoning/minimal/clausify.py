"""From an axiom to clauses, by Skolemization and conjunctive normal form (section 6 of the paper).

The structural transformation can change which models are minimal (section 7.1). So a part gets a
name only if it is monotone, and the name is then made true exactly when the part is.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, count, pairwise, product
from math import prod
from typing import TypeAlias, TypeVar

from validator.errors import TooLargeError, UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.normal_forms import (
    as_disjoint_properties,
    as_inclusion,
    as_property_inclusions,
)
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import BOTTOM_PROPERTIES, ICV, TOP_PROPERTIES
from validator.reasoning.minimal.clauses import (
    BEFORE,
    SAME,
    THING,
    Argument,
    Atom,
    Clause,
    Function,
    Skolem,
    root_of,
)
from validator.reasoning.rules import auxiliary_class
from validator.reasoning.swrl import JoinedHead, reduced

# Each item is a body and a head.
_Normal: TypeAlias = list[tuple[tuple[Atom, ...], tuple[Atom, ...]]]
_TRUE: _Normal = []
_FALSE: _Normal = [((), ())]
_T = TypeVar("_T")
_X = Var("X")
_MOST_CLAUSES = 20_000
_LARGEST_COUNT = 30
# Up to this many clauses, a disjunction is simply multiplied out.
FEW_CLAUSES = 8


class Clausifier:
    def __init__(self) -> None:
        self._functions, self._names = count(1), count(1)

    def clauses(self, stated: Stated) -> list[Clause]:
        """Gives the axiom's clauses. Raises `UnsupportedError` if it has none of a fit size."""
        one = _OneAxiom(stated, self._functions, self._names)
        found = (_clause(*each, stated) for each in [*one.axiom(), *one.definitions])
        return list(dict.fromkeys(each for each in found if {*each.body}.isdisjoint(each.head)))


def _clause(body: Sequence[Atom], head: Sequence[Atom], source: Stated) -> Clause:
    return Clause(tuple(dict.fromkeys(body)), tuple(dict.fromkeys(head)), source)


def _literal(atom: Atom, *, positive: bool) -> _Normal:
    return [((), (atom,))] if positive else [((atom,), ())]


def _unless(symbol: IRI, *arguments: Argument) -> _Normal:
    return _literal(Atom(symbol, arguments), positive=False)


def _then(symbol: IRI, *arguments: Argument) -> _Normal:
    return _literal(Atom(symbol, arguments), positive=True)


def _all(parts: Sequence[_Normal]) -> _Normal:
    return [clause for part in parts for clause in part]


def _multiplied(parts: Sequence[_Normal]) -> _Normal:
    if prod(map(len, parts)) > _MOST_CLAUSES:
        raise TooLargeError(f"its normal form passes the limit of {_MOST_CLAUSES:,} clauses")
    return [
        (tuple(a for body, _ in each for a in body), tuple(a for _, head in each for a in head))
        for each in product(*parts)
    ]


class _OneAxiom:
    def __init__(self, stated: Stated, functions: Iterator[int], names: Iterator[int]) -> None:
        self._stated = stated
        self._functions, self._names, self._variables = functions, names, count(1)
        self._invented = 0
        self.definitions: _Normal = []

    def _fresh(self) -> Var:
        return Var(f"Y{next(self._variables)}")

    def axiom(self) -> _Normal:
        match axiom := self._stated.axiom:
            case ax.Rule():
                return _all([self._of_rule(each) for each in reduced(axiom)])
            case ax.Range(prop, filler):
                return self._inclusion(ex.THING, ex.Only(prop, filler))
            case ax.Characteristic(prop, ax.Trait.FUNCTIONAL):
                return self._inclusion(ex.THING, ex.Cardinality(prop, ex.Bound.MAX, 1))
            case ax.Characteristic(prop, ax.Trait.INVERSE_FUNCTIONAL):
                return self._key(ex.THING, [prop], named=False)
            case ax.HasKey(owner, properties):
                return self._key(owner, properties, named=True)
            case ax.EquivalentClasses(operands):
                return _all([self._inclusion(a, b) for a, b in pairwise((*operands, operands[0]))])
            case ax.DisjointClasses(operands):
                return self._disjoint(operands)
            case ax.DisjointUnion(whole, operands):
                either = ex.Union(operands)
                both_ways = self._inclusion(whole, either) + self._inclusion(either, whole)
                return both_ways + self._disjoint(operands)
            case ax.SameIndividuals(first, second):
                return _then(SAME, first, second)
            case ax.DifferentIndividuals(individuals):
                return _all([_unless(SAME, *pair) for pair in self._pairs(individuals)])
        if inclusion := as_inclusion(axiom):
            return self._inclusion(inclusion.sub, inclusion.sup)
        value = self._fresh()
        disjoint = [self._role(p, _X, value, positive=False) for p in as_disjoint_properties(axiom)]
        chains = [self._chain(each) for each in as_property_inclusions(axiom)]
        return _all([*chains, *map(_multiplied, combinations(disjoint, 2))])

    def _of_rule(self, part: ax.SubClassOf | ax.SubPropertyOf | JoinedHead) -> _Normal:
        if isinstance(part, JoinedHead):
            raise UnsupportedError(
                "the solver takes only the rules whose body is a tree or a chain"
            )
        if isinstance(part, ax.SubPropertyOf):
            return self._chain(part)
        return self._inclusion(part.sub, part.sup)

    @staticmethod
    def _pairs(items: Sequence[_T]) -> Iterator[tuple[_T, _T]]:
        if len(items) ** 2 > 2 * _MOST_CLAUSES:
            raise TooLargeError(f"its pairs pass the limit of {_MOST_CLAUSES:,} clauses")
        return combinations(items, 2)

    def _inclusion(self, sub: ex.Expression, sup: ex.Expression) -> _Normal:
        if isinstance(sub, ex.OneOf) and len(sub.members) == 1:
            return self._member(sup, sub.members[0], positive=True)
        parts = [self._member(sub, _X, positive=False), self._member(sup, _X, positive=True)]
        return _multiplied([_unless(THING, _X), self._any(parts, _X)])

    def _disjoint(self, classes: Sequence[ex.Expression]) -> _Normal:
        pairs = self._pairs(classes)
        return _all([self._inclusion(ex.Intersection(pair), ex.NOTHING) for pair in pairs])

    def _chain(self, axiom: ax.SubPropertyOf) -> _Normal:
        if axiom.sup.iri in TOP_PROPERTIES:
            return _TRUE
        nodes = [_X, *(self._fresh() for _ in axiom.chain)]
        steps = [
            self._role(prop, *ends, positive=False)
            for prop, ends in zip(axiom.chain, pairwise(nodes), strict=True)
        ]
        subject = _unless(THING, nodes[-1] if axiom.sup.inverse else _X)
        return _multiplied([*steps, subject, self._role(axiom.sup, _X, nodes[-1], positive=True)])

    def _key(self, owner: ex.Expression, keys: Sequence[ex.Property], *, named: bool) -> _Normal:
        other, parts = self._fresh(), []
        for prop in keys:
            value = self._fresh()
            parts += [self._role(prop, each, value, positive=False) for each in (_X, other)]
            if named and prop.sort is ex.Sort.OBJECT:
                parts.append(_unless(ICV.Named, value))
        for each in (_X, other):
            parts += [
                self._member(owner, each, positive=False),
                _unless(ICV.Named if named else THING, each),
            ]
        return _multiplied([*parts, _unless(BEFORE, _X, other), _then(SAME, _X, other)])

    def _role(
        self, prop: ex.Property, subject: Argument, value: Argument, *, positive: bool
    ) -> _Normal:
        if prop.iri in TOP_PROPERTIES:
            raise UnsupportedError("a top property relates everything")
        if prop.iri in BOTTOM_PROPERTIES:
            return _FALSE if positive else _TRUE
        ends = (value, subject) if prop.inverse else (subject, value)
        return _literal(Atom(prop.iri, ends), positive=positive)

    def _member(self, expression: ex.Expression, term: Argument, *, positive: bool) -> _Normal:
        """Gives clauses for the term being in the expression, or outside it unless `positive`."""
        if ex.is_data_range(expression):
            return _literal(Atom(expression, (term,)), positive=positive)
        match expression:
            case ex.Class() if expression in (ex.THING, ex.ANYTHING, ex.NOTHING):
                return _TRUE if positive != (expression == ex.NOTHING) else _FALSE
            case ex.Class(iri):
                return _literal(Atom(iri, (term,)), positive=positive)
            case ex.Complement(operand):
                return self._member(operand, term, positive=not positive)
            case ex.Intersection(operands) | ex.Union(operands):
                parts = [self._member(each, term, positive=positive) for each in operands]
                is_all = isinstance(expression, ex.Intersection) == positive
                return _all(parts) if is_all else self._any(parts, term)
            case ex.OneOf(members):
                parts = [_literal(Atom(SAME, (term, each)), positive=positive) for each in members]
                return _multiplied(parts) if positive else _all(parts)
            case ex.HasValue(prop, value):
                return self._role(prop, term, value, positive=positive)
            case ex.HasSelf(prop):
                return self._role(prop, term, term, positive=positive)
            case ex.Some(prop, filler):
                return self._count(1, prop, filler, term, enough=positive)
            case ex.Only(prop, filler):
                return self._count(1, prop, filler, term, enough=not positive, inside=False)
            case ex.Cardinality(prop, _, _, filler):
                filler, most = filler or ex.ANYTHING, expression.most()
                parts = [self._count(expression.least(), prop, filler, term, enough=positive)]
                if most is not None:
                    parts.append(self._count(most + 1, prop, filler, term, enough=not positive))
                return _all(parts) if positive else self._any(parts, term)
        raise AssertionError(expression)

    def _count(
        self,
        number: int,
        prop: ex.Property,
        filler: ex.Expression,
        term: Argument,
        *,
        enough: bool,
        inside: bool = True,
    ) -> _Normal:
        """Gives clauses for having, or lacking, that many values in or outside the filler."""
        if number > _LARGEST_COUNT:
            raise TooLargeError(f"it has a cardinality past the limit of {_LARGEST_COUNT}")
        is_data = ex.is_data_range(filler) or prop.sort is ex.Sort.DATA
        values: list[Argument]
        if enough:
            self._invented += 1
            functions = (
                Function(
                    next(self._functions),
                    prop,
                    filler if inside else None,
                    is_data=is_data,
                    source=self._stated,
                )
                for _ in range(number)
            )
            values = [Skolem(each, term) for each in functions]
            parts = [self._role(prop, term, each, positive=True) for each in values]
            parts += [self._member(filler, each, positive=inside) for each in values]
            return _all([*parts, *(_unless(SAME, *pair) for pair in combinations(values, 2))])
        before, values = self._invented, [self._fresh() for _ in range(number)]
        parts = [self._role(prop, term, each, positive=False) for each in values]
        parts += [_unless(THING, each) for each in values if not is_data and filler != ex.ANYTHING]
        parts += [
            self._named(self._member(filler, each, positive=not inside), each, always=number > 1)
            for each in values
        ]
        if before == self._invented:
            parts += [_unless(BEFORE, *pair) for pair in pairwise(values)]
        return _multiplied([*parts, *(_then(SAME, *pair) for pair in combinations(values, 2))])

    def _any(self, parts: Sequence[_Normal], term: Argument) -> _Normal:
        is_large = sum(len(part) > 1 for part in parts) > 1 and prod(map(len, parts)) > FEW_CLAUSES
        return _multiplied(
            [self._named(part, term, always=is_large or not FEW_CLAUSES) for part in parts]
        )

    def _named(self, part: _Normal, term: Argument, *, always: bool) -> _Normal:
        """Replaces several clauses by one with a new name, where that keeps the minimal models."""
        if len(part) < 2 or not always:
            return part
        name = Atom(auxiliary_class(f"part{next(self._names)}"), (term,))
        root = root_of(term)
        guard = (Atom(THING, (root,)),) if isinstance(root, Var) else ()
        if not any(head for _, head in part):
            self.definitions += [((*guard, *body), (name,)) for body, _ in part]
            return _literal(name, positive=False)
        if all(not body and len(head) == 1 for body, head in part):
            atoms = tuple(atom for _, (atom,) in part)
            self.definitions += [
                ((*guard, *atoms), (name,)),
                *(((name,), (atom,)) for atom in atoms),
            ]
            return _literal(name, positive=True)
        return part
