"""What one run is to check."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from validator.logic.checks import FOCUS, Check
from validator.logic.formulas import FALSE, Among, all_of
from validator.logic.terms import IRI


@dataclass(frozen=True, slots=True)
class Scope:
    """Everything, or some constraints, or some individuals of some constraints."""

    # For each constraint's id, its individuals, or None for all of them. None for every constraint.
    chosen: Mapping[str, tuple[IRI, ...] | None] | None = None

    @classmethod
    def of_constraints(cls, ids: Iterable[str]) -> "Scope":
        return cls(dict.fromkeys(ids))

    @classmethod
    def of_individuals(cls, individuals: Mapping[str, Iterable[IRI]]) -> "Scope":
        return cls({name: tuple(each) for name, each in individuals.items()})

    @property
    def covers_all_data(self) -> bool:
        """Says whether no constraint is narrowed to some individuals.

        Only then does a run also test consistency, and look for causes and near misses.
        """
        return self.chosen is None or all(each is None for each in self.chosen.values())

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
