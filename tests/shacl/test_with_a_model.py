"""Shapes see the model that comes with them, from files and from a store alike."""

import os
import random

import pytest

import validator
from tests.shacl.test_against_pyshacl import by_pyshacl, by_us, turtle
from tests.support import random_shapes
from tests.support.command import owl_icv, write_config
from tests.support.shacl import foci, select
from validator.stores import copies

FIRST_SEED = int(os.environ.get("ICV_RANDOM_SEED", "0"))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("ICV_RANDOM_SHAPES", "30")) // 10)
WAYS = {
    "--shapes on files": ("embedded", "shapes", None),
    "--shapes on Fuseki": ("fuseki", "shapes", None),
    "--model, materialized": ("embedded", "model", "materialize"),
    "--model, rewritten": ("embedded", "model", "rewrite"),
    "--model on Fuseki": ("fuseki", "model", "rewrite"),
    "--model, left to Fuseki": ("fuseki", "model", "store"),
}
HIERARCHY = ":Pump rdfs:subClassOf :Mover . :Mover rdfs:subClassOf :Equipment ."
WALKS = f"""{HIERARCHY} :S sh:targetClass :Room; sh:sparql [
    {select("SELECT $this { $this :holds/a/rdfs:subClassOf+ :Equipment }")}] ."""
ROOMS = ":a a :Room; :holds [a :Pump] . :b a :Room; :holds [a :Chair] ."


@pytest.fixture(params=WAYS)
def run(request, write):
    name, flag, reasoning = WAYS[request.param]
    store = request.getfixturevalue(name)

    def run(shapes, data):
        store.load(data)
        return validator.check(
            **{flag: write(shapes)}, **store.source, reasoning=reasoning, limit=0
        )

    return run


def test_the_hierarchy_and_the_individuals_count(run):
    shapes = f"""{HIERARCHY} :p1 a :Pump; :maker :acme .
    :S sh:targetClass :Mover; sh:property [sh:path :backup; sh:class :Equipment; sh:minCount 1],
        [sh:path (:backup :maker); sh:minCount 1] ."""
    report = run(shapes, ":a a :Pump; :backup :p1 . :b a :Pump; :backup :other .")

    assert foci(report) == {"b"}
    assert {each.population for each in report.constraints} == {2}


def test_a_node_of_the_model_is_a_focus_node_once_the_data_describes_it(run):
    shapes = """:x a :A; :p 1 . :y a :A; :p 1 .
    :S sh:targetClass :A; sh:class :B . :T sh:targetSubjectsOf :p; sh:class :B ."""
    report = run(shapes, ":x :note 1 . :other :uses :y .")

    assert [[s.focus[-1] for s in each.samples] for each in report.constraints] == [["x"], ["x"]]


def test_the_types_of_a_node_are_those_that_are_stated(run):
    shapes = f"""{HIERARCHY} :S sh:targetClass :Equipment;
        sh:property [sh:path rdf:type; sh:not [sh:hasValue :Mover]];
        sh:sparql [{select("SELECT $this { $this a :Equipment }")}] ."""

    assert foci(run(shapes, ":a a :Pump . :b a :Mover . :c a :Equipment .")) == {"b", "c"}


def test_a_query_walks_the_hierarchy(run):
    report = run(WALKS, ROOMS + ":c a :Room; :holds [a :Tiny] . :Tiny rdfs:subClassOf :Pump .")

    assert foci(report) == {"a", "c"}
    assert report.doubts()["inexact"] == 0


def test_a_path_follows_a_list_of_the_model(run):
    shapes = """:shirt :sizes ("S" "M") . :hat :sizes () .
    :S sh:targetClass :A; sh:property [sh:minCount 1;
        sh:path (:kind :sizes [sh:zeroOrMorePath rdf:rest] rdf:first)] ."""

    assert foci(run(shapes, ":a a :A; :kind :shirt . :b a :A; :kind :hat .")) == {"b"}


def test_a_targets_query_finds_no_node_of_the_model(run):
    shapes = f""":x a :A . [] a :A . :S sh:target [{select("SELECT ?this { ?this a :A }")}];
        sh:class :B ."""

    assert foci(run(shapes, ":a a :A .")) == {"a"}


@pytest.mark.parametrize("seed", SEEDS)
def test_random_shapes_agree_with_pyshacl_on_the_union(embedded, fuseki, write, seed):
    rng = random.Random(seed)
    # The data describes every node, so that the focus nodes are the same. Its blank one stays there.
    lines = random_shapes.random_data(rng).splitlines()
    moved = [each for each in lines if "_:" not in each and rng.random() < 0.5]
    data = "\n".join(each for each in lines if each not in moved)
    data += "".join(f"{node} :r 'x' ." for node in random_shapes.NODES[:4])
    embedded.load(data)
    fuseki.load(data)
    for _ in range(10):
        shape = random_shapes.random_shape(rng, ":S")
        if "closed" in shape or "ObjectsOf" in shape:
            continue
        expected = by_pyshacl(turtle(shape), turtle(data + "".join(moved)))
        for store in (embedded, fuseki):
            report = validator.check(shapes=write(shape + "".join(moved)), **store.source, limit=0)
            foci(report)
            assert by_us(report.constraints) == expected, f"{shape}\n{moved}\n{data}"


@pytest.mark.parametrize("name", ["embedded", "fuseki"])
def test_queries_and_repeated_paths_see_what_an_ontology_infers(request, check, write, name):
    shapes = f""":S sh:targetClass :A; sh:sparql [{select("SELECT $this { $this :p/a :Mover }")}];
        sh:property [sh:path [sh:oneOrMorePath :p]; sh:maxCount 1] ."""
    report = check(
        request.getfixturevalue(name),
        shapes,
        ":a a :A; :q [a :Pump] . :b a :A; :q :x . :x :p :y . :c a :A; :q :y .",
        ontology=write(f"{HIERARCHY} :q rdfs:subPropertyOf :p .", "o.ttl"),
    )

    assert foci(report) == {"a", "b"}
    assert all(each.exact for each in report.constraints)


def test_a_store_that_has_the_model_is_not_copied(fuseki, write):
    fuseki.load(ROOMS + HIERARCHY)
    report = validator.check(shapes=write(WALKS), **fuseki.source)

    assert (foci(report), report.constraints[0].warnings) == ({"a"}, ())


def test_too_much_to_copy_never_looks_clear(fuseki, write, monkeypatch):
    monkeypatch.setattr(copies, "MOST_COPIED", 2)
    fuseki.load(ROOMS)
    recursive = ":T sh:targetClass :Room; sh:not [sh:path :holds; sh:node :T] ."
    report = validator.check(shapes=write(WALKS + recursive), **fuseki.source)
    refused, doubted = report.constraints

    assert (refused.status, doubted.exact) == ("unsupported", False)
    assert "too many to fetch" in refused.reason
    assert "too many to fetch" in report.limits[0].reason


def test_shapes_make_no_owl_check_and_a_slip_in_them_is_still_named(embedded, write):
    embedded.load(":a a :A; :p 1 .")
    shapes = """:p rdfs:range :B . :B rdfs:subclassOf :A . :S sh:targetClass :A; sh:class :A .
    :T a <https://www.w3.org/TR/shacl/#NodeShape> ."""
    report = validator.check(shapes=write(shapes), **embedded.source)

    assert [each.status for each in report.constraints] == ["unsupported", "ok"]
    assert "did you mean rdfs:subClassOf?" in report.warnings[0]


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        (f"{HIERARCHY} :S sh:targetClass :Mover; sh:class :A .", "--shapes"),
        ("".join(f":C{n} rdfs:subClassOf :Pump ." for n in range(5)), "--model"),
    ],
)
def test_c_opens_with_a_hint_at_the_other_flag(embedded, check, text, flag):
    assert check(embedded, text, ":a a :Pump .").warnings[0].endswith(f"give it with {flag}.")


RULES = {
    "a triple": "sh:subject sh:this; sh:predicate :q; sh:object [sh:path (:p :r)]",
    "a query": select("CONSTRUCT { $this :q ?v } WHERE { $this :p/:r ?v }", "construct"),
}
READS_Q = (
    ":S sh:targetClass :A; sh:property [sh:path :q; sh:minCount 1], [sh:path :p; sh:maxCount 1]"
)
LINKED = ":a a :A; :p [:r 1] . :b a :A ."


@pytest.mark.parametrize("rule", RULES)
def test_a_rule_infers_on_request_and_is_otherwise_a_limit(embedded, fuseki, check, rule):
    shapes = f"{READS_Q}; sh:rule [{RULES[rule]}] ."

    for report in (check(embedded, shapes, LINKED), check(fuseki, shapes, LINKED, rules=True)):
        assert foci(report) == {"a", "b"}
        assert [limit.constraints for limit in report.limits] == [("S-q-minCount-1",)]
    for report in (
        check(embedded, shapes, LINKED, rules=True),
        check(embedded, f"{shapes} [] sh:entailment sh:Rules .", LINKED),
    ):
        assert (foci(report), report.limits) == ({"b"}, ())


def test_rules_feed_each_other_and_the_axioms(embedded, check):
    rules = f"""
    :First sh:targetClass :B; sh:rule [
        {select("CONSTRUCT { $this :q [ :n 1 ] } WHERE {}", "construct")}; sh:order 2] .
    :Second sh:targetClass :A; sh:rule [sh:subject sh:this; sh:predicate rdf:type; sh:object :B;
        sh:condition [sh:path :p; sh:minCount 1]] .
    :S sh:targetClass :A; sh:property [sh:path (:q :n); sh:minCount 1], [sh:path :q; sh:maxCount 1] .
    :B owl:disjointWith :C ."""
    report = check(embedded, rules, LINKED + ":a a :C . :b a :C .", rules=True)

    assert {r.id: [s.focus[-1] for s in r.samples] for r in report.constraints} == {
        "B-DisjointWith-C": ["a"],
        "S-q-n-minCount-1-f9b36969": ["b"],
        "S-q-maxCount-1": [],
    }


def test_an_override_for_a_rule_that_was_unsupported_is_no_error(write, tmp_path):
    target = {
        "name": "t",
        "constraints": write(f"{READS_Q}; sh:rule [{RULES['a triple']}] ."),
        "data": write(":a a :A; :q 1 .", "data.ttl"),
        "overrides": {"S-rule": {"enabled": False}},
    }

    assert owl_icv("check", "--config", write_config(tmp_path, target)).returncode == 0
