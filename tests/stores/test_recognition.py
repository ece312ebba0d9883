"""Knowing a store by its answers, and testing one that is not known."""

import json

import pytest

import validator
from tests.support.command import owl_icv
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER, on, violators
from validator.checking.setup import connect
from validator.diagnosis import recheck
from validator.diagnosis.doctor import diagnose
from validator.stores import remote
from validator.stores.known_answers import failed_probes
from validator.targets.description import Description
from validator.targets.preparing import prepare, source_of

# For each store, its kind and the facts that its probes ask for.
KINDS = {
    "fuseki": ("fuseki", "has_java_patterns"),
    "fuseki6": ("fuseki", "has_java_patterns"),
    "graphdb_rdfsplus": ("graphdb", "has_java_patterns"),
    "oxigraph": ("oxigraph", "rewrites_literals"),
    "rdf4j": (
        "rdf4j",
        "avoids_minus stops_at_literals misreads_loops fails_on_one_row has_java_patterns",
    ),
    "blazegraph": (
        "blazegraph",
        "avoids_minus fails_on_nested_unions has_java_patterns lacks_infinity has_two_strings "
        "rewrites_literals",
    ),
    "virtuoso": (
        "virtuoso",
        "avoids_minus stops_at_literals only_lists fails_on_nested_unions has_two_strings rewrites_literals",
    ),
}
# Each store answers its axiom wrongly, with no error, if it is sent the usual query.
TRAPS = {
    "rdf4j": (
        f"[owl:inverseOf :r] rdfs:range {on(':q', 'allValuesFrom :A')} .",
        ":a :r :b; :q :c . :d :r :e; :q :f . :f a :A .",
        {"b"},
    ),
    "virtuoso": (
        ":d rdfs:subPropertyOf :e .",
        ":a a :A; :d 1; :e 1 . :b :d 2; :e 3 . :c :d 'x' .",
        {"b", "c"},
    ),
}


def target_of(**options):
    description = Description(**options)
    return prepare(description, source_of(description))


@pytest.mark.parametrize("name", KINDS)
def test_a_store_is_known_behind_a_proxy_and_fails_only_its_probes(request, write, name):
    store, (kind, facts) = request.getfixturevalue(name), KINDS[name]
    store.load(":a :p :b .")
    with front(lambda exchange: exchange.pass_to(store)) as server:
        target = target_of(constraints=write(HAS_PRODUCER), endpoint=server.url)
        session = connect(target, target.source.open())
        failed = failed_probes(session.store.select)
    assert session.dialect.name == kind
    assert {fact for each in failed for fact in each.remedy.facts} == set(facts.split())


@pytest.mark.parametrize("name", TRAPS)
def test_the_probes_make_a_faulty_store_safe_and_the_doctor_doubts_it(request, check, write, name):
    store, (axiom, data, expected) = request.getfixturevalue(name), TRAPS[name]

    report = check(store, axiom, data, store="generic")
    done = owl_icv("doctor", "-c", write(axiom), *store.arguments, "--store", "generic", "--deep")

    assert (report.store, violators(report)) == ("generic", expected)
    assert done.returncode == 1
    assert "WARNING It fails the probe that it keeps a FILTER out of a MINUS" in done.stdout


@pytest.mark.parametrize("few", [1000, 1], ids=["all", "a sample"])
@pytest.mark.parametrize("name", TRAPS)
def test_a_deep_look_finds_a_fault_that_no_probe_did(request, write, monkeypatch, name, few):
    store, (axiom, data, _) = request.getfixturevalue(name), TRAPS[name]
    store.load(data)
    monkeypatch.setattr(recheck, "FEW_STATEMENTS", few)
    monkeypatch.setattr(remote, "failed_probes", lambda _: [])

    def doubts(kind):
        target = target_of(constraints=write(axiom), endpoint=store.url, store=kind)
        findings = diagnose(target, target.source.open(), deep=True)
        return [e.message for e in findings if (e.topic, e.level) == ("deep", "warning")]

    (doubt,) = doubts("generic")
    assert "the store misses b" in doubt or "the store wrongly accuses a" in doubt
    assert doubts("auto") == []


def test_an_unknown_store_is_probed_once_and_trusted_for_what_was_tested(fuseki, write):
    fuseki.load(":a a :Product .")
    with front(lambda exchange: exchange.pass_to(fuseki)) as server:
        store = target_of(
            constraints=write(HAS_PRODUCER), endpoint=server.url, store="generic"
        ).source.open()
        store.prepare()
        asked = len(server.seen)
        assert store.prepare().has_java_patterns
        assert len(server.seen) == asked

    flags = "--store", "generic", "--deep", "--format", "json"
    document = json.loads(
        owl_icv("doctor", "-c", write(HAS_PRODUCER), *fuseki.arguments, *flags).stdout
    )
    said = " ".join(each["message"] for each in document["findings"])
    assert document["status"] == "trusted"
    assert "It passes 14 of 15 probes" in said
    assert "asked for 1 verdict of 1 constraint" in said


def test_virtuoso_gets_only_what_it_answers_rightly_and_a_copy_the_rest(virtuoso, check):
    constraints = HAS_PRODUCER + ":d rdfs:subPropertyOf :e ."
    report = check(virtuoso, constraints, ":p1 a :Product . :p2 a :Product; :d 1 .")
    assert [(e.violations, "on a copy" in str(e.warnings)) for e in report.constraints] == [
        (2, False),
        (1, True),
    ]

    virtuoso.update("INSERT DATA { :p1 owl:sameAs :p2 }")
    report = validator.check(report.constraints[0].source, **virtuoso.source)
    assert [(e.violations, "on a copy" in str(e.warnings)) for e in report.constraints] == [
        (1, True)
    ] * 2
