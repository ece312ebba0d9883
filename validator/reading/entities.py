"""What each name stands for, from its declaration or, failing that, from its use."""

from collections import defaultdict
from collections.abc import Sequence

from validator.logic.datatypes import is_built_in_datatype
from validator.logic.expressions import Sort
from validator.logic.terms import IRI, Blank, Literal, Term
from validator.logic.vocabulary import (
    ANNOTATION_PREDICATES,
    CHARACTERISTIC_TYPES,
    DATATYPE_TYPES,
    OWL,
    RDF,
    RDFS,
    SCHEMA_PREDICATES,
    SCHEMA_TYPES,
    SWRL,
    is_built_in,
)
from validator.reading.graph import Graph

# Vocabularies that ontologies use for documentation without declaring them.
_DOCUMENTATION = (
    "http://purl.org/dc/",
    "http://purl.org/vocab/vann/",
    "http://www.w3.org/2004/02/skos/core#",
    "http://www.w3.org/2003/06/sw-vocab-status/ns#",
    "http://creativecommons.org/ns#",
    "http://www.geneontology.org/formats/oboInOwl#",
)
_FILLERS = OWL.terms("someValuesFrom allValuesFrom onClass onDataRange")
_SCHEMA_PREDICATES = set(SCHEMA_PREDICATES)
_ANNOTATION_PREDICATES = set(ANNOTATION_PREDICATES)
_NAMING_A_TERM = {*SCHEMA_PREDICATES, *_FILLERS}
_SAME_SORT = (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.propertyDisjointWith)
_OBJECT_ONLY = set(CHARACTERISTIC_TYPES) - {OWL.FunctionalProperty, OWL.InverseFunctionalProperty}
_DATA_MARKS = OWL.terms("onDatatype withRestrictions datatypeComplementOf")
_LIST_CONNECTIVES = OWL.terms("unionOf intersectionOf oneOf")


class Entities:
    def __init__(self, graphs: Sequence[Graph]) -> None:
        def typed(*types: IRI) -> set[Term]:
            return {node for graph in graphs for cls in types for node in graph.instances(cls)}

        self._annotations = typed(OWL.AnnotationProperty)
        self._datatypes = typed(*DATATYPE_TYPES)
        self._schema = typed(*SCHEMA_TYPES)
        self._declared = dict.fromkeys(typed(OWL.DatatypeProperty), Sort.DATA)
        for prop in typed(OWL.ObjectProperty):
            self._declared[prop] = Sort.UNKNOWN if prop in self._declared else Sort.OBJECT
        self._variables = typed(SWRL.Variable)
        self._named: set[Term] = set()
        self._uses: dict[Term, set[Sort]] = defaultdict(set)
        self._related: dict[Term, set[Term]] = defaultdict(set)
        self.definitions: dict[IRI, list[tuple[Graph, Term]]] = defaultdict(list)
        self._find_datatypes(graphs)
        for graph in graphs:
            self._note_uses(graph)
        self._spread_uses()

    def sort_of(self, prop: Term) -> Sort:
        if prop in self._declared:
            return self._declared[prop]
        uses = self._uses.get(prop, set())
        return next(iter(uses)) if len(uses) == 1 else Sort.UNKNOWN

    def is_declared_data_property(self, prop: Term) -> bool:
        return self._declared.get(prop) is Sort.DATA

    def is_datatype(self, term: Term) -> bool:
        return term in self._datatypes or (isinstance(term, IRI) and is_built_in_datatype(term))

    def is_annotation_property(self, prop: Term) -> bool:
        return prop in self._annotations and prop not in self._declared

    def is_defined(self, term: Term) -> bool:
        """Says whether the files declare or define it, as a part of an ontology."""
        return term in self._schema

    def is_term(self, term: Term) -> bool:
        """Says whether the files define it, or use it as a class, a datatype or a property."""
        return term in self._schema or term in self._named or self.is_datatype(term)

    def is_variable(self, term: Term) -> bool:
        # Editors put variables under urn:swrl, and don't always declare them.
        is_by_name = isinstance(term, IRI) and term.value.startswith("urn:swrl")
        return is_by_name or term in self._variables

    def annotates(self, subject: Term, predicate: IRI) -> bool:
        """Says whether a statement only documents its subject."""
        if predicate in _ANNOTATION_PREDICATES or self.is_annotation_property(predicate):
            return True
        if predicate in self._declared or is_built_in(predicate):
            return False
        return subject in self._schema or predicate.value.startswith(_DOCUMENTATION)

    def _find_datatypes(self, graphs: Sequence[Graph]) -> None:
        equations = [
            (graph, left, right)
            for graph in graphs
            for subject, predicate, value in graph.triples
            if predicate == OWL.equivalentClass
            for left, right in ((subject, value), (value, subject))
            if isinstance(left, IRI) and not is_built_in(left)
        ]
        for graph in graphs:
            self._datatypes.update(
                s for s, predicate, _ in graph.triples if predicate in _DATA_MARKS
            )
        known = -1
        while known != len(self._datatypes):
            known = len(self._datatypes)
            self._datatypes.update(
                name for graph, name, body in equations if self._is_data(graph, body)
            )
        for graph, name, body in equations:
            stated_this_way = (name, OWL.equivalentClass, body) in graph.triples
            if name in self._datatypes and (stated_this_way or isinstance(body, Blank)):
                self.definitions[name].append((graph, body))
        for graph in graphs:
            for datatype in self._datatypes:
                described = (
                    not graph.about(datatype).keys().isdisjoint(_DATA_MARKS + _LIST_CONNECTIVES)
                )
                if isinstance(datatype, IRI) and described:
                    self.definitions[datatype].append((graph, datatype))

    def _is_data(self, graph: Graph, node: Term) -> bool:
        pending, seen = [node], set()
        while pending:
            node = pending.pop()
            if isinstance(node, Literal) or self.is_datatype(node):
                return True
            if isinstance(node, Blank) and node not in seen:
                seen.add(node)
                for link in (*_LIST_CONNECTIVES, OWL.complementOf, RDF.first, RDF.rest):
                    pending.extend(graph.values(node, link))
        return False

    def _note_range(self, graph: Graph, prop: Term, node: Term) -> None:
        if node != RDFS.Resource:
            self._uses[prop].add(Sort.DATA if self._is_data(graph, node) else Sort.OBJECT)

    def _note_uses(self, graph: Graph) -> None:
        for subject, predicate, value in graph.triples:
            if predicate in _SCHEMA_PREDICATES:
                self._schema.add(subject)
            if predicate in _NAMING_A_TERM:
                self._named.add(value)
            if predicate == RDFS.range:
                self._note_range(graph, subject, value)
            elif predicate == OWL.onProperty:
                for link in (*_FILLERS, OWL.hasValue):
                    for filler in graph.values(subject, link):
                        self._note_range(graph, value, filler)
            elif predicate in _SAME_SORT:
                self._related[subject].add(value)
                self._related[value].add(subject)
            elif predicate == OWL.inverseOf:
                self._uses[subject].add(Sort.OBJECT)
                self._uses[value].add(Sort.OBJECT)
            elif predicate == OWL.propertyChainAxiom or (
                predicate == RDF.type and value in _OBJECT_ONLY
            ):
                self._uses[subject].add(Sort.OBJECT)
            elif not is_built_in(predicate):
                self._uses[predicate].add(Sort.DATA if isinstance(value, Literal) else Sort.OBJECT)

    def _spread_uses(self) -> None:
        """Gives each undeclared property the sorts of the properties above and below it."""
        pending = list(self._related)
        while pending:
            prop = pending.pop()
            sorts = {self._declared[prop]} if prop in self._declared else self._uses[prop]
            for other in self._related[prop]:
                if other not in self._declared and not sorts <= self._uses[other]:
                    self._uses[other] |= sorts
                    pending.append(other)
