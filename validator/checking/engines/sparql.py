"""The engine that has the store find the violators."""

import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

from validator.checking.census import Census, take_census
from validator.checking.consistency import Consistency, find_clashes
from validator.checking.engines.evaluation import Evaluation, Reading
from validator.checking.engines.protocol import Deliver, Found, Task, Wanted
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraint import ShapeConstraint
from validator.errors import IcvError, StoreError, UnsupportedError
from validator.explain.explainer import StoreExplainer
from validator.logic.expressions import parts_of
from validator.logic.formulas import AtLeast, Formula
from validator.logic.terms import Term
from validator.stores.probes import require_life


class SparqlEngine:
    def __init__(self, target: Target, setup: Setup) -> None:
        self._target = target
        self._setup = setup

    @cached_property
    def explainer(self) -> StoreExplainer:
        setup = self._setup
        return StoreExplainer(
            setup.session,
            self._target.constraints.constraints,
            setup.names,
            setup.knowledge.program,
            setup.view,
            setup.workers,
            setup.knowledge.completion,
        )

    def find(self, tasks: Sequence[Task], wanted: Wanted, deliver: Deliver) -> Consistency:
        # Shapes go apart from axioms, since owl:sameAs joins names only for an axiom.
        shapes = [each for each in tasks if isinstance(each.constraint, ShapeConstraint)]
        axioms = [each for each in tasks if not isinstance(each.constraint, ShapeConstraint)]
        for alike in filter(None, (axioms, shapes)):
            self._find_alike(alike, wanted, deliver)
        if not wanted.consistency:
            return Consistency()
        return find_clashes(self._setup, wanted.samples, verdicts_only=wanted.verdicts_only)

    def census(self, task: Task, violators: list[Term]) -> Census:
        return take_census(
            self._setup.session_for(task.constraint), task.check.violation, violators
        )

    def _find_alike(self, tasks: Sequence[Task], wanted: Wanted, deliver: Deliver) -> None:
        evaluation = Evaluation(self._setup.session_for(tasks[0].constraint), self._target.memory)
        workers = self._setup.workers
        evaluation.assume({e.check.population: e.at_most for e in tasks if e.at_most is not None})

        by_violation: dict[Formula, list[Task]] = defaultdict(list)
        for each in tasks:
            by_violation[each.check.violation].append(each)

        def tasks_of(reading: Reading) -> list[Task]:
            return [task for violation in reading.violations for task in by_violation[violation]]

        def size(reading: Reading) -> int:
            return sum(
                evaluation.known_population(each.check.population)
                * (1 + sum(isinstance(part, AtLeast) for part in parts_of(each.check)))
                for each in tasks_of(reading)
            )

        def work(reading: Reading) -> None:
            evaluation.read(reading)
            for task in tasks_of(reading):
                check = task.check
                started = time.perf_counter() - evaluation.seconds_spent_on(
                    check.population, check.violation
                )
                deliver(
                    task, self._outcome(task, wanted, evaluation), time.perf_counter() - started
                )

        pool = ThreadPoolExecutor(workers)
        try:
            populations = [] if wanted.verdicts_only else [each.check.population for each in tasks]
            list(pool.map(evaluation.count_together, evaluation.to_count(populations, workers)))
            # The largest first, so that no worker is left with a long one at the end.
            readings = evaluation.to_list([each.check for each in tasks], workers)
            list(pool.map(work, sorted(readings, key=size, reverse=True)))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _outcome(self, task: Task, wanted: Wanted, evaluation: Evaluation) -> Found | IcvError:
        session, check = self._setup.session_for(task.constraint), task.check
        try:
            limits = self._setup.limits_on(task.constraint, check)
            if wanted.verdicts_only:
                is_violated = session.has_answer(check.violation)
                is_empty = not is_violated and evaluation.is_empty(check.population)
                population = 0 if is_empty else None
                return Found(
                    is_violated=is_violated,
                    count=None,
                    population=population,
                    violators=[],
                    limits=limits,
                )
            population = evaluation.population(check.population)
            count, violators = evaluation.violators(
                check.violation, population, wanted.most_listed, wanted.samples
            )
            if count > population:
                population = evaluation.population(check.population, afresh=True)
        except (StoreError, UnsupportedError) as error:
            require_life(session, error)
            return error
        return Found(
            is_violated=count > 0,
            count=count,
            population=population,
            violators=violators,
            limits=limits,
        )
