"""Judging a write that has not happened: what it would break, and what it would fix."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from validator.changes.concern import changes_the_ontology
from validator.changes.states import EndpointStates, States, states_of_files
from validator.changes.writes import Write
from validator.checking.census import Census
from validator.checking.matching import Entry, compare
from validator.checking.memory import Memory
from validator.checking.presence import Presence
from validator.checking.reaches import reach_in, why_always_in_full
from validator.checking.results import Preview, Report, Result, Status, unchecked, worst_first
from validator.checking.run import Listeners, run_with
from validator.checking.scope import Extra, Scope
from validator.checking.setup import Setup, connect, minds_aliases, require_target_data, set_up
from validator.checking.target import Target
from validator.checking.tracking import Observed, first_few
from validator.checking.verdicts import APPLIES_TO_NOTHING
from validator.compiler.constraint import Constraint
from validator.compiler.sparql.dialects import EMBEDDED
from validator.compiler.sparql.setting import Setting
from validator.errors import IcvError, UnsupportedError
from validator.logic.background import Statement
from validator.logic.english import counted, listed
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL
from validator.reasoning.masking import Masking
from validator.stores.probes import has_aliases
from validator.stores.protocol import Store
from validator.stores.session import Session

_GUESSED = (
    "the store does not say which statements it inferred. Those that follow from a deleted one "
    "were taken to go with it, though they may also be stated."
)


class _Comparison:
    """Notes the violators of a first run, and compares those of a second with them."""

    most = 10_000_000

    def __init__(self, limit: int | None) -> None:
        self._limit = limit
        self.is_after = False
        self._before: dict[str, list[Entry]] = {}
        self.fixed: dict[str, int] = {}

    def observe(
        self, constraint: Constraint, census: Census, waived: Sequence[IRI], presence: Presence
    ) -> Observed:
        if not self.is_after:
            self._before[constraint.id] = [
                Entry(number, name, census.traits.get(name, frozenset()))
                for number, name in enumerate(census.members)
            ]
            return Observed(())
        changes = compare(self._before.get(constraint.id, ()), census, ())
        self.fixed[constraint.id] = len(changes.resolved)
        return Observed(first_few(changes.began, self._limit), only_new=changes.began)

    def shrunk_from(self, constraint: Constraint, population: int) -> int | None:
        return None


def preview(target: Target, store: Store, write: Write, warnings: Sequence[str] = ()) -> Report:
    """Reports each constraint's new and fixed violators. A failure gives a report of an error."""
    started, constraints = time.perf_counter(), target.constraints.constraints
    dialect = None
    try:
        session = connect(target, store)
        dialect = session.dialect.name
        require_target_data(target, session, constraints)
        setup = None if target.source.data else set_up(target, session, constraints, prunes=False)
        states = (
            EndpointStates(target, setup, write).states()
            if setup
            else states_of_files(target, session, write)
        )
        report = _compared(target, states, setup)
    except IcvError as error:
        results = tuple(unchecked(each, str(error)) for each in constraints)
        report = Report(results, str(error), change=Preview(0, 0))
    return replace(
        report,
        warnings=(*warnings, *report.warnings),
        source=store.location,
        store=dialect,
        duration_seconds=round(time.perf_counter() - started, 4),
    )


def _compared(target: Target, states: States, setup: Setup | None) -> Report:
    comparison = _Comparison(target.options.limit)
    # What is fetched may be nothing, and its runs must leave the real target's memory alone.
    source = replace(target.source, allow_empty=True)
    local = replace(
        target, source=source, options=replace(target.options, ask=False), memory=Memory()
    )

    setups: list[Setup] = []

    def run(store: Store, extras: Extra) -> Report:
        session = Session(store, Setting(EMBEDDED))
        if not (minds_aliases(target) and has_aliases(session)):
            session = session.without_aliases()
        masking = setup.masking if setup else Masking()
        setups.append(set_up(local, session, target.constraints.constraints, masking))
        return run_with(local, setups[-1], Scope(extras=extras), Listeners(tracker=comparison))

    before = run(states.before, Extra.CONSISTENCY)
    comparison.is_after = True
    after = run(states.after, Extra.CONSISTENCY | Extra.CAUSES)
    earlier = {each.id: each for each in before.constraints}
    results = [
        _judged(earlier[each.id], each, comparison.fixed.get(each.id, 0), states)
        for each in after.constraints
    ]
    known = {each.id: each.violations or 0 for each in before.clashes}
    clashes = tuple(
        e for e in after.clashes if not e.succeeded or (e.violations or 0) > known.get(e.id, 0)
    )
    difference = states.difference
    warnings = [*target.constraints.warnings, *_losses(target, setup, earlier, after)]
    warnings += [*setup.knowledge.warnings, *setup.masking.warnings] if setup else []
    is_idle = not any(each.new or each.fixed for each in results)
    if is_idle and difference.statements and not _is_read(local, setups[-1], difference.statements):
        warnings.append("no constraint reads a statement of the change. Check its namespaces.")
    if difference.elsewhere:
        warnings.append(
            f"the change has {counted(difference.elsewhere, 'statement')} for graphs that are not "
            "checked. Pass --graph or --union-graphs to judge them."
        )
    return replace(
        after,
        constraints=tuple(sorted(results, key=worst_first)),
        error=before.error or after.error,
        warnings=tuple(warnings),
        clashes=clashes,
        consistent=False if any(each.succeeded for each in clashes) else None,
        change=Preview(len(difference.added), len(difference.deleted), difference.elsewhere),
    )


def _is_read(target: Target, setup: Setup, statements: Sequence[Statement]) -> bool:
    if why_always_in_full(target, setup) or changes_the_ontology(target, setup, statements):
        return True
    reach = reach_in(target, setup)
    return any(link == OWL.sameAs or any(reach.readers_of(s, link, v)) for s, link, v in statements)


def _judged(before: Result, after: Result, fixed: int, states: States) -> Result:
    """Gives the difference between two results. Their own counts are of a part of the data."""
    if not (before.succeeded and after.succeeded):
        return after if before.succeeded else before
    plain = replace(
        after, violations=None, population=None, in_baseline=None, threshold=None, waived=None
    )
    if reason := states.undecided.get(after.id):
        return replace(plain, status=Status.ERROR, samples=(), reason=reason)
    new = (after.violations or 0) - (after.in_baseline or 0)
    warnings = tuple(each for each in after.warnings if each != APPLIES_TO_NOTHING)
    if after.id in states.guessed:
        plain, warnings = replace(plain, exact=False), (*warnings, _GUESSED)
    status = Status.VIOLATED if new else Status.OK
    return replace(plain, status=status, new=new, fixed=fixed, warnings=warnings)


def _losses(
    target: Target, setup: Setup | None, before: dict[str, Result], after: Report
) -> list[str]:
    """Warns if the write takes so many individuals away that it would count as lost data."""
    shrinking, lost = target.options.shrinking, []
    constraints = {each.id: each for each in target.constraints.constraints}
    for each in after.constraints:
        population = before[each.id].population or 0
        loss = population - (population if each.population is None else each.population)
        if setup and shrinking.has_shrunk(population - loss, population):
            constraint = constraints[each.id]
            with suppress(UnsupportedError):
                population = setup.session_for(constraint).count(
                    setup.check_of(constraint).population
                )
        if shrinking.has_shrunk(population - loss, population):
            lost.append(f"{loss:,} of the {population:,} under {each.id}")
    return [f"the change takes away many individuals: {listed(lost, most=3)}."] if lost else []
