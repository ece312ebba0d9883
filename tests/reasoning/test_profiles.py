import json

import pytest

from tests.support.command import owl_icv
from tests.support.owl import on
from tests.support.w3c_profiles import cases

# What we find where the W3C's label says otherwise. docs/reasoning.md gives the clauses.
DISPUTED = {
    "New-Feature-ObjectPropertyChain-001": "",
    "New-Feature-ObjectPropertyChain-BJP-003": "",
    "New-Feature-ReflexiveProperty-001": "EL QL",
    "WebOnt-I4.6-004": "EL RL",
    "WebOnt-I5.26-001": "RL",
    "WebOnt-I5.26-002": "RL",
    "WebOnt-I5.5-005": "",
    "WebOnt-Nothing-001": "RL",
    "WebOnt-SymmetricProperty-003": "QL",
    "WebOnt-description-logic-104": "RL",
    "bnode2somevaluesfrom": "",
    "Plus and Minus Zero are Distinct": "RL",
    "consistent-integer-filler": "RL",
    "inconsistent-integer-filler": "RL",
    "functionality-clash": "EL RL",
}
HEADER = "[] a owl:Ontology . :A a owl:Class . :p a owl:ObjectProperty . :q a owl:ObjectProperty ."


def test_the_w3c_labels(tmp_path):
    found = list(cases(tmp_path))
    assert len(found) == 338
    assert {
        name: " ".join(sorted(ours)) for name, label, ours in found if ours != label
    } == DISPUTED


def test_each_axiom_outside_is_named_with_the_reason(write):
    file = write(
        f"{HEADER} :p a owl:TransitiveProperty . :A rdfs:subClassOf {on(':q', 'someValuesFrom :A')} ."
    )

    done = owl_icv("profile", file)

    assert (done.returncode, done.stdout.splitlines()) == (
        0,
        [
            "OWL 2 EL: yes",
            "OWL 2 QL: no, 1 axiom outside it",
            "OWL 2 RL: no, 1 axiom outside it",
            "",
            "Outside OWL 2 QL:",
            "  - p Transitive",
            "    QL has no Transitive properties",
            "",
            "Outside OWL 2 RL:",
            "  - A SubClassOf q some A",
            "    RL does not allow q some A as a superclass",
        ],
    )


@pytest.mark.parametrize(
    ("turtle", "reason"),
    [
        (":A rdfs:subClassOf :B .", "B is not declared as a class"),
        (":p a owl:TransitiveProperty, owl:FunctionalProperty .", "must be simple"),
        (":p owl:propertyChainAxiom (:q :p :q) .", "not regular"),
        (
            ":p a owl:DatatypeProperty; rdfs:domain :A .",
            "p is declared as a data property and an object property",
        ),
    ],
)
def test_what_is_outside_dl_is_in_no_profile(write, turtle, reason):
    document = json.loads(owl_icv("profile", write(HEADER + turtle), "--format", "json").stdout)

    assert [reason in each["reason"] for each in document["outside_dl"]] == [True]
    assert not any(each["in_profile"] for each in document["profiles"].values())
