"""The thread that runs one target. Its runs never overlap, and no other target waits for them."""

import logging
import threading
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar, cast

from validator.changes.writes import Change
from validator.checking.run import run_on
from validator.checking.scope import Scope
from validator.compiler.constraint import Constraint, Unsupported
from validator.errors import IcvError, StoreUnavailableError
from validator.explain.samples import Sample
from validator.logic.names import Names
from validator.logic.terms import IRI
from validator.monitor.cycle import Outcome, Turn, log_outcome, run_cycle
from validator.monitor.following import Followed, Follower
from validator.monitor.freeing import free_memory
from validator.monitor.ledger.book import Ledger
from validator.monitor.ledger.database import LedgerError
from validator.monitor.ledger.holds import HeldError
from validator.monitor.logs import log
from validator.monitor.schedules import Schedule
from validator.monitor.snapshot import Snapshot
from validator.stores.protocol import Store

_T = TypeVar("_T")
SKIP_REASONS = ("busy", "backoff", "held")
_LONGEST_BACKOFF = 300
_MOST_TURNS_SKIPPED = 7
_WAIT_FOR_STORE = 3
_MANY_VIOLATORS = 50_000


@dataclass(slots=True)
class Counters:
    """The counts of a target's runs, which outlive a reload."""

    runs: int = 0
    failed: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    # Of its changes: their statements, the full runs that they led to, and the drift.
    followed: Counter[str] = field(default_factory=Counter)


class Worker:
    def __init__(
        self,
        snapshot: Snapshot,
        store: Store,
        ledger: Ledger,
        counters: Counters,
        on_change: Callable[[], None],
    ) -> None:
        self.snapshot = snapshot
        self.counters = counters
        # After the first run is in the metrics too, and not only in the snapshot.
        self.is_ready = snapshot.report is not None or snapshot.is_held
        self._target = target = snapshot.target
        self._store = store
        self._ledger = ledger
        self._publishing = threading.Lock()
        self._on_change = on_change
        self.schedules = {
            target.schedule_of(each.id)
            for each in target.constraints.constraints
            if not isinstance(each, Unsupported)
        }
        self._wake = threading.Condition()
        self._due: set[Schedule] = set()
        self._running: set[Schedule] = set()
        self._waiting: list[Future[Outcome]] = []
        self._posted: deque[tuple[Change, Future[Followed]]] = deque()
        self._stopping = False
        self._failures = 0
        self._not_before = 0.0
        self._store_in_use = threading.Lock()
        self.follower = Follower(self, store, ledger, counters.followed)
        self._thread = threading.Thread(target=self._work, name=target.name, daemon=True)

    @property
    def names(self) -> Names:
        return self._target.constraints.names.with_prefixes(self._store.prefixes)

    def start(self) -> None:
        self.run_now()
        self._thread.start()

    def stop(self) -> None:
        """Abandons a run under way, which records nothing unless it had its counts."""
        with self._wake:
            self._stopping = True
            self._wake.notify()
        self._store.close()

    def join(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    def tick(self, schedule: Schedule) -> None:
        """Takes a schedule's turn, or skips it if the last one is not over."""
        with self._wake:
            busy = schedule in self._running | self._due
            if not busy and not self.snapshot.is_held and time.monotonic() >= self._not_before:
                self._due.add(schedule)
                self._wake.notify()
                return
            reason = "held" if self.snapshot.is_held else "busy" if busy else "backoff"
            self.counters.skipped[reason] += 1
        log(
            "run skipped",
            logging.WARNING if reason == "busy" else logging.INFO,
            target=self._target.name,
            reason=reason,
        )

    def run_now(self) -> Future[Outcome]:
        """Promises the outcome of a run of every constraint that starts after this call."""
        future: Future[Outcome] = Future()
        with self._wake:
            if self._stopping:
                future.cancel()
            self._waiting.append(future)
            self._wake.notify()
        return future

    def follow(self, change: Change) -> Future[Followed]:
        """Promises the outcome of checking what a write, which has been made, concerns."""
        future: Future[Followed] = Future()
        with self._wake:
            if self._stopping:
                future.cancel()
            self._posted.append((change, future))
            self._wake.notify()
        return future

    def run_unless_recent(self) -> None:
        """Runs every constraint, unless a run has begun or ended since the last hold did."""
        with self._wake:
            is_covered = self._running or self._waiting
        if not is_covered and (self.snapshot.finished_at or 0) < self.snapshot.held_until:
            self.run_now()

    def explain(self, constraint: Constraint, individual: IRI) -> Sample | None:
        """Asks the store why one individual violates a constraint now. None if it doesn't."""
        if not self._store_in_use.acquire(timeout=_WAIT_FOR_STORE):
            raise StoreUnavailableError("a run is using the store")
        try:
            # Without its waivers, since the question is whether the data is wrong.
            options = replace(self._target.options, ask=False, policies={})
            scope = Scope.of_individuals({constraint.id: [individual]})
            (result,) = run_on(
                replace(self._target, options=options), self._store, scope
            ).constraints
        finally:
            self._store_in_use.release()
        if not result.succeeded:
            raise IcvError(result.reason)
        return next(iter(result.samples), None)

    def _work(self) -> None:
        self._following(self.follower.resume)
        while not self._stopping:
            with self._wake:
                self._wake.wait_for(
                    lambda: self._due or self._waiting or self._posted or self._stopping,
                    self.follower.seconds_to_wait(),
                )
                waiting, self._waiting = self._waiting, []
                self._running, self._due = (set(self.schedules) if waiting else self._due), set()
            if (waiting or self._running) and not self._stopping:
                _keep(waiting, partial(self._run_in_full, everything=bool(waiting)))
            self._follow_posted()
            self._following(self.follower.advance)
            for future in waiting:
                future.cancel()
        with self._wake:
            for future in self._waiting:
                future.cancel()
            for _, posted in self._posted:
                posted.cancel()
        if self.follower.feed:
            self.follower.feed.close()

    def _run_in_full(self, *, everything: bool) -> Outcome | None:
        before, follower = self.snapshot, self.follower
        due = [
            e
            for e in before.standings
            if everything or self._target.schedule_of(e) in self._running
        ]
        everything = everything or self._running == self.schedules
        try:
            position = follower.before_full_run() if everything else None
            outcome = self.take_turn(Turn(Scope.of_constraints(due), position))
        finally:
            with self._wake:
                self._running = set()
        if outcome:
            self._following(
                partial(follower.after_full_run, outcome, before, of_everything=everything)
            )
            self._follow_posted()
            self._following(follower.settle_drift)
        return outcome

    def _follow_posted(self) -> None:
        for _ in range(len(self._posted)):
            change, future = self._posted.popleft()
            self._following(partial(_keep, [future], partial(self.follower.take_posted, change)))
            future.cancel()

    def _following(self, step: Callable[[], None]) -> None:
        """Takes a step between full runs. Whatever goes wrong must not end the target's thread."""
        try:
            if not self._stopping:
                step()
        except HeldError:
            pass
        except Exception:
            if not self._stopping:
                logging.getLogger("owl-icv").exception("internal error")
                self.follower.start_over()

    def take_turn(self, turn: Turn) -> Outcome | None:
        """Runs, records and publishes. Only the worker's own thread may call it."""
        before = self.snapshot
        with self._store_in_use:
            outcome = run_cycle(before, turn, self._store, self._ledger, self._publish)
        has_failed = not any(result.succeeded for result in outcome.report.constraints)
        if self._stopping and (has_failed or not turn.is_full):
            return None
        if turn.is_full:
            self._note_health(failed=has_failed)
        if turn.is_full or turn.scope.chosen:
            self._publish(outcome.snapshot)
        self.is_ready |= turn.is_full
        log_outcome(outcome, before)
        listed = sum(each.violations or 0 for each in outcome.report.constraints if turn.is_full)
        if listed + sum(outcome.resolved.values()) >= _MANY_VIOLATORS:
            free_memory()
        return replace(outcome, snapshot=self.snapshot)

    def refresh(self) -> None:
        """Publishes what an operator has changed in the ledger."""
        self._publish(None)

    def _publish(self, snapshot: Snapshot | None) -> None:
        with self._publishing:
            name, snapshot = self._target.name, snapshot or self.snapshot
            snapshot = replace(snapshot, held_until=self.snapshot.held_until)
            # A ledger that can't be read has failed the run already.
            with suppress(LedgerError):
                snapshot = snapshot.with_tallies(self._ledger.records.tallies(name))
                snapshot = replace(snapshot, held_until=self._ledger.holds.held_until(name))
            self.snapshot = snapshot
        self._on_change()

    def _note_health(self, *, failed: bool) -> None:
        self.counters.runs += 1
        self.counters.failed += failed
        self._failures = self._failures + 1 if failed else 0
        turns = min(2 ** max(min(self._failures, 8) - 1, 0) - 1, _MOST_TURNS_SKIPPED)
        turn = min((schedule.longest_gap() for schedule in self.schedules), default=0)
        self._not_before = time.monotonic() + min(turns * turn, _LONGEST_BACKOFF)


def _keep(promises: Sequence[Future[_T]], work: Callable[[], _T | None]) -> None:
    """Gives each promise the work's result. It leaves them open if the work was stopped."""
    try:
        result = work()
    except HeldError as error:
        for each in promises:
            each.set_exception(error)
    else:
        for each in promises if result else ():
            each.set_result(cast(_T, result))
