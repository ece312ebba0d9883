"""The parts of DASH that are built in."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

from validator.logic.terms import IRI
from validator.logic.vocabulary import Namespace
from validator.reading.files import RdfFile
from validator.reading.graph import Graph, graph_of

DASH = Namespace("http://datashapes.org/dash#")


@cache
def _built_in() -> Graph:
    path = Path(__file__).with_name("dash.ttl")
    file = RdfFile.at(path, None)
    return graph_of(file, file.quads_in(path))


def with_dash(graphs: Sequence[Graph]) -> Graph:
    """Merges the graphs. If they use DASH, our definitions take the place of any of their own."""
    whole = graphs[0] if len(graphs) == 1 else Graph.merged(graphs)
    terms = {term for _, predicate, value in whole.triples for term in (predicate, value)}
    if not any(isinstance(each, IRI) and each.value.startswith(DASH.base) for each in terms):
        return whole
    ours = _built_in()
    theirs = (triple for triple in whole.triples if not ours.about(triple[0]))
    return Graph(whole.name, [*theirs, *ours.triples], {}, whole.folders)
