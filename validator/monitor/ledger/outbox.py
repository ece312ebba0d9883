"""How far each receiver of notifications has got in a target's events."""

import json
from collections.abc import Collection

from validator.monitor.ledger.database import Database
from validator.monitor.ledger.events import last_event


class Outbox:
    """A receiver goes by a key that holds no secret. Retention keeps what one has not been sent."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def subscribe(self, wanted: Collection[tuple[str, str]]) -> dict[str, int]:
        """Keeps these pairs of a receiver and a target, and no others.

        A new pair starts from now, unless it takes the place of another: a URL that is corrected
        must get what the wrong one missed. For each target whose receivers were only removed, it
        gives how far the last of them had got.
        """
        with self._database.transaction(writing=True) as db:
            rows = db.execute("SELECT * FROM outbox ORDER BY sent_through DESC")
            known = {(receiver, target): through for receiver, target, through in rows}
            removed = [each for each in known if each not in wanted]
            left_at = {target: known[receiver, target] for receiver, target in removed}
            db.executemany("DELETE FROM outbox WHERE receiver = ? AND target = ?", removed)
            now, added = last_event(db), set(wanted) - known.keys()
            db.executemany(
                "INSERT INTO outbox VALUES (?, ?, ?)",
                [(receiver, target, left_at.get(target, now)) for receiver, target in added],
            )
        return {each: left_at[each] for each in left_at.keys() - {target for _, target in added}}

    def count_after(self, target: str, last_seen: int, types: Collection[str]) -> tuple[int, int]:
        """Counts later events, even those still being explained. Also gives the last id looked at."""
        query = (
            "SELECT count(*) FROM events WHERE target = ? AND id > ? "
            "AND type IN (SELECT value FROM json_each(?))"
        )
        with self._database.transaction() as db:
            (count,) = db.execute(query, (target, last_seen, json.dumps(list(types)))).fetchone()
            return int(count), last_event(db)

    def sent_through(self, receiver: str, target: str) -> int | None:
        """Gives the id after which events are still to be sent. None if it is not subscribed."""
        query = "SELECT sent_through FROM outbox WHERE receiver = ? AND target = ?"
        with self._database.transaction() as db:
            return next((int(each) for (each,) in db.execute(query, (receiver, target))), None)

    def mark_sent(self, receiver: str, target: str, through: int) -> None:
        with self._database.transaction(writing=True) as db:
            db.execute(
                "UPDATE outbox SET sent_through = max(sent_through, ?) WHERE receiver = ? AND target = ?",
                (through, receiver, target),
            )
