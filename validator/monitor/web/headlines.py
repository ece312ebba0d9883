"""What a page says first of a target: its colour, and everything that is wrong in one line."""

from collections.abc import Iterator

from validator.logic.english import agreeing, counted
from validator.monitor.snapshot import Snapshot
from validator.monitor.web.documents import Document
from validator.reports.headline import doubt_words

_UNCHECKED = {
    "failing": ("check is failing", "checks are failing"),
    "stale": ("result is stale", "results are stale"),
    "pending": ("constraint is not checked yet", "constraints are not checked yet"),
    "unsupported": ("axiom is unsupported", "axioms are unsupported"),
}


def tone(target: Document) -> str:
    """Gives the target's state, unless that is "ok" and there is reason not to trust it."""
    is_blind = target["feed"] and target["feed"]["error"]
    if target["state"] == "ok" and (is_blind or doubt_words(target["doubts"])):
        return "doubtful"
    return "held" if target["state"] == "ok" and target["held_until"] else str(target["state"])


def is_unsure(snapshot: Snapshot) -> bool:
    """Says whether good news of this target may be false, so that none of it is to be green."""
    states = {snapshot.state(), *map(snapshot.state_of, snapshot.standings.values())}
    is_sound = states <= {"ok", "violated", "unsupported"}
    return not is_sound or snapshot.is_held or any(snapshot.doubts().values())


def headline(target: Document) -> str:
    """Words all that is wrong, the worst first, so that no one state hides another."""
    return " ".join(f"{each}." for each in _sentences(target))


def _sentences(target: Document) -> Iterator[str]:
    yield from _unchecked(target, "failing", "stale")
    if target["consistent"] is False:
        yield "The data contradicts the ontology"
    elif target["state"] == "failing" and "failing" not in target["states"]:
        yield "Consistency could not be checked"
    if any(each["shrunk"] for each in target["constraints"]):
        yield "Data may have been lost"
    yield from _violations(target)
    yield from _unchecked(target, "pending", "unsupported")


def _unchecked(target: Document, *states: str) -> Iterator[str]:
    for state in states:
        if count := target["states"].get(state):
            yield f"{count:,} {agreeing(count, *_UNCHECKED[state])}"


def _violations(target: Document) -> Iterator[str]:
    states, new = target["states"], target["unacknowledged"]
    is_current = not (target["held_until"] or states.keys() & {"failing", "stale", "pending"})
    when = "" if is_current else " when last checked"
    if target["violations"]:
        broken = sum(bool(each["violations"]) for each in target["constraints"])
        total = f"{counted(target['violations'], 'violation')} of {counted(broken, 'constraint')}"
        if new:
            yield f"{counted(new, 'new violation')} to look at"
        is_quiet = is_current and target["state"] == "violated"
        ending = " in all" if new else ", with nothing new to look at" if is_quiet else ""
        yield f"{total}{ending}{when}"
        if target["state"] == "ok":
            yield "Each count is within its threshold"
    elif states.get("violated"):
        yield f"{counted(states['violated'], 'constraint')} violated{when}"
    elif target["state"] in ("ok", "empty", "masked"):
        yield (
            f"No violations{when}" if tone(target) in ("ok", "held") else "No violations were seen"
        )
