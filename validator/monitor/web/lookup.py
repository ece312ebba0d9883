"""From a request's path and parameters to what it asks about."""

import re
import time

from flask import abort, current_app, request

from validator.logic.durations import duration_words, parse_duration
from validator.monitor.daemon import Daemon
from validator.monitor.ledger.records import STATES
from validator.monitor.snapshot import Standing
from validator.monitor.web import documents, individuals
from validator.monitor.web.documents import Document
from validator.monitor.worker import Worker

PAGE_SIZE = 50
LAST_ID = 10**18
_LARGEST_PAGE = 1000
_MOST_EVENTS = 10_000


def daemon() -> Daemon:
    found: Daemon = current_app.config["DAEMON"]
    return found


def worker_of(target: str) -> Worker:
    return daemon().workers.get(target) or abort(404, "There is no target of this name.")


def targets() -> list[str]:
    """Gives the targets that the request names, or else all of them."""
    names = list(dict.fromkeys(request.args.getlist("target"))) or list(daemon().workers)
    return [worker_of(each).snapshot.target.name for each in names]


def duration(name: str, default: float, most: float) -> float:
    try:
        seconds = parse_duration(request.args[name]) if name in request.args else default
    except ValueError as error:
        abort(400, f"{name}: {error}.")
    return seconds if seconds <= most else abort(400, f"{name} is at most {duration_words(most)}.")


def standing_of(target: str, constraint: str) -> Standing:
    standings = worker_of(target).snapshot.standings
    return standings.get(constraint) or abort(404, "The target has no constraint with this id.")


def number(name: str, default: int, most: int = 10**9, least: int = 1) -> int:
    text = request.args.get(name, str(default))
    if not (text.isascii() and text.isdigit() and len(text) < 20 and least <= int(text) <= most):
        abort(400, f"{name} must be a whole number from {least} to {most:,}.")
    return int(text)


def moment(name: str) -> float | None:
    text = request.args.get(name)
    if text is None:
        return None
    # A time in the future, or in milliseconds, would make every load look clean.
    if not re.fullmatch(r"[0-9]{1,12}(\.[0-9]+)?", text) or float(text) > time.time():
        abort(400, f"{name} must be a time in the past, in seconds since 1970.")
    return float(text)


def selection() -> tuple[str, str]:
    """Reads the state of the violators asked for, and the text to search them for."""
    state = request.args.get("state", "open")
    if state not in STATES:
        abort(400, f"state must be one of {', '.join(STATES)}.")
    return state, request.args.get("q", "").strip()


def constraint(target: str, name: str) -> Document:
    return documents.constraint_document(
        worker_of(target).snapshot, standing_of(target, name), daemon().records
    )


def violators(target: str, name: str) -> Document:
    paging = number("page", 1), number("per_page", PAGE_SIZE, _LARGEST_PAGE)
    return documents.violators_document(
        standing_of(target, name), daemon().records, *selection(), *paging
    )


def focus() -> str:
    return request.args.get("focus") or abort(400, "Name the individual, as focus.")


def individual(target: str, name: str) -> Document:
    found = individuals.under_constraint(
        worker_of(target),
        standing_of(target, name),
        daemon().records,
        request.args.get("focus", ""),
    )
    return found or abort(404, "This individual is not on record for the constraint.")


def individual_of_target(target: str) -> Document:
    found = individuals.across_constraints(worker_of(target), daemon().ledger, focus())
    return found or abort(
        404,
        "This individual is not on record for the target. Give its whole IRI. "
        "It is on record only if it violates a constraint, or lately did.",
    )


def events(target: str) -> Document:
    worker_of(target)
    # With `after` misspelt, a reader would get every event again.
    if request.args.keys() - {"after", "limit"}:
        abort(400, "The only parameters are after and limit.")
    after, limit = number("after", 0, LAST_ID, least=0), number("limit", _MOST_EVENTS, _MOST_EVENTS)
    found = daemon().ledger.events.after(target, after, limit + 1)
    return {"events": [*map(documents.event_document, found[:limit])], "more": len(found) > limit}
