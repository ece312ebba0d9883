"""The few forms to which most axioms reduce.

The compiler, the rules and the solver all work on these, so an axiom that reduces to one of them
needs no code of its own there.
"""

from itertools import pairwise

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.expressions import ANYTHING


def as_inclusion(axiom: ax.Axiom) -> ax.SubClassOf | None:
    """Gives the class inclusion that says the same and has the same violators, if there is one."""
    match axiom:
        case ax.SubClassOf():
            return axiom
        case ax.Domain(prop, expression):
            return ax.SubClassOf(ex.Some(prop, ANYTHING), expression)
        case ax.Range(prop, expression):
            return ax.SubClassOf(ex.Some(prop, ANYTHING), ex.Only(prop, expression))
        case ax.Characteristic(prop, ax.Trait.FUNCTIONAL):
            return ax.SubClassOf(ex.Some(prop, ANYTHING), ex.Cardinality(prop, ex.Bound.MAX, 1))
        case ax.Characteristic(prop, ax.Trait.REFLEXIVE):
            return ax.SubClassOf(ex.THING, ex.HasSelf(prop))
        case ax.Characteristic(prop, ax.Trait.IRREFLEXIVE):
            return ax.SubClassOf(ex.Some(prop, ANYTHING), ex.Complement(ex.HasSelf(prop)))
        case ax.ClassAssertion(individual, expression):
            return ax.SubClassOf(ex.OneOf((individual,)), expression)
        case ax.PropertyAssertion(subject, prop, value, negative):
            fact = ex.HasValue(prop, value)
            return ax.SubClassOf(ex.OneOf((subject,)), ex.Complement(fact) if negative else fact)
        case ax.SameIndividuals(first, second):
            return ax.SubClassOf(ex.OneOf((first,)), ex.OneOf((second,)))
        case _:
            return None


def as_property_inclusions(axiom: ax.Axiom) -> list[ax.SubPropertyOf]:
    match axiom:
        case ax.SubPropertyOf():
            return [axiom]
        case ax.EquivalentProperties(properties):
            return [ax.SubPropertyOf((a,), b) for a, b in pairwise((*properties, properties[0]))]
        case ax.InverseProperties(first, second):
            return [
                ax.SubPropertyOf((first,), second.inverted()),
                ax.SubPropertyOf((second,), first.inverted()),
            ]
        case ax.Characteristic(prop, ax.Trait.SYMMETRIC):
            return [ax.SubPropertyOf((prop,), prop.inverted())]
        case ax.Characteristic(prop, ax.Trait.TRANSITIVE):
            return [ax.SubPropertyOf((prop, prop), prop)]
        case _:
            return []


def as_disjoint_properties(axiom: ax.Axiom) -> tuple[ex.Property, ...]:
    match axiom:
        case ax.DisjointProperties(properties):
            return properties
        case ax.Characteristic(prop, ax.Trait.ASYMMETRIC):
            return prop, prop.inverted()
        case _:
            return ()


def as_key(axiom: ax.Axiom) -> ax.HasKey | None:
    match axiom:
        case ax.HasKey():
            return axiom
        case ax.Characteristic(prop, ax.Trait.INVERSE_FUNCTIONAL):
            return ax.HasKey(ex.Some(prop, ANYTHING), (prop,))
        case _:
            return None
