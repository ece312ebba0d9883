"""Timing the shapes that a query can take on the user's own store, and keeping the fastest."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from validator.compiler.planner import Share

# A query that is quicker than this is left as it is.
_SECONDS_WORTH_A_RACE = 0.05
# The first runs are slow while a store warms up, and say little.
_FIRST_RACE = 3
_RUNS_BETWEEN_RACES = 100
_TIMES_KEPT = 3
# A rival must be this much quicker, so that noise changes nothing.
_MARGIN = 0.8


@dataclass(slots=True)
class Race:
    """The times of one query's shapes, over the runs of a daemon."""

    leader: Share
    runs: int = 0
    times: dict[Share, deque[float]] = field(default_factory=dict)

    def rival(self, others: Sequence[Share]) -> Share | None:
        """Gives the shape to try in this run in the leader's place, if it is the turn of one."""
        turn = (self.runs - _FIRST_RACE) % _RUNS_BETWEEN_RACES
        is_worth_it = self.runs >= _FIRST_RACE and self.seconds >= _SECONDS_WORTH_A_RACE
        return others[turn] if is_worth_it and turn < len(others) else None

    @property
    def seconds(self) -> float:
        return min(self.times.get(self.leader, ()), default=0)

    def note(self, shape: Share, seconds: float) -> None:
        self.runs += 1
        if shape is not self.leader and seconds < _MARGIN * self.seconds:
            self.leader, self.times[shape] = shape, deque(maxlen=_TIMES_KEPT)
        self.times.setdefault(shape, deque(maxlen=_TIMES_KEPT)).append(seconds)
