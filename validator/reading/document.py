"""Accounting for every statement of a file: an axiom, a declaration, an annotation or a leftover."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from validator.errors import InputError, TooLargeError, UnsupportedError
from validator.logic.names import FULL_NAMES, Names
from validator.logic.statements import Leftover, Notes, Stated
from validator.logic.terms import IRI, Blank, Term
from validator.logic.vocabulary import (
    CHARACTERISTIC_TYPES,
    CLASS_TYPES,
    DATATYPE_TYPES,
    OWL,
    PROPERTY_TYPES,
    RDF,
    RDFS,
    RESTRICTION_PARTS,
    SH,
    SWRL,
    is_built_in,
)
from validator.logic.words import axiom_words
from validator.reading.entities import Entities
from validator.reading.expressions import CONSTRUCTORS, ExpressionReader
from validator.reading.graph import BrokenListError, Graph, Triple
from validator.reading.notes import NOTED, SETTINGS, read_notes
from validator.reading.slips import is_misspelt_declaration, misspelling
from validator.reading.swrl import RuleReader, is_switched_off, rules_in, statements_of
from validator.reading.triples import AXIOM_NODE_TYPES, AXIOM_PREDICATES, TripleReader

_DECLARATIONS = {
    *CLASS_TYPES,
    *DATATYPE_TYPES,
    *PROPERTY_TYPES,
    *OWL.terms("Ontology NamedIndividual Thing Axiom Annotation"),
    *(RDF.List, RDFS.Resource, SWRL.Variable, SWRL.Builtin, SWRL.AtomList),
}
_REIFICATION = OWL.terms("annotatedSource annotatedProperty annotatedTarget")
_HEADER = (OWL.imports, OWL.versionIRI, RDFS.member)
_CELL = (RDF.first, RDF.rest)
_PROPERTY_AXIOMS = set(RDFS.terms("domain range subPropertyOf"))
_DATA_RANGE_PARTS = {*CONSTRUCTORS, OWL.withRestrictions} - {OWL.onProperty}
_RESTRICTION_PARTS = set(RESTRICTION_PARTS)
_CONSTRUCTORS, _AXIOM_PREDICATES = set(CONSTRUCTORS), set(AXIOM_PREDICATES)
_NO_BOUND = (RDFS.Resource, OWL.Thing)


class DocumentReader:
    def __init__(self, graph: Graph, entities: Entities, names: Names) -> None:
        self._graph = graph
        self._entities = entities
        self._names = names
        self._source = graph.name
        self._headers = set(graph.instances(OWL.Ontology))
        self._reified: dict[Triple, list[Term]] = defaultdict(list)
        # The annotation properties whose domain or range says something, and is not checked.
        self.bounded_annotations: list[IRI] = []

    def read(self) -> Iterator[Stated | Leftover]:
        graph = self._graph
        self._find_reified()
        triples = [*graph.triples, *(each for each in self._reified if each not in graph.triples)]
        yield from self._shapes()
        self._take_documentation(triples)
        if graph.is_strict:
            graph.used -= {(each, RDF.type, OWL.Thing) for each in graph.instances(OWL.Thing)}
        else:
            # A restriction's words inside a remark or a shape are more likely a slip.
            graph.used -= {each for each in triples if each[1] in _RESTRICTION_PARTS}
            self._take_named_lists()
        self._take_annotation_axioms(triples)
        yield from self._rules()
        for triple in triples:
            if triple not in graph.used and self._starts_axiom(triple):
                yield self._axiom(triple)
        yield from self._leftovers()

    def _find_reified(self) -> None:
        graph = self._graph
        for node, predicate, _ in graph.triples:
            if predicate != OWL.annotatedSource:
                continue
            parts = [graph.values(node, part) for part in _REIFICATION]
            if all(len(values) == 1 for values in parts):
                (subject,), (link,), (value,) = parts
                if isinstance(link, IRI):
                    self._reified[subject, link, value].append(node)
                    graph.used.update(
                        (node, part, values[0])
                        for part, values in zip(_REIFICATION, parts, strict=True)
                    )

    def _rules(self) -> Iterator[Leftover]:
        graph = self._graph
        for node in rules_in(graph):
            own = list(statements_of(graph, node))
            if graph.is_strict or not is_switched_off(graph, node):
                yield self._rule(node, own)
            graph.used.update(own)

    def _rule(self, node: Term, own: list[Triple]) -> Leftover:
        graph, triple = self._graph, (node, RDF.type, SWRL.Imp)
        notes = read_notes(graph, [node], self._place(triple))
        leftover = self._leftover(triple, "SWRL rules are not OWL 2 axioms", notes)
        parts = ExpressionReader(graph, self._entities, self._names)
        try:
            rule = RuleReader(graph, self._entities, parts).rule(node)
        except UnsupportedError as error:
            terms = _names_in(own)
            return replace(leftover, is_rule=True, terms=terms, hint=f"in this one, {error}")
        return replace(leftover, is_rule=True, rule=rule, text=axiom_words(rule, self._names))

    def _shapes(self) -> Iterator[Leftover]:
        graph = self._graph
        shapes: dict[Term, list[Triple]] = defaultdict(list)
        for triple in graph.triples:
            subject, predicate, value = triple
            named = value if predicate == RDF.type else predicate
            if isinstance(named, IRI) and named.value.startswith(SH.base):
                shapes[subject].append(triple)
        for subject in sorted(shapes, key=lambda node: self._is_nested(node)):
            unread = [triple for triple in shapes[subject] if triple not in graph.used]
            if unread and subject not in self._headers:
                yield self._leftover(unread[0], "SHACL shapes are not OWL 2 axioms")
            graph.take_tree(unread)

    def _take_documentation(self, triples: list[Triple]) -> None:
        graph = self._graph
        for triple in triples:
            subject, predicate, value = triple
            if misspelling(triple):
                continue
            if predicate == RDF.type:
                if self._declares(subject, value):
                    graph.used.add(triple)
            elif self._is_remark(triple) and predicate not in SETTINGS:
                # A restriction under an unknown predicate is more likely a slip than a remark.
                if isinstance(value, Blank) and OWL.onProperty in graph.about(value):
                    graph.used.add(triple)
                else:
                    graph.take_tree([triple])

    def _declares(self, subject: Term, cls: Term) -> bool:
        if cls in _DECLARATIONS:
            return True
        if subject in self._headers:
            return cls not in (*CHARACTERISTIC_TYPES, *AXIOM_NODE_TYPES)
        return isinstance(cls, IRI) and is_misspelt_declaration(cls) and not self._graph.is_strict

    def _is_remark(self, triple: Triple) -> bool:
        subject, predicate, value = triple
        if predicate in _HEADER or self._entities.annotates(subject, predicate):
            return True
        if is_built_in(predicate):
            return False
        # Whatever its property is declared to be, this has no name to look for in the data.
        is_structured = isinstance(subject, Blank) or isinstance(value, Blank)
        return subject in self._headers or (
            is_structured and self._entities.is_term(subject) and not self._graph.is_strict
        )

    def _take_named_lists(self) -> None:
        """Takes the lists that have an IRI. They say nothing until an axiom uses them."""
        graph = self._graph
        cells = [t for t in graph.triples if t[1] in _CELL and isinstance(t[0], IRI)]
        graph.take_tree(cells)
        graph.used -= {inner for cell in cells for inner in self._tree(cell) if misspelling(inner)}

    def _take_annotation_axioms(self, triples: list[Triple]) -> None:
        for triple in triples:
            subject, predicate, value = triple
            if predicate in _PROPERTY_AXIOMS and self._entities.is_annotation_property(subject):
                self._graph.take_tree([triple])
                is_bound = predicate != RDFS.subPropertyOf and value not in _NO_BOUND
                if is_bound and isinstance(subject, IRI) and not is_built_in(subject):
                    self.bounded_annotations.append(subject)

    def _starts_axiom(self, triple: Triple) -> bool:
        subject, predicate, value = triple
        if misspelling(triple):
            return False
        if predicate == OWL.equivalentClass:
            return not any(term in self._entities.definitions for term in (subject, value))
        if predicate in _CONSTRUCTORS:
            return isinstance(subject, IRI) and subject not in self._entities.definitions
        if predicate == OWL.inverseOf:
            return isinstance(subject, IRI)
        return predicate in _AXIOM_PREDICATES or predicate == RDF.type or not is_built_in(predicate)

    def _axiom(self, triple: Triple) -> Stated | Leftover:
        graph = self._graph
        subject, predicate, value = triple
        own_node = predicate == RDF.type and value in AXIOM_NODE_TYPES
        nodes = [subject] if own_node else [n for n in (subject, value) if isinstance(n, Blank)]
        nodes = self._reified.get(triple, []) + nodes
        is_noted = any(link in NOTED for node in nodes for link in graph.about(node))
        notes = read_notes(graph, nodes, self._place(triple)) if is_noted else Notes()
        try:
            parts = ExpressionReader(graph, self._entities, self._names)
            axiom = TripleReader(graph, parts).axiom(triple)
            self._refuse_unread_parts(triple)
        except UnsupportedError as error:
            if graph.is_strict and isinstance(error, TooLargeError | BrokenListError):
                raise InputError(f"{self._place(triple)}: {error}") from None
            slip = next(filter(None, map(misspelling, self._tree(triple))), None)
            graph.take_tree([triple, *self._other_parts(triple)])
            return self._leftover(triple, slip or str(error), notes)
        graph.used.add(triple)
        return Stated(axiom, self._source, notes)

    def _other_parts(self, triple: Triple) -> list[Triple]:
        """Lists the statements about an axiom's subject that belong to it, and to no other axiom."""
        subject, predicate, value = triple
        about = self._graph.triples_about(subject)
        if isinstance(subject, Blank) or (predicate == RDF.type and value in AXIOM_NODE_TYPES):
            return [
                each
                for each in about
                if each[1] not in AXIOM_PREDICATES or each[1] == OWL.inverseOf
            ]
        if predicate in _CONSTRUCTORS:
            return [e for e in about if e[1] in _RESTRICTION_PARTS or e[1] in _DATA_RANGE_PARTS]
        return []

    def _tree(self, triple: Triple) -> Iterator[Triple]:
        """Yields the statements about the blank nodes of an axiom."""
        pending, seen = [triple[0], triple[2]], set()
        while pending:
            node = pending.pop()
            if isinstance(node, Blank) and node not in seen:
                seen.add(node)
                for inner in self._graph.triples_about(node):
                    yield inner
                    pending.append(inner[2])

    def _refuse_unread_parts(self, triple: Triple) -> None:
        """Raises `UnsupportedError` if a statement inside the axiom is unread, and seems misspelt.

        An expression with a misspelt part would be checked as something weaker.
        """
        for inner in self._tree(triple):
            if inner not in self._graph.used and (slip := misspelling(inner)):
                raise UnsupportedError(slip)

    def _leftovers(self) -> Iterator[Leftover]:
        graph = self._graph
        unread = [triple for triple in graph.triples if triple not in graph.used]
        for triple in sorted(unread, key=lambda each: self._is_nested(each[0])):
            subject, predicate, value = triple
            if triple in graph.used:
                continue
            if predicate in SETTINGS:
                raise InputError(
                    f"{self._place(triple)}: icv:{predicate.local_name} belongs on an axiom: "
                    "on an owl:Axiom node, or on the axiom's outermost blank node"
                )
            if predicate == OWL.equivalentClass:
                # A datatype's definition is read where the datatype is used.
                graph.used.add(triple)
                for side in (subject, value):
                    if isinstance(side, Blank):
                        graph.take_tree(graph.triples_about(side))
                continue
            if subject in self._entities.definitions and predicate in _DATA_RANGE_PARTS:
                graph.take_tree([triple])
                continue
            if not (graph.is_strict and self._is_expression(subject)):
                reason = misspelling(triple) or "it is not part of any axiom"
                yield replace(self._leftover(triple, reason), hint=self._out_of_place(triple))
            graph.take_tree(
                graph.triples_about(subject) if isinstance(subject, Blank) else [triple]
            )

    def _out_of_place(self, triple: Triple) -> str:
        subject, predicate, _ = triple
        if predicate not in _RESTRICTION_PARTS or OWL.onProperty in self._graph.about(subject):
            return ""
        return f"owl:{predicate.local_name} belongs on a restriction, beside owl:onProperty"

    def _is_expression(self, node: Term) -> bool:
        try:
            ExpressionReader(self._graph, self._entities, self._names).described(node)
        except UnsupportedError:
            return False
        return isinstance(node, Blank)

    def _is_nested(self, node: Term) -> bool:
        return isinstance(node, Blank) and bool(self._graph.mentions(node))

    def _place(self, triple: Triple) -> str:
        return f"{self._source}, at {self._graph.sketch_triple(triple, self._names)}"

    def _leftover(self, triple: Triple, reason: str, notes: Notes | None = None) -> Leftover:
        text = self._graph.sketch_triple(triple, self._names)
        key = self._graph.sketch_triple(triple, FULL_NAMES)
        terms = _names_in([triple, *self._tree(triple)])
        _, predicate, value = triple
        said = value if predicate == RDF.type else predicate
        is_fact = isinstance(said, IRI) and not is_built_in(said) and not misspelling(triple)
        return Leftover(
            text, key, reason, self._source, notes or Notes(), terms, is_about_individuals=is_fact
        )


def _names_in(triples: list[Triple]) -> frozenset[IRI]:
    named = (term for each in triples for term in each)
    return frozenset(term for term in named if isinstance(term, IRI) and not is_built_in(term))
