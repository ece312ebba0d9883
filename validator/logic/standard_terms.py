"""The terms that RDF, RDFS and OWL define, and which of them a wrong name was meant to be."""

import re
from difflib import get_close_matches
from functools import lru_cache

from validator.logic.datatypes import BUILT_INS
from validator.logic.names import Names
from validator.logic.terms import IRI
from validator.logic.vocabulary import (
    ANNOTATION_PREDICATES,
    BOTTOM_PROPERTIES,
    OWL,
    RDF,
    RDFS,
    RESTRICTION_PARTS,
    SCHEMA_PREDICATES,
    SCHEMA_TYPES,
    TOP_PROPERTIES,
    XSD,
)

STANDARD_TERMS = frozenset(
    {
        *(*SCHEMA_TYPES, *SCHEMA_PREDICATES, *RESTRICTION_PARTS, *ANNOTATION_PREDICATES),
        *(*TOP_PROPERTIES, *BOTTOM_PROPERTIES),
        *RDF.terms("type first rest nil List Statement subject predicate object value Bag Seq Alt"),
        *RDF.terms("PlainLiteral langString dirLangString XMLLiteral HTML JSON langRange reifies"),
        *RDF.terms("CompoundLiteral language direction"),
        *RDFS.terms("Resource Literal Container ContainerMembershipProperty member Proposition"),
        *OWL.terms("Thing Nothing NamedIndividual real rational sameAs differentFrom"),
        *OWL.terms("imports versionIRI annotatedSource annotatedProperty annotatedTarget"),
        *OWL.terms("members distinctMembers onDatatype withRestrictions datatypeComplementOf"),
        *OWL.terms("sourceIndividual assertionProperty targetIndividual targetValue"),
    }
)
_NAMESPACES = (RDF.base, RDFS.base, OWL.base)
# In order, so that OWL's term wins where two namespaces have one name.
_BY_NAME = {each.local_name: each for each in (*sorted(STANDARD_TERMS), *BUILT_INS)}
_MEMBERSHIP = re.compile(re.escape(RDF.base) + "_[0-9]+")
# A page of the W3C about one of the standards, or a prefix that was never expanded.
_ADDRESS = re.compile(
    r"(.*w3c?\.org/(.*/)?(rec-|22-)?(owl|rdf|xmlschema)[\w.-]*[/#]*|(owl|rdfs?|xsd):)", re.I
)
# What runs on into the name when a namespace lacks its final #.
_LAST_SEGMENT = re.compile("^(owl|rdf-schema|22-rdf-syntax-ns|XMLSchema)")


def standard_term_named(name: str) -> IRI | None:
    return _BY_NAME.get(name)


def is_invented(iri: IRI) -> bool:
    """Says whether the IRI is in the namespace of RDF, RDFS or OWL, which has no such term."""
    return (
        iri.value.startswith(_NAMESPACES)
        and iri not in STANDARD_TERMS
        and iri.value not in _NAMESPACES
        and not _MEMBERSHIP.fullmatch(iri.value)
    )


def nearest_term(iri: IRI) -> IRI | None:
    """Finds the standard term whose name is most like this one's."""
    close = get_close_matches(iri.local_name, sorted(_BY_NAME), n=1)
    return _BY_NAME[close[0]] if close else None


def under_wrong_namespace(iri: IRI) -> IRI | None:
    """Gives the standard term of this name, if the IRI's namespace is a standard one mistaken."""
    name = _LAST_SEGMENT.sub("", iri.local_name)
    meant = _BY_NAME.get(name)
    if not meant or meant == iri or iri in STANDARD_TERMS:
        return None
    return meant if _is_like_a_standard(iri.value.removesuffix(name)) else None


@lru_cache(maxsize=1024)
def _is_like_a_standard(namespace: str) -> bool:
    alike = get_close_matches(namespace, [*_NAMESPACES, XSD.base], cutoff=0.9)
    return bool(alike or _ADDRESS.fullmatch(namespace))


@lru_cache(maxsize=4096)
def slip_in(iri: IRI) -> str | None:
    """Says what is wrong with a name that passes itself off as a standard term."""
    meant = under_wrong_namespace(iri)
    if not (meant or is_invented(iri)):
        return None
    meant = meant or nearest_term(iri)
    hint = f"; did you mean {Names().prefixed(meant)}?" if meant else ""
    return f"{Names().prefixed(iri)} is not a term of RDF, RDFS, OWL or XML Schema{hint}"
