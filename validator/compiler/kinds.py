"""The kind of fault that an axiom guards against, after Tao et al. 2008."""

from enum import StrEnum

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.normal_forms import as_disjoint_properties, as_inclusion, as_key
from validator.logic.vocabulary import ICV


class Kind(StrEnum):
    MISSING_VALUE = "missing-value"
    EXCESS_VALUE = "excess-value"
    CARDINALITY = "cardinality"
    UNEXPECTED_TYPE = "unexpected-type"
    NON_SPECIFIC_TYPE = "non-specific-type"
    REDUNDANT_TYPE = "redundant-type"
    INVALID_VALUE = "invalid-value"
    UNIQUENESS = "uniqueness"
    DISJOINTNESS = "disjointness"
    RELATION = "relation"
    NAMING = "naming"
    DEFINITION = "definition"
    OTHER = "other"


def kind_of(axiom: ax.Axiom) -> Kind:
    if as_key(axiom) or isinstance(axiom, ax.SameIndividuals | ax.DifferentIndividuals):
        return Kind.UNIQUENESS
    match axiom:
        case ax.Domain():
            return Kind.UNEXPECTED_TYPE
        case ax.Characteristic(_, trait) if trait is not ax.Trait.FUNCTIONAL:
            return Kind.RELATION
        case ax.EquivalentClasses() | ax.DisjointUnion():
            return Kind.DEFINITION
        case ax.DisjointClasses():
            return Kind.DISJOINTNESS
    if inclusion := as_inclusion(axiom):
        return _kind_of_demand(inclusion.sup)
    return Kind.DISJOINTNESS if as_disjoint_properties(axiom) else Kind.RELATION


def _kind_of_demand(expression: ex.Expression) -> Kind:
    match expression:
        case ex.Class(iri) | ex.Only(_, ex.Class(iri)) if iri == ICV.Named:
            return Kind.NAMING
        case ex.Some() | ex.HasValue() | ex.HasSelf() | ex.Cardinality(_, ex.Bound.MIN):
            return Kind.MISSING_VALUE
        case ex.Cardinality(_, bound, count):
            only_too_many = bound is ex.Bound.MAX or count == 0
            return Kind.EXCESS_VALUE if only_too_many else Kind.CARDINALITY
        case ex.Complement(ex.Some() | ex.HasValue() | ex.HasSelf()):
            return Kind.EXCESS_VALUE
        case ex.Complement():
            return Kind.DISJOINTNESS
        case ex.OneOf():
            return Kind.UNIQUENESS
        case ex.Union(operands) if all(isinstance(operand, ex.Class) for operand in operands):
            return Kind.NON_SPECIFIC_TYPE
        case ex.Union(operands) | ex.Intersection(operands):
            kinds = set(map(_kind_of_demand, operands))
            return kinds.pop() if len(kinds) == 1 else Kind.DEFINITION
        case _:
            return Kind.UNEXPECTED_TYPE
