"""The daemon's memory and scrape time, against a real Fuseki.

python -m benchmarks.footprint [cycles] [constraints] [violators] [storm]
"""

import json
import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.harness import Scorecard, memory
from tests.support import stores
from tests.support.command import Running, daemon
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER, on
from tests.support.processes import free_port
from tests.support.receivers import mailbox

CYCLES = 10_000
CONSTRAINTS = 1_000
VIOLATORS = 1_000_000


class Tally:
    """A webhook that only counts, since it may be sent a million events."""

    def __init__(self) -> None:
        self.events = 0

    def __call__(self, exchange: Any) -> None:
        exchange.server.seen.clear()
        self.events += len(json.loads(exchange.body)["events"])
        exchange.reply()


@contextmanager
def notifying(folder: Path, store: stores.Endpoint, constraints: str) -> Iterator[Running]:
    """Runs the daemon with a webhook and a mail receiver, which must hear of each new violator."""
    tally = Tally()
    with front(tally) as hook, mailbox() as box:
        receivers = ["--notify", hook.url, "--notify", box.url()]
        with daemon(folder, *flags(folder, store, constraints), *receivers) as icv:
            yield icv
            sent = [delivered(icv, name) for name in ("webhook", "mail")]
    assert sent[0] == sent[1] == tally.events > 0, (sent, tally.events)


def delivered(icv: Running, receiver: str) -> float:
    icv.wait_for("icv_notifications_pending", 0, 900, receiver=receiver)
    return float(icv.metric("icv_notifications_sent_total", receiver=receiver))


def flags(folder: Path, store: stores.Endpoint, constraints: str) -> list[object]:
    path = folder / "constraints.ttl"
    path.write_text(stores.PREFIXES + constraints)
    return [
        "-c",
        path,
        *store.arguments,
        "--state",
        folder / "state",
        "--interval",
        "1d",
        "--deadline",
        "10m",
    ]


def cycles(folder: Path, store: stores.Endpoint, card: Scorecard) -> None:
    """Measures the daemon's memory over many cycles. Every tenth brings a new violation."""
    store.load(":p0 a :Product .")
    readings = []
    with notifying(folder, store, HAS_PRODUCER) as icv:
        for cycle in range(1, CYCLES + 1):
            if cycle % 10 == 0:
                store.load(f":p{cycle} a :Product .")
                icv.metrics()
            icv.run()
            if cycle % (CYCLES // 10) == 0:
                readings.append(memory(icv.process.pid))
        assert icv.metric("icv_new_violations_total") == CYCLES // 10
    found = " ".join(f"{reading:.1f}" for reading in readings)
    card.note(
        f"MB after each tenth of {CYCLES:,} cycles", found, met=readings[-1] < readings[0] * 1.05
    )


def constraints(folder: Path, store: stores.Endpoint, card: Scorecard) -> None:
    """Measures peak memory and scrape time with many constraints. Each gains a second violator."""
    numbers = range(CONSTRAINTS)
    rules = "".join(
        f":C{n} rdfs:subClassOf {on(f':p{n}', 'someValuesFrom :V')} .\n" for n in numbers
    )
    good = "".join(f":good{n}-{m} a :C{n}; :p{n} :v .\n" for n in numbers for m in range(9))
    store.load(good + "".join(f":bad{n} a :C{n} .\n" for n in numbers) + ":v a :V .")
    with notifying(folder, store, rules) as icv:
        times = []
        store.update(f"INSERT DATA {{ {''.join(f':worse{n} a :C{n} .' for n in numbers)} }}")
        for _ in range(5):
            icv.run()
            icv.http.get("/").raise_for_status()
            for _ in range(20):
                started = time.perf_counter()
                icv.http.get("/metrics").raise_for_status()
                times.append(1000 * (time.perf_counter() - started))
        assert sum(s.value for s in icv.metrics() if s.name == "icv_violations") == 2 * CONSTRAINTS
        peak = memory(icv.process.pid, "VmHWM")
    card.note(f"peak MB with {CONSTRAINTS:,} constraints", f"{peak:.0f}", met=peak < 150)
    card.note(
        "ms for a scrape",
        f"median {statistics.median(times):.1f}, worst {max(times):.1f}",
        met=max(times) < 100,
    )


def violators(folder: Path, store: stores.Endpoint, card: Scorecard) -> None:
    name = "<http://example.org/catalogue/products/item-{:07}>".format
    store.load("".join(f"{name(n)} a :Product .\n" for n in range(VIOLATORS)))
    with notifying(folder, store, HAS_PRODUCER) as icv:
        store.update(
            f"DELETE DATA {{ {name(7)} a :Product }}; INSERT DATA {{ :newcomer a :Product }}"
        )
        (run,) = icv.run()["targets"]
        assert (run["constraints"][0]["violations"], run["new"], run["resolved"]) == (
            VIOLATORS,
            1,
            1,
        ), run
        assert icv.metric("icv_violators_tracked") == 1
        address = f"/api/v1/targets/default/constraints/{run['constraints'][0]['id']}/violators.csv"
        assert icv.http.get(address).text.count("\n") == VIOLATORS + 1
        peak, seconds = memory(icv.process.pid, "VmHWM"), run["duration_seconds"]
    size = sum(path.stat().st_size for path in (folder / "state").iterdir()) / 1e6
    found = f"{peak:.0f} (a run takes {seconds:.0f} s, and the ledger {size:.0f} MB of disk)"
    card.note(f"peak MB with {VIOLATORS:,} violators", found, met=peak < 400)


def storm(folder: Path, card: Scorecard) -> None:
    """Measures peak memory when all the violators are new in one run, then go, and then return."""
    name = "<http://example.org/catalogue/products/item-{:07}>".format
    data = "".join(f"{name(n)} a :Product .\n" for n in range(VIOLATORS))
    port = free_port()
    url = f"http://127.0.0.1:{port}/plain"
    store = stores.Endpoint("fuseki", url, url)
    with ExitStack() as held:
        with stores.fuseki(folder, port=port):
            store.load(":m a :Producer .")
            icv = held.enter_context(notifying(folder, store, HAS_PRODUCER))
        icv.http.timeout = 1800
        for what, counter in (("are new", "new"), ("go", "resolved"), ("return", "returned")):
            # A new server each time, since Fuseki takes minutes to delete a million statements.
            with stores.fuseki(folder, port=port, warm=True):
                store.load(":m a :Producer ." if what == "go" else data)
                started = time.monotonic()
                icv.run()
                ran = time.monotonic()
            assert icv.metric(f"icv_{counter}_violations_total") == VIOLATORS
            sent = min(delivered(icv, "webhook"), delivered(icv, "mail"))
            peak = memory(icv.process.pid, "VmHWM")
            found = (
                f"{peak:.0f} (the run takes {ran - started:.0f} s; "
                f"{sent:,.0f} events are delivered {time.monotonic() - ran:.0f} s later)"
            )
            card.note(f"peak MB once {VIOLATORS:,} violators {what}", found, met=peak < 400)


def main(wanted: list[str]) -> int:
    card = Scorecard()
    for part in (constraints, violators, cycles):
        if wanted and part.__name__ not in wanted:
            continue
        with TemporaryDirectory() as folder, stores.fuseki(Path(folder), warm=True) as url:
            part(Path(folder), stores.Endpoint("fuseki", f"{url}/plain", f"{url}/plain"), card)
    if not wanted or "storm" in wanted:
        with TemporaryDirectory() as folder:
            storm(Path(folder), card)
    return int(card.misses > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
