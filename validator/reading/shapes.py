"""Finding the shapes in a graph, and accounting for each of their statements."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cache

from validator.errors import InputError, UnsupportedError
from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES, Names
from validator.logic.shape_words import component_key, path_words
from validator.logic.shapes import Component, Shape, Target
from validator.logic.statements import Leftover
from validator.logic.terms import IRI, Blank, Literal, Term
from validator.logic.vocabulary import OWL, RDF, RDFS, SH, XSD, is_built_in
from validator.reading.components import (
    PARAMETERS,
    ComponentReader,
    is_like_shacl,
    is_true,
    messages_of,
)
from validator.reading.graph import BrokenListError, Graph, Triple
from validator.reading.limits import DEEPEST
from validator.reading.notes import SETTINGS, preferred_text, read_notes
from validator.reading.shape_paths import PathReader

_TARGETS = SH.terms("targetClass targetNode targetSubjectsOf targetObjectsOf")
_SHAPE_TYPES = SH.terms("NodeShape PropertyShape")
_SWITCHES = SH.terms("closed uniqueLang")
_DEMANDS = {SH.property, *SH.terms(" ".join(PARAMETERS))}
_MOST_NAMED = 3


@dataclass(slots=True)
class Shapes:
    """The shapes of one file, with its leftovers and warnings."""

    targeted: list[Shape] = field(default_factory=list)
    leftovers: list[Leftover] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_shacl: bool = False


def read_shapes(graphs: list[Graph], names: Names) -> dict[Graph, Shapes]:
    """Reads the files as one shapes graph. A shape belongs to the first that gives it a target."""
    found = {graph: Shapes() for graph in graphs}
    own = {graph: [t for t in graph.triples if _is_shacl(t)] for graph in graphs}
    if not any(own.values()):
        return found
    whole = graphs[0] if len(graphs) == 1 else Graph.merged(graphs)
    sources = {triple[0]: graph.name for graph in reversed(graphs) for triple in own[graph]}
    reader, placed = _ShapeReader(whole, sources, names), set()
    for graph in graphs:
        for node in dict.fromkeys(s for s, p, _ in graph.triples if s in sources and _may_aim(p)):
            if node not in placed and reader.has_targets(node):
                placed.add(node)
                found[graph].targeted.append(reader.shape(node))
    for graph in graphs:
        for triple in own[graph]:
            if triple[1] == SH.entailment:
                text, key = (graph.sketch_triple(triple, each) for each in (names, FULL_NAMES))
                reason = "sh:entailment is not followed; choose the reasoning with --reasoning"
                found[graph].leftovers.append(Leftover(text, key, reason, graph.name))
        found[graph].warnings += _unused(graph, own[graph], reader, whole, names)
        found[graph].is_shacl = bool(own[graph])
        found[graph].warnings += {
            f'{graph.name}: "1" does not turn sh:{link.local_name} on, since SHACL takes only true'
            for _, link, value in own[graph]
            if link in _SWITCHES and value == Literal("1", XSD.boolean)
        }
        _take(graph, sources)
    return found


@cache
def _may_aim(predicate: IRI) -> bool:
    """Says whether the predicate may give a shape a target.

    A misspelt target counts, so that its shape is read and the slip is reported.
    """
    name, targets = predicate.local_name.lower(), [each.local_name.lower() for each in _TARGETS]
    is_close = name.startswith("target") or bool(get_close_matches(name, targets, cutoff=0.75))
    return predicate == RDF.type or (is_close and is_like_shacl(predicate))


def _is_shacl(triple: Triple) -> bool:
    _, predicate, value = triple
    named = value if predicate == RDF.type else predicate
    return isinstance(named, IRI) and named.value.startswith(SH.base)


def _unused(
    graph: Graph, triples: list[Triple], reader: "_ShapeReader", whole: Graph, names: Names
) -> Iterator[str]:
    idle = [
        graph.sketch(node, names, 1)
        for node in dict.fromkeys(s for s, p, o in triples if o in _SHAPE_TYPES or p in _DEMANDS)
        if node not in reader.done and not any(map(_is_shacl, whole.mentions(node)))
        if not any(link == RDF.first for _, link, _ in whole.mentions(node))
    ]
    if idle:
        more = f" and {len(idle) - _MOST_NAMED:,} more" if len(idle) > _MOST_NAMED else ""
        yield (
            f"{graph.name}: these shapes have no target and no shape uses them, so they check "
            f"nothing: {', '.join(idle[:_MOST_NAMED])}{more}"
        )


def _take(graph: Graph, nodes: dict[Term, str]) -> None:
    """Counts as understood all that is said of the shapes, but for the OWL axioms of a class."""
    graph.take_tree(
        (subject, predicate, value)
        for subject, predicate, value in graph.triples
        if subject in nodes
        and (
            not is_built_in(predicate)
            or predicate in (*SETTINGS, RDFS.label, RDFS.comment, OWL.imports)
            or (predicate == RDF.type and isinstance(value, IRI) and not is_built_in(value))
        )
    )


class _ShapeReader:
    def __init__(self, graph: Graph, sources: dict[Term, str], names: Names) -> None:
        self._graph = graph
        self._sources = sources
        self._names = names
        self._components = ComponentReader(graph, names, self._nested)
        self._open: list[Term] = []
        self.done: dict[Term, Shape] = {}
        self._metaclasses = [RDFS.Class, OWL.Class]
        for cls in self._metaclasses:
            below = (s for s, p, _ in graph.mentions(cls) if p == RDFS.subClassOf)
            self._metaclasses += {s for s in below if isinstance(s, IRI)} - {*self._metaclasses}

    def has_targets(self, node: Term) -> bool:
        aims = (_may_aim(each) and each != RDF.type for each in self._graph.about(node))
        return any(aims) or self._is_class(node)

    def _is_class(self, node: Term) -> bool:
        types = {*self._graph.values(node, RDF.type)}
        is_shape = types & {*_SHAPE_TYPES} or _DEMANDS & self._graph.about(node).keys()
        return bool(is_shape and types & {*self._metaclasses})

    def _nested(self, node: Term) -> Shape:
        if node in self._open:
            name = self._graph.sketch(node, self._names, 1)
            raise UnsupportedError(
                f"the shape {name} is recursive, and SHACL gives that no meaning"
            )
        if len(self._open) >= DEEPEST:
            raise UnsupportedError(f"shapes are nested more than {DEEPEST} deep")
        if isinstance(node, Literal):
            raise UnsupportedError(f"{self._names.term(node)} stands where a shape is needed")
        if not self._graph.about(node) and isinstance(node, IRI):
            # By the standard every node conforms to it, but far more often a file is missing.
            raise UnsupportedError(f"the shape {self._names.term(node)} is in none of the files")
        return self.shape(node)

    def shape(self, node: Term) -> Shape:
        if node not in self.done:
            source = self._sources.get(node, self._graph.name)
            self._open.append(node)
            try:
                self.done[node] = self._read(node, source)
            except BrokenListError as error:
                place = self._graph.sketch(node, self._names)
                raise InputError(f"{source}, at {place}: {error}") from None
            self._open.pop()
        return self.done[node]

    def _read(self, node: Term, source: str) -> Shape:
        graph = self._graph
        assert not isinstance(node, Literal)
        targets = [Target(kind, term) for kind in _TARGETS for term in graph.values(node, kind)]
        if self._is_class(node):
            targets.append(Target(SH.targetClass, node))
        notes = read_notes(graph, [node], f"{source}, at {graph.sketch(node, self._names, 1)}")
        about = preferred_text(graph.values(node, SH.description), any_language=True)
        severities = [each for each in graph.values(node, SH.severity) if isinstance(each, IRI)]
        shape = Shape(
            node,
            source,
            "",
            targets=tuple(sorted(set(targets), key=lambda t: (t.kind, FULL_NAMES.term(t.term)))),
            severity=min(severities, default=SH.Violation),
            messages=messages_of(graph, node),
            notes=replace(notes, label=None, comment=notes.comment or about),
        )
        if is_true(graph, node, SH.deactivated):
            return replace(shape, key=digest("", 16), switched_off=True)
        try:
            shape = self._with_demands(shape)
        except UnsupportedError as error:
            shape = replace(shape, components=(Component("shape", problem=str(error)),))
        parts = [*map(component_key, shape.components), *(each.key for each in shape.properties)]
        path = path_words(shape.path, FULL_NAMES) if shape.path else ""
        return replace(shape, key=digest("\n".join([path, *parts]), 16))

    def _with_demands(self, shape: Shape) -> Shape:
        graph, node = self._graph, shape.node
        if len(graph.values(node, SH.deactivated)) > 1:
            raise UnsupportedError("sh:deactivated has more than one value")
        for target in shape.targets:
            if isinstance(target.term, Blank):
                raise UnsupportedError("a target that is a blank node has no name to look for")
            if target.kind != SH.targetNode or isinstance(target.term, IRI):
                graph.iri(target.term, "a target")
        if (head := graph.take(node, SH.path)) is not None:
            path, written = PathReader(graph).read(head)
            shape = replace(shape, path=path, written_path=written)
        components, properties = [*self._components.of(node, shape.path)], []
        for each in graph.values(node, SH.property):
            try:
                inner = self._nested(each)
                if not (inner.switched_off or graph.values(each, SH.path)):
                    shown = graph.sketch(each, self._names, 1)
                    raise UnsupportedError(f"the property shape {shown} has no sh:path")
                properties.append(inner)
            except UnsupportedError as error:
                components.append(Component("property", problem=str(error)))
        return replace(
            shape,
            components=tuple(sorted(components, key=component_key)),
            properties=tuple(sorted(properties, key=lambda each: each.key)),
            switched_off=any(each.switched_off for each in properties)
            or any(each in graph.about(node) for each in _SWITCHES),
        )
