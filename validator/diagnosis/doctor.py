"""Whether a store's answers can be trusted, found by reading only."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum

from validator.checking.consistency import find_clashes, knowledge_for_checks
from validator.compiler.constraint import Constraint
from validator.compiler.constraints import ConstraintSet
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import call, group
from validator.compiler.sparql.individuals import is_reserved
from validator.compiler.sparql.queries import first_match
from validator.diagnosis.emptiness import Emptiness
from validator.errors import CutAnswerError, IcvError, StoreError, UnsupportedError
from validator.explain.explainer import Explainer
from validator.logic.checks import FOCUS
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import OWL, RDF, RDFS
from validator.reasoning.knowledge import Knowledge, Mode, Reasoning
from validator.reasoning.masking import Masking
from validator.reasoning.powers import Power
from validator.reasoning.store_reasoners import find_reasoner
from validator.stores.probes import open_session, require_data, require_life
from validator.stores.protocol import Store
from validator.stores.session import Session
from validator.stores.source import Source

_P, _O, _G, _C = map(Var, "pogc")
_MOST_GRAPHS = 20
# Past the row limits that stores come with, of which Virtuoso's 10,000 is the highest.
_ROWS_TRIED = 20_000
_EFFECTS = {
    Power.RANGES: "gives types by domains and ranges",
    Power.FUNCTIONAL: "makes the values of a functional property one individual",
    Power.INVENTION: "invents a blank node for a required value",
}


class Level(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    ERROR = "error"


@dataclass(frozen=True, slots=True)
class Finding:
    topic: str
    level: Level
    message: str
    advice: str | None = None
    constraints: tuple[str, ...] = ()


def diagnose(
    constraints: ConstraintSet,
    reasoning: Reasoning,
    store: Store,
    source: Source,
    *,
    skip_unsupported: bool,
) -> list[Finding]:
    findings: list[Finding] = []
    try:
        doctor = _Doctor(
            constraints, reasoning, open_session(store, source), source, skip_unsupported
        )
        for topic, examine in doctor.examinations().items():
            try:
                findings += examine()
            except IcvError as error:
                require_life(doctor.session, error)
                findings.append(Finding(topic, Level.ERROR, str(error)))
    except IcvError as error:
        findings.append(Finding("store", Level.ERROR, str(error)))
    return findings


class _Doctor:
    def __init__(
        self,
        constraints: ConstraintSet,
        reasoning: Reasoning,
        session: Session,
        source: Source,
        skip_unsupported: bool,
    ) -> None:
        self.session = session
        self._constraints = constraints
        self._reasoning = reasoning
        self._source = source
        self._skip_unsupported = skip_unsupported
        self._knowledge = Knowledge(Mode.STORE)
        self._graphs: list[IRI] = []
        self._checked: list[Constraint] = []
        self._solved: list[str] = []
        # The endpoint as it is with no graph named.
        self._default = Session(session.store, session.setting.dialect)

    def examinations(self) -> dict[str, Callable[[], Iterator[Finding]]]:
        return {
            "store": self._store,
            "graphs": self._visible_graphs,
            "limits": self._limits,
            "data": self._data,
            "reasoning": self._own_reasoning,
            "inference": self._inference,
            "empty": self._empty,
        }

    def _store(self) -> Iterator[Finding]:
        session = self.session
        kind = session.setting.dialect.name
        yield Finding("store", Level.NOTE, f"{session.store.location} is {_KINDS[kind]}.")
        if session.setting.aliases:
            yield Finding(
                "aliases",
                Level.NOTE,
                "The data has owl:sameAs. Aliases count once, even where the store repeats rows for them.",
            )
        reflexive = group(q.Triple(OWL.Class, OWL.sameAs, FOCUS))
        if session.rows(first_match(reflexive)):
            yield Finding(
                "aliases",
                Level.NOTE,
                "Every term is owl:sameAs itself and an owl:Thing, which changes no count.",
            )

    def _visible_graphs(self) -> Iterator[Finding]:
        if not self._source.endpoint:
            return
        query = q.Select(
            (_G,),
            group(q.InGraph(_G, group(q.Triple(FOCUS, _P, _O)))),
            distinct=True,
            limit=_MOST_GRAPHS + 1,
        )
        self._graphs = sorted(
            g for row in self._default.rows(query) if isinstance(g := row.get(_G.name), IRI)
        )
        names = ", ".join(f"<{graph.value}>" for graph in self._graphs[:_MOST_GRAPHS])
        seen = (
            f"Named graphs: {names}{', and more' * (len(self._graphs) > _MOST_GRAPHS)}"
            if names
            else "There are no named graphs"
        )
        read = ", ".join(f"<{graph.value}>" for graph in self.session.graphs) or "the default graph"
        yield Finding("graphs", Level.NOTE, f"{seen}. The checks read {read}.")
        if self._graphs and not self.session.graphs:
            outside = group(
                q.InGraph(_G, group(q.Triple(FOCUS, _P, _O))),
                q.Minus(group(q.Triple(FOCUS, _P, _O))),
            )
            for row in self._default.rows(first_match(outside, _G)):
                name = self._constraints.names.term(row[_G.name])
                yield Finding(
                    "graphs",
                    Level.WARNING,
                    f"The graph {name} has statements that the checks don't see.",
                    "To check them, pass --graph or --union-graphs.",
                )

    def _limits(self) -> Iterator[Finding]:
        if not self._source.endpoint:
            return
        dialect, deadline = self.session.setting.dialect, self._source.deadline
        told = (
            "The store is told so"
            if dialect.takes_timeout
            else "The store is not told, and may work on"
        )
        yield Finding("limits", Level.NOTE, f"A query may take {deadline:g} s. {told}.")
        side = tuple(IRI(f"urn:n:{number}") for number in range(round(_ROWS_TRIED**0.5) + 1))
        received = 0
        try:
            for _ in self.session.stream_counted(
                q.Select((FOCUS, _O), group(q.Values(FOCUS, side), q.Values(_O, side)))
            ):
                received += 1
        except CutAnswerError:
            at = f"at about {received + 1:,} rows" if received else f"before {_ROWS_TRIED:,} rows"
            advice = "Raise the store's limit, or set max_tracked below it."
            yield Finding("limits", Level.WARNING, f"The store cuts an answer off {at}.", advice)
        else:
            yield Finding(
                "limits", Level.NOTE, f"An answer of over {_ROWS_TRIED:,} rows came back whole."
            )

    def _data(self) -> Iterator[Finding]:
        try:
            require_data(self.session, self._source, self._constraints.constraints)
        except StoreError as error:
            require_life(self.session, error)
            yield Finding("data", Level.ERROR, str(error))
        self._knowledge = knowledge_for_checks(self._reasoning, self.session)
        yield from self._unsupported()

    def _unsupported(self) -> Iterator[Finding]:
        level = Level.NOTE if self._skip_unsupported else Level.WARNING
        advice = "Change the axiom, or accept that with --skip-unsupported."
        for each in self._constraints.constraints:
            if not each.unsupported and self._knowledge.needs_solver(each, self.session.setting):
                self._solved.append(each.id)
            elif reason := each.unsupported or self._refusal(each):
                message = f"{each.words} is not checked: {reason.rstrip('.')}."
                yield Finding("unsupported", level, message, advice, (each.id,))
            else:
                self._checked.append(each)

    def _session_for(self, constraint: Constraint) -> Session:
        return self.session.without_aliases() if constraint.rule else self.session

    def _refusal(self, constraint: Constraint) -> str | None:
        """Why this store, or this ontology, keeps it from being checked."""
        check = self._knowledge.check_of(constraint)
        try:
            for formula in (check.population, check.violation):
                self._session_for(constraint).pattern(formula)
        except UnsupportedError as error:
            return str(error)
        return None

    def _own_reasoning(self) -> Iterator[Finding]:
        knowledge = self._knowledge
        for warning in (*self._constraints.warnings, *knowledge.warnings):
            yield Finding(
                "reasoning", Level.WARNING, f"{warning[0].upper()}{warning[1:].rstrip('.')}."
            )
        if not knowledge.program:
            return
        count = len(knowledge.program.ontology.axioms)
        yield Finding(
            "reasoning",
            Level.NOTE,
            f"owl-icv infers from {count:,} axiom{'s' * (count != 1)}, by --reasoning {knowledge.mode}.",
        )
        for constraint in self._checked:
            knowledge.limits_on(constraint, self.session.setting)
        if knowledge.theory:
            count = len(self._solved)
            yield Finding(
                "reasoning",
                Level.NOTE,
                f"The solver takes {count:,} constraint{'s' * (count != 1)}, and finds whether there "
                "is a model. The doctor does not run it.",
                "`owl-icv check` does.",
                tuple(self._solved),
            )
        explainer = Explainer(self.session, self._constraints, knowledge.program)
        for clash in find_clashes(self.session, knowledge, explainer, None, ask=True):
            if clash.succeeded:
                advice = "`owl-icv check` names the individuals. Until they are fixed, no count is exact."
                yield Finding(
                    "consistency", Level.WARNING, f"The data contradicts {clash.axiom}.", advice
                )
            else:
                yield Finding(
                    "consistency", Level.ERROR, f"{clash.axiom} was not tested: {clash.reason}"
                )
        for limit in knowledge.limits():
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
        masking = Masking(self.session, self._knowledge, self._constraints.names)
        yield from (Finding("inference", Level.ERROR, warning) for warning in masking.warnings)
        if reasoner := masking.reasoner:
            effects = [words for power, words in _EFFECTS.items() if power in reasoner.powers]
            does = f" It {', and '.join(effects)}." if effects else ""
            invents = (
                " The full one also invents required values, and has invented none so far."
                * reasoner.may_invent
            )
            yield Finding(
                "inference", Level.NOTE, f"Inference is on: {reasoner.name}.{does}{invents}"
            )
        elif lost := self.session.graphs and not self._source.told and find_reasoner(self._default):
            ours = self._knowledge.program is not None
            yield Finding(
                "lost-inferences",
                Level.NOTE if ours else Level.WARNING,
                f"Naming graphs leaves out the inferences of {lost.name}.",
                None
                if ours
                else "Pass --reasoning rewrite to infer in the queries, or name no graph.",
            )
        elif self._source.told:
            yield Finding(
                "inference", Level.NOTE, "The store's inferences are left out, by --told."
            )
        elif not masking.warnings and not self._knowledge.program:
            yield self._unknown_inference()
        for each in self._constraints.constraints:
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
        if self.session.rows(first_match(untyped)):
            return Finding(
                "inference",
                Level.WARNING,
                "Inference is off. The data has subclasses whose members lack the superclass, "
                "so constraints on the superclass pass them by.",
                "Pass --reasoning rewrite, or give the ontology with --model.",
            )
        if self._source.endpoint and self.session.rows(first_match(group(*member, proper))):
            return Finding(
                "inference",
                Level.NOTE,
                "No reasoner that we know is on, but every member of a subclass also has the superclass.",
                "If the store infers, keep the domains and ranges that you check out of it.",
            )
        return Finding("inference", Level.NOTE, "No sign of inference.")

    def _empty(self) -> Iterator[Finding]:
        causes = Emptiness(
            self.session, self._default if self._graphs else None, self._constraints.names
        )
        found: dict[tuple[Level, str, str | None], list[str]] = {}
        empty = {}
        for each in self._checked:
            population = self._knowledge.check_of(each).population
            if population not in empty:
                empty[population] = (
                    None
                    if self._session_for(each).has_answer(population)
                    else causes.of(population)
                )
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


_KINDS = {
    "fuseki": "Fuseki",
    "graphdb": "GraphDB",
    "oxigraph": "the Oxigraph server",
    "virtuoso": "Virtuoso",
    "generic": "a store that we don't know, so it gets portable SPARQL and every safeguard",
    "embedded": "read into the embedded store",
}
