"""When to count a population again, after a change. A feed can't say by how much it has moved."""

import time
from collections.abc import Hashable, Iterable, Mapping

from validator.changes.watch import Watch
from validator.checking.shrinking import Shrinking
from validator.monitor.ledger.records import Tally

# A count that is quicker than this is made with each change.
_SECONDS_AT_ONCE = 0.05
# A slower one rests for this many times as long as it took.
_REST = 9
# Until a count has been timed.
_COUNTED_IN_A_SECOND = 5_000_000


class Recounts:
    """Counts at once if that is quick, or if data may have been lost. Otherwise it counts soon after."""

    def __init__(self, shrinking: Shrinking) -> None:
        self._shrinking = shrinking
        # For each constraint's id, by how many its population may have moved. None for any number.
        self._moved: dict[str, int | None] = {}
        self._seconds: dict[Hashable, float] = {}
        self._rested_at = 0.0
        self.due_at: float | None = None

    def note(self, moved: Mapping[str, int | None]) -> None:
        for name, more in moved.items():
            before = self._moved.get(name, 0)
            self._moved[name] = None if before is None or more is None else before + more

    def forget(self, counted: Iterable[str]) -> None:
        for name in counted:
            self._moved.pop(name, None)
        self.due_at = self.due_at if self._moved else None

    def count(self, watch: Watch, tallies: Mapping[str, Tally]) -> dict[str, int]:
        """Counts those that can't wait."""
        self.forget(self._moved.keys() - tallies.keys())
        sizes = {watch.population_key(name): tallies[name].population for name in self._moved}
        cost = sum(
            self._seconds.get(key, size / _COUNTED_IN_A_SECOND) for key, size in sizes.items()
        )
        started = time.monotonic()
        is_due = self.due_at is not None and started >= self.due_at
        if not (is_due or cost <= _SECONDS_AT_ONCE or any(self._may_be_lost(tallies))):
            self.due_at = self.due_at or max(started, self._rested_at)
            return {}
        names = [*self._moved]
        self.forget(names)
        counted = watch.populations(names)
        seconds, total = time.monotonic() - started, sum(sizes.values()) + len(sizes)
        self._seconds |= {key: seconds * (size + 1) / total for key, size in sizes.items()}
        self._rested_at = started + (1 + _REST) * seconds if sizes else self._rested_at
        return counted

    def _may_be_lost(self, tallies: Mapping[str, Tally]) -> Iterable[bool]:
        for name, moved in self._moved.items():
            tally = tallies[name]
            yield moved is None or self._shrinking.has_shrunk(
                tally.population - moved, tally.expected
            )
