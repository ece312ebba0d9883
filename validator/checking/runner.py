"""Running a set of constraints on a store."""

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Protocol

from validator.checking.census import Census, take_census
from validator.checking.consistency import find_clashes, is_consistent
from validator.checking.evaluation import Evaluation, Experience
from validator.checking.explain import Explainer, Finding
from validator.checking.knowledge import Reasoning
from validator.checking.masking import Masking
from validator.checking.policy import Policy
from validator.checking.probes import open_session, require_data, require_life
from validator.checking.results import Report, Result, Status, unchecked, worst_first
from validator.checking.session import Session
from validator.compiler.constraints import Constraint, ConstraintSet
from validator.compiler.dialects import GENERIC
from validator.compiler.translate import FOCUS, Check
from validator.errors import IcvError, StoreError, UnsupportedError
from validator.logic.expressions import parts_of
from validator.logic.formulas import FALSE, Among, AtLeast, Formula, all_of, negate
from validator.logic.terms import IRI, Node, term_text
from validator.stores.protocol import Store
from validator.stores.replicas import Replicas
from validator.stores.source import Source

DEFAULT_LIMIT = 10
DEFAULT_CONCURRENCY = 2
# Past this many violators, the store counts them and sends only the samples.
_MOST_LISTED = 5_000
APPLIES_TO_NOTHING = "no individual in the data falls under this constraint"


@dataclass(frozen=True, slots=True)
class Options:
    limit: int | None = DEFAULT_LIMIT  # Samples for each constraint; None for all.
    ask: bool = False
    skip_unsupported: bool = False
    concurrency: int | None = None
    policies: Mapping[str, Policy] = field(default_factory=dict)
    reasoning: Reasoning = field(default_factory=Reasoning)
    experience: Experience = field(default_factory=Experience)


class Tracker(Protocol):
    """Wants to know every violator, up to `most` for a constraint."""

    most: int

    def observe(self, constraint: Constraint, census: Census, waived: Sequence[IRI]) -> list[Node]:
        """Takes the violators, and says which of them to explain."""


def run_checks(
    constraints: ConstraintSet,
    store: Store,
    source: Source,
    options: Options,
    on_result: Callable[[Result], None] = lambda _: None,
    tracker: Tracker | None = None,
) -> Report:
    """Never raises for a store's failure: the report says what could not be checked."""
    started = time.perf_counter()
    report = Report(
        (),
        None,
        constraints.warnings,
        store.location,
        None,
        0,
        options.skip_unsupported,
        options.reasoning.mode.value,
    )
    try:
        session = open_session(store, source)
        report = replace(report, store=session.setting.dialect.name)
        require_data(session, source, constraints.constraints)
        report = _Run(session, constraints, options, tracker).completed(report, on_result)
        # A store emptied during the run would have given zeros from then on.
        require_data(session, source, constraints.constraints)
    except IcvError as failure:
        results = tuple(unchecked(each, str(failure)) for each in constraints.constraints)
        report = replace(
            report, constraints=results, error=str(failure), consistent=None, clashes=()
        )
    if not report.error and all(each.status is Status.UNSUPPORTED for each in report.constraints):
        report = replace(report, error="none of the axioms can be checked")
    ordered = tuple(sorted(report.constraints, key=worst_first))
    return replace(report, constraints=ordered, duration_seconds=_since(started))


def _since(started: float) -> float:
    return round(time.perf_counter() - started, 4)


class _Run:
    def __init__(
        self,
        session: Session,
        constraints: ConstraintSet,
        options: Options,
        tracker: Tracker | None,
    ) -> None:
        self._tracker = tracker
        self._now = datetime.now(UTC)
        self._session = session
        self._constraints = constraints
        self._options = options
        self._knowledge = options.reasoning.start(session)
        self._masking = Masking(session, self._knowledge, constraints.names)
        self._explainer = Explainer(session, constraints, self._knowledge.program)
        self._evaluation = Evaluation(session, options.experience)
        self._supported = {c.id: c for c in constraints.constraints if not c.unsupported}
        self._checks = {name: self._unwaived(each) for name, each in self._supported.items()}

    def completed(self, report: Report, on_result: Callable[[Result], None]) -> Report:
        knowledge, options = self._knowledge, self._options
        results = self._all(on_result)
        clashes = find_clashes(
            self._session, knowledge, self._explainer, options.limit, ask=options.ask
        )
        if is_consistent(clashes) is False:
            results = [replace(each, exact=False) if each.succeeded else each for each in results]
        return replace(
            report,
            constraints=tuple(results),
            warnings=(
                *report.warnings,
                *knowledge.warnings,
                *self._masking.warnings,
                *self._replicas_left_out(),
            ),
            limits=knowledge.limits(),
            consistent=is_consistent(clashes) if knowledge.program else None,
            clashes=clashes,
        )

    def _replicas_left_out(self) -> list[str]:
        store = self._session.store
        failures = store.left_out if isinstance(store, Replicas) else []
        return [f"a replica was left out: {failure}" for failure in failures]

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

    def _all(self, on_result: Callable[[Result], None]) -> list[Result]:
        evaluation, workers, checks = self._evaluation, self._workers(), self._checks
        results = [unchecked(c, None) for c in self._constraints.constraints if c.unsupported]
        for result in results:
            on_result(result)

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
            return results + [result for found in pool.map(run, batches) for result in found]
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
        results = self._explainer.with_samples(findings)
        share = _since(started) / max(sum(bool(each.samples) for each in results), 1)
        return [
            replace(r, duration_seconds=round(r.duration_seconds + share * bool(r.samples), 4))
            for r in results
        ]

    def _finding(self, constraint: Constraint) -> Finding:
        check = self._checks[constraint.id]
        started = time.perf_counter() - self._evaluation.seconds_spent_on(
            check.population, check.violation
        )
        foci: list[Node] = []
        try:
            limits = self._knowledge.limits_on(constraint, self._session.setting)
            result, foci = self._checked(constraint, check)
            result = self._qualified(result, constraint, limits)
        except UnsupportedError as error:
            result = replace(unchecked(constraint, str(error)), status=Status.UNSUPPORTED)
        except StoreError as error:
            require_life(self._session, error)
            result = unchecked(constraint, str(error))
        result = replace(result, duration_seconds=_since(started))
        return Finding(result, replace(constraint, check=check), foci)

    def _qualified(
        self, result: Result, constraint: Constraint, limits: list[str] | None
    ) -> Result:
        """With what its count may leave out."""
        warnings = list(result.warnings)
        if limits:
            more = f" (and {len(limits) - 1:,} more; see the limits)" * (len(limits) > 1)
            warnings.append(f"the count may not be exact, because of {limits[0]}{more}")
        if mask := self._masking.cause_of(constraint):
            # It can fail after all where a literal stands, since no reasoner mends that.
            mask = replace(mask, wholly=mask.wholly and result.status is Status.OK)
            warnings.append(f"it {mask.effect}. {mask.advice}")
            result = replace(
                result, masked="wholly" if mask.wholly else "partly", masking=mask.effect
            )
        exact = None if limits is None else not limits
        return replace(result, exact=exact, warnings=tuple(warnings))

    def _checked(self, constraint: Constraint, check: Check) -> tuple[Result, list[Node]]:
        evaluation, policy = self._evaluation, self._options.policies.get(constraint.id, Policy())
        waived = self._waived(constraint)
        excused = all_of(
            Among(FOCUS, waived) if waived else FALSE,
            self._knowledge.check_of(constraint).violation,
        )
        constraint = replace(constraint, check=check)
        result = unchecked(constraint, None)
        if self._options.ask:
            return replace(result, status=_status(self._session.has_answer(check.violation))), []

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
    ) -> tuple[int, list[Node]]:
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
        return found.count, sorted(found.listed, key=lambda n: (isinstance(n, IRI), term_text(n)))[
            :limit
        ]


def _status(violated: bool) -> Status:
    return Status.VIOLATED if violated else Status.OK
