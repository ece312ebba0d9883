"""From what an engine finds to results. Scope, waivers and thresholds are applied here alone."""

import heapq
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import islice

from validator.checking.consistency import Consistency
from validator.checking.engines.protocol import Engine, Found, Task, Wanted
from validator.checking.engines.sparql import SparqlEngine
from validator.checking.limits import Limits
from validator.checking.matching import is_blank
from validator.checking.presence import UNSTEADY, Presence
from validator.checking.results import Result, Status, unchecked
from validator.checking.scope import Extra, Scope
from validator.checking.setup import Setup
from validator.checking.target import Options
from validator.checking.tracking import Tracker
from validator.compiler.constraint import Constraint
from validator.errors import IcvError, StoreError, UnsupportedError
from validator.explain.requests import Request
from validator.logic.checks import FOCUS, Check
from validator.logic.formulas import Among, Formula, all_of, negate
from validator.logic.terms import IRI, Blank, Term, focus_term, focus_text
from validator.stores.probes import require_life

# Past this many violators of a constraint, the store counts them, and only some are examined.
MOST_LISTED = 10_000
APPLIES_TO_NOTHING = "no individual in the data falls under this constraint"


@dataclass(frozen=True, slots=True)
class Verdict:
    """A result that has no samples yet, and the violators that are to get them."""

    result: Result
    engine: Engine | None = None
    to_explain: Request | None = None
    # Those to group by cause. With a baseline, they are the new ones.
    to_examine: Sequence[Term] = ()


class Verdicts:
    """Judges what the engines deliver, as it comes, so that an interrupt finds what is known."""

    def __init__(
        self,
        setup: Setup,
        options: Options,
        scope: Scope,
        tracker: Tracker | None,
        on_verdict: Callable[[], None],
    ) -> None:
        self._setup, self._options, self._scope = setup, options, scope
        self._tracker, self._on_verdict = tracker, on_verdict
        self._now = datetime.now(UTC)
        self._verdicts: dict[str, Verdict] = {}
        self._waived: dict[str, Found | IcvError] = {}
        self._in_the_store: Engine | None = None
        self.limits = Limits(setup.knowledge)

    def find(self, engine: Engine, setup: Setup, constraints: Sequence[Constraint]) -> Consistency:
        """Has an engine find the violators of these constraints, where it is set up."""
        checks = {each.id: setup.check_of(each) for each in constraints}

        if isinstance(engine, SparqlEngine) and setup.session is self._setup.session:
            self._in_the_store = engine

        def deliver(task: Task, outcome: Found | IcvError, seconds: float) -> None:
            name = task.constraint.id
            if task.name != name:
                self._waived[name] = outcome
                return
            verdict = self._verdict(engine, setup, task, checks[name], outcome)
            result = replace(verdict.result, duration_seconds=round(seconds, 4))
            if setup.note and result.succeeded:
                result = replace(result, warnings=(*result.warnings, setup.note))
            self._verdicts[name] = replace(verdict, result=result)
            self._on_verdict()

        tasks = [task for each in constraints for task in self._tasks(each, checks[each.id])]
        consistency = engine.find(tasks, self._wanted(), deliver)
        self.limits.add(consistency.limits)
        return consistency

    def confirm_losses(self) -> None:
        """Counts each shrunk population again, since a reload may have ended after it was counted."""
        counts: dict[Formula, int] = {}
        for verdict in [*self._verdicts.values()]:
            result, request = verdict.result, verdict.to_explain
            if (
                result.shrunk_from is None
                or not request
                or verdict.engine is not self._in_the_store
            ):
                continue
            population = request.check.population
            if population not in counts:
                counts[population] = self._setup.session_for(request.constraint).count(population)
            if 2 * counts[population] > (result.population or 0) + result.shrunk_from:
                self._verdicts[result.id] = Verdict(
                    _failed(request.constraint, StoreError(UNSTEADY))
                )

    def fail(self, constraint: Constraint, error: IcvError) -> None:
        self._verdicts[constraint.id] = Verdict(_failed(constraint, error))
        self._on_verdict()

    def so_far(self) -> dict[str, Verdict]:
        return {name: self._with_waived(name, each) for name, each in dict(self._verdicts).items()}

    def waived_individuals(self, constraint_id: str) -> tuple[IRI, ...]:
        return self._options.policy_of(constraint_id).waived_at(self._now)

    def _wanted(self) -> Wanted:
        limit = self._options.limit
        return Wanted(
            verdicts_only=self._options.ask,
            most_listed=self._tracker.most if self._tracker else limit and max(limit, MOST_LISTED),
            samples=limit,
            consistency=Extra.CONSISTENCY in self._scope.extras,
        )

    def _tasks(self, constraint: Constraint, check: Check) -> list[Task]:
        """Makes a task for the violators, and a second for those of them that have a waiver."""
        name, waived = constraint.id, self.waived_individuals(constraint.id)
        narrowed, individuals = self._scope.narrowed(name, check), self._scope.individuals_of(name)
        at_most = None if individuals is None else len(individuals)
        if not waived:
            return [Task(name, constraint, narrowed, at_most)]
        among = Among(FOCUS, waived)
        others = replace(narrowed, violation=all_of(narrowed.violation, negate(among)))
        tasks = [Task(name, constraint, others, at_most)]
        if not self._options.ask:
            excused = Check(all_of(among, check.population), all_of(among, check.violation))
            tasks.append(Task(f"{name} waived", constraint, excused, len(waived)))
        return tasks

    def _with_waived(self, name: str, verdict: Verdict) -> Verdict:
        waived = self._waived.get(name)
        if not (verdict.result.succeeded and verdict.to_explain and waived):
            return verdict
        if isinstance(waived, IcvError):
            return Verdict(_failed(verdict.to_explain.constraint, waived))
        return replace(verdict, result=replace(verdict.result, waived=waived.count))

    def _verdict(
        self, engine: Engine, setup: Setup, task: Task, check: Check, outcome: Found | IcvError
    ) -> Verdict:
        if isinstance(outcome, IcvError):
            return Verdict(_failed(task.constraint, outcome))
        request = Request(task.constraint, check, task.check.violation, ())
        if task.at_most is not None:
            known = self._scope.populations.get(task.name)
            outcome = replace(outcome, population=known and max(known, outcome.count or 0))
        if outcome.count is None:
            return Verdict(self._result(task.constraint, outcome))
        if self._tracker and outcome.count <= self._tracker.most:
            try:
                presence = Presence(
                    setup.session_for(task.constraint),
                    self._setup.session,
                    task.check,
                    (task.at_most or 0) if outcome.population is None else outcome.population,
                    self._scope.movers.get(task.name),
                    is_queried=isinstance(engine, SparqlEngine),
                )
                return self._tracked(engine, task, request, outcome, presence)
            except (StoreError, UnsupportedError) as error:
                require_life(self._setup.session, error)
                return Verdict(_failed(task.constraint, error))
        foci = heapq.nsmallest(
            self._options.limit or outcome.count, outcome.violators, key=_blank_first
        )
        result = self._result(task.constraint, outcome)
        return Verdict(result, engine, replace(request, foci=foci), outcome.violators[:MOST_LISTED])

    def _tracked(
        self, engine: Engine, task: Task, request: Request, found: Found, presence: Presence
    ) -> Verdict:
        assert self._tracker
        if len(found.violators) != found.count:
            raise self._setup.session.cut("the list of violators is not whole")
        examined = found.violators[:MOST_LISTED]
        census = engine.census(task, found.violators)
        count, blanks = len(census.members), sum(map(is_blank, census.traits))
        observed = self._tracker.observe(
            task.constraint, census, self.waived_individuals(task.name), presence
        )
        result = self._result(task.constraint, replace(found, count=count, is_violated=count > 0))
        if observed.only_new is not None:
            result = replace(result, in_baseline=count - len(observed.only_new))
            examined = [*map(focus_term, islice(observed.only_new, MOST_LISTED))]
        request = replace(request, foci=observed.to_explain, blanks_in_all=blanks)
        return Verdict(result, engine, request, examined)

    def _result(self, constraint: Constraint, found: Found) -> Result:
        policy, population = self._options.policy_of(constraint.id), found.population
        result = replace(
            unchecked(constraint, None),
            status=Status.VIOLATED if found.is_violated else Status.OK,
            violations=found.count,
            population=population,
            exact=None if found.limits is None else not found.limits,
        )
        if found.count is not None and population is not None:
            threshold = policy.threshold.allowed(population) if policy.threshold else None
            result = replace(result, threshold=threshold, waived=0 if policy.waivers else None)
            if self._tracker:
                result = replace(
                    result, shrunk_from=self._tracker.shrunk_from(constraint, population)
                )
        warnings = [APPLIES_TO_NOTHING] if population == 0 else []
        if found.limits:
            self.limits.add(found.limits, constraint.id)
            others = len({each.source for each in found.limits}) - 1
            more = f" (and {others:,} more; see the limits)" if others else ""
            warnings.append(
                f"the count may not be exact, because of {self.limits.axiom_of(found.limits[0])}{more}"
            )
        if mask := self._setup.masking.cause_of(constraint):
            # It can fail after all where a literal stands, since no reasoner mends that.
            mask = replace(mask, wholly=mask.wholly and not found.is_violated)
            warnings.append(f"it {mask.effect}. {mask.advice}")
            result = replace(
                result, masked="wholly" if mask.wholly else "partly", masking=mask.effect
            )
        return replace(result, warnings=tuple(warnings))


def _failed(constraint: Constraint, error: IcvError) -> Result:
    result = unchecked(constraint, str(error))
    return (
        replace(result, status=Status.UNSUPPORTED)
        if isinstance(error, UnsupportedError)
        else result
    )


def _blank_first(focus: Term) -> tuple[bool, str]:
    """Orders violators as SPARQL does."""
    return not isinstance(focus, Blank), focus_text(focus)
