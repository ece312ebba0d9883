"""The routes for Prometheus, orchestrators and load jobs."""

import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager

from flask import Blueprint, Response, abort, request

from validator.monitor.ledger.holds import HeldError
from validator.monitor.web import actions, lookup
from validator.monitor.web.documents import Document
from validator.monitor.web.verdicts import EVER, no_verdict, verdict

control = Blueprint("control", __name__)
MOST_WAITING = 12
_HOLD_SECONDS, _LONGEST_HOLD = 3600, 7 * 86400
# Callers who wait for a run must leave threads free for scrapes.
_waiting_places = threading.BoundedSemaphore(MOST_WAITING)


@control.get("/metrics")
def metrics() -> Response:
    content_type = "text/plain; version=0.0.4; charset=utf-8"
    return Response(lookup.daemon().metrics.exposition(), content_type=content_type)


@control.get("/-/healthy")
def healthy() -> Response:
    return Response("The daemon is running.\n", mimetype="text/plain")


@control.get("/-/ready")
def ready() -> Response:
    if not all(worker.is_ready for worker in lookup.daemon().workers.values()):
        return Response("A first run has not ended yet.\n", 503, mimetype="text/plain")
    return Response("Every target has had a run.\n", mimetype="text/plain")


@control.post("/-/reload")
def reload() -> tuple[Document, int]:
    error = lookup.daemon().reload()
    return {"reloaded": not error, "error": error}, 400 if error else 200


@control.post("/-/run")
def run() -> tuple[Document, int]:
    lookup.daemon().reload_if_changed()
    names, since = lookup.targets(), lookup.moment("since")
    return _judged(names, since)


@control.post("/-/hold")
def hold() -> Document:
    names, seconds = lookup.targets(), lookup.duration("for", _HOLD_SECONDS, _LONGEST_HOLD)
    return {"hold": lookup.daemon().hold(names, seconds), "targets": names}


@control.post("/-/release")
def release() -> tuple[Document, int]:
    daemon = lookup.daemon()
    daemon.reload_if_changed()
    names = daemon.release(request.args.get("hold") or abort(400, "Give the hold's id as hold."))
    return _judged(names or abort(404, "There is no hold with this id."), EVER)


@control.post("/-/accept")
def accept() -> Document:
    names = request.args.getlist("target") or abort(400, "Name the target, as target.")
    return {"accepted": {each: actions.accept(each) for each in map(_known, names)}}


@contextmanager
def waiting_place() -> Iterator[None]:
    """Lets the request wait for a run, unless too many do."""
    if not _waiting_places.acquire(blocking=False):
        abort(429, f"{MOST_WAITING} callers are already waiting for a run.")
    try:
        yield
    except CancelledError:
        abort(503, "The run was stopped by a reload or a shutdown.")
    finally:
        _waiting_places.release()


def _known(target: str) -> str:
    return lookup.worker_of(target).snapshot.target.name


def _judged(names: list[str], since: float | None) -> tuple[Document, int]:
    """Runs each target, and gives the verdict unless the caller won't wait for it."""
    workers = {name: lookup.worker_of(name) for name in names}
    if request.args.get("wait", "true").lower() in ("false", "0", "no"):
        for worker in workers.values():
            worker.run_now()
        return {"started": names}, 202
    try:
        with waiting_place():
            futures = {name: worker.run_now() for name, worker in workers.items()}
            outcomes = {name: future.result() for name, future in futures.items()}
    except HeldError as error:
        return no_verdict(str(error)), 503
    document = verdict(outcomes, lookup.daemon().records, since)
    return document, 503 if document["status"] == "error" else 200
