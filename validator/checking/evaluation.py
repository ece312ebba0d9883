"""Finding a run's populations and violators with as little work for the store as can be."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TypeVar

from validator.checking.probes import require_life
from validator.checking.session import Session
from validator.compiler.planner import is_small
from validator.compiler.translate import FOCUS
from validator.errors import CutAnswerError, IcvError, TimeLimitError
from validator.logic.formulas import FALSE, Formula, InPart, all_of
from validator.logic.terms import Node

_T = TypeVar("_T")
_COUNTS_IN_A_QUERY = 25
_CHECKS_IN_A_QUERY = 20
_INDIVIDUALS_IN_A_QUERY = 5_000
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
    listed: list[Node] | None


class Evaluation:
    """Merged queries only save work. If one fails, each of its members is asked about alone."""

    def __init__(self, session: Session, experience: Experience) -> None:
        self._session = session
        self._experience = experience
        self._populations: dict[Formula, int] = {FALSE: 0}
        self._found: dict[Formula, list[Node]] = {}
        self._largest = 0
        self.merged: set[Formula] = set()
        self._shares: dict[Formula, float] = {}

    def counting(
        self, populations: Sequence[Formula], workers: int
    ) -> Iterator[Callable[[], None]]:
        """Jobs that count the populations, each once."""
        wanted = [
            p for p in dict.fromkeys(populations) if p != FALSE and p not in self._experience.parts
        ]
        jobs = max(-(-len(wanted) // _COUNTS_IN_A_QUERY), workers)
        for batch in (wanted[start::jobs] for start in range(jobs)):
            yield self._job(batch, self._session.counts, self._populations)

    def merging(self, checks: Sequence[tuple[Formula, Formula]]) -> Iterator[Callable[[], None]]:
        """Jobs that list the violators of small checks together. Each is a population and a violation."""
        self._largest = max(self._populations.values())
        batch: list[Formula] = []
        size = 0
        for population, violation in checks:
            count = self._populations.get(population, 0)
            if (
                violation == FALSE
                or violation in self._experience.parts
                or not self._session.merges
            ):
                continue
            if 0 < count <= _INDIVIDUALS_IN_A_QUERY and is_small(count, self._largest):
                if len(batch) == _CHECKS_IN_A_QUERY or size + count > _INDIVIDUALS_IN_A_QUERY:
                    yield self._job(batch, self._session.listings, self._found)
                    batch, size = [], 0
                batch, size = [*batch, violation], size + count
                self.merged.add(violation)
        yield self._job(batch, self._session.listings, self._found)

    def _job(
        self,
        batch: list[Formula],
        ask: Callable[[list[Formula]], list[_T]],
        answers: dict[Formula, _T],
    ) -> Callable[[], None]:
        def job() -> None:
            started = time.perf_counter()
            try:
                answers.update(zip(batch, ask(batch) if batch else [], strict=True))
            except IcvError as error:
                require_life(self._session, error)
            else:
                self._shares.update(
                    dict.fromkeys(batch, (time.perf_counter() - started) / max(len(batch), 1))
                )

        return job

    def seconds_spent_on(self, *formulas: Formula) -> float:
        """Their share of the merged queries, given out once."""
        return sum(self._shares.pop(formula, 0.0) for formula in formulas)

    def known_population(self, formula: Formula) -> int:
        return self._populations.get(formula, 0)

    def population(self, formula: Formula, *, afresh: bool = False) -> int:
        if afresh or formula not in self._populations:
            self._populations[formula] = self.count(formula)
        return self._populations[formula]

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

    def _listed(self, violation: Formula, small: bool, most: int | None) -> list[Node] | None:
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
