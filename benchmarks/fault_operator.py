"""Someone who edits, reloads and loses data, and compares each step's events with the model's."""

import random
import sqlite3
import time
from collections import Counter
from contextlib import closing, suppress
from itertools import count
from pathlib import Path
from typing import Any

import httpx

from benchmarks.fault_model import Model
from benchmarks.fault_receiver import Event
from tests.support.owl import HAS_PRODUCER_ID
from tests.support.stores import Endpoint
from validator.changes.patch_log import ECHOES

_TARGET = "/api/v1/targets/default"
_NAMESPACE = "http://example.org/"
_PATIENCE, _RECORDING, _USUAL_SIZE = 600, 60, 80


class Operator:
    """Each change is one update, and is seen by a run before the next, so its events are known."""

    def __init__(self, store: Endpoint, http: httpx.Client, state: Path, *, feed: bool) -> None:
        self._feed, self._written_at = feed, 0.0
        self.model = Model()
        self.seen: list[Event] = []
        self.steps = Counter[str]()
        self.mistakes: list[str] = []
        self._store, self._http, self._state = store, http, state
        self._random = random.Random(3)
        self._names = (f"p{n}" for n in count())

    def begin(self) -> None:
        """Loads data with no violator, so that every later one is new."""
        self._write({next(self._names): False for _ in range(_USUAL_SIZE)})

    def step(self) -> None:
        steps = [self.trickle, self.acknowledge, self.reload, self.loss, self.held_load]
        (step,) = self._random.choices(steps, [4, 2, 1, 1, 2])
        step()
        self.steps[step.__name__.replace("_", " ")] += 1

    def trickle(self) -> None:
        self.edit()
        self.settle("an edit")

    def edit(self) -> None:
        self._write(self._edited(self.model.products))

    def acknowledge(self) -> None:
        names, body = set(self.model.open), {}
        if names and self._random.random() < 0.5:
            names = set(self._some(names, 1))
            body = {"focus": _NAMESPACE + min(names)}
        self._ask("POST", f"{_TARGET}/constraints/{HAS_PRODUCER_ID}/acknowledge", json=body)
        self.model.acknowledge(names)
        self._compare("an acknowledgement")

    def reload(self) -> None:
        """Drops the products and loads them in two parts, with no hold."""
        whole = self.model.products
        for part in ({}, self._half(whole), whole):
            self._write(part)
            self.settle("a reload")

    def loss(self) -> None:
        whole = self.model.products
        self._write(self._half(whole))
        self.settle("a loss")
        if len(whole) > _USUAL_SIZE:
            self._ask("POST", "/-/accept?target=default")
            self.model.accept()
            self._compare("an accepted loss")
        else:
            self._write(whole)
            self.settle("a restore")

    def held_load(self) -> None:
        whole = self.model.products
        self._ask("POST", "/-/hold?target=default&for=1h")
        self._store.update("CLEAR DEFAULT")
        for part in (self._half(whole) | {"passing": True}, self._half(whole)):
            self._write(part)
            self._ask("POST", "/-/run", status=503)
        self._write(self._edited(whole) if self._random.random() < 0.5 else whole)
        # A kill can swallow the answer to a hold, and so leave more than one.
        address = f"file:{self._state}/ledger.sqlite?mode=ro"
        with closing(sqlite3.connect(address, uri=True, timeout=60)) as db:
            holds = db.execute("SELECT id FROM holds WHERE ends > ?", (time.time(),)).fetchall()
        for (hold,) in holds[1:]:
            self._ask("POST", f"/-/release?hold={hold}", status=503)
        verdict = self._ask("POST", f"/-/release?hold={holds[0][0]}")
        self.model.run()
        if verdict["passed"] != self.model.passes_a_load():
            self.mistakes.append(f"a held load had the verdict {verdict['passed']}")
        self._compare("a held load")

    def settle(self, what: str) -> None:
        if self._feed:
            self._await_the_feed()
        else:
            self._ask("POST", "/-/run")
        self.note_run(what)

    def _await_the_feed(self) -> None:
        """Waits until the results have the data's counts, and no change is left to check."""
        products = self.model.products
        expected, end = (sum(products.values()), len(products)), time.monotonic() + _PATIENCE
        while time.monotonic() < end:
            target = self._ask("GET", _TARGET)
            (own,) = target["constraints"]
            is_idle = not target["feed"]["lag_seconds"] and own["state"] not in (
                "pending",
                "failing",
            )
            # A commit is logged before it is made, so the daemon looks again a moment later.
            is_settled = time.monotonic() > self._written_at + ECHOES[0] + 0.1
            if is_idle and is_settled and (own["violations"], own["population"]) == expected:
                return
            time.sleep(0.03)
        raise AssertionError(f"the feed did not come to {expected}")

    def note_run(self, what: str) -> None:
        self.model.run()
        self._compare(what)

    def events_after(self, last: int) -> list[Event]:
        page = self._ask("GET", f"{_TARGET}/events?after={last}")
        events: list[Event] = page["events"]
        return events + self.events_after(events[-1]["id"]) if page["more"] else events

    def _compare(self, what: str) -> None:
        due, self.model.due = self.model.due, Counter()
        last = self.seen[-1]["id"] if self.seen else 0
        # A full run shows its counts before it records their events.
        end = time.monotonic() + (_RECORDING if self._feed else 0)
        while len(events := self.events_after(last)) < due.total() and time.monotonic() < end:
            time.sleep(0.03)
        found = Counter((e["type"], (e["focus"] or "").removeprefix(_NAMESPACE)) for e in events)
        if found != due:
            self.mistakes.append(f"{what} lacks {[*due - found]}, and has extra {[*found - due]}")
        self.seen += events

    def _ask(self, method: str, path: str, status: int = 200, **options: Any) -> Any:
        """Asks until a daemon lives long enough to answer."""
        end, last = time.monotonic() + _PATIENCE, "no answer"
        while time.monotonic() < end:
            with suppress(httpx.TransportError, ValueError):
                reply = self._http.request(method, path, **options)
                if reply.status_code == status:
                    return reply.json()
                last = reply.text
            time.sleep(0.03)
        raise AssertionError(f"{path}: {last}")

    def _edited(self, products: dict[str, bool]) -> dict[str, bool]:
        """Adds violators, fixes some, breaks one, deletes one and brings one back."""
        bad = {name for name, violates in products.items() if violates}
        edited = products | {next(self._names): True for _ in range(self._random.randint(1, 3))}
        edited |= dict.fromkeys(self._some(bad, 3), False)
        edited |= dict.fromkeys(self._some(products.keys() - bad, 1), True)
        for name in self._some(bad, 1):
            del edited[name]
        for name in self._some(self.model.gone, 1):
            edited[name] = self._random.random() < 0.7
        return edited

    def _some(self, names: set[str], most: int) -> list[str]:
        return self._random.sample(sorted(names), min(most, len(names)))

    def _half(self, products: dict[str, bool]) -> dict[str, bool]:
        return {name: products[name] for name in self._some(set(products), len(products) // 2)}

    def _write(self, products: dict[str, bool]) -> None:
        statements = "".join(
            f":{name} a :Product{'' if violates else '; :hasProducer :m'} ."
            for name, violates in products.items()
        )
        self._store.update(f"CLEAR DEFAULT; INSERT DATA {{ :m a :Producer . {statements} }}")
        self.model.products, self._written_at = products, time.monotonic()
