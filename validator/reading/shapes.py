"""Finding the shapes in a graph, and accounting for each of their statements."""

from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache

from validator.errors import UnsupportedError
from validator.logic.closure import on_cycles
from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES, Names
from validator.logic.shape_words import component_key, path_words, query_key
from validator.logic.shapes import Component, Shape, Target
from validator.logic.statements import Leftover
from validator.logic.terms import IRI, Blank, Literal, Term
from validator.logic.vocabulary import OWL, RDF, RDFS, SH, is_built_in
from validator.reading.components import (
    OF_RESTRICTIONS,
    REMARKS,
    ComponentReader,
    is_like_shacl,
    is_shacl,
)
from validator.reading.dash import with_dash
from validator.reading.graph import Graph
from validator.reading.limits import DEEPEST
from validator.reading.notes import SETTINGS, preferred_text, read_notes
from validator.reading.shape_hints import DEMANDS, SHAPE_TYPES, Hints
from validator.reading.shape_paths import PathReader
from validator.reading.shape_queries import QueryReader, is_true, messages_of, severity_of
from validator.reading.shape_rules import read_rule

_TARGETS = SH.terms("targetClass targetNode targetSubjectsOf targetObjectsOf")
_SWITCHES = SH.terms("closed uniqueLang")
# The links along which one shape uses another.
_USES = {*SH.terms("property node not and or xone qualifiedValueShape"), RDF.first, RDF.rest}


@dataclass(slots=True)
class Shapes:
    """The shapes of one file."""

    targeted: list[Shape] = field(default_factory=list)
    leftovers: list[Leftover] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_shacl: bool = False


def read_shapes(graphs: list[Graph], names: Names) -> dict[Graph, Shapes]:
    """Reads the files as one shapes graph. A shape belongs to the first that gives it a target."""
    found = {graph: Shapes() for graph in graphs}
    own = {graph: [t for t in graph.triples if is_shacl(t)] for graph in graphs}
    if not any(own.values()):
        return found
    whole = with_dash(graphs)
    sources = {triple[0]: graph.name for graph in reversed(graphs) for triple in own[graph]}
    queries = QueryReader(whole, names)
    reader, placed = _ShapeReader(whole, sources, queries, names), set()
    for graph in graphs:
        for node in dict.fromkeys(s for s, p, _ in graph.triples if s in sources and _may_aim(p)):
            if node not in placed and reader.has_targets(node):
                placed.add(node)
                found[graph].targeted.append(reader.whole_shape(node))
    hints = Hints(whole, reader.done, queries, names)
    for graph in graphs:
        for triple in own[graph]:
            if triple[1] == SH.entailment and triple[2] != SH.Rules:
                text, key = (graph.sketch_triple(triple, each) for each in (names, FULL_NAMES))
                reason = "sh:entailment is not followed; choose the reasoning with --reasoning"
                found[graph].leftovers.append(Leftover(text, key, reason, graph.name))
        found[graph].is_shacl = bool(own[graph])
        found[graph].warnings += hints.about(graph, own[graph]) if own[graph] else ()
        _take(graph, sources, reader.done)
    first = next(graph for graph in graphs if own[graph])
    found[first].warnings += dict.fromkeys(queries.warnings)
    return found


@cache
def _may_aim(predicate: IRI) -> bool:
    """Says whether a predicate may give a target. A misspelt one counts, so that it is reported."""
    name, targets = predicate.local_name.lower(), [each.local_name.lower() for each in _TARGETS]
    is_close = name.startswith("target") or bool(get_close_matches(name, targets, cutoff=0.75))
    return predicate == RDF.type or (is_close and is_like_shacl(predicate))


def _take(graph: Graph, nodes: dict[Term, str], read: dict[Term, Shape]) -> None:
    """Marks as used all that is said of a shape, but for the OWL axioms of one that is a class."""
    graph.take_tree(
        (subject, predicate, value)
        for subject, predicate, value in graph.triples
        if subject in nodes
        and (
            not is_built_in(predicate)
            or predicate in (*SETTINGS, RDFS.label, RDFS.comment, OWL.imports)
            or (predicate == RDF.type and isinstance(value, IRI) and not is_built_in(value))
            or (
                predicate in OF_RESTRICTIONS
                and subject in read
                and OWL.onProperty not in graph.about(subject)
            )
        )
    )


class _ShapeReader:
    def __init__(
        self, graph: Graph, sources: dict[Term, str], queries: QueryReader, names: Names
    ) -> None:
        self._graph, self._sources, self._queries, self._names = graph, sources, queries, names
        self._components = ComponentReader(graph, names, queries, self._nested)
        self._open: list[Term] = []
        self._referred_to: list[Term] = []
        self.done: dict[Term, Shape] = {}
        self._recursive = on_cycles((s, o) for s, p, o in graph.triples if p in _USES)
        self._metaclasses = [RDFS.Class, OWL.Class]
        for cls in self._metaclasses:
            below = (s for s, p, _ in graph.mentions(cls) if p == RDFS.subClassOf)
            self._metaclasses += {s for s in below if isinstance(s, IRI)} - {*self._metaclasses}

    def has_targets(self, node: Term) -> bool:
        aims = (_may_aim(each) and each != RDF.type for each in self._graph.about(node))
        return any(aims) or self._is_class(node)

    def _is_class(self, node: Term) -> bool:
        types = {*self._graph.values(node, RDF.type)}
        is_shape = types & {*SHAPE_TYPES} or {SH.rule, *DEMANDS} & self._graph.about(node).keys()
        return bool(is_shape and types & {*self._metaclasses}) or SH.ShapeClass in types

    def whole_shape(self, node: Term) -> Shape:
        """Reads a shape, and the recursive shapes that it refers to."""
        shape = self._shape(node)
        while self._referred_to:
            self._shape(self._referred_to.pop())
        return shape

    def _nested(self, node: Term, *, is_property: bool = False) -> Shape:
        if isinstance(node, Literal):
            raise UnsupportedError(f"{self._names.term(node)} stands where a shape is needed")
        is_named_cycle = isinstance(node, IRI) and node in self._recursive and not is_property
        if is_named_cycle or node in self._open:
            self._referred_to.append(node)
            key = digest(f"recursive {node.value if isinstance(node, IRI) else ''}", 16)
            return Shape(node, self._graph.name, key, definitions=self.done)
        if len(self._open) >= DEEPEST:
            raise UnsupportedError(f"shapes are nested more than {DEEPEST} deep")
        if not self._graph.about(node) and isinstance(node, IRI):
            # By the letter every node conforms to it, and far more often a file is missing.
            raise UnsupportedError(f"the shape {self._names.term(node)} is in none of the files")
        return self._shape(node)

    def _shape(self, node: Term) -> Shape:
        if node not in self.done:
            self._open.append(node)
            self.done[node] = self._read(node, self._sources.get(node, self._graph.name))
            self._open.pop()
        return self.done[node]

    def _read(self, node: Term, source: str) -> Shape:
        graph = self._graph
        assert not isinstance(node, Literal)
        notes = read_notes(graph, [node], f"{source}, at {graph.sketch(node, self._names, 1)}")
        about = preferred_text(graph.values(node, SH.description), any_language=True)
        targets, bad_targets = self._targets(node)
        shape = Shape(
            node,
            source,
            "",
            targets=targets,
            bad_targets=bad_targets,
            severity=severity_of(graph, node) or SH.Violation,
            messages=messages_of(graph, node),
            notes=replace(notes, label=None, comment=notes.comment or about),
        )
        if is_true(graph, node, SH.deactivated):
            return replace(shape, key=digest("", 16), bad_targets=(), switched_off=True)
        try:
            shape = self._with_demands(shape)
        except UnsupportedError as error:
            shape = replace(shape, components=(Component("shape", problem=str(error)),))
        parts = [*map(component_key, shape.components), *(each.key for each in shape.properties)]
        path = path_words(shape.path, FULL_NAMES) if shape.path else ""
        return replace(shape, key=digest("\n".join([path, *parts]), 16))

    def _targets(self, node: Term) -> tuple[tuple[Target, ...], tuple[Component, ...]]:
        """Gives the targets, and a component that can't be checked for each that can't be used."""
        graph, found, problems = self._graph, set[Target](), []
        given = [
            (kind, term) for kind in (*_TARGETS, SH.target) for term in graph.values(node, kind)
        ]
        for kind, term in [*given, (SH.targetClass, node)] if self._is_class(node) else given:
            try:
                if kind == SH.target:
                    found.add(self._queries.target(term, node))
                    continue
                if isinstance(term, Blank):
                    found.add(Target(kind, term))
                    raise UnsupportedError("a target that is a blank node has no name to look for")
                if kind != SH.targetNode or isinstance(term, IRI):
                    graph.iri(term, "a target")
                found.add(Target(kind, term))
            except UnsupportedError as error:
                name = "target" if kind == SH.target else "shape"
                problems.append(Component(name, problem=str(error)))

        def order(target: Target) -> tuple[IRI, str]:
            return target.kind, query_key(target.query) if target.query else FULL_NAMES.term(
                target.term
            )

        return tuple(sorted(found, key=order)), tuple(problems)

    def _with_demands(self, shape: Shape) -> Shape:
        graph, node = self._graph, shape.node
        if len(graph.values(node, SH.deactivated)) > 1:
            raise UnsupportedError("sh:deactivated has more than one value")
        if (head := graph.take(node, SH.path)) is not None:
            path, written = PathReader(graph).read(head)
            shape = replace(shape, path=path, written_path=written)
        components, properties = [*self._components.of(node, shape.path)], []
        for each in graph.values(node, SH.property):
            try:
                inner = self._nested(each, is_property=True)
                if not (inner.switched_off or graph.values(each, SH.path)):
                    shown = graph.sketch(each, self._names, 1)
                    raise UnsupportedError(f"the property shape {shown} has no sh:path")
                if inner.definitions is None:
                    properties.append(inner)
                else:
                    components.append(Component("node", shapes=(inner,)))
            except UnsupportedError as error:
                components.append(Component("property", problem=str(error)))
        rules = (e for e in graph.values(node, SH.rule) if not is_true(graph, e, SH.deactivated))
        return replace(
            shape,
            components=tuple(sorted(components, key=component_key)),
            properties=tuple(sorted(properties, key=lambda each: each.key)),
            inferences=tuple(read_rule(graph, e, node, self._queries, self._nested) for e in rules),
            switched_off=any(each.switched_off for each in properties)
            or any(each in graph.about(node) for each in _SWITCHES),
            retired=self._retired(node, components),
        )

    def _retired(self, node: Term, components: list[Component]) -> tuple[Component, ...]:
        found = [
            Component(link.local_name, () if isinstance(value, Blank) else (value,))
            for _, link, value in self._graph.triples_about(node)
            if link in (SH.rule, SH.target, *REMARKS)
        ]
        is_custom = any(each.defined_by for each in components)
        return (*found, Component("custom")) if is_custom else tuple(found)
