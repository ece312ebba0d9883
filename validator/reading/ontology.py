"""Reading a set of files as one ontology."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from validator.errors import UnsupportedError
from validator.logic.axioms import Axiom
from validator.logic.bulk import collector_paused
from validator.logic.expressions import Expression
from validator.logic.names import Names
from validator.logic.statements import Leftover, Ontology, Stated
from validator.logic.terms import IRI, Term
from validator.logic.vocabulary import (
    OWL,
    RDF,
    RDFS,
    RESTRICTION_PARTS,
    SCHEMA_TYPES,
    SH,
    is_built_in,
)
from validator.logic.words import axiom_words
from validator.reading.document import DocumentReader
from validator.reading.entities import Entities
from validator.reading.expressions import ExpressionReader
from validator.reading.graph import Graph
from validator.reading.notes import merge_notes, preferred_text
from validator.reading.own_terms import own_terms, remarks_on_terms
from validator.reading.shapes import read_shapes
from validator.reading.slips import slip_warnings

# The classes that a statement gives its subject and its value.
_TYPES_OF_ENDS: dict[IRI, tuple[IRI | None, IRI | None]] = {
    RDF.type: (None, RDFS.Class),
    OWL.onProperty: (None, RDF.Property),
    **dict.fromkeys(RDFS.terms("domain range"), (RDF.Property, RDFS.Class)),
    **dict.fromkeys(
        (RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith), (RDFS.Class, RDFS.Class)
    ),
    **dict.fromkeys(
        (RDFS.subPropertyOf, OWL.equivalentProperty, OWL.inverseOf), (RDF.Property, RDF.Property)
    ),
}


@collector_paused()
def from_graphs(groups: Sequence[Sequence[Graph]]) -> list[Ontology]:
    graphs = list(dict.fromkeys(graph for group in groups for graph in group))
    entities, names = Entities(graphs), _names(graphs)
    # OWL 2's profiles have no place for shapes, so there they stay leftovers.
    shapes = read_shapes([graph for graph in graphs if not graph.is_strict], names)
    _share_lists(graphs)
    readers = {graph: DocumentReader(graph, entities, names) for graph in graphs}
    read = {graph: list(reader.read()) for graph, reader in readers.items()}
    restrictions, types = _named_restrictions(graphs, entities, names), _declared(graphs)
    terms = {term for graph in graphs for triple in graph.triples for term in triple}
    vocabulary = frozenset(term for term in terms if isinstance(term, IRI))
    ontologies = []
    for group in groups:
        ontology = Ontology(
            names=names,
            sources=[graph.name for graph in group],
            vocabulary=vocabulary,
            restrictions=restrictions,
            declared=types,
            own_terms=own_terms(group, entities),
            remarks=remarks_on_terms(group, entities),
        )
        found = [each for graph in group for each in read[graph]]
        ontology.axioms = _distinct_axioms(
            (each for each in found if isinstance(each, Stated)), names
        )
        ontology.leftovers = [each for each in found if isinstance(each, Leftover)]
        ontology.warnings += [each for graph in group for each in graph.warnings]
        for graph in group:
            ontology.warnings += slip_warnings(graph, entities, names)
            bounded = readers[graph].bounded_annotations
            ontology.bounded_annotations += [(each, graph.name) for each in bounded]
        for own in (shapes[graph] for graph in group if graph in shapes):
            ontology.shapes += own.targeted
            ontology.leftovers += own.leftovers
            ontology.warnings += own.warnings
        ontology.imported = {graph.name for graph in group if graph.is_imported}
        ontology.with_shapes = {
            graph.name for graph in group if graph in shapes and shapes[graph].is_shacl
        }
        declared = (each for graph in group for each in graph.instances(OWL.Class))
        ontology.classes = frozenset(each for each in declared if isinstance(each, IRI))
        _read_datatypes(ontology, entities, group)
        ontologies.append(ontology)
    return ontologies


def joined(first: Ontology, second: Ontology) -> Ontology:
    return Ontology(
        _distinct_axioms([*first.axioms, *second.axioms], first.names),
        [*first.leftovers, *second.leftovers],
        list(dict.fromkeys([*first.datatypes, *second.datatypes])),
        first.names,
        [*first.sources, *second.sources],
        first.classes | second.classes,
        list(dict.fromkeys([*first.shapes, *second.shapes])),
        list(dict.fromkeys([*first.warnings, *second.warnings])),
        first.imported | second.imported,
        first.with_shapes | second.with_shapes,
        first.vocabulary | second.vocabulary,
        {**second.restrictions, **first.restrictions},
        {**second.declared, **first.declared},
        first.own_terms | second.own_terms,
        [*first.remarks, *second.remarks],
        [*first.bounded_annotations, *second.bounded_annotations],
    )


def _share_lists(graphs: Sequence[Graph]) -> None:
    """Lets each file read the lists that another publishes under an IRI."""
    for home in graphs if len(graphs) > 1 else ():
        for head in (s for s, p, _ in home.triples if p == RDF.first and isinstance(s, IRI)):
            for graph in graphs:
                if graph is not home and graph.mentions(head):
                    graph.borrow_list(head, home)


def _named_restrictions(
    graphs: Sequence[Graph], entities: Entities, names: Names
) -> dict[IRI, Expression | None]:
    """Reads the restrictions that have an IRI. One that is declared only as a class is a class."""
    found: dict[IRI, Expression | None] = {}
    for graph in graphs:
        for node in (s for s, p, _ in graph.triples if p == OWL.onProperty and isinstance(s, IRI)):
            types = graph.values(node, RDF.type)
            if OWL.Restriction in types or {OWL.Class, RDFS.Class}.isdisjoint(types):
                try:
                    found[node] = ExpressionReader(graph, entities, names).described(node)
                except UnsupportedError:
                    found[node] = None
        for each in graph.instances(OWL.Restriction):
            if isinstance(each, IRI) and not graph.about(each).keys().isdisjoint(RESTRICTION_PARTS):
                found.setdefault(each, None)
    return found


def _declared(graphs: Sequence[Graph]) -> dict[IRI, frozenset[IRI]]:
    """Finds the named members of the built-in classes, by their declarations and their axioms."""
    found: dict[IRI, set[Term]] = {cls: set() for cls in SCHEMA_TYPES}
    for graph in graphs:
        for cls, members in found.items():
            members.update(graph.instances(cls))
        for subject, predicate, value in graph.triples:
            if ends := _TYPES_OF_ENDS.get(predicate):
                for term, end in zip((subject, value), ends, strict=True):
                    if end:
                        found[end].add(term)
    return {
        cls: frozenset(each for each in members if isinstance(each, IRI))
        for cls, members in found.items()
    }


def _distinct_axioms(found: Iterable[Stated], names: Names) -> list[Stated]:
    axioms: dict[Axiom, Stated] = {}
    for stated in found:
        if earlier := axioms.get(stated.axiom):
            place = f"{stated.source}, at {axiom_words(stated.axiom, names)}"
            stated = replace(earlier, notes=merge_notes(earlier.notes, stated.notes, place))
        axioms[stated.axiom] = stated
    return list(axioms.values())


def _read_datatypes(ontology: Ontology, entities: Entities, graphs: Sequence[Graph]) -> None:
    """Reads each definition, used or not, so that a faulty one is never passed over."""
    names = ontology.names
    for iri, ((graph, _), *_) in sorted(entities.definitions.items()):
        if graph not in graphs:
            continue
        text = f"the definition of {names.entity(iri)}"
        try:
            ontology.datatypes.append(ExpressionReader(graph, entities, names).datatype(iri))
        except UnsupportedError as error:
            ontology.leftovers.append(Leftover(text, iri.value, str(error), graph.name))


def _names(graphs: Sequence[Graph]) -> Names:
    prefixes: dict[str, str] = {}
    labels: dict[IRI, str] = {}
    namespaces: Counter[str] = Counter()
    for graph in graphs:
        for prefix, namespace in graph.prefixes.items():
            # Two files may use one prefix, most often the empty one, for different namespaces.
            if prefixes.setdefault(prefix, namespace) != namespace and not prefix:
                prefixes.setdefault(Path(graph.name).stem.partition(".")[0], namespace)
        for subject, predicate, value in graph.triples:
            if isinstance(subject, IRI) and not is_built_in(subject):
                namespaces[subject.namespace] += 1
                if predicate == RDFS.label and preferred_text([value]):
                    labels[subject] = preferred_text(graph.values(subject, RDFS.label)) or ""
    # A file with no prefix for its own terms, such as N-Triples, still reads best without one.
    for namespace, _ in namespaces.most_common(1):
        if namespace not in (*prefixes.values(), SH.base) and namespace.count("/") != 2:
            prefixes.setdefault("", namespace)
    return Names(prefixes, labels)
