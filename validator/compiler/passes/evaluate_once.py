"""Keeps Jena from running a costly subquery again for each row before it.

Jena joins most subqueries by putting each earlier row's values into them. That suits one that only
looks those values up, and takes quadratic time for one that has a subquery, a path or a grouping
of its own. It does not do so to a plain GROUP BY, so those become one.
"""

from dataclasses import replace

from validator.compiler.sparql import algebra as q
from validator.logic.terms import IRI, Var


def evaluate_once(query: q.Query) -> q.Query:
    return replace(query, where=_inside(query.where))


def _inside(group: q.Group) -> q.Group:
    return q.Group(
        tuple(_element(each, joined=index > 0) for index, each in enumerate(group.elements))
    )


def _element(element: q.Element, *, joined: bool) -> q.Element:
    match element:
        case q.Select(projection, where):
            select = replace(element, where=_inside(where))
            columns = tuple(column for column in projection if isinstance(column, Var))
            if not joined or len(columns) < len(projection) or element.limit is not None:
                return select
            if element.having:
                return q.Select(columns, q.group(select), group_by=columns)
            if element.distinct and _is_costly(where):
                return replace(select, distinct=False, group_by=columns)
            return select
        case _:
            return q.with_groups(element, _inside)


def _is_costly(element: q.Group | q.Element) -> bool:
    match element:
        case q.Group(inner) | q.Union(inner):
            return any(map(_is_costly, inner))
        case q.Triple(_, predicate):
            return not isinstance(predicate, IRI | Var)
        case _:
            return isinstance(element, q.Select | q.Minus | q.Table)
