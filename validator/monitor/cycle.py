"""One run of a target: check, record, and only then publish."""

import logging
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

from validator.checking.results import Report, Result, unchecked
from validator.checking.run import run_checks
from validator.logic.english import listed
from validator.monitor.ledger.database import Database, LedgerError
from validator.monitor.ledger.recording import Recording
from validator.monitor.ledger.records import Tally
from validator.monitor.logs import log
from validator.monitor.snapshot import Snapshot, Standing
from validator.stores.protocol import Store

_DOUBTS: dict[str, Callable[[Result], bool]] = {
    "constraints masked by inference": lambda result: bool(result.masked),
    "constraints that apply to nothing": lambda result: result.population == 0,
    "constraints that may not be exact": lambda result: result.exact is False,
}


@dataclass(frozen=True, slots=True)
class Outcome:
    snapshot: Snapshot
    report: Report
    new: Mapping[str, int]
    resolved: Mapping[str, int]


def run_cycle(before: Snapshot, due: Collection[str], store: Store, database: Database) -> Outcome:
    target = before.target
    chosen = tuple(each for each in target.constraints.constraints if each.id in due)
    constraints = replace(target.constraints, constraints=chosen)
    tallies: Mapping[str, Tally] = {}
    store_is_up = before.store_is_up
    try:
        recording = Recording(database, target.name, target.most_tracked)
        report = run_checks(constraints, store, target.source, target.options, tracker=recording)
        store_is_up = not report.error
        counted = [
            (before.standings[result.id].constraint, result)
            for result in report.constraints
            if result.violations is not None
        ]
        if counted:
            tallies = recording.commit(counted, time.time())
    except Exception as error:
        # Whatever went wrong must show as failed checks, and must not end the target's thread.
        reason = f"the ledger failed: {error}"
        if not isinstance(error, LedgerError):
            logging.getLogger("owl-icv").exception("internal error")
            reason = f"an internal error ({type(error).__name__}); the log has the details"
        report = Report(
            tuple(unchecked(each, reason) for each in chosen), reason, source=store.location
        )
    return _published(before, report, tallies, store_is_up)


def _published(
    before: Snapshot, report: Report, tallies: Mapping[str, Tally], store_is_up: bool | None
) -> Outcome:
    now, standings = time.time(), dict(before.standings)
    new, resolved = {}, {}
    for result in report.constraints:
        old = standings[result.id]
        standings[result.id] = _advanced(old, result, tallies.get(result.id), now)
        if old.tally and (tally := tallies.get(result.id)):
            new[result.id] = tally.new_total - old.tally.new_total
            resolved[result.id] = tally.resolved_total - old.tally.resolved_total
    snapshot = replace(
        before,
        standings=standings,
        report=report,
        finished_at=now,
        store_is_up=store_is_up,
        consistency=before.consistency if report.consistent is None else report,
    )
    return Outcome(snapshot, report, new, resolved)


def _advanced(standing: Standing, result: Result, tally: Tally | None, now: float) -> Standing:
    if not result.succeeded:
        return replace(standing, attempt=result)
    return Standing(standing.constraint, result, result, now, tally)


def log_outcome(outcome: Outcome, before: Snapshot) -> None:
    report, target = outcome.report, outcome.snapshot.target.name
    if report.error:
        log("run failed", logging.ERROR, target=target, reason=report.error)
        return
    _log_doubts(report, before)
    for result in (*report.clashes, *report.constraints):
        if result.status == "error":
            log(
                "check failed",
                logging.ERROR,
                target=target,
                constraint=result.id,
                reason=result.reason,
            )
        elif new := outcome.new.get(result.id):
            example = result.samples[0].message if result.samples else None
            log(
                "new violations",
                logging.WARNING,
                target=target,
                constraint=result.id,
                new=new,
                example=example,
            )
    log(
        "run finished",
        target=target,
        status=report.status,
        violated=report.summary()["violated"],
        new=sum(outcome.new.values()),
        resolved=sum(outcome.resolved.values()),
        seconds=report.duration_seconds,
    )


def _log_doubts(report: Report, before: Snapshot) -> None:
    """Each is logged when it begins, and not at every run."""

    def warn(event: str, **fields: object) -> None:
        log(event, logging.WARNING, target=before.target.name, **fields)

    for warning in report.warnings:
        if not (before.report and warning in before.report.warnings):
            warn("warning", reason=warning)
    known = {clash.axiom for clash in before.consistency.clashes} if before.consistency else set()
    for clash in report.clashes:
        if clash.succeeded and clash.axiom not in known:
            warn(
                "inconsistent",
                axiom=clash.axiom,
                example=clash.samples[0].message if clash.samples else None,
            )
    earlier = {name: standing.good for name, standing in before.standings.items()}
    for event, applies in _DOUBTS.items():
        began = [
            r
            for r in report.constraints
            if applies(r) and not ((old := earlier[r.id]) and applies(old))
        ]
        if began:
            warn(event, count=len(began), constraints=listed(result.id for result in began))
