"""Keeps Jena from building a join before it needs the first row.

Jena 5.6 throws when it closes a hash join that it never started, as it does whenever the pattern
beside that join is empty. It builds the branches of a UNION only on demand, so each inner join
becomes a UNION with a branch that has no rows.
"""

from dataclasses import replace

from validator.compiler.sparql import algebra as q

_NO_ROWS = q.group(q.Filter(q.FALSE))


def defer_joins(query: q.Query) -> q.Query:
    return replace(query, where=_inside(query.where))


def _inside(group: q.Group) -> q.Group:
    return q.Group(tuple(map(_element, group.elements)))


def _element(element: q.Element) -> q.Element:
    if not isinstance(element, q.Optional) or _joins_nothing(element.group):
        return q.with_groups(element, _deferred)
    # The filters of an OPTIONAL see the rows before it, and would not from inside a UNION.
    filters = [each for each in element.group.elements if isinstance(each, q.Filter)]
    rest = q.group(*(each for each in element.group.elements if each not in filters))
    return q.Optional(q.group(*_deferred(rest).elements, *filters))


def _joins_nothing(group: q.Group) -> bool:
    joined = [e for e in group.elements if not isinstance(e, q.Filter | q.Bind | q.Minus)]
    # Jena looks triples up from the rows before them, with no hash join.
    return all(isinstance(element, q.Triple) for element in joined[1:])


def _deferred(group: q.Group) -> q.Group:
    return _inside(group) if _joins_nothing(group) else q.group(q.union(_inside(group), _NO_ROWS))
