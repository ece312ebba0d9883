"""Judging a write before it is made."""

import json

import pytest

import validator
from tests.monitor.conftest import products, sound
from tests.support.command import owl_icv
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER, on
from tests.support.stores import PREFIXES
from validator.stores import copies

DATA = products("old") + sound(3) + ":boxed a :Product; :hasProducer [a :Producer] ."
EX, TYPE = "http://example.org/", "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
# Each write, with those whom it makes violate and how many it fixes.
WRITES = {
    "data.ttl": (":a a :Product . :old :hasProducer :m .", ["a"], 1),
    "fresh.ru": ("INSERT DATA { :a a :Product; :hasProducer [a :Producer] }", [], 0),
    "far.ru": ("DELETE DATA { :m a :Producer }", ["ok0", "ok1", "ok2"], 0),
    "undone.ru": ("insert data { :a a :Product } ; # } ;\n delete data { :a a :Product . };", [], 0),
    "where.ru": ("DELETE { ?x :hasProducer :m } WHERE { ?x a :Product FILTER(?x = :ok1) }", ["ok1"], 0),
    "blank.ru": ("DELETE { ?y a :Producer } WHERE { :boxed :hasProducer ?y }", ["boxed"], 0),
    "in-turn.ru": ("INSERT DATA { :a a :Draft }; INSERT { ?x a :Product } WHERE { ?x a :Draft }", ["a"], 0),
    "alias.ru": ("INSERT DATA { :old owl:sameAs :ok0 }", [], 1),
    "words.ru": ('INSERT DATA { :a a :Product; :note "LOAD <x> } SERVICE" }', ["a"], 0),
    "clear.ru": ("CLEAR DEFAULT", [], 1),
}  # fmt: skip


def outcome(report):
    (result,) = report.constraints
    assert result.succeeded, result.reason
    assert (result.violations, result.new) == (None, len(result.samples))
    assert report.exit_code() == bool(result.new)
    return sorted(each.focus.removeprefix(EX) for each in result.samples), result.fixed


@pytest.mark.parametrize("name", ["embedded", "fuseki", "graphdb_rdfsplus"])
def test_each_form_of_a_write(request, name, check, write):
    store = request.getfixturevalue(name)
    store.load(DATA)
    found = {
        file: outcome(check(store, HAS_PRODUCER, change=write(text, f"change-{file}")))
        for file, (text, _, _) in WRITES.items()
    }
    assert found == {file: (new, fixed) for file, (_, new, fixed) in WRITES.items()}
    assert check(store, HAS_PRODUCER).constraints[0].violations == 1


def test_only_queries_are_sent_and_only_what_is_near_is_fetched(fuseki, write, monkeypatch):
    monkeypatch.setattr(copies, "MOST_COPIED", 5)
    fuseki.load(DATA)
    every = ":Q sh:targetClass :Product; sh:sparql [sh:select 'SELECT $this { $this ?p 1 }'] ."
    files = [write(HAS_PRODUCER), write(every, "shapes.ttl")]
    with front(lambda exchange: exchange.pass_to(fuseki)) as proxy:
        change = write(WRITES["where.ru"][0], "change.ru")
        report = validator.check(files, endpoint=proxy.url, change=change)

    assert [(each.status, each.new) for each in report.constraints] == [
        ("error", None),
        ("violated", 1),
    ]
    assert "too many to fetch" in report.constraints[0].reason
    assert not [e for e in proxy.seen if "query" not in e.fields or "DELETE" in e.query]


@pytest.mark.parametrize(
    ("update", "options", "expected"),
    [
        ("DELETE DATA { GRAPH :g { :a :hasProducer :m } }", {"union_graphs": True}, []),
        ("DELETE DATA { GRAPH :g { :a :hasProducer :m } }", {"graphs": f"{EX}g"}, ["a"]),
        ("DELETE WHERE { GRAPH ?g { :a :hasProducer :m } }", {"union_graphs": True}, ["a"]),
        (
            "WITH :g DELETE { ?y a :Producer } WHERE { :b :hasProducer ?y }",
            {"graphs": f"{EX}g"},
            ["b"],
        ),
    ],
)
def test_named_graphs(fuseki, check, write, update, options, expected):
    own = ":a a :Product; :hasProducer :m . :m a :Producer . :b a :Product; :hasProducer [a :Producer]"
    data = f":g {{ {own} }} :h {{ :a :hasProducer :m }}"
    report = check(fuseki, HAS_PRODUCER, data, change=write(update, "change.ru"), **options)
    assert outcome(report) == (expected, 0)


def test_a_write_to_a_graph_that_is_not_checked_is_in_doubt(fuseki, write):
    fuseki.load(DATA)
    change = write("INSERT DATA { GRAPH :g { :a a :Product } }", "change.ru")
    flags = ["check", "-c", write(HAS_PRODUCER), *fuseki.arguments, "--change", change]
    assert owl_icv(*flags).stdout.startswith("In doubt")
    done = owl_icv(*flags, "--union-graphs", "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["constraints"][0]["new"]) == (1, 1)


@pytest.mark.parametrize("name", ["fuseki_micro", "graphdb_rdfsplus"])
def test_what_the_store_would_infer(request, name, check, write):
    store = request.getfixturevalue(name)
    store.load(products() + ":Bike rdfs:subClassOf :Product . :Firm rdfs:subClassOf :Producer .")
    store.update("INSERT DATA { :f a :Firm . :b a :Bike; :hasProducer :f }")
    change = write("DELETE DATA { :f a :Firm }; INSERT DATA { :a a :Bike }", "change.ru")
    report = check(store, HAS_PRODUCER, change=change)
    assert outcome(report) == (["a", "b"], 0)
    # Only GraphDB says that `f a Producer` was never stated.
    assert (report.constraints[0].exact is False) == (name == "fuseki_micro")


def test_a_contradiction_and_a_loss(embedded, check, write):
    ontology = write(":Product owl:disjointWith :Producer .", "ontology.ttl")
    update = f"INSERT DATA {{ :m a :Product; :hasProducer :m }}; DELETE DATA {{ {sound(30)} }}"
    change = write(update, "change.ru")
    report = check(embedded, HAS_PRODUCER, products() + sound(40), ontology=ontology, change=change)
    assert (report.exit_code(), report.consistent) == (1, False)
    assert "29 of the 40" in report.warnings[-1]


def test_a_patch_and_the_route(embedded, monitor):
    monitor.start(embedded, DATA)
    row = f"A <{EX}{{}}> {TYPE} <{EX}Product> .\n".format
    patch = f"H id <urn:1> .\nTX .\n{row('a')}TC .\nTX .\n{row('b')}TA .\n"
    answer = monitor.post("preview", patch).json
    assert (answer["passed"], answer["new"], answer["fixed"]) == (False, 1, 0)
    assert answer["constraints"][0]["samples"][0]["message"].startswith("a has no hasProducer")
    assert monitor.post("preview", PREFIXES + ":old :hasProducer :m .", "text/turtle").json[
        "passed"
    ]
    assert monitor.events() == []


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("c.ru", "INSERT DATA {};\nLOAD <urn:x>", "line 2: LOAD is refused"),
        ("c.ru", "DELETE {?s ?p ?o} WHERE { service <urn:x> {?s ?p ?o} }", "line 1: SERVICE is refused"),
        ("c.ru", "DELETE {?s ?p ?o} WHERE { \\u0053ERVICE <urn:x> {?s ?p ?o} }", "SERVICE is refused"),
        ("c.ru", "\nINSERT DATA {\n<urn:a> <urn:p> }", "line 3"),
        ("c.ru", "INSERT DATA { <urn:a> <urn:p> 1", "line 1: this { is not closed"),
        ("c.ru", "INSERT DATA { x:a <urn:p> 1 }", "x:"),
        ("c.ru", "DELETE DATA { [] <urn:p> 1 }", "can't have a blank node"),
        ("c.ru", "SELECT * {}", "SELECT starts no update"),
        ("c.rdfp", "TX .\nA <urn:a> <urn:p> 1 .", "line 1: this transaction has no TC"),
        ("c.rdfp", "\nA ex:a <urn:p> 1 .", "line 2: ex:a is not an RDF term"),
        ("c.rdfp", "A <urn:a> <urn:p> <urn:b", "line 1"),
        ("c.txt", "D <urn:a> <urn:p> .", "line 1: D takes a subject"),
    ],
)  # fmt: skip
def test_a_bad_change_is_refused(embedded, check, tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(validator.InputError, match=name) as raised:
        check(embedded, HAS_PRODUCER, DATA, change=tmp_path / name)
    assert cause in str(raised.value)


def test_a_literal_that_the_store_respells(oxigraph, check, write):
    constraint = f":Product rdfs:subClassOf {on(':price', 'minCardinality 1')} ."
    change = write("DELETE DATA { :a :price 59.00 }", "change.ru")
    report = check(oxigraph, constraint, ":a a :Product; :price 59.00 .", change=change)
    assert outcome(report) == (["a"], 0)


def test_a_change_that_nothing_reads_gets_a_warning(embedded, check, write):
    change = write(":a a <https://example.org/Product> .", "change.ttl")
    assert "no constraint reads" in check(embedded, HAS_PRODUCER, DATA, change=change).warnings[0]
