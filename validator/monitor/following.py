"""Keeping a target's results up to date between its full runs, by checking only what changes."""

import logging
import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from validator.changes.changes_query import ChangesQuery
from validator.changes.feeds import BATCH, Feed
from validator.changes.patch_log import PatchLog
from validator.changes.watch import Concern, Watch
from validator.changes.writes import Change
from validator.checking.results import Status
from validator.checking.scope import NO_EXTRAS, Scope
from validator.errors import IcvError
from validator.logic.terms import IRI, term_text
from validator.monitor.cycle import Outcome, Turn
from validator.monitor.drift import Suspects
from validator.monitor.ledger.book import Ledger
from validator.monitor.ledger.holds import HeldError
from validator.monitor.logs import log
from validator.monitor.recounting import Recounts
from validator.monitor.snapshot import Snapshot, Standing
from validator.stores.protocol import Store

# Following this many statements takes about a second.
_STATEMENTS_IN_A_SECOND, _MOST_FOLLOWED = 3_000, 1_000_000
# A constraint is run in full if a change concerns over this many, and this share of its population.
_ALWAYS_IN_SCOPE, _LARGEST_SHARE = 200, 1 / 4
_FIRST_RETRY, _LONGEST_RETRY_OF_A_STORE, _LONGEST_RETRY = 0.5, 4, 300
_LONGEST_CATCHING_UP = 10


class Runner(Protocol):
    """The worker, on whose thread all of this happens."""

    snapshot: Snapshot

    def take_turn(self, turn: Turn) -> Outcome | None:
        """Runs and records. None if the worker was stopped."""


@dataclass(frozen=True, slots=True)
class Followed:
    """The outcome of a change, and for each constraint the individuals that it concerned."""

    outcome: Outcome
    concerned: Mapping[str, list[str]]


class Follower:
    def __init__(self, runner: Runner, store: Store, ledger: Ledger, counts: Counter[str]) -> None:
        self._runner, self._store, self._ledger, self._counts = runner, store, ledger, counts
        self._target = target = runner.snapshot.target
        self.feed: Feed | None = PatchLog(target.changes) if target.changes else None
        if target.changes_query:
            self.feed = ChangesQuery(target.changes_query, target.source, store)
        # Why the feed can't be read, if it can't.
        self.trouble: str | None = None
        self._is_in_use = bool(self.feed)
        self._watch: Watch | None = None
        self._recounts = Recounts(target.options.shrinking)
        self._suspects = Suspects()
        # When the last good full run began. None if the results may lack a change since.
        self._whole_at: float | None = None
        self._retry_at: float | None = None
        self._retry_pause = _FIRST_RETRY
        self._poll_at = 0.0

    def seconds_to_wait(self) -> float | None:
        """Says how soon `advance` has work. None if it has none in sight."""
        polling = self._poll_at if self.feed else None
        moments = [e for e in (polling, self._retry_at, self._recounts.due_at) if e is not None]
        if moments and self._runner.snapshot.is_held:
            return _FIRST_RETRY
        return max(min(moments) - time.monotonic(), 0) if moments else None

    def resume(self) -> None:
        """Checks what was written while the daemon was down, since a full run may take long."""
        position = self._ledger.positions.of(self._target.name) if self.feed else None
        try:
            if self.feed and position and self.feed.resume(position):
                self._catch_up(may_run_in_full=False)
        except IcvError as error:
            self._note_trouble(str(error))

    def start_over(self) -> None:
        """Has everything run again soon, since a change may have been left unchecked."""
        self._whole_at = self._watch = None
        self._retry_pause = min(2 * self._retry_pause, _LONGEST_RETRY)
        self._retry_at = self._poll_at = time.monotonic() + self._retry_pause
        self._recounts.forget(self._standings)

    def before_full_run(self) -> str | None:
        """Skips what a run of everything makes needless. Gives the position to record with it."""
        if self._whole_at and self._whole_at > self._runner.snapshot.held_until:
            return None
        self._whole_at = None
        try:
            return self.feed.skip() if self.feed else None
        except IcvError as error:
            self._note_trouble(str(error))
            return None

    def after_full_run(self, outcome: Outcome, before: Snapshot, *, of_everything: bool) -> None:
        """Notes what it found. `settle_drift` must follow, once waiting changes are checked."""
        if self._is_in_use and self._whole_at:
            self._suspects = Suspects.found_by(outcome, before, self._ledger)
        if of_everything:
            self._whole_at = time.time() - outcome.report.duration_seconds
        # The ontology in the store may have changed without a word in the feed.
        self._watch = None
        self._after_any_run(outcome)

    def settle_drift(self) -> None:
        """Counts what the full run found, and no change accounts for."""
        if self._suspects:
            self._catch_up(may_run_in_full=True)
        suspects, self._suspects = self._suspects, Suspects()
        if suspects and not self.trouble:
            self._counts["drift"] += len(suspects)
            log("drift", logging.WARNING, target=self._target.name, **suspects.in_words())

    def advance(self) -> None:
        """Does the next piece of work that is due."""
        now, snapshot = time.monotonic(), self._runner.snapshot
        if snapshot.is_held:
            return
        if self._retry_at is not None and now >= self._retry_at:
            self._retry_at = None
            self._retry()
        elif snapshot.store_is_up is False:
            self._poll_at = now + _FIRST_RETRY
            self._recounts.forget(snapshot.standings)
        elif self._recounts.due_at is not None and now >= self._recounts.due_at:
            self.take(Change())
        elif self.feed and now >= self._poll_at:
            is_idle = not self._take_a_batch(hurry=False, may_run_in_full=True)
            self._poll_at = time.monotonic() + (self.feed.pause if is_idle else 0)

    def take_posted(self, change: Change) -> Followed | None:
        self._is_in_use = True
        if self._runner.snapshot.is_held:
            raise HeldError(f"{self._target.name} is held for a load, so nothing was recorded")
        if self._failing():
            self._retry()
        return self.take(change)

    def take(
        self, change: Change, position: str | None = None, *, may_run_in_full: bool = True
    ) -> Followed | None:
        """Checks what a change concerns, and records the position with the results."""
        self._counts["statements"] += len(change.statements) + len(change.subjects)
        try:
            concern = self._concern_of(change)
            scope = None if concern.everything else self._scope_of(concern)
        except IcvError as error:
            concern, scope = Concern(f"whom it concerns could not be told: {error}"), None
        if scope is None or not self._watch:
            self._suspects = Suspects()
            outcome = self._in_full(concern.everything, position) if may_run_in_full else None
            return Followed(outcome, {}) if outcome else None
        self._suspects.excuse(scope)
        outcome = self._runner.take_turn(Turn(scope, position, self._watch))
        if outcome:
            self._after_any_run(outcome)
        named = {name: [*map(term_text, own or ())] for name, own in concern.individuals.items()}
        return Followed(outcome, named) if outcome else None

    def _concern_of(self, change: Change) -> Concern:
        snapshot = self._runner.snapshot
        if change.gap:
            return Concern(change.gap)
        # Files are read again as a whole, and what was inferred with them.
        if not self._watch or self._target.source.data:
            self._watch = Watch(self._target, self._store)
        clashes = snapshot.report.clashes if snapshot.report else ()
        with_blanks = self._ledger.records.with_blank_violators(self._target.name)
        return self._watch.concern(change, with_blanks, {each.id for each in clashes})

    def _scope_of(self, concern: Concern) -> Scope:
        assert self._watch
        standings = self._runner.snapshot.standings
        chosen = {
            name: _worth_listing(standings[name], individuals)
            for name, individuals in concern.individuals.items()
            if name in standings and _is_followed(standings[name])
        }
        moving = {name: own for name, own in concern.movers.items() if name in chosen}
        self._recounts.note({name: len(own) if own else None for name, own in moving.items()})
        self._recounts.forget(name for name, each in chosen.items() if each is None)
        tallies = {name: e.tally for name, e in standings.items() if e.tally and _is_followed(e)}
        counted = self._recounts.count(self._watch, tallies)
        chosen = dict.fromkeys(counted, ()) | chosen
        known = {name: tallies[name].population for name in chosen if name in tallies}
        listed = (name for name, individuals in chosen.items() if individuals is not None)
        movers = {name: own for name in listed if (own := moving.get(name, ())) is not None}
        return Scope(chosen, NO_EXTRAS, known | counted, movers)

    def _in_full(self, reason: str | None, position: str | None) -> Outcome | None:
        log("checking everything", target=self._target.name, reason=reason)
        self._counts["full runs"] += 1
        self._watch, started = None, time.time()
        outcome = self._runner.take_turn(Turn(Scope.of_constraints(self._standings), position))
        if outcome:
            self._whole_at = started
            self._after_any_run(outcome)
        return outcome

    def _retry(self) -> None:
        """Runs the constraints that failed. They have missed the changes since."""
        failing = self._failing()
        if self._runner.snapshot.store_is_up is False or not self._whole_at:
            self._whole_at = None
            self._in_full("the last run failed", self.before_full_run())
        elif failing and (
            outcome := self._runner.take_turn(Turn(Scope(dict.fromkeys(failing), NO_EXTRAS)))
        ):
            self._after_any_run(outcome)

    def _after_any_run(self, outcome: Outcome) -> None:
        if outcome.is_full:
            self._recounts.forget(outcome.new)
        if outcome.report.error:
            self._whole_at = self._watch = None
        if not (self._is_in_use and self._failing()):
            self._retry_at, self._retry_pause = None, _FIRST_RETRY
        elif self._retry_at is None:
            cost = sum(e.duration_seconds for e in outcome.report.constraints if not e.succeeded)
            self._retry_at = time.monotonic() + max(self._retry_pause, 3 * cost)
            is_down = self._runner.snapshot.store_is_up is False
            self._retry_pause = min(
                2 * self._retry_pause, _LONGEST_RETRY_OF_A_STORE if is_down else _LONGEST_RETRY
            )

    @property
    def _standings(self) -> Mapping[str, Standing]:
        return self._runner.snapshot.standings

    def _failing(self) -> list[str]:
        standings = self._standings.items()
        return [name for name, e in standings if e.attempt and e.attempt.status is Status.ERROR]

    def _catch_up(self, *, may_run_in_full: bool) -> None:
        end, hurry = time.monotonic() + _LONGEST_CATCHING_UP, True
        while self._take_a_batch(hurry=hurry, may_run_in_full=may_run_in_full):
            hurry = False
            if time.monotonic() > end:
                self._suspects = Suspects()
            if time.monotonic() > end or (may_run_in_full and not self._suspects):
                return

    def _take_a_batch(self, *, hurry: bool, may_run_in_full: bool) -> bool:
        """Says whether there was one, and it was recorded."""
        report = self._runner.snapshot.report
        affordable = int((report.duration_seconds if report else 0) * _STATEMENTS_IN_A_SECOND)
        try:
            batch = self.feed and self.feed.poll(
                min(max(affordable, BATCH), _MOST_FOLLOWED), hurry=hurry
            )
        except IcvError as error:
            self._note_trouble(str(error))
            return False
        self._note_trouble(None)
        if not batch:
            return False
        changes = iter(batch.changes)
        change: Change | None = next(changes, Change())
        while change:
            following = next(changes, None)
            position = None if following else batch.position
            followed = self.take(change, position, may_run_in_full=may_run_in_full)
            if not followed or followed.outcome.is_full:
                return bool(followed)
            change = following
        return True

    def _note_trouble(self, trouble: str | None) -> None:
        if trouble and trouble != self.trouble:
            log("the feed failed", logging.ERROR, target=self._target.name, reason=trouble)
        elif self.trouble and not trouble:
            log("the feed is back", target=self._target.name)
        self.trouble = trouble


def _is_followed(standing: Standing) -> bool:
    """Says no for one that has failed, or has had no run. Only a run in full can help it."""
    return standing.is_healthy if standing.attempt else bool(standing.tally)


def _worth_listing(
    standing: Standing, individuals: tuple[IRI, ...] | None
) -> tuple[IRI, ...] | None:
    tally = standing.tally
    if not (tally and tally.tracked and individuals is not None):
        return None
    most = max(_ALWAYS_IN_SCOPE, tally.population * _LARGEST_SHARE)
    return individuals if len(individuals) <= most else None
