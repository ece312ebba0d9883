"""A webhook that fails in every way, and remembers what it took."""

import json
import random
import time
from collections import Counter
from typing import Any

Event = dict[str, Any]
_MOODS = ("well", "well", "well", "well", "error", "redirect", "hang up", "slow", "small")


class FailingReceiver:
    def __init__(self) -> None:
        self.is_failing = True
        self.batches: list[list[Event]] = []
        self.refusals = Counter[str]()
        self._random = random.Random(2)
        self._mood, self._until = "well", 0.0

    def __call__(self, exchange: Any) -> None:
        if time.monotonic() > self._until:
            self._mood = self._random.choice(_MOODS)
            self._until = time.monotonic() + self._random.uniform(0, 4)
        mood = self._mood if self.is_failing else "well"
        try:
            events = json.loads(exchange.body)["events"]
        except ValueError:
            # The daemon was killed as it wrote.
            return
        if mood in ("well", "slow") or (mood == "small" and len(events) <= 2):
            self.batches.append(events)
            # So that the daemon is often killed before it hears that these were taken.
            time.sleep(0.3 if mood == "slow" else 0)
            exchange.reply()
            return
        self.refusals[mood] += 1
        if status := {"error": 503, "redirect": 302, "small": 413}.get(mood):
            exchange.reply(status=status, headers={"Location": exchange.server.url})

    def first_deliveries(self) -> list[Event]:
        """Lists the events in the order in which they first came, without their links."""
        first: dict[int, Event] = {}
        for event in (each for batch in self.batches for each in batch):
            first.setdefault(event["id"], {k: v for k, v in event.items() if k != "link"})
        return [*first.values()]
