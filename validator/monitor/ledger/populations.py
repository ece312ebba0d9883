"""The population that each constraint is expected to have, by its highest of late."""

import sqlite3
from collections.abc import Mapping

from validator.checking.shrinking import Shrinking
from validator.compiler.constraint import Constraint, population_key
from validator.monitor.ledger.records import Tally


def expected_population(
    db: sqlite3.Connection, previous: Tally | None, population: int, now: float, rule: Shrinking
) -> int:
    """Gives the highest within the time remembered. That of a shrunk constraint does not fade."""
    if not previous:
        return population
    if previous.shrunk and rule.has_shrunk(population, previous.expected):
        return previous.expected
    query = "SELECT ifnull(max(population), 0) FROM peaks WHERE owner = ? AND time >= ?"
    (peak,) = db.execute(query, (previous.number, now - rule.remember)).fetchone()
    return max(int(peak), previous.population, population)


def note_population(db: sqlite3.Connection, tally: Tally, rule: Shrinking) -> None:
    db.execute(
        "DELETE FROM peaks WHERE owner = ? AND (population <= ? OR time < ?)",
        (tally.number, tally.population, tally.checked - rule.remember),
    )
    db.execute(
        "INSERT INTO peaks VALUES (?, ?, ?)", (tally.number, tally.population, tally.checked)
    )


def forget_peaks(db: sqlite3.Connection, owner: int) -> None:
    db.execute("DELETE FROM peaks WHERE owner = ?", (owner,))


def forerunner(tallies: Mapping[str, Tally], constraint: Constraint, since: float) -> Tally | None:
    """Finds the last run on the same individuals, so that editing an axiom hides no loss."""
    own = tallies.get(constraint.id)
    if own and own.fingerprint == constraint.fingerprint:
        return own
    key = population_key(constraint)
    alike = (e for e in tallies.values() if e.population_key == key and e.checked >= since)
    return max(alike, key=lambda each: each.checked, default=None)


def inherit_peaks(db: sqlite3.Connection, owner: int, source: Tally | None) -> None:
    """Gives a constraint that is new or changed the peaks of its forerunner, or none."""
    if not source or source.number != owner:
        forget_peaks(db, owner)
        db.execute(
            "INSERT INTO peaks SELECT ?, population, time FROM peaks WHERE owner = ?",
            (owner, source and source.number),
        )
