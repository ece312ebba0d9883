"""Recursive shapes: as pySHACL has them where the data has no cycle, and by hand where it has."""

import os
import random

import pytest

from tests.shacl.test_against_pyshacl import by_pyshacl, by_us, turtle
from tests.support.shacl import foci

FIRST_SEED = int(os.environ.get("ICV_RANDOM_SEED", "0"))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("ICV_RANDOM_SHAPES", "30")) // 2)
NAMED = ":S sh:targetClass :A; sh:property [sh:path :name; sh:minCount 1]"
ITSELF = f"{NAMED}, [sh:path :p; sh:node :S] ."
EACH_OTHER = f"{NAMED}, [sh:path :p; sh:node :T] . :T sh:node :S ."


def random_shapes(rng):
    names = [":S", ":T", ":U"][: rng.randint(1, 3)]

    def demand():
        one, other = rng.choice(names), rng.choice(names)
        return rng.choice(
            [
                f"sh:node {one}",
                f"sh:node {one}",
                f"sh:not {one}",
                f"sh:or ({one} [sh:class :B])",
                f"sh:xone ({one} [sh:node {other}])",
                f"sh:qualifiedValueShape {one}; sh:qualifiedMinCount 1",
                f"sh:qualifiedValueShape {one}; sh:qualifiedMaxCount 1",
                "sh:maxCount 1",
                "sh:nodeKind sh:BlankNodeOrIRI",
            ]
        )

    return ":S sh:targetClass :A ." + "".join(
        f"{name} sh:property [sh:path {rng.choice([':p', ':q'])}; {demand()}] ."
        for name in names
        for _ in range(rng.randint(1, 2))
    )


def random_acyclic_data(rng):
    # pySHACL gives up on a shape that it has entered three times, so no path is longer.
    layers = [[":a", ":b"], [":c", "_:d", ":e"], [":f", ":g", "1"]]
    lines = [f"{each} a :{rng.choice('AAB')} ." for layer in layers[:2] for each in layer]
    for start, ends in ((layers[0], layers[1] + layers[2]), (layers[1], layers[2])):
        lines += [f"{rng.choice(start)} :{rng.choice('pq')} {rng.choice(ends)} ." for _ in range(4)]
    return "\n".join(lines)


@pytest.mark.filterwarnings("ignore::Warning")
@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_pyshacl_on_data_with_no_cycle(embedded, fuseki, check, seed):
    rng = random.Random(seed)
    shapes, data = random_shapes(rng), random_acyclic_data(rng)
    expected = by_pyshacl(turtle(shapes), turtle(data))

    for store in (embedded, fuseki):
        report = check(store, shapes, data)
        foci(report)
        assert by_us(report.constraints) == expected, f"{shapes}\n{data}"
        assert report.doubts()["inexact"] == 0


@pytest.mark.parametrize("shapes", [ITSELF, EACH_OTHER], ids=["itself", "each other"])
@pytest.mark.parametrize("name", ["embedded", "fuseki", "graphdb_rl"])
def test_a_cycle_conforms_unless_it_leads_to_a_fault(request, check, name, shapes):
    data = """
    :a a :A; :name 1; :p :b . :b :name 1; :p :a .
    :c a :A; :name 1; :p :d . :d :name 1; :p :c, [ :name 1; :p :nameless ] ."""

    assert foci(check(request.getfixturevalue(name), shapes, data)) == {"c"}


def test_a_shape_that_leads_only_to_itself_stays_in_the_store(fuseki, check):
    def notes(shapes):
        report = check(fuseki, shapes, ":a a :A; :name 1; :p :a .")
        return [warning for each in report.constraints for warning in each.warnings]

    assert notes(ITSELF) == []
    assert notes(EACH_OTHER) == ["it was checked on a copy of 3 statements, fetched from the store"]


@pytest.mark.parametrize("shapes", [ITSELF, EACH_OTHER], ids=["itself", "each other"])
def test_a_fault_at_the_end_of_a_long_chain_is_found(embedded, check, shapes):
    chain = "".join(f":n{n} :name 1; :p :n{n + 1} ." for n in range(150))

    assert foci(check(embedded, shapes, f":n0 a :A . {chain}")) == {"n0"}


def test_a_cycle_through_a_negation_is_not_called_exact(embedded, check):
    shape = ":S sh:targetClass :A; sh:property [sh:path :p; sh:not :S] ."
    report = check(embedded, shape, ":a a :A; :p :a .")

    assert report.constraints[0].exact is False
    assert "contradicts itself" in report.limits[0].reason
    assert check(embedded, shape, ":a a :A; :p :b . :b :p :c .").doubts()["inexact"] == 0


def test_a_property_shape_that_has_itself(embedded, check):
    shape = ":S sh:targetClass :A; sh:property :P . :P sh:path :p; sh:maxCount 1; sh:property :P ."
    data = ":a a :A; :p :b . :b :p :c . :c :p 1, 2 . :d a :A; :p :e . :e :p 1 ."

    assert foci(check(embedded, shape, data)) == {"a"}
