"""The engine for the constraints that a store can't decide alone. It also looks for a model."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from validator.checking.census import Census
from validator.checking.consistency import Clash, Consistency
from validator.checking.engines.protocol import Deliver, Found, Task, Wanted
from validator.checking.results import Result, Status, unchecked
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraints import describe_axiom
from validator.errors import IcvError, SolverError, UnsupportedError
from validator.explain.minimal_models import ModelExplainer
from validator.explain.samples import Sample
from validator.logic.english import listed
from validator.logic.statements import Severity, Stated
from validator.logic.terms import Blank, Term, focus_text
from validator.reasoning.minimal.acyclicity import skolem_depth
from validator.reasoning.minimal.data import Data
from validator.reasoning.minimal.single_values import with_shared_values
from validator.reasoning.minimal.solution import EndlessError, NoModelError, Solution
from validator.reasoning.minimal.statements import fetch
from validator.reasoning.minimal.theory import Module
from validator.reasoning.minimal.unfolding import Unfolding
from validator.reasoning.rules import Limit
from validator.stores.probes import require_life


class MinimalModelEngine:
    """Finds violators by having clingo search the minimal models."""

    def __init__(self, target: Target, setup: Setup) -> None:
        assert setup.knowledge.program
        assert setup.knowledge.theory
        self._setup, self._seconds = setup, target.source.deadline
        self._program, self._theory = setup.knowledge.program, setup.knowledge.theory
        # For the name of each task that has violators, the solution that found them.
        self._solutions: dict[str, Solution] = {}
        self.explainer = ModelExplainer(self._solutions, self._theory, setup.names)

    def find(self, tasks: Sequence[Task], wanted: Wanted, deliver: Deliver) -> Consistency:
        theory, by_name = self._theory, {each.name: each for each in tasks}
        modules = theory.merged(theory.module(each.name, each.check) for each in tasks)
        beyond_rules = self._setup.knowledge.beyond_rules()
        if wanted.consistency:
            modules += theory.unwatched(modules, beyond_rules)
        clashes: list[Clash] = []
        limits: list[Limit] = []
        for module in modules:
            started, own = time.perf_counter(), [by_name[name] for name in module.checks]
            outcomes: list[Found | IcvError]
            try:
                solution = self._solved(module)
            except NoModelError as error:
                clashes.append(self._no_model(error))
                outcomes = [SolverError("the ontology and the data have no model") for _ in own]
            except IcvError as error:
                require_life(self._setup.session, error)
                # Where the rules can use every axiom, the store's own test of consistency stands.
                doubts = [each.source for each in module.clauses if each.source in beyond_rules]
                if doubts and not own:
                    reason = f"whether there is a model can't be told: {error}"
                    clashes.append(Clash(self._about_axioms(doubts[:1], reason)))
                outcomes = [error for _ in own]
            else:
                limits += theory.limits_on(module)
                outcomes = [self._found(module, solution, each, wanted) for each in own]
            seconds = time.perf_counter() - started
            for task, outcome in zip(own, outcomes, strict=True):
                deliver(task, outcome, seconds / len(own))
        # With an axiom left out, finding a model does not show that the whole ontology has one.
        is_tested = wanted.consistency and not (theory.limits or limits)
        return Consistency(tuple(clashes), tuple(limits), is_tested=is_tested)

    def census(self, task: Task, violators: list[Term]) -> Census:
        census = Census(set(map(focus_text, violators)))
        if not violators:
            return census
        solution = self._solutions[task.name]
        for each in solution.violators(list(solution.module.checks).index(task.name)):
            name = focus_text(each.focus)
            if isinstance(each.focus, Blank):
                features = solution.data.fetched.around.features.get(each.focus, [name])
                census.traits[name] = frozenset(features)
            elif len(each.names) > 1:
                census.traits[name] = frozenset(map(focus_text, each.names))
        return census

    def _solved(self, module: Module) -> Solution:
        fetched, individuals = fetch(self._setup.session, module), self._program.individuals
        shared = with_shared_values(module)
        if (depth := skolem_depth(module)) is not None:
            with suppress(EndlessError):
                return Solution(shared, Data(fetched, shared, individuals), depth, self._seconds)
        live = shared.live(symbol for (symbol, _), rows in fetched.statements.items() if rows)
        data = Data(fetched, live, individuals)
        return Unfolding(live, data, self._seconds, module, self._setup.names)

    def _found(
        self, module: Module, solution: Solution, task: Task, wanted: Wanted
    ) -> Found | IcvError:
        number = list(module.checks).index(task.name)
        try:
            limits = [*solution.limits(number), *self._theory.limits_on(module, task.check)]
        except UnsupportedError as error:
            return error
        violators = [each.focus for each in solution.violators(number)]
        population = solution.population(number)
        found = Found(
            is_violated=bool(violators),
            count=len(violators),
            population=population,
            violators=violators,
            limits=limits,
        )
        if wanted.verdicts_only:
            return replace(found, count=None, population=None if population else 0, violators=[])
        if violators:
            self._solutions[task.name] = solution
        return found

    def _about_axioms(self, axioms: Sequence[Stated], reason: str | None) -> Result:
        first = describe_axiom(axioms[0], self._setup.names)
        words = listed((self._program.words([each]) for each in axioms), " and ")
        return unchecked(replace(first, words=words, severity=Severity.ERROR), reason)

    def _no_model(self, error: NoModelError) -> Clash:
        result = self._about_axioms(error.axioms, None)
        who = sorted(error.individuals, key=focus_text)
        whom = listed(map(self._setup.names.term, who))
        message = f"no choice makes a model of the statements about {whom}"
        samples = tuple(Sample(focus_text(each), message, result.kind) for each in who[:1])
        return Clash(replace(result, status=Status.VIOLATED, samples=samples))
