"""What the daemon needs of a feed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from validator.changes.writes import Change

# The most statements that are checked at a time.
BATCH = 5_000


@dataclass(frozen=True, slots=True)
class Batch:
    """Some changes, and where to go on from once they are recorded."""

    changes: Iterable[Change]
    position: str


class Feed(Protocol):
    """Each method but `lag` may raise `IcvError`. The feed then goes on from where it was."""

    # The seconds to wait after a poll that gave nothing.
    pause: float

    def resume(self, position: str) -> bool:
        """Goes back to a position that was recorded, and says whether it could."""

    def skip(self) -> str:
        """Goes to the end, and gives that position. A full run must follow."""

    def poll(self, affordable: int, *, hurry: bool = False) -> Batch | None:
        """Gives the next changes, or a gap if more than `affordable` statements wait.

        With `hurry`, it gives what it would otherwise keep for later.
        """

    def lag(self) -> float:
        """Gives the age of the oldest change that is not yet checked. Any thread may ask."""

    def close(self) -> None: ...
