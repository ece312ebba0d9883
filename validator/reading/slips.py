"""Finding the statements in which a term of OWL, RDFS or RDF is misspelt, or wrongly namespaced."""

from collections.abc import Iterator
from difflib import get_close_matches
from functools import lru_cache

from validator.logic.english import listed
from validator.logic.names import Names
from validator.logic.standard_terms import (
    STANDARD_TERMS,
    is_invented,
    nearest_term,
    slip_in,
    standard_term_named,
    under_wrong_namespace,
)
from validator.logic.terms import IRI, Literal
from validator.logic.vocabulary import (
    CHARACTERISTIC_TYPES,
    ICV,
    OWL,
    RDF,
    RDFS,
    RESTRICTION_PARTS,
    SCHEMA_PREDICATES,
    SH,
    is_built_in,
)
from validator.reading.components import is_like_shacl
from validator.reading.entities import Entities
from validator.reading.graph import Graph, Triple
from validator.reading.json_ld import UNMAPPED
from validator.reading.notes import SETTINGS
from validator.reading.triples import AXIOM_NODE_TYPES

_SETTING_NAMES = {each.local_name: each for each in SETTINGS}
_AXIOM_TYPES = {*CHARACTERISTIC_TYPES, *AXIOM_NODE_TYPES}
# Without one of these, a file checks less.
_LOGICAL = {*SCHEMA_PREDICATES, *RESTRICTION_PARTS, *_AXIOM_TYPES}
# Other vocabularies have these names in their own right.
_HOMONYMS = {IRI(f"{scheme}://schema.org/inverseOf") for scheme in ("http", "https")}
_MOST_NAMED = 3


def misspelling(triple: Triple) -> str | None:
    """Says why the statement's predicate or type is surely a slip, if it is."""
    _, predicate, value = triple
    if predicate != RDF.type:
        return _slip(predicate)
    if not isinstance(value, IRI) or value == ICV.Named or is_misspelt_declaration(value):
        return None
    return _slip(value)


def is_misspelt_declaration(cls: IRI) -> bool:
    """Says whether a type is like rdf:Class: wrong, common, and no loss to any check."""
    is_rdf = cls.value.startswith((RDF.base, RDFS.base))
    return is_rdf and is_invented(cls) and nearest_term(cls) not in _AXIOM_TYPES


@lru_cache(maxsize=4096)
def _slip(term: IRI) -> str | None:
    if term in STANDARD_TERMS or term in SETTINGS:
        return None
    if term.value.startswith(UNMAPPED):
        return f"the JSON-LD context does not map the key {term.local_name}"
    if term.namespace != SH.base and is_like_shacl(term):
        return f"<{term.value}> is not a term of SHACL; did you mean the namespace <{SH.base}>?"
    if term.value.startswith(ICV.base):
        close = get_close_matches(term.local_name, sorted(_SETTING_NAMES), n=1)
        meant = _SETTING_NAMES[close[0]] if close else None
    elif is_invented(term):
        meant = nearest_term(term)
    elif term.local_name in _SETTING_NAMES and "owl-icv" in term.namespace:
        meant = _SETTING_NAMES[term.local_name]
    elif not (meant := under_wrong_namespace(term)):
        return None
    hint = f"; did you mean {Names().prefixed(meant)}?" if meant else ""
    return f"{Names().prefixed(term)} is not a term of OWL 2 or owl-icv{hint}"


def slip_warnings(graph: Graph, entities: Entities, names: Names) -> Iterator[str]:
    """Yields warnings for the slips that leave a statement readable, with another meaning."""
    foreign: dict[IRI, IRI] = {}
    named: dict[IRI, None] = {}
    for triple in graph.triples:
        subject, predicate, value = triple
        if not is_built_in(predicate):
            if meant := _meant_as_predicate(triple, entities):
                foreign[predicate] = meant
        elif isinstance(value, IRI) and predicate == RDF.type:
            if is_misspelt_declaration(value):
                named[value] = None
            elif (meant := _same_name(value, entities)) and meant in _AXIOM_TYPES:
                foreign[value] = meant
        elif predicate in _LOGICAL or predicate == RDF.first:
            named.update((each, None) for each in (subject, value) if isinstance(each, IRI))
    yield from (f"{graph.name}: {slip}" for slip in map(slip_in, named) if slip)
    pairs = [
        f"{names.prefixed(term)} for {Names().prefixed(meant)}"
        for term, meant in foreign.items()
        if not _slip(term)
    ]
    if pairs:
        yield (
            f"{graph.name}: it seems to have {listed(pairs, ' and ', _MOST_NAMED)}. "
            "Under another namespace, such a term makes no axiom."
        )


def _meant_as_predicate(triple: Triple, entities: Entities) -> IRI | None:
    subject, predicate, value = triple
    if value in _AXIOM_TYPES and predicate.local_name == "type":
        return RDF.type
    meant = _same_name(predicate, entities)
    if meant in (RDFS.domain, RDFS.range, OWL.cardinality):
        # These are everyday words too.
        is_about_terms = entities.is_term(subject) or entities.is_term(value)
        is_remark = isinstance(value, Literal) and meant != OWL.cardinality
        return meant if is_about_terms and not is_remark else None
    return meant if meant in _LOGICAL else None


def _same_name(term: IRI, entities: Entities) -> IRI | None:
    """Gives the standard term with the name of one that the files don't define."""
    meant = _namesake(term)
    return None if not meant or entities.is_defined(term) else meant


@lru_cache(maxsize=4096)
def _namesake(term: IRI) -> IRI | None:
    is_known = is_built_in(term) or term in _HOMONYMS or term.value.startswith(SH.base)
    return None if is_known else standard_term_named(term.local_name)
