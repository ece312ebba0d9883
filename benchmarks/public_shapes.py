"""Published shapes on their own data, beside Jena's SHACL command. Both are whole processes.

python -m benchmarks.public_shapes
"""

import re
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pyoxigraph as ox

from benchmarks import servers
from benchmarks.harness import Scorecard
from tests.support.command import OWL_ICV
from tests.support.needs import shared

_IMPORTS = ox.NamedNode("http://www.w3.org/2002/07/owl#imports")
# The files of shapes, and the data.
PAIRS = {
    "schema.org": (
        ["schemaorg/schemaorg-shapes.shacl", "schemaorg/schemaorg-subclasses.shacl"],
        "schemaorg/examples.ttl",
    ),
    "SPDX 3": (["spdx/spdx-model.ttl"], "spdx/package_sbom.ttl"),
    "DCAT-AP 3.0.1": (
        ["dcat-ap/3.0.1/dcat-ap-SHACL.ttl"],
        "dcat-ap/3.0.1/examples/example-bee-population-dataset-series.ttl",
    ),
    "DCAT-AP 2.0.1": (
        ["dcat-ap/2.x/dcat-ap_2.0.1_shacl_shapes.ttl"],
        "dcat-ap/2.x/examples/example1.nt",
    ),
    "Brick": (["brick/BrickShape.ttl", "brick/Brick.ttl"], "brick/soda_brick.ttl"),
    "gist": (["gist/ontologyShapes.ttl"], "gist/gistCore.ttl"),
}


def merged(paths: list[Path], into: Path) -> Path:
    """Writes the files as one, without the imports that Jena would follow to the web."""
    quads = (
        quad
        for path in paths
        for quad in ox.parse(
            path=path, format=ox.RdfFormat.TURTLE, lenient=True, rename_blank_nodes=True
        )
    )
    ox.serialize(
        (each for each in quads if each.predicate != _IMPORTS), into, ox.RdfFormat.N_TRIPLES
    )
    return into


def timed(command: list[str]) -> tuple[float, str]:
    """Gives the best of three times, and the output."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True)
        times.append(time.perf_counter() - started)
    return min(times), done.stdout


def main() -> int:
    card = Scorecard()
    for name in sys.argv[1:] or PAIRS:
        files, data_file = PAIRS[name]
        shapes, data = [shared(f"data/{each}") for each in files], shared(f"data/{data_file}")
        flags = [word for each in shapes for word in ("--shapes", str(each))]
        ours, report = timed([*OWL_ICV, "check", *flags, "--data", str(data), "--ignore-imports"])
        with TemporaryDirectory() as folder:
            # Jena sees the model only if it is in the data.
            their_shapes = merged(shapes, Path(folder, "shapes.nt"))
            their_data = merged([data, *shapes], Path(folder, "data.nt"))
            theirs, verdict = timed(
                servers.java(
                    "shacl.shacl", "validate", "--shapes", their_shapes, "--data", their_data
                )
            )
        assert len(report.splitlines()) <= 150, report
        can_judge = bool(re.search(r"conforms\s+(true|false)", verdict))
        peer = f"Jena {theirs:.1f} s" if can_judge else "Jena gives no verdict"
        found = f"{ours:.1f} s, and {peer}. {report.splitlines()[0]}"
        card.note(name, found, met=ours <= theirs or not can_judge)
    return int(card.misses > 0)


if __name__ == "__main__":
    sys.exit(main())
