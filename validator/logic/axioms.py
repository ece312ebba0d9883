"""OWL 2 axioms. Operands whose order has no meaning are kept sorted."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

from validator.logic.expressions import Class, Expression, Property
from validator.logic.terms import IRI, Literal, Var


@dataclass(frozen=True, slots=True)
class SubClassOf:
    sub: Expression
    sup: Expression


@dataclass(frozen=True, slots=True)
class EquivalentClasses:
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class DisjointClasses:
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class DisjointUnion:
    whole: Class
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class HasKey:
    owner: Expression
    properties: tuple[Property, ...]


@dataclass(frozen=True, slots=True)
class Domain:
    property: Property
    expression: Expression


@dataclass(frozen=True, slots=True)
class Range:
    property: Property
    expression: Expression


@dataclass(frozen=True, slots=True)
class SubPropertyOf:
    chain: tuple[Property, ...]
    sup: Property


@dataclass(frozen=True, slots=True)
class EquivalentProperties:
    properties: tuple[Property, ...]


@dataclass(frozen=True, slots=True)
class DisjointProperties:
    properties: tuple[Property, ...]


@dataclass(frozen=True, slots=True)
class InverseProperties:
    first: Property
    second: Property


class Trait(StrEnum):
    FUNCTIONAL = "Functional"
    INVERSE_FUNCTIONAL = "InverseFunctional"
    TRANSITIVE = "Transitive"
    SYMMETRIC = "Symmetric"
    ASYMMETRIC = "Asymmetric"
    REFLEXIVE = "Reflexive"
    IRREFLEXIVE = "Irreflexive"


@dataclass(frozen=True, slots=True)
class Characteristic:
    property: Property
    trait: Trait


@dataclass(frozen=True, slots=True)
class ClassAssertion:
    individual: IRI
    expression: Expression


@dataclass(frozen=True, slots=True)
class PropertyAssertion:
    subject: IRI
    property: Property
    value: IRI | Literal
    negative: bool = False


@dataclass(frozen=True, slots=True)
class SameIndividuals:
    first: IRI
    second: IRI


@dataclass(frozen=True, slots=True)
class DifferentIndividuals:
    individuals: tuple[IRI, ...]


Argument: TypeAlias = Var | IRI | Literal


@dataclass(frozen=True, slots=True)
class RuleAtom:
    """A class or a data range of one argument, a property of two, or the IRI of a built-in."""

    predicate: Expression | Property | IRI
    arguments: tuple[Argument, ...]


@dataclass(frozen=True, slots=True)
class Rule:
    """A SWRL rule. It can infer, and is never a check."""

    body: tuple[RuleAtom, ...]
    head: tuple[RuleAtom, ...]


Assertion: TypeAlias = ClassAssertion | PropertyAssertion | SameIndividuals | DifferentIndividuals
Axiom: TypeAlias = (
    SubClassOf
    | EquivalentClasses
    | DisjointClasses
    | DisjointUnion
    | HasKey
    | Domain
    | Range
    | SubPropertyOf
    | EquivalentProperties
    | DisjointProperties
    | InverseProperties
    | Characteristic
    | ClassAssertion
    | PropertyAssertion
    | SameIndividuals
    | DifferentIndividuals
    | Rule
)


def individuals_of(axiom: Axiom) -> list[IRI]:
    """Lists the individuals of which the axiom asserts a class or a property."""
    match axiom:
        case ClassAssertion(individual):
            return [individual]
        case PropertyAssertion(subject, _, value):
            return [each for each in (subject, value) if isinstance(each, IRI)]
    return []
