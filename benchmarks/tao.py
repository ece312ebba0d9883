"""The evaluation of Tao et al. 2010: some of LUBM's own axioms as constraints, on LUBM(5).

python -m benchmarks.tao [FOLDER]

FOLDER has the files of LUBM's generator, from `-univ 5 -index 0 -seed 0`. Without it, five renamed
copies of LUBM(1) stand in, which have a fifth fewer statements.
"""

import statistics
import sys
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import pyoxigraph as ox

from benchmarks.harness import Scorecard
from benchmarks.reasoning import universities
from tests.support import lubm, stores
from validator.checking.consistency import find_clashes
from validator.checking.results import Report
from validator.checking.run import run
from validator.checking.scope import NO_EXTRAS, Scope
from validator.checking.setup import connect, set_up
from validator.checking.target import Target
from validator.targets.description import Description
from validator.targets.preparing import prepare, source_of

# The paper's seconds, for the test of consistency and for one constraint.
CONSISTENCY, ONE_CONSTRAINT = 10, 2
_T = TypeVar("_T")
Counts = dict[str, tuple[int | None, int | None]]


def timed(work: Callable[[], _T]) -> tuple[float, _T]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def prepared(**options: Any) -> Target:
    description = Description(deadline=600, **options)
    return prepare(description, source_of(description), for_checks=False)


def counts_of(report: Report) -> Counts:
    assert all(each.succeeded and each.exact for each in report.constraints), report
    return {each.id: (each.violations, each.population) for each in report.constraints}


def consistency(card: Scorecard, place: str, source: dict[str, Any]) -> None:
    """Times inference and the test of consistency, with every axiom in the ontology."""
    target = prepared(ontology=lubm.ontology(), **source)
    with closing(target.source.open()) as store:
        session = connect(target, store)
        seconds, found = timed(lambda: find_clashes(set_up(target, session, ()), 1))
    assert found.verdict is True
    card.note(f"{place}: consistency", f"{seconds:.1f} s", met=seconds <= CONSISTENCY)


def constraints(card: Scorecard, place: str, source: dict[str, Any]) -> Counts:
    """Times each constraint in a run of its own, and then all in one, once inference is done."""
    target = prepared(model=lubm.ontology(), **source)
    with closing(target.source.open()) as store:
        session = connect(target, store)
        counts = counts_of(run(target, session, Scope(extras=NO_EXTRAS)))

        def seconds_for(*ids: str) -> float:
            seconds, report = timed(
                lambda: run(target, session, Scope(dict.fromkeys(ids), NO_EXTRAS))
            )
            assert counts_of(report) == {each: counts[each] for each in ids}
            return seconds

        alone, together = [*map(seconds_for, counts)], seconds_for(*counts)
    mean = statistics.mean(alone)
    found = (
        f"{mean:.2f} s on average, at most {max(alone):.2f} s; all {len(alone)} in {together:.1f} s"
    )
    card.note(f"{place}: one constraint", found, met=mean <= ONE_CONSTRAINT)
    return counts


def describe(data: Path) -> None:
    statements = {quad.triple for quad in ox.parse(path=data)}
    individuals = {each.subject for each in statements}
    print(f"{len(statements):,} statements about {len(individuals):,} individuals", flush=True)


def main(arguments: list[str]) -> int:
    card = Scorecard()
    with TemporaryDirectory() as name:
        folder = Path(name)
        if arguments:
            data = folder / "lubm.nt"
            data.write_bytes(stores.n_triples(sorted(Path(arguments[0]).glob("*.owl"))))
        else:
            data = universities(folder, 5)
        describe(data)
        consistency(card, "files", {"data": data})
        counts = constraints(card, "files", {"data": data})
        with stores.fuseki(folder, warm=True) as url:
            fuseki = stores.Endpoint("fuseki", f"{url}/plain", f"{url}/plain")
            fuseki.add(data.read_bytes(), "application/n-triples")
            consistency(card, "Fuseki", fuseki.source)
            # Rules and rewriting share no query, so each is a check on the other.
            assert constraints(card, "Fuseki", fuseki.source) == counts
    for name, (violations, population) in counts.items():
        if violations:
            print(f"{name}: {violations:,} of {population:,}")
    return int(card.misses > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
