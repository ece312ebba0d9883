"""What a signal does to `guard`, which must live long enough to release its hold."""

import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT")


class Interrupted(BaseException):
    """A signal came during a wait. It is no `Exception`, so that no library takes it for its own."""


class Signals:
    """Notes each signal. Within its two contexts, it also ends a wait or tells the command."""

    def __init__(self) -> None:
        self.received: list[int] = []
        self._process: subprocess.Popen[bytes] | None = None
        self._is_waiting = False
        for number in (getattr(signal, name) for name in _NAMES if hasattr(signal, name)):
            # One that is ignored, as under nohup, stays so for the command too.
            if signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, lambda received, _: self._receive(received))

    @contextmanager
    def ending_the_wait(self) -> Iterator[None]:
        """Raises `Interrupted` when a signal comes, or if one has come."""
        self._is_waiting = True
        try:
            if self.received:
                raise Interrupted
            yield
        finally:
            self._is_waiting = False

    @contextmanager
    def forwarded_to(self, process: subprocess.Popen[bytes]) -> Iterator[None]:
        self._process = process
        if self.received:
            process.send_signal(self.received[0])
        try:
            yield
        finally:
            self._process = None

    def _receive(self, number: int) -> None:
        # Ctrl+C reaches the command by itself, and many take a second one for "don't clean up".
        has_it = number == signal.SIGINT and not self.received and _is_in_the_foreground()
        self.received.append(number)
        if self._process and not has_it:
            self._process.send_signal(number)
        if self._is_waiting:
            self._is_waiting = False
            raise Interrupted


def name_of(number: int) -> str:
    return next((each.name for each in signal.Signals if each == number), f"signal {number}")


def _is_in_the_foreground() -> bool:
    if os.name != "posix":
        return True
    try:
        with open(os.ctermid(), "rb", buffering=0) as terminal:  # noqa: PTH123
            return os.tcgetpgrp(terminal.fileno()) == os.getpgrp()
    except OSError:
        return False
