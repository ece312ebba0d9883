"""What an operator can decide: to acknowledge violators, and to accept a loss of data."""

import time

from validator.monitor.ledger.database import Database
from validator.monitor.ledger.events import EventType, add_event
from validator.monitor.ledger.populations import forget_peaks
from validator.monitor.ledger.records import BY_NAME, read_tallies
from validator.monitor.ledger.violators import recount


def acknowledge(
    database: Database, target: str, constraint: str, focus: str | None, reason: str | None
) -> int | None:
    """Acknowledges one open violator, or all. Says how many that changed; None if there is none."""
    with database.transaction(writing=True) as db:
        tally, now = read_tallies(db, target).get(constraint), time.time()
        if not tally:
            return None
        message = f"acknowledged: {reason}" if reason else "acknowledged"
        if not tally.tracked:
            if focus is not None:
                return None
            db.execute(
                "UPDATE constraints SET newest_open = NULL, unacknowledged = 0 WHERE number = ?",
                (tally.number,),
            )
            add_event(db, target, now, EventType.ACKNOWLEDGED, constraint, message)
            return tally.unacknowledged
        given = {"owner": tally.number, "name": focus, "now": now, "reason": reason}
        given |= {"target": target, "constraint": constraint, "message": message}
        chosen = (
            "owner = :owner AND resolved IS NULL"
            if focus is None
            else f"{BY_NAME} AND resolved IS NULL"
        )
        if (
            focus is not None
            and not db.execute(f"SELECT 1 FROM violators WHERE {chosen}", given).fetchone()
        ):
            return None
        chosen += " AND acknowledged IS NULL"
        db.execute(
            "INSERT INTO events (target, time, type, constraint_id, focus, message) "
            f"SELECT :target, :now, 'acknowledged', :constraint, name, :message "
            f"FROM violators WHERE {chosen}",
            given,
        )
        update = f"UPDATE violators SET acknowledged = :now, reason = :reason WHERE {chosen}"
        changed = db.execute(update, given).rowcount
        recount(db, tally.number)
        return changed


def accept_losses(database: Database, target: str) -> list[str]:
    """Makes today's population the expected one of each shrunk constraint, and gives their ids."""
    with database.transaction(writing=True) as db:
        shrunk = {name: each for name, each in read_tallies(db, target).items() if each.shrunk}
        now = time.time()
        for name, tally in shrunk.items():
            forget_peaks(db, tally.number)
            db.execute(
                "UPDATE constraints SET shrunk = 0, expected = population WHERE number = ?",
                (tally.number,),
            )
            message = f"its population of {tally.population:,} was accepted in place of {tally.expected:,}"
            add_event(db, target, now, EventType.RECOVERED, name, message)
        return sorted(shrunk)
