"""The ontology's denials, as constraints that inconsistent data breaks."""

from collections.abc import Sequence
from dataclasses import replace

from validator.compiler.constraint import AxiomConstraint
from validator.compiler.constraints import describe_axiom
from validator.compiler.owl.translate import translate
from validator.errors import StoreError, UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.formulas import Formula
from validator.logic.identity import axiom_id
from validator.logic.statements import Stated
from validator.reasoning.program import Program
from validator.reasoning.rules import Denial
from validator.stores.probes import require_life
from validator.stores.session import Session

_IN_A_QUERY = 10


def denial_constraints(program: Program) -> list[AxiomConstraint]:
    """Makes a constraint of each denial, named after the axioms that it came from."""
    constraints = []
    for denial in program.rules.denials:
        axiom, first = _as_written(denial), denial.sources[0]
        described = describe_axiom(Stated(axiom, first.source), program.ontology.names)
        described = replace(
            described, id=axiom_id(first.axiom), words=program.words(denial.sources)
        )
        constraints.append(
            AxiomConstraint(**described.heading(), axiom=axiom, check=translate(axiom))
        )
    return constraints


def _as_written(denial: Denial) -> ax.Axiom:
    """Gives the user's own axiom where it says the same, since its messages read better."""
    match denial.axiom, denial.sources[0].axiom:
        case ax.SubClassOf(_, ex.Only() | ex.Cardinality()), ax.Characteristic() as own:
            return own
        case ax.SubClassOf(_, ex.Only(_, filler)), ax.Range(_, same) as own if filler == same:
            return own
        case _, ax.PropertyAssertion() as own:
            return own
    return denial.axiom


def find_unbroken(session: Session, violations: Sequence[Formula]) -> frozenset[Formula]:
    """Finds those that surely have no answer. One whose query fails is not among them."""
    unbroken = {each for each in violations if session.is_impossible(each)}
    rest = [each for each in violations if each not in unbroken]
    for start in range(0, len(rest), _IN_A_QUERY):
        unbroken |= _unbroken_of(session, rest[start : start + _IN_A_QUERY])
    return frozenset(unbroken)


def _unbroken_of(session: Session, batch: Sequence[Formula]) -> set[Formula]:
    try:
        if len(batch) == 1:
            return set() if session.has_answer(batch[0]) else {batch[0]}
        if session.merges:
            answers = zip(batch, session.have_answers(batch), strict=True)
            return {violation for violation, has_one in answers if not has_one}
    except (StoreError, UnsupportedError) as error:
        require_life(session, error)
        if len(batch) == 1:
            return set()
    return {each for violation in batch for each in _unbroken_of(session, [violation])}


def would_merge(axiom: ax.Axiom) -> bool:
    """Says whether OWL would mend a breach of it by making two names one individual."""
    match axiom:
        case ax.SubClassOf(_, ex.Cardinality(prop)) | ax.Characteristic(prop, ax.Trait.FUNCTIONAL):
            return prop.sort is not ex.Sort.DATA
        case _:
            return isinstance(axiom, ax.HasKey)
