"""Writes each MINUS in another way, for a store that gets it wrong beside a FILTER or a path."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from validator.compiler.sparql import algebra as q
from validator.logic.terms import IRI, Var


def avoid_minus(query: q.Query) -> q.Query:
    numbers = count(1)

    def elements(group: q.Group) -> Iterator[q.Element]:
        for index, each in enumerate(group.elements):
            if not isinstance(each, q.Minus):
                yield q.with_groups(each, changed)
                continue
            before = {*q.bound_in(q.Group(group.elements[:index]))}
            shared = tuple(sorted(before.intersection(q.bound_in(each.group))))
            if shared and _is_one_statement(each.group, group.elements[index + 1 :], before):
                yield q.NotExists(each.group)
            elif shared:
                found = Var(f"excluded{next(numbers)}")
                columns: tuple[Var | q.Bind, ...] = (*shared, q.Bind(q.TRUE, found))
                yield q.Optional(q.group(q.Select(columns, changed(each.group), distinct=True)))
                yield q.Filter(q.opposite(q.call("BOUND", found)))

    def changed(group: q.Group) -> q.Group:
        return q.group(*elements(group))

    return replace(query, where=changed(query.where))


def _is_one_statement(taken: q.Group, later: tuple[q.Element, ...], before: set[Var]) -> bool:
    """Says whether NOT EXISTS, which also sees what is bound later, means the same and is quick."""
    match taken.elements:
        case [q.Triple(_, IRI())]:
            return ({*q.bound_in(taken)} - before).isdisjoint(q.bound_in(q.Group(later)))
    return False
