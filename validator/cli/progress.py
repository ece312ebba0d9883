"""A line on the terminal that shows what a command is busy with."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn


class Activity:
    """A spinner with the current stage. It writes to standard error, if that is a terminal."""

    def __init__(self, stage: str) -> None:
        errors = Console(stderr=True)
        self._display = Progress(
            SpinnerColumn(),
            TextColumn("{task.description}", markup=False),
            TimeElapsedColumn(),
            console=errors,
            transient=True,
            redirect_stdout=False,
            disable=not errors.is_terminal,
        )
        self._task = self._display.add_task(stage, total=None)
        self._stage = stage

    def __enter__(self) -> "Activity":
        self._display.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._display.stop()

    def show(self, stage: str, done: int = 0, total: int | None = None) -> None:
        text = f"{stage}: {done:,} of {total:,}" if total else stage
        self._display.update(self._task, description=text, refresh=stage != self._stage)
        self._stage = stage

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Clears the line while results are printed."""
        self._display.stop()
        yield
        self._display.start()
