"""Violations are grouped by what must change in the data, and each sample has typed faults."""

import pytest

from tests.support.owl import HAS_PRODUCER, ONE_PRODUCER, on
from validator import Fault
from validator.checking import surveying

EX = "http://example.org/"
PEOPLE = """
:name rdfs:domain :Person . :email rdfs:domain :Person .
:author rdfs:range :Person . :knows rdfs:domain :Person; rdfs:range :Person .
"""
ANN = (
    ':ann :name "Ann"; :email "a@example.org"; :knows :bob . :bob a :Person . :book :author :ann .'
)


def test_one_missing_type_is_one_cause(store, check):
    report = check(store, PEOPLE, ANN)
    (cause,) = report.causes

    assert sum(each.violations for each in report.constraints) == 4
    assert cause.message == "ann has no type, and must be a Person"
    assert (cause.kind, cause.individuals, cause.examples) == ("no-type", 1, (f"{EX}ann",))
    assert (cause.violations, len(cause.constraints), cause.complete) == (4, 4, True)


def test_a_cause_is_counted_over_all_violators_whatever_the_limit(embedded, check):
    data = "".join(f":b{n} :author :p{n % 30} ." for n in range(90))
    (cause,) = check(embedded, PEOPLE, data, limit=1).causes

    assert (cause.individuals, cause.violations, cause.complete) == (30, 90, True)
    assert cause.message.startswith("30 individuals have no type, and must each be a Person, such")


def test_different_mistakes_are_different_causes_with_the_largest_first(embedded, check):
    data = """
    :a a :Product . :b a :Product . :c a :Product .
    :d a :Product; :hasProducer :shop . :e a :Product; :hasProducer :shop . :shop a :Retailer .
    :f a :Product; :hasProducer :m, :n . :m a :Producer . :n a :Producer ."""
    causes = check(embedded, HAS_PRODUCER + ONE_PRODUCER, data).causes

    assert [(each.kind, each.individuals, each.violations) for each in causes] == [
        ("missing-value", 3, 3),
        ("wrong-type", 1, 2),
        ("excess-value", 1, 1),
    ]


def test_shapes_and_axioms_share_a_cause(embedded, check):
    shape = ":S sh:targetSubjectsOf :author; sh:property [sh:path :author; sh:class :Person] ."
    (cause,) = check(embedded, PEOPLE + shape, ANN).causes

    assert (cause.individuals, cause.violations) == (1, 5)


def test_a_cause_that_was_not_counted_to_the_end_says_so(embedded, check, monkeypatch):
    monkeypatch.setattr(surveying, "MOST_EXAMINED", 20)
    data = "".join(f":b{n} :author :p{n} ." for n in range(50))
    report = check(embedded, ":author rdfs:range :Person .", data, limit=1)
    (cause,) = report.causes

    assert report.constraints[0].violations == 50
    assert not cause.complete
    assert cause.message.startswith(f"At least {cause.individuals} individuals have no type")
    assert cause.individuals < 50


def test_conforming_data_has_no_causes(embedded, check):
    assert check(embedded, PEOPLE, ANN + ":ann a :Person .").to_dict()["causes"] == []


@pytest.mark.parametrize(
    ("axiom", "data", "expected"),
    [
        (
            HAS_PRODUCER,
            ":p a :Product .",
            [("missing-value", "<p>", "<hasProducer>", None, ("<Producer>",))],
        ),
        (
            HAS_PRODUCER,
            ":p a :Product; :hasProducer :m . :m a :Shop .",
            [("unexpected-type", "<m>", "<hasProducer>", "<m>", ("<Producer>",))],
        ),
        (
            ONE_PRODUCER,
            ":p a :Product; :hasProducer :m, :n .",
            [("excess-value", "<p>", "<hasProducer>", None, ())],
        ),
        (
            ":part rdfs:range :Part .",
            ":p :part :a, :b, :c . :b a :Part .",
            [
                ("unexpected-type", "<a>", "<part>", "<a>", ("<Part>",)),
                ("unexpected-type", "<c>", "<part>", "<c>", ("<Part>",)),
            ],
        ),
        (
            f":A rdfs:subClassOf {on(':r', 'allValuesFrom ' + on(':s', 'allValuesFrom :B'))} .",
            ":p a :A; :r :x . :x :s :y .",
            [("unexpected-type", "<y>", "( <r> <s> )", "<y>", ("<B>",))],
        ),
    ],
)
def test_an_axioms_sample_has_faults(embedded, check, axiom, data, expected):
    def short(text):
        return text and text.replace(EX, "")

    (sample,) = check(embedded, axiom, data).constraints[0].samples

    assert all(isinstance(each, Fault) and each.messages for each in sample.faults)
    assert [
        (f.kind, short(f.who), short(f.path), short(f.value), tuple(map(short, f.lacks)))
        for f in sample.faults
    ] == expected


@pytest.mark.parametrize("reasoning", ["materialize", "rewrite"])
def test_a_message_names_no_value_but_the_one_at_fault(embedded, check, write, reasoning):
    report = check(
        embedded,
        ":hasPart rdfs:range :Part .",
        ":bike :hasWheel :wheel; :hasPart :sticker . :wheel a :Part .",
        ontology=write(":hasWheel rdfs:subPropertyOf :hasPart .", "ontology.ttl"),
        reasoning=reasoning,
    )
    (sample,) = report.constraints[0].samples

    assert "sticker" in sample.message
    assert "wheel" not in sample.message.lower()
