"""Writing a run to the ledger, whole or not at all."""

import sqlite3
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple, replace
from itertools import islice

from validator.checking.census import Census
from validator.checking.matching import Entry, compare
from validator.checking.presence import Presence
from validator.checking.results import Result
from validator.checking.scope import EVERYTHING, Scope
from validator.checking.shrinking import Shrinking
from validator.checking.tracking import Observed, first_few
from validator.compiler.constraint import Constraint, population_key
from validator.explain.samples import Sample, is_waiting
from validator.logic.english import counted
from validator.logic.terms import IRI, focus_term, focus_text, term_text
from validator.monitor.ledger import violators as rows
from validator.monitor.ledger.comparing import compare_rows
from validator.monitor.ledger.database import Database
from validator.monitor.ledger.events import Events, EventType, add_event, last_event
from validator.monitor.ledger.holds import require_no_hold
from validator.monitor.ledger.populations import (
    expected_population,
    forerunner,
    inherit_peaks,
    note_population,
)
from validator.monitor.ledger.positions import write_position
from validator.monitor.ledger.records import TALLY_COLUMNS, Tally, read_tallies
from validator.monitor.ledger.violators import Observation, Writer

# In one run, of all its constraints. The rest get their messages from later runs.
MOST_NEW_EXPLAINED, MOST_OLD_EXPLAINED = 20_000, 1_000
# Each constraint has at least this many, whatever the others took.
_ALWAYS_EXPLAINED = 10
_ASKED_TOGETHER = 2_000
# A population that moves while the violations stand still is written to the history this often.
_POPULATION_PERIOD = 3600


class Recording:
    """Collects what changed as one run goes, and writes nothing until `commit`.

    With a scope of some individuals, it changes only theirs, and keeps the population unless the
    scope gives it.
    """

    def __init__(
        self,
        database: Database,
        events: Events,
        target: str,
        *,
        most: int,
        shrinking: Shrinking,
        scope: Scope = EVERYTHING,
    ) -> None:
        self.most = most
        self._database, self._events, self._target = database, events, target
        self._shrinking, self._scope = shrinking, scope
        self._started = time.time()
        self._observations: dict[str, Observation] = {}
        self._room = {"new": MOST_NEW_EXPLAINED, "old": MOST_OLD_EXPLAINED}
        self._sharing_room = threading.Lock()
        # For each constraint, those to be explained that began to violate in this run.
        self.newcomers: dict[str, set[str]] = {}
        self.first_event = 0
        with database.transaction() as db:
            require_no_hold(db, target, self._started)
            self._before = read_tallies(db, target)

    def require_no_hold(self) -> None:
        with self._database.transaction() as db:
            require_no_hold(db, self._target, self._started)

    def shrunk_from(self, constraint: Constraint, population: int) -> int | None:
        previous = self._forerunner(self._before, constraint)
        if not previous:
            return None
        if not self._shrinking.has_shrunk(population, max(previous.expected, previous.population)):
            return None
        with self._database.transaction() as db:
            expected = expected_population(db, previous, population, time.time(), self._shrinking)
        return expected if self._shrinking.has_shrunk(population, expected) else None

    def _forerunner(self, tallies: dict[str, Tally], constraint: Constraint) -> Tally | None:
        return forerunner(tallies, constraint, self._started - self._shrinking.remember)

    def _individuals(self, constraint: Constraint) -> list[str] | None:
        chosen = self._scope.individuals_of(constraint.id)
        return None if chosen is None else [*map(term_text, chosen)]

    def observe(
        self, constraint: Constraint, census: Census, waived: Sequence[IRI], presence: Presence
    ) -> Observed:
        previous = _unless_changed(self._before.get(constraint.id), constraint)
        count, exempt = len(census.members), [*map(term_text, waived)]
        if not previous:
            seen, waiting = Observation(compare((), census, exempt), census.traits), []
        else:
            with self._database.transaction() as db:
                entries = rows.open_entries(db, previous.number, self._individuals(constraint))
                seen = Observation(compare_rows(entries, census, exempt), census.traits)
                if previous.tracked:
                    self._follow(db, constraint, previous, seen, presence)
                ended = rows.numbered_entries(db, seen.changes.resolved[:_ASKED_TOGETHER])
                if (ended or count < previous.violations) and self._individuals(constraint) is None:
                    presence.require_steady(count, previous.violations, ended)
                seen.fixed += [] if previous.tracked else seen.changes.resolved
                most = MOST_OLD_EXPLAINED if self._individuals(constraint) is None else 0
                waiting = rows.unexplained_names(db, previous.number, most)
            resolved = {each.name for each in ended}
            waiting = [each for each in waiting if each not in resolved] if count else []
        began, seen.changes.began = seen.changes.began, set()
        seen.keep_names(began)
        self._observations[constraint.id] = seen
        first = (
            first_few(began, self._take("new" if previous else "old", len(began))) if began else []
        )
        self.newcomers[constraint.id] = {*map(focus_text, first)}
        later = waiting[: self._take("old", len(waiting), least=0)]
        return Observed([*first, *map(focus_term, later)])

    def _take(self, pool: str, wanted: int, least: int = _ALWAYS_EXPLAINED) -> int:
        """Says how many may be explained, and takes them from what the run has left."""
        with self._sharing_room:
            granted = min(wanted, max(self._room[pool], least))
            self._room[pool] -= granted
        return granted

    def _follow(
        self,
        db: sqlite3.Connection,
        constraint: Constraint,
        previous: Tally,
        seen: Observation,
        presence: Presence,
    ) -> None:
        """Tells the fixed from the gone, and the new from those that have returned."""
        changes = seen.changes
        names, since = self._individuals(constraint), self._started - self._shrinking.remember
        is_counted = names is None or constraint.id in self._scope.populations
        is_shrunk = is_counted and self.shrunk_from(constraint, presence.population) is not None
        for entries in _in_batches(db, changes.resolved):
            gone = presence.gone(entries, is_shrunk=is_shrunk)
            seen.gone += gone
            seen.fixed += {each.number for each in entries}.difference(gone)
        has_grown = presence.population > previous.population
        if not (changes.began or has_grown or presence.population):
            return
        absent = rows.gone_entries(db, previous.number, since, names)
        if not (changes.began or has_grown or names):
            absent = islice(absent, _ASKED_TOGETHER)
        back = compare_rows(
            absent, Census(changes.began, dict(seen.traits)), (), same=seen.returned
        )
        seen.returned += [number for number, _ in back.renamed]
        changes.renamed += back.renamed
        changes.split += back.split
        for entries in () if is_shrunk else _in_batches(db, back.resolved):
            present = presence.back(entries)
            # One that came back after the violators were listed may not be fixed at all.
            presence.require_steady(0, 0, rows.numbered_entries(db, present))
            seen.back_and_fixed += present

    def commit(
        self, checked: Iterable[tuple[Constraint, Result]], position: str | None = None
    ) -> dict[str, Tally]:
        """Writes the constraints that were counted, and the feed's position. Others stay as they are.

        Raises `HeldError` if there has been a hold since the run began.
        """
        with self._database.transaction(writing=True) as db:
            require_no_hold(db, self._target, self._started)
            stored, now = read_tallies(db, self._target), time.time()
            self.first_event = last_event(db) + 1
            if any(self.newcomers.values()):
                self._events.withhold(db, self._target)
            for constraint, result in checked:
                self._write(db, constraint, result, stored, now)
            if position:
                write_position(db, self._target, position)
            return read_tallies(db, self._target)

    def add_messages(
        self, results: Iterable[Result], cause_of: Callable[[Sample], str | None]
    ) -> None:
        """Gives violators and their events their messages, which come later than the counts."""
        samples = {
            (result.id, each.focus): each
            for result in results
            for each in result.samples
            if result.id in self._observations and not is_waiting(each)
        }
        if not samples:
            return
        with self._database.transaction(writing=True) as db:
            tallies = read_tallies(db, self._target)
            db.executemany(
                "UPDATE violators INDEXED BY violators_by_name SET message = ?, label = ? "
                "WHERE name = ? AND owner = ? AND resolved IS NULL",
                (
                    (e.message, e.label, e.focus, tallies[name].number)
                    for (name, _), e in samples.items()
                ),
            )
            events = db.execute(
                "SELECT id, constraint_id, focus FROM events WHERE target = ? AND id >= ? AND type = ?",
                (self._target, self.first_event, EventType.NEW),
            )
            explained = [(n, each) for n, *key in events if (each := samples.get(tuple(key)))]
            db.executemany(
                "UPDATE events SET message = ?, cause = ? WHERE id = ?",
                ((each.message, cause_of(each), number) for number, each in explained),
            )

    def _write(
        self,
        db: sqlite3.Connection,
        constraint: Constraint,
        result: Result,
        tallies: dict[str, Tally],
        now: float,
    ) -> None:
        assert result.violations is not None
        stored, earlier = tallies.get(constraint.id), self._forerunner(tallies, constraint)
        previous, seen = _unless_changed(stored, constraint), self._observations.get(constraint.id)
        by_name = seen if previous and previous.tracked else None
        violations, population = result.violations, result.population
        is_partial = self._individuals(constraint) is not None
        if is_partial:
            if not (previous and by_name):
                return
            violations = previous.violations + by_name.growth
            population = max(previous.population if population is None else population, violations)
        assert population is not None
        new = resolved = 0
        if by_name:
            new, resolved = by_name.began, len(by_name.changes.resolved)
        elif previous:
            new, resolved = (
                max(violations - previous.violations, 0),
                max(previous.violations - violations, 0),
            )
        expected = expected_population(db, earlier, population, now, self._shrinking)
        last = stored or Tally.of_none(_next_number(db))
        tally = replace(
            last if previous else replace(last, newest_open=None, acknowledged=0, unacknowledged=0),
            fingerprint=constraint.fingerprint,
            checked=now,
            violations=violations,
            population=population,
            tracked=seen is not None,
            new_total=last.new_total + new,
            resolved_total=last.resolved_total + resolved,
            returned_total=last.returned_total + (len(by_name.returned) if by_name else 0),
            last_new=now if new else last.last_new,
            expected=expected,
            population_key=population_key(constraint),
            shrunk=self._shrinking.has_shrunk(population, expected),
        )
        if previous and not by_name:
            tally = self._by_count(db, constraint, tally, new, now)
        self._save(db, constraint.id, tally)
        if stored and not previous:
            db.execute(
                "DELETE FROM violators WHERE owner = ? AND (resolved IS NULL OR gone)",
                (tally.number,),
            )
        if not previous:
            inherit_peaks(db, tally.number, earlier)
        if seen and seen.has_changes:
            writer = Writer(db, self._target, constraint.id, constraint.words, tally.number, now)
            # Those that were new while they were too many to list have no events, and stay new.
            are_new = bool(by_name or tally.unacknowledged)
            writer.write(seen, are_new=are_new, with_events=bool(by_name))
            if are_new:
                rows.recount(db, tally.number)
        note_population(db, tally, self._shrinking)
        if tally.shrunk != last.shrunk:
            kind = EventType.SHRUNK if tally.shrunk else EventType.RECOVERED
            words = _population_words(tally, constraint, is_comparable=bool(earlier))
            add_event(db, self._target, now, kind, constraint.id, words)
        _write_history(db, tally, new, resolved, always=not previous)

    def _by_count(
        self, db: sqlite3.Connection, constraint: Constraint, tally: Tally, new: int, now: float
    ) -> Tally:
        """Follows what is new by the count alone, since the violators are too many to list."""
        if new:
            message = (
                f"{counted(new, 'more individual')} violate {constraint.words}, too many to name"
            )
            add_event(db, self._target, now, EventType.NEW, constraint.id, message)
        unacknowledged = min(tally.unacknowledged + new, tally.violations)
        newest = now if new else tally.newest_open
        return replace(
            tally, unacknowledged=unacknowledged, newest_open=newest if unacknowledged else None
        )

    def _save(self, db: sqlite3.Connection, constraint_id: str, tally: Tally) -> None:
        updates = ", ".join(f"{column} = excluded.{column}" for column in TALLY_COLUMNS[1:])
        db.execute(
            f"INSERT INTO constraints (target, id, {', '.join(TALLY_COLUMNS)}) "
            f"VALUES (?, ?{', ?' * len(TALLY_COLUMNS)}) ON CONFLICT (number) DO UPDATE SET {updates}",
            (self._target, constraint_id, *astuple(tally)),
        )


def _unless_changed(tally: Tally | None, constraint: Constraint) -> Tally | None:
    """Gives the last run of the constraint, unless its axiom has changed since."""
    return tally if tally and tally.fingerprint == constraint.fingerprint else None


def _in_batches(db: sqlite3.Connection, numbers: Sequence[int]) -> Iterator[list[Entry]]:
    for start in range(0, len(numbers), _ASKED_TOGETHER):
        yield rows.numbered_entries(db, numbers[start : start + _ASKED_TOGETHER])


def _next_number(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT ifnull(max(number), 0) + 1 FROM constraints").fetchone()[0])


def _population_words(tally: Tally, constraint: Constraint, *, is_comparable: bool) -> str:
    applies = f"{constraint.words} applies to {counted(tally.population, 'individual')}"
    if tally.shrunk:
        return f"{applies}, down from {tally.expected:,}. Data may have been lost."
    return f"{applies} again" if is_comparable else f"{applies}, which are others than before"


def _write_history(
    db: sqlite3.Connection, tally: Tally, new: int, resolved: int, *, always: bool
) -> None:
    """Writes a point only if something changed, so that a quiet store doesn't fill the disk."""
    query = "SELECT time, violations, population FROM history WHERE owner = ? ORDER BY time DESC LIMIT 1"
    last = db.execute(query, (tally.number,)).fetchone()
    if last and not (always or new or resolved) and last[1] == tally.violations:
        moved = abs(last[2] - tally.population)
        is_recent = tally.checked - last[0] < _POPULATION_PERIOD
        if not moved or (is_recent and moved * 20 < last[2]):
            return
    point = (tally.number, tally.checked, tally.violations, tally.population, new, resolved)
    db.execute("INSERT INTO history VALUES (?, ?, ?, ?, ?, ?)", point)
