"""Turning violators into samples that say what to fix."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from validator.checking.causes import Causes
from validator.checking.membership import Membership
from validator.checking.phrases import Clause, Phrases, sentence
from validator.checking.results import Result, Sample
from validator.compiler.constraint import Constraint
from validator.compiler.constraints import ConstraintSet
from validator.compiler.shacl.translate import Subclasses
from validator.compiler.sparql import algebra as q
from validator.errors import CutAnswerError, StoreError, UnsupportedError
from validator.explain.evidence import LABEL, TYPE, Evidence, Plan
from validator.explain.fetching import about_blank, about_named
from validator.explain.inferences import Inferences
from validator.explain.shapes import ShapePlan
from validator.logic import axioms as ax
from validator.logic.english import listed
from validator.logic.expressions import Class, Property
from validator.logic.names import Names
from validator.logic.paths import repeat
from validator.logic.terms import IRI, Blank, Literal, Term, Var, focus_text, term_text
from validator.logic.vocabulary import RDFS, is_built_in
from validator.reading.notes import preferred_text
from validator.reasoning.hierarchy import reachable
from validator.reasoning.program import Program
from validator.stores.blank_nodes import whereabouts
from validator.stores.probes import require_life
from validator.stores.session import Session

_BATCH = 200
# A constraint with no more samples than this may share a query with others.
_FEW = 25


@dataclass(frozen=True, slots=True)
class Finding:
    """A result that is yet to get its samples."""

    result: Result
    constraint: Constraint
    foci: Sequence[Term] = ()


class _AxiomPlan(Plan):
    def __init__(self, axiom: ax.Axiom | None, program: Program | None, names: Names) -> None:
        super().__init__(axiom)
        self.inferences = Inferences(self, axiom, program, names) if program else None


_Plan = _AxiomPlan | ShapePlan


class Explainer:
    def __init__(
        self,
        session: Session,
        constraints: ConstraintSet,
        program: Program | None = None,
        subclasses: Subclasses | None = None,
    ) -> None:
        self._subclasses = subclasses or {}
        self._session = session
        self._program = program
        self._names = constraints.names.with_prefixes(session.store.prefixes)
        if program:
            self._names = program.names(self._names.with_prefixes(program.ontology.names.prefixes))
        self._stated_parents: dict[IRI, set[IRI]] = defaultdict(set)
        self._superclasses: dict[IRI, set[IRI]] = {}
        for constraint in constraints.constraints:
            match constraint.axiom:
                case ax.SubClassOf(Class(sub), Class(sup)):
                    self._stated_parents[sub].add(sup)

    def with_samples(self, findings: Sequence[Finding]) -> list[Result]:
        """A failure to explain takes nothing from the count."""
        together = self._together(findings)
        return [self._result(each, together.get(each.constraint.id)) for each in findings]

    def _together(self, findings: Sequence[Finding]) -> dict[str, tuple[_Plan, Evidence]]:
        named = {
            each.constraint.id: (self._plan(each.constraint), foci)
            for each in findings
            if len(findings) > 1
            and 0 < len(each.foci) <= _FEW
            and len(foci := _nameable(each.foci)) == len(each.foci)
        }
        if len(named) < 2:
            return {}
        try:
            found = about_named(self._session, [*named.values()])
        except (StoreError, UnsupportedError) as error:
            require_life(self._session, error)
            return {}
        return {name: (named[name][0], each) for name, each in zip(named, found, strict=True)}

    def _result(self, finding: Finding, fetched: tuple[_Plan, Evidence] | None) -> Result:
        result, constraint, foci = finding.result, finding.constraint, finding.foci
        if not foci:
            return result
        try:
            samples = (
                self._explained(constraint, *fetched) if fetched else self.samples(constraint, foci)
            )
            return replace(result, samples=tuple(samples))
        except (StoreError, UnsupportedError) as error:
            warnings = (*result.warnings, f"the samples have no details: {error}")
            return replace(
                result, samples=tuple(self._unexplained(constraint, foci)), warnings=warnings
            )

    def _plan(self, constraint: Constraint) -> _Plan:
        if constraint.rule:
            return ShapePlan(constraint.rule, self._subclasses, self._names)
        return _AxiomPlan(constraint.axiom, self._program, self._names)

    def samples(self, constraint: Constraint, foci: Sequence[Term]) -> list[Sample]:
        assert constraint.check
        plan = self._plan(constraint)
        named = _nameable(foci)
        samples = [
            sample
            for start in range(0, len(named), _BATCH)
            for sample in self._named(constraint, plan, named[start : start + _BATCH])
        ]
        if blank := [focus for focus in foci if isinstance(focus, Blank)]:
            samples += self._blank(constraint, plan, blank)
        return samples

    def _unexplained(self, constraint: Constraint, foci: Sequence[Term]) -> list[Sample]:
        return [self._sample(constraint, Evidence(), focus, []) for focus in foci]

    def _named(
        self, constraint: Constraint, plan: _Plan, foci: Sequence[IRI | Literal]
    ) -> list[Sample]:
        try:
            (evidence,) = about_named(self._session, [(plan, foci)])
        except CutAnswerError:
            if len(foci) == 1:
                return self._unexplained(constraint, foci)
            half = len(foci) // 2
            return self._named(constraint, plan, foci[:half]) + self._named(
                constraint, plan, foci[half:]
            )
        return list(self._explained(constraint, plan, evidence))

    def _blank(self, constraint: Constraint, plan: _Plan, foci: Sequence[Blank]) -> list[Sample]:
        assert constraint.check
        with suppress(CutAnswerError):
            evidence = about_blank(self._session, plan, constraint.check.violation, len(foci))
            if evidence.foci:
                return sorted(self._explained(constraint, plan, evidence), key=lambda s: s.message)
        return self._unexplained(constraint, foci)

    def _explained(
        self, constraint: Constraint, plan: _Plan, evidence: Evidence
    ) -> Iterator[Sample]:
        if isinstance(plan, ShapePlan):
            for focus in evidence.foci:
                sample = self._sample(constraint, evidence, focus, plan.clauses(evidence, focus))
                yield replace(sample, faults=plan.faults(evidence, focus))
            return
        phrases, inferences = Phrases(self._names), plan.inferences
        types = partial(inferences.types if inferences else _stored_types, evidence)
        causes = Causes(
            evidence, phrases, Membership(evidence, phrases, self._superclasses_of, types)
        )
        for focus in evidence.foci:
            if constraint.axiom:
                clauses = causes.of(constraint.axiom, focus)
            else:
                clauses = inferences.redundant_types(evidence, focus) if inferences else []
            sample = self._sample(constraint, evidence, focus, clauses)
            if inferences and (reasons := inferences.about(evidence, focus)):
                sample = replace(
                    sample, message=f"{sample.message}. Inferred: {'; '.join(reasons)}"
                )
            yield sample

    def _sample(
        self, constraint: Constraint, evidence: Evidence, focus: Term, clauses: list[Clause]
    ) -> Sample:
        clauses = clauses or [Clause(f"does not satisfy {constraint.words}")]
        message = sentence(self._names.term(focus), clauses)
        aliases = [
            a for (a,) in evidence.about("aliases", focus) if a != focus and isinstance(a, IRI)
        ]
        if aliases:
            message += f". Its other names: {listed(map(self._names.term, aliases))}"
        if isinstance(focus, Blank):
            message += f". It {whereabouts(evidence, focus, self._names)}"
        kind = next((clause.kind for clause in clauses if clause.kind), constraint.kind)
        label = preferred_text(evidence.values(LABEL, focus), any_language=True)
        return Sample(focus_text(focus), message, kind.value, label, tuple(map(term_text, aliases)))

    def _superclasses_of(self, cls: IRI) -> set[IRI]:
        """By the hierarchies of the store, the constraints and the ontology."""
        if cls not in self._superclasses:
            found = reachable(
                self._program.classes.above(cls) if self._program else [cls], self._stated_parents
            )
            sup, upwards = Var("sup"), repeat(Property(RDFS.subClassOf))
            above = q.group(q.union(*(q.Triple(sub, upwards, sup) for sub in sorted(found))))
            rows = self._session.rows(q.Select((sup,), above, distinct=True))
            stored = {term for row in rows if isinstance(term := row.get(sup.name), IRI)}
            self._superclasses[cls] = found | stored
        return self._superclasses[cls]


def _nameable(foci: Sequence[Term]) -> list[IRI | Literal]:
    return sorted((each for each in foci if not isinstance(each, Blank)), key=focus_text)


def _stored_types(evidence: Evidence, term: Term) -> set[IRI]:
    return {c for c in evidence.values(TYPE, term) if isinstance(c, IRI) and not is_built_in(c)}
