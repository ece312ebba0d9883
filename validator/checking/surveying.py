"""Examining the violators of a run, so that their violations can be grouped by cause."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

from validator.checking.engines.sparql import SparqlEngine
from validator.checking.memory import Memory, Remembered
from validator.checking.verdicts import Verdict
from validator.explain.causes import Survey, own_mistake, shared_mistake
from validator.explain.requests import Request
from validator.logic.terms import Blank
from validator.stores.allowance import Allowance

# One cap for all constraints, so that a run's cost and memory don't grow with its violations.
MOST_EXAMINED = 30_000
_MOST_KEPT = 200_000


def survey(verdicts: Iterable[Verdict], memory: Memory, allowance: Allowance) -> list[Survey]:
    """Gives a survey of each violated constraint. It asks the store only where the formula can't tell."""
    started = time.perf_counter()
    surveys: dict[str, Survey] = {}
    keys: dict[str, object] = {}
    requests: list[Request] = []
    engines: dict[str, SparqlEngine] = {}
    room = _MOST_KEPT
    for verdict in verdicts:
        name, request = verdict.result.id, verdict.to_explain
        count = (verdict.result.violations or 0) - (verdict.result.in_baseline or 0)
        key = (
            count,
            hash(frozenset(each for each in verdict.to_examine if not isinstance(each, Blank))),
        )
        earlier = memory.surveys.get(name)
        if not (request and count):
            memory.surveys.pop(name, None)
        elif earlier and earlier.serves(key):
            surveys[name] = earlier.value
        else:
            surveys[name], keys[name] = Survey(request.constraint, count), key
            mistake = shared_mistake(request.constraint)
            if mistake or not isinstance(verdict.engine, SparqlEngine):
                known = verdict.to_examine[:room]
                surveys[name].shared = mistake or own_mistake(request.constraint), known
                room -= len(known)
            else:
                labelled = verdict.result.in_baseline is not None
                blanks = request.blanks_in_all if labelled else None
                requests.append(replace(request, foci=verdict.to_examine, blanks_in_all=blanks))
                engines[name] = verdict.engine
    requests = _within_size(requests)
    for engine in dict.fromkeys(engines.values()):
        own = [each for each in requests if engines[each.constraint.id] is engine]
        for progress in engine.explainer.examine(own, allowance):
            for violator, faults in progress.found:
                surveys[progress.request.constraint.id].add(violator, faults)
    cost = time.perf_counter() - started
    memory.surveys |= {
        name: Remembered.costing(cost, surveys[name], key) for name, key in keys.items()
    }
    return list(surveys.values())


def _within_size(requests: Sequence[Request]) -> list[Request]:
    """Shares `MOST_EXAMINED` out evenly. What a small request leaves goes to the larger ones."""
    room, trimmed = MOST_EXAMINED, []
    for done, request in enumerate(sorted(requests, key=lambda each: len(each.foci))):
        foci = request.foci[: room // (len(requests) - done)]
        trimmed.append(replace(request, foci=foci))
        room -= len(foci)
    return trimmed
