"""What a run asks to have explained, whichever engine found the violators."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from validator.compiler.constraint import Constraint
from validator.explain.samples import Sample
from validator.logic.checks import Check
from validator.logic.formulas import Formula
from validator.logic.terms import Term
from validator.stores.allowance import Allowance

_T = TypeVar("_T")


@dataclass(frozen=True, slots=True, eq=False)
class Request:
    """Some violators of one constraint, to be explained."""

    constraint: Constraint
    check: Check
    # The violation with the run's scope and waivers. It finds blank violators again.
    violation: Formula
    foci: Sequence[Term]
    # If the blank foci have lasting labels, how many blank violators there are to pick them from.
    blanks_in_all: int | None = None


@dataclass(frozen=True, slots=True)
class Progress(Generic[_T]):
    """What was found for some of a request's foci, or why nothing was."""

    request: Request
    found: Sequence[_T] = ()
    failure: str | None = None


class Explainer(Protocol):
    def explain(
        self, requests: Sequence[Request], allowance: Allowance
    ) -> Iterator[Progress[Sample]]:
        """Yields samples as they are ready, and leaves out those that it can't explain."""
