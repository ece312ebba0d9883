"""A hard limit on the time that a caller waits, whatever the work is stuck in."""

import threading
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, TypeVar

from validator.errors import StoreUnavailableError, TimeLimitError

_T = TypeVar("_T")
DEFAULT_DEADLINE = 60.0


class Deadline:
    def __init__(self, seconds: float, cancelled: "Future[Any] | None" = None) -> None:
        self.seconds = seconds
        self._cancelled: Future[Any] = cancelled or Future()

    def at_most(self, seconds: float | None) -> "Deadline":
        """Gives a deadline that is no longer than either, and is cancelled along with this one."""
        return self if seconds is None else Deadline(min(seconds, self.seconds), self._cancelled)

    def run(self, work: Callable[[], _T]) -> _T:
        outcome: Future[_T] = Future()

        def attempt() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        if not self._cancelled.done():
            # A daemon thread, since a pool would keep the process alive until the work ended.
            threading.Thread(target=attempt, daemon=True).start()
            wait([outcome, self._cancelled], self.seconds, FIRST_COMPLETED)
        if outcome.done():
            return outcome.result()
        if self._cancelled.done():
            raise StoreUnavailableError("the run was stopped")
        raise self.missed()

    def missed(self) -> TimeLimitError:
        return TimeLimitError(f"no answer within the deadline of {round(self.seconds, 2):g} s")

    def cancel(self) -> None:
        if not self._cancelled.done():
            self._cancelled.set_result(None)
