"""The steps of a guarded load: hold, run the command, release, and tell the verdict."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TextIO, TypeVar

from validator.cli.guard.client import (
    AwayError,
    DaemonClient,
    DaemonError,
    Document,
    UnknownHoldError,
)
from validator.cli.guard.options import Patience
from validator.cli.guard.signals import Interrupted, Signals, name_of
from validator.logic.durations import duration_words
from validator.logic.names import printable

_Answer = TypeVar("_Answer")
_PAUSE_SECONDS = 0.5
# Whoever sent the signal won't wait long before they kill us.
_RETRY_SECONDS_AFTER_A_SIGNAL = 5


def guard_load(
    command: Sequence[str], daemon: DaemonClient, targets: Sequence[str], patience: Patience
) -> int:
    """Gives the exit code: 0 if the load passed, 1 if not, and 2 if it failed or has no verdict."""
    load = _Load(daemon, patience)
    try:
        hold = load.hold(targets)
    except (DaemonError, Interrupted) as error:
        _say(f"no hold, so the command was not run: {str(error) or 'interrupted'}")
        return 2
    try:
        failure = load.run(command)
        if failure:
            _say(failure)
        verdict = load.release(hold)
    except Interrupted:
        load.abandon(hold)
        return 2
    except DaemonError as error:
        _say(f"no verdict: {error}")
        if not isinstance(error, UnknownHoldError):
            _say_how_to_release(daemon, hold)
        return 2
    _print_verdict(verdict, daemon.url, failure)
    if failure or verdict["status"] == "error":
        return 2
    return 0 if verdict["passed"] is True else 1


class _Load:
    def __init__(self, daemon: DaemonClient, patience: Patience) -> None:
        self._daemon, self._patience = daemon, patience
        self._signals = Signals()
        self._lapses_at = 0.0

    def hold(self, targets: Sequence[str]) -> str:
        def attempt() -> str:
            self._await_baseline()
            # Not to be interrupted: a hold whose id is lost can't be released.
            self._lapses_at = time.time() + self._patience.hold
            return self._daemon.hold(targets, self._patience.hold)

        return _retried(attempt, self._patience.retry, self._pause)

    def run(self, command: Sequence[str]) -> str | None:
        """Runs the command to its end, and says how it failed, if it did."""
        if self._signals.received:
            raise Interrupted
        try:
            # The shell's own descriptors, as of <(...), are the command's too.
            process = subprocess.Popen(command, close_fds=False)
        except OSError as error:
            return f"the command could not be started: {command[0]}: {error.strerror}"
        with self._signals.forwarded_to(process):
            while process.poll() is None and time.time() < self._lapses_at:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_PAUSE_SECONDS)
            if time.time() >= self._lapses_at:
                _say(
                    f"the hold lapsed after {duration_words(self._patience.hold)}, before the "
                    "command ended, so half-loaded data may be recorded. Raise --for."
                )
            code = process.wait()
        if code < 0:
            return f"the command was ended by {name_of(-code)}"
        return f"the command exited with {code}" if code else None

    def release(self, hold: str) -> Document:
        with self._signals.ending_the_wait():
            return _retried(
                lambda: self._daemon.release(hold, self._patience.verdict), self._patience.retry
            )

    def abandon(self, hold: str) -> None:
        """Releases the hold after a signal, and waits for no verdict."""
        interrupted = f"interrupted by {name_of(self._signals.received[0])}"
        seconds = min(self._patience.retry, _RETRY_SECONDS_AFTER_A_SIGNAL)
        try:
            _retried(lambda: self._daemon.release_at_once(hold), seconds)
        except DaemonError as error:
            _say(f"{interrupted}, and {error}")
            _say_how_to_release(self._daemon, hold)
        else:
            _say(f"{interrupted}: the hold is released, and there is no verdict")

    def _await_baseline(self) -> None:
        """Lets a first run end. A hold would undo it, and make the load itself the baseline."""
        end = time.monotonic() + self._patience.retry
        with self._signals.ending_the_wait():
            if self._daemon.is_starting():
                _say("waiting for the daemon to be ready")
                while time.monotonic() < end and self._daemon.is_starting():
                    time.sleep(_PAUSE_SECONDS)

    def _pause(self, seconds: float) -> None:
        with self._signals.ending_the_wait():
            time.sleep(seconds)


def _retried(
    attempt: Callable[[], _Answer], seconds: float, pause: Callable[[float], None] = time.sleep
) -> _Answer:
    """Tries again while the daemon is away, for this long after the first failure."""
    end = None
    while True:
        try:
            return attempt()
        except AwayError as error:
            if end is None:
                end = time.monotonic() + seconds
                _say(f"{error}; trying again for {duration_words(seconds)}")
            elif time.monotonic() >= end:
                raise
        pause(_PAUSE_SECONDS)


def _print_verdict(verdict: Document, url: str, failure: str | None) -> None:
    # Imported late, so that the command does not wait for them.
    from validator.cli.printing import print_lines
    from validator.reports.load_verdict import verdict_lines

    try:
        print_lines(verdict_lines(verdict, url, failure))
    except OSError:
        _discard(sys.stdout)


def _say_how_to_release(daemon: DaemonClient, hold: str) -> None:
    _say(f"the hold may last until it lapses. To end it, POST {daemon.url}/-/release?hold={hold}")


def _say(text: str) -> None:
    try:
        print(f"owl-icv: {printable(text)}", file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def _discard(stream: TextIO) -> None:
    """Keeps a closed pipe or terminal from stopping the release, or changing the exit code."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
