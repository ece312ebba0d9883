"""Where each constraint of a run is checked."""

from dataclasses import dataclass, field

from validator.checking.consistency import Consistency
from validator.checking.setup import Setup
from validator.compiler.constraint import Constraint
from validator.errors import IcvError


@dataclass(slots=True)
class Placement:
    """The first part is the store itself, and the others are copies."""

    parts: list[tuple[Setup, list[Constraint]]] = field(default_factory=list)
    failures: list[tuple[Constraint, IcvError]] = field(default_factory=list)
    # What a DL reasoner found out about consistency while the copies were made.
    tests: list[Consistency] = field(default_factory=list)
