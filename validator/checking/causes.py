"""Why one individual breaks one axiom."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations

from validator.checking.membership import Membership
from validator.checking.phrases import Clause, Phrases, but, ending_with
from validator.compiler.kinds import Kind
from validator.compiler.owl import translate as t
from validator.explain.evidence import Evidence, needs_context
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.english import listed
from validator.logic.normal_forms import (
    as_disjoint_properties,
    as_inclusion,
    as_key,
    as_property_inclusions,
)
from validator.logic.terms import Term
from validator.reasoning.rules import is_auxiliary


class Causes:
    def __init__(self, evidence: Evidence, phrases: Phrases, membership: Membership) -> None:
        self._evidence = evidence
        self._say = phrases
        self._membership = membership

    def of(self, axiom: ax.Axiom, focus: Term) -> list[Clause]:
        """No clauses if the evidence shows no fault, as when the data has just changed."""
        match axiom:
            case ax.SubClassOf(ex.Class(iri) as cls, ex.NOTHING) if is_auxiliary(iri):
                return ending_with(
                    self._membership.facts(cls, focus), ", and no such value can exist"
                )
            case ax.SameIndividuals(_, second):
                return [Clause(f"is not joined to {self._say.value(second)} by owl:sameAs")]
            case ax.DifferentIndividuals():
                names = [self._say.value(name) for (name,) in self._evidence.about("names", focus)]
                if len(names) == 1:
                    return [Clause("is said to differ from itself")]
                return [
                    Clause(f"is both {listed(names, ' and ')} by owl:sameAs, and those must differ")
                ]
            case ax.EquivalentClasses(operands):
                found = (self._outside(a, b, focus) for a, b in permutations(operands, 2))
                return next(filter(None, found), [])
            case ax.DisjointClasses(operands):
                return self._in_two(operands, focus)
            case ax.DisjointUnion(whole, operands):
                union = ex.Union(operands)
                return (
                    self._in_two(operands, focus)
                    or self._outside(whole, union, focus)
                    or self._outside(union, whole, focus)
                )
        if inclusion := as_inclusion(axiom):
            sub = inclusion.sub if needs_context(axiom) else ex.ANYTHING
            return self._outside(sub, inclusion.sup, focus)
        if key := as_key(axiom):
            return self._shared_key(key, focus)
        if properties := as_disjoint_properties(axiom):
            return self._shared_value(properties, focus)
        missing = [c for each in as_property_inclusions(axiom) for c in self._missing(each, focus)]
        more = len(missing) - 1
        if more > 0:
            return ending_with(
                missing[:1], f" (and so {'are' if more > 1 else 'is'} {more:,} more)"
            )
        return missing

    def _outside(self, sub: ex.Expression, sup: ex.Expression, focus: Term) -> list[Clause]:
        membership = self._membership
        if not membership.holds(sub, focus) or membership.holds(sup, focus):
            return []
        faults = membership.faults(sup, focus, said=sub)
        return (
            faults if sub in (ex.THING, ex.ANYTHING) else but(membership.facts(sub, focus), faults)
        )

    def _in_two(self, classes: Sequence[ex.Expression], focus: Term) -> list[Clause]:
        inside = [each for each in classes if self._membership.holds(each, focus)]
        if len(inside) < 2:
            return []
        others = [
            each for each in inside if not (isinstance(each, ex.OneOf) and each.members == (focus,))
        ]
        if len(others) == 1:
            facts = self._membership.facts(others[0], focus)
            return ending_with(facts, ", and must not be", Kind.DISJOINTNESS)
        facts = [clause for each in inside for clause in self._membership.facts(each, focus)]
        if all(isinstance(each, ex.Class) for each in inside):
            facts = [
                Clause(f"is {listed((fact.text.removeprefix('is ') for fact in facts), ' and ')}")
            ]
        return ending_with(facts, ", and may be only one of these", Kind.DISJOINTNESS)

    def _keyed(self, prop: ex.Property, subject: Term, *, by_value: bool) -> dict[Term, Term]:
        """The values, each under what it is compared by."""
        if by_value:
            return {key: value for value, key in self._evidence.keys(prop, subject).items()}
        return {value: value for value in self._evidence.values(prop, subject)}

    def _shared_key(self, key: ax.HasKey, focus: Term) -> list[Clause]:
        twins: dict[tuple[Term, ...], list[Term]] = defaultdict(list)
        for twin, *values in self._evidence.about("twins", focus):
            if twin != focus:
                twins[tuple(values)].append(twin)
        for shared, others in twins.items():
            parts = []
            for prop, value in zip(key.properties, shared, strict=True):
                written = self._keyed(prop, focus, by_value=t.compares_values(prop)).get(
                    value, value
                )
                name = ("inverse " if prop.inverse else "") + self._say.names.entity(prop.iri)
                parts.append(f"{name} {self._say.value(written)}")
            whom = listed(map(self._say.value, others), " and ")
            return [
                Clause(f"shares its {listed(parts, ' and ')} with {whom}, and that must be unique")
            ]
        return []

    def _shared_value(self, properties: Sequence[ex.Property], focus: Term) -> list[Clause]:
        statements: dict[Term, list[str]] = defaultdict(list)
        for prop in properties:
            for key, value in self._keyed(
                prop, focus, by_value=t.compares_values(*properties)
            ).items():
                statements[key].append(self._say.statement(prop, focus, value))
        for clash in statements.values():
            if len(set(clash)) > 1:
                return [Clause(f"is in {listed(clash, ' and ')}, and only one of these is allowed")]
            if len(clash) > 1:
                return [Clause(f"is in {clash[0]}, and that is not allowed")]
        return []

    def _missing(self, axiom: ax.SubPropertyOf, focus: Term) -> Iterator[Clause]:
        by_value = len(axiom.chain) == 1 and t.compares_values(*axiom.chain, axiom.sup)
        present = self._keyed(axiom.sup, focus, by_value=by_value)
        paths: dict[Term, list[Term]] = {focus: []}
        for prop in axiom.chain:
            paths = {
                key: [*path, value]
                for end, path in paths.items()
                for key, value in self._keyed(prop, end, by_value=by_value).items()
            }
        for key, path in paths.items():
            if key not in present:
                clauses: list[Clause] = []
                for prop, value in reversed([*zip(axiom.chain, path, strict=True)]):
                    clauses = [self._say.has(prop, value, clauses)]
                wanted = self._say.statement(axiom.sup, focus, path[-1])
                yield from ending_with(clauses, f", but {wanted} is missing")
