"""What an operator can do, from the API and from the page alike."""

from collections.abc import Iterable

from flask import abort, request

from validator.monitor.ledger import decisions
from validator.monitor.logs import log
from validator.monitor.web import lookup

LONGEST_REASON = 1_000


def acknowledge(target: str, constraint: str) -> int:
    """Acknowledges the request's `focus`, or with none every open violator. Says how many."""
    lookup.standing_of(target, constraint)
    given = _fields()
    return acknowledge_in(target, [constraint], given.get("focus"), given.get("reason"))


def acknowledge_in(
    target: str, constraints: Iterable[str], focus: str | None, reason: str | None
) -> int:
    """Acknowledges one violator, or all, under each of the constraints. Says how many."""
    reason = (reason or "").strip() or None
    if focus == "" or (reason and len(reason) > LONGEST_REASON):
        abort(400, f"focus can't be empty, and reason has at most {LONGEST_REASON:,} characters.")
    database, counts = lookup.daemon().ledger.database, []
    for each in constraints:
        count = decisions.acknowledge(database, target, each, focus, reason)
        if count is not None:
            counts.append(count)
            log("acknowledged", target=target, constraint=each, violators=count, reason=reason)
    if not counts:
        abort(404, "There is no such open violator on record.")
    lookup.worker_of(target).refresh()
    return sum(counts)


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
    if given.keys() - {"focus", "reason"}:
        abort(400, "The only fields are focus and reason.")
    texts = {name: value for name, value in given.items() if name == "focus" or value is not None}
    if not all(isinstance(each, str) and _is_encodable(each) for each in texts.values()):
        abort(400, "focus and reason must be text.")
    return {name: str(value) for name, value in texts.items()}


def _is_encodable(text: str) -> bool:
    return not any("\ud800" <= each <= "\udfff" for each in text)
