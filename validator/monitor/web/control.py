"""The routes for Prometheus, orchestrators and load jobs."""

import threading
from concurrent.futures import CancelledError
from dataclasses import replace

from flask import Blueprint, Response, abort, request

from validator.checking.results import Status, overall_status
from validator.monitor.cycle import Outcome
from validator.monitor.web import documents, lookup
from validator.monitor.web.documents import Document

control = Blueprint("control", __name__)
MOST_WAITING = 12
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
    names = request.args.getlist("target") or list(lookup.daemon().workers)
    workers = {name: lookup.worker_of(name) for name in names}
    since = lookup.moment("since")
    if request.args.get("wait", "true").lower() in ("false", "0", "no"):
        for worker in workers.values():
            worker.run_now()
        return {"started": names}, 202
    if not _waiting_places.acquire(blocking=False):
        abort(429, f"{MOST_WAITING} callers are already waiting for a run.")
    try:
        futures = {name: worker.run_now() for name, worker in workers.items()}
        outcomes = {name: future.result() for name, future in futures.items()}
    except CancelledError:
        abort(503, "The run was stopped by a reload or a shutdown.")
    finally:
        _waiting_places.release()
    if since is not None:
        outcomes = {name: _counted_since(each, since) for name, each in outcomes.items()}
    status = overall_status(outcome.report for outcome in outcomes.values())
    runs = [documents.run_document(name, outcome) for name, outcome in outcomes.items()]
    new = sum(each["new"] for each in runs)
    passed = status != "error" and not new and not any(map(_fails_uncounted, outcomes.values()))
    verdict = {"status": status, "passed": passed, "new": new, "targets": runs}
    return verdict, 503 if status == "error" else 200


def _fails_uncounted(outcome: Outcome) -> bool:
    """Says whether the run failed with no violators to count as new: by a clash, or under --ask."""
    return outcome.report.consistent is False or any(
        each.status is Status.VIOLATED and each.violations is None
        for each in outcome.report.constraints
    )


def _counted_since(outcome: Outcome, moment: float) -> Outcome:
    """Gives the outcome with the new and resolved violations of all runs since the moment.

    A scheduled run during a load may have seen its violations first.
    """
    changes = lookup.daemon().records.changes_since(outcome.snapshot.target.name, moment)
    found = {name: changes.get(name, (0, 0)) for name in outcome.new}
    return replace(
        outcome,
        new={name: new for name, (new, _) in found.items()},
        resolved={name: resolved for name, (_, resolved) in found.items()},
    )
