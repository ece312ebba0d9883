"""The verdict that a load job gets, from a run or from the release of a hold."""

from collections.abc import Mapping, Sequence

from validator.checking.results import Status, overall_status
from validator.monitor.cycle import Outcome
from validator.monitor.ledger.records import Records
from validator.monitor.web.documents import Document

_MOST_NAMED = 100
# Stands for "at any time": after a hold, every new violation that is still open fails the verdict.
EVER = 0.0


def verdict(
    outcomes: Mapping[str, Outcome],
    records: Records,
    since: float | None,
    concerned: Mapping[str, Sequence[str]] | None = None,
) -> Document:
    """Judges the runs. New violations count from `since`, or else from the run itself.

    Those of the `concerned` count whenever they were recorded, so that a retry can't pass.
    """
    runs = [_run(name, e, records, since, concerned or {}) for name, e in outcomes.items()]
    status = overall_status(outcome.report for outcome in outcomes.values())
    new = sum(each["new"] for each in runs)
    shrunk = [
        {"target": name, "constraint": key, "population": t.population, "expected": t.expected}
        for name, outcome in outcomes.items()
        for key, standing in outcome.snapshot.standings.items()
        if (t := standing.tally) and t.shrunk
    ]
    # Nothing is new in a constraint's first run, however bad the load was.
    baselines = [
        {"target": name, "constraint": each.id, "violations": each.violations}
        for name, outcome in outcomes.items()
        for each in outcome.report.constraints
        if each.violations and each.id not in outcome.new
    ]
    violators = [each for run in runs for each in run.pop("violators")]
    has_failed = status == "error" or new or shrunk or any(map(_fails_uncounted, outcomes.values()))
    return {
        "status": status,
        "passed": not has_failed,
        "new": new,
        "shrunk": shrunk,
        "violators": violators[:_MOST_NAMED],
        "baselines": baselines,
        "targets": runs,
    }


def no_verdict(error: str) -> Document:
    empty: Document = {"new": 0, "shrunk": [], "violators": [], "baselines": [], "targets": []}
    return {"status": "error", "passed": False, "error": error} | empty


def _run(
    name: str,
    outcome: Outcome,
    records: Records,
    since: float | None,
    concerned: Mapping[str, Sequence[str]],
) -> Document:
    document: Document = {"target": name} | outcome.report.to_dict()
    earlier = records.changes_since(name, since) if since else {}
    violators: list[Document] = []
    for entry in document["constraints"]:
        key, tally = entry["id"], outcome.snapshot.standings[entry["id"]].tally
        entry["new"], entry["resolved"] = outcome.new.get(key), outcome.resolved.get(key)
        if key not in outcome.new or not tally:
            continue
        if since:
            entry["new"], entry["resolved"] = earlier.get(key, (0, 0))
        entry["new"] = (
            tally.unacknowledged if since == EVER else min(entry["new"], tally.unacknowledged)
        )
        if (entry["new"] or (concerned.get(key) and tally.unacknowledged)) and tally.tracked:
            start = tally.checked if since is None else since
            entry["new"], found = records.unacknowledged(
                tally.number, start, _MOST_NAMED - len(violators), concerned.get(key)
            )
            violators += [
                {"target": name, "constraint": key, "focus": each.focus, "message": each.message}
                for each in found
            ]
    totals = {key: sum(e[key] or 0 for e in document["constraints"]) for key in ("new", "resolved")}
    return document | totals | {"violators": violators}


def _fails_uncounted(outcome: Outcome) -> bool:
    """Says whether the run failed with no violators to count as new: by a clash, or under --ask."""
    return outcome.report.consistent is False or any(
        each.status is Status.VIOLATED and each.violations is None
        for each in outcome.report.constraints
    )
