"""What a target keeps from one run to the next. It saves the store work, and changes no count."""

import time
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from validator.checking.engines.races import Race
from validator.explain.causes import Survey
from validator.logic.formulas import Formula

_T = TypeVar("_T")
# Side work is repeated once this many times its cost has passed, so it takes 1% of the store's time.
_REST = 100
# Anything quicker is simply done again.
_SECONDS_WORTH_SAVING = 0.1


@dataclass(frozen=True, slots=True)
class Remembered(Generic[_T]):
    """A result that is kept for a time in proportion to what it cost to find."""

    value: _T
    # What it was found for. It is of no use for anything else.
    key: object
    until: float

    @classmethod
    def costing(cls, seconds: float, value: _T, key: object) -> "Remembered[_T]":
        lasts = seconds * _REST if seconds > _SECONDS_WORTH_SAVING else 0
        return cls(value, key, time.monotonic() + lasts)

    def serves(self, key: object) -> bool:
        return key == self.key and time.monotonic() < self.until


@dataclass(slots=True)
class Memory:
    # For each query that timed out, the number of parts in which it was answered.
    parts: dict[Formula, int] = field(default_factory=dict)
    # The violations that had too many answers to list.
    too_many: set[Formula] = field(default_factory=set)
    # Those for which a shared reading failed, or gave too much.
    unshared: set[Formula] = field(default_factory=set)
    races: dict[Formula, Race] = field(default_factory=dict)
    # For the id of each violated constraint, the mistakes behind its violations.
    surveys: dict[str, Remembered[Survey]] = field(default_factory=dict)
    near_misses: Remembered[list[str]] | None = None
    # The warnings for the report, and those for single constraints by their ids.
    blind_spots: Remembered[tuple[list[str], dict[str, str]]] | None = None
