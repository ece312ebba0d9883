"""What is known of one individual: from the ledger, and from the store as it is now."""

import time
from collections.abc import Sequence

from validator.errors import IcvError
from validator.explain.samples import Sample
from validator.logic.terms import IRI, is_absolute_iri
from validator.monitor.ledger.book import Ledger
from validator.monitor.ledger.events import Event, EventType
from validator.monitor.ledger.records import Records, Violator
from validator.monitor.snapshot import Standing
from validator.monitor.web import documents
from validator.monitor.web.documents import Document
from validator.monitor.worker import Worker

_MOST_EVENTS = 100


def ask_store(worker: Worker, standing: Standing, focus: str) -> Document:
    """Asks whether it violates the constraint now, and why. Only an IRI can be asked about."""
    now: Document = {"violates": None, "message": None, "label": None, "error": None}
    now["time"] = documents.iso(time.time())
    if not is_absolute_iri(focus):
        return now
    try:
        sample = worker.explain(standing.constraint, IRI(focus))
    except IcvError as error:
        return now | {"error": str(error)}
    if not sample:
        return now | {"violates": False}
    return now | {"violates": True, "message": sample.message, "label": sample.label}


def under_constraint(
    worker: Worker, standing: Standing, records: Records, focus: str
) -> Document | None:
    """Describes its history under one constraint, and asks the store whether it violates now.

    None unless the ledger or the latest samples know the individual.
    """
    spells = records.spells(focus).get(standing.tally.number, []) if standing.tally else []
    if not spells and not _sample(standing, focus):
        return None
    now = ask_store(worker, standing, focus)
    return {
        "focus": focus,
        "label": now.pop("label") or next((each.label for each in spells if each.label), None),
        "now": now,
        "history": [*map(documents.violator_document, spells)],
    }


def across_constraints(worker: Worker, ledger: Ledger, focus: str) -> Document | None:
    """Describes it under every constraint, without asking the store. None if it is not on record."""
    snapshot, by_owner = worker.snapshot, ledger.records.spells(focus)
    found = [
        (standing, by_owner.get(standing.tally.number, []) if standing.tally else [])
        for standing in snapshot.worst_first()
    ]
    found = [(standing, own) for standing, own in found if own or _sample(standing, focus)]
    spells = [each for _, own in found for each in own]
    names = {focus, *(name for each in spells for name in (each.focus, *each.aliases))}
    # A blank node is renamed when its statements change, and a link to it must still show something.
    events = ledger.events.about(snapshot.target.name, names, _MOST_EVENTS)
    if not found and not events:
        return None
    entries = [
        documents.constraint_summary(snapshot, standing) | _own_part(standing, own, events, focus)
        for standing, own in found
    ]
    return {
        "target": snapshot.target.name,
        "focus": focus,
        "label": next((each.label for each in spells if each.label), None),
        "aliases": sorted(names - {focus}),
        "constraints": sorted(entries, key=lambda each: not each["violates"]),
        "events": [*map(documents.event_document, events)],
    }


def _own_part(
    standing: Standing, spells: Sequence[Violator], events: Sequence[Event], focus: str
) -> Document:
    """Says how it stands with one constraint. `violates` is None if that is not known."""
    own = (each for each in events if each.constraint == standing.constraint.id)
    returned = next((each.time for each in own if each.type == EventType.RETURNED), None)
    history = [documents.spell_document(each, returned) for each in spells]
    history.sort(key=lambda each: each["resolved"] is not None)
    if spells and standing.tally and standing.tally.tracked:
        violates, message = history[0]["resolved"] is None, history[0]["message"]
        return {"violates": violates, "message": message, "history": history}
    # Past max_tracked the ledger's rows are out of date, and only a sample can tell.
    sample = _sample(standing, focus)
    return {
        "violates": True if sample else None,
        "message": sample.message if sample else None,
        "history": history,
    }


def _sample(standing: Standing, focus: str) -> Sample | None:
    samples = standing.good.samples if standing.good else ()
    return next((each for each in samples if each.focus == focus), None)
