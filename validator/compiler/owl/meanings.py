"""Names that stand for more than a stated type: named restrictions, and the built-in classes."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from validator.errors import TooLargeError, UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.datatypes import BUILT_INS, is_built_in_datatype
from validator.logic.names import Names
from validator.logic.standard_terms import STANDARD_TERMS
from validator.logic.terms import IRI
from validator.logic.vocabulary import (
    ANNOTATION_PREDICATES,
    CHARACTERISTIC_TYPES,
    CLASS_TYPES,
    DATATYPE_TYPES,
    ICV,
    OWL,
    PROPERTY_TYPES,
    RDF,
    RDFS,
)
from validator.reading.limits import DEEPEST, LARGEST

_Change = Callable[[ex.Expression], ex.Expression]


def _subjects(*properties: IRI) -> tuple[ex.Expression, ...]:
    return tuple(ex.Some(ex.Property(each), ex.ANYTHING) for each in properties)


def _values(*properties: IRI) -> tuple[ex.Expression, ...]:
    return tuple(ex.Some(ex.Property(each, inverse=True), ex.ANYTHING) for each in properties)


# OWL makes owl:Class and rdfs:Class one class, and ontologies use them so.
_CLASSES = (OWL.Class, RDFS.Class)
_SUBCLASSES: dict[IRI, tuple[IRI, ...]] = {
    OWL.Class: CLASS_TYPES,
    RDFS.Class: (*CLASS_TYPES, *DATATYPE_TYPES),
    RDFS.Datatype: DATATYPE_TYPES,
    RDF.Property: (*PROPERTY_TYPES, *CHARACTERISTIC_TYPES, RDFS.ContainerMembershipProperty),
    OWL.ObjectProperty: tuple(e for e in CHARACTERISTIC_TYPES if e != OWL.FunctionalProperty),
    RDFS.Container: RDF.terms("Bag Seq Alt"),
}
# The domains and ranges of the built-in properties.
_BY_USE: dict[IRI, tuple[ex.Expression, ...]] = {
    RDF.List: _subjects(RDF.first, RDF.rest),
    RDF.Statement: _subjects(*RDF.terms("subject predicate object")),
    RDF.Property: (
        *_subjects(*RDFS.terms("domain range subPropertyOf")),
        *_values(RDFS.subPropertyOf, OWL.onProperty),
    ),
    OWL.Restriction: _subjects(OWL.onProperty),
    OWL.Ontology: (*_subjects(OWL.imports, OWL.versionIRI), *_values(OWL.imports)),
    OWL.NamedIndividual: (ex.Class(ICV.Named),),
    **dict.fromkeys(
        _CLASSES,
        (
            *_subjects(RDFS.subClassOf, *OWL.terms("unionOf intersectionOf oneOf onProperty")),
            *_values(RDF.type, *RDFS.terms("subClassOf domain range")),
        ),
    ),
}
_DATATYPES = {*BUILT_INS, *filter(is_built_in_datatype, STANDARD_TERMS)}
_STANDARD_CLASSES = {e for e in STANDARD_TERMS - _DATATYPES if e.local_name[0].isupper()}
_OWN_MEMBERS: dict[IRI, set[IRI]] = {
    RDF.List: {RDF.nil},
    RDF.Property: set(STANDARD_TERMS - _DATATYPES - _STANDARD_CLASSES - {RDF.nil}),
    RDFS.Datatype: _DATATYPES,
    RDFS.Class: _STANDARD_CLASSES | _DATATYPES,
    OWL.Class: _STANDARD_CLASSES,
    OWL.AnnotationProperty: set(ANNOTATION_PREDICATES),
}
BUILT_IN_CLASSES = frozenset({*_SUBCLASSES, *_BY_USE, *_OWN_MEMBERS, OWL.DatatypeProperty})


def with_built_in_classes(axiom: ax.Axiom, declared: Mapping[IRI, frozenset[IRI]]) -> ax.Axiom:
    """Widens each built-in class that an axiom asks for to all that the standards put in it.

    Those to whom the axiom applies are still found by their types.
    """

    def inside(expression: ex.Expression) -> ex.Expression:
        if not isinstance(expression, ex.Class) or expression.iri not in BUILT_IN_CLASSES:
            return _with_parts(expression, inside)
        cls = expression.iri
        types = dict.fromkeys((cls, *_SUBCLASSES.get(cls, ())))
        members = _OWN_MEMBERS.get(cls, set()).union(*(declared.get(each, ()) for each in types))
        if cls == OWL.Class:
            datatypes = _DATATYPES.union(declared.get(RDFS.Datatype, ()))
            members -= datatypes
        listed = [ex.OneOf(tuple(sorted(members)))] if members else []
        return ex.Union((*map(ex.Class, types), *_BY_USE.get(cls, ()), *listed))

    def fillers(expression: ex.Expression) -> ex.Expression:
        return _with_parts(
            expression, inside if isinstance(expression, ex.Restriction) else fillers
        )

    return _with_classes(axiom, fillers, inside)


def as_written(classes: tuple[IRI, ...]) -> tuple[IRI, ...]:
    """Leaves out the classes that widening a built-in one brought in after it."""
    kept: list[IRI] = []
    for cls in classes:
        if not any(cls == each or cls in _SUBCLASSES.get(each, ()) for each in kept):
            kept.append(cls)
    return tuple(kept)


class Restrictions:
    """Puts each named restriction in place of its name."""

    def __init__(self, named: Mapping[IRI, ex.Expression | None], names: Names) -> None:
        self._named = named
        self._names = names
        self._open: list[IRI] = []
        self._size = 0

    def definition_in(self, axiom: ax.Axiom) -> ax.SubClassOf | None:
        """Gives what is left to check of an axiom that only gives a restriction its name.

        Whoever is stated to be in it must meet it, and nobody need state that.
        """
        match axiom:
            case ax.EquivalentClasses((ex.Class(iri) as name, body)) | ax.SubClassOf(
                ex.Class(iri) as name, body
            ) if self._named.get(iri) == body:
                return ax.SubClassOf(name, self._expanded(name))
        return None

    def spelt_out(self, axiom: ax.Axiom) -> ax.Axiom:
        return _with_classes(axiom, self._expanded, self._expanded) if self._named else axiom

    def _expanded(self, expression: ex.Expression) -> ex.Expression:
        self._size += 1
        if self._size > LARGEST or len(self._open) > DEEPEST:
            raise TooLargeError("its named restrictions are too many, or nested too deep")
        if not isinstance(expression, ex.Class):
            return _with_parts(expression, self._expanded)
        # Inside itself, a name can only be a class that the data states.
        if expression.iri not in self._named or expression.iri in self._open:
            return expression
        if not (restriction := self._named[expression.iri]):
            name = self._names.entity(expression.iri)
            raise UnsupportedError(f"the restriction {name} can't be read")
        self._open.append(expression.iri)
        expanded = self._expanded(restriction)
        self._open.pop()
        return expanded


def _with_parts(expression: ex.Expression, change: _Change) -> ex.Expression:
    match expression:
        case ex.Intersection(operands) | ex.Union(operands):
            return replace(expression, operands=tuple(map(change, operands)))
        case ex.Complement(operand):
            return ex.Complement(change(operand))
        case ex.Some(_, filler) | ex.Only(_, filler) | ex.Cardinality(filler=filler) if filler:
            return replace(expression, filler=change(filler))
        case _:
            return expression


def _with_classes(axiom: ax.Axiom, given: _Change, demanded: _Change) -> ax.Axiom:
    """Changes the classes that say to whom an axiom applies, and those that it only asks for."""
    match axiom:
        case ax.SubClassOf(sub, sup):
            return ax.SubClassOf(given(sub), demanded(sup))
        case ax.Domain() | ax.Range() | ax.ClassAssertion():
            return replace(axiom, expression=demanded(axiom.expression))
        case ax.EquivalentClasses() | ax.DisjointClasses() | ax.DisjointUnion():
            return replace(axiom, operands=tuple(map(given, axiom.operands)))
        case ax.HasKey(owner, properties):
            return ax.HasKey(given(owner), properties)
        case _:
            return axiom
