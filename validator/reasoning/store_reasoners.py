"""Which reasoner a store has, told by reading only."""

from dataclasses import dataclass

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import EMBEDDED, GRAPHDB
from validator.logic.terms import IRI, Var, term_text
from validator.logic.vocabulary import OWL, RDF, RDFS, XSD
from validator.reasoning.powers import Power
from validator.stores.recognition import RULE_SETS
from validator.stores.session import Session

_STATE, _NAME = Var("state"), Var("name")
_RDFS = Power.HIERARCHIES | Power.RANGES
_PLUS = Power.HIERARCHIES | Power.PROPERTIES
_MICRO = _RDFS | Power.PROPERTIES | Power.DEFINITIONS
_MINI = _MICRO | Power.ONLY | Power.FUNCTIONAL | Power.MAX_ONE
_RL = _MINI | Power.CHAINS | Power.KEYS
_RULE_SETS = {
    "empty": Power(0),
    "rdfs": _RDFS,
    "rdfsplus": _PLUS,
    "owl-horst": _MICRO | Power.ONLY | Power.FUNCTIONAL,
    "owl-max": _MINI,
    "owl2-ql": _RDFS | Power.PROPERTIES,
    "owl2-rl": _RL,
}
# Each of Jena's reasoners adds these statements of its own, and those of the ones before it.
_JENA = (
    ("Jena's RDFS reasoner", _RDFS, (RDF.Alt, RDF.type, RDFS.Resource)),
    ("Jena's OWL Micro reasoner", _MICRO, (OWL.Class, OWL.equivalentClass, OWL.Class)),
    ("Jena's OWL Mini or full OWL reasoner", _MINI, (XSD.boolean, OWL.disjointWith, XSD.byte)),
)


@dataclass(frozen=True, slots=True)
class Reasoner:
    """A store's reasoner, and the kinds of inference that it does."""

    name: str
    powers: Power
    # It may be one that invents a blank node for a required value. Only its results can tell.
    may_invent: bool = False


def find_reasoner(session: Session) -> Reasoner | None:
    """Finds the reasoner whose inferences the session sees, if it is one that we know."""
    dialect = session.dialect
    if dialect is EMBEDDED:
        return None
    if dialect is GRAPHDB:
        return None if session.graphs else _rule_set(session)
    signs = [
        q.group(q.Triple(*statement), q.Bind(IRI(f"urn:{index}"), _NAME))
        for index, (_, _, statement) in enumerate(_JENA)
    ]
    found = {
        row.get(_NAME.name) for row in session.rows(q.Select((_NAME,), q.group(q.union(*signs))))
    }
    for index, (name, powers, _) in reversed([*enumerate(_JENA)]):
        if IRI(f"urn:{index}") in found:
            return Reasoner(name, powers, may_invent=powers == _MINI)
    return None


def _rule_set(session: Session) -> Reasoner | None:
    query = q.Select((_STATE, _NAME), q.group(q.Triple(_STATE, RULE_SETS, _NAME)))
    for row in session.rows(query):
        if term_text(row[_STATE.name]).endswith("currentRuleset"):
            name = term_text(row[_NAME.name])
            # A custom rule set could do anything.
            powers = _RULE_SETS.get(name.removesuffix("-optimized"), _RL)
            return Reasoner(f"GraphDB's rule set {name}", powers) if powers else None
    return None
