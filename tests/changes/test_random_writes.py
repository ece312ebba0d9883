"""After random writes the ledger must equal a full run, and each preview the difference of two.

ICV_RANDOM_WRITES sets how many seeds each case gets, and ICV_RANDOM_SEED the first.
"""

import os
import random
import re
import time

import pytest

import validator
from tests.support import random_writes as draw
from tests.support.stores import PREFIXES
from validator.reasoning import knowledge

FIRST = int(os.environ.get("ICV_RANDOM_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("ICV_RANDOM_WRITES", "1")))
WRITES = 6 if "ICV_RANDOM_WRITES" in os.environ else 3
# The store, who has the ontology, and whether there are aliases.
CASES = [
    ("embedded", None, False),
    ("embedded", "rewrite", True),
    ("embedded", "materialize", False),
    ("fuseki_logged", None, True),
    ("fuseki_logged", "rewrite", False),
    ("fuseki_micro_logged", "store", False),
    ("graphdb_rdfsplus", "store", False),
]
if "ICV_RANDOM_WRITES" in os.environ:
    CASES += [(name, reasoning, not aliases) for name, reasoning, aliases in CASES]
    CASES += [("graphdb_rdfsplus", "rewrite", False), ("graphdb_rl", "store", False)]
    CASES += [(each, None, False) for each in ("oxigraph", "rdf4j", "blazegraph", "virtuoso")]


def individuals(result):
    """Gives each named violator as the set of its names."""
    named = (each for each in result.samples if not each.focus.startswith("_:"))
    return {frozenset({each.focus, *each.aliases}) for each in named}


def summary(report):
    return {
        each.id: (each.violations, each.population, {n for own in individuals(each) for n in own})
        for each in report.constraints
        if each.succeeded
    }


def in_the_ledger(monitor, ids):
    records, found = monitor.daemon.records, {}
    for name, tally in records.tallies("t").items():
        violators = (e for e in records.violators(tally.number, "open") if e.focus[:2] != "_:")
        names = {name for each in violators for name in (each.focus, *each.aliases)}
        found[name] = (tally.violations, tally.population, names)
    return {name: found.get(name) for name in ids}


def without_heirs(some, others):
    return {each for each in some if all(each.isdisjoint(other) for other in others)}


def require_the_difference(preview, before, after, story):
    earlier, later = ({each.id: each for each in report.constraints} for report in (before, after))
    for result in preview.constraints:
        old, new = earlier[result.id], later[result.id]
        if not (old.succeeded and new.succeeded) or "also be stated" in "".join(result.warnings):
            continue
        case = f"{story}\n{result.axiom}: {result.reason}"
        assert result.succeeded, case
        began = without_heirs(individuals(new), individuals(old))
        assert {max(each) for each in individuals(result)} == {max(each) for each in began}, case
        assert len(result.samples) == result.new, case
        if not any(each.aliases for each in (*old.samples, *new.samples)):
            assert result.new - result.fixed == new.violations - old.violations, case


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("name", "reasoning", "aliases"), CASES)
def test_it_agrees_with_full_runs(
    request, monitor, write, monkeypatch, name, reasoning, aliases, seed
):
    store, rng = (
        request.getfixturevalue(name),
        random.Random(f"{name} {reasoning} {aliases} {seed}"),
    )
    if seed % 3 == 2:
        monkeypatch.setattr(knowledge, "FEW_SYMBOLS", 0)
    texts = [*draw.random_axioms(rng, 5), *draw.random_shape_set(rng, 2)]
    ontology = draw.random_ontology(rng) if reasoning else ""
    options = {"skip_unsupported": True, **store.source}
    if reasoning not in (None, "store"):
        options |= {"ontology": write(ontology, "ontology.ttl"), "reasoning": reasoning}
    files = [write(text, f"{number}.ttl") for number, text in enumerate(texts)]
    writer = draw.Writer(rng, aliases=aliases)
    data = writer.data() + (ontology if reasoning == "store" else "")
    store.load(data)
    # So that the file is as the test's own store writes it.
    draw.apply_update(store, "INSERT DATA {}")
    log = getattr(store, "log", None)
    monitor.start(store, files=files, **options, **{"changes": log} if log else {})
    story = "\n".join([data, ontology])
    before = validator.check(files, **options, limit=0)

    for _ in range(WRITES):
        update = writer.update()
        if name == "virtuoso" and re.match(r"DELETE (\{.*\}) INSERT \1 WHERE", update):
            # It loses a statement that one operation both deletes and inserts.
            continue
        story += f"\n{update}"
        preview = validator.check(files, **options, limit=0, change=write(update, "change.ru"))
        draw.apply_update(store, update)
        if not log:
            monitor.post("changes", PREFIXES + update, "application/sparql-update")
        after = validator.check(files, **options, limit=0)
        expected, end = summary(after), time.monotonic() + (20 if log else 0)
        while in_the_ledger(monitor, expected) != expected and time.monotonic() < end:
            time.sleep(0.05)

        assert in_the_ledger(monitor, expected) == expected, story
        require_the_difference(preview, before, after, story)
        before = after

    monitor.http.post("/-/run")
    assert monitor.metric("icv_drift_total") == 0, story
