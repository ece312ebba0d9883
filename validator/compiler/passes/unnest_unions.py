"""Puts a branch that is a filtered UNION in a subquery, since Blazegraph fails to flatten it."""

from dataclasses import replace

from validator.compiler.sparql import algebra as q


def unnest_unions(query: q.Query) -> q.Query:
    return replace(query, where=_inside(query.where))


def _inside(group: q.Group) -> q.Group:
    return q.group(
        *(q.with_groups(e, _branch if isinstance(e, q.Union) else _inside) for e in group.elements)
    )


def _branch(branch: q.Group) -> q.Group:
    joined = [each for each in branch.elements if not isinstance(each, q.Filter | q.NotExists)]
    columns = tuple(dict.fromkeys(q.bound_in(branch)))
    if len(joined) == 1 < len(branch.elements) and isinstance(joined[0], q.Union) and columns:
        return q.group(q.Select(columns, _inside(branch)))
    return _inside(branch)
