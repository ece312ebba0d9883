"""What the doctor says is held against what the real stores do."""

import json

import pytest

from tests.support.command import owl_icv
from tests.support.owl import HAS_PRODUCER, on, violators
from tests.support.processes import free_port

# Each is in the store and is a constraint too, beside data that breaks it.
AXIOMS = {
    "A-SubClassOf-B": (":A rdfs:subClassOf :B .", ":a a :A ."),
    "p-Range-C": (":p rdfs:range :C .", ":b :p :c ."),
    "p-Domain-D": (":p rdfs:domain :D .", ""),
    "f-Functional": (":f a owl:ObjectProperty, owl:FunctionalProperty .", ":d :f :e, :g ."),
    "E-q-some-F": (f":E rdfs:subClassOf {on(':q', 'someValuesFrom :F')} .", ":h a :E ."),
    "G-r-only-H": (f":G rdfs:subClassOf {on(':r', 'allValuesFrom :H')} .", ":i a :G; :r :j ."),
    "t-Transitive": (":t a owl:TransitiveProperty .", ":k :t :l . :l :t :m ."),
    "v-Functional": (":v a owl:DatatypeProperty, owl:FunctionalProperty .", ":n :v 1, 2 ."),
    "I-s-max-1": (
        f":I rdfs:subClassOf {on(':s', 'maxCardinality 1')} .".replace(
            " 1]", ' "1"^^xsd:nonNegativeInteger]'
        ),
        ":o a :I; :s :u, :w .",
    ),
}
SCHEMA, DATA = ("".join(part) for part in zip(*AXIOMS.values(), strict=True))
# How many of them the store hides, and what the doctor calls its reasoner.
STORES = {
    "embedded": (0, "Inference is off"),
    "fuseki": (0, "Inference is off"),
    "fuseki_rdfs": (3, "Jena's RDFS reasoner"),
    "fuseki_micro": (4, "Jena's OWL Micro reasoner"),
    "fuseki_mini": (7, "Jena's OWL Mini or full OWL reasoner"),
    "fuseki_full": (8, "Jena's full OWL reasoner"),
    "graphdb_rdfsplus": (2, "GraphDB's rule set rdfsplus-optimized"),
    "graphdb_rl": (7, "GraphDB's rule set owl2-rl"),
}


@pytest.fixture
def doctor(write):
    def doctor(store, constraints, *flags):
        done = owl_icv(
            "doctor", "-c", write(constraints), *store.arguments, *flags, "--format", "json"
        )
        document = json.loads(done.stdout)
        assert done.returncode == ["trusted", "doubtful", "error"].index(document["status"])
        return document["findings"]

    return doctor


def said(findings, topic):
    return " ".join(
        f"{each['message']} {each['advice']}" for each in findings if each["topic"] == topic
    )


@pytest.mark.parametrize("name", STORES)
def test_masked_are_exactly_the_constraints_whose_faults_the_store_hides(
    request, check, doctor, name
):
    store, (count, reasoner) = request.getfixturevalue(name), STORES[name]

    report, findings = check(store, SCHEMA, SCHEMA + DATA), doctor(store, SCHEMA)

    hidden = {result.id for result in report.constraints if result.status == "ok"}
    assert {result.id for result in report.constraints if result.masked == "wholly"} == hidden
    assert {each["constraints"][0] for each in findings if each["topic"] == "masked"} == hidden
    assert len(hidden) == count
    assert reasoner in said(findings, "inference")
    assert ("Aliases count once" in said(findings, "aliases")) == ("f-Functional" in hidden)
    assert ("Every term is owl:sameAs itself" in said(findings, "aliases")) == (
        name == "graphdb_rl"
    )


def test_nothing_is_masked_where_the_axioms_are_kept_out_of_the_store(store, check, doctor):
    report, findings = check(store, SCHEMA, DATA), doctor(store, SCHEMA)
    assert report.summary()["violated"] == len(AXIOMS)
    doubts = [each["message"] for each in findings if each["level"] != "note"]
    cut_off = "The store cuts an answer off before 20,000 rows."
    assert doubts == ([cut_off] if store.name == "virtuoso" else [])


def test_our_own_inference_masks_too(embedded, write):
    embedded.load(":b :p :c .")
    file = write(":p rdfs:range :C .")

    done = owl_icv("check", "-c", file, "--ontology", file, *embedded.arguments)

    assert done.stdout.startswith(
        "In doubt: no violations of 1 constraint, but 1 is masked by inference."
    )
    assert "p Range C can't fail: the ontology gives every value of p the type C" in done.stdout


def test_told_statements_with_our_rewriting_on_top(graphdb_rl, fuseki, check, doctor):
    data = (
        ":Bike rdfs:subClassOf :Product . "
        ":hasProducer rdfs:range :Producer . :b a :Bike; :hasProducer :m ."
    )
    (result,) = check(graphdb_rl, HAS_PRODUCER, data).constraints
    assert (result.violations, result.masked) == (0, "partly")
    assert "--told" in said(doctor(graphdb_rl, HAS_PRODUCER), "masked")

    assert violators(check(graphdb_rl, HAS_PRODUCER, told=True)) == {"b"}
    assert "--told needs GraphDB" in check(fuseki, HAS_PRODUCER, data, told=True).error


def test_inferences_lost_by_naming_a_graph(reasoning_store, doctor):
    reasoning_store.load(":g { :Bike rdfs:subClassOf :Product . :b a :Bike }")
    graph = "--graph", "http://example.org/g"

    findings = doctor(reasoning_store, HAS_PRODUCER, *graph)

    assert "Naming graphs leaves out the inferences" in said(findings, "lost-inferences")
    assert "only subclasses of their classes have members" in said(findings, "empty")
    assert {
        each["level"]
        for each in doctor(reasoning_store, HAS_PRODUCER, *graph, "--reasoning", "rewrite")
    } == {"note"}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (":p a <https://example.org/Product> .", "http and https differ"),
        (":p a <http://example.org#Product> .", "# and / differ"),
        (":p a :product .", "they say Product, and the data product"),
        (":x a :Other . :g { :p a :Product }", "their data is in the graph <http://example.org/g>"),
        (":x a :Other .", "the data has no members"),
    ],
)
def test_the_likely_cause_of_an_empty_constraint(fuseki, doctor, data, cause):
    fuseki.load(data)
    (finding,) = (each for each in doctor(fuseki, HAS_PRODUCER) if each["topic"] == "empty")
    assert (finding["level"], cause in finding["message"]) == ("warning", True), finding


def test_a_store_that_is_down_is_not_trusted(write):
    done = owl_icv(
        "doctor", "-c", write(HAS_PRODUCER), "--endpoint", f"http://127.0.0.1:{free_port()}/"
    )
    assert (done.returncode, "can't connect" in done.stdout) == (2, True)
