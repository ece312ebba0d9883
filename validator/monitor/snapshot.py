"""What is known of a target at one moment. Scrapes and pages read this, never the store."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace

from validator.checking.policy import Policy
from validator.checking.results import Report, Result, Status
from validator.compiler.constraint import Constraint, why_unsupported
from validator.explain.causes import Cause
from validator.logic.modes import Mode
from validator.monitor.ledger.records import Tally
from validator.monitor.settings import ScheduledTarget

# Results are stale after this many missed turns, plus the time that a run may take.
_TURNS = 3
WORST_FIRST = (
    "failing",
    "stale",
    "inconsistent",
    "shrunk",
    "violated",
    "pending",
    "unsupported",
    "masked",
    "empty",
    "ok",
)


@dataclass(frozen=True, slots=True)
class Standing:
    """What is known of one constraint: its last attempt, its last good result, and its tally."""

    constraint: Constraint
    attempt: Result | None = None
    good: Result | None = None
    succeeded_at: float | None = None
    tally: Tally | None = None

    @property
    def violations(self) -> int | None:
        return self.tally.violations if self.tally else None

    @property
    def violated(self) -> bool | None:
        if self.good:
            return self.good.status is Status.VIOLATED
        return self.tally.violations > 0 if self.tally else None

    @property
    def is_shrunk(self) -> bool:
        return bool(self.tally and self.tally.shrunk)

    @property
    def is_healthy(self) -> bool:
        return bool(self.attempt and self.attempt.succeeded)


@dataclass(frozen=True, slots=True)
class Snapshot:
    target: ScheduledTarget
    standings: Mapping[str, Standing]
    location: str
    report: Report | None = None
    finished_at: float | None = None
    store_is_up: bool | None = None
    # The last report that could tell whether the data is consistent.
    consistency: Report | None = None
    causes: tuple[Cause, ...] = ()
    # When the last hold ends, or ended.
    held_until: float = 0

    @property
    def is_held(self) -> bool:
        return time.time() < self.held_until

    def with_tallies(self, tallies: Mapping[str, Tally]) -> "Snapshot":
        """Takes in what has changed in the ledger since, as by an acknowledgement."""
        standings = {
            name: replace(each, tally=tallies[name]) if each.tally and name in tallies else each
            for name, each in self.standings.items()
        }
        return replace(self, standings=standings)

    @property
    def tests_consistency(self) -> bool:
        return self.target.reasoning.mode is not Mode.STORE

    @classmethod
    def initial(
        cls,
        target: ScheduledTarget,
        location: str,
        tallies: Mapping[str, Tally],
        before: "Snapshot | None",
    ) -> "Snapshot":
        """Takes over, from the ledger and from before a reload, what holds for unchanged axioms."""
        if before and (before.location, before.target.options.ask) != (
            location,
            target.options.ask,
        ):
            before = None
        standings = {}
        for constraint in target.constraints.constraints:
            tally = None if target.options.ask else tallies.get(constraint.id)
            standing = Standing(constraint)
            if (
                tally
                and tally.fingerprint == constraint.fingerprint
                and not why_unsupported(constraint)
            ):
                standing = Standing(constraint, succeeded_at=tally.checked, tally=tally)
            old = before.standings.get(constraint.id) if before else None
            if (
                old
                and old.constraint.fingerprint == constraint.fingerprint
                and not why_unsupported(constraint)
            ):
                standing = replace(old, constraint=constraint, tally=standing.tally)
            standings[constraint.id] = standing
        if before:
            snapshot = replace(before, target=target, standings=standings)
            return snapshot if snapshot.tests_consistency else replace(snapshot, consistency=None)
        return cls(target, standings, location)

    def stale_after(self, constraint_id: str) -> float:
        gap = self.target.schedule_of(constraint_id).longest_gap()
        run = self.report.duration_seconds if self.report and not self.report.error else 0
        return _TURNS * gap + self.target.source.deadline + 2 * run

    def state_of(self, standing: Standing) -> str:
        """Names the state. Only a fresh, successful check with a population can be "ok"."""
        if why_unsupported(standing.constraint):
            return "unsupported"
        if not standing.attempt or standing.succeeded_at is None or not standing.is_healthy:
            return "failing" if standing.attempt else "pending"
        due = max(standing.succeeded_at, self.held_until) + self.stale_after(standing.constraint.id)
        if time.time() > due:
            return "stale"
        if standing.is_shrunk:
            return "shrunk"
        if standing.violated:
            return "violated"
        if standing.attempt.masked == "wholly":
            return "masked"
        return "empty" if standing.attempt.population == 0 else "ok"

    def worst_of(self, standing: Standing) -> str:
        """Names the state, or what the ledger last knew if that is worse than waiting for a check."""
        state = self.state_of(standing)
        if state != "pending":
            return state
        if standing.is_shrunk:
            return "shrunk"
        if not (tally := standing.tally):
            return "violated" if standing.violated else state
        threshold = self.target.options.policies.get(standing.constraint.id, Policy()).threshold
        allowed = threshold.allowed(tally.population) if threshold else 0
        return "violated" if tally.violations > allowed else state

    def state(self) -> str:
        """Names the worst state of the target."""
        states = set(map(self.worst_of, self.standings.values()))
        if self.target.options.skip_unsupported and len(states) > 1:
            states.discard("unsupported")
        report = self.report
        if report and self.tests_consistency and not (report.consistent or report.may_hide_clash):
            states.add("failing" if report.consistent is None else "inconsistent")
        if "ok" in states:
            states.discard("empty")
        return min(states, key=WORST_FIRST.index)

    def doubts(self) -> dict[str, int]:
        """Counts the doubts about the last good results, as a report does."""
        return Report(tuple(each.good for each in self.standings.values() if each.good)).doubts()

    def worst_first(self) -> list[Standing]:
        def badness(standing: Standing) -> tuple[int, int, float, int, str]:
            state = self.worst_of(standing)
            order = WORST_FIRST.index("empty" if state == "unsupported" else state)
            newest = standing.tally.newest_open or 0 if standing.tally else 0
            constraint = standing.constraint
            return (
                order,
                constraint.severity.rank,
                -newest,
                -(standing.violations or 0),
                constraint.id,
            )

        return sorted(self.standings.values(), key=badness)
