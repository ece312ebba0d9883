"""Spells out `?x p ?x` with two variables, since inside EXISTS RDF4J lets it match any value of x."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from validator.compiler.sparql import algebra as q
from validator.logic.terms import IRI, Var


def untie_loops(query: q.Query) -> q.Query:
    numbers = count(1)

    def elements(group: q.Group) -> Iterator[q.Element]:
        for each in group.elements:
            match each:
                case q.Triple(Var() as subject, IRI() | Var() as link, value) if value == subject:
                    again = Var(f"again{next(numbers)}")
                    yield from (
                        q.Triple(subject, link, again),
                        q.Filter(q.same_term(subject, again)),
                    )
                case q.NotExists(inner):
                    yield q.NotExists(changed(inner))
                case q.Filter(condition):
                    yield q.Filter(q.with_patterns(condition, changed))
                case _:
                    yield q.with_groups(each, changed)

    def changed(group: q.Group) -> q.Group:
        return q.group(*elements(group))

    return replace(query, where=changed(query.where))
