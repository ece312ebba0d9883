"""How hard a store is pressed: fewer queries at once when it struggles, and rests within a budget."""

import re
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from validator.errors import StoreUnavailableError

# A query has slowed if it takes this many times its best, and long enough for that to be no noise.
_SLOWER, _NOISE = 3, 0.25
_CALM_ANSWERS = 20
_QUERIES_REMEMBERED = 5_000
_MOST_AT_ONCE = 64


def parse_budget(text: str) -> float:
    found = re.fullmatch(r"\s*([0-9]{1,3}(\.[0-9]+)?)\s*%\s*", text)
    if not found or not 1 <= float(found[1]) <= 100:
        raise ValueError(f"{text!r} is not a share from 1% to 100%")
    return float(found[1]) / 100


class Pace:
    """Gives queries their turns. `budget` is the share of the time in which one may be under way."""

    def __init__(self, budget: float = 1) -> None:
        self.width = _MOST_AT_ONCE
        self._budget = budget
        self._changed = threading.Condition()
        self._running = 0
        self._calm = 0
        self._not_before = 0.0
        self._best: dict[int, float] = {}
        self._closed = False

    @contextmanager
    def turn(self, query: str) -> Iterator[None]:
        with self._changed:
            while not self._closed and (
                (rest := self._not_before - time.monotonic()) > 0 or self._running >= self.width
            ):
                self._changed.wait(rest if rest > 0 else None)
            if self._closed:
                raise StoreUnavailableError("the run was stopped")
            self._running += 1
        started = time.monotonic()
        try:
            yield
        finally:
            self._finish(hash(query), time.monotonic() - started)

    def _finish(self, query: int, seconds: float) -> None:
        with self._changed:
            best = self._best.pop(query, seconds)
            # It creeps up, so that a store that has merely grown is not held back for ever.
            self._best[query] = min(seconds, best * 1.2)
            if len(self._best) > _QUERIES_REMEMBERED:
                del self._best[next(iter(self._best))]
            if seconds > max(_SLOWER * best, _NOISE):
                self._narrow()
            elif (calm := self._calm + 1) >= _CALM_ANSWERS:
                self.width, self._calm = min(self.width + 1, _MOST_AT_ONCE), 0
            else:
                self._calm = calm
            self._running -= 1
            self._not_before = max(self._not_before, time.monotonic()) + seconds * (
                1 / self._budget - 1
            )
            self._changed.notify_all()

    def back_off(self, seconds: float) -> None:
        """Pauses queries, and lets fewer run at once. Call it in the turn that was refused."""
        with self._changed:
            self._narrow()
            self._not_before = max(self._not_before, time.monotonic() + seconds)

    def _narrow(self) -> None:
        self.width, self._calm = max(min(self.width, self._running) // 2, 1), 0

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
