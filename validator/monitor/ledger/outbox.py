"""How far each receiver of notifications has got in a target's events."""

from collections.abc import Collection

from validator.monitor.ledger.database import Database
from validator.monitor.ledger.events import last_event


class Outbox:
    """A receiver goes by a key that holds no secret. Retention keeps what one has not been sent."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def subscribe(self, wanted: Collection[tuple[str, str]]) -> None:
        """Keeps these pairs of a receiver and a target, and no others. A new pair starts from now."""
        with self._database.transaction(writing=True) as db:
            known = set(db.execute("SELECT receiver, target FROM outbox"))
            db.executemany(
                "DELETE FROM outbox WHERE receiver = ? AND target = ?", known.difference(wanted)
            )
            now = last_event(db)
            db.executemany(
                "INSERT INTO outbox VALUES (?, ?, ?)",
                [(*each, now) for each in set(wanted) - known],
            )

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
