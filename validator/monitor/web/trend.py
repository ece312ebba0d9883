"""The geometry of a constraint's trend chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from validator.monitor.web.documents import Document

WIDTH, HEIGHT = 1000, 100


@dataclass(frozen=True, slots=True)
class Series:
    line: str
    area: str
    top: int


@dataclass(frozen=True, slots=True)
class Trend:
    violations: Series
    population: Series
    arrivals: list[tuple[float, int, str]]  # Where new violations came, how many, and when.
    expected_at: float | None  # The height of the population that is expected, while it is shrunk.
    since: str


def trend(history: Sequence[Document], until: str | None, expected: int | None) -> Trend | None:
    """Draws the history as step lines. They end at the last good check, and not at the present."""
    if not history or not until:
        return None
    times = [datetime.fromisoformat(point["time"]).timestamp() for point in history]
    span = max(datetime.fromisoformat(until).timestamp(), times[-1]) - times[0]
    places = [round((each - times[0]) / span * (WIDTH - 30), 1) if span else 0 for each in times]
    arrivals = [
        (x, point["new"], point["time"])
        for x, point in zip(places, history, strict=True)
        if point["new"]
    ]
    violations = _series(places, [point["violations"] for point in history], 0)
    population = _series(places, [point["population"] for point in history], expected or 0)
    expected_at = _height(expected, population.top) if expected else None
    return Trend(violations, population, arrivals, expected_at, history[0]["time"])


def _series(places: Sequence[float], values: Sequence[int], least_top: int) -> Series:
    top = max(*values, least_top)
    steps = (f" H{x} V{_height(each, top)}" for x, each in zip(places, values, strict=True))
    line = f"M0 {_height(values[0], top)}{''.join(steps)} H{WIDTH}"
    return Series(line, f"{line} V{HEIGHT} H0 Z", top)


def _height(value: int, top: int) -> float:
    return round(HEIGHT - value / max(top, 1) * HEIGHT, 1)
