"""Finding the constraints that inference makes unable to fail."""

from dataclasses import dataclass, replace

from validator.compiler.constraint import Constraint
from validator.compiler.shacl.constraints import like_axiom
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.queries import first_match
from validator.errors import IcvError
from validator.logic.checks import FOCUS
from validator.logic.names import Names
from validator.logic.paths import choice
from validator.logic.terms import Var
from validator.reasoning.entailment import Entailment
from validator.reasoning.knowledge import Knowledge, Mode
from validator.reasoning.powers import Power, powers_needed
from validator.reasoning.program import Program
from validator.reasoning.store_reasoners import Reasoner, find_reasoner
from validator.reasoning.stored_schema import read_stored_schema
from validator.stores.probes import require_life
from validator.stores.session import Session


@dataclass(frozen=True, slots=True)
class Mask:
    wholly: bool
    cause: str
    advice: str

    @property
    def effect(self) -> str:
        return ("can't fail: " if self.wholly else "can miss violations: ") + self.cause


class Masking:
    def __init__(self, session: Session, knowledge: Knowledge, names: Names) -> None:
        self.reasoner: Reasoner | None = None
        self.warnings: tuple[str, ...] = ()
        # Who infers, what it entails, and what to do about it.
        self._causes: list[tuple[str, Entailment, str]] = []
        try:
            self.reasoner = find_reasoner(session)
            if self.reasoner:
                self._add_store(session, self.reasoner, names)
        except IcvError as error:
            require_life(session, error)
            self.warnings = (
                f"whether the store's reasoner hides violations could not be told: {error}",
            )
        if knowledge.program:
            solves = bool(knowledge.theory)
            merges = solves or knowledge.mode is Mode.MATERIALIZE
            own = Entailment(knowledge.program, merges=merges, invents=solves)
            advice = "Take the axiom out of the ontology, or give the ontology with --model."
            self._causes.append(("the ontology", own, advice))

    def cause_of(self, constraint: Constraint) -> Mask | None:
        axiom = like_axiom(constraint.rule) if constraint.rule else constraint.axiom
        for who, entailment, advice in self._causes:
            if effect := axiom and entailment.effect_on(axiom):
                return Mask(True, f"{who} {effect}", advice)
        for who, entailment, advice in self._causes:
            if effect := axiom and entailment.effect_on_types(axiom):
                return Mask(False, f"{who} {effect}", advice)
        return None

    def _add_store(self, session: Session, reasoner: Reasoner, names: Names) -> None:
        told = session.setting.dialect.told_graph
        reader = Session(session.store, session.setting.dialect)
        reader.graphs = (told,) if told else session.graphs
        schema = read_stored_schema(reader, with_memberships=False)
        applied = [each for each in schema.axioms if powers_needed(each.axiom) in reasoner.powers]
        program = Program(replace(schema, axioms=applied, leftovers=[], names=names), merging=True)
        invents = reasoner.may_invent and _has_blank_values(session, program)
        if invents:
            self.reasoner = reasoner = Reasoner(
                "Jena's full OWL reasoner", reasoner.powers | Power.INVENTION
            )
        advice = "Take the axiom out of the store, or check an endpoint that has no reasoner."
        if told:
            advice = "Pass --told to check the stated data, with our reasoning on top."
        self._causes.append(
            (reasoner.name, Entailment(program, merges=True, invents=invents), advice)
        )


def _has_blank_values(session: Session, program: Program) -> bool:
    """Whether a property that the ontology requires has a blank value, as an invented one is."""
    required = [each.role for each in program.rules.generators.values() if not each.role.inverse]
    if not required:
        return False
    value = Var("value")
    blank = q.group(q.Triple(FOCUS, choice(*required), value), q.Filter(q.call("isBlank", value)))
    return bool(session.rows(first_match(blank)))
