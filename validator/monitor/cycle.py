"""One run of a target: check, record, publish the counts, and then explain them."""

import logging
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial

from validator.changes.watch import Watch
from validator.checking.results import Report, Result, Status, unchecked, worst_first
from validator.checking.run import Listeners, run_on, run_with
from validator.checking.scope import Scope
from validator.explain.causes import Cause, cause_words, group_causes
from validator.logic.english import listed
from validator.monitor.ledger.book import Ledger
from validator.monitor.ledger.database import LedgerError
from validator.monitor.ledger.holds import HeldError
from validator.monitor.ledger.recording import Recording
from validator.monitor.ledger.records import Tally
from validator.monitor.logs import log
from validator.monitor.snapshot import Snapshot, Standing
from validator.stores.protocol import Store

_MOST_SAMPLES = 100
_NO_RUN = "it has had no run yet"
_DOUBTS: dict[str, Callable[[Result], bool]] = {
    "constraints masked by inference": lambda result: bool(result.masked),
    "constraints that apply to nothing": lambda result: result.population == 0,
    "constraints that may not be exact": lambda result: result.exact is False,
}


@dataclass(frozen=True, slots=True)
class Outcome:
    """What one run of a target gave, with its counts of new and resolved violations."""

    snapshot: Snapshot
    report: Report
    new: Mapping[str, int]
    resolved: Mapping[str, int]
    # It was no run for a change.
    is_full: bool = True
    # The id that its first event has or would have. 0 if nothing was recorded.
    first_event: int = 0


@dataclass(frozen=True, slots=True)
class Turn:
    """What to run, and the feed's position to record with it."""

    scope: Scope
    position: str | None = None
    watch: Watch | None = None

    @property
    def is_full(self) -> bool:
        return bool(self.scope.extras)


def run_cycle(
    before: Snapshot, turn: Turn, store: Store, ledger: Ledger, publish: Callable[[Snapshot], None]
) -> Outcome:
    """Runs and records. `publish` gets the counts before they are explained.

    Raises `HeldError`, and records nothing, if the target is held at any moment until then.
    """
    due = {name for name in before.standings if turn.scope.includes(name)}
    published = partial(_published if turn.is_full else _published_change, before)
    target = before.target
    counted: Outcome | None = None
    tallies: Mapping[str, Tally] = {}

    def record(report: Report) -> None:
        nonlocal counted, tallies
        checked = [
            (before.standings[each.id].constraint, each)
            for each in report.constraints
            if each.violations is not None
        ]
        tallies = recording.commit(checked, turn.position)
        counted = published(report, tallies, store_is_up=not report.error)
        publish(counted.snapshot)

    try:
        if not due:
            ledger.positions.save(target.name, turn.position)
            return published(Report(()), {}, store_is_up=True)
        recording = Recording(
            ledger.database,
            ledger.events,
            target.name,
            most=target.most_tracked,
            shrinking=target.options.shrinking,
            scope=turn.scope,
        )
        listeners = Listeners(tracker=recording, on_verdicts=record)
        with ledger.events.during_a_run(target.name):
            if watch := turn.watch:
                report = run_with(target, watch.setup, turn.scope, listeners, watch.reach)
            else:
                report = run_on(target, store, turn.scope, listeners)
            if not counted:
                recording.require_no_hold()
            names = target.constraints.names.with_prefixes(store.prefixes)
            recording.add_messages(report.constraints, lambda each: cause_words(each, names))
        report = _with_few_samples(report, recording.newcomers)
    except HeldError:
        raise
    except Exception as error:
        # Whatever went wrong must show as failed checks, and must not end the target's thread.
        reason = f"the ledger failed: {error}"
        if not isinstance(error, LedgerError):
            logging.getLogger("owl-icv").exception("internal error")
            reason = f"an internal error ({type(error).__name__}); the log has the details"
        if counted:
            log("explaining failed", logging.ERROR, target=target.name, reason=reason)
            return counted
        failed = tuple(unchecked(before.standings[name].constraint, reason) for name in sorted(due))
        report = Report(failed, reason, source=store.location)
        return published(report, {}, store_is_up=before.store_is_up)
    outcome = published(report, tallies, store_is_up=not report.error)
    outcome = replace(outcome, first_event=recording.first_event)
    if report.error or not turn.is_full:
        return outcome
    return replace(outcome, snapshot=replace(outcome.snapshot, causes=_all_causes(outcome, due)))


def _with_few_samples(report: Report, newcomers: Mapping[str, Collection[str]]) -> Report:
    """Keeps some of the run's new violators. The ledger has them all, and the older ones."""

    def trimmed(result: Result) -> Result:
        if result.id not in newcomers:
            return result
        own = [each for each in result.samples if each.focus in newcomers[result.id]]
        return replace(result, samples=tuple(own[:_MOST_SAMPLES]))

    return replace(report, constraints=tuple(map(trimmed, report.constraints)))


def _all_causes(outcome: Outcome, due: Collection[str]) -> tuple[Cause, ...]:
    """Gives the causes of the whole target, of which a run may have checked only a part."""
    target = outcome.snapshot.target
    if len(due) == len(outcome.snapshot.standings):
        return outcome.report.causes
    program = target.reasoning.offline(aliases=False).program
    surveys = [each.value for each in target.memory.surveys.values()]
    names = program.names(target.constraints.names) if program else target.constraints.names
    return group_causes(surveys, names, program)


def _published(
    before: Snapshot, report: Report, tallies: Mapping[str, Tally], *, store_is_up: bool | None
) -> Outcome:
    now, standings = time.time(), dict(before.standings)
    new, resolved = {}, {}
    for result in report.constraints:
        old = standings[result.id]
        standings[result.id] = _advanced(old, result, tallies.get(result.id), now)
        if old.tally and result.violations is not None and (tally := tallies.get(result.id)):
            new[result.id] = tally.new_total - old.tally.new_total
            resolved[result.id] = tally.resolved_total - old.tally.resolved_total
    is_tested = report.consistent is not None or report.may_hide_clash
    snapshot = replace(
        before,
        standings=standings,
        report=report,
        finished_at=now,
        store_is_up=store_is_up,
        consistency=report if is_tested else before.consistency,
    )
    return Outcome(snapshot, report, new, resolved)


def _published_change(
    before: Snapshot, report: Report, tallies: Mapping[str, Tally], *, store_is_up: bool | None
) -> Outcome:
    """Adds a run for a change to what was known. The outcome's report has every constraint."""

    def in_all(result: Result) -> Result:
        if result.violations is None or not (tally := tallies.get(result.id)):
            return result
        status = Status.VIOLATED if tally.violations else Status.OK
        # The cost of a few individuals says nothing of the constraint's.
        seconds = (before.standings[result.id].good or result).duration_seconds
        return replace(
            result,
            status=status,
            violations=tally.violations,
            population=tally.population,
            duration_seconds=seconds,
        )

    own = {each.id: in_all(each) for each in report.constraints}
    outcome = _published(
        before, replace(report, constraints=(*own.values(),)), tallies, store_is_up=store_is_up
    )
    results = [
        own.get(name) or replace(each.attempt or unchecked(each.constraint, _NO_RUN), samples=())
        for name, each in before.standings.items()
    ]
    last = before.report or Report(())
    whole = replace(
        last, constraints=tuple(sorted(results, key=worst_first)), error=report.error or last.error
    )
    snapshot = replace(
        outcome.snapshot,
        report=before.report and whole,
        finished_at=before.finished_at,
        store_is_up=before.store_is_up and store_is_up,
    )
    unmoved = {name: 0 for name, each in before.standings.items() if each.tally and name not in own}
    return Outcome(
        snapshot,
        replace(whole, duration_seconds=report.duration_seconds),
        {**unmoved, **outcome.new},
        {**unmoved, **outcome.resolved},
        is_full=False,
    )


def _advanced(standing: Standing, result: Result, tally: Tally | None, now: float) -> Standing:
    if not result.succeeded:
        return replace(standing, attempt=result)
    return Standing(
        standing.constraint, result, result, now, None if result.violations is None else tally
    )


def log_outcome(outcome: Outcome, before: Snapshot) -> None:
    report, target = outcome.report, outcome.snapshot.target.name
    if report.error:
        log("run failed", logging.ERROR, target=target, reason=report.error)
        return
    if outcome.is_full:
        _log_doubts(report, before)
    for result in (*report.clashes, *report.constraints):
        standing = before.standings.get(result.id)
        if result.status == "error" and (outcome.is_full or (standing and standing.is_healthy)):
            log(
                "check failed",
                logging.ERROR,
                target=target,
                constraint=result.id,
                reason=result.reason,
            )
        elif result.shrunk_from is not None and not before.standings[result.id].is_shrunk:
            log(
                "shrunk",
                logging.ERROR,
                target=target,
                constraint=result.id,
                population=result.population,
                expected=result.shrunk_from,
            )
        if new := outcome.new.get(result.id):
            example = result.samples[0].message if result.samples else None
            log(
                "new violations",
                logging.WARNING,
                target=target,
                constraint=result.id,
                new=new,
                example=example,
            )
    if not (outcome.is_full or any(outcome.new.values()) or any(outcome.resolved.values())):
        return
    log(
        "run finished" if outcome.is_full else "change checked",
        target=target,
        status=report.status,
        violated=report.summary()["violated"],
        new=sum(outcome.new.values()),
        resolved=sum(outcome.resolved.values()),
        seconds=report.duration_seconds,
    )


def _log_doubts(report: Report, before: Snapshot) -> None:
    """Logs each doubt when it begins, and not at every run."""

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
