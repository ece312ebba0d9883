"""What our reasoning costs on LUBM. Each contender's answers are verified before its time counts.

python -m benchmarks.reasoning [materializing] [rewriting]
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import owlrl
import pyoxigraph as ox
import rdflib

import validator
from benchmarks.harness import Scorecard
from tests.support import lubm, stores
from tests.support.needs import ROOT
from validator.reading.imports import Importing, load_with_imports
from validator.reading.ontology import from_graphs
from validator.reasoning.program import Program
from validator.reasoning.saturation import saturate
from validator.stores.embedded import EmbeddedStore

STUDENTS = 7790
COPIES = 10


def universities(folder: Path, count: int) -> Path:
    """Writes `count` copies of LUBM(1) to one file, each under another university's name."""
    one: bytes = stores.n_triples(lubm.data())
    path = folder / f"lubm-{count}.nt"
    path.write_bytes(
        b"".join(one.replace(b"University0.", b"University%d." % n) for n in range(count))
    )
    return path


def materialized(data: Path, copies: int) -> tuple[float, ox.Store]:
    """Gives the seconds to read the ontology and saturate loaded data, and the saturated store."""
    store = EmbeddedStore([data], deadline=600)
    store.prepare()
    started = time.perf_counter()
    (ontology,) = from_graphs(load_with_imports([[lubm.ontology()]], Importing()))
    saturate(store, Program(ontology, merging=True), aliases=False)
    seconds = time.perf_counter() - started
    assert len(store.select(f"SELECT ?x {{ ?x a <{lubm.UB}Student> }}")) == STUDENTS * copies
    return seconds, store.engine


def materializing(folder: Path, card: Scorecard) -> None:
    one, many = universities(folder, 1), universities(folder, COPIES)
    ours = min(materialized(one, 1)[0] for _ in range(3))
    larger = min(materialized(many, COPIES)[0] for _ in range(2))
    graph = rdflib.Graph().parse(one).parse(lubm.ontology())
    started = time.perf_counter()
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    theirs = time.perf_counter() - started
    assert len(set(graph.subjects(rdflib.RDF.type, rdflib.URIRef(f"{lubm.UB}Student")))) == STUDENTS
    card.note(
        "LUBM(1)",
        f"{ours:.2f} s, and owlrl {theirs:.1f} s: {theirs / ours:.0f} times",
        met=theirs >= 15 * ours,
    )
    card.note(
        f"{COPIES} times the data",
        f"{larger:.1f} s: {larger / ours:.1f} times",
        met=larger <= 1.3 * COPIES * ours,
    )


def rewriting(folder: Path, card: Scorecard) -> None:
    data = universities(folder, 1)
    _, engine = materialized(data, 1)
    inferred = (
        quad.triple
        for quad in engine.quads_for_pattern(None, None, None, ox.DefaultGraph())
        if not str(quad.object).startswith("<urn:owl-icv:")
    )
    with stores.fuseki(folder, warm=True) as url:
        store = stores.Endpoint("fuseki", f"{url}/plain", f"{url}/plain")

        def timed(triples: bytes | None, ontology: list[Path]) -> tuple[float, object]:
            store.update("CLEAR ALL")
            store.add(triples, "application/n-triples")
            return best(
                lambda: validator.check(
                    ROOT / "config/lubm.ttl", ontology=ontology, endpoint=store.url
                )
            )

        stored, expected = timed(ox.serialize(inferred, format=ox.RdfFormat.N_TRIPLES), [])
        rewritten, found = timed(data.read_bytes(), [lubm.ontology()])
    assert found == expected
    times = f"{rewritten:.2f} s, and {stored:.2f} s with inferences stored: {rewritten / stored:.2f} times"
    card.note("12 constraints by rewriting on Fuseki", times, met=rewritten <= 2 * stored)


def best(check: Callable[[], validator.Report]) -> tuple[float, object]:
    """Gives the best time of ten runs, and the populations. Java takes several runs to warm up."""
    reports = [check() for _ in range(10)]
    assert all(report.conforms for report in reports)
    counts = {result.id: result.population for result in reports[-1].constraints}
    return min(report.duration_seconds for report in reports), counts


def main(wanted: list[str]) -> int:
    card = Scorecard()
    for part in (materializing, rewriting):
        if not wanted or part.__name__ in wanted:
            with TemporaryDirectory() as folder:
                part(Path(folder), card)
    return int(card.misses > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
