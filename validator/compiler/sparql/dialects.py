"""How stores differ. A dialect is a short list of facts, each seen on the real store."""

from dataclasses import dataclass, replace
from enum import StrEnum

from validator.logic.stand_ins import IRI_MARK
from validator.logic.terms import IRI
from validator.logic.vocabulary import RDF, XSD
from validator.reading.oddities import storable_iri


class Lookup(StrEnum):
    """How to test one individual against a pattern."""

    NOT_EXISTS = "NOT EXISTS"
    # In NOT EXISTS, Jena drops a row on any exception.
    OPTIONAL = "OPTIONAL"


@dataclass(frozen=True, slots=True)
class Dialect:
    name: str
    # A query that fails never comes back as a well-formed answer, so a false ASK can be trusted.
    raises: bool = False
    # The request parameter `timeout`, in whole seconds, stops the query with an error.
    takes_timeout: bool = False
    # The graphs whose union is everything: () if the default graph is, None if they must be listed.
    union_graphs: tuple[IRI, ...] | None = None
    # Literals that the store would rewrite are held under a datatype of ours.
    wraps_literals: bool = False
    # Its queries go through the passes that Jena needs.
    may_be_jena: bool = False
    # The graph that has every statement that was given, and none that was inferred.
    told_graph: IRI | None = None
    # A list with its markers is whole, with no count beside it to say so.
    shows_cuts: bool = False
    # None if MINUS is as good even for a few individuals.
    lookup: Lookup | None = None
    # COUNT(DISTINCT) in a grouping costs far more than COUNT(*).
    slow_at_distinct: bool = False
    # One graph gives each statement once. Elsewhere a default graph may repeat those of several.
    repeats_nothing: bool = False
    # MINUS over a subquery is right, and quick.
    subtracts_subqueries: bool = False
    # It follows a path from each row, and does not first list the path for every node.
    follows_paths: bool = False
    # It joins the statements of an EXISTS anew for each row, unless they are chained by LATERAL.
    has_lateral: bool = False
    # Its $ also matches before a final newline, and more than a line feed ends a line.
    has_java_patterns: bool = False
    # Some products and quotients of decimals, and numbers past 64 bits, fail to evaluate.
    has_short_numbers: bool = False
    # It answers many shapes wrongly with no error, so it gets only those in vetting.py.
    needs_vetting: bool = False
    # It fails so plain a probe that it is only asked to list statements, which are checked on a copy.
    only_lists: bool = False
    # It gets MINUS wrong, or fails on it, beside a FILTER or a path.
    avoids_minus: bool = False
    # It gives up a repeated path, with no error, when a step leads to a literal.
    stops_at_literals: bool = False
    # Inside EXISTS, it lets `?x p ?x` match any value.
    misreads_loops: bool = False
    # It fails on some uses of a VALUES with one row.
    fails_on_one_row: bool = False
    # It fails on a UNION with a FILTER that is itself a branch of a UNION.
    fails_on_nested_unions: bool = False
    # It can't compare INF with a number.
    lacks_infinity: bool = False
    # As before RDF 1.1, "a" and "a"^^xsd:string are two terms.
    has_two_strings: bool = False
    # It stores their values in a form from which neither a query nor a copy can tell what they were.
    spoilt_datatypes: tuple[IRI, ...] = ()
    # It takes a time with no zone for UTC as it loads it, and drops the zone of a date.
    changes_zones: bool = False
    # It takes seconds to plan a query with many subqueries, as one under aliases has.
    plans_slowly: bool = False
    # A blank node has the same label in every answer.
    keeps_blank_labels: bool = False
    # A query can name a blank node by the label that the store's log gives it.
    names_blanks: bool = False
    # A pattern for the graphs in which it describes itself, and which its default graph includes.
    own_graphs: str | None = None
    # A pattern for the classes of what it says about itself, and reads along with the user's data.
    own_classes: str | None = None
    # It refuses a query with an IRI that is not valid, such as one with a second #.
    validates_iris: bool = False
    # It gives numbers and times back in a spelling of its own. None if a probe must tell.
    rewrites_literals: bool | None = None

    def can_name(self, iri: IRI) -> bool:
        """Says whether a query can hold the IRI. Only the embedded store knows our stand-ins."""
        if self.wraps_literals:
            return True
        if iri.value.startswith(IRI_MARK):
            return False
        return not self.validates_iris or storable_iri(iri.value) == iri.value


# The probe for loops needs data, which a store may lack on first contact.
GENERIC = Dialect("generic", may_be_jena=True, misreads_loops=True)
FUSEKI = Dialect(
    "fuseki",
    raises=True,
    takes_timeout=True,
    may_be_jena=True,
    union_graphs=(IRI("urn:x-arq:UnionGraph"), IRI("urn:x-arq:DefaultGraph")),
    shows_cuts=True,
    lookup=Lookup.OPTIONAL,
    slow_at_distinct=True,
    repeats_nothing=True,
    subtracts_subqueries=True,
    follows_paths=True,
    names_blanks=True,
    has_java_patterns=True,
)
GRAPHDB = Dialect(
    "graphdb",
    takes_timeout=True,
    union_graphs=(),
    told_graph=IRI("http://www.ontotext.com/explicit"),
    shows_cuts=True,
    lookup=Lookup.NOT_EXISTS,
    has_java_patterns=True,
    rewrites_literals=False,
)
OXIGRAPH = Dialect(
    "oxigraph",
    raises=True,
    shows_cuts=True,
    lookup=Lookup.NOT_EXISTS,
    slow_at_distinct=True,
    has_short_numbers=True,
    validates_iris=True,
)
VIRTUOSO = Dialect(
    "virtuoso",
    union_graphs=(),
    shows_cuts=True,
    needs_vetting=True,
    spoilt_datatypes=(
        *XSD.terms("duration dayTimeDuration yearMonthDuration"),
        RDF.XMLLiteral,
        IRI("http://www.opengis.net/ont/geosparql#wktLiteral"),
    ),
    keeps_blank_labels=True,
    own_graphs=r"^(http://www\.openlinksw\.com/|http://www\.w3\.org/(ns/ldp|2002/07/owl)#$"
    r"|http://(localuriqaserver|localhost:[0-9]+)/(sparql|DAV/?)$"
    r"|urn:(core:services:sparql|activitystreams-owl:map)$)",
    rewrites_literals=True,
    # "w2" is a typo in Virtuoso's own data.
    own_classes=r"^http://www\.(openlinksw\.com/|w[23]\.org/ns/(ldp|sparql-service-description)#)",
)
RDF4J = Dialect(
    "rdf4j",
    takes_timeout=True,
    union_graphs=(),
    shows_cuts=True,
    lookup=Lookup.NOT_EXISTS,
    has_java_patterns=True,
    avoids_minus=True,
    stops_at_literals=True,
    misreads_loops=True,
    fails_on_one_row=True,
)
BLAZEGRAPH = Dialect(
    "blazegraph",
    takes_timeout=True,
    union_graphs=(),
    shows_cuts=True,
    has_java_patterns=True,
    avoids_minus=True,
    fails_on_nested_unions=True,
    lacks_infinity=True,
    changes_zones=True,
    plans_slowly=True,
    has_two_strings=True,
    keeps_blank_labels=True,
    rewrites_literals=True,
)
EMBEDDED = replace(
    OXIGRAPH,
    name="embedded",
    union_graphs=(),
    wraps_literals=True,
    repeats_nothing=True,
    has_lateral=True,
    rewrites_literals=False,
)

REMOTE_DIALECTS = {
    each.name: each for each in (FUSEKI, GRAPHDB, OXIGRAPH, VIRTUOSO, RDF4J, BLAZEGRAPH, GENERIC)
}
STORE_KINDS = ("auto", *REMOTE_DIALECTS)
