"""Running a set of constraints on a store."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from validator.checking.explain import Explainer
from validator.checking.probes import is_alive, open_session, require_data
from validator.checking.results import Report, Result, Status, worst_first
from validator.checking.session import Session
from validator.compiler.constraints import Constraint, ConstraintSet
from validator.errors import IcvError, StoreError, StoreUnavailableError
from validator.logic.formulas import Formula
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


def run_checks(
    constraints: ConstraintSet,
    store: Store,
    source: Source,
    options: Options,
    on_result: Callable[[Result], None] = lambda _: None,
) -> Report:
    """Never raises for a store's failure: the report says what could not be checked."""
    started = time.perf_counter()
    error = kind = None
    try:
        session = open_session(store, source)
        kind = session.setting.dialect.name
        require_data(session, source, constraints.constraints)
        results = _Run(session, constraints, options).all(on_result)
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
    def __init__(self, session: Session, constraints: ConstraintSet, options: Options) -> None:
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
            result = self._verdict(constraint) if self._options.ask else self._counted(constraint)
        except StoreError as error:
            # Without this, a store that hangs would cost one deadline for each constraint.
            if isinstance(error, StoreUnavailableError) and not is_alive(self._session):
                raise
            result = unchecked(constraint, str(error))
        return replace(result, duration_seconds=_since(started))

    def _verdict(self, constraint: Constraint) -> Result:
        assert constraint.check
        violated = self._session.has_answer(constraint.check.violation)
        return replace(
            unchecked(constraint, None), status=Status.VIOLATED if violated else Status.OK
        )

    def _counted(self, constraint: Constraint) -> Result:
        assert constraint.check
        session, check = self._session, constraint.check
        if check.population not in self._populations:
            self._populations[check.population] = session.count(check.population)
        population = self._populations[check.population]
        result = replace(
            unchecked(constraint, None), status=Status.OK, violations=0, population=population
        )
        if not population:
            return replace(result, warnings=(APPLIES_TO_NOTHING,))
        if not session.count(check.violation):
            return result
        count, foci = session.individuals(check.violation, self._options.limit)
        if count > population:
            population = session.count(check.population)
        status = Status.VIOLATED if count else Status.OK
        result = replace(result, status=status, violations=count, population=population)
        try:
            return replace(result, samples=tuple(self._explainer.samples(constraint, foci)))
        except StoreError as error:
            samples = self._explainer.unexplained(constraint, foci)
            return replace(
                result, samples=tuple(samples), warnings=(f"the samples have no details: {error}",)
            )
