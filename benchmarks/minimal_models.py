"""The minimal-model semantics, with a disjunction over many individuals, and under Pizza.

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
from tests.support.command import OWL_ICV, owl_icv
from tests.support.needs import ROOT

_PREFIX = "Prefix: : <urn:x:>\n"
_ONTOLOGY = "Class: Vessel SubClassOf: Tanker or Ferry Class: Tanker DisjointWith: Ferry"
_CONSTRAINTS = (
    "Class: Tanker SubClassOf: Insured, homePort some Port Class: Ferry SubClassOf: Insured"
)
_PIZZA = ROOT.parent / "shared/data/pizza/pizza.owl"
_MENU = "<http://www.co-ode.org/ontologies/pizza/pizza.owl#>"
_PIZZA_CONSTRAINTS = (
    f"Prefix: : {_MENU} ObjectProperty: hasTopping ObjectProperty: hasBase Class: Pizza "
    "SubClassOf: hasBase some <urn:owl-icv:Named>, hasTopping min 2, VegetarianPizza"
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


def two_pizzas(folder: Path) -> float:
    """Gives the seconds of the whole command. The ontology lets any two toppings be one."""
    (folder / "menu.omn").write_text(_PIZZA_CONSTRAINTS)
    (folder / "menu.ttl").write_text(f"PREFIX : {_MENU} :a a :Margherita . :b a :American .")
    flags = "--semantics minimal-model -c menu.omn --data menu.ttl --format json"
    started = time.perf_counter()
    done = owl_icv("check", *flags.split(), "--ontology", _PIZZA, cwd=folder)
    seconds = time.perf_counter() - started
    results = json.loads(done.stdout)["constraints"]
    assert sorted(each["violations"] for each in results) == [0, 1, 2], results
    assert sum(len(each["samples"]) for each in results) == 3
    return seconds


def main() -> int:
    card = Scorecard()
    with TemporaryDirectory() as name:
        if _PIZZA.exists():
            seconds = two_pizzas(Path(name))
            card.note("Two pizzas under Pizza", f"{seconds:.1f} s", met=seconds < 5)
        else:
            card.note("Two pizzas under Pizza", f"not run, for want of {_PIZZA}", met=False)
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
