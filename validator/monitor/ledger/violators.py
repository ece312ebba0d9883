"""Reading and writing the rows of one constraint's violators."""

import json
import sqlite3
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from validator.checking.matching import Changes, Entry, is_blank
from validator.monitor.ledger.events import EventType
from validator.monitor.ledger.records import BY_NAMES

_NAMES_IN_A_PACK = 10_000
_SELECT = "SELECT number, name, traits FROM violators WHERE"
_LISTED = "number IN (SELECT value FROM json_each(:numbers))"


@dataclass(slots=True)
class Observation:
    """How one run's violators of a constraint differ from those in the ledger."""

    changes: Changes
    traits: Mapping[str, frozenset[str]]
    began: int = 0
    packed_names: list[bytes] = field(default_factory=list)
    # The numbers of rows. Of `changes.resolved`, each is either fixed or gone.
    fixed: list[int] = field(default_factory=list)
    gone: list[int] = field(default_factory=list)
    returned: list[int] = field(default_factory=list)
    # Those that were gone, and are back with no fault.
    back_and_fixed: list[int] = field(default_factory=list)

    @property
    def growth(self) -> int:
        """By how many the violators have grown."""
        changes = self.changes
        gained = self.began + len(self.returned) + len(changes.split)
        return gained - len(changes.resolved) - len(changes.dropped)

    @property
    def has_changes(self) -> bool:
        changes = self.changes
        lists = (self.returned, self.back_and_fixed, changes.resolved, changes.dropped)
        return bool(self.began or changes.renamed or any(lists))

    def keep_names(self, began: Collection[str]) -> None:
        """Compresses the names, since a first run holds every constraint's until it ends."""
        remaining, self.began = iter(sorted(began)), len(began)
        while batch := list(islice(remaining, _NAMES_IN_A_PACK)):
            self.packed_names.append(zlib.compress(json.dumps(batch).encode(), 1))


def open_entries(
    db: sqlite3.Connection, owner: int, names: Iterable[str] | None
) -> Iterator[Entry]:
    """Yields the open violators: all of them, or those with one of these names."""
    return _selected(db, "resolved IS NULL", names, owner=owner)


def gone_entries(
    db: sqlite3.Connection, owner: int, since: float, names: Iterable[str] | None
) -> Iterator[Entry]:
    return _selected(db, "gone AND resolved >= :since", names, owner=owner, since=since)


def _selected(
    db: sqlite3.Connection, condition: str, names: Iterable[str] | None, **arguments: object
) -> Iterator[Entry]:
    whose = "owner = :owner" if names is None else BY_NAMES
    arguments["names"] = json.dumps(list(names or ()))
    return _entries(db.execute(f"{_SELECT} {whose} AND {condition}", arguments))


def numbered_entries(db: sqlite3.Connection, numbers: Sequence[int]) -> list[Entry]:
    return [*_entries(db.execute(f"{_SELECT} {_LISTED}", {"numbers": json.dumps(numbers)}))]


def unexplained_names(db: sqlite3.Connection, owner: int, most: int) -> list[str]:
    query = (
        "SELECT name FROM violators INDEXED BY violators_unexplained "
        "WHERE owner = ? AND message IS NULL AND resolved IS NULL LIMIT ?"
    )
    return [name for (name,) in db.execute(query, (owner, most))]


def _entries(rows: Iterable[tuple[int, str, str | None]]) -> Iterator[Entry]:
    none = frozenset[str]()
    for number, name, traits in rows:
        yield Entry(number, name, frozenset(json.loads(traits)) if traits else none)


@dataclass(frozen=True, slots=True)
class Writer:
    """Writes the violators of one constraint in one run, and their events."""

    db: sqlite3.Connection
    target: str
    constraint: str
    words: str
    owner: int
    now: float

    def write(self, seen: Observation, *, are_new: bool, with_events: bool) -> None:
        """Writes the changes. `are_new` is of those that began to violate."""
        db, changes, traits = self.db, seen.changes, seen.traits
        (last,) = db.execute("SELECT ifnull(max(number), 0) FROM violators").fetchone()

        def text(name: str) -> str | None:
            return json.dumps(sorted(traits[name])) if name in traits else None

        db.executemany(
            "UPDATE violators SET name = ?, traits = ? WHERE number = ?",
            ((name, text(name), number) for number, name in changes.renamed),
        )
        kept = "owner, first_seen, is_new, acknowledged, reason"
        db.executemany(
            f"INSERT INTO violators (name, traits, {kept}) "
            f"SELECT ?, ?, {kept} FROM violators WHERE number = ?",
            ((name, text(name), number) for number, name in changes.split),
        )
        (before_new,) = db.execute("SELECT ifnull(max(number), 0) FROM violators").fetchone()
        db.executemany(
            "INSERT INTO violators (owner, name, traits, first_seen, is_new) VALUES (?, ?, ?, ?, ?)",
            (
                (self.owner, name, text(name), self.now, are_new)
                for pack in seen.packed_names
                for name in json.loads(zlib.decompress(pack))
            ),
        )
        if any(not is_blank(each) for each in traits) or changes.renamed:
            self._index_aliases(last, [number for number, _ in changes.renamed])
        self._update("resolved = :now", seen.fixed)
        self._update("resolved = :now, gone = 1", seen.gone)
        self._update("resolved = NULL, gone = 0", seen.returned)
        self._update("gone = 0", seen.back_and_fixed)
        db.executemany("DELETE FROM violators WHERE number = ?", ((n,) for n in changes.dropped))
        if not with_events:
            return
        self._events(EventType.NEW, f" violates {self.words}", "number > :first", first=before_new)
        for kind, ending, numbers in (
            (EventType.FIXED, " now conforms", seen.fixed),
            (EventType.FIXED, " is back, and conforms", seen.back_and_fixed),
            (EventType.GONE, " has left the data", seen.gone),
            (EventType.RETURNED, " is back, and still violates it", seen.returned),
        ):
            if numbers:
                self._events(kind, ending, _LISTED, numbers=json.dumps(numbers))

    def _update(self, assignments: str, numbers: Sequence[int]) -> None:
        if numbers:
            arguments = {"now": self.now, "numbers": json.dumps(numbers)}
            self.db.execute(f"UPDATE violators SET {assignments} WHERE {_LISTED}", arguments)

    def _events(self, kind: EventType, ending: str, condition: str, **arguments: object) -> None:
        self.db.execute(
            "INSERT INTO events (target, time, type, constraint_id, focus, message) "
            "SELECT :target, :now, :type, :constraint, name, ifnull(label, name) || :ending "
            f"FROM violators WHERE {condition} ORDER BY number",
            {"target": self.target, "now": self.now, "type": kind, "constraint": self.constraint}
            | {"ending": ending, **arguments},
        )

    def _index_aliases(self, last: int, renamed: Sequence[int]) -> None:
        """Lists the other names of the rows that are new or renamed."""
        arguments = {"last": last, "numbers": json.dumps(renamed)}
        self.db.execute(
            "DELETE FROM aliases WHERE violator IN (SELECT value FROM json_each(:numbers))",
            arguments,
        )
        self.db.execute(
            "INSERT OR IGNORE INTO aliases SELECT number, value FROM violators, json_each(traits) "
            f"WHERE (number > :last OR {_LISTED}) AND substr(name, 1, 2) != '_:' AND value != name",
            arguments,
        )


def recount(db: sqlite3.Connection, owner: int) -> None:
    """Brings up to date what a constraint's row says of its acknowledged and its new violators."""
    db.execute(
        "UPDATE constraints SET (acknowledged, unacknowledged, newest_open) = ("
        "SELECT count(acknowledged), count(*) FILTER (WHERE is_new AND acknowledged IS NULL), "
        "max(first_seen) FILTER (WHERE is_new AND acknowledged IS NULL) "
        "FROM violators WHERE owner = :owner AND resolved IS NULL) WHERE number = :owner",
        {"owner": owner},
    )
