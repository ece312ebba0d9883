"""How far each target's results have got in its feed."""

import sqlite3

from validator.monitor.ledger.database import Database


def write_position(db: sqlite3.Connection, target: str, position: str) -> None:
    db.execute("INSERT OR REPLACE INTO feeds VALUES (?, ?)", (target, position))


class Positions:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, target: str) -> str | None:
        with self._database.transaction() as db:
            row = db.execute("SELECT position FROM feeds WHERE target = ?", (target,)).fetchone()
            return str(row[0]) if row else None

    def save(self, target: str, position: str | None) -> None:
        """Moves past changes that bear on no result."""
        if position:
            with self._database.transaction(writing=True) as db:
                write_position(db, target, position)
