"""What a run asks of an engine, and what it gets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from validator.checking.census import Census
from validator.checking.consistency import Consistency
from validator.compiler.constraint import Constraint
from validator.errors import IcvError
from validator.explain.requests import Explainer
from validator.logic.checks import Check
from validator.logic.terms import Term
from validator.reasoning.rules import Limit


@dataclass(frozen=True, slots=True, eq=False)
class Task:
    """A check to evaluate. The run has put its scope and its waivers into the formulas."""

    name: str
    constraint: Constraint
    check: Check
    # If the check lists its individuals, how many. Its population is then not counted.
    at_most: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Wanted:
    """How much a run wants to know about each task."""

    # Only whether there are violators, and whether the population is empty.
    verdicts_only: bool
    # All violators are listed unless they are more than this. None for no limit.
    most_listed: int | None
    samples: int | None
    consistency: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Found:
    """What an engine found for one task."""

    is_violated: bool
    # For a verdict alone, the count is None, and so is a population that is not empty.
    count: int | None
    population: int | None
    # All of them if they are `count` many. Otherwise some, among which are the first few by name.
    violators: list[Term]
    # The axioms that keep it from being exact. None if that can't be told.
    limits: Sequence[Limit] | None


# Takes a task, its outcome and the seconds spent on it. It may be called from any thread.
Deliver: TypeAlias = Callable[[Task, Found | IcvError, float], None]


class Engine(Protocol):
    @property
    def explainer(self) -> Explainer: ...

    def find(self, tasks: Sequence[Task], wanted: Wanted, deliver: Deliver) -> Consistency:
        """Delivers the outcome of each task, and then says whether the data is consistent."""

    def census(self, task: Task, violators: list[Term]) -> Census:
        """Identifies all of a task's violators, so that they can be compared with another run's."""
