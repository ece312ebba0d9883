"""Finding a run's populations and violators with as little work for the store as can be."""

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from validator.compiler.planner import is_small
from validator.errors import CutAnswerError, IcvError, TimeLimitError
from validator.logic.checks import FOCUS, Check
from validator.logic.formulas import FALSE, Formula, InPart, all_of
from validator.logic.terms import Term
from validator.stores.probes import require_life
from validator.stores.session import Session

_T = TypeVar("_T")
_COUNTS_IN_A_QUERY = 25
_CHECKS_IN_A_QUERY = 20
_LARGEST_MERGED = 5_000
_INDIVIDUALS_IN_A_QUERY = 20_000
_PARTS = (1, 4, 16, 64)


@dataclass(slots=True)
class Experience:
    """What earlier runs of a target found, so that a later one need not fail in the same way."""

    parts: dict[Formula, int] = field(default_factory=dict)
    too_many: set[Formula] = field(default_factory=set)


@dataclass(frozen=True, slots=True)
class Violators:
    count: int
    # All of them, unless there are more than were wanted.
    listed: list[Term] | None


class Evaluation:
    """Merged queries only save work. If one fails, each of its members is asked about alone."""

    def __init__(self, session: Session, experience: Experience) -> None:
        self._session = session
        self._experience = experience
        self._populations: dict[Formula, int] = {FALSE: 0}
        self._found: dict[Formula, list[Term]] = {}
        self._empty: dict[Formula, bool] = {}
        self._largest = 0
        self._shares: dict[Formula, float] = {}

    def to_count(self, populations: Iterable[Formula], workers: int) -> list[list[Formula]]:
        """Each population once, in batches: enough of them to keep the workers evenly busy."""
        wanted = [
            p for p in dict.fromkeys(populations) if p != FALSE and p not in self._experience.parts
        ]
        count = min(max(-(-len(wanted) // _COUNTS_IN_A_QUERY), 2 * workers - 1), len(wanted))
        return [wanted[start::count] for start in range(count)]

    def count_together(self, populations: list[Formula]) -> None:
        self._ask_together(populations, self._session.counts, self._populations)

    def to_list(self, checks: Mapping[_T, Check]) -> list[list[_T]]:
        """The checks in batches: small ones together, and each large one alone."""
        self._largest = max(self._populations.values())
        alone: list[list[_T]] = []
        together: list[list[_T]] = []
        size = 0
        for key, check in checks.items():
            count = self.known_population(check.population)
            if not self._may_share(check.violation, count):
                alone.append([key])
                continue
            size += count
            if (
                not together
                or len(together[-1]) == _CHECKS_IN_A_QUERY
                or size > _INDIVIDUALS_IN_A_QUERY
            ):
                together.append([])
                size = count
            together[-1].append(key)
        return alone + together

    def _may_share(self, violation: Formula, population: int) -> bool:
        return (
            self._session.merges
            and 0 < population <= _LARGEST_MERGED
            and is_small(population, self._largest)
            and violation != FALSE
            and violation not in self._experience.parts
        )

    def list_together(self, violations: list[Formula]) -> None:
        self._ask_together(violations, self._session.listings, self._found)

    def _ask_together(
        self,
        batch: list[Formula],
        ask: Callable[[list[Formula]], list[_T]],
        answers: dict[Formula, _T],
    ) -> None:
        started = time.perf_counter()
        try:
            answers.update(zip(batch, ask(batch), strict=True))
        except IcvError as error:
            require_life(self._session, error)
        else:
            self._shares.update(dict.fromkeys(batch, (time.perf_counter() - started) / len(batch)))

    def seconds_spent_on(self, *formulas: Formula) -> float:
        """Their share of the merged queries, given out once."""
        return sum(self._shares.pop(formula, 0.0) for formula in formulas)

    def known_population(self, formula: Formula) -> int:
        return self._populations.get(formula, 0)

    def population(self, formula: Formula, *, afresh: bool = False) -> int:
        if afresh or formula not in self._populations:
            self._populations[formula] = self.count(formula)
        return self._populations[formula]

    def is_empty(self, formula: Formula) -> bool:
        if formula not in self._empty:
            self._empty[formula] = not self._session.has_answer(formula)
        return self._empty[formula]

    def count(self, formula: Formula) -> int:
        return sum(
            self._in_parts(formula, lambda part, split: self._session.count(part, small=split))
        )

    def violators(self, violation: Formula, population: int, most: int | None) -> Violators:
        if not population or violation == FALSE:
            return Violators(0, [])
        found = self._found.pop(violation, None)
        if found is None and violation not in self._experience.too_many:
            found = self._listed(violation, is_small(population, self._largest), most)
        if found is not None:
            return Violators(len(found), found if most is None or len(found) <= most else None)
        count = self.count(violation)
        if most is not None and count > most:
            self._experience.too_many.add(violation)
            return Violators(count, None)
        # It has shrunk, or the store cut the list at a limit on rows.
        self._experience.too_many.discard(violation)
        found = self._listed(violation, is_small(population, self._largest), most) if count else []
        return Violators(count if found is None else len(found), found)

    def _listed(self, violation: Formula, small: bool, most: int | None) -> list[Term] | None:
        limit = None if most is None else most + 1
        with suppress(CutAnswerError):
            parts = self._in_parts(
                violation,
                lambda part, split: self._session.listing(part, limit, small=small or split),
                cuts=False,
            )
            found = [focus for part in parts for focus in part]
            return found if most is None or len(found) <= most else None
        return None

    def _in_parts(
        self, formula: Formula, ask: Callable[[Formula, bool], _T], *, cuts: bool = True
    ) -> list[_T]:
        """Whole if that is quick enough, or else for each share of the individuals in turn.

        `cuts` says that an answer cut short means a time limit, as it does for a count.
        """
        tried = self._experience.parts.get(formula, 1)
        for count in (each for each in _PARTS if each >= tried):
            parts = (
                [all_of(formula, InPart(FOCUS, n, count)) for n in range(count)]
                if count > 1
                else [formula]
            )
            try:
                answers = [ask(part, count > 1) for part in parts]
            except (TimeLimitError, CutAnswerError) as error:
                if (
                    count == _PARTS[-1]
                    or not self._session.splits
                    or (isinstance(error, CutAnswerError) and not cuts)
                ):
                    raise
                require_life(self._session, error)
            else:
                self._experience.parts.update({formula: count} if count > 1 else {})
                return answers
        raise AssertionError(tried)
