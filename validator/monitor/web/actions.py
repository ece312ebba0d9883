"""What an operator can do, from the API and from the page alike."""

from flask import abort, request

from validator.monitor.ledger import decisions
from validator.monitor.logs import log
from validator.monitor.web import lookup

_LONGEST_REASON = 1_000
_FIELDS = ("focus", "reason", "all")


def acknowledge(target: str, constraint: str) -> int:
    """Acknowledges the request's `focus`, or with none every open violator. Says how many."""
    lookup.standing_of(target, constraint)
    given = _fields()
    focus, reason = given.get("focus"), (given.get("reason") or "").strip() or None
    if focus == "" or (reason and len(reason) > _LONGEST_REASON):
        abort(400, f"focus can't be empty, and reason has at most {_LONGEST_REASON:,} characters.")
    database = lookup.daemon().ledger.database
    count = decisions.acknowledge(database, target, constraint, focus, reason)
    if count is None:
        abort(404, "There is no such open violator on record.")
    log("acknowledged", target=target, constraint=constraint, violators=count, reason=reason)
    lookup.worker_of(target).refresh()
    return count


def accept(target: str) -> list[str]:
    """Accepts the target's present populations, and gives the constraints that were shrunk."""
    worker = lookup.worker_of(target)
    accepted = decisions.accept_losses(lookup.daemon().ledger.database, target)
    log("loss accepted", target=target, constraints=len(accepted))
    worker.refresh()
    return accepted


def _fields() -> dict[str, str]:
    """Reads them from the address, a form or JSON. A slip must not acknowledge everything."""
    given: dict[str, object] = {**request.args.to_dict(), **request.form.to_dict()}
    if request.get_data():
        body = request.get_json(force=True, silent=True)
        given |= body if isinstance(body, dict) else abort(400, "The body must be a JSON object.")
    if given.keys() - set(_FIELDS):
        abort(400, "The only fields are focus and reason.")
    texts = {name: value for name, value in given.items() if name != "all" and value is not None}
    if not all(isinstance(each, str) and _is_encodable(each) for each in texts.values()):
        abort(400, "focus and reason must be text.")
    return {name: str(value) for name, value in texts.items()}


def _is_encodable(text: str) -> bool:
    return not any("\ud800" <= each <= "\udfff" for each in text)
