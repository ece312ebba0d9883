"""A full pass of owl-icv beside its peers and the floor. A time counts only if the answer is right.

    python -m benchmarks.speed [--keep FOLDER] [PART]...

The parts are the functions in PARTS.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

import validator
from benchmarks import peers, servers, workloads
from benchmarks.harness import Scorecard, memory
from benchmarks.rules import PREFIXES, Rule
from benchmarks.workloads import Workload
from tests.support import other_stores
from tests.support.command import OWL_ICV, daemon
from tests.support.needs import shared
from validator.compiler.constraint import AxiomConstraint
from validator.compiler.planner import plan
from validator.compiler.sparql.queries import listing, query_text
from validator.compiler.sparql.setting import Setting
from validator.targets.description import Description
from validator.targets.inputs import read_inputs

MILLION = 1_000_000


def best(
    run: Callable[[], object], expected: object = None, *, runs: int = 5, least: int = 1
) -> float:
    """Gives the best time of several runs, since Java warms up slowly. Long runs are fewer."""
    times: list[float] = []
    while len(times) < least or (len(times) < runs and sum(times) < 25):
        started = time.perf_counter()
        found = run()
        times.append(time.perf_counter() - started)
        assert found == expected, f"{run} gave wrong counts"
    return min(times)


def full_pass(url: str, workload: Workload) -> peers.Counts:
    report = validator.check(workload.owl, endpoint=url, deadline=300)
    for result in report.constraints:
        assert result.population, result
        assert len(result.samples) == min(result.violations or 0, 10), result
        assert not any("does not satisfy" in sample.message for sample in result.samples), result
    return {result.id: result.violations or 0 for result in report.constraints}


class Bench:
    """The workloads and the scorecard that the parts of the benchmark share."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.card = folder, Scorecard()

    @cached_property
    def dozen(self) -> Workload:
        return workloads.dozen(self.folder / "dozen", MILLION)

    @cached_property
    def brick(self) -> Workload:
        return workloads.brick(self.folder / "brick", MILLION)

    def ours(self, url: str, workload: Workload) -> float:
        return best(partial(full_pass, url, workload), workload.expected, runs=12, least=4)

    def against_floor(
        self, store: str, url: str, workload: Workload, most: float, *, bare: bool = True
    ) -> float:
        ours, floor = self.ours(url, workload), best(partial(peers.one_scan, url, workload))
        found = f"{ours:.2f} s, and the floor {floor:.2f} s: {ours / floor:.1f} times"
        if bare:
            counts = best(partial(peers.bare_counts, url, workload), workload.expected)
            found += f"; bare counts {counts:.2f} s: {counts / floor:.1f} times"
        self.card.note(f"{store}, {workload.name}", found, met=ours <= most * floor)
        return ours

    def against(
        self, peer: str, run: Callable[[], object], workload: Workload, ours: float, least: float
    ) -> None:
        try:
            theirs, over = best(run, workload.expected, runs=3), ""
        except (httpx.TimeoutException, httpx.HTTPStatusError):
            theirs, over = peers.LONGEST - 1, "over "
        found = f"{over}{theirs:.1f} s, and owl-icv {ours:.2f} s: {over}{theirs / ours:.1f} times as fast"
        self.card.note(f"  {peer}, {workload.name}", found, met=theirs >= least * ours)


def tdb2(bench: Bench) -> None:
    for workload, least in ((bench.dozen, 4), (bench.brick, 3)):
        with servers.fuseki(bench.folder, servers.tdb2(workload.whole)) as url:
            ours = bench.against_floor("Fuseki TDB2", url, workload, 3)
            bench.against(
                "its SHACL operation",
                partial(peers.fuseki_shacl, url, workload),
                workload,
                ours,
                least,
            )
            bench.against(
                "the paper's translation",
                partial(peers.literal_translation, url, workload),
                workload,
                ours,
                1,
            )


def shapes(bench: Bench) -> None:
    def as_shacl(url: str, workload: Workload) -> peers.Counts:
        counts = dict.fromkeys(workload.expected, 0)
        for result in validator.check(workload.shacl, endpoint=url).constraints:
            assert len(result.samples) == min(result.violations or 0, 10), result
            assert all(sample.faults for sample in result.samples), result
            counts[result.id.partition(".")[0]] += result.violations or 0
        return counts

    for workload in (bench.dozen, bench.brick):
        with servers.fuseki(bench.folder, servers.tdb2(workload.whole)) as url:
            # In turns, so that Java is as warm for one as for the other.
            turns = [
                [
                    best(partial(run, url, workload), workload.expected, runs=1)
                    for run in (full_pass, as_shacl)
                ]
                for _ in range(7)
            ]
        owl, shacl = map(min, zip(*turns, strict=True))
        found = f"{shacl:.2f} s, and {owl:.2f} s in OWL: {shacl / owl:.2f} times"
        bench.card.note(f"In SHACL, {workload.name}", found, met=shacl <= 1.3 * owl)


def reading(bench: Bench) -> None:
    for name in ("Brick.ttl", "BrickShape.ttl"):
        text, times = shared(f"data/brick/{name}").read_text(), []
        for copies in (1, 10):
            path = bench.folder / f"{copies}-{name}"
            path.write_text(
                "".join(text.replace("schema/1.1/", f"schema/{n}/") for n in range(copies))
            )
            load = partial(read_inputs, Description(path, ignore_imports=True))
            times.append(best(lambda: bool(load()), expected=True, runs=2))  # noqa: B023
        found = f"{times[1]:.1f} s, and {times[0]:.2f} s for one: {times[1] / times[0]:.1f} times"
        bench.card.note(f"reading {name} ten times over", found, met=times[1] <= 15 * times[0])


def inference(bench: Bench) -> None:
    workload = bench.dozen
    for name, dataset in (("RDFS", servers.with_rdfs), ("OWL Micro", servers.with_owl_micro)):
        with servers.fuseki(bench.folder, dataset(workload.told, workload.schema)) as url:
            bench.against_floor(f"Fuseki with {name}", url, workload, 3)


def others(bench: Bench) -> None:
    for workload in (bench.dozen, bench.brick):
        with TemporaryDirectory(dir=bench.folder) as name:
            with other_stores.oxigraph(Path(name), workload.whole) as store:
                bench.against_floor("Oxigraph", store.url, workload, 5)
            with other_stores.virtuoso(Path(name)) as store:
                os.link(workload.whole, f"{name}/data.nt")
                store.add_file(f"{name}/data.nt")
                # The bare groupings are not among the shapes that it is known to answer rightly.
                bench.against_floor(
                    "Virtuoso", store.url, workload, 5, bare=workload is bench.brick
                )


def files(bench: Bench) -> None:
    workload = bench.dozen

    def whole_process() -> peers.Counts:
        flags = ["-c", str(workload.owl), "--data", str(workload.whole), "--format", "json"]
        done = subprocess.run([*OWL_ICV, "check", *flags], capture_output=True)
        return {each["id"]: each["violations"] for each in json.loads(done.stdout)["constraints"]}

    ours = best(whole_process, workload.expected, runs=3)
    bench.against(
        "Jena's SHACL command", partial(peers.jena_command, workload), workload, ours, 1.5
    )
    print(f"     Oxigraph's own loading: {best(partial(peers.load_alone, workload), runs=3):.1f} s")
    bench.against("pySHACL", partial(peers.pyshacl, workload), workload, ours, 10)


def aliases(bench: Bench) -> None:
    times = []
    for data in (bench.dozen.whole, bench.dozen.aliased):
        with servers.fuseki(bench.folder, servers.tdb2(data)) as url:
            times.append(bench.ours(url, bench.dozen))
    found = f"{times[1]:.2f} s, and {times[0]:.2f} s with none: {times[1] / times[0]:.1f} times"
    bench.card.note("1% of individuals with an alias", found, met=times[1] <= 1.5 * times[0])


def scale(bench: Bench) -> None:
    times, floors, peaks = [], [], []
    for workload in (bench.dozen, workloads.dozen(bench.folder / "dozen10", 10 * MILLION)):
        # With the default caches, TDB2 reads most terms from its files again for each query.
        dataset = servers.tdb2(workload.whole, cached_terms=5 * MILLION)
        with servers.fuseki(bench.folder, dataset) as url:
            times.append(bench.ours(url, workload))
            floors.append(
                best(partial(peers.bare_counts, url, workload), workload.expected, least=2)
            )
            with daemon(
                bench.folder, "-c", workload.owl, "--endpoint", url, "--interval", "1h"
            ) as icv:
                peaks.append(memory(icv.process.pid, "VmHWM"))
    found = f"{times[1]:.1f} s, and {times[0]:.2f} s for one: {times[1] / times[0]:.1f} times"
    found += f"; bare counts {floors[1] / floors[0]:.1f} times"
    bench.card.note("ten million triples", found, met=times[1] <= 12 * times[0])
    bench.card.note(
        "  the daemon's peak MB",
        f"{peaks[1]:.0f}, and {peaks[0]:.0f}",
        met=peaks[1] < 1.1 * peaks[0],
    )


def startup(bench: Bench) -> None:
    path, kinds = bench.folder / "thousand.ttl", bench.dozen.rules
    rules = (
        Rule(f"c{n}", f"<urn:C{n}>", f"<urn:p{n}>", (k := kinds[n % 12]).demand, k.argument)
        for n in range(1000)
    )
    path.write_text(PREFIXES + "".join(rule.owl() for rule in rules))

    def compiled() -> int:
        setting, checks = Setting(aliases=False), read_inputs(Description((path,)))[0].constraints
        patterns = (
            plan(each.check.violation, setting, small=False).pattern
            for each in checks
            if isinstance(each, AxiomConstraint)
        )
        return len([query_text(listing(pattern), setting.dialect) for pattern in patterns])

    seconds = best(compiled, 1000)
    bench.card.note("reading and compiling 1,000 constraints", f"{seconds:.2f} s", met=seconds < 2)
    seconds = best(lambda: subprocess.run([*OWL_ICV, "--help"], capture_output=True).returncode, 0)
    bench.card.note("--help", f"{seconds:.2f} s", met=seconds < 0.3)


PARTS = {
    part.__name__: part
    for part in (tdb2, shapes, inference, others, files, aliases, scale, startup, reading)
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument(
        "--keep", type=Path, help="a folder in which loaded stores are kept between runs"
    )
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        bench = Bench((arguments.keep or Path(scratch)).resolve())
        for name in arguments.parts or PARTS:
            PARTS[name](bench)
    return int(bench.card.misses > 0)


if __name__ == "__main__":
    sys.exit(main())
