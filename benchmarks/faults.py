"""Does the ledger lose or repeat a new violation when things break?

    python -m benchmarks.faults [KILLS]

A writer keeps adding violators to Fuseki, and fixes one only after the ledger has shown it. So each
must be counted as new exactly once. The full disk is a small tmpfs, which needs root.
"""

import random
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import Scorecard
from tests.support import stores
from tests.support.command import OWL_ICV, Running, daemon
from tests.support.owl import HAS_PRODUCER
from tests.support.processes import eventually, free_port, server

FUSEKI = """PREFIX f: <http://jena.apache.org/fuseki#> PREFIX tdb2: <http://jena.apache.org/2016/tdb#>
[] a f:Service; f:name "data"; f:endpoint [f:operation f:query], [f:operation f:update];
   f:dataset [a tdb2:DatasetTDB2; tdb2:location "tdb"] ."""


class Trial:
    """A Fuseki, the daemon's state and the data's writer, for one trial of breaking things."""

    def __init__(self, folder: Path, card: Scorecard) -> None:
        self.folder, self.card = folder, card
        self.state = folder / "state"
        self.port = free_port()
        url = f"http://127.0.0.1:{self.port}/data"
        self.store = stores.Endpoint("fuseki", url, url)
        (folder / "fuseki.ttl").write_text(FUSEKI)
        (folder / "c.ttl").write_text(stores.PREFIXES + HAS_PRODUCER)
        self.flags = ["-c", folder / "c.ttl", "--endpoint", url, "--state", self.state]
        self.flags += ["--interval", "20ms", "--deadline", "2s"]
        self.added = self.fixed = 0

    def fuseki(self, held: ExitStack) -> "subprocess.Popen[bytes]":
        java = ["java", "-cp", stores.fuseki_jar(), stores.FUSEKI_MAIN, "--quiet", "--localhost"]
        command = [*java, f"--port={self.port}", "--conf=fuseki.ttl"]
        process: subprocess.Popen[bytes] = held.enter_context(
            server(command, self.folder / "fuseki.log", self.store.url, cwd=self.folder)
        )
        return process

    def edit(self, seen: int = 0) -> None:
        """Adds three violators, and fixes up to two of the first `seen`."""
        fixed = max(self.fixed, min(self.fixed + 2, seen))
        new = "".join(f":p{n} a :Product ." for n in range(self.added, self.added + 3))
        mended = "".join(f":p{n} :hasProducer :m ." for n in range(self.fixed, fixed))
        self.store.update(f"INSERT DATA {{ {new} {mended} }}")
        self.added, self.fixed = self.added + 3, fixed

    def ledger(self, query: str) -> tuple[int, ...]:
        with closing(sqlite3.connect(f"file:{self.state}/ledger.sqlite?mode=ro", uri=True)) as db:
            return tuple(db.execute(query).fetchone())

    def verify(self, icv: Running, what: str) -> None:
        eventually(lambda: icv.run()["status"] != "error", "a good run")
        counted = tuple(icv.metric(f"icv_{name}_violations_total") for name in ("new", "resolved"))
        rows = self.ledger("SELECT count(*), count(DISTINCT name), count(resolved) FROM violators")
        met = counted == (self.added, self.fixed) and rows == (self.added, self.added, self.fixed)
        found = f"{self.added} added and {self.fixed} fixed so far; counted {counted}"
        self.card.note(what, found, met=met)

    def kills(self, count: int) -> None:
        rng, done, seen = random.Random(1), threading.Event(), [0]

        def keep_editing() -> None:
            while not done.wait(0.15):
                self.edit(seen[0])

        writer = threading.Thread(target=keep_editing)
        writer.start()
        try:
            for kill in range(count):
                with ExitStack() as held:
                    # One in ten dies while starting, and the others while checking or writing.
                    if kill % 10:
                        held.enter_context(daemon(self.folder, *self.flags, ready=False))
                    else:
                        command = [*OWL_ICV, "serve", *self.flags, "--listen", "127.0.0.1:0"]
                        held.enter_context(server(command, self.folder / "early.log", None))
                    time.sleep(rng.uniform(0, 1))
                (total,) = self.ledger("SELECT new_total FROM constraints")
                assert total >= seen[0], "a counter went back"
                seen[0] = total
        finally:
            done.set()
            writer.join()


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


def main(kills: int) -> int:
    card = Scorecard()
    with TemporaryDirectory() as name, ExitStack() as held:
        trial = Trial(Path(name), card)
        held.enter_context(small_disk(trial.state))
        fuseki = trial.fuseki(held)
        trial.store.update("INSERT DATA { :m a :Producer }")
        with daemon(trial.folder, *trial.flags) as icv:
            trial.verify(icv, "the baseline")
        trial.kills(kills)
        with daemon(trial.folder, *trial.flags) as icv:
            trial.verify(icv, f"{kills} kills")

            trial.edit(trial.added)
            fuseki.kill()
            fails(icv)
            fuseki = trial.fuseki(held)
            trial.verify(icv, "a store that restarts")

            trial.edit(trial.added)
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
                trial.edit()
                if icv.run()["status"] == "error":
                    break
            trial.edit()
            fails(icv)
            filler.unlink()
            trial.verify(icv, "a full disk")
    return int(card.misses > 0)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 200))
