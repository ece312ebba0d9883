"""What happened to a target, in order: for the API, the page and notifications."""

import json
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache
from typing import NamedTuple

from validator.monitor.ledger.database import Database

_LAST_ID = 2**63 - 1
_EXAMPLES = 5
_RUNS_KEPT = 128


class EventType(StrEnum):
    NEW = "new"
    FIXED = "fixed"
    GONE = "gone"
    RETURNED = "returned"
    ACKNOWLEDGED = "acknowledged"
    SHRUNK = "shrunk"
    RECOVERED = "recovered"
    CONSTRAINT_ADDED = "constraint-added"
    CONSTRAINT_CHANGED = "constraint-changed"
    CONSTRAINT_REMOVED = "constraint-removed"


class Event(NamedTuple):
    id: int
    time: float
    type: str
    constraint: str
    # None for an event about the constraint as a whole.
    focus: str | None
    message: str
    # What a new violator has in common with others, such as "a missing value of name".
    cause: str | None


@dataclass(frozen=True, slots=True)
class Group:
    """The events of one run, or one action, that have the same type and cause."""

    time: float
    type: str
    cause: str | None
    count: int
    individuals: int
    constraints: tuple[str, ...]
    examples: tuple[Event, ...]


_COLUMNS = "id, time, type, constraint_id, focus, message, cause"


def add_event(
    db: sqlite3.Connection, target: str, now: float, kind: EventType, constraint: str, message: str
) -> None:
    """Adds an event that is about no one individual."""
    db.execute(
        "INSERT INTO events (target, time, type, constraint_id, message) VALUES (?, ?, ?, ?, ?)",
        (target, now, kind, constraint, message),
    )


def last_event(db: sqlite3.Connection) -> int:
    """Gives the highest id that was ever used."""
    row = db.execute("SELECT seq FROM sqlite_sequence WHERE name = 'events'").fetchone()
    return int(row[0]) if row else 0


class Events:
    def __init__(self, database: Database) -> None:
        self._database = database
        # For a target whose newest events are still being explained, the last id before them.
        self._shown_through: dict[str, int] = {}
        # A run's events never change once shown, and every open page asks for them again and again.
        self._run_ending_at = lru_cache(_RUNS_KEPT)(self._sum_up_run)

    def withhold(self, db: sqlite3.Connection, target: str) -> None:
        """Hides the target's later events until the run ends, so that nobody reads a short message."""
        self._shown_through.setdefault(target, last_event(db))

    def is_withholding(self, target: str) -> bool:
        return target in self._shown_through

    @contextmanager
    def during_a_run(self, target: str) -> Iterator[None]:
        try:
            yield
        finally:
            self._shown_through.pop(target, None)

    def after(
        self, target: str, last_seen: int, limit: int, types: Collection[str] = tuple(EventType)
    ) -> list[Event]:
        """Lists the next events, oldest first."""
        with self._selecting(target, last_seen, types) as (db, rest, arguments):
            rows = db.execute(f"SELECT {_COLUMNS} {rest} ORDER BY id LIMIT ?", (*arguments, limit))
            return [Event(*row) for row in rows]

    def count_after(self, target: str, last_seen: int, types: Collection[str]) -> int:
        with self._selecting(target, last_seen, types) as (db, rest, arguments):
            return int(db.execute(f"SELECT count(*) {rest}", arguments).fetchone()[0])

    def groups_after(
        self, target: str, last_seen: int, types: Collection[str]
    ) -> tuple[list[Group], int]:
        """Sums up all later events, oldest first. Also gives the id of the last."""
        with self._selecting(target, last_seen, types) as (db, rest, arguments):
            (last,) = db.execute(f"SELECT max(id) {rest}", arguments).fetchone()
            return _groups(db, rest, arguments), last or last_seen

    def latest_groups(
        self, target: str, runs: int, before: int | None = None
    ) -> tuple[list[Group], int | None]:
        """Sums up the events of the latest runs, newest first.

        Also gives the `before` of the next page, if there is one.
        """
        found: list[Group] = []
        first = before
        for _ in range(runs):
            if not (last := self._last_before(target, first)):
                return found, None
            first, groups = self._run_ending_at(target, last)
            found += groups
        return found, first if self._last_before(target, first) else None

    def of_run(
        self, target: str, anchor: int, cause: str | None, limit: int, offset: int
    ) -> tuple[int, list[Event]]:
        """Counts the events with the time and the type of this one, and lists a page of them.

        `cause` is that of a group, or its constraint if it has none.
        """
        with self._selecting(target, 0, tuple(EventType)) as (db, rest, arguments):
            rest += (
                " AND (time, type) = (SELECT time, type FROM events WHERE id = ?)"
                " AND ifnull(? = ifnull(cause, constraint_id), 1)"
            )
            arguments += (anchor, cause)
            (count,) = db.execute(f"SELECT count(*) {rest}", arguments).fetchone()
            query = f"SELECT {_COLUMNS} {rest} ORDER BY id LIMIT ? OFFSET ?"
            return count, [Event(*row) for row in db.execute(query, (*arguments, limit, offset))]

    def about(self, target: str, names: Collection[str], limit: int) -> list[Event]:
        """Lists the latest events of the individual that has these names, newest first."""
        with self._selecting(target, 0, tuple(EventType)) as (db, rest, arguments):
            rows = db.execute(
                f"SELECT {_COLUMNS} {rest} AND focus IN (SELECT value FROM json_each(?)) "
                "ORDER BY id DESC LIMIT ?",
                (*arguments, json.dumps(list(names)), limit),
            )
            return [Event(*row) for row in rows]

    def _last_before(self, target: str, before: int | None) -> int | None:
        with self._selecting(target, 0, tuple(EventType), before) as (db, rest, arguments):
            row = db.execute(f"SELECT id {rest} ORDER BY id DESC LIMIT 1", arguments).fetchone()
            return int(row[0]) if row else None

    def _sum_up_run(self, target: str, last: int) -> tuple[int, list[Group]]:
        """Gives the id at which the run of this event begins, and its groups up to this one."""
        with self._database.transaction() as db:
            earlier = db.execute(
                "SELECT id FROM events WHERE target = :target AND id < :last "
                "AND time != (SELECT time FROM events WHERE id = :last) ORDER BY id DESC LIMIT 1",
                {"target": target, "last": last},
            ).fetchone()
            after = earlier[0] if earlier else 0
            rest = "FROM events WHERE target = ? AND id > ? AND id <= ?"
            return after + 1, _groups(db, rest, (target, after, last))

    @contextmanager
    def _selecting(
        self, target: str, last_seen: int, types: Collection[str], before: int | None = None
    ) -> Iterator[tuple[sqlite3.Connection, str, tuple[object, ...]]]:
        """Gives a transaction, and the end of a query for some events with its arguments."""
        rest = (
            "FROM events WHERE target = ? AND id > ? AND id <= ? "
            "AND type IN (SELECT value FROM json_each(?))"
        )
        with self._database.transaction() as db:
            # This read fixes what the transaction sees, before the bound is looked up.
            last_event(db)
            through = min(self._shown_through.get(target, _LAST_ID), (before or _LAST_ID) - 1)
            yield db, rest, (target, last_seen, through, json.dumps(list(types)))


def _groups(db: sqlite3.Connection, rest: str, arguments: tuple[object, ...]) -> list[Group]:
    key = "ifnull(cause, constraint_id)"
    query = (
        f"SELECT time, type, cause, {key}, count(*), count(DISTINCT focus), "
        f"json_group_array(DISTINCT constraint_id), min(id), max(id) {rest} "
        f"GROUP BY time, type, {key} ORDER BY min(id)"
    )
    groups = []
    for time, kind, cause, value, count, individuals, ids, first, last in db.execute(
        query, arguments
    ):
        rows = db.execute(
            f"SELECT {_COLUMNS} FROM events WHERE id BETWEEN ? AND ? AND time = ? AND type = ? "
            f"AND {key} = ? ORDER BY id LIMIT ?",
            (first, last, time, kind, value, _EXAMPLES),
        )
        examples = tuple(Event(*row) for row in rows)
        constraints = tuple(sorted(json.loads(ids)))
        groups.append(Group(time, kind, cause, count, individuals, constraints, examples))
    return groups
