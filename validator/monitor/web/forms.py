"""The page's buttons. Each acts, and then leads back to a page that shows the result."""

from flask import Blueprint, abort, redirect, request, url_for
from werkzeug.wrappers import Response

from validator.monitor.web import actions, lookup
from validator.monitor.web.api import CONSTRAINT

forms = Blueprint("forms", __name__)


@forms.post("/targets/<target>/individual/acknowledge")
def acknowledge_individual(target: str) -> Response:
    focus, names = lookup.focus(), request.form.getlist("constraint")
    if not names:
        abort(400, "Choose at least one constraint.")
    known = [lookup.standing_of(target, each).constraint.id for each in names]
    actions.acknowledge_in(target, known, focus, request.form.get("reason"))
    return redirect(url_for("pages.individual", target=target, focus=focus), 303)


@forms.post(f"{CONSTRAINT}/acknowledge")
def acknowledge_constraint(target: str, name: str) -> Response:
    tally = lookup.standing_of(target, name).tally
    _require_seen(tally.new_total if tally else 0, "More violators have appeared")
    actions.acknowledge_in(target, [name], None, request.form.get("reason"))
    return redirect(url_for("pages.constraint", target=target, name=name), 303)


@forms.post("/targets/<target>/accept")
def accept(target: str) -> Response:
    tallies = (each.tally for each in lookup.worker_of(target).snapshot.standings.values())
    missing = sum(each.expected - each.population for each in tallies if each and each.shrunk)
    _require_seen(missing, "More data has been lost")
    actions.accept(target)
    return redirect(url_for("pages.target", target=target), 303)


def _require_seen(present: int, what: str) -> None:
    """Refuses to silence more than the page showed."""
    if "seen" not in request.args:
        abort(400, "Use the button on the status page, or the API.")
    if present > lookup.number("seen", 0, lookup.LAST_ID, least=0):
        abort(409, f"{what} since the page was shown, so nothing was done. Go back and look again.")
