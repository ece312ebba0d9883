"""The daemon's memory and scrape time, against a real Fuseki.

python -m benchmarks.footprint [cycles] [constraints] [violators]
"""

import statistics
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Scorecard, memory
from tests.support import stores
from tests.support.command import daemon
from tests.support.owl import HAS_PRODUCER, on

CYCLES = 10_000
CONSTRAINTS = 1_000
VIOLATORS = 1_000_000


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
    with daemon(folder, *flags(folder, store, HAS_PRODUCER)) as icv:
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
    """Measures peak memory and scrape time with many constraints. Each has one violator in ten."""
    numbers = range(CONSTRAINTS)
    rules = "".join(
        f":C{n} rdfs:subClassOf {on(f':p{n}', 'someValuesFrom :V')} .\n" for n in numbers
    )
    good = "".join(f":good{n}-{m} a :C{n}; :p{n} :v .\n" for n in numbers for m in range(9))
    store.load(good + "".join(f":bad{n} a :C{n} .\n" for n in numbers) + ":v a :V .")
    with daemon(folder, *flags(folder, store, rules)) as icv:
        times = []
        for _ in range(5):
            icv.run()
            icv.http.get("/").raise_for_status()
            for _ in range(20):
                started = time.perf_counter()
                icv.http.get("/metrics").raise_for_status()
                times.append(1000 * (time.perf_counter() - started))
        assert sum(s.value for s in icv.metrics() if s.name == "icv_violations") == CONSTRAINTS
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
    with daemon(folder, *flags(folder, store, HAS_PRODUCER)) as icv:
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


def main(wanted: list[str]) -> int:
    card = Scorecard()
    for part in (constraints, violators, cycles):
        if wanted and part.__name__ not in wanted:
            continue
        with TemporaryDirectory() as folder, stores.fuseki(Path(folder), warm=True) as url:
            part(Path(folder), stores.Endpoint("fuseki", f"{url}/plain", f"{url}/plain"), card)
    return int(card.misses > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
