"""One ontology, split into what infers and what checks."""

import json

import pytest

import validator
from tests.support.command import owl_icv, write_config
from tests.support.needs import shared
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID, on

SOME = on(":p", "someValuesFrom :C")


def with_role(role, subject, predicate, value):
    return f"""{subject} {predicate} {value} . [] a owl:Axiom; owl:annotatedSource {subject};
        owl:annotatedProperty {predicate}; owl:annotatedTarget {value}; icv:role "{role}" ."""


INFER = [
    ":A rdfs:subClassOf :B .",
    ":A owl:equivalentClass :B .",
    ":p rdfs:subPropertyOf :q .",
    ":p owl:inverseOf :q .",
    ":p a owl:SymmetricProperty .",
    ":p a owl:TransitiveProperty .",
    ":p owl:propertyChainAxiom (:q :r) .",
    ":a a :A .",
    ":a :p :b .",
    f"{SOME} rdfs:subClassOf :A .",
    with_role("infer", ":p", "rdfs:range", ":A"),
]
CHECK = [
    f":A rdfs:subClassOf {SOME} .",
    ":p rdfs:domain :A .",
    ":p rdfs:range :A .",
    ":p a owl:FunctionalProperty .",
    ":p a owl:InverseFunctionalProperty .",
    ":A owl:hasKey (:p) .",
    ":A owl:disjointWith :B .",
    ":p a owl:AsymmetricProperty .",
    ":p a owl:IrreflexiveProperty .",
    with_role("check", ":A", "rdfs:subClassOf", ":B"),
]


def placements(write, turtle):
    done = owl_icv("compile", "--model", write(turtle + HAS_PRODUCER), "--format", "json")
    assert done.returncode == 0, done.stderr
    return [each for each in json.loads(done.stdout)["model"] if "Product" not in each["axiom"]]


@pytest.mark.parametrize(("half", "axioms"), [("infers", INFER), ("checks", CHECK)])
def test_whole_axioms(write, half, axioms):
    found = placements(write, "".join(axioms))
    assert len(found) == len(axioms)
    assert all(each[half] == [each["axiom"]] == each["infers"] + each["checks"] for each in found)


def test_a_definition_is_split_and_an_ignored_axiom_goes_nowhere(write):
    turtle = f":A owl:equivalentClass [owl:intersectionOf (:B {SOME})] ." + with_role(
        "ignore", ":p", "rdfs:domain", ":A"
    )

    lines = owl_icv("compile", "--model", write(turtle)).stdout.splitlines()

    assert lines[:6] == [
        "# ==== Where each axiom of the model went",
        "# split   A EquivalentTo B and (p some C)",
        "#   infers  B and (p some C) SubClassOf A",
        "#   infers  A SubClassOf B",
        "#   checks  A SubClassOf p some C",
        "# ignored p Domain A",
    ]


def test_a_range_checks_and_does_not_hide_its_own_faults(store, write):
    store.load(":b a :Bike; :hasProducer :m .")
    model = write(
        f"{HAS_PRODUCER} :Bike rdfs:subClassOf :Product . :hasProducer rdfs:range :Producer ."
    )

    report = validator.check(model=model, **store.source)

    assert {r.id: r.violations for r in report.constraints} == {
        HAS_PRODUCER_ID: 1,
        "hasProducer-Range-Producer": 1,
    }
    assert report.reasoning == ("materialize" if store.name == "embedded" else "rewrite")


def test_an_imported_file_keeps_the_role_that_it_was_given(embedded, check, write):
    ontology = write("<urn:o> a owl:Ontology . :Bike rdfs:subClassOf :Product .", "o.ttl")
    report = check(
        embedded,
        f"[] a owl:Ontology; owl:imports <urn:o> . {HAS_PRODUCER}",
        ":b a :Bike .",
        ontology=ontology,
    )
    assert [(r.id, r.violations) for r in report.constraints] == [(HAS_PRODUCER_ID, 1)]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--model", "FILE", "--data", "FILE"], "no constraints found, only axioms that infer"),
        (
            [
                "--model",
                "FILE",
                "--endpoint",
                "http://store.invalid/",
                "--reasoning",
                "materialize",
            ],
            "would have to write to the store",
        ),
        (["-c", "FILE", "--data", "FILE", "--redundant-types"], "needs a class hierarchy"),
        (["-c", "FILE", "--data", "FILE", "--told"], "--told is for a GraphDB endpoint"),
    ],
)
def test_flags_that_make_no_sense(write, flags, message):
    file = write(":A rdfs:subClassOf :B .")
    done = owl_icv("check", *(file if flag == "FILE" else flag for flag in flags))
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr


PUBLIC = {
    "brick": (["Brick.ttl"], ["rice_brick.ttl"], "Point-hasTag-value-Point"),
    "sosa-ssn": (
        ["sosa.ttl", "ssn.ttl"],
        ["examples/iphone_barometer-sosa.ttl"],
        "resultTime-Range-dateTime",
    ),
    "wine": (["wine.rdf", "food.rdf"], ["wine.rdf"], "hasVintageYear-Domain-Vintage"),
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_ontology_finds_a_known_fault_in_its_own_examples(name):
    model, data, fault = PUBLIC[name]
    folder = shared(f"data/{name}")

    report = validator.check(
        model=[folder / each for each in model],
        data=[folder / each for each in data],
        ignore_imports=True,
        skip_unsupported=True,
        limit=1,
    )

    # Wine recognises members by `only`, which is not followed, and says that its individuals differ.
    assert (report.status, report.consistent) == ("violated", None if name == "wine" else True)
    assert any(result.id.startswith(fault) and result.violations for result in report.constraints)


def test_a_role_outside_a_model_is_not_ignored_in_silence(check, embedded, write):
    ontology = write(with_role("check", ":A", "rdfs:subClassOf", ":B"), "o.ttl")
    (warning,) = check(embedded, HAS_PRODUCER, ":a a :A .", ontology=ontology).warnings
    assert warning.endswith("icv:role is heeded only under --model, so all of these axioms infer")


@pytest.mark.parametrize("name", ["embedded", "fuseki", "virtuoso"])
def test_a_hierarchy_that_only_the_data_has_is_pointed_out(request, check, write, name):
    store, known = request.getfixturevalue(name), ":Bike rdfs:subClassOf :Product ."

    def warnings(data):
        return check(
            store, HAS_PRODUCER, f":t a :Tandem . {data}", ontology=write(known, "o.ttl")
        ).warnings

    assert warnings(known) == ()
    assert "such as Tandem SubClassOf Bike" in warnings(":Tandem rdfs:subClassOf :Bike .")[0]


EMPLOYMENT = f"""
:Employment owl:equivalentClass {on(":role", "hasSelf true")} .
:employs rdfs:range :Person; owl:propertyChainAxiom (:isSourceOf :role :hasTarget) ."""
JOB = ":acme :isSourceOf :job . :job a :Employment; :hasTarget :ann ."


def test_a_self_restriction_that_serves_a_chain_infers(way, write):
    way.store.load(JOB)
    report = validator.check(model=write(EMPLOYMENT), **way.store.source, reasoning=way.mode)

    assert {r.id: r.violations for r in report.constraints} == {"employs-Range-Person": 1}


def test_any_other_self_restriction_checks(write):
    (placement,) = placements(
        write, f":Narcissist rdfs:subClassOf {on(':likes', 'hasSelf true')} ."
    )

    assert (placement["infers"], placement["checks"]) == ([], ["Narcissist SubClassOf likes Self"])


def test_an_override_for_a_self_restriction_that_infers_is_no_error(write, tmp_path):
    target = {
        "name": "t",
        "model": write(EMPLOYMENT),
        "data": write(JOB + ":ann a :Person .", "data.ttl"),
        "overrides": {"Employment-role-Self": {"enabled": False}},
    }
    done = owl_icv("check", "--config", write_config(tmp_path, target))

    assert done.returncode == 0, done.stderr
    assert "Employment-role-Self" in done.stdout


TAGS = f""":Sensor rdfs:subClassOf [owl:intersectionOf (
    {on(":tag", "hasValue :sensor")} {on(":unit", "minCardinality 1")})] .
:unit rdfs:range :Unit ."""


@pytest.mark.parametrize(
    ("kind", "data", "left"),
    [
        ("values", "a :Sensor; :unit [a :Unit]", {"Sensor-unit-min-1": 0, "unit-Range-Unit": 0}),
        ("domains", ":unit :kelvin", None),
    ],
)
def test_what_looks_meant_to_infer_is_named_with_the_flag(way, write, kind, data, left):
    way.store.load("".join(f":s{n} {data} ." for n in range(60)))

    def run(**options):
        return validator.check(model=write(TAGS), **way.store.source, reasoning=way.mode, **options)

    assert run().warnings[0].startswith("60 of the 60 violations are of ")
    assert f"--infer {kind} " in run().warnings[0]
    inferring = run(infer=kind)
    assert (inferring.conforms, inferring.warnings) == (True, ())
    assert left in (None, {r.id: r.violations for r in inferring.constraints})


def test_a_wrong_type_is_not_taken_for_a_wish_to_infer(embedded, write):
    embedded.load("".join(f":s{n} :unit :room ." for n in range(60)) + ":room a :Place .")

    assert validator.check(model=write(TAGS), **embedded.source).warnings == ()
