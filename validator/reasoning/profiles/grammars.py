"""What each profile allows in one axiom. Each method yields the reasons that it is outside."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from enum import StrEnum

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.declarations import ANONYMOUS
from validator.logic.names import Names
from validator.logic.normal_forms import as_disjoint_properties
from validator.logic.terms import IRI, Literal
from validator.logic.vocabulary import (
    BOTTOM_PROPERTIES,
    OWL,
    RDF,
    RDFS,
    TOP_PROPERTIES,
    XSD,
    is_built_in,
)
from validator.logic.words import expression_words

Reasons = Iterator[str]

_SHARED_DATATYPES = {
    *(RDFS.Literal, *RDF.terms("PlainLiteral XMLLiteral langString")),
    *XSD.terms("decimal integer nonNegativeInteger string normalizedString token Name NCName"),
    *XSD.terms("NMTOKEN hexBinary base64Binary anyURI dateTime dateTimeStamp"),
}
_REALS = set(OWL.terms("real rational"))
_MACHINE_DATATYPES = {
    *XSD.terms(
        "nonPositiveInteger positiveInteger negativeInteger long int short byte float double"
    ),
    *XSD.terms("unsignedLong unsignedInt unsignedShort unsignedByte language boolean"),
}
OWL_DATATYPES = _SHARED_DATATYPES | _REALS | _MACHINE_DATATYPES


class Place(StrEnum):
    SUB = "as a subclass"
    SUPER = "as a superclass"
    EQUIVALENT = "in an equivalence"


class Grammar(ABC):
    datatypes = _SHARED_DATATYPES | _REALS
    anonymous_individuals = False

    def __init__(self, names: Names) -> None:
        self._names = names
        self._name = type(self).__name__

    def reasons(self, axiom: ax.Axiom) -> Reasons:
        if refused := self.refuses(axiom):
            yield f"{self._name} has no {refused}"
            return
        for expression, place in _placed(axiom):
            yield from self.expression(expression, place)
        for part in ex.parts_of(axiom):
            if isinstance(part, Literal):
                yield from self.data_range(ex.Datatype(part.datatype))
            elif (
                isinstance(part, IRI)
                and part.value.startswith(ANONYMOUS)
                and not self.anonymous_individuals
            ):
                yield f"{self._name} has no anonymous individuals"

    @abstractmethod
    def refuses(self, axiom: ax.Axiom) -> str | None:
        """Names the kind of axiom, or of property, that the profile lacks, if the axiom has one."""

    @abstractmethod
    def operands(
        self, expression: ex.Expression, place: Place
    ) -> list[tuple[ex.Expression, Place]] | None:
        """Gives the parts to look into, or None if the expression may not stand in this place."""

    def expression(self, expression: ex.Expression, place: Place) -> Reasons:
        if ex.is_data_range(expression):
            yield from self.data_range(expression)
        elif (operands := self.operands(expression, place)) is None:
            yield f"{self._name} does not allow {expression_words(expression, self._names)} {place}"
        else:
            for operand, inner in operands:
                yield from self.expression(operand, inner)

    def data_range(self, data_range: ex.Expression) -> Reasons:
        match data_range:
            case ex.Datatype(iri):
                if is_built_in(iri) and iri not in self.datatypes:
                    yield f"{self._name} has no datatype {self._names.prefixed(iri)}"
            case ex.Intersection(operands):
                for operand in operands:
                    yield from self.data_range(operand)
            case ex.OneOf((_,)) if isinstance(self, EL):
                pass
            case _:
                yield f"{self._name} has no data range {expression_words(data_range, self._names)}"


class EL(Grammar):
    def refuses(self, axiom: ax.Axiom) -> str | None:
        if isinstance(axiom, ax.InverseProperties) or any(
            isinstance(p, ex.Property) and p.inverse for p in ex.parts_of(axiom)
        ):
            return "inverse properties"
        match axiom:
            case ax.Characteristic(prop, ax.Trait.FUNCTIONAL) if prop.sort is ex.Sort.DATA:
                return None
            case ax.Characteristic(_, trait) if trait not in (
                ax.Trait.TRANSITIVE,
                ax.Trait.REFLEXIVE,
            ):
                return f"{trait} object properties"
            case ax.DisjointUnion():
                return "disjoint unions"
        return "disjoint properties" if as_disjoint_properties(axiom) else None

    def operands(
        self, expression: ex.Expression, place: Place
    ) -> list[tuple[ex.Expression, Place]] | None:
        match expression:
            case ex.Class() | ex.OneOf((_,)) | ex.HasValue() | ex.HasSelf():
                return []
            case ex.Intersection(operands):
                return [(operand, place) for operand in operands]
            case ex.Some(_, filler):
                return [(filler, place)]
        return None


class QL(Grammar):
    def refuses(self, axiom: ax.Axiom) -> str | None:
        match axiom:
            case ax.Characteristic(
                _, ax.Trait.FUNCTIONAL | ax.Trait.INVERSE_FUNCTIONAL | ax.Trait.TRANSITIVE as trait
            ):
                return f"{trait} properties"
            # The Recommendation's overview lists these, and its grammar does not.
            case ax.Characteristic(_, ax.Trait.IRREFLEXIVE):
                return "Irreflexive properties"
            case ax.SubPropertyOf((_, _, *_)):
                return "property chains"
            case ax.ClassAssertion(_, expression) if not isinstance(expression, ex.Class):
                return "assertions of anything but a named class"
            case ax.PropertyAssertion(negative=True):
                return "negative assertions"
        kinds: dict[type, str] = {
            ax.DisjointUnion: "disjoint unions",
            ax.HasKey: "keys",
            ax.SameIndividuals: "owl:sameAs",
        }
        return kinds.get(type(axiom))

    def operands(
        self, expression: ex.Expression, place: Place
    ) -> list[tuple[ex.Expression, Place]] | None:
        match expression, place:
            case (
                (ex.Class(), _) | (ex.Some(_, ex.THING), _) | (ex.Some(_, ex.Class()), Place.SUPER)
            ):
                return []
            case ex.Some(_, filler), _ if ex.is_data_range(filler):
                return [(filler, place)]
            case ex.Intersection(operands), Place.SUPER:
                return [(operand, place) for operand in operands]
            case ex.Complement(operand), Place.SUPER:
                return [(operand, Place.SUB)]
        return None


class RL(Grammar):
    datatypes = _SHARED_DATATYPES | _MACHINE_DATATYPES
    anonymous_individuals = True

    def refuses(self, axiom: ax.Axiom) -> str | None:
        if any(
            isinstance(p, ex.Property) and p.iri in TOP_PROPERTIES + BOTTOM_PROPERTIES
            for p in ex.parts_of(axiom)
        ):
            return "top or bottom property"
        if isinstance(axiom, ax.Characteristic) and axiom.trait is ax.Trait.REFLEXIVE:
            return "Reflexive properties"
        return "disjoint unions" if isinstance(axiom, ax.DisjointUnion) else None

    def operands(
        self, expression: ex.Expression, place: Place
    ) -> list[tuple[ex.Expression, Place]] | None:
        match expression, place:
            case ex.Class(), _:
                return None if expression == ex.THING else []
            case (ex.HasValue(), _) | (ex.OneOf(), Place.SUB) | (ex.Some(_, ex.THING), Place.SUB):
                return []
            case (ex.Intersection(operands), _) | (ex.Union(operands), Place.SUB):
                return [(operand, place) for operand in operands]
            case (ex.Some(_, filler), Place.SUB) | (ex.Only(_, filler), Place.SUPER):
                return [(filler, place)]
            case ex.Complement(operand), Place.SUPER:
                return [(operand, Place.SUB)]
            case ex.Cardinality(_, ex.Bound.MAX, 0 | 1, qualifier), Place.SUPER:
                return [(qualifier, Place.SUB)] if qualifier else []
        return None


def _placed(axiom: ax.Axiom) -> list[tuple[ex.Expression, Place]]:
    match axiom:
        case ax.SubClassOf(sub, sup):
            return [(sub, Place.SUB), (sup, Place.SUPER)]
        case ax.EquivalentClasses(operands):
            return [(operand, Place.EQUIVALENT) for operand in operands]
        case ax.DisjointClasses(operands):
            return [(operand, Place.SUB) for operand in operands]
        case ax.HasKey(owner):
            return [(owner, Place.SUB)]
        case ax.Domain(_, expression) | ax.Range(_, expression) | ax.ClassAssertion(_, expression):
            return [(expression, Place.SUPER)]
    return []
