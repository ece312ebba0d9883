"""Reading a set of files as one ontology."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from validator.errors import InputError, UnsupportedError
from validator.logic.axioms import Axiom
from validator.logic.names import Names
from validator.logic.statements import Leftover, Ontology, Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import RDFS, SH, is_built_in
from validator.logic.words import axiom_words
from validator.reading.document import DocumentReader
from validator.reading.entities import Entities
from validator.reading.expressions import ExpressionReader
from validator.reading.graph import BrokenListError, Graph
from validator.reading.imports import load_with_imports
from validator.reading.notes import merge_notes, preferred_text


def read_ontology(paths: Sequence[Path], *, ignore_imports: bool = False) -> Ontology:
    graphs = load_with_imports(paths, ignore_imports=ignore_imports)
    entities = Entities(graphs)
    names = _names(graphs)
    ontology = Ontology(names=names, sources=[str(graph.path) for graph in graphs])
    axioms: dict[Axiom, Stated] = {}
    for graph in graphs:
        for found in DocumentReader(graph, entities, names).read():
            if isinstance(found, Leftover):
                ontology.leftovers.append(found)
            elif earlier := axioms.get(found.axiom):
                place = f"{found.source}, at {axiom_words(found.axiom, names)}"
                notes = merge_notes(earlier.notes, found.notes, place)
                axioms[found.axiom] = replace(earlier, notes=notes)
            else:
                axioms[found.axiom] = found
    ontology.axioms = list(axioms.values())
    _read_datatypes(ontology, entities)
    return ontology


def _read_datatypes(ontology: Ontology, entities: Entities) -> None:
    """Reads each definition, used or not, so that a faulty one is never passed over."""
    names = ontology.names
    for iri, ((graph, _), *_) in sorted(entities.definitions.items()):
        text = f"the definition of {names.entity(iri)}"
        try:
            ontology.datatypes.append(ExpressionReader(graph, entities, names).datatype(iri))
        except BrokenListError as error:
            raise InputError(f"{graph.path}, at {text}: {error}") from None
        except UnsupportedError as error:
            ontology.leftovers.append(Leftover(text, iri.value, str(error), str(graph.path)))


def _names(graphs: Sequence[Graph]) -> Names:
    prefixes: dict[str, str] = {}
    labels: dict[IRI, str] = {}
    namespaces: Counter[str] = Counter()
    for graph in graphs:
        for prefix, namespace in graph.prefixes.items():
            # Two files may use one prefix, most often the empty one, for different namespaces.
            if prefixes.setdefault(prefix, namespace) != namespace and not prefix:
                prefixes.setdefault(graph.path.stem.partition(".")[0], namespace)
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
