"""The minimal-model semantics, with a disjunction over many individuals.

python -m benchmarks.minimal_models
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import MEGABYTE, Scorecard
from tests.support.command import OWL_ICV

_PREFIX = "Prefix: : <urn:x:>\n"
_ONTOLOGY = "Class: Vessel SubClassOf: Tanker or Ferry Class: Tanker DisjointWith: Ferry"
_CONSTRAINTS = (
    "Class: Tanker SubClassOf: Insured, homePort some Port Class: Ferry SubClassOf: Insured"
)


def write_fleet(path: Path, vessels: int, ports: int) -> list[int]:
    """Writes ten statements for each vessel. Gives the expected violation counts, fewest first."""
    with path.open("w") as file:
        print("PREFIX : <urn:x:>", *(f":port{n} a :Port ." for n in range(ports)), file=file)
        for n in range(vessels):
            kind = "Insured" if n % 100 else "Uninsured"
            port = f":port{n % ports}" if n % 250 else ":nowhere"
            others = "; ".join(f":note{each} '{n}'" for each in range(7))
            print(f":v{n} a :Vessel, :{kind}; :homePort {port}; {others} .", file=file)
    return [vessels // 250, vessels // 100, vessels // 100]


def measure(folder: Path, vessels: int, ports: int) -> tuple[float, float]:
    """Gives the seconds of the whole command, and the peak megabytes of it or of the solver."""
    expected = write_fleet(folder / "fleet.ttl", vessels, ports)
    (folder / "ontology.omn").write_text(_PREFIX + _ONTOLOGY)
    (folder / "constraints.omn").write_text(_PREFIX + _CONSTRAINTS)
    flags = "--semantics minimal-model --ontology ontology.omn -c constraints.omn --data fleet.ttl"
    command = [*OWL_ICV, "check", *flags.split(), "--format", "json", "--deadline", "10m"]
    started = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
        assert process.stdout
        results = json.load(process.stdout)["constraints"]
        _, _, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    assert sorted(each["violations"] for each in results) == expected, results
    assert all("if " in sample["message"] for each in results for sample in each["samples"])
    return seconds, usage.ru_maxrss * 1024 / MEGABYTE


def main() -> int:
    card = Scorecard()
    with TemporaryDirectory() as name:
        for shape, each_port in (("20 vessels to a port", 20), ("all at one port", None)):
            (small, memory), (large, most) = (
                measure(Path(name), count, count // (each_port or count))
                for count in (10_000, 100_000)
            )
            card.note(
                f"100,000 statements, {shape}",
                f"{small:.1f} s, {memory:.0f} MB",
                met=small < 30 and memory < 2000,
            )
            card.note(
                "  ten times that",
                f"{large:.1f} s, {most:.0f} MB: {large / small:.1f} times",
                met=large <= 15 * small,
            )
    return int(card.misses > 0)


if __name__ == "__main__":
    sys.exit(main())
