"""Following violators from one run to the next, as a baseline and the ledger both do."""

import heapq
from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import Protocol

from validator.checking.census import Census
from validator.checking.matching import is_blank
from validator.checking.presence import Presence
from validator.compiler.constraint import Constraint
from validator.logic.terms import IRI, Term, focus_term


@dataclass(frozen=True, slots=True)
class Observed:
    """What a tracker makes of one constraint's violators."""

    to_explain: Sequence[Term]
    # If only the new violators are to fail the run, who they are.
    only_new: Set[str] | None = None


class Tracker(Protocol):
    """Follows violators across runs. It needs them all, up to `most` for a constraint."""

    most: int

    def observe(
        self, constraint: Constraint, census: Census, waived: Sequence[IRI], presence: Presence
    ) -> Observed:
        """Takes the violators, and may use the census up."""

    def shrunk_from(self, constraint: Constraint, population: int) -> int | None:
        """Gives the population that was expected, if this one is too far below it."""


def first_few(names: Set[str], most: int | None) -> list[Term]:
    """Picks the violators to explain, by name, with the blank ones last."""
    first = heapq.nsmallest(most or len(names), names, key=lambda name: (is_blank(name), name))
    return [*map(focus_term, first)]
