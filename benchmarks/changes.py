"""What following changes costs, on Fuseki TDB2 with its log. A time counts only if nothing drifts.

python -m benchmarks.changes [--keep FOLDER] [--millions N]...
"""

import argparse
import os
import random
import shutil
import statistics
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

import validator
from benchmarks import servers, university, workloads
from benchmarks.harness import Scorecard, memory
from benchmarks.rules import TYPE, Statement
from benchmarks.speed import MILLION, best, full_pass
from tests.support.command import Running, daemon

CHANGE, CHANGES = 100, 30
RATE, STREAM_SECONDS = 1_000, 30
_HTTP = httpx.Client(timeout=600)


class Editor:
    """Writes to the store: half of each change is new students, and half is edits of old data."""

    def __init__(self, url: str, departments: int) -> None:
        self._url, self._random, self._numbers = url, random.Random(1), count()
        some = self._random.sample(range(departments), 20)
        self._old = [each for n in some for each in university.Department(n).statements]
        self._random.shuffle(self._old)
        self._members = [
            s for s, p, o in self._old if (p, o) == (TYPE, university.ub("UndergraduateStudent"))
        ]
        self._about: dict[str, list[Statement]] = {each: [] for each in self._members}
        for each in self._old:
            self._about.get(each[0], []).append(each)
        self._deleted: list[Statement] = []

    def update(self, size: int) -> str:
        """Deletes some statements, puts the last ones back, and adds students."""
        restored, self._deleted = self._deleted, [self._old.pop() for _ in range(size // 4)]
        added = [*restored, *islice(self._students(), size - len(restored) - size // 4)]
        return f"DELETE DATA {{ {_text(self._deleted)} }}; INSERT DATA {{ {_text(added)} }}"

    def send(self, update: str) -> None:
        _HTTP.post(self._url, data={"update": update}).raise_for_status()

    def _students(self) -> Iterator[Statement]:
        while True:
            model = self._random.choice(self._members)
            name, own = f"{model[:-1]}-{next(self._numbers)}>", self._about[model]
            whole = [*own, *university.inferred_types(own, university.PARENTS)]
            yield from ((name, link, value) for _, link, value in whole)


def _text(statements: list[Statement]) -> str:
    return "".join(f"{subject} {link} {value} .\n" for subject, link, value in statements)


class Trial:
    def __init__(
        self, card: Scorecard, workload: workloads.Workload, url: str, folder: Path
    ) -> None:
        self._card, self._workload, self._url, self._folder = card, workload, url, folder
        self._editor = Editor(url, workload.size // 10_000)
        self._pass = best(partial(full_pass, url, workload), workload.expected, runs=12, least=3)

    @contextmanager
    def _daemon(self, *flags: object) -> Iterator[Running]:
        own = ["-c", self._workload.owl, "--endpoint", self._url, "--interval", "1h", *flags]
        with daemon(self._folder, *own, "--state", self._folder / "state") as icv:
            yield icv
            icv.run()
            assert icv.metric("icv_drift_total") == 0, icv.log.read_text()

    def posted(self, most: float) -> None:
        times, new = [], 0
        with self._daemon() as icv:
            for _ in range(CHANGES):
                self._editor.send(update := self._editor.update(CHANGE))
                started = time.perf_counter()
                verdict = icv.http.post(
                    "/api/v1/targets/default/changes",
                    content=update,
                    headers={"Content-Type": "application/sparql-update"},
                ).json()
                times.append(time.perf_counter() - started)
                assert not any(" violates " in each["message"] for each in verdict["violators"])
                new += verdict["new"]
            assert icv.metric("icv_feed_full_runs_total") == 0
        median = statistics.median(times)
        found = f"median {median * 1000:.0f} ms, {median / self._pass:.1%} of a pass of {self._pass:.2f} s"
        found += (
            f"; the slowest {max(times) * 1000:.0f} ms; {new / CHANGES:.0f} new violations each"
        )
        self._card.note("a change of 100 statements", found, met=median <= most * self._pass)

    def previewed(self) -> None:
        path = self._folder / "change.ru"
        path.write_text(self._editor.update(CHANGE))

        def judged() -> bool:
            report = validator.check(self._workload.owl, endpoint=self._url, change=path)
            return report.status != "error"

        print(f"     a preview of 100 statements: {best(judged, expected=True):.2f} s", flush=True)

    def by_the_log(self, log: Path) -> None:
        with self._daemon("--changes", log) as icv:
            delays = [self._delay(icv, number) for number in range(20)]
            found = f"median {statistics.median(delays):.2f} s, the slowest {max(delays):.2f} s"
            self._card.note("from a write to /metrics", found, met=max(delays) < 1)
            self._stream(icv)

    def _delay(self, icv: Running, number: int) -> float:
        before = icv.metric("icv_new_violations_total", constraint="advised")
        self._editor.send(
            f"INSERT DATA {{ <urn:late:{number}> a {university.ub('GraduateStudent')} }}"
        )
        started = time.perf_counter()
        while icv.metric("icv_new_violations_total", constraint="advised") == before:
            time.sleep(0.01)
        delay = time.perf_counter() - started
        time.sleep(0.4)
        return delay

    def _stream(self, icv: Running) -> None:
        started, lags = time.perf_counter(), []
        for sent in range(0, RATE * STREAM_SECONDS, 2 * CHANGE):
            time.sleep(max(started + sent / RATE - time.perf_counter(), 0))
            self._editor.send(self._editor.update(2 * CHANGE))
            lags += [icv.metric("icv_feed_lag_seconds")] if sent % RATE == 0 else []
        rate = RATE * STREAM_SECONDS / (time.perf_counter() - started)
        early, late = max(lags[: len(lags) // 2]), max(lags[len(lags) // 2 :])
        full_runs, peak = icv.metric("icv_feed_full_runs_total"), memory(icv.process.pid, "VmHWM")
        found = f"at most {early:.1f} s of lag in the first half, and {late:.1f} s in the second"
        found += f"; {full_runs:.0f} full runs; {peak:.0f} MB"
        is_kept_up = rate > 0.95 * RATE and late < early + 1
        self._card.note(f"a stream of {rate:,.0f} statements a second", found, met=is_kept_up)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, help="a folder in which loaded stores are kept")
    parser.add_argument("--millions", type=int, action="append", help="1 and 10 by default")
    arguments, card = parser.parse_args(), Scorecard()
    for millions in arguments.millions or (1, 10):
        with TemporaryDirectory() as name:
            scratch, kept = Path(name), (arguments.keep or Path(name)).resolve()
            workload = workloads.dozen(
                kept / ("dozen" if millions == 1 else f"dozen{millions}"), millions * MILLION
            )
            print(f"{workload.size:,} statements", flush=True)
            # The writes go to a copy, so that the kept store stays as it was loaded.
            servers.tdb2(workload.whole)
            shutil.copytree(workload.whole.with_suffix(".tdb"), scratch / "data.tdb")
            os.sync()
            log = scratch / "log.rdfp"
            dataset = servers.logged(servers.tdb2(scratch / "data.nt", 5 * MILLION), log)
            with servers.fuseki(scratch, dataset) as url:
                trial = Trial(card, workload, url, scratch)
                trial.posted(0.15 if millions < 10 else 0.02)
                trial.by_the_log(log)
                trial.previewed()
    return int(card.misses > 0)


if __name__ == "__main__":
    sys.exit(main())
