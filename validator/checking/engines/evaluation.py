"""Finding a run's populations and violators with as little work for the store as can be."""

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import islice
from typing import TypeVar

from validator.checking.memory import Memory
from validator.compiler.planner import is_small
from validator.errors import CutAnswerError, IcvError, TimeLimitError
from validator.logic.checks import FOCUS, Check
from validator.logic.formulas import FALSE, Formula, InPart, all_of
from validator.logic.terms import Blank, Term
from validator.stores.probes import require_life
from validator.stores.session import Session

_T = TypeVar("_T")
_COUNTS_IN_A_QUERY = 25
_CHECKS_IN_A_QUERY = 20
_LARGEST_MERGED = 5_000
_INDIVIDUALS_IN_A_QUERY = 20_000
_PARTS = (1, 4, 16, 64)


class Evaluation:
    """Merged queries only save work. If one fails, each of its members is asked about alone."""

    def __init__(self, session: Session, memory: Memory) -> None:
        self._session = session
        self._memory = memory
        self._populations: dict[Formula, int] = {FALSE: 0}
        self._found: dict[Formula, list[Term]] = {}
        self._empty: dict[Formula, bool] = {}
        self._largest = 0
        self._shares: dict[Formula, float] = {}

    def assume(self, populations: Mapping[Formula, int]) -> None:
        """Takes these upper bounds for the populations, which then go uncounted."""
        self._populations |= populations

    def to_count(self, populations: Iterable[Formula], workers: int) -> list[list[Formula]]:
        """Puts each population in one batch. There are enough batches to keep the workers busy."""
        distinct = dict.fromkeys(populations)
        self._populations |= {each: 0 for each in distinct if self._session.is_impossible(each)}
        wanted = [p for p in distinct if p not in self._populations and p not in self._memory.parts]
        count = min(max(-(-len(wanted) // _COUNTS_IN_A_QUERY), 2 * workers - 1), len(wanted))
        return [wanted[start::count] for start in range(count)]

    def count_together(self, populations: list[Formula]) -> None:
        self._ask_together(populations, self._session.counts, self._populations)

    def to_list(self, checks: Mapping[_T, Check]) -> list[list[_T]]:
        """Puts the checks in batches: small ones together, and each large one alone."""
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
            and not self._session.is_impossible(violation)
            and violation not in self._memory.parts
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
        """Gives the formulas' share of the time of merged queries. Each share is given only once."""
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
            self._in_parts(formula, lambda part: self._session.count(part, small=part != formula))
        )

    def violators(
        self, violation: Formula, population: int, most: int | None, samples: int | None
    ) -> tuple[int, list[Term]]:
        """Counts the violators. It lists them all if they are no more than `most`, and else some."""
        if not population or self._session.is_impossible(violation):
            return 0, []
        is_few = is_small(population, self._largest)
        found = self._found.pop(violation, None)
        if found is None and violation not in self._memory.too_many:
            found = self._listed(violation, most, small=is_few)
            if found is None or (most is not None and len(found) > most):
                return self._counted(violation, most, samples, found or [], small=is_few)
        if found is None:
            return self._counted(violation, most, samples, [], small=is_few)
        return len(found), found

    def _counted(
        self,
        violation: Formula,
        most: int | None,
        samples: int | None,
        some: list[Term],
        *,
        small: bool,
    ) -> tuple[int, list[Term]]:
        """Has the store count violators that were too many to list. `some` are known already."""
        count = self.count(violation)
        if most is not None and count > most:
            self._memory.too_many.add(violation)
        else:
            # It has shrunk, or the store cut the list at a limit on rows.
            self._memory.too_many.discard(violation)
            found = self._listed(violation, most, small=small) if count else []
            if found is not None and (most is None or len(found) <= most):
                return len(found), found
        count, first = self._session.individuals(violation, samples)
        # A blank node's label holds only within its answer.
        named = (each for each in some if not isinstance(each, Blank))
        return count, list(islice(dict.fromkeys([*first, *named]), count))

    def _listed(self, violation: Formula, most: int | None, *, small: bool) -> list[Term] | None:
        """Lists one more than `most`, if there are so many. None if the store cuts the list."""
        limit = None if most is None else most + 1
        with suppress(CutAnswerError):
            parts = self._in_parts(
                violation,
                lambda part: self._session.listing(part, limit, small=small or part != violation),
                cuts=False,
            )
            return [focus for part in parts for focus in part]
        return None

    def _in_parts(
        self, formula: Formula, ask: Callable[[Formula], _T], *, cuts: bool = True
    ) -> list[_T]:
        """Asks for all at once if that is quick enough, or else for each share of the individuals in turn.

        `cuts` says that an answer cut short means a time limit, as it does for a count.
        """
        tried = self._memory.parts.get(formula, 1)
        for count in (each for each in _PARTS if each >= tried):
            parts = (
                [all_of(formula, InPart(FOCUS, n, count)) for n in range(count)]
                if count > 1
                else [formula]
            )
            try:
                answers = [ask(part) for part in parts]
            except (TimeLimitError, CutAnswerError) as error:
                if (
                    count == _PARTS[-1]
                    or not self._session.splits
                    or (isinstance(error, CutAnswerError) and not cuts)
                ):
                    raise
                require_life(self._session, error)
            else:
                self._memory.parts.update({formula: count} if count > 1 else {})
                return answers
        raise AssertionError(tried)
