"""Holds: while a load is under way, nothing is recorded of its target."""

import secrets
import sqlite3
import time
from collections.abc import Collection

from validator.errors import IcvError
from validator.monitor.ledger.database import Database


class HeldError(IcvError):
    """A run met a hold, and was not recorded."""


def require_no_hold(db: sqlite3.Connection, target: str, since: float) -> None:
    """Raises if the target has been held at any moment since this one."""
    if db.execute("SELECT 1 FROM holds WHERE target = ? AND ends > ?", (target, since)).fetchone():
        raise HeldError(f"{target} is held for a load, so nothing was recorded")


class Holds:
    def __init__(self, database: Database) -> None:
        self._database = database

    def place(self, targets: Collection[str], seconds: float) -> str:
        """Holds the targets, and gives the hold's id."""
        hold = secrets.token_hex(8)
        with self._database.transaction(writing=True) as db:
            now = time.time()
            rows = [(hold, each, now, now + seconds) for each in set(targets)]
            db.executemany("INSERT INTO holds VALUES (?, ?, ?, ?, 0)", rows)
        return hold

    def release(self, hold: str) -> dict[str, float]:
        """Ends a hold, unless it has ended. Gives each of its targets, with when it started."""
        with self._database.transaction(writing=True) as db:
            db.execute(
                "UPDATE holds SET ends = min(ends, ?), is_over = 1 WHERE id = ?",
                (time.time(), hold),
            )
            return dict(db.execute("SELECT target, started FROM holds WHERE id = ?", (hold,)))

    def settle(self) -> None:
        """Marks the holds that have lapsed, and puts in the past all that are over."""
        update = (
            "UPDATE holds SET ends = min(ends, :now), is_over = 1 WHERE is_over OR ends <= :now"
        )
        with self._database.transaction(writing=True) as db:
            db.execute(update, {"now": time.time()})

    def held_until(self, target: str) -> float:
        """Gives when the target's last hold ends or ended, or 0."""
        query = "SELECT ifnull(max(ends), 0) FROM holds WHERE target = ?"
        with self._database.transaction() as db:
            return float(db.execute(query, (target,)).fetchone()[0])
