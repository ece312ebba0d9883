"""Reading a sh:rule, which infers and is no check."""

from collections.abc import Callable
from contextlib import suppress

from validator.errors import UnsupportedError
from validator.logic import paths as p
from validator.logic.shapes import QueryForm, Shape, ShapeInference
from validator.logic.terms import IRI, Blank, Term, term_text
from validator.logic.vocabulary import SH
from validator.reading.graph import Graph
from validator.reading.shape_paths import PathReader
from validator.reading.shape_queries import QueryReader


def read_rule(
    graph: Graph, node: Term, shape: Term, queries: QueryReader, nested: Callable[[Term], Shape]
) -> ShapeInference:
    """Gives a rule that can't be applied its problem, and does not raise."""
    predicates = graph.values(node, SH.predicate)
    predicate = predicates[0] if len(predicates) == 1 and isinstance(predicates[0], IRI) else None
    order = _order(graph, shape), _order(graph, node)
    try:
        conditions = tuple(map(nested, graph.values(node, SH.condition)))
        if SH.construct in graph.about(node):
            query = queries.query(node, QueryForm.CONSTRUCT, shape)
            return ShapeInference(order, conditions, query=query)
        subject, value = graph.take(node, SH.subject), graph.take(node, SH.object)
        if not predicate or subject is None or value is None:
            raise UnsupportedError(
                "it needs a sh:construct, or a sh:subject, an IRI as sh:predicate and a sh:object"
            )
        statement = _nodes(graph, subject), predicate, _nodes(graph, value)
        return ShapeInference(order, conditions, statement)
    except UnsupportedError as error:
        return ShapeInference(problem=str(error), predicate=predicate)


def _order(graph: Graph, node: Term) -> float:
    for each in graph.values(node, SH.order):
        with suppress(ValueError):
            return float(term_text(each))
    return 0


def _nodes(graph: Graph, expression: Term, depth: int = 0) -> Term | p.Path | None:
    """Reads a node expression: sh:this, a constant, or a path from sh:this or from another path."""
    if not isinstance(expression, Blank):
        return None if expression == SH.this else expression
    head, start = graph.take(expression, SH.path), graph.take(expression, SH.nodes)
    if head is not None and depth < 10:
        path, _ = PathReader(graph).read(head)
        before = None if start is None else _nodes(graph, start, depth + 1)
        if before is None:
            return path
        if not isinstance(before, Term):
            return p.sequence(before, path)
    raise UnsupportedError("of node expressions, only sh:this, constants and paths are covered")
