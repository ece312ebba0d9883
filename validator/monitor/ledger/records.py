"""Reading the ledger, and forgetting what is past its retention."""

import json
import sqlite3
from collections.abc import Collection, Iterator
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from validator.checking.matching import is_blank
from validator.monitor.ledger.database import Database

STATES = {
    "open": "resolved IS NULL",
    "new": "resolved IS NULL AND is_new = 1",
    "old": "resolved IS NULL AND is_new = 0",
    "resolved": "resolved IS NOT NULL",
}
_COLUMNS = "name, traits, first_seen, is_new, resolved, message, label"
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
    newest_open: float | None


TALLY_COLUMNS = tuple(field.name for field in fields(Tally))


class Violator(NamedTuple):
    focus: str
    aliases: list[str]
    state: str
    first_seen: float
    resolved: float | None
    message: str | None
    label: str | None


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
        order = "resolved DESC" if state == "resolved" else "is_new DESC, first_seen DESC, number"
        query = (
            f"SELECT {_COLUMNS} FROM violators WHERE {_condition(state, text)} "
            f"ORDER BY {order} LIMIT :limit OFFSET :offset"
        )
        with self._database.transaction() as db:
            rows = db.execute(
                query, {"owner": owner, "text": text, "limit": limit, "offset": offset}
            )
            yield from map(_violator, rows)

    def spells(self, owner: int, name: str) -> list[Violator]:
        """Lists each time that one individual violated the constraint, the latest first."""
        query = (
            f"SELECT {_COLUMNS} FROM violators WHERE owner = ? AND (name = ? OR instr(traits, ?)) "
            "ORDER BY first_seen DESC LIMIT ?"
        )
        with self._database.transaction() as db:
            return [
                *map(_violator, db.execute(query, (owner, name, json.dumps(name), _MOST_SPELLS)))
            ]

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

    def forget_before(self, cutoff: float, in_use: Collection[tuple[str, str]]) -> None:
        """Deletes the resolved violators, history and unused constraints from before the cutoff.

        Open violators stay for as long as their constraint is configured.
        """
        with self._database.transaction(writing=True) as db:
            rows = db.execute("SELECT number, target, id, checked FROM constraints").fetchall()
            for number, target, name, checked in rows:
                if checked < cutoff and (target, name) not in in_use:
                    db.execute("DELETE FROM constraints WHERE number = ?", (number,))
                db.execute(
                    "DELETE FROM violators WHERE owner = ? AND resolved < ?", (number, cutoff)
                )
                # The last point before the cutoff says what the count was from then on.
                db.execute(
                    "DELETE FROM history WHERE owner = :owner AND time < "
                    "(SELECT max(time) FROM history WHERE owner = :owner AND time < :cutoff)",
                    {"owner": number, "cutoff": cutoff},
                )


def _condition(state: str, text: str) -> str:
    return f"owner = :owner AND {STATES[state]}" + (f" AND ({_MENTIONS})" if text else "")


def _violator(row: tuple[Any, ...]) -> Violator:
    name, traits, first_seen, is_new, resolved, message, label = row
    aliases = (
        [] if is_blank(name) else [each for each in json.loads(traits or "[]") if each != name]
    )
    state = "resolved" if resolved is not None else "new" if is_new else "old"
    return Violator(name, aliases, state, first_seen, resolved, message, label)
