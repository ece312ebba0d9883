"""Which statements a formula or a shape's query reads, and which a rule infers."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from validator.compiler.shacl.queries import outline, template_of
from validator.compiler.sparql import algebra as q
from validator.errors import UnsupportedError
from validator.logic import formulas as f
from validator.logic.background import SHAPES_GRAPH
from validator.logic.expressions import Property, parts_of
from validator.logic.paths import AnyBut
from validator.logic.shapes import ShapeInference, ShapeQuery
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import RDF


@dataclass(frozen=True, slots=True, kw_only=True)
class Symbols:
    """Some classes and properties. With rdf:type among the properties, it has every class."""

    classes: frozenset[IRI] = frozenset()
    properties: frozenset[IRI] = frozenset()
    is_everything: bool = False

    @classmethod
    def of_all(cls, parts: Iterable["Symbols"]) -> "Symbols":
        listed = list(parts)
        return cls(
            classes=frozenset().union(*(each.classes for each in listed)),
            properties=frozenset().union(*(each.properties for each in listed)),
            is_everything=any(each.is_everything for each in listed),
        )

    def __bool__(self) -> bool:
        return bool(self.classes or self.properties or self.is_everything)

    def overlaps(self, other: "Symbols") -> bool:
        if self.classes & other.classes or self.properties & other.properties:
            return True
        return any(
            (one.is_everything and two) or (RDF.type in one.properties and two.classes)
            for one, two in ((self, other), (other, self))
        )


EVERY_SYMBOL = Symbols(is_everything=True)


def read_by(parts: Iterable[object]) -> Symbols:
    """Finds what a formula reads, with the queries in it, given all of its parts."""
    classes: set[IRI] = set()
    properties: set[IRI] = set()
    others = []
    for part in parts:
        match part:
            case f.ClassAtom(cls):
                classes.add(cls)
            case f.Typed():
                classes.update(part.classes)
            case f.RoleAtom(iri) | Property(iri):
                properties.add(iri)
            case f.AnyLink() | f.Universe():
                others.append(EVERY_SYMBOL)
            case f.Selected(query):
                others += map(symbols_of, patterns_of(query))
    own = Symbols(classes=frozenset(classes), properties=frozenset(properties))
    return Symbols.of_all([own, *others]) if others else own


def symbols_of(pattern: q.Triple) -> Symbols:
    """Finds the classes and properties whose statements can match a pattern."""
    link = pattern.predicate
    if link == RDF.type and isinstance(pattern.value, IRI):
        return Symbols(classes=frozenset({pattern.value}))
    if isinstance(link, IRI):
        return Symbols(properties=frozenset({link}))
    parts = [*parts_of(link)]
    if any(isinstance(each, Var | AnyBut) for each in parts):
        return EVERY_SYMBOL
    return Symbols(properties=frozenset(each.iri for each in parts if isinstance(each, Property)))


@lru_cache(maxsize=4096)
def patterns_of(query: ShapeQuery) -> tuple[q.Triple, ...]:
    """Lists the patterns that a query matches against the data."""
    parts = [*parts_of(outline(query))]
    elsewhere = {id(e.group.elements[0]) for e in parts if isinstance(e, q.InGraph)}
    return tuple(e for e in parts if isinstance(e, q.Triple) and id(e) not in elsewhere)


@lru_cache(maxsize=4096)
def why_no_store_can_answer(query: ShapeQuery) -> str | None:
    """Says why a query can be asked only of a copy, if that is so."""
    for part in parts_of(outline(query)):
        if isinstance(part, q.Lateral):
            return "its query has a LIMIT or an OFFSET for each focus node"
        if isinstance(part, q.InGraph):
            return "its query reads the shapes graph"
    return None


def reads_shapes_graph(query: ShapeQuery) -> bool:
    graphs = (each.name for each in parts_of(outline(query)) if isinstance(each, q.InGraph))
    return SHAPES_GRAPH in graphs


def queries_in(tree: object) -> Iterator[f.Selected]:
    return (each for each in parts_of(tree) if isinstance(each, f.Selected))


def inferred_by(inference: ShapeInference) -> Symbols:
    """Finds what a rule can infer. For one that can't be read, that may be anything."""
    if inference.statement:
        _, predicate, value = inference.statement
        end = value if isinstance(value, IRI) else Var("value")
        return symbols_of(q.Triple(Var("subject"), predicate, end))
    if inference.predicate:
        return Symbols(properties=frozenset({inference.predicate}))
    try:
        template = template_of(inference.query) if inference.query else None
    except UnsupportedError:
        template = None
    return Symbols.of_all(map(symbols_of, template)) if template else EVERY_SYMBOL
