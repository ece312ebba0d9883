"""Writing a run to the ledger, whole or not at all."""

import json
import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from itertools import islice

from validator.checking.census import Census
from validator.checking.matching import Changes, Entry, compare, is_blank
from validator.checking.results import Result
from validator.checking.tracking import Observed, first_few
from validator.compiler.constraint import Constraint
from validator.explain.samples import Sample
from validator.logic.terms import IRI
from validator.monitor.ledger.database import Database
from validator.monitor.ledger.records import TALLY_COLUMNS, Tally, read_tallies

MOST_EXPLAINED = 100
_MOST_BLANKS_EXPLAINED = 1000
_NAMES_IN_A_PACK = 10_000
# A population that moves while the violations stand still is written to the history this often.
_POPULATION_PERIOD = 3600


@dataclass(slots=True)
class _Observation:
    changes: Changes
    began: int
    packed_names: list[bytes]
    traits: Mapping[str, frozenset[str]]


class Recording:
    """Collects what changed as one run goes, and writes nothing until `commit`."""

    def __init__(self, database: Database, target: str, most: int) -> None:
        self.most = most
        self._database = database
        self._target = target
        self._observations: dict[str, _Observation] = {}
        with database.transaction() as connection:
            self._before = read_tallies(connection, target)

    def _previous(self, constraint: Constraint) -> Tally | None:
        """Gives the last run of the constraint, unless its axiom has changed since."""
        tally = self._before.get(constraint.id)
        return tally if tally and tally.fingerprint == constraint.fingerprint else None

    def observe(self, constraint: Constraint, census: Census, waived: Sequence[IRI]) -> Observed:
        previous = self._previous(constraint)
        exempt = [individual.value for individual in waived]
        if previous and (previous.violations or not previous.tracked):
            with self._database.transaction() as connection:
                changes = compare(_open_entries(connection, previous.number), census, exempt)
        else:
            changes = compare((), census, exempt)
        began, changes.began = changes.began, set()
        self._observations[constraint.id] = _Observation(
            changes, len(began), _packed(began), census.traits
        )
        blank = {name for name in census.traits if is_blank(name) and name in began}
        began -= blank
        # A blank node can't be asked about later, so more of them are explained now.
        return Observed(
            [*first_few(began, MOST_EXPLAINED), *first_few(blank, _MOST_BLANKS_EXPLAINED)]
        )

    def commit(self, checked: Iterable[tuple[Constraint, Result]], now: float) -> dict[str, Tally]:
        """Writes the constraints that were counted. The others keep their violators."""
        with self._database.transaction(writing=True) as connection:
            return {each.id: self._write(connection, each, result, now) for each, result in checked}

    def add_messages(self, results: Iterable[Result], tallies: Mapping[str, Tally]) -> None:
        """Gives the violators that `commit` wrote their messages, which come later than the counts."""
        explained = [each for each in results if each.samples and each.id in self._observations]
        if not explained:
            return
        with self._database.transaction(writing=True) as db:
            for result in explained:
                _write_messages(db, tallies[result.id], result.samples)

    def _write(
        self, db: sqlite3.Connection, constraint: Constraint, result: Result, now: float
    ) -> Tally:
        assert result.violations is not None
        assert result.population is not None
        stored, previous = self._before.get(constraint.id), self._previous(constraint)
        seen = self._observations.get(constraint.id)
        new = resolved = 0
        by_name = bool(previous and previous.tracked and seen)
        if by_name and seen:
            new, resolved = seen.began, len(seen.changes.resolved)
        elif previous:
            difference = result.violations - previous.violations
            new, resolved = max(difference, 0), max(-difference, 0)
        tally = Tally(
            stored.number if stored else self._next_number(db),
            constraint.fingerprint,
            now,
            result.violations,
            result.population,
            tracked=seen is not None,
            new_total=(stored.new_total if stored else 0) + new,
            resolved_total=(stored.resolved_total if stored else 0) + resolved,
            last_new=now if new else stored.last_new if stored else None,
            newest_open=now
            if new
            else previous.newest_open
            if previous and result.violations
            else None,
        )
        self._save(db, constraint.id, tally)
        if stored and not previous:
            db.execute(
                "DELETE FROM violators WHERE owner = ? AND resolved IS NULL", (tally.number,)
            )
        if seen:
            _write_violators(db, tally.number, seen, now, are_new=by_name)
        if by_name and seen and not new and (seen.changes.resolved or seen.changes.dropped):
            tally = replace(tally, newest_open=_newest_open(db, tally.number))
            self._save(db, constraint.id, tally)
        _write_history(db, tally, new, resolved, always=not previous)
        return tally

    @staticmethod
    def _next_number(db: sqlite3.Connection) -> int:
        return int(db.execute("SELECT ifnull(max(number), 0) + 1 FROM constraints").fetchone()[0])

    def _save(self, db: sqlite3.Connection, constraint_id: str, tally: Tally) -> None:
        updates = ", ".join(f"{column} = excluded.{column}" for column in TALLY_COLUMNS[1:])
        db.execute(
            f"INSERT INTO constraints (target, id, {', '.join(TALLY_COLUMNS)}) "
            f"VALUES (?, ?{', ?' * len(TALLY_COLUMNS)}) ON CONFLICT (number) DO UPDATE SET {updates}",
            (self._target, constraint_id, *astuple(tally)),
        )


def _open_entries(db: sqlite3.Connection, owner: int) -> Iterator[Entry]:
    none = frozenset[str]()
    query = "SELECT number, name, traits FROM violators WHERE owner = ? AND resolved IS NULL"
    for number, name, traits in db.execute(query, (owner,)):
        yield Entry(number, name, frozenset(json.loads(traits)) if traits else none)


def _packed(names: Iterable[str]) -> list[bytes]:
    """Compresses names, because a first run holds every constraint's violators until the run ends."""
    remaining, packs = iter(sorted(names)), []
    while batch := list(islice(remaining, _NAMES_IN_A_PACK)):
        packs.append(zlib.compress(json.dumps(batch).encode(), 1))
    return packs


def _write_violators(
    db: sqlite3.Connection,
    owner: int,
    seen: _Observation,
    now: float,
    *,
    are_new: bool,
) -> None:
    changes = seen.changes

    def traits(name: str) -> str | None:
        return json.dumps(sorted(seen.traits[name])) if name in seen.traits else None

    db.executemany(
        "INSERT INTO violators (owner, name, traits, first_seen, is_new, message, label) "
        "SELECT owner, ?, ?, first_seen, is_new, NULL, NULL FROM violators WHERE number = ?",
        ((name, traits(name), number) for number, name in changes.split),
    )
    db.executemany(
        "UPDATE violators SET name = ?, traits = ? WHERE number = ?",
        ((name, traits(name), number) for number, name in changes.renamed),
    )
    db.executemany(
        "UPDATE violators SET resolved = ? WHERE number = ?", ((now, n) for n in changes.resolved)
    )
    db.executemany(
        "DELETE FROM violators WHERE number = ?", ((number,) for number in changes.dropped)
    )
    db.executemany(
        "INSERT INTO violators (owner, name, traits, first_seen, is_new) VALUES (?, ?, ?, ?, ?)",
        (
            (owner, name, traits(name), now, are_new)
            for pack in seen.packed_names
            for name in json.loads(zlib.decompress(pack))
        ),
    )


def _write_messages(db: sqlite3.Connection, tally: Tally, samples: Sequence[Sample]) -> None:
    by_name = {sample.focus: sample for sample in samples}
    query = (
        "SELECT number, name FROM violators WHERE owner = ? AND resolved IS NULL "
        "AND is_new IN (0, 1) AND first_seen = ? AND name IN (SELECT value FROM json_each(?))"
    )
    rows = db.execute(query, (tally.number, tally.checked, json.dumps(list(by_name)))).fetchall()
    db.executemany(
        "UPDATE violators SET message = ?, label = ? WHERE number = ?",
        ((by_name[name].message, by_name[name].label, number) for number, name in rows),
    )


def _newest_open(db: sqlite3.Connection, owner: int) -> float | None:
    query = (
        "SELECT max(first_seen) FROM violators WHERE owner = ? AND resolved IS NULL AND is_new = 1"
    )
    newest: float | None = db.execute(query, (owner,)).fetchone()[0]
    return newest


def _write_history(
    db: sqlite3.Connection, tally: Tally, new: int, resolved: int, *, always: bool
) -> None:
    """Writes a point only if something changed, so that a quiet store doesn't fill the disk."""
    query = "SELECT time, violations, population FROM history WHERE owner = ? ORDER BY time DESC LIMIT 1"
    last = db.execute(query, (tally.number,)).fetchone()
    level = last and not (always or new or resolved) and last[1] == tally.violations
    if level and (last[2] == tally.population or tally.checked - last[0] < _POPULATION_PERIOD):
        return
    point = (tally.number, tally.checked, tally.violations, tally.population, new, resolved)
    db.execute("INSERT INTO history VALUES (?, ?, ?, ?, ?, ?)", point)
