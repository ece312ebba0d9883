"""The geometry of a constraint's trend chart."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from validator.monitor.web.documents import Document

WIDTH, HEIGHT = 1000, 100


@dataclass(frozen=True, slots=True)
class Trend:
    line: str
    area: str
    arrivals: list[tuple[float, int, str]]  # Where new violations came, how many, and when.
    peak: int
    since: str


def trend(history: Sequence[Document], until: str | None) -> Trend | None:
    """Draws the history as a step line. It ends at the last good check, and not at the present."""
    if not history or not until:
        return None
    times = [datetime.fromisoformat(point["time"]).timestamp() for point in history]
    span = max(datetime.fromisoformat(until).timestamp(), times[-1]) - times[0]
    peak = max(point["violations"] for point in history)
    line, arrivals = "", []
    for moment, point in zip(times, history, strict=True):
        x = round((moment - times[0]) / span * (WIDTH - 10), 1) if span else 0
        y = round(HEIGHT - point["violations"] / max(peak, 1) * HEIGHT, 1)
        line += f" H{x} V{y}" if line else f"M0 {y}"
        if point["new"]:
            arrivals.append((x, point["new"], point["time"]))
    line += f" H{WIDTH}"
    return Trend(line, f"{line} V{HEIGHT} H0 Z", arrivals, peak, history[0]["time"])
