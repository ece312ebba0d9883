"""The facts around violators, and which of them explain an axiom."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from validator.compiler.owl import translate as t
from validator.compiler.sparql import algebra as q
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.normal_forms import (
    as_disjoint_properties,
    as_inclusion,
    as_key,
    as_property_inclusions,
)
from validator.logic.terms import Term, Var
from validator.logic.vocabulary import ICV, RDF, RDFS

Path: TypeAlias = tuple[ex.Property, ...]

TYPE = ex.Property(RDF.type)
LABEL = ex.Property(RDFS.label)
NAMED = ex.Class(ICV.Named)
UNBOUND = ICV.unbound
_KEY = Var("key")


@dataclass(frozen=True, slots=True)
class Branch:
    """Rows of `columns`, filed under a topic."""

    topic: Hashable
    columns: tuple[Var, ...]
    pattern: f.Formula | q.Group
    # For a pattern that only tests `x`, what lists it. Such a branch may leave columns unbound.
    among: f.Formula | None = None


class Evidence:
    def __init__(self) -> None:
        self._facts: dict[tuple[Hashable, Term], dict[tuple[Term, ...], None]] = defaultdict(dict)
        self.foci: list[Term] = []

    @classmethod
    def joined(cls, parts: Iterable["Evidence"], foci: Sequence[Term]) -> "Evidence":
        whole = cls()
        whole.foci = list(foci)
        for part in parts:
            whole._facts.update(part._facts)  # noqa: SLF001
        return whole

    def add(self, topic: Hashable, subject: Term, *rest: Term) -> None:
        self._facts[topic, subject][rest] = None

    def about(self, topic: Hashable, subject: Term) -> list[tuple[Term, ...]]:
        return sorted(self._facts.get((topic, subject), ()), key=repr)

    def is_in(self, leaf: ex.Expression, term: Term) -> bool:
        return (leaf, term) in self._facts

    def values(self, prop: ex.Property, subject: Term) -> list[Term]:
        return [row[0] for row in self.about(prop, subject)]

    def keys(self, prop: ex.Property, subject: Term) -> dict[Term, Term]:
        """For each value, what it is compared by."""
        return {row[0]: row[1] for row in self.about(("keys", prop), subject)}


class Plan:
    """Which facts explain a violation of one axiom."""

    def __init__(self, axiom: ax.Axiom | None) -> None:
        self._branches: dict[Hashable, Branch] = {}
        self._translator = t.Translator("e")
        self._values((), LABEL)
        if axiom:
            self._cover_axiom(axiom)

    def ask_for(self, topic: Hashable, columns: tuple[Var, ...], formula: f.Formula) -> None:
        self._add(topic, (), columns, formula)

    @property
    def branches(self) -> list[Branch]:
        return list(self._branches.values())

    def _cover_axiom(self, axiom: ax.Axiom) -> None:
        classes: Sequence[ex.Expression] = ()
        if inclusion := as_inclusion(axiom):
            classes = [inclusion.sup, inclusion.sub] if needs_context(axiom) else [inclusion.sup]
        elif isinstance(axiom, ax.EquivalentClasses | ax.DisjointClasses):
            classes = axiom.operands
        elif isinstance(axiom, ax.DisjointUnion):
            classes = [axiom.whole, *axiom.operands]
        elif isinstance(axiom, ax.DifferentIndividuals):
            self._add("names", (), (FOCUS, _KEY), f.Among(FOCUS, axiom.individuals, _KEY))
        elif key := as_key(axiom):
            self._cover_key(key)
        for expression in classes:
            self._cover(expression, ())
        for each in as_property_inclusions(axiom):
            by_value = len(each.chain) == 1 and t.compares_values(*each.chain, each.sup)
            self._values((), each.sup, by_value=by_value)
            for length, prop in enumerate(each.chain):
                self._values(each.chain[:length], prop, by_value=by_value)
        disjoint = as_disjoint_properties(axiom)
        for prop in disjoint:
            self._values((), prop, by_value=t.compares_values(*disjoint))

    def _cover_key(self, key: ax.HasKey) -> None:
        translator, other = self._translator, Var("twin")
        values = [translator.fresh() for _ in key.properties]
        for prop in key.properties:
            self._values((), prop, by_value=t.compares_values(prop))
        shared = f.all_of(translator.key(key, FOCUS, values), translator.key(key, other, values))
        self._add("twins", (), (FOCUS, other, *values), shared)

    def _cover(self, expression: ex.Expression, path: Path) -> None:
        node = _variable(len(path))
        if ex.is_data_range(expression) or isinstance(expression, ex.Class | ex.OneOf):
            if expression not in (ex.THING, ex.ANYTHING, NAMED):
                self._add(expression, path, (node,), self._translator.is_in(expression, node))
            if isinstance(expression, ex.Class):
                self._values(path, TYPE)
            return
        match expression:
            case ex.Intersection(operands) | ex.Union(operands):
                for operand in operands:
                    self._cover(operand, path)
            case ex.Complement(operand):
                self._cover(operand, path)
            case ex.HasSelf(prop):
                self._values(path, prop)
            case ex.HasValue(prop, value):
                self._cover(ex.Some(prop, t.value_as_expression(value)), path)
            case ex.Some(prop, filler) | ex.Only(prop, filler):
                self._values(path, prop)
                self._cover(filler, (*path, prop))
            case ex.Cardinality(prop, _, _, filler):
                self._values(path, prop, by_value=t.counts_values(expression))
                self._cover(filler or t.sort_filler(prop), (*path, prop))

    def _values(self, path: Path, prop: ex.Property, *, by_value: bool = False) -> None:
        node, value = _variable(len(path)), _variable(len(path) + 1)
        step = self._translator.role(prop, node, value)
        self._add(prop, path, (node, value), step)
        if by_value:
            self._add(
                ("keys", prop), path, (node, value, _KEY), f.all_of(step, f.ValueOf(value, _KEY))
            )

    def _add(
        self, topic: Hashable, path: Path, columns: tuple[Var, ...], formula: f.Formula
    ) -> None:
        steps = [
            self._translator.role(prop, _variable(depth), _variable(depth + 1))
            for depth, prop in enumerate(path)
        ]
        self._branches[topic, path] = Branch(topic, columns, f.all_of(*steps, formula))


def needs_context(axiom: ax.Axiom) -> bool:
    """Whether a message should also say why the axiom applies."""
    if isinstance(axiom, ax.SubClassOf):
        return not isinstance(axiom.sub, ex.Class | ex.OneOf) or not isinstance(
            axiom.sup, ex.Restriction | ex.Intersection | ex.Union
        )
    return isinstance(axiom, ax.Domain)


def _variable(depth: int) -> Var:
    return Var(f"n{depth}") if depth else FOCUS
