"""Is an event lost, repeated or left undelivered when things break?

    python -m benchmarks.faults [--feed] [KILLS]

While the daemon is killed again and again, an operator edits, reloads, loses, holds and acknowledges,
and a webhook keeps failing. The events must be exactly those of a model, and the webhook must get
its share in order. The full disk is a small tmpfs, which needs root.

With --feed, the daemon follows Fuseki's log, and nobody asks it to run.
"""

import multiprocessing
import os
import random
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from benchmarks.fault_operator import Operator
from benchmarks.fault_receiver import FailingReceiver
from benchmarks.harness import Scorecard
from tests.support import stores
from tests.support.command import Running, daemon
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER
from tests.support.processes import free_port, server
from validator.cli.main import main as owl_icv

FUSEKI = """PREFIX f: <http://jena.apache.org/fuseki#> PREFIX tdb2: <http://jena.apache.org/2016/tdb#>
PREFIX patch: <http://jena.apache.org/rdf-patch#> PREFIX ja: <http://jena.hpl.hp.com/2005/11/Assembler#>
[] a f:Service; f:name "data"; f:endpoint [f:operation f:query], [f:operation f:update];
   f:dataset [a patch:LoggedDataset; patch:log "log.rdfp";
              ja:dataset [a tdb2:DatasetTDB2; tdb2:location "tdb"]] ."""

# Each daemon is forked with its modules loaded, so that no kill is spent on Python's imports.
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    ["benchmarks.fault_operator", "validator.cli.main", "validator.cli.serve"]
)


class Trial:
    """A Fuseki, the daemon's state, an operator and a receiver, for one trial of breaking things."""

    def __init__(self, folder: Path, card: Scorecard, held: ExitStack, *, feed: bool) -> None:
        self.folder, self.card = folder, card
        self.state = folder / "state"
        self.port = free_port()
        url = f"http://127.0.0.1:{self.port}/data"
        self.store = stores.Endpoint("fuseki", url, url)
        (folder / "fuseki.ttl").write_text(FUSEKI)
        (folder / "c.ttl").write_text(stores.PREFIXES + HAS_PRODUCER)
        self.flags = ["-c", folder / "c.ttl", "--endpoint", url, "--state", self.state]
        self.flags += ["--deadline", "2s", "--interval", "1h" if feed else "20ms"]
        self.flags += ["--changes", folder / "log.rdfp"] if feed else []
        self.receiver = FailingReceiver()
        self.flags += ["--notify", held.enter_context(front(self.receiver)).url]
        self.listen = f"127.0.0.1:{free_port()}"
        self.http = held.enter_context(httpx.Client(base_url=f"http://{self.listen}", timeout=120))
        self.operator = Operator(self.store, self.http, self.state, feed=feed)

    def fuseki(self, held: ExitStack) -> "subprocess.Popen[bytes]":
        java = ["java", "-cp", stores.fuseki_jar(), stores.FUSEKI_MAIN, "--quiet", "--localhost"]
        command = [*java, f"--port={self.port}", "--conf=fuseki.ttl"]
        process: subprocess.Popen[bytes] = held.enter_context(
            server(command, self.folder / "fuseki.log", self.store.url, cwd=self.folder)
        )
        return process

    def daemon(self) -> AbstractContextManager[Running]:
        running: AbstractContextManager[Running] = daemon(
            self.folder, *self.flags, listen=self.listen
        )
        return running

    def verify(self, icv: Running, what: str) -> None:
        operator, model = self.operator, self.operator.model
        operator.settle(what)
        names = ("new", "resolved", "returned")
        counted = [icv.metric(f"icv_{name}_violations_total") for name in names]
        mistakes, operator.mistakes = operator.mistakes, []
        if counted != [model.totals[name] for name in names]:
            mistakes.append(f"the counters are {counted}, and the model has {model.totals}")
        if drift := icv.metric("icv_drift_total"):
            mistakes.append(f"the feed missed {drift:.0f} changes")
        if operator.events_after(0) != operator.seen:
            mistakes.append("an event has changed or gone since it was first read")
        found = "; ".join(mistakes[:5]) or f"{len(operator.seen):,} events, each as in the model"
        self.card.note(f"recorded after {what}", found, met=not mistakes)

        self.receiver.is_failing = False
        icv.wait_for("icv_notifications_pending", 0, 120)
        due = [each for each in operator.seen if each["type"] in ("new", "shrunk", "recovered")]
        first = self.receiver.first_deliveries()
        repeats = sum(map(len, self.receiver.batches)) - len(first)
        found = f"{len(first):,} of {len(due):,}, in order, with {repeats:,} repeats"
        self.card.note(f"delivered after {what}", found, met=first == due)
        self.receiver.is_failing = True

    def kills(self, count: int) -> None:
        rng, done = random.Random(1), threading.Event()

        def keep_operating() -> None:
            while not done.is_set():
                self.operator.step()

        with ThreadPoolExecutor() as pool:
            operating = pool.submit(keep_operating)
            try:
                for kill in range(1, count + 1):
                    self._live_briefly(rng.uniform(0, 0.7), dies_starting=kill % 4 == 0)
                    if operating.done():
                        break
                    if kill % 100 == 0:
                        events, mistakes = len(self.operator.seen), self.operator.mistakes
                        found = "; ".join(mistakes[:3]) or "no mistake"
                        print(f"     {kill} kills: {events:,} events, {found}", flush=True)
            finally:
                done.set()
            # The step under way needs a daemon to end.
            with self.daemon():
                operating.result()
        for heading, counts in (
            ("steps", self.operator.steps),
            ("events", Counter(each["type"] for each in self.operator.seen)),
            ("refusals", self.receiver.refusals),
        ):
            print(f"     {heading}: {', '.join(f'{n:,} {name}' for name, n in counts.items())}")

    def _live_briefly(self, seconds: float, *, dies_starting: bool) -> None:
        log = self.folder / "killed.log"
        arguments = ["serve", *map(str, self.flags), "--listen", self.listen]
        process = _FORKS.Process(target=_serve, args=(arguments, log))
        process.start()
        try:
            while not (dies_starting or self._is_ready()) and process.is_alive():
                time.sleep(0.02)
            time.sleep(seconds)
        finally:
            process.kill()
            process.join()
        output = log.read_text() if log.exists() else ""
        assert process.exitcode == -signal.SIGKILL, output
        assert "Traceback" not in output, output

    def _is_ready(self) -> bool:
        with suppress(httpx.TransportError):
            return self.http.get("/-/ready").is_success
        return False


def _serve(arguments: list[str], log: Path) -> None:
    os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC), sys.stderr.fileno())
    sys.argv[1:] = arguments
    owl_icv()


def fails(icv: Running) -> None:
    assert icv.run()["status"] == "error"
    assert icv.metric("icv_check_success") == 0


@contextmanager
def small_disk(folder: Path) -> Iterator[None]:
    folder.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", folder], check=True)
    try:
        yield
    finally:
        subprocess.run(["umount", folder], check=True)


def main(kills: int, *, feed: bool) -> int:
    card = Scorecard()
    with TemporaryDirectory() as name, ExitStack() as held:
        trial = Trial(Path(name), card, held, feed=feed)
        held.enter_context(small_disk(trial.state))
        fuseki = trial.fuseki(held)
        trial.operator.begin()
        with trial.daemon() as icv:
            trial.verify(icv, "the baseline")
        trial.kills(kills)
        with trial.daemon() as icv:
            trial.verify(icv, f"{kills:,} kills")

            trial.operator.edit()
            fuseki.kill()
            fails(icv)
            fuseki = trial.fuseki(held)
            trial.verify(icv, "a store that restarts")

            trial.operator.edit()
            fuseki.send_signal(signal.SIGSTOP)
            fails(icv)
            fuseki.send_signal(signal.SIGCONT)
            trial.verify(icv, "a store that hangs")

            filler = trial.state / "filler"
            with suppress(OSError), filler.open("wb", buffering=0) as file:
                while True:
                    file.write(bytes(4096))
            # Space that the write-ahead log already holds can last for a while.
            for _ in range(2000):
                trial.operator.edit()
                if icv.run()["status"] == "error":
                    break
                trial.operator.note_run("an edit on a disk that is nearly full")
            fails(icv)
            filler.unlink()
            trial.verify(icv, "a full disk")
    return int(card.misses > 0)


if __name__ == "__main__":
    numbers = [int(each) for each in sys.argv[1:] if each != "--feed"]
    sys.exit(main(numbers[0] if numbers else 200, feed="--feed" in sys.argv))
