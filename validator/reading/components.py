"""From a shape's parameters to its components."""

import re
from collections.abc import Callable, Iterator
from difflib import get_close_matches

from validator.errors import UnsupportedError
from validator.logic.names import FULL_NAMES, Names
from validator.logic.paths import Path
from validator.logic.shape_words import COUNTS
from validator.logic.shapes import Component, Shape, ShapeQuery
from validator.logic.terms import IRI, Blank, Literal, Term, term_text
from validator.logic.vocabulary import OWL, SH, XSD
from validator.reading.graph import Graph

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
    *("path", "property", "flags", "ignoredProperties"),
    *("qualifiedValueShape", "qualifiedValueShapesDisjoint", "severity", "message", "deactivated"),
    *("targetClass", "targetNode", "targetSubjectsOf", "targetObjectsOf"),
    *("name", "description", "order", "group", "defaultValue", "declare", "prefixes", "select"),
)
_EXTENSIONS = ("target", "rule", "expression", "values", "js")
_KINDS = SH.terms("IRI BlankNode Literal BlankNodeOrIRI BlankNodeOrLiteral IRIOrLiteral")
_TRUE = Literal("true", XSD.boolean)


def is_true(graph: Graph, node: Term, switch: IRI) -> bool:
    """Says whether a switch such as sh:closed is on. SHACL takes only one spelling of true."""
    return graph.values(node, switch) == [_TRUE]


def is_like_shacl(term: IRI) -> bool:
    """Says whether the term is in SHACL's namespace, or in that namespace mistyped."""
    return term.namespace.lower().rstrip("#/").endswith("/ns/shacl")


def messages_of(graph: Graph, node: Term) -> tuple[Literal, ...]:
    found = (each for each in graph.values(node, SH.message) if isinstance(each, Literal))
    return tuple(sorted(found, key=FULL_NAMES.term))


class ComponentReader:
    def __init__(self, graph: Graph, names: Names, shape: Callable[[Term], Shape]) -> None:
        self._graph = graph
        self._names = names
        self._shape = shape
        # For each component that the files define, the parameters that it requires.
        self._custom = {
            node: {
                path
                for each in graph.values(node, SH.parameter)
                if not is_true(graph, each, SH.optional)
                for path in graph.values(each, SH.path)
            }
            for node in dict.fromkeys(s for s, p, _ in graph.triples if p == SH.parameter)
            if not term_text(node).startswith(SH.base)
        }

    def of(self, node: Term, path: Path | None) -> Iterator[Component]:
        about = self._graph.about(node)
        for custom, required in self._custom.items():
            if required and required <= about.keys():
                name = self._graph.sketch(custom, self._names, 1)
                yield Component("custom", problem=f"{name} is a custom constraint component")
        is_counted = SH.qualifiedMinCount in about or SH.qualifiedMaxCount in about
        if path and is_counted != (SH.qualifiedValueShape in about):
            slip = "sh:qualifiedValueShape and a qualified count go together"
            yield Component("qualifiedValueShape", problem=slip)
        for predicate, values in about.items():
            name = predicate.value.removeprefix(SH.base)
            if name == predicate.value and is_like_shacl(predicate):
                slip = f"<{name}> is not a term of SHACL; did you mean the namespace <{SH.base}>?"
                yield Component(predicate.local_name, problem=slip)
            if name == predicate.value or name in _OTHERS:
                continue
            for value in values:
                try:
                    yield from self._component(node, name, value, path)
                except UnsupportedError as error:
                    shown = () if isinstance(value, Blank) else (value,)
                    yield Component(name, shown, problem=str(error))

    def _component(self, node: Term, name: str, value: Term, path: Path | None) -> list[Component]:
        graph = self._graph
        if name in _EXTENSIONS:
            raise UnsupportedError(f"sh:{name} is an extension of SHACL, and is not covered")
        if name not in PARAMETERS:
            # Drafts of SHACL had sh:shape, and published files still do.
            close = get_close_matches(
                {"shape": "node"}.get(name, name), [*PARAMETERS, *_OTHERS], n=1
            )
            hint = "".join(f"; did you mean sh:{each}?" for each in close)
            raise UnsupportedError(f"sh:{name} is not a parameter of SHACL{hint}")
        if name in ("closed", "uniqueLang") and value != _TRUE:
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
                return [Component(name, shapes=tuple(map(self._shape, graph.take_list(value))))]
            case "sparql":
                return self._sparql(value, path)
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
                    sorted({*map(self._value, graph.take_list(value))}, key=FULL_NAMES.term)
                )
            case "languageIn":
                tags = {self._literal(name, each) for each in graph.take_list(value)}
                return tuple(sorted(tags, key=FULL_NAMES.term))
            case "pattern":
                flags = graph.take(node, SH.flags)
                return tuple(self._literal(name, each) for each in (value, flags) if each)
            case "closed":
                lists = graph.values(node, SH.ignoredProperties)
                allowed = [each for head in lists for each in graph.take_list(head)]
                for each in graph.values(node, SH.property):
                    allowed += graph.values(each, SH.path)
                return tuple(sorted({each for each in allowed if isinstance(each, IRI)}))
            case "uniqueLang":
                return ()
            case _:
                return (self._literal(name, value),)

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

    def _sparql(self, node: Term, path: Path | None) -> list[Component]:
        graph = self._graph
        if is_true(graph, node, SH.deactivated):
            return []
        text = graph.take(node, SH.select)
        if isinstance(node, Literal) or not isinstance(text, Literal):
            raise UnsupportedError("sh:sparql needs a node with one sh:select")
        query = ShapeQuery(text.text, self._prefixes(node), path)
        return [Component("sparql", query=query, node=node, messages=messages_of(graph, node))]

    def _prefixes(self, node: Term) -> tuple[tuple[str, str], ...]:
        graph, declared = self._graph, dict[str, str]()
        owners = list(graph.values(node, SH.prefixes))
        for owner in owners:
            owners += [each for each in graph.values(owner, OWL.imports) if each not in owners]
            for each in graph.values(owner, SH.declare):
                prefix, namespace = graph.take(each, SH.prefix), graph.take(each, SH.namespace)
                if prefix is None or namespace is None:
                    raise UnsupportedError("sh:declare needs a sh:prefix and a sh:namespace")
                if declared.setdefault(term_text(prefix), term_text(namespace)) != term_text(
                    namespace
                ):
                    raise UnsupportedError(f"the prefix {term_text(prefix)}: is declared twice")
        return tuple(sorted(declared.items()))
