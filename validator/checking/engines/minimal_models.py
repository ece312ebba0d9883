"""The constraints that a store can't decide alone, and whether there is a model at all."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime

from validator.checking.census import Census
from validator.checking.engines.sparql import APPLIES_TO_NOTHING, qualified, since
from validator.checking.policy import Policy
from validator.checking.results import Result, Sample, Status, unchecked
from validator.checking.target import Options, Tracker
from validator.compiler.constraint import Constraint
from validator.compiler.constraints import ConstraintSet, compile_axiom
from validator.errors import IcvError, SolverError, UnsupportedError
from validator.explain.minimal_models import Messages
from validator.logic.english import listed
from validator.logic.statements import Severity, Stated
from validator.logic.terms import IRI, Blank, focus_text
from validator.reasoning.knowledge import Knowledge
from validator.reasoning.masking import Masking
from validator.reasoning.minimal.acyclicity import skolem_depth
from validator.reasoning.minimal.data import Data
from validator.reasoning.minimal.solution import NoModelError, Solution, Violator
from validator.reasoning.minimal.statements import fetch
from validator.reasoning.minimal.theory import Module, symbols_in
from validator.stores.probes import require_life
from validator.stores.session import Session

_NO_MODEL = "the ontology and the data have no model"


class ModelChecker:
    def __init__(
        self,
        session: Session,
        constraints: ConstraintSet,
        knowledge: Knowledge,
        masking: Masking,
        options: Options,
        seconds: float,
        tracker: Tracker | None = None,
    ) -> None:
        assert knowledge.program
        assert knowledge.theory
        self._session, self._knowledge, self._masking = session, knowledge, masking
        self._options, self._seconds, self._tracker = options, seconds, tracker
        self._program, self._theory = knowledge.program, knowledge.theory
        self._names = constraints.names.with_prefixes(session.store.prefixes)
        self._names = self._names.with_prefixes(self._program.ontology.names.prefixes)
        self.clashes: dict[str, Result] = {}
        # If not, finding a model does not show that the whole ontology has one.
        self.saw_all = not self._theory.limits

    def results(
        self, chosen: Sequence[Constraint], on_result: Callable[[Result], None]
    ) -> list[Result]:
        by_id, theory = {each.id: each for each in chosen}, self._theory
        modules = theory.merged(theory.module(c.id, self._knowledge.check_of(c)) for c in chosen)
        results = []
        for module in (*modules, *theory.unwatched(modules, self._knowledge.beyond_rules)):
            for result in self._module_results(module, [by_id[name] for name in module.checks]):
                on_result(result)
                results.append(result)
        return results

    def why(self, constraint: Constraint, individual: IRI) -> Sample | None:
        module = self._theory.module(constraint.id, self._knowledge.check_of(constraint))
        try:
            solution = self._solved(module)
        except NoModelError:
            raise SolverError(_NO_MODEL) from None
        found = [each for each in solution.violators(0) if individual in each.names]
        return next(iter(self._samples(solution, constraint, found)), None)

    def _solved(self, module: Module) -> Solution:
        depth = skolem_depth(module, self._names)
        data = Data(fetch(self._session, module), module, self._program.individuals)
        return Solution(module, data, depth, self._seconds)

    def _module_results(self, module: Module, constraints: Sequence[Constraint]) -> list[Result]:
        started = time.perf_counter()
        try:
            solution = self._solved(module)
        except NoModelError as error:
            self._note_clash(error)
            return [unchecked(each, _NO_MODEL) for each in constraints]
        except IcvError as error:
            require_life(self._session, error)
            # Where the rules can use every axiom, the store's own test of consistency stands.
            doubts = [c.source for c in module.clauses if c.source in self._knowledge.beyond_rules]
            if doubts and not constraints:
                self._note_untested(doubts[0], error)
            status = Status.UNSUPPORTED if isinstance(error, UnsupportedError) else Status.ERROR
            return [replace(unchecked(each, str(error)), status=status) for each in constraints]
        share = since(started) / max(len(constraints), 1)
        self.saw_all &= not self._knowledge.noted(self._theory.limits_on(module), None)
        results = []
        for number, constraint in enumerate(constraints):
            started = time.perf_counter() - share
            limits = self._knowledge.noted(
                self._theory.limits_on(module, constraint.check), constraint
            )
            result = qualified(
                self._result(solution, number, constraint), constraint, limits, self._masking
            )
            results.append(replace(result, duration_seconds=since(started)))
        return results

    def _about_axioms(self, axioms: Sequence[Stated]) -> Result:
        first = compile_axiom(axioms[0], self._names)
        words = listed((self._program.words([each]) for each in axioms), " and ")
        return unchecked(
            replace(first, words=words, severity=Severity.ERROR, unsupported=None), None
        )

    def _note_clash(self, error: NoModelError) -> None:
        result = self._about_axioms(error.axioms)
        who = sorted(error.individuals, key=focus_text)
        message = (
            f"no choice makes a model of the statements about {listed(map(self._names.term, who))}"
        )
        samples = tuple(Sample(focus_text(each), message, result.kind) for each in who[:1])
        self.clashes[result.id] = replace(result, status=Status.VIOLATED, samples=samples)

    def _note_untested(self, axiom: Stated, error: IcvError) -> None:
        result = self._about_axioms([axiom])
        self.clashes[result.id] = replace(
            result, reason=f"whether there is a model can't be told: {error}"
        )

    def _result(self, solution: Solution, number: int, constraint: Constraint) -> Result:
        policy = self._options.policies.get(constraint.id, Policy())
        waived, found = policy.waived_at(datetime.now(UTC)), solution.violators(number)
        violators = [each for each in found if {*waived}.isdisjoint(each.names)]
        result = replace(
            unchecked(constraint, None), status=Status.VIOLATED if violators else Status.OK
        )
        population = solution.population(number)
        if not population:
            result = replace(result, population=0, warnings=(APPLIES_TO_NOTHING,))
        if self._options.ask:
            return result
        result = replace(
            result,
            violations=len(violators),
            population=population,
            waived=len(found) - len(violators) if policy.waivers else None,
            threshold=policy.threshold.allowed(population) if policy.threshold else None,
        )
        shown = self._to_explain(solution, constraint, violators, waived)
        try:
            return replace(result, samples=tuple(self._samples(solution, constraint, shown)))
        except SolverError as error:
            message = f"does not satisfy {constraint.words} in some minimal model"
            samples = (
                Sample(focus_text(v.focus), f"{self._names.term(v.focus)} {message}", result.kind)
                for v in shown
            )
            warning = f"the samples have no details: {error}"
            return replace(result, samples=tuple(samples), warnings=(*result.warnings, warning))

    def _to_explain(
        self,
        solution: Solution,
        constraint: Constraint,
        violators: list[Violator],
        waived: Sequence[IRI],
    ) -> list[Violator]:
        by_name = {focus_text(each.focus): each for each in violators}
        if not self._tracker or len(violators) > self._tracker.most:
            return [by_name[name] for name in sorted(by_name)[: self._options.limit]]
        census = Census(set(by_name))
        for name, each in by_name.items():
            if isinstance(each.focus, Blank):
                census.traits[name] = solution.data.fetched.features.get(
                    each.focus, frozenset([name])
                )
            elif len(each.names) > 1:
                census.traits[name] = frozenset(map(focus_text, each.names))
        return [
            by_name[focus_text(each)] for each in self._tracker.observe(constraint, census, waived)
        ]

    def _samples(
        self, solution: Solution, constraint: Constraint, violators: Sequence[Violator]
    ) -> list[Sample]:
        if not violators:
            return []
        reach = self._theory.reach(symbols_in(self._knowledge.check_of(constraint)))
        return Messages(solution, constraint, reach, self._names).samples(violators)
