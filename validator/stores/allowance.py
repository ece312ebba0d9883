"""A budget of time for work that a run can do without."""

import time
from dataclasses import dataclass

from validator.errors import TimeLimitError

RAN_OUT = "the time for it ran out"


@dataclass(frozen=True, slots=True)
class Allowance:
    ends_at: float  # By `time.monotonic`.
    # No one query may use it all, or a slow one would leave nothing for the others.
    longest_query: float

    @classmethod
    def of(cls, seconds: float) -> "Allowance":
        """Starts an allowance now."""
        return cls(time.monotonic() + seconds, seconds / 2)

    def left(self) -> float:
        """Gives the seconds that remain. Raises `TimeLimitError` if none do."""
        seconds = self.ends_at - time.monotonic()
        if seconds <= 0:
            raise TimeLimitError(RAN_OUT)
        return seconds

    def for_a_query(self) -> float:
        return min(self.left(), self.longest_query)
