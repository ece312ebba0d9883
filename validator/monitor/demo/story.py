"""What happens to the shop, in order. It uses the daemon's routes, as a load job or an operator would."""

import time
from collections import Counter
from collections.abc import Iterator
from itertools import cycle
from typing import Any, NamedTuple

import httpx

from validator.monitor.demo.shop import FAULTS, Fault, Shop

TARGET = "bicycle-shop"
_API = f"/api/v1/targets/{TARGET}"


class Scene(NamedTuple):
    """One thing that has just been done, and what the daemon made of it."""

    title: str
    words: str
    outcome: str
    # For how many intervals it stays on show.
    turns: int


class Story:
    def __init__(self, shop: Shop, http: httpx.Client) -> None:
        self._shop, self._http = shop, http
        self._last_event = 0

    def scenes(self) -> Iterator[Scene]:
        """Acts each scene as it is asked for, without end."""
        yield self._checked("Start", "The first run finds old faults. They are the baseline.", 1)
        faults = cycle(FAULTS)
        while True:
            yield from self._round(next(faults), next(faults))

    def _round(self, mended: Fault, tolerated: Fault) -> Iterator[Scene]:
        shop = self._shop
        for fault in (mended, tolerated):
            shop.make(fault)
            yield self._checked("Fault", fault.words, 2)

        self._acknowledge(tolerated)
        yield self._checked("Known", f"An operator acknowledges {tolerated.subject[1:]}.", 1)

        shop.mend(mended)
        yield self._checked("Fix", f"Someone mends {mended.subject[1:]}.", 2)

        hold = self._post("/-/hold", target=TARGET, **{"for": "1h"})["hold"]
        shop.drop_everything()
        yield self._scene("Reload", "The nightly job holds the checks, and drops all the data.", 2)

        shop.restore()
        verdict = "passes" if self._post("/-/release", hold=hold)["passed"] else "fails"
        yield self._scene("Reload", f"It loads it again, and releases. The load {verdict}.", 1)

        shop.lose_products()
        yield self._checked("Loss", "Most products vanish. Violations fall, but it is red.", 4)

        shop.restore()
        yield self._checked("Restore", "A backup brings them back. Old faults are not new.", 2)

        shop.mend(tolerated)
        yield self._checked("Fix", f"Someone mends {tolerated.subject[1:]} at last.", 2)

    def _acknowledge(self, fault: Fault) -> None:
        focus = f"http://example.org/shop/{fault.subject[1:]}"
        # It is not on record if someone else holds the checks.
        found = self._http.get(f"{_API}/individual", params={"focus": focus}).json()
        for each in found.get("constraints", []):
            if each["violates"]:
                route = f"{_API}/constraints/{each['id']}/acknowledge"
                self._post(route, focus=focus, reason="Known. Sales will fix it tomorrow.")

    def _checked(self, title: str, words: str, turns: int) -> Scene:
        """Waits until the daemon has followed the log to its end."""
        while (target := self._get(_API))["feed"]["lag_seconds"] or not target["last_run"]:
            if target["held_until"]:
                break
            time.sleep(0.05)
        return self._scene(title, words, turns)

    def _scene(self, title: str, words: str, turns: int) -> Scene:
        events = self._get(f"{_API}/events", after=self._last_event)["events"]
        self._last_event = events[-1]["id"] if events else self._last_event
        counts = sorted(Counter(each["type"] for each in events).items())
        outcome = ", ".join(f"{count} {kind}" for kind, count in counts)
        return Scene(title, words, outcome or "no events", turns)

    def _get(self, route: str, **parameters: str | int) -> Any:
        return self._http.get(route, params=parameters).raise_for_status().json()

    def _post(self, route: str, **parameters: str) -> Any:
        # A run that meets someone else's hold answers 503, and the story goes on.
        return self._http.post(route, params=parameters).json()
