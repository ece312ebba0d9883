"""Reading constraints from a named graph of the store."""

from contextlib import closing
from dataclasses import replace

from validator.compiler.sparql import algebra as q
from validator.errors import InputError, StoreError
from validator.logic.terms import IRI, Blank, Term, Var
from validator.reading.graph import Graph, Triple
from validator.reading.limits import MOST_STATEMENTS
from validator.stores.probes import open_session
from validator.stores.source import Source

_COLUMNS = _S, _P, _O = tuple(map(Var, "spo"))


def graph_words(graph: IRI) -> str:
    """Names a graph as the source of its constraints."""
    return f"the graph <{graph.value}>"


def read_graph(source: Source, graph: IRI) -> Graph:
    """Reads a named graph's statements, in one query since blank nodes join them."""
    name, triples = graph_words(graph), list[Triple]()
    source = replace(source, graphs=(graph,), union_graphs=False, told=False, replicas=())
    query = q.Select(_COLUMNS, q.group(q.Triple(_S, _P, _O)), limit=MOST_STATEMENTS + 1)

    def own(term: Term) -> Term:
        return Blank(f"{graph.value} {term.label}") if isinstance(term, Blank) else term

    try:
        with closing(source.open()) as store:
            session = open_session(store, source, minds_aliases=False)
            for row in session.stream_counted(query):
                subject, predicate, value = (row.get(each.name) for each in _COLUMNS)
                if not (subject and value and isinstance(predicate, IRI)):
                    raise session.cut("a row is incomplete")
                triples.append((own(subject), predicate, own(value)))
    except StoreError as error:
        raise InputError(f"{name} could not be read: {error}") from None
    if not triples:
        raise InputError(f"{store.location}: {name} is empty, or not visible to this user")
    if len(triples) > MOST_STATEMENTS:
        raise InputError(f"{name} passes the limit of {MOST_STATEMENTS:,} statements")
    return Graph(name, triples, store.prefixes)
