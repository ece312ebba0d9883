"""Gives a VALUES of one row a second, since RDF4J takes the one for a constant and then fails."""

from dataclasses import replace

from validator.compiler.sparql import algebra as q


def two_rows(query: q.Query) -> q.Query:
    return replace(query, where=_inside(query.where))


def _inside(group: q.Group) -> q.Group:
    return q.group(*map(_element, group.elements))


def _element(element: q.Element) -> q.Element:
    match element:
        case q.Values(variable, (term,)):
            return q.Select((variable,), q.group(q.Values(variable, (term, term))), distinct=True)
        case q.Table(columns, (row,)):
            return q.Select(columns, q.group(q.Table(columns, (row, row))), distinct=True)
        case _:
            return q.with_groups(element, _inside)
