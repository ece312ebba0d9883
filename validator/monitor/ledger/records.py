"""Reading the ledger, and forgetting what is past its retention."""

import json
import sqlite3
import time
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from validator.checking.matching import is_blank
from validator.monitor.ledger.database import Database

STATES = {
    "open": "resolved IS NULL",
    "new": "resolved IS NULL AND is_new = 1",
    "old": "resolved IS NULL AND is_new = 0",
    "resolved": "resolved IS NOT NULL",
    "gone": "resolved IS NOT NULL AND gone",
    "acknowledged": "resolved IS NULL AND acknowledged IS NOT NULL",
}
# The violators of :owner that have :name, found by two indexes.
_WITH_NAME = (
    "number IN (SELECT number FROM violators INDEXED BY violators_by_name WHERE name = :name "
    "UNION SELECT violator FROM aliases WHERE name = :name)"
)
BY_NAME = f"{_WITH_NAME} AND +owner = :owner"
# The same for any of :names, a list in JSON.
BY_NAMES = BY_NAME.replace("= :name", "IN (SELECT value FROM json_each(:names))")
_COLUMNS = "name, traits, first_seen, is_new, resolved, message, label, gone, acknowledged, reason"
_MENTIONS = " OR ".join(
    f"instr(lower({c}), lower(:text))" for c in ("name", "traits", "label", "message")
)
_MOST_POINTS = 500
_MOST_SPELLS = 20


@dataclass(frozen=True, slots=True)
class Tally:
    """A constraint's last good run, and its counters."""

    number: int
    fingerprint: str
    checked: float
    violations: int
    population: int
    tracked: bool
    new_total: int
    resolved_total: int
    last_new: float | None
    # When the newest new violator that is open and unacknowledged began.
    newest_open: float | None
    returned_total: int
    expected: int
    shrunk: bool
    # Of the open violators, those that are acknowledged, and the new ones that are not.
    acknowledged: int
    unacknowledged: int
    population_key: str

    @classmethod
    def of_none(cls, number: int) -> "Tally":
        """Stands for the run before the first."""
        blank: dict[str, Any] = dict.fromkeys(TALLY_COLUMNS, 0)
        blank.update(number=number, last_new=None, newest_open=None)
        return cls(**blank)


TALLY_COLUMNS = tuple(field.name for field in fields(Tally))


class Violator(NamedTuple):
    focus: str
    aliases: list[str]
    state: str
    first_seen: float
    resolved: float | None
    message: str | None
    label: str | None
    # It was resolved by leaving the data.
    gone: bool
    acknowledged: float | None
    reason: str | None


class Point(NamedTuple):
    """One point in the history of a constraint's counts."""

    time: float
    violations: int
    population: int
    new: int
    resolved: int


def read_tallies(db: sqlite3.Connection, target: str) -> dict[str, Tally]:
    query = f"SELECT id, {', '.join(TALLY_COLUMNS)} FROM constraints WHERE target = ?"
    return {name: Tally(*row) for name, *row in db.execute(query, (target,))}


class Records:
    def __init__(self, database: Database) -> None:
        self._database = database

    def tallies(self, target: str) -> dict[str, Tally]:
        with self._database.transaction() as db:
            return read_tallies(db, target)

    def count(self, owner: int, state: str, text: str = "") -> int:
        query = f"SELECT count(*) FROM violators WHERE {_condition(state, text)}"
        with self._database.transaction() as db:
            return int(db.execute(query, {"owner": owner, "text": text}).fetchone()[0])

    def violators(
        self, owner: int, state: str, text: str = "", limit: int = -1, offset: int = 0
    ) -> Iterator[Violator]:
        """Yields a page of a constraint's violators in this state, the newest first."""
        order = (
            "resolved DESC"
            if state in ("resolved", "gone")
            else "is_new DESC, first_seen DESC, number"
        )
        query = (
            f"SELECT {_COLUMNS} FROM violators WHERE {_condition(state, text)} "
            f"ORDER BY {order} LIMIT :limit OFFSET :offset"
        )
        with self._database.transaction() as db:
            rows = db.execute(
                query, {"owner": owner, "text": text, "limit": limit, "offset": offset}
            )
            yield from map(_violator, rows)

    def unexplained(self, owner: int) -> int:
        """Counts the open violators that have no message yet."""
        query = (
            "SELECT count(*) FROM violators INDEXED BY violators_unexplained "
            "WHERE owner = ? AND message IS NULL AND resolved IS NULL"
        )
        with self._database.transaction() as db:
            return int(db.execute(query, (owner,)).fetchone()[0])

    def without_message(self, owner: int, state: str) -> int:
        """Counts the violators in this state that have no message."""
        query = f"SELECT count(*) FROM violators WHERE {_condition(state, '')} AND message IS NULL"
        with self._database.transaction() as db:
            return int(db.execute(query, {"owner": owner}).fetchone()[0])

    def returns(self, owner: int, names: Collection[str]) -> dict[str, float]:
        """Gives when each of these violators last returned, if it ever did."""
        query = (
            "SELECT focus, max(time) FROM events WHERE type = 'returned' "
            "AND (target, constraint_id) = (SELECT target, id FROM constraints WHERE number = ?) "
            "AND focus IN (SELECT value FROM json_each(?)) GROUP BY focus"
        )
        with self._database.transaction() as db:
            return dict(db.execute(query, (owner, json.dumps(list(names)))))

    def unacknowledged(
        self, owner: int, since: float, most: int, names: Collection[str] | None = None
    ) -> tuple[int, list[Violator]]:
        """Counts the open and unacknowledged violators that are new since then, and lists some.

        With `names`, those with one of them count too, however long ago they were new.
        """
        named = f" OR {BY_NAMES}" if names else ""
        rest = (
            f"FROM violators WHERE owner = :owner AND {STATES['new']} "
            f"AND acknowledged IS NULL AND (first_seen >= :since{named})"
        )
        arguments = {"owner": owner, "since": since, "names": json.dumps(list(names or ()))}
        with self._database.transaction() as db:
            (count,) = db.execute(f"SELECT count(*) {rest}", arguments).fetchone()
            rows = db.execute(f"SELECT {_COLUMNS} {rest} LIMIT :most", arguments | {"most": most})
            return count, [*map(_violator, rows)]

    def with_blank_violators(self, target: str) -> set[str]:
        """Finds the ids of the constraints that a blank node violates, or did until it left."""
        query = (
            "SELECT id FROM constraints WHERE target = ? AND number IN (SELECT owner FROM violators "
            "INDEXED BY violators_by_name WHERE name >= '_:' AND name < '_;' "
            "AND (resolved IS NULL OR gone))"
        )
        with self._database.transaction() as db:
            return {name for (name,) in db.execute(query, (target,))}

    def spells(self, name: str) -> dict[int, list[Violator]]:
        """For each constraint's number, lists the times that one individual violated it, latest first."""
        query = (
            f"SELECT owner, {_COLUMNS} FROM violators WHERE {_WITH_NAME} ORDER BY first_seen DESC"
        )
        found: dict[int, list[Violator]] = defaultdict(list)
        with self._database.transaction() as db:
            for owner, *row in db.execute(query, {"name": name}):
                found[owner].append(_violator(row))
        return {owner: own[:_MOST_SPELLS] for owner, own in found.items()}

    def history(self, owner: int) -> list[Point]:
        """Lists the latest changes in a constraint's counts, oldest first."""
        query = f"SELECT {', '.join(Point._fields)} FROM history WHERE owner = ? ORDER BY time DESC LIMIT ?"
        with self._database.transaction() as db:
            return [Point(*row) for row in db.execute(query, (owner, _MOST_POINTS))][::-1]

    def changes_since(self, target: str, moment: float) -> dict[str, tuple[int, int]]:
        """Counts, for each constraint, the new and resolved violations of all runs from then on."""
        query = (
            "SELECT id, sum(new), sum(resolved) FROM history JOIN constraints ON number = owner "
            "WHERE target = ? AND time >= ? GROUP BY id"
        )
        with self._database.transaction() as db:
            return {name: (new, old) for name, new, old in db.execute(query, (target, moment))}

    def forget_before(
        self, cutoff: float, in_use: Collection[tuple[str, str]], remembered: float = 0
    ) -> None:
        """Deletes the resolved violators, history and unused constraints from before the cutoff.

        Open violators stay for as long as their constraint is configured, gone ones for as long as
        they are `remembered`, and events until every receiver has had them.
        """
        with self._database.transaction(writing=True) as db:
            db.execute("DELETE FROM holds WHERE ends < ?", (cutoff,))
            db.execute(
                "DELETE FROM events WHERE time < ? AND NOT (type IN ('new', 'shrunk', 'recovered') AND "
                "EXISTS (SELECT 1 FROM outbox WHERE target = events.target AND sent_through < id))",
                (cutoff,),
            )
            rows = db.execute("SELECT number, target, id, checked FROM constraints").fetchall()
            for number, target, name, checked in rows:
                if checked < cutoff and (target, name) not in in_use:
                    db.execute("DELETE FROM constraints WHERE number = ?", (number,))
                db.execute(
                    "DELETE FROM violators WHERE owner = ? AND resolved < ? AND NOT (gone AND resolved > ?)",
                    (number, cutoff, time.time() - remembered),
                )
                # The last point before the cutoff says what the count was from then on.
                db.execute(
                    "DELETE FROM history WHERE owner = :owner AND time < "
                    "(SELECT max(time) FROM history WHERE owner = :owner AND time < :cutoff)",
                    {"owner": number, "cutoff": cutoff},
                )


def _condition(state: str, text: str) -> str:
    return f"owner = :owner AND {STATES[state]}" + (f" AND ({_MENTIONS})" if text else "")


def _violator(row: Sequence[Any]) -> Violator:
    name, traits, first_seen, is_new, resolved, message, label, gone, *acknowledgement = row
    aliases = (
        [] if is_blank(name) else [each for each in json.loads(traits or "[]") if each != name]
    )
    state = "resolved" if resolved is not None else "new" if is_new else "old"
    return Violator(
        name, aliases, state, first_seen, resolved, message, label, bool(gone), *acknowledgement
    )
