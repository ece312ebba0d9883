"""A clash that follows from merged names is traced to the axiom that the user wrote."""

import pytest

from tests.support.owl import on

ANY = ":name rdfs:range xsd:string ."
DAMS = ":foal a :Foal; :dam :mare1, :mare2 ."
DIFFER = ":mare1 owl:differentFrom :mare2 ."
MERGERS = {
    "dam Functional": (":dam a owl:FunctionalProperty .", DAMS, ["foal", "dam"]),
    "Foal SubClassOf dam max 1": (
        f":Foal rdfs:subClassOf {on(':dam', 'maxCardinality 1')} .",
        DAMS,
        ["foal", "dam"],
    ),
    "chip InverseFunctional": (
        ":chip a owl:InverseFunctionalProperty .",
        ":mare1 :chip :c7 . :mare2 :chip :c7 .",
        ["chip", "c7"],
    ),
    "Mare HasKey chip": (
        ":Mare owl:hasKey (:chip) .",
        ":mare1 a :Mare; :chip 7 . :mare2 a :Mare; :chip 7 .",
        ["chip", " 7"],
    ),
}


@pytest.mark.parametrize("axiom", MERGERS)
@pytest.mark.parametrize(
    "differ", [DIFFER, "[] a owl:AllDifferent; owl:members (:mare1 :mare2 :c) ."]
)
def test_the_merging_axiom_heads_the_clash(reason, axiom, differ):
    ontology, data, words = MERGERS[axiom]
    (clash,) = reason(ontology, ANY, data + differ).clashes
    assert clash.axiom == axiom
    assert all(word in clash.samples[0].message for word in ("mare1", "mare2", *words))


@pytest.fixture
def clashes(embedded, check, write):
    def clashes(ontology, data, **options):
        file = write(":dam a owl:FunctionalProperty ." + ontology, "ontology.ttl")
        return check(embedded, ANY, data, ontology=file, **options).clashes

    return clashes


def test_another_clash_says_why_the_names_are_one(clashes):
    (clash,) = clashes(":A owl:disjointWith :B .", DAMS + ":mare1 a :A . :mare2 a :B .")
    assert clash.axiom == "A DisjointWith B"
    assert clash.warnings == (
        "foal has the dam values mare1 and mare2, which makes them one individual, by dam Functional",
    )


def test_a_merger_is_not_blamed_for_what_the_data_joins(clashes):
    (clash,) = clashes("", DAMS + ":mare1 owl:sameAs :old; owl:differentFrom :old .")
    assert clash.axiom == "owl:differentFrom, as the data states it"
    assert clash.samples[0].message == "mare1 and old are stated to differ, and to be the same"


@pytest.mark.parametrize("options", [{"ask": True}, {"semantics": "minimal-model"}])
def test_every_kind_of_run_has_that_heading(clashes, options):
    assert {each.axiom for each in clashes("", DAMS + DIFFER, **options)} == {"dam Functional"}
