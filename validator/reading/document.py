"""Accounting for every statement of a file: an axiom, a declaration, an annotation or a leftover."""

from collections import defaultdict
from collections.abc import Iterator
from difflib import get_close_matches

from validator.errors import InputError, TooLargeError, UnsupportedError
from validator.logic.names import FULL_NAMES, Names
from validator.logic.statements import Leftover, Notes, Stated
from validator.logic.terms import IRI, Blank, Term
from validator.logic.vocabulary import (
    ANNOTATION_PREDICATES,
    CHARACTERISTIC_TYPES,
    CLASS_TYPES,
    DATATYPE_TYPES,
    OWL,
    PROPERTY_TYPES,
    RDF,
    RDFS,
    SH,
    SWRL,
    is_built_in,
)
from validator.reading.components import is_like_shacl
from validator.reading.entities import Entities
from validator.reading.expressions import CONSTRUCTORS, ExpressionReader
from validator.reading.graph import BrokenListError, Graph, Triple
from validator.reading.json_ld import UNMAPPED
from validator.reading.notes import SETTINGS, read_notes
from validator.reading.triples import AXIOM_NODE_TYPES, AXIOM_PREDICATES, TripleReader

_DECLARATIONS = {
    *CLASS_TYPES,
    *DATATYPE_TYPES,
    *PROPERTY_TYPES,
    *OWL.terms("Ontology NamedIndividual Thing Axiom Annotation"),
    *(RDF.List, RDFS.Resource, SWRL.Variable),
}
_REIFICATION = OWL.terms("annotatedSource annotatedProperty annotatedTarget")
_HEADER = (OWL.imports, OWL.versionIRI, RDFS.member)
_PROPERTY_AXIOMS = RDFS.terms("domain range subPropertyOf")
_EXPRESSION_PARTS = (
    *CONSTRUCTORS,
    *OWL.terms("someValuesFrom allValuesFrom hasValue hasSelf onClass onDataRange onProperties"),
    *OWL.terms("minCardinality maxCardinality cardinality withRestrictions"),
    *OWL.terms("minQualifiedCardinality maxQualifiedCardinality qualifiedCardinality"),
)
_KNOWN_TERMS = {
    *AXIOM_PREDICATES,
    *AXIOM_NODE_TYPES,
    *_EXPRESSION_PARTS,
    *_DECLARATIONS,
    *_REIFICATION,
    *_HEADER,
    *CHARACTERISTIC_TYPES,
    *ANNOTATION_PREDICATES,
    *SETTINGS,
    *RDF.terms("type first rest"),
    *OWL.terms("members distinctMembers sourceIndividual assertionProperty"),
    *OWL.terms("targetIndividual targetValue Nothing"),
}
_BY_LOCAL_NAME = {term.local_name: term for term in _KNOWN_TERMS}


class DocumentReader:
    def __init__(self, graph: Graph, entities: Entities, names: Names) -> None:
        self._graph = graph
        self._entities = entities
        self._names = names
        self._source = graph.name
        self._headers = set(graph.instances(OWL.Ontology))
        self._reified: dict[Triple, list[Term]] = defaultdict(list)

    def read(self) -> Iterator[Stated | Leftover]:
        graph = self._graph
        self._find_reified()
        yield from self._other_languages()
        self._take_documentation()
        if graph.is_strict:
            graph.used -= {(each, RDF.type, OWL.Thing) for each in graph.instances(OWL.Thing)}
        for triple in dict.fromkeys([*graph.triples, *self._reified]):
            if triple not in graph.used and self._starts_axiom(triple):
                yield self._axiom(triple)
        yield from self._leftovers()

    def _find_reified(self) -> None:
        graph = self._graph
        for node, predicate, _ in graph.triples:
            parts = [graph.values(node, part) for part in _REIFICATION]
            if predicate == OWL.annotatedSource and all(len(values) == 1 for values in parts):
                (subject,), (link,), (value,) = parts
                if isinstance(link, IRI):
                    self._reified[subject, link, value].append(node)
                    graph.used.update(
                        (node, part, values[0])
                        for part, values in zip(_REIFICATION, parts, strict=True)
                    )

    def _other_languages(self) -> Iterator[Leftover]:
        graph = self._graph
        for rule in graph.instances(SWRL.Imp):
            yield self._leftover((rule, RDF.type, SWRL.Imp), "SWRL rules are not OWL 2 axioms")
            graph.take_tree(graph.triples_about(rule))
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

    def _take_documentation(self) -> None:
        graph = self._graph
        for triple in dict.fromkeys([*graph.triples, *self._reified]):
            subject, predicate, value = triple
            if self._misspelling(triple):
                continue
            if predicate == RDF.type and (value in _DECLARATIONS or subject in self._headers):
                graph.used.add(triple)
            elif (
                predicate in _HEADER
                or (subject in self._headers and not is_built_in(predicate))
                or (
                    predicate in _PROPERTY_AXIOMS and self._entities.is_annotation_property(subject)
                )
                or self._entities.annotates(subject, predicate)
            ) and predicate not in SETTINGS:
                # A restriction under an unknown predicate is more likely a slip than a remark.
                if isinstance(value, Blank) and OWL.onProperty in graph.about(value):
                    graph.used.add(triple)
                else:
                    graph.take_tree([triple])

    def _starts_axiom(self, triple: Triple) -> bool:
        subject, predicate, value = triple
        if self._misspelling(triple):
            return False
        if predicate == OWL.equivalentClass:
            return not any(term in self._entities.definitions for term in (subject, value))
        if predicate in CONSTRUCTORS:
            return isinstance(subject, IRI) and subject not in self._entities.definitions
        if predicate == OWL.inverseOf:
            return isinstance(subject, IRI)
        return predicate in AXIOM_PREDICATES or predicate == RDF.type or not is_built_in(predicate)

    def _axiom(self, triple: Triple) -> Stated | Leftover:
        graph = self._graph
        subject, predicate, value = triple
        own_node = predicate == RDF.type and value in AXIOM_NODE_TYPES
        nodes = [subject] if own_node else [n for n in (subject, value) if isinstance(n, Blank)]
        nodes = self._reified.get(triple, []) + nodes
        notes = read_notes(graph, nodes, self._place(triple)) if nodes else Notes()
        try:
            parts = ExpressionReader(graph, self._entities, self._names)
            axiom = TripleReader(graph, parts).axiom(triple)
            self._refuse_unread_parts(triple)
        except BrokenListError as error:
            raise InputError(f"{self._place(triple)}: {error}") from None
        except UnsupportedError as error:
            if graph.is_strict and isinstance(error, TooLargeError):
                raise InputError(f"{self._place(triple)}: {error}") from None
            whole_node = own_node or predicate in CONSTRUCTORS or isinstance(subject, Blank)
            slip = next(filter(None, map(self._misspelling, self._tree(triple))), None)
            graph.take_tree(graph.triples_about(subject) if whole_node else [triple])
            return self._leftover(triple, slip or str(error), notes)
        graph.used.add(triple)
        return Stated(axiom, self._source, notes)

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
            if inner not in self._graph.used and (slip := self._misspelling(inner)):
                raise UnsupportedError(slip)

    def _misspelling(self, triple: Triple) -> str | None:
        _, predicate, value = triple
        term = value if predicate == RDF.type else predicate
        if not isinstance(term, IRI) or term in _KNOWN_TERMS:
            return None
        if term.value.startswith(UNMAPPED):
            return f"the JSON-LD context does not map the key {term.local_name}"
        if term.namespace != SH.base and is_like_shacl(term):
            return f"<{term.value}> is not a term of SHACL; did you mean the namespace <{SH.base}>?"
        meant = _BY_LOCAL_NAME.get(term.local_name)
        if term.value.startswith((OWL.base, RDFS.base, SETTINGS[0].namespace)):
            if predicate == RDF.type and not term.value.startswith(OWL.base):
                return None
            close = get_close_matches(term.local_name, sorted(_BY_LOCAL_NAME), n=1)
            meant = _BY_LOCAL_NAME[close[0]] if close else None
        elif not (meant and _looks_alike(term.namespace, meant.namespace)):
            return None
        hint = f"; did you mean {Names().prefixed(meant)}?" if meant else ""
        return f"{Names().prefixed(term)} is not a term of OWL 2 or owl-icv{hint}"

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
            if subject in self._entities.definitions and predicate in _EXPRESSION_PARTS:
                graph.take_tree([triple])
                continue
            if not (graph.is_strict and self._is_expression(subject)):
                yield self._leftover(
                    triple, self._misspelling(triple) or "it is not part of any axiom"
                )
            graph.take_tree(
                graph.triples_about(subject) if isinstance(subject, Blank) else [triple]
            )

    def _is_expression(self, node: Term) -> bool:
        try:
            ExpressionReader(self._graph, self._entities, self._names).described(node)
        except (UnsupportedError, BrokenListError):
            return False
        return isinstance(node, Blank)

    def _is_nested(self, node: Term) -> bool:
        return isinstance(node, Blank) and bool(self._graph.mentions(node))

    def _place(self, triple: Triple) -> str:
        return f"{self._source}, at {self._graph.sketch_triple(triple, self._names)}"

    def _leftover(self, triple: Triple, reason: str, notes: Notes | None = None) -> Leftover:
        text = self._graph.sketch_triple(triple, self._names)
        key = self._graph.sketch_triple(triple, FULL_NAMES)
        named = (term for each in (triple, *self._tree(triple)) for term in each)
        terms = frozenset(t for t in named if isinstance(t, IRI) and not is_built_in(t))
        _, predicate, value = triple
        said = value if predicate == RDF.type else predicate
        is_fact = isinstance(said, IRI) and not is_built_in(said) and not self._misspelling(triple)
        return Leftover(
            text, key, reason, self._source, notes or Notes(), terms, is_about_individuals=is_fact
        )


def _looks_alike(namespace: str, standard: str) -> bool:
    """Says whether a namespace is a standard one mistyped, such as with https or a slash."""
    return bool(get_close_matches(namespace, [standard], cutoff=0.9))
