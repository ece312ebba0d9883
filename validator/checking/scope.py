"""What one run is to check."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Flag, auto

from validator.logic.checks import FOCUS, Check
from validator.logic.formulas import FALSE, Among, all_of
from validator.logic.terms import IRI


class Extra(Flag):
    """What a run may do beside counting and explaining. Each reads all the data."""

    CONSISTENCY = auto()
    CAUSES = auto()
    HINTS = auto()  # Near misses and blind spots.


NO_EXTRAS = Extra(0)


@dataclass(frozen=True, slots=True)
class Scope:
    """Everything, or some constraints, or some individuals of some constraints."""

    # For each constraint's id, its individuals, or None for all of them. None for every constraint.
    chosen: Mapping[str, tuple[IRI, ...] | None] | None = None
    extras: Extra = ~NO_EXTRAS
    # Of those with only some individuals, the whole population where it is known.
    populations: Mapping[str, int] = field(default_factory=dict)
    # Of the same, those that may have entered or left it, where that is known.
    movers: Mapping[str, tuple[IRI, ...]] = field(default_factory=dict)

    @classmethod
    def of_constraints(cls, ids: Iterable[str]) -> "Scope":
        return cls(dict.fromkeys(ids))

    @classmethod
    def of_individuals(cls, individuals: Mapping[str, Iterable[IRI]]) -> "Scope":
        return cls({name: tuple(each) for name, each in individuals.items()}, NO_EXTRAS)

    def includes(self, constraint_id: str) -> bool:
        return self.chosen is None or constraint_id in self.chosen

    def individuals_of(self, constraint_id: str) -> tuple[IRI, ...] | None:
        """Gives those in scope for a constraint, or None for all."""
        return self.chosen.get(constraint_id) if self.chosen else None

    def narrowed(self, constraint_id: str, check: Check) -> Check:
        """Gives the check for the individuals in scope alone."""
        individuals = self.individuals_of(constraint_id)
        if individuals is None:
            return check
        among = Among(FOCUS, individuals) if individuals else FALSE
        return Check(all_of(among, check.population), all_of(among, check.violation))


EVERYTHING = Scope()
