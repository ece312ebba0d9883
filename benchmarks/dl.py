"""`--reasoning dl` on LUBM with a disjunction, and on ten copies of it.

python -m benchmarks.dl
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pyoxigraph as ox

from benchmarks.harness import MEGABYTE, Scorecard
from tests.support import lubm
from tests.support.command import OWL_ICV

# No rule finds who is Supervised: each case leads there by a value that has no name.
_CASES = """
Class: GraduateStudent SubClassOf: Masters or Doctoral
Class: Masters SubClassOf: advisor some (Lecturer or Professor) DisjointWith: Doctoral
Class: Doctoral SubClassOf: advisor some Professor, advisor only Faculty
Class: Supervised EquivalentTo: Student and (advisor some Faculty)
Class: Doctoral SubClassOf: Funded or (not (teachingAssistantOf some Course))
Class: Masters SubClassOf: Funded or (not (teachingAssistantOf some Course))
"""
_CONSTRAINTS = """
Class: Funded SubClassOf: worksFor some Organization
Class: Supervised SubClassOf: advisor some Professor
"""
_DECLARED = "ObjectProperty: advisor ObjectProperty: worksFor ObjectProperty: teachingAssistantOf"


def write_universities(path: Path, copies: int) -> tuple[int, int]:
    """Gives the number of statements, and of teaching assistants, who are Funded by cases."""
    triples = {
        f"{each.triple} .\n"
        for file in lubm.data()
        for each in ox.parse(
            path=file, format=ox.RdfFormat.RDF_XML, base_iri="urn:x:", lenient=True
        )
        if not each.predicate.value.endswith("#imports")
    }
    text = "".join(triples)
    # The copies stay connected, by the universities that degrees are from.
    with path.open("w") as out:
        out.writelines(text.replace(".University0.", f".University0-{n}.") for n in range(copies))
    return copies * len(triples), copies * text.count("#teachingAssistantOf>")


def measure(folder: Path, copies: int) -> tuple[float, str]:
    """Gives the seconds of the command, and its figures in words. The memory is its or Java's."""
    size, assistants = write_universities(folder / "data.nt", copies)
    for name, axioms in (("cases.omn", _CASES), ("rules.omn", _CONSTRAINTS)):
        (folder / name).write_text(f"Prefix: : <{lubm.UB}>\n{_DECLARED}{axioms}")
    flags = "--reasoning dl --ontology cases.omn -c rules.omn --data data.nt --format json"
    command = [*OWL_ICV, "check", *flags.split(), "--ontology", str(lubm.ontology())]
    started = time.perf_counter()
    with subprocess.Popen(
        [*command, "--deadline", "10m"], cwd=folder, stdout=subprocess.PIPE
    ) as process:
        assert process.stdout
        report = json.load(process.stdout)
        _, _, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    funded, _ = results = sorted(report["constraints"], key=lambda each: each["id"])
    assert report["consistent"], report
    assert all(each["exact"] for each in results), results
    assert funded["population"] == assistants, funded
    processor, memory = usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / MEGABYTE
    return (
        seconds,
        f"{size:,} statements, {seconds:.1f} s ({processor:.1f} s of CPU), {memory:.0f} MB",
    )


def main() -> int:
    card = Scorecard()
    with TemporaryDirectory() as name:
        small, found = measure(Path(name), 1)
        card.note("LUBM(1) with a disjunction", found, met=small < 30)
        large, found = measure(Path(name), 10)
        card.note(
            "  ten times that", f"{found}: {large / small:.1f} times", met=large <= 15 * small
        )
    return int(card.misses > 0)


if __name__ == "__main__":
    sys.exit(main())
