"""The routes for writers: a verdict on a write that was made, and a preview of one that was not."""

from contextlib import closing
from copy import copy
from dataclasses import replace
from io import BytesIO

from flask import Blueprint, abort, request

from validator.changes.files import PATCH, UPDATE, read_write
from validator.changes.preview import preview
from validator.changes.writes import Write, change_by
from validator.checking.target import DEFAULT_LIMIT
from validator.errors import InputError
from validator.monitor.ledger.holds import HeldError
from validator.monitor.web import lookup
from validator.monitor.web.control import waiting_place
from validator.monitor.web.documents import Document
from validator.monitor.web.verdicts import no_verdict, verdict
from validator.reading.content import as_text
from validator.reading.limits import MEBIBYTE

writes = Blueprint("writes", __name__, url_prefix="/api/v1/targets/<target>")
LARGEST_BODY = 16 * MEBIBYTE
_DATA_TYPES = (
    *("text/turtle", "application/trig", "application/n-triples", "application/n-quads"),
    *("application/rdf+xml", "application/ld+json"),
)


@writes.post("/changes")
def changes(target: str) -> tuple[Document, int]:
    lookup.worker_of(target)
    with waiting_place():
        write, _ = _posted_write()
        # A patch's labels may stand for blank nodes that the store has had for long.
        change = change_by(write, blanks_are_new=request.mimetype != PATCH)
        try:
            followed = lookup.worker_of(target).follow(change).result()
        except HeldError as error:
            return no_verdict(str(error)), 503
    document = verdict(
        {target: followed.outcome}, lookup.daemon().records, None, followed.concerned
    )
    return document, 503 if document["status"] == "error" else 200


@writes.post("/preview")
def preview_(target: str) -> tuple[Document, int]:
    prepared = lookup.worker_of(target).snapshot.target
    limit = lookup.number("limit", DEFAULT_LIMIT, least=0) or None
    # It has a store and a reasoning of its own, so that it need not wait for a run.
    own = replace(
        prepared, options=replace(prepared.options, limit=limit), reasoning=copy(prepared.reasoning)
    )
    with waiting_place(), closing(own.source.open()) as store:
        report = preview(own, store, *_posted_write())
    totals = {
        key: sum(getattr(e, key) or 0 for e in report.constraints) for key in ("new", "fixed")
    }
    document = report.to_dict() | totals | {"passed": report.exit_code() == 0}
    return document, 503 if report.status == "error" else 200


def _posted_write() -> tuple[Write, list[str]]:
    form, name = request.mimetype, "the request"
    if form not in (PATCH, UPDATE, *_DATA_TYPES):
        abort(
            415, f"Send the write as {PATCH}, as {UPDATE}, or as data to add such as text/turtle."
        )
    request.max_content_length = LARGEST_BODY
    try:
        with as_text(BytesIO(request.get_data()), name, LARGEST_BODY) as stream:
            return read_write(stream, name, form)
    except InputError as error:
        abort(400, f"{error}.")
