"""Reading the ontology that sits in a store, and none of its data."""

import re

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import group, union
from validator.compiler.sparql.queries import first_match
from validator.logic.axioms import Assertion
from validator.logic.checks import FOCUS
from validator.logic.expressions import Property
from validator.logic.paths import choice, repeat, sequence
from validator.logic.statements import Ontology
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import (
    CHARACTERISTIC_TYPES,
    DATATYPE_TYPES,
    OWL,
    RDF,
    RDFS,
    SCHEMA_PREDICATES,
    XSD,
    is_built_in,
)
from validator.reading.graph import Graph, Triple
from validator.reading.ontology import from_graphs
from validator.reading.triples import AXIOM_NODE_TYPES
from validator.reasoning.program import Program
from validator.reasoning.same_terms import stored_equivalences
from validator.stores.session import Session

_P, _O, _OWNER = Var("p"), Var("o"), Var("owner")
# Few inclusions are read, since that is done at every run, and only for a warning.
_INCLUSIONS_READ = 2_000
_LISTS = OWL.terms(
    "intersectionOf unionOf oneOf disjointUnionOf hasKey propertyChainAxiom members "
    "distinctMembers withRestrictions"
)
_PREDICATES = (
    *SCHEMA_PREDICATES,
    *OWL.terms("members distinctMembers withRestrictions onDatatype datatypeComplementOf"),
    *OWL.terms("someValuesFrom allValuesFrom hasValue hasSelf onClass onDataRange"),
    *OWL.terms("minCardinality maxCardinality cardinality"),
    *OWL.terms("minQualifiedCardinality maxQualifiedCardinality qualifiedCardinality"),
    *XSD.terms("minInclusive minExclusive maxInclusive maxExclusive length minLength maxLength"),
    *(*XSD.terms("pattern totalDigits fractionDigits"), RDF.langRange),
)
_NEGATIVE_PARTS = OWL.terms("sourceIndividual assertionProperty targetIndividual targetValue")
_TYPES = (
    *CHARACTERISTIC_TYPES,
    *DATATYPE_TYPES,
    *AXIOM_NODE_TYPES,
    *OWL.terms("ObjectProperty DatatypeProperty AnnotationProperty"),
)


def read_stored_assertions(
    session: Session, given: Ontology | None = None, *, with_memberships: bool
) -> Ontology:
    """Reads what the data says of individuals that takes more than one statement to say.

    It adds the aliases of terms: of those that the data uses, and those of the `given` ontology.
    """
    same = stored_equivalences(session, given)
    signs = [
        q.group(q.Triple(FOCUS, RDF.type, each))
        for each in (OWL.AllDifferent, OWL.NegativePropertyAssertion)
    ]
    if with_memberships:
        signs.append(group(_expressions(), q.Triple(FOCUS, RDF.type, _O)))
    if not session.rows(first_match(group(union(*signs)))):
        return Ontology(same)
    schema = _read_axioms(session, with_memberships=with_memberships)
    return Ontology(
        [*(each for each in schema.axioms if isinstance(each.axiom, Assertion)), *same],
        [each for each in schema.leftovers if "anonymous individual" in each.reason],
    )


def unused_inclusions(session: Session, program: Program) -> list[str]:
    """Lists, in words, the store's subclasses and subproperties that the given ontology lacks."""
    links = (
        group(q.Triple(FOCUS, each, _O), q.Bind(each, _P))
        for each in (RDFS.subClassOf, RDFS.subPropertyOf)
    )
    named = q.Filter(q.both(q.call("isIRI", FOCUS), q.call("isIRI", _O)))
    query = q.Select((FOCUS, _P, _O), group(union(*links), named), limit=_INCLUSIONS_READ)
    names = program.ontology.names.with_prefixes(session.store.prefixes)
    own, found = session.dialect.own_classes, []
    for row in session.rows(query):
        sub, link, sup = (row.get(each.name) for each in (FOCUS, _P, _O))
        if not (isinstance(sub, IRI) and isinstance(sup, IRI)) or is_built_in(sup):
            continue
        if own and re.match(own, sub.value):
            continue
        if link == RDFS.subClassOf and sup not in program.classes.above(sub):
            found.append(f"{names.entity(sub)} SubClassOf {names.entity(sup)}")
        elif link != RDFS.subClassOf and Property(sup) not in program.roles.above(Property(sub)):
            found.append(f"{names.entity(sub)} SubPropertyOf {names.entity(sup)}")
    return sorted(found)


def read_stored_schema(session: Session, *, with_memberships: bool) -> Ontology:
    """Reads the store's ontology, in one query since blank nodes join its statements.

    `with_memberships` adds the individuals whose type is a class expression.
    """
    schema = _read_axioms(session, with_memberships=with_memberships)
    schema.axioms += stored_equivalences(session, schema)
    return schema


def _read_axioms(session: Session, *, with_memberships: bool) -> Ontology:
    triples = schema_statements(session, with_memberships=with_memberships)
    (ontology,) = from_graphs([[Graph(session.store.location, triples, session.store.prefixes)]])
    return ontology


def schema_statements(session: Session, *, with_memberships: bool) -> list[Triple]:
    triples: list[Triple] = []
    for row in session.stream_counted(
        q.Select((FOCUS, _P, _O), _statements(with_memberships=with_memberships), distinct=True)
    ):
        subject, predicate, value = (row.get(each.name) for each in (FOCUS, _P, _O))
        # What a reasoner says about RDF and OWL themselves is no part of the user's ontology.
        own = all(isinstance(end, IRI) and is_built_in(end) for end in (subject, value))
        own = own and (subject, predicate, value) != (OWL.Thing, RDFS.subClassOf, OWL.Nothing)
        if subject and value and isinstance(predicate, IRI) and not own:
            triples.append((subject, predicate, value))
    return triples


def _statements(*, with_memberships: bool) -> q.Group:
    def stating(predicate: IRI, *before: q.Element) -> q.Group:
        return group(*before, q.Triple(FOCUS, predicate, _O), q.Bind(predicate, _P))

    heads = choice(*map(Property, _LISTS))
    cells = q.Select(
        (FOCUS,),
        group(
            union(
                q.Triple(_OWNER, heads, FOCUS),
                q.Triple(_OWNER, sequence(heads, repeat(Property(RDF.rest))), FOCUS),
            )
        ),
        distinct=True,
    )
    branches = [
        *map(stating, (*_PREDICATES, *_NEGATIVE_PARTS)),
        stating(RDF.type, q.Values(_O, _TYPES)),
        stating(RDF.first, cells),
        stating(RDF.rest, cells),
    ]
    if with_memberships:
        branches.append(stating(RDF.type, _expressions()))
    return group(union(*branches))


def _expressions() -> q.Select:
    makers = OWL.terms("onProperty intersectionOf unionOf complementOf oneOf")
    made = union(*(q.Triple(_O, each, _OWNER) for each in makers))
    return q.Select((_O,), group(made, q.Filter(q.call("isBlank", _O))), distinct=True)
