"""Warnings about shapes that are valid SHACL, and can't be what their author meant."""

from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches

from validator.logic.datatypes import BUILT_INS, is_built_in_datatype
from validator.logic.english import listed
from validator.logic.names import Names
from validator.logic.spelling import nearest_miss
from validator.logic.terms import IRI, Blank, Literal, Term, term_text
from validator.logic.vocabulary import ANNOTATION_PREDICATES, OWL, RDF, RDFS, SH, XSD, is_built_in
from validator.reading.components import OF_RESTRICTIONS, PARAMETERS, is_shacl
from validator.reading.dash import DASH
from validator.reading.graph import Graph, Triple
from validator.reading.notes import SETTINGS
from validator.reading.shape_queries import QueryReader

SHAPE_TYPES = SH.terms("NodeShape PropertyShape")
DEMANDS = {SH.property, *SH.terms(" ".join(PARAMETERS))}
_SWITCHES = SH.terms("closed uniqueLang")
_QUERIES = SH.terms("select ask construct")
# What stands under one of these is not used as a shape.
_NOT_OF_SHAPES = {
    *SH.terms("sparql path class datatype hasValue targetClass targetNode target group prefixes")
}
_VALIDATORS = SH.terms("validator nodeValidator propertyValidator")
_CLASSES = (RDFS.Literal, RDFS.Resource, OWL.Thing)
# Vocabularies whose terms describe a shape, and never constrain its nodes.
_DESCRIBING = (
    "http://purl.org/",
    "http://www.w3.org/",
    "http://xmlns.com/foaf/",
    "http://schema.org/",
    "https://schema.org/",
    "http://creativecommons.org/",
)
_MOST_NAMED = 3


class Hints:
    """`read` has the nodes that were read as shapes."""

    def __init__(
        self, whole: Graph, read: Collection[Term], queries: QueryReader, names: Names
    ) -> None:
        self._whole, self._read, self._queries, self._names = whole, read, queries, names

    def about(self, graph: Graph, own: Sequence[Triple]) -> Iterator[str]:
        """Yields the warnings about one file, given its statements of SHACL."""
        found = [
            *self._idle_shapes(own),
            *self._idle_queries(own),
            *self._strange_terms(graph),
            *(each for triple in own if triple[0] in self._read for each in self._of_value(triple)),
        ]
        return (f"{graph.name}: {each}" for each in dict.fromkeys(found))

    def _idle_shapes(self, own: Sequence[Triple]) -> Iterator[str]:
        def is_used(node: Term) -> bool:
            return any(
                (is_shacl(each) and each[1] not in _NOT_OF_SHAPES) or each[1] == RDF.first
                for each in self._whole.mentions(node)
            )

        nodes = dict.fromkeys(s for s, p, o in own if o in SHAPE_TYPES or p in DEMANDS)
        if idle := [each for each in nodes if each not in self._read and not is_used(each)]:
            yield (
                "these shapes have no target and no shape uses them, so they check nothing: "
                f"{self._listed(idle)}"
            )

    def _idle_queries(self, own: Sequence[Triple]) -> Iterator[str]:
        def is_used(node: Term) -> bool:
            """A definition may go unused. So may a query whose shape has its own warning."""
            links = {link for _, link, _ in self._whole.mentions(node)}
            is_definition = (
                not self._whole.about(node).keys().isdisjoint((SH.parameter, SH.returnType))
            )
            return is_definition or not links.isdisjoint(
                (*_VALIDATORS, *SH.terms("sparql rule target"))
            )

        nodes = dict.fromkeys(subject for subject, link, _ in own if link in _QUERIES)
        known = {*self._queries.used, *self._read}
        if idle := [each for each in nodes if each not in known and not is_used(each)]:
            yield f"no shape runs these queries, as sh:sparql would: {self._listed(idle)}"

    def _strange_terms(self, graph: Graph) -> Iterator[str]:
        """Names the terms on shapes that may be parameters of a component that the files lack."""
        links = dict.fromkeys(
            link
            for subject, link, _ in graph.triples
            if subject in self._read and not link.value.startswith(SH.base)
            # The reader of OWL accounts for the built-in terms of a shape that has a name.
            if isinstance(subject, Blank) or not is_built_in(link)
            if self._is_only_a_shape(subject)
        )
        if strange := [each for each in links if self._is_strange(each)]:
            meant = get_close_matches(strange[0].local_name, PARAMETERS, n=1, cutoff=0.9)
            yield (
                "these terms of its shapes belong to no constraint component in the files, so they "
                f"check nothing: {self._listed(strange)}"
                + "".join(f"; did you mean sh:{each}?" for each in meant)
            )

    def _is_only_a_shape(self, node: Term) -> bool:
        return all(
            isinstance(each, IRI) and each.namespace == SH.base
            for each in self._whole.values(node, RDF.type)
        )

    def _is_strange(self, link: IRI) -> bool:
        if is_built_in(link):
            return link not in (RDF.type, *ANNOTATION_PREDICATES, *SETTINGS, *OF_RESTRICTIONS)
        # DASH's other terms are hints for forms.
        if link.value.startswith((*_DESCRIBING, DASH.base)) or link in self._queries.parameters:
            return False
        texts = (
            e
            for node in self._queries.used
            for key in _QUERIES
            for e in self._whole.values(node, key)
        )
        is_read = any(f":{link.local_name}" in term_text(each) for each in texts)
        return not is_read and OWL.AnnotationProperty not in self._whole.values(link, RDF.type)

    def _of_value(self, triple: Triple) -> Iterator[str]:
        _, link, value = triple
        if link in _SWITCHES and value == Literal("1", XSD.boolean):
            yield f'"1" does not turn sh:{link.local_name} on, since SHACL takes only true'
        is_top = value in (OWL.Thing, RDFS.Resource)
        if link.local_name in ("class", "hasValueWithClass") and is_top and isinstance(value, IRI):
            yield (
                f"{link.local_name} {self._names.prefixed(value)} is met only by a node whose stated "
                "type is that class or is put below it, and not by every node"
            )
        if link not in (SH.datatype, IRI(SH.base + "class")) or not isinstance(value, IRI):
            return
        name, never = self._names.prefixed(value), "can never be met"
        is_class = value in _CLASSES or OWL.Class in self._whole.values(value, RDF.type)
        if value == RDFS.Literal:
            yield f"sh:{link.local_name} {name} {never}; for any literal write sh:nodeKind sh:Literal"
        elif link != SH.datatype:
            if is_built_in_datatype(value):
                yield f"sh:class {name} {never}, since that is a datatype; write sh:datatype"
        elif is_class and not is_built_in_datatype(value):
            yield f"sh:datatype {name} {never}, since that is a class; write sh:class"
        elif value not in BUILT_INS and (near := nearest_miss(value, BUILT_INS)):
            yield f"sh:datatype {name} is no known datatype; did you mean {Names().prefixed(near[0])}?"

    def _listed(self, nodes: Sequence[Term]) -> str:
        shown = (self._whole.sketch(each, self._names, 1) for each in nodes)
        return listed(shown, most=_MOST_NAMED)
