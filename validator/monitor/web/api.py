"""JSON under /api/v1/, and the CSV download."""

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import islice

from flask import Blueprint, Response, abort

from validator.logic.identity import slug
from validator.monitor.ledger.records import Violator
from validator.monitor.web import actions, documents, lookup
from validator.monitor.web.documents import Document

api = Blueprint("api", __name__, url_prefix="/api/v1")
CONSTRAINT = "/targets/<target>/constraints/<name>"
_ROWS_IN_A_CHUNK = 1000
_NO_MESSAGE = "(not explained yet)"
# Programs read these by position, so there can be no more.
_COLUMNS = ("focus", "aliases", "state", "first_seen", "resolved", "message", "label")
_FORMULA_STARTS = ("=", "+", "-", "@")


@api.get("/")
@api.get("/targets")
def targets() -> Document:
    daemon = lookup.daemon()
    listed = [documents.target_summary(worker) for worker in daemon.workers.values()]
    return {"targets": listed, "reload_error": daemon.reload_error}


@api.get("/targets/<target>")
def target(target: str) -> Document:
    return documents.target_document(lookup.worker_of(target))


api.add_url_rule(CONSTRAINT, view_func=lookup.constraint)
api.add_url_rule(f"{CONSTRAINT}/violators", view_func=lookup.violators)
api.add_url_rule(f"{CONSTRAINT}/individual", view_func=lookup.individual)
api.add_url_rule("/targets/<target>/events", view_func=lookup.events)
api.add_url_rule("/targets/<target>/individual", view_func=lookup.individual_of_target)


@api.post(f"{CONSTRAINT}/acknowledge")
def acknowledge(target: str, name: str) -> Document:
    return {"acknowledged": actions.acknowledge(target, name)}


@api.get(f"{CONSTRAINT}/violators.csv")
def violators_csv(target: str, name: str) -> Response:
    tally = lookup.standing_of(target, name).tally
    if not (tally and tally.tracked):
        abort(409, "The violators of this constraint are not known by name.")
    found = lookup.daemon().records.violators(tally.number, *lookup.selection())
    download = {"Content-Disposition": f'attachment; filename="{slug(name) or "violators"}.csv"'}
    return Response(_csv(found), mimetype="text/csv", headers=download)


def _csv(violators: Iterable[Violator]) -> Iterator[str]:
    # The byte-order mark tells a spreadsheet that this is UTF-8.
    yield "\ufeff" + ",".join(_COLUMNS) + "\r\n"
    told = (each._replace(message=each.message or _NO_MESSAGE) for each in violators)
    described = map(documents.violator_document, told)
    rows = ([_cell(each[name]) for name in _COLUMNS] for each in described)
    while chunk := list(islice(rows, _ROWS_IN_A_CHUNK)):
        buffer = io.StringIO()
        csv.writer(buffer, quoting=csv.QUOTE_ALL).writerows(chunk)
        yield buffer.getvalue()


def _cell(value: object) -> str:
    """Makes a CSV cell, with a ' before any text that a spreadsheet would run as a formula."""
    text = " ".join(value) if isinstance(value, list) else str(value or "")
    return (
        f"'{text}"
        if text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))
        else text
    )
