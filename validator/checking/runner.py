"""Running a set of constraints on a store."""

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Protocol

from validator.checking.census import Census, take_census
from validator.checking.explain import Explainer
from validator.checking.policy import Policy
from validator.checking.probes import is_alive, open_session, require_data
from validator.checking.results import Report, Result, Status, worst_first
from validator.checking.session import Session
from validator.compiler.constraints import Constraint, ConstraintSet
from validator.compiler.translate import FOCUS, Check
from validator.errors import IcvError, StoreError, StoreUnavailableError
from validator.logic.formulas import FALSE, Among, Formula, all_of, negate
from validator.logic.terms import IRI, Node
from validator.stores.protocol import Store
from validator.stores.source import Source

DEFAULT_LIMIT = 10
APPLIES_TO_NOTHING = "no individual in the data falls under this constraint"


@dataclass(frozen=True, slots=True)
class Options:
    limit: int | None = DEFAULT_LIMIT  # Samples for each constraint; None for all.
    ask: bool = False
    skip_unsupported: bool = False
    concurrency: int = 1
    policies: Mapping[str, Policy] = field(default_factory=dict)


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
    error = kind = None
    try:
        session = open_session(store, source)
        kind = session.setting.dialect.name
        require_data(session, source, constraints.constraints)
        results = _Run(session, constraints, options, tracker).all(on_result)
        # A store emptied during the run would have given zeros from then on.
        require_data(session, source, constraints.constraints)
    except IcvError as failure:
        error = str(failure)
        results = [unchecked(constraint, error) for constraint in constraints.constraints]
    if not error and all(result.status is Status.UNSUPPORTED for result in results):
        error = "none of the axioms can be checked"
    return Report(
        tuple(sorted(results, key=worst_first)),
        error,
        constraints.warnings,
        store.location,
        kind,
        _since(started),
        options.skip_unsupported,
    )


def unchecked(constraint: Constraint, reason: str | None) -> Result:
    return Result(
        constraint.id,
        constraint.words,
        constraint.kind.value,
        constraint.severity,
        Status.UNSUPPORTED if constraint.unsupported else Status.ERROR,
        reason=constraint.unsupported or reason,
        label=constraint.notes.label,
        comment=constraint.notes.comment,
        source=constraint.source,
    )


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
        self._constraints: Sequence[Constraint] = constraints.constraints
        self._options = options
        self._explainer = Explainer(session, constraints)
        self._populations: dict[Formula, int] = {}

    def all(self, on_result: Callable[[Result], None]) -> list[Result]:
        def one(constraint: Constraint) -> Result:
            result = self._result(constraint)
            on_result(result)
            return result

        if self._options.concurrency == 1:
            return [*map(one, self._constraints)]
        pool = ThreadPoolExecutor(self._options.concurrency)
        try:
            return list(pool.map(one, self._constraints))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _result(self, constraint: Constraint) -> Result:
        if not constraint.check:
            return unchecked(constraint, None)
        started = time.perf_counter()
        try:
            result = self._checked(constraint, constraint.check)
        except StoreError as error:
            # Without this, a store that hangs would cost one deadline for each constraint.
            if isinstance(error, StoreUnavailableError) and not is_alive(self._session):
                raise
            result = unchecked(constraint, str(error))
        return replace(result, duration_seconds=_since(started))

    def _checked(self, constraint: Constraint, check: Check) -> Result:
        session, policy = self._session, self._options.policies.get(constraint.id, Policy())
        waived = policy.waived_at(self._now)
        exempt = Among(FOCUS, waived) if waived else FALSE
        violation = all_of(check.violation, negate(exempt))
        constraint = replace(constraint, check=replace(check, violation=violation))
        result = unchecked(constraint, None)
        if self._options.ask:
            return replace(result, status=_status(session.has_answer(violation)))

        if check.population not in self._populations:
            self._populations[check.population] = session.count(check.population)
        population = self._populations[check.population]
        count, foci = self._violators(constraint, violation if population else FALSE, waived)
        if count > population:
            population = session.count(check.population)
        result = replace(
            result,
            status=_status(count > 0),
            violations=count,
            population=population,
            warnings=() if population else (APPLIES_TO_NOTHING,),
            waived=session.count(all_of(exempt, check.violation)) if policy.waivers else None,
            threshold=policy.threshold.allowed(population) if policy.threshold else None,
        )
        return self._with_samples(result, constraint, foci) if foci else result

    def _violators(
        self, constraint: Constraint, violation: Formula, waived: Sequence[IRI]
    ) -> tuple[int, list[Node]]:
        """How many there are, and those to explain."""
        count = self._session.count(violation)
        if self._tracker and count <= self._tracker.most:
            census = (
                take_census(self._session, violation, self._tracker.most) if count else Census()
            )
            if census is not None:
                return len(census.members), self._tracker.observe(constraint, census, waived)
        return self._session.individuals(violation, self._options.limit) if count else (0, [])

    def _with_samples(self, result: Result, constraint: Constraint, foci: list[Node]) -> Result:
        try:
            return replace(result, samples=tuple(self._explainer.samples(constraint, foci)))
        except StoreError as error:
            samples = tuple(self._explainer.unexplained(constraint, foci))
            return replace(
                result, samples=samples, warnings=(f"the samples have no details: {error}",)
            )


def _status(violated: bool) -> Status:
    return Status.VIOLATED if violated else Status.OK
