"""Keeps Jena from building a join before it needs the first row.

Jena 5.6 throws when it closes a hash join that it never started, as it does whenever the pattern
beside that join is empty. It builds the branches of a UNION only on demand, so each inner join
becomes a UNION with a branch that has no rows.
"""

from dataclasses import replace

from validator.compiler import algebra as q

_NO_ROWS = q.group(q.Filter(q.FALSE))


def defer_joins(query: q.Query) -> q.Query:
    return replace(query, where=_inside(query.where))


def _inside(group: q.Group) -> q.Group:
    return q.Group(tuple(q.with_groups(each, _deferred) for each in group.elements))


def _deferred(group: q.Group) -> q.Group:
    joined = [e for e in group.elements if not isinstance(e, q.Filter | q.Bind | q.Minus)]
    # Jena looks triples up from the rows before them, with no hash join.
    if all(isinstance(element, q.Triple) for element in joined[1:]):
        return _inside(group)
    return q.group(q.union(_inside(group), _NO_ROWS))
