"""The population that each constraint is expected to have, by its highest of late."""

import sqlite3

from validator.checking.shrinking import Shrinking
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
