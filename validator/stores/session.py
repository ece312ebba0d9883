"""One run's questions to a store. Every answer is shown to be whole before it is believed."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace

from validator.compiler.planner import plan
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import EMBEDDED, Dialect
from validator.compiler.sparql.queries import (
    COUNT,
    MARK,
    MARKS,
    WHICH,
    counting,
    first_match,
    listing,
    marked,
    numbered,
    query_text,
    row_count,
    with_count,
)
from validator.compiler.sparql.setting import Setting
from validator.errors import CutAnswerError, StoreError, TooLargeError
from validator.logic.checks import FOCUS
from validator.logic.formulas import FALSE, Formula
from validator.logic.terms import IRI, Literal, Term
from validator.stores.protocol import Row, Store

_LONGEST_SENT = 16 << 20


class Session:
    def __init__(self, store: Store, dialect: Dialect) -> None:
        self.store = store
        self.graphs: tuple[IRI, ...] = ()
        self.setting = Setting(dialect)

    @property
    def merges(self) -> bool:
        return self.setting.dialect.shows_cuts

    @property
    def splits(self) -> bool:
        """The embedded store can't be stopped, so parts would only add to its work."""
        return self.setting.dialect is not EMBEDDED

    def without_aliases(self) -> "Session":
        """For shapes, to which owl:sameAs is a property like any other."""
        session = copy(self)
        session.setting = replace(self.setting, aliases=False)
        return session

    def pattern(self, formula: Formula, *, small: bool = False) -> q.Group:
        return plan(formula, self.setting, small=small).pattern

    def stream(self, query: q.Select) -> Iterator[Row]:
        """The rows, which are not to be trusted until the last has come without an error."""
        marks: set[Term] = set()
        for row in self.store.select(self._text(marked(query))):
            if MARK.name in row:
                marks.add(row[MARK.name])
            else:
                yield row
        if marks != set(MARKS):
            raise self.cut("its end marker is missing")

    def rows(self, query: q.Select) -> list[Row]:
        return list(self.stream(query))

    def count(self, formula: Formula, *, small: bool = False) -> int:
        if formula == FALSE:
            return 0
        return self._the_count(self.rows(counting(self.pattern(formula, small=small))))

    def counts(self, formulas: Sequence[Formula]) -> list[int]:
        return [*map(self._the_count, self._each([counting(self.pattern(f)) for f in formulas]))]

    def listing(self, formula: Formula, limit: int | None, *, small: bool) -> list[Term]:
        query = listing(self.pattern(formula, small=small), limit, in_order=False)
        return self._foci(self.stream_whole(query))

    def listings(self, formulas: Sequence[Formula]) -> list[list[Term]]:
        """For small populations."""
        return [
            *map(self._foci, self._each([listing(self.pattern(f, small=True)) for f in formulas]))
        ]

    def have_answers(self, formulas: Sequence[Formula]) -> list[bool]:
        return [*map(bool, self._each([first_match(self.pattern(each)) for each in formulas]))]

    def _each(self, queries: Sequence[q.Select]) -> list[list[Row]]:
        answers: dict[Term | None, list[Row]] = {Literal(str(n)): [] for n in range(len(queries))}
        for row in self.stream(numbered(queries)):
            if row.get(WHICH.name) not in answers:
                raise self.cut("a row is incomplete")
            answers[row[WHICH.name]].append(row)
        return list(answers.values())

    def _foci(self, rows: Iterable[Row]) -> list[Term]:
        found = []
        for row in rows:
            if (focus := row.get(FOCUS.name)) is None:
                raise self.cut("a row is incomplete")
            found.append(focus)
        return found

    def individuals(self, formula: Formula, limit: int | None) -> tuple[int, list[Term]]:
        """How many individuals answer a formula, and the first `limit` of them."""
        pattern = self.pattern(formula)
        counts: list[Row] = []
        query = with_count(listing(pattern, limit), counting(pattern))
        found = self._foci(self._apart_from_counts(query, counts))
        count = self._the_count(counts)
        self._require_all(len(found), count if limit is None else min(count, limit))
        return count, found

    def stream_whole(self, query: q.Select) -> Iterator[Row]:
        """In one evaluation where the store can be relied on to show a cut, and else counted."""
        return self.stream(query) if self.merges else self.stream_counted(query)

    def stream_counted(self, query: q.Select) -> Iterator[Row]:
        """Like `stream`, and held to the store's own count of the rows."""
        counts: list[Row] = []
        received = 0
        for row in self._apart_from_counts(with_count(query, row_count(query)), counts):
            received += 1
            yield row
        self._require_all(received, self._the_count(counts))

    def _apart_from_counts(self, query: q.Select, counts: list[Row]) -> Iterator[Row]:
        for row in self.stream(query):
            if COUNT.name in row:
                counts.append(row)
            else:
                yield row

    def _require_all(self, received: int, expected: int) -> None:
        if received != expected:
            raise self.cut(f"it has {received:,} of {expected:,} rows")

    def has_answer(self, formula: Formula) -> bool:
        if formula == FALSE:
            return False
        pattern = self.pattern(formula)
        if self.store.ask(self._text(q.Ask(pattern))):
            return True
        # Other stores also say false when they give up.
        return not self.setting.dialect.raises and bool(self.rows(first_match(pattern)))

    def _text(self, query: q.Query) -> str:
        text = query_text(query, self.setting.dialect, self.graphs)
        if len(text) > _LONGEST_SENT:
            raise TooLargeError(f"its query passes the limit of {_LONGEST_SENT >> 20} MiB")
        return text

    def _the_count(self, rows: list[Row]) -> int:
        count = rows[0].get(COUNT.name) if len(rows) == 1 else None
        if count is None:
            raise self.cut("its count is missing")
        if not (isinstance(count, Literal) and count.text.isascii() and count.text.isdigit()):
            raise StoreError(f"{self.store.location}: the count that came back is not a number")
        return int(count.text)

    def cut(self, sign: str) -> CutAnswerError:
        return CutAnswerError(
            f"{self.store.location}: the answer was cut short: {sign}. "
            "Raise the store's own limits on query time and rows."
        )
