"""Finding a run's populations and violators with as little work for the store as can be."""

import time
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import TypeVar

from validator.checking.engines.races import Race
from validator.checking.engines.sharing import (
    list_by_count,
    list_by_demand,
    with_the_same_count,
    with_the_same_demand,
)
from validator.checking.memory import Memory
from validator.compiler.passes.aliases_apart import can_set_aliases_apart, under_aliases
from validator.compiler.planner import Share, is_small, plan, share_of
from validator.compiler.sparql.algebra import Group
from validator.errors import CutAnswerError, IcvError, TimeLimitError
from validator.logic.checks import FOCUS, Check
from validator.logic.formulas import FALSE, Among, Formula, InPart, all_of, conjuncts
from validator.logic.terms import IRI, Blank, Term
from validator.stores.allowance import Allowance
from validator.stores.probes import require_life
from validator.stores.session import Session

_T = TypeVar("_T")
_COUNTS_IN_A_QUERY = 25
_CHECKS_IN_A_QUERY = 20
_LARGEST_MERGED = 5_000
_INDIVIDUALS_IN_A_QUERY = 20_000
_MOST_LOOKED_UP = 10_000
_PARTS = (1, 4, 16, 64)


@dataclass(frozen=True, slots=True)
class Reading:
    """Some violations, and the one question that lists them all. With none, each is asked alone."""

    violations: list[Formula]
    ask: Callable[[], Mapping[Formula, list[Term]]] | None = None


class Evaluation:
    """Merged queries only save work. If one fails, each of its members is asked about alone."""

    def __init__(self, session: Session, memory: Memory) -> None:
        self._session = session
        self._memory = memory
        self._populations: dict[Formula, int] = {FALSE: 0}
        self._found: dict[Formula, list[Term]] = {}
        self._empty: dict[Formula, bool] = {}
        self._largest, self._together = 0, _CHECKS_IN_A_QUERY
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
        def counts() -> dict[Formula, int]:
            return dict(zip(populations, self._session.counts(populations), strict=True))

        self._ask_together(counts, self._populations)

    def to_list(self, checks: Collection[Check], workers: int) -> list[Reading]:
        """Puts the checks in batches: those that share a reading, small ones, and each large one alone."""
        self._largest = max(self._populations.values())
        self._together = min(-(-len(checks) // workers), _CHECKS_IN_A_QUERY)
        sizes = {each.violation: self.known_population(each.population) for each in checks}
        setting = self._session.setting
        twice = {
            each: size
            for each, size in (sizes.items() if setting.looks_up_aliases else ())
            if size and self._is_plain(each) and can_set_aliases_apart(each, setting)
        }
        plain = Evaluation(self._session.without_aliases(), self._memory)
        plain._largest = self._largest
        readings = self._readings({e: size for e, size in sizes.items() if e not in twice})
        return readings + [
            Reading(each.violations, partial(self._under_aliases, plain, each, twice))
            for each in plain._readings(twice)
        ]

    def _under_aliases(
        self, plain: "Evaluation", reading: Reading, sizes: Mapping[Formula, int]
    ) -> dict[Formula, list[Term]]:
        """Lists the violators as if there were no aliases, and then looks up the few that may differ."""
        session, found = self._session, {}
        plain.read(reading)
        for each in reading.violations:
            as_written = plain.some_violators(each, sizes[each], _MOST_LOOKED_UP)
            named = [
                e for e in as_written or () if isinstance(e, IRI) and session.dialect.can_name(e)
            ]
            if as_written is not None and len(as_written) == len(named) <= _MOST_LOOKED_UP:
                found[each] = session.listing_of(under_aliases(each, session.setting, named), None)
            else:
                self._memory.unshared.add(each)
        return found

    def some_violators(self, violation: Formula, population: int, most: int) -> list[Term] | None:
        """Lists them all, or more than `most`. None if the store cuts the list."""
        if violation in self._found:
            return self._found.pop(violation)
        return self._listed(violation, most, share_of(population, self._largest))

    def _is_plain(self, violation: Formula) -> bool:
        """Says whether it may have answers, and nothing is known against listing them in one go."""
        apart = (self._memory.unshared, self._memory.too_many, self._memory.parts)
        return not (self._session.is_impossible(violation) or any(violation in e for e in apart))

    def _readings(self, sizes: Mapping[Formula, int]) -> list[Reading]:
        readings = [*self._shared_readings(sizes)]
        shared = {violation for each in readings for violation in each.violations}
        rest = [each for each in sizes if each not in shared]
        small = {each: sizes[each] for each in rest if self._may_share(each, sizes[each])}
        for batch in _in_batches(small, self._together):
            ask = partial(self._listings, batch) if len(batch) > 1 else None
            readings.append(Reading(batch, ask))
        return readings + [Reading([each]) for each in rest if each not in small]

    def _shared_readings(self, sizes: Mapping[Formula, int]) -> Iterator[Reading]:
        session, setting = self._session, self._session.setting
        if (
            not session.merges
            or setting.aliases
            or setting.rewriting
            or setting.dialect.needs_vetting
        ):
            return
        wanted = {each: size for each, size in sizes.items() if size and self._is_plain(each)}
        large = (e for e, size in wanted.items() if not is_small(size, self._largest))
        for violations in with_the_same_count(large if setting.rows_are_distinct else ()):
            yield Reading(violations, partial(list_by_count, session, violations))
            wanted = {each: size for each, size in wanted.items() if each not in violations}
        demands = [each for each in with_the_same_demand(wanted) if len(each.violations) > 1]
        totals = {
            n: sum(map(wanted.__getitem__, e.violations.values())) for n, e in enumerate(demands)
        }
        few = {n: size for n, size in totals.items() if is_small(size, self._largest)}
        batches = [[n] for n in totals if n not in few]
        batches += _in_batches({n: size for n, size in few.items() if not demands[n].counts_values})
        for batch in batches:
            own = [demands[n] for n in batch]
            ask = partial(list_by_demand, session, own, small=batch[0] in few)
            yield Reading(
                [violation for each in own for violation in each.violations.values()], ask
            )

    def _listings(self, violations: list[Formula]) -> dict[Formula, list[Term]]:
        return dict(zip(violations, self._session.listings(violations), strict=True))

    def _may_share(self, violation: Formula, population: int) -> bool:
        return (
            self._session.merges
            and 0 < population <= _LARGEST_MERGED
            and is_small(population, self._largest)
            and not self._session.is_impossible(violation)
            and violation not in self._memory.parts
        )

    def read(self, reading: Reading) -> None:
        if reading.ask and not self._ask_together(reading.ask, self._found):
            self._memory.unshared.update(e for e in reading.violations if not _lists_individuals(e))

    def _ask_together(
        self, ask: Callable[[], Mapping[Formula, _T]], answers: dict[Formula, _T]
    ) -> bool:
        started = time.perf_counter()
        try:
            found = ask()
        except IcvError as error:
            require_life(self._session, error)
            return False
        answers.update(found)
        self._shares.update(
            dict.fromkeys(found, (time.perf_counter() - started) / (len(found) or 1))
        )
        return True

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
        share = share_of(population, self._largest)
        found = self._found.pop(violation, None)
        if found is None and violation not in self._memory.too_many:
            found = self._raced(violation, most, share)
            if found is None or (most is not None and len(found) > most):
                return self._counted(violation, most, samples, found or [], share=share)
        if found is None:
            return self._counted(violation, most, samples, [], share=share)
        return len(found), found

    def _counted(
        self,
        violation: Formula,
        most: int | None,
        samples: int | None,
        some: list[Term],
        share: Share,
    ) -> tuple[int, list[Term]]:
        """Has the store count violators that were too many to list. `some` are known already."""
        count = self.count(violation)
        if most is not None and count > most:
            self._memory.too_many.add(violation)
        else:
            # It has shrunk, or the store cut the list at a limit on rows.
            self._memory.too_many.discard(violation)
            found = self._listed(violation, most, share) if count else []
            if found is not None and (most is None or len(found) <= most):
                return len(found), found
        count, first = self._session.individuals(violation, samples)
        # A blank node's label holds only within its answer.
        named = (each for each in some if not isinstance(each, Blank))
        return count, list(islice(dict.fromkeys([*first, *named]), count))

    def _raced(self, violation: Formula, most: int | None, share: Share) -> list[Term] | None:
        """Lists in the shape that has been the fastest, and now and then tries another."""
        session, races = self._session, self._memory.races
        # A store that can't be told to stop would go on with a rival that has lost.
        can_stop = session.dialect.takes_timeout and violation not in self._memory.parts
        if not can_stop or _lists_individuals(violation):
            return self._listed(violation, most, share)
        race, started = races.setdefault(violation, Race(share)), time.perf_counter()
        rival = race.rival([each for each in Share if each is not race.leader])
        if rival and (pattern := self._pattern(violation, rival)) != self._pattern(
            violation, race.leader
        ):
            try:
                hurried = session.within(Allowance.of(2 * race.seconds))
                found = hurried.listing_of(pattern, None if most is None else most + 1)
            except IcvError:
                started = time.perf_counter()
            else:
                race.note(rival, time.perf_counter() - started)
                return found
        listed = self._listed(violation, most, race.leader)
        race.note(race.leader, time.perf_counter() - started)
        return listed

    def _pattern(self, formula: Formula, share: Share) -> Group:
        small, class_first = share is Share.FEW, share is Share.SOME
        return plan(formula, self._session.setting, small=small, class_first=class_first).pattern

    def _listed(self, violation: Formula, most: int | None, share: Share) -> list[Term] | None:
        """Lists one more than `most`, if there are so many. None if the store cuts the list."""

        def listing(part: Formula) -> list[Term]:
            pattern = self._pattern(part, share if part == violation else Share.FEW)
            return self._session.listing_of(pattern, None if most is None else most + 1)

        with suppress(CutAnswerError):
            return [
                focus for part in self._in_parts(violation, listing, cuts=False) for focus in part
            ]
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


def _in_batches(sizes: Mapping[_T, int], most: int = _CHECKS_IN_A_QUERY) -> list[list[_T]]:
    batches: list[list[_T]] = []
    total = 0
    for key, size in sizes.items():
        total += size
        if not batches or len(batches[-1]) == most or total > _INDIVIDUALS_IN_A_QUERY:
            batches.append([])
            total = size
        batches[-1].append(key)
    return batches


def _lists_individuals(violation: Formula) -> bool:
    """Says whether it is for a scope, and so will not be asked again."""
    return any(isinstance(each, Among) for each in conjuncts(violation)[:1])
