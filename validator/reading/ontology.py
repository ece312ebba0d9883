"""Reading a set of files as one ontology."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from validator.errors import InputError, UnsupportedError
from validator.logic.axioms import Axiom
from validator.logic.names import Names
from validator.logic.statements import Leftover, Ontology, Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL, RDFS, SH, is_built_in
from validator.logic.words import axiom_words
from validator.reading.document import DocumentReader
from validator.reading.entities import Entities
from validator.reading.expressions import ExpressionReader
from validator.reading.graph import BrokenListError, Graph
from validator.reading.notes import merge_notes, preferred_text
from validator.reading.shapes import read_shapes


def from_graphs(groups: Sequence[Sequence[Graph]]) -> list[Ontology]:
    graphs = list(dict.fromkeys(graph for group in groups for graph in group))
    entities, names = Entities(graphs), _names(graphs)
    # OWL 2's profiles have no place for shapes, so there they stay leftovers.
    shapes = read_shapes([graph for graph in graphs if not graph.is_strict], names)
    read = {graph: list(DocumentReader(graph, entities, names).read()) for graph in graphs}
    terms = {term for graph in graphs for triple in graph.triples for term in triple}
    vocabulary = frozenset(term for term in terms if isinstance(term, IRI))
    ontologies = []
    for group in groups:
        ontology = Ontology(
            names=names, sources=[graph.name for graph in group], vocabulary=vocabulary
        )
        found = [each for graph in group for each in read[graph]]
        ontology.axioms = _distinct_axioms(
            (each for each in found if isinstance(each, Stated)), names
        )
        ontology.leftovers = [each for each in found if isinstance(each, Leftover)]
        ontology.warnings += [each for graph in group for each in graph.warnings]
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
    )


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
        except BrokenListError as error:
            raise InputError(f"{graph.name}, at {text}: {error}") from None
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
