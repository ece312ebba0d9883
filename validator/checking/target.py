"""How a run is to be made, and who wants to know its violators."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from validator.checking.census import Census
from validator.checking.engines.evaluation import Experience
from validator.checking.policy import Policy
from validator.compiler.constraint import Constraint
from validator.logic.terms import IRI, Term
from validator.reasoning.knowledge import Reasoning

DEFAULT_LIMIT = 10


@dataclass(frozen=True, slots=True)
class Options:
    limit: int | None = DEFAULT_LIMIT  # Samples for each constraint; None for all.
    ask: bool = False
    skip_unsupported: bool = False
    concurrency: int | None = None
    policies: Mapping[str, Policy] = field(default_factory=dict)
    reasoning: Reasoning = field(default_factory=Reasoning)
    experience: Experience = field(default_factory=Experience)


class Tracker(Protocol):
    """Wants to know every violator, up to `most` for a constraint."""

    most: int

    def observe(self, constraint: Constraint, census: Census, waived: Sequence[IRI]) -> list[Term]:
        """Takes the violators, and says which of them to explain."""
