"""Telling an ontology's own terms, and those who only describe them, from its real individuals."""

from collections import defaultdict
from collections.abc import Sequence

from validator.logic.closure import reachable
from validator.logic.expressions import Property
from validator.logic.terms import IRI, Literal, Term
from validator.logic.vocabulary import OWL, RDF, RDFS, is_built_in
from validator.reading.entities import Entities
from validator.reading.graph import Graph

# The names by which vocabularies say who made a term, and where it comes from.
_CREDITS = {
    *("creator", "createdby", "author", "maker", "contributor", "editor", "publisher"),
    *("maintainer", "curator", "wasattributedto", "rightsholder", "license", "rights"),
    *("source", "references", "isdefinedby"),
}
_NAMING = (OWL.hasValue, OWL.targetIndividual, OWL.sourceIndividual)


def own_terms(graphs: Sequence[Graph], entities: Entities) -> frozenset[IRI]:
    """Finds the classes, properties and headers, and the individuals that only describe them.

    Such an individual is a value of the header, a credit on a term, or a term's value with no type.
    """
    headers = {each for graph in graphs for each in graph.instances(OWL.Ontology)}
    links: dict[Term, list[tuple[IRI, Term]]] = defaultdict(list)
    typed: set[Term] = set()
    in_axioms: list[Term] = []
    for graph in graphs:
        for subject, predicate, value in graph.triples:
            if predicate == RDF.type:
                if value != OWL.NamedIndividual:
                    typed.add(subject)
            elif predicate in _NAMING:
                in_axioms.append(value)
            elif predicate == OWL.oneOf:
                in_axioms += graph.items_of(value)
            elif not is_built_in(predicate) or predicate == RDFS.isDefinedBy:
                links[subject].append((predicate, value))
    mentioned = {*typed, *links, *(value for own in links.values() for _, value in own)}
    terms = {each for each in mentioned if entities.is_term(each)}
    onward = {
        subject: [value for _, value in own if not isinstance(value, Literal)]
        for subject, own in links.items()
        if subject not in terms
    }
    credited = (
        value
        for term in terms
        for predicate, value in links.get(term, ())
        if term in headers or value not in typed or predicate.local_name.lower() in _CREDITS
    )
    describing = reachable(credited, onward)
    real = reachable([*in_axioms, *(onward.keys() - describing)], onward)
    return frozenset(each for each in terms | (describing - real) if isinstance(each, IRI))


def remarks_on_terms(
    graphs: Sequence[Graph], entities: Entities
) -> list[tuple[IRI, IRI | Property]]:
    """Lists each term with its types and properties, other than the built-in ones."""
    found: list[tuple[IRI, IRI | Property]] = []
    for subject, predicate, value in (triple for graph in graphs for triple in graph.triples):
        said = value if predicate == RDF.type else predicate
        if not isinstance(said, IRI) or is_built_in(said):
            continue
        if isinstance(subject, IRI) and entities.is_term(subject):
            found.append((subject, said if predicate == RDF.type else Property(said)))
    return found
