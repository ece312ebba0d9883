"""Fetching many statements from a store that cuts long answers, and showing that none was missed."""

from collections.abc import Iterator
from dataclasses import replace

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import call
from validator.errors import CutAnswerError
from validator.logic.terms import Term, Var
from validator.stores.session import Session

# Below the 10,000 rows that Virtuoso comes with, which must also hold the markers.
PAGE = 9_000
_SMALLEST_PAGE = 100
_Row = tuple[Term | None, ...]


def in_pages(session: Session, query: q.Select, ends: tuple[Var, Var]) -> Iterator[_Row]:
    """Yields the distinct rows. `ends` are the columns that may hold blank nodes."""
    if session.dialect.keeps_blank_labels:
        yield from _paged(session, query)
        return
    # A label holds only within one answer, so all the blank nodes must fit in one.
    has_blank = q.either(*(call("isBlank", each) for each in ends))
    blank, named = (
        replace(query, where=q.group(*query.where.elements, q.Filter(each)))
        for each in (has_blank, q.opposite(has_blank))
    )
    yield from {_cells(row, query) for row in session.stream_counted(blank)}
    yield from _paged(session, named)


def _paged(session: Session, query: q.Select) -> set[_Row]:
    """Takes the store's own order, which costs it nothing. The count shows whether that held."""
    size, total, rows = PAGE, session.row_count(query), set[_Row]()
    received = 0
    while received < total:
        try:
            page = session.rows(replace(query, limit=size, offset=received))
            if len(page) < min(size, total - received):
                raise session.cut("a page of statements is short")
        except CutAnswerError:
            if size <= _SMALLEST_PAGE:
                raise
            size //= 3
            continue
        rows.update(_cells(row, query) for row in page)
        received += len(page)
    is_one_answer = total <= size
    if not is_one_answer and not len(rows) == total == session.row_count(query):
        raise session.cut(
            "its pages do not add up, as when the data changes while they are fetched"
        )
    return rows


def _cells(row: dict[str, Term], query: q.Select) -> _Row:
    return tuple(row.get(each.name) for each in query.projection if isinstance(each, Var))
