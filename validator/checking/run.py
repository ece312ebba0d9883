"""Running a set of constraints on a store."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from validator.checking.consistency import find_clashes, is_consistent, knowledge_for_checks
from validator.checking.engines.minimal_models import ModelChecker
from validator.checking.engines.sparql import Checker, since
from validator.checking.results import Report, Result, Sample, Status, unchecked, worst_first
from validator.checking.target import Options, Tracker
from validator.compiler.constraint import Constraint
from validator.compiler.constraints import ConstraintSet
from validator.errors import IcvError
from validator.logic.terms import IRI
from validator.reasoning.knowledge import Mode
from validator.reasoning.masking import Masking
from validator.stores.embedded import EmbeddedStore
from validator.stores.probes import open_session, require_data
from validator.stores.protocol import Store
from validator.stores.replicas import Replicas
from validator.stores.session import Session
from validator.stores.source import Source


def run_checks(
    constraints: ConstraintSet,
    store: Store,
    source: Source,
    options: Options,
    on_result: Callable[[Result], None] = lambda _: None,
    tracker: Tracker | None = None,
) -> Report:
    """Never raises for a store's failure: the report says what could not be checked."""
    started = time.perf_counter()
    report = Report(
        (),
        None,
        constraints.warnings,
        store.location,
        None,
        0,
        options.skip_unsupported,
        options.reasoning.mode.value,
        semantics=options.reasoning.semantics.value,
    )
    try:
        session = _open(store, source, constraints.constraints, options)
        report = replace(report, store=session.setting.dialect.name)
        require_data(session, source, constraints.constraints)
        report = _completed(report, session, constraints, options, source, on_result, tracker)
        # A store emptied during the run would have given zeros from then on.
        require_data(session, source, constraints.constraints)
    except IcvError as failure:
        results = tuple(unchecked(each, str(failure)) for each in constraints.constraints)
        report = replace(
            report, constraints=results, error=str(failure), consistent=None, clashes=()
        )
    if not report.error and all(each.status is Status.UNSUPPORTED for each in report.constraints):
        report = replace(report, error="none of the axioms can be checked")
    ordered = tuple(sorted(report.constraints, key=worst_first))
    return replace(report, constraints=ordered, duration_seconds=since(started))


def explain_one(
    constraint: Constraint,
    individual: IRI,
    constraints: ConstraintSet,
    store: Store,
    source: Source,
    options: Options,
) -> Sample | None:
    """Why one individual violates a constraint now. None if it doesn't."""
    session = _open(store, source, [constraint], options)
    require_data(session, source, [constraint])
    knowledge = knowledge_for_checks(options.reasoning, session)
    masking = Masking(session, knowledge, constraints.names)
    if knowledge.needs_solver(constraint, session.setting):
        models = ModelChecker(session, constraints, knowledge, masking, options, source.deadline)
        return models.why(constraint, individual)
    checker = Checker(session, constraints, [constraint], knowledge, masking, options)
    return checker.why(constraint.id, individual)


def _open(
    store: Store, source: Source, constraints: Sequence[Constraint], options: Options
) -> Session:
    only_shapes = all(each.rule for each in constraints) and options.reasoning.mode is Mode.STORE
    return open_session(store, source, minds_aliases=not only_shapes)


def _completed(
    report: Report,
    session: Session,
    constraints: ConstraintSet,
    options: Options,
    source: Source,
    on_result: Callable[[Result], None],
    tracker: Tracker | None,
) -> Report:
    knowledge = knowledge_for_checks(options.reasoning, session)
    masking = Masking(session, knowledge, constraints.names)
    results = [unchecked(each, None) for each in constraints.constraints if each.unsupported]
    for result in results:
        on_result(result)
    supported = [each for each in constraints.constraints if not each.unsupported]
    solved = {each.id: each for each in supported if knowledge.needs_solver(each, session.setting)}
    supported = [each for each in supported if each.id not in solved]
    axioms, shapes = (
        Checker(session, constraints, chosen, knowledge, masking, options, tracker)
        for chosen in ([c for c in supported if not c.rule], [c for c in supported if c.rule])
    )
    results += axioms.results(on_result) + shapes.results(on_result)
    clashes = find_clashes(session, knowledge, axioms.explainer, options.limit, ask=options.ask)
    tested = bool(knowledge.program)
    if knowledge.theory:
        models = ModelChecker(
            session, constraints, knowledge, masking, options, source.deadline, tracker
        )
        results += models.results([*solved.values()], on_result)
        clashes += tuple(
            each for each in models.clashes.values() if each.id not in {c.id for c in clashes}
        )
        tested = models.saw_all or bool(clashes)
    if is_consistent(clashes) is False:
        results = [replace(each, exact=False) if each.succeeded else each for each in results]
    of_files = session.store.warnings if isinstance(session.store, EmbeddedStore) else []
    failures = session.store.left_out if isinstance(session.store, Replicas) else []
    left_out = [f"a replica was left out: {failure}" for failure in failures]
    return replace(
        report,
        constraints=tuple(results),
        warnings=(*report.warnings, *of_files, *knowledge.warnings, *masking.warnings, *left_out),
        limits=knowledge.limits(),
        consistent=is_consistent(clashes) if tested else None,
        clashes=clashes,
    )
