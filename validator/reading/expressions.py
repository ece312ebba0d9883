"""From RDF nodes to class expressions, data ranges and properties."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from validator.errors import TooLargeError, UnsupportedError
from validator.logic import expressions as ex
from validator.logic.datatypes import is_built_in_datatype
from validator.logic.declarations import ANONYMOUS
from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES, Names
from validator.logic.terms import IRI, Blank, Literal, Term
from validator.logic.vocabulary import ICV, OWL, RDF, RDFS, is_built_in
from validator.logic.words import expression_words
from validator.reading.entities import Entities
from validator.reading.graph import Graph
from validator.reading.limits import DEEPEST, LARGEST

_CARDINALITIES = {
    OWL.minCardinality: ex.Bound.MIN,
    OWL.maxCardinality: ex.Bound.MAX,
    OWL.cardinality: ex.Bound.EXACTLY,
    OWL.minQualifiedCardinality: ex.Bound.MIN,
    OWL.maxQualifiedCardinality: ex.Bound.MAX,
    OWL.qualifiedCardinality: ex.Bound.EXACTLY,
}
_DEMANDS = (*OWL.terms("someValuesFrom allValuesFrom hasValue hasSelf"), *_CARDINALITIES)
CONSTRUCTORS = OWL.terms(
    "intersectionOf unionOf complementOf datatypeComplementOf oneOf onProperty onDatatype"
)
_SPECIAL_CLASSES = (OWL.Thing, OWL.Nothing, ICV.Named)
_T = TypeVar("_T", bound=ex.Expression)


def in_order(expressions: Iterable[_T]) -> tuple[_T, ...]:
    """Sorts expressions: names first, then by full IRIs, so that no file's order shows."""
    return tuple(
        sorted(
            expressions,
            key=lambda e: (
                not isinstance(e, ex.Class | ex.Datatype),
                expression_words(e, FULL_NAMES),
            ),
        )
    )


class ExpressionReader:
    """Reads the parts of one axiom."""

    def __init__(self, graph: Graph, entities: Entities, names: Names) -> None:
        self._graph = graph
        self._entities = entities
        self._names = names
        self._open: list[Term] = []
        self._size = 0

    def iri(self, term: Term, wanted: str) -> IRI:
        return self._graph.iri(term, wanted, self._names)

    def individual(self, term: Term) -> IRI:
        if isinstance(term, Blank) and self._graph.is_strict:
            return IRI(ANONYMOUS + digest(term.label))
        if isinstance(term, Blank):
            raise UnsupportedError("an anonymous individual has no name to look for in the store")
        return self.iri(term, "an individual")

    def value(self, term: Term) -> IRI | Literal:
        return term if isinstance(term, Literal) else self.individual(term)

    def property(self, term: Term) -> ex.Property:
        if isinstance(term, Blank) and (inverse := self._graph.take(term, OWL.inverseOf)):
            iri = self.iri(inverse, "a property")
            if self._entities.is_declared_data_property(iri):
                raise UnsupportedError(
                    f"the data property {self._names.entity(iri)} has no inverse"
                )
            return ex.Property(iri, inverse=True, sort=ex.Sort.OBJECT)
        return ex.Property(self.iri(term, "a property"), sort=self._entities.sort_of(term))

    def class_expression(self, term: Term) -> ex.Expression:
        return self.as_class(self.expression(term))

    def as_class(self, expression: ex.Expression) -> ex.Expression:
        if ex.is_data_range(expression):
            words = expression_words(expression, self._names)
            raise UnsupportedError(f"the data range {words} stands where a class is needed")
        return expression

    def filler(self, prop: ex.Property, term: Term) -> ex.Expression:
        return self.expression(term, data=self._entities.is_declared_data_property(prop.iri))

    def expression(self, term: Term, *, data: bool = False) -> ex.Expression:
        """Reads a class expression or a data range. With `data`, an undeclared name is a datatype."""
        if isinstance(term, Blank):
            return self.described(term, data=data)
        iri = self.iri(term, "a class or datatype")
        self._grow()
        if self._entities.is_datatype(iri) or (data and not is_built_in(iri)):
            return self.datatype(iri)
        if iri.value.startswith(ICV.base) and iri not in _SPECIAL_CLASSES:
            raise UnsupportedError(
                f"icv:{iri.local_name} is not a class; the only one is icv:Named"
            )
        return ex.Class(iri)

    def datatype(self, iri: IRI) -> ex.Datatype:
        definitions = set()
        for graph, body in self._entities.definitions.get(iri, ()):
            if is_built_in_datatype(iri) or iri in self._open:
                raise UnsupportedError(f"{self._names.entity(iri)} is defined in terms of itself")
            outer, self._graph = self._graph, graph
            if body == iri:
                definitions.add(self.described(body, data=True))
            else:
                self._enter(iri)
                definitions.add(self.expression(body, data=True))
                self._open.pop()
            self._graph = outer
        if len(definitions) > 1:
            raise UnsupportedError(f"the datatype {self._names.entity(iri)} has two definitions")
        return ex.Datatype(iri, next(iter(definitions), None))

    def described(self, node: Term, *, data: bool = False) -> ex.Expression:
        """Reads the expression that a node's own statements spell out."""
        self._enter(node)
        about = self._graph.about(node)
        data = data or self._entities.is_datatype(node)
        parts = [
            part
            for constructor in CONSTRUCTORS
            if constructor in about
            for part in self._constructed(node, constructor, data=data)
        ]
        if not parts:
            if OWL.onProperties in about:
                raise UnsupportedError("OWL 2 defines no data range for owl:onProperties")
            if any(demand in about for demand in _DEMANDS):
                raise UnsupportedError("a restriction has no owl:onProperty")
            raise UnsupportedError("a blank node describes no class expression or data range")
        self._open.pop()
        return self._combine(ex.Intersection, parts)

    def _enter(self, node: Term) -> None:
        if node in self._open:
            raise UnsupportedError("an expression contains itself")
        if len(self._open) >= DEEPEST:
            raise TooLargeError(f"an expression is nested more than {DEEPEST} deep")
        self._grow()
        self._open.append(node)

    def _grow(self) -> None:
        self._size += 1
        if self._size > LARGEST:
            raise TooLargeError(f"the axiom has more than {LARGEST:,} parts")

    def _constructed(self, node: Term, constructor: IRI, *, data: bool) -> list[ex.Expression]:
        value = self._graph.take(node, constructor)
        assert value is not None
        match constructor.local_name:
            case "onProperty":
                return self._restrictions(node, self.property(value))
            case "onDatatype":
                return [self._facets(node, value)]
            case "complementOf":
                return [ex.Complement(self.expression(value, data=data))]
            case "datatypeComplementOf":
                return [ex.Complement(self.expression(value, data=True))]
            case "oneOf":
                members = {
                    self.value(member) for member in self._graph.take_list(value, "owl:oneOf")
                }
                if len({type(member) for member in members}) > 1:
                    raise UnsupportedError("owl:oneOf mixes individuals and literals")
                return [ex.OneOf(tuple(sorted(members, key=FULL_NAMES.term)))]
            case connective:
                items = self._graph.take_list(value, f"owl:{connective}")
                data = data or any(map(self._entities.is_datatype, items))
                operands = [self.expression(item, data=data) for item in items]
                if not operands:
                    raise UnsupportedError(f"owl:{connective} has an empty list")
                kind = ex.Union if connective == "unionOf" else ex.Intersection
                return [self._combine(kind, operands)]

    @staticmethod
    def _combine(
        kind: type[ex.Union | ex.Intersection], operands: list[ex.Expression]
    ) -> ex.Expression:
        if len({*map(ex.is_data_range, operands)}) > 1:
            raise UnsupportedError("an expression mixes classes and data ranges")
        distinct = in_order(set(operands))
        return distinct[0] if len(distinct) == 1 else kind(distinct)

    def _facets(self, node: Term, base: Term) -> ex.Expression:
        listed = self._graph.take(node, OWL.withRestrictions)
        if listed is None:
            raise UnsupportedError("owl:onDatatype has no owl:withRestrictions")
        facets = set()
        for item in self._graph.take_list(listed, "owl:withRestrictions"):
            triples = [
                triple for triple in self._graph.triples_about(item) if triple[1] != RDF.type
            ]
            if not triples:
                raise UnsupportedError("an item of owl:withRestrictions has no facet")
            for _, facet, value in triples:
                if not isinstance(value, Literal):
                    raise UnsupportedError(
                        f"the facet {self._names.prefixed(facet)} needs a literal"
                    )
                facets.add((facet, value))
            self._graph.used.update(triples)
        ordered = sorted(
            facets, key=lambda f: ("max" in f[0].local_name, f[0], FULL_NAMES.term(f[1]))
        )
        return ex.Facets(self.datatype(self.iri(base, "a datatype")), tuple(ordered))

    def _restrictions(self, node: Term, prop: ex.Property) -> list[ex.Expression]:
        """Reads all of a node's restrictions, since some files give one a minimum and a maximum."""
        found: list[ex.Expression] = []
        about = self._graph.about(node)
        for demand in (each for each in _DEMANDS if each in about):
            value = self._graph.take(node, demand)
            assert value is not None
            if demand == OWL.someValuesFrom:
                found.append(ex.Some(prop, self.filler(prop, value)))
            elif demand == OWL.allValuesFrom:
                found.append(ex.Only(prop, self.filler(prop, value)))
            elif demand == OWL.hasValue:
                found.append(ex.HasValue(prop, self.value(value)))
            elif demand == OWL.hasSelf:
                if not (isinstance(value, Literal) and value.text in ("true", "1")):
                    raise UnsupportedError("owl:hasSelf must be true")
                found.append(ex.HasSelf(prop))
            else:
                found.append(self._cardinality(node, prop, demand, value))
        if not found:
            raise UnsupportedError(
                f"the restriction on {self._names.entity(prop.iri)} has no owl:someValuesFrom, "
                "owl:allValuesFrom, owl:hasValue, owl:hasSelf or cardinality"
            )
        return found

    def _cardinality(
        self, node: Term, prop: ex.Property, demand: IRI, count: Term
    ) -> ex.Cardinality:
        name = f"owl:{demand.local_name}"
        if not (isinstance(count, Literal) and re.fullmatch(r"\s*\+?[0-9]{1,18}\s*", count.text)):
            shown = self._graph.sketch(count, self._names)
            raise UnsupportedError(f"{name} is {shown}, which is not a whole number from 0 up")
        on_class = self._graph.take(node, OWL.onClass)
        on_range = self._graph.take(node, OWL.onDataRange)
        qualified = "ualified" in name
        if on_class and on_range:
            raise UnsupportedError("a restriction has both owl:onClass and owl:onDataRange")
        if qualified and not (on_class or on_range):
            raise UnsupportedError(f"{name} has no owl:onClass or owl:onDataRange")
        filler = None
        if qualified or not any("ualified" in p.local_name for p in self._graph.about(node)):
            if on_class:
                filler = self.expression(on_class)
            elif on_range:
                filler = self.expression(on_range, data=True)
        # Editors write an unqualified cardinality with or without these fillers.
        if filler == ex.THING:
            prop, filler = replace(prop, sort=ex.Sort.OBJECT), None
        elif filler == ex.Datatype(RDFS.Literal):
            prop, filler = replace(prop, sort=ex.Sort.DATA), None
        return ex.Cardinality(prop, _CARDINALITIES[demand], int(count.text), filler)
