"""The queries among shapes: sh:sparql, the validators of constraint components, and targets."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

from validator.errors import UnsupportedError
from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES, Names
from validator.logic.paths import Path
from validator.logic.shapes import Component, QueryForm, ShapeQuery, Target
from validator.logic.terms import IRI, Blank, Literal, Term, term_text
from validator.logic.vocabulary import OWL, RDF, SH, XSD
from validator.reading.graph import Graph

TRUE = Literal("true", XSD.boolean)
_KEYWORDS = {
    QueryForm.SELECT: SH.select,
    QueryForm.TARGET: SH.select,
    QueryForm.ASK: SH.ask,
    QueryForm.CONSTRUCT: SH.construct,
}


def is_true(graph: Graph, node: Term, switch: IRI) -> bool:
    """Says whether a switch is on. SHACL takes only one spelling of true."""
    return graph.values(node, switch) == [TRUE]


def messages_of(graph: Graph, node: Term) -> tuple[Literal, ...]:
    found = (each for each in graph.values(node, SH.message) if isinstance(each, Literal))
    return tuple(sorted(found, key=FULL_NAMES.term))


def severity_of(graph: Graph, node: Term) -> IRI | None:
    return min((e for e in graph.values(node, SH.severity) if isinstance(e, IRI)), default=None)


@dataclass(frozen=True, slots=True)
class _Parameters:
    required: tuple[IRI, ...]
    optional: tuple[IRI, ...]


class QueryReader:
    def __init__(self, graph: Graph, names: Names) -> None:
        self._graph, self._names = graph, names
        # The nodes whose queries are in use, and what a shape gave too little for.
        self.used: set[Term] = set()
        self.warnings: list[str] = []
        owners = dict.fromkeys(s for s, p, _ in graph.triples if p == SH.parameter)
        self._components = {
            node: self._parameters(node)
            for node in owners
            if not (term_text(node).startswith(SH.base) or self._is_no_component(node))
        }
        self.parameters = {
            each for own in self._components.values() for each in (*own.required, *own.optional)
        }

    def _is_no_component(self, node: Term) -> bool:
        """Functions and types of target have parameters too."""
        about = self._graph.about(node)
        return not about.keys().isdisjoint(SH.terms("select ask returnType jsFunctionName"))

    def _parameters(self, node: Term) -> _Parameters:
        graph, found = self._graph, dict[IRI, bool]()
        for each in graph.values(node, SH.parameter):
            paths = (path for path in graph.values(each, SH.path) if isinstance(path, IRI))
            found |= dict.fromkeys(paths, is_true(graph, each, SH.optional))
        return _Parameters(
            tuple(sorted(path for path, is_optional in found.items() if not is_optional)),
            tuple(sorted(path for path, is_optional in found.items() if is_optional)),
        )

    def query(
        self,
        node: Term,
        form: QueryForm,
        shape: Term,
        path: Path | None = None,
        parameters: Mapping[IRI, Term] | None = None,
    ) -> ShapeQuery:
        """Reads the query of a node, for one shape."""
        self.used.add(node)
        text = self._graph.take(node, _KEYWORDS[form])
        if not isinstance(text, Literal):
            shown = self._graph.sketch(node, self._names, 1)
            raise UnsupportedError(f"{shown} needs one sh:{_KEYWORDS[form].local_name}")
        bindings = {name.local_name: value for name, value in (parameters or {}).items()}
        if re.search(r"[?$]currentShape\b", text.text):
            bindings["currentShape"] = shape
        ordered = tuple(sorted(bindings.items(), key=lambda each: each[0]))
        key = " ".join(f"{name} {self._key_of(value)}" for name, value in ordered)
        return ShapeQuery(text.text, self._prefixes(node), path, form, ordered, key)

    def constraint(self, node: Term, shape: Term, path: Path | None) -> list[Component]:
        """Reads a value of sh:sparql."""
        graph = self._graph
        self.used.add(node)
        if is_true(graph, node, SH.deactivated):
            return []
        if isinstance(node, Literal) or SH.select not in graph.about(node):
            raise UnsupportedError("sh:sparql needs a node with one sh:select")
        component = Component(
            "sparql",
            query=self.query(node, QueryForm.SELECT, shape, path),
            node=node,
            messages=messages_of(graph, node),
            severity=severity_of(graph, node),
        )
        return [component]

    def custom_components(self, shape: Term, path: Path | None) -> Iterator[Component]:
        """Yields a component for each set of values that the shape gives a defined one."""
        about = self._graph.about(shape)
        if self.parameters.isdisjoint(about):
            return
        applied: set[IRI] = set()
        for node, parameters in self._components.items():
            given = [e for e in (*parameters.required, *parameters.optional) if e in about]
            if given and about.keys() >= {*parameters.required}:
                applied.update(given)
                for values in product(*(about[each] for each in given)):
                    yield self._custom(node, dict(zip(given, values, strict=True)), shape, path)
        for node, parameters in self._components.items():
            own = {*parameters.required, *parameters.optional} & about.keys()
            if idle := [each for each in own - applied if each.namespace != SH.base]:
                missing = next(each for each in parameters.required if each not in about)
                self.warnings.append(
                    f"{self._sketch(shape)} has {self._names.prefixed(min(idle))} and no "
                    f"{self._names.prefixed(missing)}, so {self._sketch(node)} checks nothing there"
                )

    def _custom(
        self, node: Term, given: Mapping[IRI, Term], shape: Term, path: Path | None
    ) -> Component:
        graph, name = self._graph, next(iter(given)).local_name
        terms = tuple(each for each in given.values() if not isinstance(each, Blank))
        assert not isinstance(node, Literal)
        choices = [
            (validator, form)
            for link in (SH.propertyValidator if path else SH.nodeValidator, SH.validator)
            for validator in graph.values(node, link)
            for form in (QueryForm.SELECT, QueryForm.ASK)
            if _KEYWORDS[form] in graph.about(validator)
        ]
        try:
            if not choices:
                sort = "property" if path else "node"
                raise UnsupportedError(
                    f"{self._sketch(node)} has no validator in SPARQL for a {sort} shape"
                )
            validator, form = choices[0]
            query = self.query(validator, form, shape, path, given)
        except UnsupportedError as error:
            return Component(name, terms, defined_by=node, problem=str(error))
        # The shape's own message says more than the component's.
        owners = (shape, validator, node)
        messages = next(filter(None, (messages_of(graph, each) for each in owners)), ())
        return Component(name, terms, query=query, messages=messages, defined_by=node)

    def target(self, node: Term, shape: Term) -> Target:
        """Reads a value of sh:target: one with a query, or one of a type that has a query."""
        graph = self._graph
        for owner in (node, *graph.values(node, RDF.type)):
            if SH.select in graph.about(owner):
                parameters = self._parameters(owner)
                for each in (each for each in parameters.required if each not in graph.about(node)):
                    raise UnsupportedError(f"the target has no {self._names.prefixed(each)}")
                given = {
                    each: value
                    for each in (*parameters.required, *parameters.optional)
                    if (value := graph.take(node, each)) is not None
                }
                return Target(
                    SH.target, node, self.query(owner, QueryForm.TARGET, shape, None, given)
                )
        raise UnsupportedError(
            f"the target {self._sketch(node)} has no sh:select, and no type that has one"
        )

    def _prefixes(self, node: Term) -> tuple[tuple[str, str], ...]:
        graph, declared = self._graph, dict[str, str]()
        owners = list(graph.values(node, SH.prefixes))
        for owner in owners:
            owners += [each for each in graph.values(owner, OWL.imports) if each not in owners]
            for each in graph.values(owner, SH.declare):
                prefix, namespace = graph.take(each, SH.prefix), graph.take(each, SH.namespace)
                if prefix is None or namespace is None:
                    raise UnsupportedError("sh:declare needs a sh:prefix and a sh:namespace")
                name, base = term_text(prefix), term_text(namespace)
                if declared.setdefault(name, base) != base:
                    raise UnsupportedError(f"the prefix {name}: is declared twice")
        return tuple(sorted(declared.items()))

    def _key_of(self, term: Term) -> str:
        """Gives a text for a term. For a blank node it depends on all that hangs from it."""
        lines, pending, seen = [], [(term, "")], set()
        for node, route in pending:
            if not isinstance(node, Blank):
                lines.append(f"{route} {FULL_NAMES.term(node)}")
            elif node not in seen:
                seen.add(node)
                about = self._graph.triples_about(node)
                pending += [(value, digest(route + link.value)) for _, link, value in about]
        return digest(" ".join(sorted(lines)), 16)

    def _sketch(self, node: Term) -> str:
        return self._graph.sketch(node, self._names, 1)
