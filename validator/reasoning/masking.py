"""Finding the constraints that inference masks, by making them unable to fail."""

from dataclasses import dataclass, replace

from validator.compiler.constraint import AxiomConstraint, Constraint, ShapeConstraint
from validator.compiler.shacl.constraints import like_axiom
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.queries import first_match
from validator.errors import IcvError
from validator.logic.axioms import Axiom
from validator.logic.checks import FOCUS
from validator.logic.modes import Mode
from validator.logic.names import Names
from validator.logic.paths import choice
from validator.logic.statements import Ontology
from validator.logic.terms import Var
from validator.reasoning.entailment import Entailment
from validator.reasoning.knowledge import Knowledge
from validator.reasoning.powers import Power, powers_needed
from validator.reasoning.program import Program
from validator.reasoning.store_reasoners import Reasoner, find_reasoner
from validator.reasoning.stored_schema import read_stored_schema
from validator.stores.probes import require_life
from validator.stores.session import Session


@dataclass(frozen=True, slots=True)
class Mask:
    """Why inference keeps a constraint from failing, wholly or partly, and what to do about it."""

    cause: str
    advice: str
    wholly: bool

    @property
    def effect(self) -> str:
        return ("can't fail: " if self.wholly else "can miss violations: ") + self.cause


@dataclass(frozen=True, slots=True)
class _Inferrer:
    name: str
    entailment: Entailment
    advice: str


@dataclass(frozen=True, slots=True)
class Masking:
    """Who infers in a run: the store's reasoner, our own rules, or both."""

    reasoner: Reasoner | None = None
    inferrers: tuple[_Inferrer, ...] = ()
    warnings: tuple[str, ...] = ()
    # The rules that the store's reasoner applies.
    of_the_store: Program | None = None

    def cause_of(self, constraint: Constraint) -> Mask | None:
        axiom = _axiom_of(constraint) if self.inferrers else None
        if not axiom:
            return None
        for each in self.inferrers:
            if effect := each.entailment.effect_on(axiom):
                return Mask(f"{each.name} {effect}", each.advice, wholly=True)
        for each in self.inferrers:
            if effect := each.entailment.effect_on_types(axiom):
                return Mask(f"{each.name} {effect}", each.advice, wholly=False)
        return None


def untold(error: IcvError) -> Masking:
    """Makes the masking of a store whose reasoner could not be examined."""
    warning = f"whether the store's reasoner hides violations could not be told: {error}"
    return Masking(warnings=(warning,))


def masking_by_store(session: Session, names: Names) -> Masking:
    """Finds the store's reasoner, and reads the axioms that it applies."""
    reasoner = find_reasoner(session)
    if not reasoner:
        return Masking()
    told = session.dialect.told_graph
    try:
        reader = session.reading((told,) if told else session.graphs)
        schema = read_stored_schema(reader, with_memberships=False)
        program = applied_program(schema, reasoner.powers, names)
        invents = reasoner.may_invent and _has_blank_values(session, program)
    except IcvError as error:
        require_life(session, error)
        return replace(untold(error), reasoner=reasoner)
    if invents:
        reasoner = Reasoner("Jena's full OWL reasoner", reasoner.powers | Power.INVENTION)
    advice = "Take the axiom out of the store, or check an endpoint that has no reasoner."
    if told:
        advice = "Pass --told to check the stated data, with our reasoning on top."
    entailment = Entailment(program, merges=True, invents=invents)
    return Masking(reasoner, (_Inferrer(reasoner.name, entailment, advice),), of_the_store=program)


def applied_program(schema: Ontology, powers: Power, names: Names) -> Program:
    """Gives the rules of those axioms that a reasoner with these powers applies."""
    applied = [each for each in schema.axioms if powers_needed(each.axiom) in powers]
    return Program(replace(schema, axioms=applied, leftovers=[], names=names), merging=True)


def with_own_rules(masking: Masking, knowledge: Knowledge) -> Masking:
    if not knowledge.program:
        return masking
    solves = bool(knowledge.theory)
    merges = solves or bool(knowledge.dl) or knowledge.mode is Mode.MATERIALIZE
    entailment = Entailment(knowledge.program, merges=merges, invents=solves)
    advice = "Take the axiom out of the ontology, or give the ontology with --model."
    own = _Inferrer("the ontology", entailment, advice)
    return replace(masking, inferrers=(*masking.inferrers, own))


def _axiom_of(constraint: Constraint) -> Axiom | None:
    if isinstance(constraint, ShapeConstraint):
        return like_axiom(constraint.rule)
    return constraint.axiom if isinstance(constraint, AxiomConstraint) else None


def _has_blank_values(session: Session, program: Program) -> bool:
    """Says whether a property that the ontology requires has a blank value, as if invented."""
    required = [each.role for each in program.rules.generators.values() if not each.role.inverse]
    if not required:
        return False
    value = Var("value")
    blank = q.group(q.Triple(FOCUS, choice(*required), value), q.Filter(q.call("isBlank", value)))
    return bool(session.rows(first_match(blank)))
