"""How stores differ. A dialect is a short list of facts, each seen on the real store."""

from dataclasses import dataclass

from validator.logic.terms import IRI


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


GENERIC = Dialect("generic", may_be_jena=True)
FUSEKI = Dialect(
    "fuseki",
    raises=True,
    takes_timeout=True,
    may_be_jena=True,
    union_graphs=(IRI("urn:x-arq:UnionGraph"), IRI("urn:x-arq:DefaultGraph")),
)
GRAPHDB = Dialect(
    "graphdb",
    takes_timeout=True,
    union_graphs=(),
    told_graph=IRI("http://www.ontotext.com/explicit"),
)
EMBEDDED = Dialect("embedded", raises=True, union_graphs=(), wraps_literals=True)

REMOTE_DIALECTS = {dialect.name: dialect for dialect in (FUSEKI, GRAPHDB, GENERIC)}
