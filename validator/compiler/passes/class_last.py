"""For a large population, finds the few bad values of a property first, and tests the class on those."""

from validator.compiler.sparql import algebra as q
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import RDF


def class_last(group: q.Group) -> q.Group:
    match group.elements:
        case (
            q.Triple(member, RDF.type, IRI()) as typed,
            q.Triple(subject, IRI(), Var() as value) as edge,
            q.Minus(q.Group((q.Triple(tested, RDF.type, IRI()),))) as minus,
        ) if member == subject and tested == value != subject:
            return q.group(edge, minus, typed)
    return group
