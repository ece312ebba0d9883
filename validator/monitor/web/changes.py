"""What changed: the latest runs, each summed up in a few lines however many events it had."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from validator.monitor.ledger.book import Ledger
from validator.monitor.ledger.events import Event, EventType, Group
from validator.monitor.ledger.records import Records
from validator.monitor.snapshot import Snapshot
from validator.monitor.web.documents import Document, event_document, iso

_MOST_CAUSES, _MOST_EXAMPLES = 4, 3
_WORST_FIRST = (
    EventType.SHRUNK,
    EventType.NEW,
    EventType.RECOVERED,
    EventType.GONE,
    EventType.RETURNED,
    EventType.FIXED,
    EventType.ACKNOWLEDGED,
    EventType.CONSTRAINT_REMOVED,
    EventType.CONSTRAINT_CHANGED,
    EventType.CONSTRAINT_ADDED,
)


def latest_changes(
    ledger: Ledger, snapshots: Sequence[Snapshot], runs: int, before: int | None
) -> Document:
    """Describes the latest runs of these targets, newest first, and where the older ones begin."""
    found: list[tuple[Snapshot, list[Group]]] = []
    has_more = False
    for snapshot in snapshots:
        groups, older = ledger.events.latest_groups(snapshot.target.name, runs, before)
        found += [(snapshot, list(own)) for _, own in groupby(groups, lambda each: each.time)]
        has_more |= older is not None
    found.sort(key=lambda each: -_first_id(each[1]))
    return {
        "runs": [
            {
                "target": snapshot.target.name,
                "time": iso(groups[0].time),
                "lines": list(_lines(groups, snapshot, ledger.records)),
            }
            for snapshot, groups in found[:runs]
        ],
        "is_behind": any(ledger.events.is_withholding(each.target.name) for each in snapshots),
        "verdicts_only": [each.target.name for each in snapshots if each.target.options.ask],
        "older": _first_id(found[:runs][-1][1]) if has_more or found[runs:] else None,
    }


def _first_id(groups: Sequence[Group]) -> int:
    return min(each.examples[0].id for each in groups)


def _lines(groups: Sequence[Group], snapshot: Snapshot, records: Records) -> Iterator[Document]:
    """Gives a line to each of the main causes of what is new, and one to each other type."""
    for kind in _WORST_FIRST:
        own = sorted((each for each in groups if each.type == kind), key=lambda each: -each.count)
        apart = own[:_MOST_CAUSES] if kind is EventType.NEW else []
        for group in apart:
            cause = {"cause": group.cause, "filter": group.cause or group.constraints[0]}
            yield _line([group], snapshot, records) | cause
        if rest := own[len(apart) :]:
            line = _line(rest, snapshot, records)
            yield line | {"cause": "other causes", "examples": []} if apart else line


def _line(groups: Sequence[Group], snapshot: Snapshot, records: Records) -> Document:
    # One individual often breaks several constraints, and is an example only once.
    examples: dict[str | int, Event] = {}
    for event in (each for group in groups for each in group.examples):
        examples.setdefault(event.focus or event.id, event)
    shown = [_example(e, snapshot, records) for e in list(examples.values())[:_MOST_EXAMPLES]]
    count = sum(each.count for each in groups)
    constraints = list(dict.fromkeys(name for each in groups for name in each.constraints))
    if groups[0].type == EventType.SHRUNK:
        standings = filter(None, map(snapshot.standings.get, constraints))
        is_settled = not any(each.is_shrunk for each in standings)
    else:
        is_settled = count == sum(bool(each["since"]) for each in shown)
    return {
        "type": groups[0].type,
        "cause": None,
        "filter": None,
        "anchor": shown[0]["id"],
        "count": count,
        "constraints": constraints,
        "examples": shown,
        # Bad news that nobody need act on any more.
        "is_settled": is_settled,
    }


def _example(event: Event, snapshot: Snapshot, records: Records) -> Document:
    # Until a new violator is explained, its message only repeats its name and the constraint.
    says_why = event.type == EventType.NEW and not event.message.startswith(
        f"{event.focus} violates "
    )
    return event_document(event) | {
        "is_explained": says_why or not event.focus,
        "since": _since(event, snapshot, records),
    }


def _since(event: Event, snapshot: Snapshot, records: Records) -> str | None:
    """Says what has become of a new violation, unless it still waits for someone."""
    standing = snapshot.standings.get(event.constraint)
    if not (event.type == EventType.NEW and event.focus and standing and standing.tally):
        return None
    for spell in records.spells(event.focus).get(standing.tally.number, []):
        if spell.first_seen == event.time:
            if spell.resolved:
                return "gone" if spell.gone else "fixed"
            return "acknowledged" if spell.acknowledged else None
    return None
