"""Readings that constraints share, and races between shapes, must change no answer."""

import os
import random
import time

import pytest

import validator
from tests.checking.test_random_axioms import disagreements, is_usable
from tests.support import random_cases as cases
from tests.support.fronts import front
from tests.support.owl import on
from tests.support.set_evaluator import World
from validator.checking.engines import races
from validator.compiler import planner

FIRST = int(os.environ.get("ICV_RANDOM_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("ICV_RANDOM_AXIOMS", "40")) // 20)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", ["embedded", "fuseki", "graphdb_rdfsplus", "oxigraph"])
def test_constraints_on_one_property_agree_with_plain_sets(request, name, write, seed, monkeypatch):
    store, rng = request.getfixturevalue(name), random.Random(seed)
    monkeypatch.setattr(planner, "ALWAYS_SMALL", 1_000 if seed % 3 == 2 else 0)
    data = [each for each in cases.random_data(rng) if is_usable(store, *each)]
    # With blank violators or aliases, the constraints are asked about in other ways.
    data = [each for each in data if seed % 4 == 3 or not {"_:u", "_:v"} & {*each}]
    data = [each for each in data if each[1] != "owl:sameAs"]
    data += [(":i0", "owl:sameAs", ":i1"), (":i3", "owl:sameAs", ":i4")] * (seed % 2)
    data += [(each, "a", "owl:NamedIndividual") for each in cases.NAMES]
    role, attribute = rng.choice(cases.ROLES), rng.choice(cases.ATTRIBUTES)
    demands = [("some", role, ":B"), ("value", role, ":i1"), ("min", role, None, 2)]
    axioms = [("subClassOf", cls, each) for cls in cases.CLASSES for each in demands]
    counts = [
        (bound, each, None, rng.randint(1, 3))
        for each in (role, attribute)
        for bound in ("max", "exactly")
    ]
    axioms += [
        ("subClassOf", ":A", each)
        for each in (*counts, ("only", role, ":C"), ("max", attribute, None, 4))
    ]
    store.load(cases.data_turtle(data))

    assert disagreements(store, write, World(data), axioms) == []


def test_a_property_is_read_once_for_one_demand_and_once_for_its_counts(fuseki, write, monkeypatch):
    monkeypatch.setattr(planner, "ALWAYS_SMALL", 0)
    fuseki.load(
        ":a a :A, :B; :q 1, 01 . :b a :A, :B; :p :v; :q :v, :w, :x, :y . :c a :B; :q 1, :v ."
    )
    demands = [":p hasValue :v", ":q minCardinality 2", ":q maxCardinality 3"]
    axioms = [on(*each.split(" ", 1)) for each in demands]
    text = f":q a owl:ObjectProperty . :A rdfs:subClassOf {axioms[0]} ."
    text += f":B rdfs:subClassOf {', '.join(axioms)} ."
    with front(lambda exchange: exchange.pass_to(fuseki)) as proxy:
        report = validator.check(write(text), endpoint=proxy.url)

    assert sorted(each.violations for each in report.constraints) == [1, 1, 2, 2]
    scans = [
        each.query
        for each in proxy.seen
        if "MINUS" in each.query and "VALUES (?x)" not in each.query
    ]
    assert len(scans) == 2


def test_a_statement_that_is_both_stated_and_inferred_counts_once(
    fuseki_hidden_rdfs, check, monkeypatch
):
    monkeypatch.setattr(planner, "ALWAYS_SMALL", 0)
    bounds = ", ".join(on(":hasProducer", f"{each}Cardinality 2") for each in ("min", "max"))
    constraints = f":hasProducer a owl:ObjectProperty . :Product rdfs:subClassOf {bounds} ."
    report = check(
        fuseki_hidden_rdfs, constraints, ":a a :Bicycle, :Product; :hasProducer :m; :madeBy :m ."
    )
    assert [(each.violations, each.population) for each in report.constraints] == [(1, 1), (0, 1)]


def test_the_daemon_keeps_the_faster_of_two_shapes(fuseki, monitor, monkeypatch):
    monkeypatch.setattr(races, "_FIRST_RACE", 1)
    shapes = []

    def behave(exchange):
        if "LIMIT 1000001" in exchange.query:
            shapes.append("lookups" if "OPTIONAL" in exchange.query else "scans")
            time.sleep(0.4 * (shapes[-1] == "lookups"))
        exchange.pass_to(fuseki)

    fuseki.load(":a a :Product .")
    with front(behave) as proxy:
        counts = [
            monitor.start(type(fuseki)("fuseki", proxy.url, "")),
            monitor.step(),
            monitor.step(),
        ]
        monitor.stop()

    assert (shapes[0], shapes[-2:], set(counts)) == ("lookups", ["scans"] * 2, {(1, 0, 0)})
