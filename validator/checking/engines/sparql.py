"""Checking constraints of one kind, axioms or shapes, in batches."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, datetime

from validator.checking.census import take_census
from validator.checking.engines.evaluation import Evaluation
from validator.checking.policy import Policy
from validator.checking.results import Result, Sample, Status, unchecked
from validator.checking.target import Options, Tracker
from validator.compiler.constraint import Constraint
from validator.compiler.constraints import ConstraintSet
from validator.compiler.shacl.translate import classes_of, translate_rule
from validator.compiler.sparql.dialects import GENERIC
from validator.errors import StoreError, UnsupportedError
from validator.explain.explainer import Explainer, Finding
from validator.logic.checks import FOCUS, Check
from validator.logic.expressions import parts_of
from validator.logic.formulas import FALSE, Among, AtLeast, Formula, all_of, negate
from validator.logic.terms import IRI, Blank, Term, focus_text
from validator.reasoning.knowledge import Knowledge
from validator.reasoning.masking import Masking
from validator.stores.probes import require_life
from validator.stores.replicas import Replicas
from validator.stores.session import Session
from validator.stores.subclasses import find_subclasses

DEFAULT_CONCURRENCY = 2
# Past this many violators, the store counts them and sends only the samples.
_MOST_LISTED = 5_000
APPLIES_TO_NOTHING = "no individual in the data falls under this constraint"


def since(started: float) -> float:
    return round(time.perf_counter() - started, 4)


class Checker:
    def __init__(
        self,
        session: Session,
        constraints: ConstraintSet,
        chosen: Sequence[Constraint],
        knowledge: Knowledge,
        masking: Masking,
        options: Options,
        tracker: Tracker | None = None,
    ) -> None:
        """`chosen` are all supported, and all from shapes or none."""
        if any(each.rule for each in chosen):
            session = session.without_aliases()
        classes = (cls for c in chosen if c.rule and c.check for cls in classes_of(c.check))
        self._subclasses = find_subclasses(session, classes)
        self._tracker = tracker
        self._now = datetime.now(UTC)
        self._session = session
        self._options = options
        self._knowledge = knowledge
        self._masking = masking
        self.explainer = Explainer(session, constraints, knowledge.program, self._subclasses)
        self._evaluation = Evaluation(session, options.experience)
        self._supported = {each.id: self._for_this_data(each) for each in chosen}
        self._checks = {name: self._unwaived(each) for name, each in self._supported.items()}

    def _for_this_data(self, constraint: Constraint) -> Constraint:
        check = self._knowledge.check_of(constraint)
        if constraint.rule:
            check = translate_rule(constraint.rule, self._subclasses)
        return replace(constraint, check=check)

    def why(self, name: str, individual: IRI) -> Sample | None:
        """None if the individual does not violate the constraint."""
        constraint = self._supported[name]
        violation = self._knowledge.check_of(constraint).violation
        _, found = self._session.individuals(all_of(Among(FOCUS, (individual,)), violation), 1)
        return next(iter(self.explainer.samples(constraint, found)), None)

    def _workers(self) -> int:
        dialect, masking = self._session.setting.dialect, self._masking
        # Jena's rule engine is not safe for two readers.
        if dialect.may_be_jena and (masking.reasoner or masking.warnings):
            return 1
        store = self._session.store
        copies = len(store.in_use) if isinstance(store, Replicas) else 1
        return (
            self._options.concurrency or (1 if dialect is GENERIC else DEFAULT_CONCURRENCY) * copies
        )

    def results(self, on_result: Callable[[Result], None]) -> list[Result]:
        evaluation, workers, checks = self._evaluation, self._workers(), self._checks

        def run(batch: list[str]) -> list[Result]:
            found = self._results(batch)
            for result in found:
                on_result(result)
            return found

        pool = ThreadPoolExecutor(workers)
        try:
            populations = [] if self._options.ask else [c.population for c in checks.values()]
            list(pool.map(evaluation.count_together, evaluation.to_count(populations, workers)))
            # The largest first, so that no worker is left with a long one at the end.
            batches = sorted(evaluation.to_list(checks), key=self._size, reverse=True)
            return [result for found in pool.map(run, batches) for result in found]
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _size(self, batch: list[str]) -> int:
        return sum(
            self._evaluation.known_population(check.population)
            * (1 + sum(isinstance(part, AtLeast) for part in parts_of(check)))
            for check in map(self._checks.__getitem__, batch)
        )

    def _waived(self, constraint: Constraint) -> tuple[IRI, ...]:
        return self._options.policies.get(constraint.id, Policy()).waived_at(self._now)

    def _unwaived(self, constraint: Constraint) -> Check:
        check, waived = self._knowledge.check_of(constraint), self._waived(constraint)
        return (
            replace(check, violation=all_of(check.violation, negate(Among(FOCUS, waived))))
            if waived
            else check
        )

    def _results(self, batch: list[str]) -> list[Result]:
        if len(batch) > 1:
            self._evaluation.list_together([self._checks[name].violation for name in batch])
        findings = [self._finding(self._supported[name]) for name in batch]
        started = time.perf_counter()
        results = self.explainer.with_samples(findings)
        share = since(started) / max(sum(bool(each.samples) for each in results), 1)
        return [
            replace(r, duration_seconds=round(r.duration_seconds + share * bool(r.samples), 4))
            for r in results
        ]

    def _finding(self, constraint: Constraint) -> Finding:
        check = self._checks[constraint.id]
        started = time.perf_counter() - self._evaluation.seconds_spent_on(
            check.population, check.violation
        )
        foci: list[Term] = []
        try:
            limits = self._knowledge.limits_on(constraint, self._session.setting)
            result, foci = self._checked(constraint, check)
            result = qualified(result, constraint, limits, self._masking)
        except UnsupportedError as error:
            result = replace(unchecked(constraint, str(error)), status=Status.UNSUPPORTED)
        except StoreError as error:
            require_life(self._session, error)
            result = unchecked(constraint, str(error))
        result = replace(result, duration_seconds=since(started))
        return Finding(result, replace(constraint, check=check), foci)

    def _checked(self, constraint: Constraint, check: Check) -> tuple[Result, list[Term]]:
        evaluation, policy = self._evaluation, self._options.policies.get(constraint.id, Policy())
        waived = self._waived(constraint)
        excused = all_of(
            Among(FOCUS, waived) if waived else FALSE,
            self._knowledge.check_of(constraint).violation,
        )
        constraint = replace(constraint, check=check)
        result = unchecked(constraint, None)
        if self._options.ask:
            result = replace(result, status=_status(self._session.has_answer(check.violation)))
            if result.status is Status.OK and evaluation.is_empty(check.population):
                result = replace(result, population=0, warnings=(APPLIES_TO_NOTHING,))
            return result, []

        population = evaluation.population(check.population)
        count, foci = self._violators(constraint, check.violation, population, waived)
        if count > population:
            population = evaluation.population(check.population, afresh=True)
        result = replace(
            result,
            status=_status(count > 0),
            violations=count,
            population=population,
            warnings=() if population else (APPLIES_TO_NOTHING,),
            waived=evaluation.count(excused) if policy.waivers else None,
            threshold=policy.threshold.allowed(population) if policy.threshold else None,
        )
        return result, foci

    def _violators(
        self, constraint: Constraint, violation: Formula, population: int, waived: Sequence[IRI]
    ) -> tuple[int, list[Term]]:
        """How many there are, and those to explain."""
        tracker, limit = self._tracker, self._options.limit
        most = tracker.most if tracker else limit and max(limit, _MOST_LISTED)
        found = self._evaluation.violators(violation, population, most)
        if found.listed is None:
            if tracker and found.count <= tracker.most:
                raise self._session.cut("the list of violators is not whole")
            return self._session.individuals(violation, limit)
        if tracker:
            census = take_census(self._session, violation, found.listed)
            return len(census.members), tracker.observe(constraint, census, waived)
        return found.count, sorted(
            found.listed, key=lambda n: (not isinstance(n, Blank), focus_text(n))
        )[:limit]


def qualified(
    result: Result, constraint: Constraint, limits: list[str] | None, masking: Masking
) -> Result:
    """With what its count may leave out."""
    warnings = list(result.warnings)
    if limits:
        more = f" (and {len(limits) - 1:,} more; see the limits)" * (len(limits) > 1)
        warnings.append(f"the count may not be exact, because of {limits[0]}{more}")
    if mask := masking.cause_of(constraint):
        # It can fail after all where a literal stands, since no reasoner mends that.
        mask = replace(mask, wholly=mask.wholly and result.status is Status.OK)
        warnings.append(f"it {mask.effect}. {mask.advice}")
        result = replace(result, masked="wholly" if mask.wholly else "partly", masking=mask.effect)
    exact = None if limits is None else not limits
    return replace(result, exact=exact, warnings=tuple(warnings))


def _status(violated: bool) -> Status:
    return Status.VIOLATED if violated else Status.OK
