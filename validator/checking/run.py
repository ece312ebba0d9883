"""A run: from a prepared target, a session and a scope to a report.

It settles every count first. Samples and causes come after, within a budget, and change no count.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

from validator.checking.blind_spots import BlindSpots, find_blind_spots
from validator.checking.consistency import Consistency
from validator.checking.copying import place
from validator.checking.engines.minimal_models import MinimalModelEngine
from validator.checking.engines.protocol import Engine
from validator.checking.engines.sparql import SparqlEngine
from validator.checking.explaining import Samples, default_budget
from validator.checking.meant_to_infer import inference_hints
from validator.checking.memory import Remembered
from validator.checking.model_individuals import model_individual_hints
from validator.checking.near_misses import find_idle_waivers, find_near_misses
from validator.checking.nearby import place_near
from validator.checking.results import Report, Result, Status, unchecked, worst_first
from validator.checking.scope import EVERYTHING, Extra, Scope
from validator.checking.setup import Setup, connect, require_target_data, set_up
from validator.checking.surveying import survey
from validator.checking.target import Target
from validator.checking.tracking import Tracker
from validator.checking.verdicts import Verdicts
from validator.compiler.constraint import Constraint, Unsupported
from validator.errors import IcvError
from validator.explain.causes import Cause, group_causes
from validator.explain.requests import Explainer, Request
from validator.explain.samples import CHANGED
from validator.logic.reach import Reach
from validator.stores.allowance import Allowance
from validator.stores.embedded import EmbeddedStore
from validator.stores.protocol import Store
from validator.stores.replicas import Replicas
from validator.stores.session import Session
from validator.stores.vocabulary import find_unused

INTERRUPTED = "the run was interrupted"
_SHARE_FOR_SAMPLES = 2 / 3
_SECONDS_FOR_NEAR_MISSES = 4
# Statements to scan for near misses: many in a small store, or where a constraint is empty.
_LONG_SCAN, _SHORT_SCAN, _SMALL_POPULATION = 500_000, 5_000, 10_000


@dataclass(frozen=True, slots=True, kw_only=True)
class Listeners:
    """Who follows a run while it is under way."""

    tracker: Tracker | None = None
    # Hears the stage, and how much of how much is done.
    on_progress: Callable[[str, int, int | None], None] = lambda *_: None
    # Hears the report as soon as its counts and exit code are final. It has no samples yet.
    on_verdicts: Callable[[Report], None] = lambda _: None


NOBODY = Listeners()


class Interrupted(KeyboardInterrupt):
    """An interrupt, with what the run had found by then."""

    def __init__(self, report: Report) -> None:
        super().__init__()
        self.report = report


def run(
    target: Target, session: Session, scope: Scope = EVERYTHING, listeners: Listeners = NOBODY
) -> Report:
    """Checks the scope. A failure of the store is not raised: the report says what went unchecked."""
    return _Run(target, session.store, scope, listeners).report(lambda: session)


def run_on(
    target: Target, store: Store, scope: Scope = EVERYTHING, listeners: Listeners = NOBODY
) -> Report:
    """Opens a session and runs. A failure to open it is reported in the same way."""
    return _Run(target, store, scope, listeners).report(lambda: connect(target, store))


def run_with(
    target: Target, setup: Setup, scope: Scope, listeners: Listeners, reach: Reach | None = None
) -> Report:
    """Runs with a setup that is at hand. The `reach` lets it fetch what is near the individuals."""
    return _Run(target, setup.session.store, scope, listeners, reach).report(lambda: setup)


class _Run:
    """The state of one run, from which a report can be made at any moment."""

    def __init__(
        self,
        target: Target,
        store: Store,
        scope: Scope,
        listeners: Listeners,
        reach: Reach | None = None,
    ) -> None:
        self._target, self._store, self._scope, self._listeners = target, store, scope, listeners
        self._reach = reach
        self._constraints = [
            each for each in target.constraints.constraints if scope.includes(each.id)
        ]
        self._supported = [each for each in self._constraints if not isinstance(each, Unsupported)]
        self._started = time.perf_counter()
        self._dialect: str | None = None
        self._verdicts: Verdicts | None = None
        self._consistency = Consistency()
        self._engine_of_clash: dict[Request | None, Engine] = {}
        self._blind_spots = BlindSpots()
        self._warnings = list(target.constraints.warnings)
        self._samples = Samples(target.constraints.names)
        self._causes: tuple[Cause, ...] = ()

    def report(self, open_session: Callable[[], Session | Setup]) -> Report:
        try:
            try:
                self._listeners.on_progress("Opening the data", 0, None)
                setup = self._find_verdicts(open_session())
            except IcvError as failure:
                return self._failed(str(failure))
            self._listeners.on_verdicts(self._so_far(with_samples=False))
            self._explain(setup)
            return self._so_far()
        except KeyboardInterrupt:
            raise Interrupted(replace(self._so_far(INTERRUPTED), interrupted=True)) from None

    def _find_verdicts(self, opened: Session | Setup) -> Setup:
        session = opened.session if isinstance(opened, Setup) else opened
        self._dialect = session.dialect.name
        if isinstance(opened, Session):
            require_target_data(self._target, session, self._constraints)
            self._listeners.on_progress("Preparing", 0, None)
        setup = (
            opened
            if isinstance(opened, Setup)
            else set_up(self._target, session, self._constraints)
        )
        self._attempt(setup)
        unused = setup.knowledge.unused
        if unused and find_unused(session, unused) != unused:
            # A write brought in a class or a property that the queries had left out.
            setup, self._reach = (
                set_up(self._target, session, self._constraints, prunes=False),
                None,
            )
            self._attempt(setup)
        assert self._verdicts
        # A store emptied during the run would have given zeros from then on. A feed would say so.
        if not (self._reach and any(e.result.violations for e in self._verdicts.so_far().values())):
            require_target_data(self._target, session, self._constraints)
        self._verdicts.confirm_losses()
        self._warnings += [
            *_store_warnings(session.store),
            *setup.knowledge.warnings,
            *setup.masking.warnings,
        ]
        self._blind_spots = find_blind_spots(self._target, setup, self._supported, self._scope)
        if Extra.HINTS in self._scope.extras:
            self._warnings += [*self._blind_spots.warnings, *self._near_misses(setup)]
        return setup

    def _attempt(self, setup: Setup) -> None:
        target, progress = self._target, self._listeners.on_progress
        done, total = count(1), len(self._supported)
        self._verdicts = verdicts = Verdicts(
            setup,
            target.options,
            self._scope,
            self._listeners.tracker,
            lambda: progress("Checking", next(done), total),
        )
        progress("Checking", 0, total)
        solved = {each.id: each for each in self._supported if setup.knowledge.needs_solver(each)}
        queried = [each for each in self._supported if each.id not in solved]
        if self._reach:
            placement = place_near(target, setup, self._reach, self._scope, queried)
        else:
            with_denials = Extra.CONSISTENCY in self._scope.extras
            placement = place(target, setup, queried, with_denials=with_denials)
        for constraint, error in placement.failures:
            verdicts.fail(constraint, error)
        parts: list[tuple[Engine, Setup, Sequence[Constraint]]] = [
            (SparqlEngine(target, own), own, work) for own, work in placement.parts
        ]
        if setup.knowledge.theory:
            parts.append((MinimalModelEngine(target, setup), setup, [*solved.values()]))
        found = [(engine, verdicts.find(engine, own, work)) for engine, own, work in parts]
        self._consistency = Consistency.of_all([*(each for _, each in found), *placement.tests])
        for each in self._supported:
            verdicts.limits.add(self._consistency.doubts, each.id)
        self._engine_of_clash = {c.to_explain: engine for engine, e in found for c in e.clashes}
        self._samples = Samples(setup.names)

    def _near_misses(self, setup: Setup) -> list[str]:
        """Gives none where the store is slow to answer, since they are only hints."""
        assert self._verdicts
        verdicts, memory = self._verdicts.so_far(), self._target.memory
        warnings: list[str] = []
        session = setup.session.without_aliases().within(Allowance.of(_SECONDS_FOR_NEAR_MISSES))
        waived = {name: self._verdicts.waived_individuals(name) for name in verdicts}
        with suppress(IcvError):
            violators = {name: each.to_examine for name, each in verdicts.items()}
            warnings += find_idle_waivers(setup, session, waived, violators)
        if not (memory.near_misses and memory.near_misses.serves(None)):
            populations = [each.result.population for each in verdicts.values()]
            is_small = all((each or 0) <= _SMALL_POPULATION for each in populations)
            most = _LONG_SCAN if is_small or 0 in populations else _SHORT_SCAN
            started, found = time.perf_counter(), []
            with suppress(IcvError):
                found = find_near_misses(self._target, setup, session, most)
            memory.near_misses = Remembered.costing(time.perf_counter() - started, found, None)
        return [*memory.near_misses.value, *warnings]

    def _explain(self, setup: Setup) -> None:
        assert self._verdicts
        options, progress = self._target.options, self._listeners.on_progress
        verdicts = sorted(
            self._verdicts.so_far().values(), key=lambda each: worst_first(each.result)
        )
        requests: dict[Explainer, list[Request]] = {}
        for clash in filter(None, (each.to_explain for each in self._consistency.clashes)):
            requests.setdefault(self._engine_of_clash[clash].explainer, []).append(clash)
        for each in verdicts:
            if each.engine and each.to_explain:
                requests.setdefault(each.engine.explainer, []).append(each.to_explain)
        total = sum(len(each.foci) for own in requests.values() for each in own)
        seconds = options.explain_for or default_budget(
            self._seconds(), 0 if options.limit else total
        )
        for_samples, for_all = Allowance.of(seconds * _SHARE_FOR_SAMPLES), Allowance.of(seconds)
        done = 0

        def advance(more: int) -> None:
            nonlocal done
            done += more
            progress("Explaining", done, total)

        advance(0)
        for explainer, own in requests.items():
            self._samples.find(explainer, own, for_samples, advance)
        if Extra.CAUSES in self._scope.extras:
            progress("Grouping by cause", 0, None)
            surveys = survey(verdicts, self._target.memory, for_all)
            self._causes = group_causes(surveys, setup.names, setup.knowledge.program)

    def _so_far(self, why_missing: str = CHANGED, *, with_samples: bool = True) -> Report:
        verdicts = self._verdicts.so_far() if self._verdicts else {}
        consistent = self._consistency.verdict
        may_hide_clash = bool(self._consistency.doubts and not self._consistency.clashes)
        is_in_doubt = consistent is False or self._consistency.doubts

        def finished(result: Result, request: Request | None) -> Result:
            return self._samples.added_to(result, request, why_missing) if with_samples else result

        results = []
        for each in self._constraints:
            verdict = verdicts.get(each.id)
            result = (
                finished(self._blind_spots.added_to(verdict.result), verdict.to_explain)
                if verdict
                else unchecked(each, why_missing)
            )
            results.append(
                replace(result, exact=False) if is_in_doubt and result.succeeded else result
            )
        clashes = (finished(each.result, each.to_explain) for each in self._consistency.clashes)
        own = self._target.constraints
        hints = (
            *inference_hints(results, self._causes, own.inferable),
            *model_individual_hints(verdicts.values(), own.model_individuals, own.names),
        )
        return replace(
            self._report(results),
            warnings=(*hints, *self._warnings),
            limits=self._verdicts.limits.listed() if self._verdicts else (),
            consistent=consistent,
            may_hide_clash=may_hide_clash,
            clashes=tuple(sorted(clashes, key=worst_first)),
            causes=self._causes,
        )

    def _failed(self, reason: str) -> Report:
        return replace(
            self._report([unchecked(each, reason) for each in self._constraints]), error=reason
        )

    def _report(self, results: Sequence[Result]) -> Report:
        target = self._target
        is_void = all(each.status is Status.UNSUPPORTED for each in results)
        return Report(
            tuple(sorted(results, key=worst_first)),
            error="none of the axioms can be checked" if is_void else None,
            warnings=tuple(self._warnings),
            source=self._store.location,
            store=self._dialect,
            duration_seconds=round(self._seconds(), 4),
            skip_unsupported=target.options.skip_unsupported,
            reasoning=target.reasoning.mode.value,
            semantics=target.reasoning.semantics.value,
            strict=target.options.strict,
        )

    def _seconds(self) -> float:
        return time.perf_counter() - self._started


def _store_warnings(store: Store) -> list[str]:
    if isinstance(store, Replicas):
        return [f"a replica was left out: {failure}" for failure in store.left_out]
    return store.warnings if isinstance(store, EmbeddedStore) else []
