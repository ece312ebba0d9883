"""Fetching just the statements that a pattern reads about a few individuals."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from validator.compiler.sparql import algebra as q
from validator.logic.background import Statement
from validator.logic.checks import FOCUS
from validator.logic.expressions import parts_of
from validator.logic.terms import IRI, Var
from validator.stores.copies import statements_in
from validator.stores.session import Session

# The statements that lead from the focus to one statement, which is the last.
Route = tuple[q.Triple, ...]
_MOST_ROUTES = 200
_MOST_STATEMENTS = 50_000
_COLUMNS = (Var("subject"), Var("link"), Var("object"))


def routes_in(pattern: q.Group) -> list[Route] | None:
    """Lists each way to a statement. None unless plain joins tie them all to the focus."""
    parts = [*parts_of(pattern)]
    triples = [*dict.fromkeys(each for each in parts if isinstance(each, q.Triple))]
    uses = Counter(variable for each in triples for variable in q.bound_in(each))
    # A value that comes from the query, and not from a statement, may start a route of its own.
    given = (v for e in parts if isinstance(e, q.Bind | q.Values | q.Table) for v in q.bound_in(e))
    if any(uses[each] > 1 for each in given if each != FOCUS) or not all(
        isinstance(each.predicate, IRI | Var) for each in triples
    ):
        return None

    def onward(route: Route, end: object, passed: set[object]) -> Iterator[Route]:
        for each in (each for each in triples if end in (each.subject, each.value)):
            other = each.value if each.subject == end else each.subject
            if each not in route:
                yield (*route, each)
                if isinstance(other, Var) and other not in passed:
                    yield from onward((*route, each), other, {*passed, other})

    routes = [*islice(onward((), FOCUS, {FOCUS}), _MOST_ROUTES + 1)]
    is_whole = len(routes) <= _MOST_ROUTES and {each[-1] for each in routes} == set(triples)
    return routes if is_whole else None


def statements_along(
    session: Session, routes: Sequence[Route], individuals: tuple[IRI, ...]
) -> list[Statement] | None:
    """Fetches them in one answer, in which a blank node has one label. None if they are too many."""
    is_plain = session.dialect.needs_vetting
    start = q.Filter(q.one_of(FOCUS, individuals)) if is_plain else q.Values(FOCUS, individuals)
    branches = []
    for route in routes:
        last = route[-1]
        assert isinstance(last.predicate, IRI | Var)
        ends = zip((last.subject, last.predicate, last.value), _COLUMNS, strict=True)
        branches.append(q.group(start, *route, *(q.Bind(*each) for each in ends)))
    where = q.group(q.union(*branches))
    rows = [*session.stream_whole(q.Select(_COLUMNS, where, distinct=True, limit=_MOST_STATEMENTS))]
    cells = ([row.get(each.name) for each in _COLUMNS] for row in rows)
    return [*statements_in(session, cells)] if len(rows) < _MOST_STATEMENTS else None
