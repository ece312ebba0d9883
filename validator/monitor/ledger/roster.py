"""Following a target's constraints from one configuration to the next."""

import sqlite3
import time
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from validator.compiler.constraint import Constraint, ShapeConstraint, Unsupported
from validator.monitor.ledger.database import Database
from validator.monitor.ledger.events import EventType, add_event

# For each id, the fingerprint and the words. A ledger of format 1 had no words.
_Roster = dict[str, tuple[str, str | None]]


def update_roster(
    database: Database, target: str, constraints: Sequence[Constraint], disabled: Collection[str]
) -> None:
    """Records what was added, changed and removed. One with only a new id keeps its history."""
    present = {each.id: each for each in constraints if not isinstance(each, Unsupported)}
    with database.transaction(writing=True) as db:
        rows = db.execute("SELECT id, fingerprint, words FROM roster WHERE target = ?", (target,))
        before: _Roster = {name: (fingerprint, words) for name, fingerprint, words in rows}
        renamed = dict(_renamed(before, present, disabled))
        _rename(db, target, renamed)
        now = time.time()
        for kind, name, message in _changes(before, present, renamed) if before else ():
            add_event(db, target, now, kind, name, message)
        db.execute("DELETE FROM roster WHERE target = ?", (target,))
        db.executemany(
            "INSERT INTO roster VALUES (?, ?, ?, ?)",
            ((target, each.id, each.fingerprint, each.words) for each in present.values()),
        )


def _renamed(
    before: _Roster, present: dict[str, Constraint], disabled: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Yields each new id with the old one."""
    kept = {name for name, e in present.items() if before.get(name, ("",))[0] == e.fingerprint}
    left: dict[str, list[str]] = defaultdict(list)
    for name in sorted(before.keys() - kept - set(disabled)):
        left[before[name][0]].append(name)
    for each in (each for name, each in present.items() if name not in kept):
        # A shape's fingerprint leaves its targets out, so its words must agree too.
        alike = [
            name
            for name in left[each.fingerprint]
            if not isinstance(each, ShapeConstraint) or before[name][1] in (each.words, None)
        ]
        if len(alike) == 1:
            left[each.fingerprint].remove(alike[0])
            yield each.id, alike[0]


def _rename(db: sqlite3.Connection, target: str, renamed: dict[str, str]) -> None:
    """Goes by way of ids that no constraint can have, since two may swap theirs."""
    update = "UPDATE constraints SET id = ? WHERE target = ? AND id = ?"
    db.executemany(update, ((f" {new}", target, old) for new, old in renamed.items()))
    db.executemany(
        "DELETE FROM constraints WHERE target = ? AND id = ?", ((target, new) for new in renamed)
    )
    db.executemany(update, ((new, target, f" {new}") for new in renamed))


def _changes(
    before: _Roster, present: dict[str, Constraint], renamed: dict[str, str]
) -> Iterator[tuple[EventType, str, str]]:
    for name, each in present.items():
        if name in renamed:
            yield EventType.CONSTRAINT_CHANGED, name, f"{each.words} had the id {renamed[name]}"
        elif name not in before or name in renamed.values():
            yield EventType.CONSTRAINT_ADDED, name, f"{each.words} is now checked"
        elif before[name][0] != each.fingerprint:
            message = f"it is now {each.words}, so its next run is a baseline"
            yield EventType.CONSTRAINT_CHANGED, name, message
    for name in sorted(before.keys() - present.keys() - set(renamed.values())):
        yield EventType.CONSTRAINT_REMOVED, name, f"{before[name][1] or name} is no longer checked"
