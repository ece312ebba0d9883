"""What the doctor finds out about the constraints, and about inference."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from validator.checking.consistency import Consistency, find_clashes
from validator.checking.copying import place
from validator.checking.limits import Limits
from validator.checking.near_misses import find_near_misses
from validator.checking.reaches import unbounded_in
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraint import Constraint, why_unsupported
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import call, group
from validator.compiler.sparql.individuals import is_reserved
from validator.compiler.sparql.queries import first_match
from validator.diagnosis.emptiness import Emptiness
from validator.diagnosis.findings import Finding, Level
from validator.diagnosis.recheck import Recheck
from validator.errors import UnsupportedError
from validator.logic.checks import FOCUS
from validator.logic.english import counted
from validator.logic.terms import Var
from validator.logic.vocabulary import RDF, RDFS
from validator.reasoning.dl.java import TITLES
from validator.reasoning.powers import Power
from validator.reasoning.store_reasoners import find_reasoner

_O, _C = map(Var, "oc")
_EFFECTS = {
    Power.RANGES: "gives types by domains and ranges",
    Power.FUNCTIONAL: "makes the values of a functional property one individual",
    Power.INVENTION: "invents a blank node for a required value",
}


class ConstraintExamination:
    def __init__(self, target: Target, setup: Setup, has_named_graphs: Callable[[], bool]) -> None:
        self._target, self._setup, self._has_named_graphs = target, setup, has_named_graphs
        self._session, self._knowledge = setup.session, setup.knowledge
        # The endpoint as it is with no graph named.
        self._default = setup.session.reading(())
        self._checked: list[Constraint] = []
        self._refused: list[tuple[Constraint, str]] = []
        constraints = target.constraints.constraints
        self._solved = [each.id for each in constraints if self._knowledge.needs_solver(each)]
        queried = [e for e in constraints if e.id not in self._solved and not why_unsupported(e)]
        placement = place(target, setup, queried, with_denials=True)
        self._parts, self._tests = placement.parts, placement.tests
        # For each constraint's id, the store or the copy in which it is checked.
        self._place = {each.id: own for own, some in self._parts for each in some}
        failures = {each.id: str(error) for each, error in placement.failures}
        for each in (each for each in constraints if each.id not in self._solved):
            if reason := why_unsupported(each) or failures.get(each.id) or self._refusal(each):
                self._refused.append((each, reason))
            else:
                self._checked.append(each)

    def by_topic(self) -> dict[str, Callable[[], Iterator[Finding]]]:
        return {
            "unsupported": self._unsupported,
            "copy": self._copies,
            "reasoning": self._own_reasoning,
            "inexact": self._inexact,
            "inference": self._inference,
            "empty": self._empty,
            "near-miss": self._near_misses,
            "unbounded": self._unbounded,
        }

    def second_opinion(self) -> Iterator[Finding]:
        """Checks again, in the embedded store, what the user's store answers."""
        if self._target.source.endpoint:
            setup, asked = self._parts[0]
            checked = {each.id for each in self._checked}
            own = [each for each in asked if each.id in checked]
            yield from Recheck(setup, own, self._target.source.deadline).findings()
        else:
            yield Finding("deep", Level.NOTE, "Files are checked in the embedded store already.")

    def _refusal(self, constraint: Constraint) -> str | None:
        """Says why this store, or this ontology, keeps it from being checked."""
        setup = self._place[constraint.id]
        check = setup.check_of(constraint)
        try:
            for formula in (check.population, check.violation):
                setup.session_for(constraint).pattern(formula)
        except UnsupportedError as error:
            return str(error)
        return None

    def _unsupported(self) -> Iterator[Finding]:
        level = Level.NOTE if self._target.options.skip_unsupported else Level.WARNING
        advice = "Change the axiom, or accept that with --skip-unsupported."
        for each, reason in self._refused:
            message = f"{each.words} is not checked: {reason.rstrip('.')}."
            yield Finding("unsupported", level, message, advice, (each.id,))

    def _copies(self) -> Iterator[Finding]:
        for setup, own in self._parts:
            if setup.note and own:
                message = f"Of {counted(len(own), 'constraint')}, each says that {setup.note}."
                advice = "That is done at each run, so choose an interval to match."
                yield Finding("copy", Level.NOTE, message, advice, tuple(each.id for each in own))

    def _unbounded(self) -> Iterator[Finding]:
        by_reason: dict[str, list[str]] = defaultdict(list)
        for name, reason in unbounded_in(self._target, self._setup).items():
            by_reason[reason].append(name)
        for reason, ids in by_reason.items():
            message = (
                f"Under a feed, a change runs {counted(len(ids), 'constraint')} in full: {reason}."
            )
            yield Finding("unbounded", Level.NOTE, message, None, tuple(ids))

    def _near_misses(self) -> Iterator[Finding]:
        for warning in find_near_misses(self._target, self._setup, self._session, None):
            message = f"{warning[0].upper()}{warning[1:]}"
            message += "" if message.endswith("?") else "."
            yield Finding("near-miss", Level.WARNING, message, "Make the names agree.")

    def _own_reasoning(self) -> Iterator[Finding]:
        knowledge = self._knowledge
        for warning in (*self._target.constraints.warnings, *knowledge.warnings):
            yield Finding(
                "reasoning", Level.WARNING, f"{warning[0].upper()}{warning[1:].rstrip('.')}."
            )
        if not knowledge.program:
            return
        count, mode = len(knowledge.program.ontology.axioms), self._target.reasoning.mode
        yield Finding(
            "reasoning",
            Level.NOTE,
            f"owl-icv infers from {counted(count, 'axiom')}, by --reasoning {mode}.",
        )
        if knowledge.dl:
            ids = tuple(name for name, own in self._place.items() if own.knowledge.completion)
            message = (
                f"{TITLES[knowledge.dl.reasoner]} reasons for {counted(len(ids), 'constraint')}."
            )
            yield Finding("reasoning", Level.NOTE, message, None, ids)
        if knowledge.theory:
            count = len(self._solved)
            yield Finding(
                "reasoning",
                Level.NOTE,
                f"The solver takes {counted(count, 'constraint')}, and finds whether there "
                "is a model. The doctor does not run it.",
                "`owl-icv check` does.",
                tuple(self._solved),
            )
        tests = [find_clashes(each, None, verdicts_only=True) for each, _ in self._parts]
        consistency = Consistency.of_all([*tests, *self._tests])
        for clash in (each.result for each in consistency.clashes):
            if clash.succeeded:
                advice = "`owl-icv check` names the individuals. Until they are fixed, no count is exact."
                yield Finding(
                    "consistency", Level.WARNING, f"The data contradicts {clash.axiom}.", advice
                )
            else:
                yield Finding(
                    "consistency", Level.ERROR, f"{clash.axiom} was not tested: {clash.reason}"
                )

    def _inexact(self) -> Iterator[Finding]:
        limits = Limits(self._knowledge)
        for each in self._checked:
            setup = self._place[each.id]
            limits.add(setup.limits_on(each, setup.check_of(each)) or (), each.id)
        for limit in limits.listed():
            if limit.constraints:
                advice = "State the facts that it implies, or make it a constraint."
                yield Finding(
                    "inexact",
                    Level.WARNING,
                    f"{limit.axiom} is not used in full: {limit.reason}.",
                    advice,
                    limit.constraints,
                )

    def _inference(self) -> Iterator[Finding]:
        masking = self._setup.masking
        yield from (Finding("inference", Level.ERROR, warning) for warning in masking.warnings)
        if reasoner := masking.reasoner:
            effects = [words for power, words in _EFFECTS.items() if power in reasoner.powers]
            does = f" It {', and '.join(effects)}." if effects else ""
            if reasoner.may_invent:
                does += " The full one also invents required values, and has invented none so far."
            yield Finding("inference", Level.NOTE, f"Inference is on: {reasoner.name}.{does}")
        elif (
            lost := self._session.graphs
            and not self._target.source.told
            and find_reasoner(self._default)
        ):
            ours = self._knowledge.program is not None
            yield Finding(
                "lost-inferences",
                Level.NOTE if ours else Level.WARNING,
                f"Naming graphs leaves out the inferences of {lost.name}.",
                None
                if ours
                else "Pass --reasoning rewrite to infer in the queries, or name no graph.",
            )
        elif self._target.source.told:
            yield Finding(
                "inference", Level.NOTE, "The store's inferences are left out, by --told."
            )
        elif not masking.warnings and not self._knowledge.program:
            yield self._unknown_inference()
        for each in self._target.constraints.constraints:
            if cause := masking.cause_of(each):
                yield Finding(
                    "masked",
                    Level.WARNING,
                    f"{each.words} {cause.effect}.",
                    cause.advice,
                    (each.id,),
                )

    def _unknown_inference(self) -> Finding:
        member = (q.Triple(_C, RDFS.subClassOf, _O), q.Triple(FOCUS, RDF.type, _C))
        proper = q.Filter(
            q.both(call("isIRI", _O), q.opposite(is_reserved(_O)), call("!=", _C, _O))
        )
        untyped = group(*member, q.Minus(group(q.Triple(FOCUS, RDF.type, _O))), proper)
        if self._session.rows(first_match(untyped)):
            return Finding(
                "inference",
                Level.WARNING,
                "Inference is off. The data has subclasses whose members lack the superclass, "
                "so constraints on the superclass pass them by.",
                "Pass --reasoning rewrite, or give the ontology with --model.",
            )
        if self._target.source.endpoint and self._session.rows(first_match(group(*member, proper))):
            return Finding(
                "inference",
                Level.NOTE,
                "No reasoner that we know is on, but every member of a subclass also has the superclass.",
                "If the store infers, keep the domains and ranges that you check out of it.",
            )
        return Finding("inference", Level.NOTE, "No sign of inference.")

    def _empty(self) -> Iterator[Finding]:
        causes = Emptiness(
            self._session,
            self._default if self._has_named_graphs() else None,
            self._target.constraints.names,
        )
        found: dict[tuple[Level, str, str | None], list[str]] = {}
        empty = {}
        for each in self._checked:
            population, setup = self._knowledge.check_of(each).population, self._place[each.id]
            if population not in empty:
                has_any = setup.session_for(each).has_answer(setup.check_of(each).population)
                empty[population] = None if has_any else causes.of(population)
            if cause := empty[population]:
                level = Level.WARNING if cause.advice else Level.NOTE
                found.setdefault((level, cause.reason, cause.advice), []).append(each.id)
        nothing = len(self._checked) + len(self._solved) == sum(map(len, found.values()))
        for (level, reason, advice), ids in found.items():
            subject = "1 constraint applies" if len(ids) == 1 else f"{len(ids):,} constraints apply"
            yield Finding(
                "empty",
                Level.WARNING if nothing else level,
                f"{subject} to nothing: {reason}.",
                advice or ("Check the address, the graph and the namespaces." if nothing else None),
                tuple(ids),
            )
