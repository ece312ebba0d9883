"""The named graphs whose statements a store's default graph lacks."""

import re
from collections.abc import Callable
from contextlib import suppress

from validator.compiler.sparql import algebra as q
from validator.errors import IcvError
from validator.logic.terms import IRI, Var
from validator.stores.session import Session

_S, _P, _O, _G = Var("x"), Var("p"), Var("o"), Var("g")
_ANY_STATEMENT = q.group(q.Triple(_S, _P, _O))
_MOST_GRAPHS = 30
_STATEMENTS_OF_EACH = 500
# What stores keep about themselves.
_SYSTEM_GRAPH = re.compile(
    r"https?://(www\.)?(openlinksw\.com|ontotext\.com|bigdata\.com|rdf4j\.org|openrdf\.org)/"
    r"|urn:x-arq:|tag:stardog:"
)


def find_unseen_graphs(session: Session, is_wanted: Callable[[IRI], bool]) -> list[IRI]:
    """Finds them among the first few graphs, by the first few statements of each."""
    in_a_graph = q.group(q.InGraph(_G, _ANY_STATEMENT))
    first = q.Select((_G,), in_a_graph, limit=_STATEMENTS_OF_EACH)
    rows = session.rows(q.Select((_G,), q.group(first), distinct=True, limit=_MOST_GRAPHS))
    if not rows:
        return []
    # Some stores read every statement to list their graphs, and run out of time.
    with suppress(IcvError):
        rows += session.rows(q.Select((_G,), q.group(q.InGraph(_G, q.group())), limit=_MOST_GRAPHS))
    names = sorted({name for row in rows if isinstance(name := row.get(_G.name), IRI)})
    graphs = [
        each
        for each in names
        if session.dialect.can_name(each)
        and is_wanted(each)
        and not _SYSTEM_GRAPH.match(each.value)
    ]
    answers = session.have_matches([*map(_not_in_default, graphs)]) if graphs else []
    return [graph for graph, is_unseen in zip(graphs, answers, strict=True) if is_unseen]


def _not_in_default(graph: IRI) -> q.Group:
    own = q.group(q.InGraph(graph, _ANY_STATEMENT))
    return q.group(
        q.Select((_S, _P, _O), own, limit=_STATEMENTS_OF_EACH), q.NotExists(_ANY_STATEMENT)
    )
