"""Reading an ontology as strictly as OWL 2 DL does."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from validator.logic.declarations import Declarations, Entity, Oddity
from validator.logic.statements import Ontology
from validator.logic.terms import IRI, Blank
from validator.logic.vocabulary import ANNOTATION_PREDICATES, OWL, RDF, RDFS, is_built_in
from validator.reading.entities import Entities
from validator.reading.graph import Graph, Triple
from validator.reading.imports import Importing, load_with_imports
from validator.reading.ontology import from_graphs

_DECLARING = {
    OWL.Class: Entity.CLASS,
    RDFS.Datatype: Entity.DATATYPE,
    OWL.ObjectProperty: Entity.OBJECT_PROPERTY,
    OWL.DatatypeProperty: Entity.DATA_PROPERTY,
    OWL.AnnotationProperty: Entity.ANNOTATION_PROPERTY,
    # For OWL 1's sake, these declare too.
    OWL.OntologyProperty: Entity.ANNOTATION_PROPERTY,
    OWL.InverseFunctionalProperty: Entity.OBJECT_PROPERTY,
    OWL.TransitiveProperty: Entity.OBJECT_PROPERTY,
    OWL.SymmetricProperty: Entity.OBJECT_PROPERTY,
}


def read_strictly(paths: Sequence[Path], importing: Importing) -> tuple[Ontology, Declarations]:
    (graphs,) = load_with_imports([paths], importing)
    declarations = Declarations()
    for graph in graphs:
        graph.is_strict = True
        for cls, kind in _DECLARING.items():
            for name in graph.instances(cls):
                if isinstance(name, IRI):
                    declarations.kinds.setdefault(name, set()).add(kind)
    (ontology,) = from_graphs([graphs])
    entities = Entities(graphs)
    for graph in graphs:
        if not graph.instances(OWL.Ontology):
            reason = "it has no ontology header; add `[] a owl:Ontology .`"
            declarations.oddities.append(Oddity(graph.name, graph.name, reason))
        for triple, reason in _oddities(graph, entities, declarations):
            text = graph.sketch_triple(triple, ontology.names)
            declarations.oddities.append(Oddity(text, graph.name, reason))
    return ontology, declarations


def _oddities(
    graph: Graph, entities: Entities, declarations: Declarations
) -> Iterator[tuple[Triple, str]]:
    headers, reported = graph.instances(OWL.Ontology), set()
    for triple in graph.triples:
        subject, predicate, value = triple
        types = graph.values(subject, RDF.type)
        undeclared = not is_built_in(predicate) and predicate not in declarations.kinds
        if (
            undeclared
            and predicate not in reported
            and (subject in headers or entities.annotates(subject, predicate))
        ):
            reported.add(predicate)
            yield triple, "its annotation property is not declared"
        elif predicate == RDF.type and value in (RDFS.Class, RDF.Property):
            if subject not in declarations.kinds and not {
                OWL.Class,
                OWL.Restriction,
                RDFS.Datatype,
            } & {*types}:
                yield triple, "RDFS's own classes declare nothing in OWL 2"
        elif predicate == RDF.type and isinstance(subject, IRI) and is_built_in(subject):
            declared = _DECLARING.get(value) if isinstance(value, IRI) else None
            if declared and not _is_already(subject, declared):
                yield triple, "it declares a reserved name"
        elif predicate == RDF.type and value == OWL.Restriction and not isinstance(subject, Blank):
            yield triple, "a restriction can't have a name"


def _is_already(name: IRI, kind: Entity) -> bool:
    return (
        kind is Entity.DATATYPE
        or name
        in {
            Entity.CLASS: OWL.terms("Thing Nothing"),
            Entity.OBJECT_PROPERTY: OWL.terms("topObjectProperty bottomObjectProperty"),
            Entity.DATA_PROPERTY: OWL.terms("topDataProperty bottomDataProperty"),
            Entity.ANNOTATION_PROPERTY: ANNOTATION_PREDICATES,
        }[kind]
    )
