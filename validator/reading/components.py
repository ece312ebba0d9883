"""From a shape's parameters to its components."""

import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from functools import lru_cache

from validator.errors import UnsupportedError
from validator.logic.names import FULL_NAMES, Names
from validator.logic.paths import Path
from validator.logic.shape_words import COUNTS
from validator.logic.shapes import Component, Shape
from validator.logic.terms import IRI, Blank, Literal, Term
from validator.logic.vocabulary import OWL, RDF, SH, XSD
from validator.reading.dash import DASH
from validator.reading.graph import BrokenListError, Graph, Triple
from validator.reading.shape_queries import TRUE, QueryReader, is_true

_OF_AN_IRI = ("class", "datatype", "equals", "disjoint", "lessThan", "lessThanOrEquals")
_BOUNDS = ("minInclusive", "minExclusive", "maxInclusive", "maxExclusive")
_ONLY_WITH_A_PATH = ("minCount", "maxCount", "uniqueLang", "lessThan", "lessThanOrEquals")
PARAMETERS = (
    *(*_OF_AN_IRI, *_BOUNDS, *COUNTS),
    *("nodeKind", "pattern", "languageIn", "uniqueLang", "in", "hasValue", "closed"),
    *("not", "node", "and", "or", "xone", "sparql"),
)
# These are read with another parameter, or say nothing about what conforms.
_OTHERS = (
    *("path", "property", "flags", "ignoredProperties", "rule"),
    *("qualifiedValueShape", "qualifiedValueShapesDisjoint", "severity", "message", "deactivated"),
    *("targetClass", "targetNode", "targetSubjectsOf", "targetObjectsOf", "target"),
    *("name", "description", "order", "group", "defaultValue", "declare", "prefixes", "select"),
)
# The drafts of SHACL 1.2 give these for documentation.
REMARKS = SH.terms("codeIdentifier agentInstruction intent unit labelTemplate optional")
_EXTENSIONS = ("expression", "values", "js")
_KINDS = SH.terms("IRI BlankNode Literal BlankNodeOrIRI BlankNodeOrLiteral IRIOrLiteral")
# What a restriction says in OWL, with the parameter that says it in SHACL.
OF_RESTRICTIONS = {
    IRI(OWL.base + name): meant
    for meant, names in {
        "sh:minCount": "minCardinality",
        "sh:maxCount": "maxCardinality",
        "sh:minCount and sh:maxCount": "cardinality",
        "sh:qualifiedMinCount": "minQualifiedCardinality qualifiedCardinality someValuesFrom",
        "sh:qualifiedMaxCount": "maxQualifiedCardinality",
        "sh:class": "allValuesFrom onClass",
        "sh:datatype": "onDataRange",
        "sh:hasValue": "hasValue",
    }.items()
    for name in names.split()
}


def is_shacl(triple: Triple) -> bool:
    _, predicate, value = triple
    named = value if predicate == RDF.type else predicate
    return isinstance(named, IRI) and named.value.startswith(SH.base)


@lru_cache(maxsize=4096)
def is_like_shacl(term: IRI) -> bool:
    """Says whether a term is in SHACL's namespace, or is SHACL's under a wrong one."""
    namespace, name = term.namespace.lower(), term.local_name
    if namespace.rstrip("#/").endswith("/ns/shacl"):
        return True
    if "shacl" not in namespace:
        return False
    is_telling = name in ("NodeShape", "PropertyShape", "targetClass", "minCount", "maxCount")
    return is_telling or ("w3" in namespace and name in (*PARAMETERS, *_OTHERS))


class ComponentReader:
    def __init__(
        self, graph: Graph, names: Names, queries: QueryReader, shape: Callable[[Term], Shape]
    ) -> None:
        self._graph = graph
        self._names = names
        self._queries = queries
        self._shape = shape

    def of(self, node: Term, path: Path | None) -> Iterator[Component]:
        about = self._graph.about(node)
        yield from self._queries.custom_components(node, path)
        is_counted = SH.qualifiedMinCount in about or SH.qualifiedMaxCount in about
        if path and is_counted != (SH.qualifiedValueShape in about):
            slip = "sh:qualifiedValueShape and a qualified count go together"
            yield Component("qualifiedValueShape", problem=slip)
        for predicate, values in about.items():
            name = predicate.value.removeprefix(SH.base)
            if problem := self._out_of_place(node, predicate):
                yield Component(predicate.local_name, problem=problem)
            elif name == predicate.value or name in _OTHERS or predicate in REMARKS:
                continue
            else:
                yield from self._of_parameter(node, name, values, path)

    def _out_of_place(self, node: Term, link: IRI) -> str | None:
        """Says why a term that is meant to demand something would demand nothing here."""
        graph = self._graph
        if link.value.startswith(SH.base) and link != SH.select:
            return None
        if link.namespace != SH.base and is_like_shacl(link):
            return f"<{link.value}> is not a term of SHACL; did you mean the namespace <{SH.base}>?"
        if link in OF_RESTRICTIONS and OWL.onProperty not in graph.about(node):
            meant = OF_RESTRICTIONS[link]
            return f"owl:{link.local_name} means nothing on a shape; did you mean {meant}?"
        if link == SH.select and not any(
            each in (SH.sparql, SH.target) for _, each, _ in graph.mentions(node)
        ):
            shown = graph.sketch(node, self._names, 1)
            return f"{shown} is used as a shape, so its sh:select is not run; use it with sh:sparql"
        if link.namespace == DASH.base and link not in self._queries.parameters:
            known = [e.local_name for e in self._queries.parameters if e.namespace == DASH.base]
            for meant in get_close_matches(link.local_name, known, n=1, cutoff=0.8):
                return f"dash:{link.local_name} is not a term of DASH; did you mean dash:{meant}?"
        return None

    def _of_parameter(
        self, node: Term, name: str, values: list[Term], path: Path | None
    ) -> Iterator[Component]:
        for value in values:
            try:
                yield from self._component(node, name, value, path)
            except UnsupportedError as error:
                shown = () if isinstance(value, Blank) else (value,)
                yield Component(name, shown, problem=str(error))

    def _component(self, node: Term, name: str, value: Term, path: Path | None) -> list[Component]:
        if name in _EXTENSIONS:
            raise UnsupportedError(f"sh:{name} is an extension of SHACL, and is not covered")
        if name not in PARAMETERS:
            # Drafts of SHACL had sh:shape, and published files still do.
            meant = "nodeKind" if value in _KINDS else {"shape": "node"}.get(name, name)
            close = get_close_matches(meant, [*PARAMETERS, *_OTHERS], n=1)
            hint = "".join(f"; did you mean sh:{each}?" for each in close)
            raise UnsupportedError(f"sh:{name} is not a parameter of SHACL{hint}")
        if name in ("closed", "uniqueLang") and value != TRUE:
            if isinstance(value, Literal) and value.datatype == XSD.boolean:
                return []
            raise UnsupportedError(f"sh:{name} must be true or false")
        if name in _ONLY_WITH_A_PATH and not path:
            raise UnsupportedError(f"sh:{name} needs a shape with a sh:path")
        match name:
            case "qualifiedMinCount" | "qualifiedMaxCount":
                return self._qualified(node, name, value)
            case "not" | "node":
                return [Component(name, shapes=(self._shape(value),))]
            case "and" | "or" | "xone":
                return [Component(name, shapes=tuple(map(self._shape, self._list(name, value))))]
            case "sparql":
                return self._queries.constraint(value, node, path)
            case _:
                return [Component(name, self._terms(node, name, value))]

    def _terms(self, node: Term, name: str, value: Term) -> tuple[IRI | Literal, ...]:
        graph = self._graph
        match name:
            case _ if name in _OF_AN_IRI:
                return (graph.iri(value, f"sh:{name}'s value"),)
            case _ if name in COUNTS:
                return (self._count(name, value),)
            case "nodeKind" if value not in _KINDS:
                raise UnsupportedError(
                    f"sh:nodeKind is not one of {', '.join(k.local_name for k in _KINDS)}"
                )
            case "nodeKind" | "hasValue":
                return (self._value(value),)
            case "in":
                return tuple(
                    sorted({*map(self._value, self._list(name, value))}, key=FULL_NAMES.term)
                )
            case "languageIn":
                tags = {self._literal(name, each) for each in self._list(name, value)}
                return tuple(sorted(tags, key=FULL_NAMES.term))
            case "pattern":
                flags = graph.take(node, SH.flags)
                return tuple(self._literal(name, each) for each in (value, flags) if each)
            case "closed":
                lists = graph.values(node, SH.ignoredProperties)
                allowed = [each for head in lists for each in self._list("ignoredProperties", head)]
                for each in graph.values(node, SH.property):
                    allowed += graph.values(each, SH.path)
                return tuple(sorted({each for each in allowed if isinstance(each, IRI)}))
            case "uniqueLang":
                return ()
            case _:
                return (self._literal(name, value),)

    def _list(self, name: str, head: Term) -> list[Term]:
        graph = self._graph
        if head != RDF.nil and graph.about(head).keys().isdisjoint((RDF.first, RDF.rest)):
            shown = graph.sketch(head, self._names, 1)
            raise UnsupportedError(
                f"sh:{name} needs a list, such as ( {shown} ), and {shown} is none"
            )
        try:
            return graph.take_list(head)
        except BrokenListError as error:
            raise UnsupportedError(f"sh:{name} has a broken list: {error}") from None

    def _value(self, term: Term) -> IRI | Literal:
        return term if isinstance(term, Literal) else self._graph.iri(term, "a value")

    def _literal(self, name: str, term: Term) -> Literal:
        if not isinstance(term, Literal):
            raise UnsupportedError(f"sh:{name} needs a literal")
        return term

    def _count(self, name: str, term: Term) -> Literal:
        if not (isinstance(term, Literal) and re.fullmatch(r"\+?[0-9]{1,18}", term.text)):
            shown = self._graph.sketch(term, self._names)
            raise UnsupportedError(f"sh:{name} is {shown}, which is not a whole number from 0 up")
        return Literal(str(int(term.text)), XSD.integer)

    def _qualified(self, node: Term, name: str, count: Term) -> list[Component]:
        graph = self._graph
        own = graph.take(node, SH.qualifiedValueShape)
        if own is None:
            return []
        siblings = {
            each
            for parent, link, _ in graph.mentions(node)
            if link == SH.property and is_true(graph, node, SH.qualifiedValueShapesDisjoint)
            for sibling in graph.values(parent, SH.property)
            for each in graph.values(sibling, SH.qualifiedValueShape)
        }
        others = sorted(map(self._shape, siblings - {own}), key=lambda each: each.key)
        return [Component(name, (self._count(name, count),), (self._shape(own), *others))]
