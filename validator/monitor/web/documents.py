"""What the API returns and the pages show: the same plain data for both."""

from collections import Counter
from dataclasses import asdict
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, TypeAlias

from validator.checking.policy import Policy
from validator.compiler.constraint import why_unsupported
from validator.compiler.sparql.dialects import GENERIC, REMOTE_DIALECTS
from validator.compiler.sparql.setting import Setting
from validator.monitor.ledger.events import Event
from validator.monitor.ledger.records import STATES, Records, Violator
from validator.monitor.snapshot import Snapshot, Standing
from validator.monitor.worker import Worker
from validator.reports.compiled import compiled_entry

Document: TypeAlias = dict[str, Any]


def iso(moment: float | None) -> str | None:
    return (
        None
        if moment is None
        else datetime.fromtimestamp(moment, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    )


def _feed(worker: Worker) -> Document | None:
    feed, target = worker.follower.feed, worker.snapshot.target
    if not feed:
        return None
    return {
        "kind": "log" if target.changes else "query",
        "error": worker.follower.trouble,
        "lag_seconds": round(feed.lag(), 3),
        "drift": worker.counters.followed["drift"],
    }


def target_summary(worker: Worker) -> Document:
    snapshot, report = worker.snapshot, worker.snapshot.report
    standings = snapshot.standings.values()
    tallies = [each.tally for each in standings if each.tally]
    return {
        "name": snapshot.target.name,
        "state": snapshot.state(),
        "source": snapshot.location,
        "store": report.store if report else None,
        "schedule": str(snapshot.target.schedule),
        "feed": _feed(worker),
        "last_run": iso(snapshot.finished_at),
        "duration_seconds": report.duration_seconds if report else None,
        "error": report.error if report else None,
        "warnings": list(
            dict.fromkeys(
                [*snapshot.target.constraints.warnings, *(report.warnings if report else ())]
            )
        ),
        "reasoning": snapshot.target.reasoning.mode.value,
        "consistent": report.consistent if report else None,
        "clashes": [*map(asdict, report.clashes)] if report else [],
        "limits": [*map(asdict, report.limits)] if report else [],
        "violations": sum(each.violations for each in tallies) if tallies else None,
        "unacknowledged": sum(each.unacknowledged for each in tallies) if tallies else None,
        "acknowledged": sum(each.acknowledged for each in tallies) if tallies else None,
        "states": dict(Counter(map(snapshot.state_of, standings))),
        "doubts": snapshot.doubts(),
        "causes": [*map(asdict, snapshot.causes)],
        "held_until": iso(snapshot.held_until) if snapshot.is_held else None,
        "disabled": list(snapshot.target.disabled),
        "skipped_runs": sum(worker.counters.skipped.values()),
    }


def target_document(worker: Worker) -> Document:
    snapshot = worker.snapshot
    listed = [constraint_summary(snapshot, standing) for standing in snapshot.worst_first()]
    return target_summary(worker) | {"constraints": listed}


def constraint_summary(snapshot: Snapshot, standing: Standing) -> Document:
    constraint, tally, attempt, good = (
        standing.constraint,
        standing.tally,
        standing.attempt,
        standing.good,
    )
    return {
        "id": constraint.id,
        "axiom": constraint.words,
        "label": constraint.notes.label,
        "kind": constraint.kind.value,
        "severity": constraint.severity.value,
        "state": snapshot.state_of(standing),
        "worst_state": snapshot.worst_of(standing),
        "reason": why_unsupported(constraint) or (attempt.reason if attempt else None),
        "warnings": list(attempt.warnings) if attempt else [],
        "exact": good.exact if good else None,
        "masked": good.masked if good else None,
        "masking": good.masking if good else None,
        "violations": standing.violations,
        "population": tally.population if tally else None,
        "waived": good.waived if good else None,
        "threshold": good.threshold if good else None,
        "tracked": bool(tally.tracked) if tally else None,
        "new_total": tally.new_total if tally else None,
        "resolved_total": tally.resolved_total if tally else None,
        "returned_total": tally.returned_total if tally else None,
        "acknowledged": tally.acknowledged if tally else None,
        "unacknowledged": tally.unacknowledged if tally else None,
        "shrunk": bool(tally.shrunk) if tally else None,
        "population_expected": tally.expected if tally else None,
        "last_new": iso(tally.last_new) if tally else None,
        "newest_open": iso(tally.newest_open) if tally else None,
        "last_success": iso(standing.succeeded_at),
        "duration_seconds": attempt.duration_seconds if attempt else None,
    }


def constraint_document(snapshot: Snapshot, standing: Standing, records: Records) -> Document:
    target, constraint, tally = snapshot.target, standing.constraint, standing.tally
    dialect = REMOTE_DIALECTS.get((snapshot.report and snapshot.report.store) or "", GENERIC)
    graphs = dialect.union_graphs or () if target.source.union_graphs else target.source.graphs
    if target.source.told and not graphs and dialect.told_graph:
        graphs = (dialect.told_graph,)
    knowledge = target.reasoning.offline(aliases=True)
    compiled = compiled_entry(
        constraint, target.constraints.names, knowledge, Setting(dialect), graphs
    )
    waivers = target.options.policies.get(constraint.id, Policy()).waivers
    untracked = standing.good.samples if standing.good and tally and not tally.tracked else ()
    return constraint_summary(snapshot, standing) | {
        "target": target.name,
        "comment": constraint.notes.comment,
        "source": Path(constraint.source).name,
        "schedule": str(target.schedule_of(constraint.id)),
        "formula": compiled["formula"],
        "select": compiled["select"],
        "program": compiled["program"],
        "history": [
            point._asdict() | {"time": iso(point.time)}
            for point in (records.history(tally.number) if tally else ())
        ],
        "samples": [{"focus": each.focus, "message": each.message} for each in untracked],
        "waivers": [
            {
                "individual": each.individual.value,
                "reason": each.reason,
                "expires": iso(each.expires.timestamp()),
                "active": datetime.now(UTC) < each.expires,
            }
            for each in waivers
        ],
    }


def violator_document(violator: Violator) -> Document:
    return violator._asdict() | {
        "first_seen": iso(violator.first_seen),
        "resolved": iso(violator.resolved),
        "acknowledged": iso(violator.acknowledged),
    }


def spell_document(violator: Violator, last_return: float | None) -> Document:
    """Describes a violator, and says when it returned if that was during this violation."""
    is_own = last_return and violator.first_seen < last_return <= (violator.resolved or last_return)
    return violator_document(violator) | {"returned": iso(last_return) if is_own else None}


def violators_document(
    standing: Standing, records: Records, state: str, text: str, page: int, size: int
) -> Document:
    """Describes one page of a constraint's violators.

    `total` is null while the list is not known, so that it can't be taken for an empty one.
    """
    document: Document = {"state": state, "q": text, "page": page, "per_page": size}
    if not (standing.tally and standing.tally.tracked):
        return document | {"total": None, "totals": None, "unexplained": None, "violators": []}
    owner = standing.tally.number
    totals = {each: records.count(owner, each, text) for each in STATES if each != "open"}
    totals["open"] = totals["new"] + totals["old"]
    found = list(records.violators(owner, state, text, size, (page - 1) * size))
    names = [each.focus for each in found]
    returns = records.returns(owner, names) if names and standing.tally.returned_total else {}
    return document | {
        "total": totals[state],
        "totals": totals,
        # A search can't find these by their messages.
        "unexplained": (
            records.unexplained(owner) if state == "open" else records.without_message(owner, state)
        ),
        "violators": [spell_document(each, returns.get(each.focus)) for each in found],
    }


def event_document(event: Event) -> Document:
    return event._asdict() | {"time": iso(event.time)}
