"""When checks run: at an interval, or by a cron line."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import pairwise
from typing import TypeAlias

from apscheduler.triggers.base import BaseTrigger
from apscheduler.triggers.interval import IntervalTrigger
from cronsim import CronSim, CronSimError

from validator.logic.durations import duration_words

_NICKNAMES = {
    "@hourly": "0 * * * *",
    "@daily": "0 0 * * *",
    "@midnight": "0 0 * * *",
    "@weekly": "0 0 * * 0",
    "@monthly": "0 0 1 * *",
    "@yearly": "0 0 1 1 *",
    "@annually": "0 0 1 1 *",
}
_FIRINGS_SAMPLED = 2000


@dataclass(frozen=True, slots=True)
class Interval:
    seconds: float = 30.0

    def trigger(self) -> BaseTrigger:
        return IntervalTrigger(seconds=self.seconds, timezone=UTC)

    def longest_gap(self) -> float:
        return self.seconds

    def __str__(self) -> str:
        return f"every {duration_words(self.seconds)}"


@dataclass(frozen=True, slots=True)
class Cron:
    """A schedule by a cron line, in UTC.

    It has cron's own meaning, where APScheduler's parser counts weekdays from Monday.
    """

    line: str

    @classmethod
    def parse(cls, text: str) -> "Cron":
        cron = cls(_NICKNAMES.get(text.strip().lower(), text.strip()))
        try:
            next(CronSim(cron.line, datetime.now(UTC)))
        except (CronSimError, StopIteration) as error:
            cause = str(error).lower() or "it never fires"
            raise ValueError(
                f"{text!r} is not a cron line such as '*/5 * * * *': {cause}"
            ) from None
        return cron

    def trigger(self) -> BaseTrigger:
        return _CronTrigger(self.line)

    def longest_gap(self) -> float:
        return _longest_gap(self.line)

    def __str__(self) -> str:
        return f"at {self.line} (UTC)"


Schedule: TypeAlias = Interval | Cron


class _CronTrigger(BaseTrigger):  # type: ignore[misc]
    def __init__(self, line: str) -> None:
        self._line = line

    def get_next_fire_time(self, previous: datetime | None, now: datetime) -> datetime | None:
        return next(CronSim(self._line, max(now, previous or now).astimezone(UTC)), None)


@cache
def _longest_gap(line: str) -> float:
    """Finds the longest time between two firings of a cron line, in seconds.

    It jumps a day at a time, so that a line that fires each minute still shows its weekend.
    """
    now = datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)
    first = CronSim(line, now)
    firings = [moment for moment, _ in zip(first, range(_FIRINGS_SAMPLED), strict=False)]
    gaps = [later - earlier for earlier, later in pairwise(firings)]
    for days in range(366):
        midnight = now + timedelta(days=days, seconds=-0.5)
        before = next(CronSim(line, midnight + timedelta(seconds=0.5), reverse=True), midnight)
        gaps.append(next(CronSim(line, midnight), midnight) - before)
    return max(gaps).total_seconds()
