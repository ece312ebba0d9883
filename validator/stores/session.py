"""One run's questions to a store. Every answer is shown to be whole before it is believed."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from validator.compiler.passes.drop_absent import drop_absent
from validator.compiler.planner import plan
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import EMBEDDED, Dialect
from validator.compiler.sparql.queries import (
    COUNT,
    MARK,
    MARKS,
    WHICH,
    counting,
    counting_under_aliases,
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
from validator.logic.formulas import FALSE, ClassAtom, Formula
from validator.logic.terms import IRI, Literal, Term
from validator.stores.allowance import Allowance
from validator.stores.protocol import Row, Store

_LONGEST_SENT = 16 << 20


@dataclass(frozen=True, slots=True)
class Session:
    """A store, the graphs to read in it, and what queries may assume about them."""

    store: Store
    setting: Setting
    graphs: tuple[IRI, ...] = ()
    allowance: Allowance | None = None

    @property
    def dialect(self) -> Dialect:
        return self.setting.dialect

    @property
    def merges(self) -> bool:
        """Says whether several questions may share a query."""
        return self.dialect.shows_cuts

    @property
    def splits(self) -> bool:
        """Says whether a slow query may be retried in parts. The embedded store can't stop one."""
        return self.dialect is not EMBEDDED

    def without_aliases(self) -> "Session":
        """Gives a session in which owl:sameAs is a property like any other, as it is to shapes."""
        return replace(self, setting=replace(self.setting, aliases=False))

    def reading(self, graphs: tuple[IRI, ...]) -> "Session":
        """Gives a session on other graphs, which assumes nothing of them."""
        return Session(self.store, Setting(self.dialect), graphs, self.allowance)

    def within(self, allowance: Allowance) -> "Session":
        """Gives a session whose SELECT queries fail once the allowance is used up."""
        return replace(self, allowance=allowance)

    def is_impossible(self, formula: Formula) -> bool:
        """Says whether the formula is known to have no answer, without asking the store."""
        absent = self.setting.absent
        return (drop_absent(formula, absent) if absent else formula) == FALSE

    def pattern(self, formula: Formula, *, small: bool = False) -> q.Group:
        return plan(formula, self.setting, small=small).pattern

    def stream(self, query: q.Select) -> Iterator[Row]:
        """Yields the rows. Don't trust them until the last has come without an error."""
        seconds = self.allowance.for_a_query() if self.allowance else None
        marks: set[Term] = set()
        for row in self.store.select(self._text(marked(query)), seconds):
            if MARK.name in row:
                marks.add(row[MARK.name])
            else:
                yield row
        if marks != set(MARKS):
            raise self.cut("its end marker is missing")

    def rows(self, query: q.Select) -> list[Row]:
        return list(self.stream(query))

    def count(self, formula: Formula, *, small: bool = False) -> int:
        if self.is_impossible(formula):
            return 0
        return self._the_count(self.rows(self._counting(formula, small=small)))

    def _counting(self, formula: Formula, *, small: bool = False) -> q.Select:
        setting = self.setting
        if (
            isinstance(formula, ClassAtom)
            and setting.looks_up_aliases
            and setting.rows_are_distinct
        ):
            return counting_under_aliases(formula.cls)
        pattern = self.pattern(formula, small=small)
        return counting(pattern, rows_are_distinct=self.setting.rows_are_distinct)

    def row_count(self, query: q.Select) -> int:
        return self._the_count(self.rows(row_count(query)))

    def counts(self, formulas: Sequence[Formula]) -> list[int]:
        return [*map(self._the_count, self.rows_of_each([*map(self._counting, formulas)]))]

    def listing(self, formula: Formula, limit: int | None, *, small: bool) -> list[Term]:
        return self.listing_of(self.pattern(formula, small=small), limit)

    def listing_of(self, pattern: q.Group, limit: int | None) -> list[Term]:
        return self._foci(self.stream_whole(listing(pattern, limit, in_order=False)))

    def listings(self, formulas: Sequence[Formula]) -> list[list[Term]]:
        """Lists the answers of several formulas in one query. Their populations must be small."""
        return [
            *map(
                self._foci,
                self.rows_of_each([listing(self.pattern(f, small=True)) for f in formulas]),
            )
        ]

    def have_answers(self, formulas: Sequence[Formula]) -> list[bool]:
        return self.have_matches([*map(self.pattern, formulas)])

    def have_matches(self, patterns: Sequence[q.Group]) -> list[bool]:
        return [*map(bool, self.rows_of_each([*map(first_match, patterns)]))]

    def rows_of_each(self, queries: Sequence[q.Select]) -> list[list[Row]]:
        """Asks several queries with the same columns in one."""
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
        """Counts the individuals that answer a formula, and lists the first `limit` of them."""
        pattern = self.pattern(formula)
        counts: list[Row] = []
        query = with_count(listing(pattern, limit), counting(pattern))
        found = self._foci(self._apart_from_counts(query, counts))
        count = self._the_count(counts)
        self._require_all(len(found), count if limit is None else min(count, limit))
        return count, found

    def stream_whole(self, query: q.Select) -> Iterator[Row]:
        """Yields the rows, and has them counted too if the store may cut them with no sign."""
        return self.stream(query) if self.merges else self.stream_counted(query)

    def stream_counted(self, query: q.Select) -> Iterator[Row]:
        """Yields the rows, and fails unless they are as many as the store itself counts."""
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
        if self.is_impossible(formula):
            return False
        pattern = self.pattern(formula)
        if self.store.ask(self._text(q.Ask(pattern))):
            return True
        # Other stores also say false when they give up.
        return not self.dialect.raises and bool(self.rows(first_match(pattern)))

    def _text(self, query: q.Query) -> str:
        text = query_text(query, self.dialect, self.graphs)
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
