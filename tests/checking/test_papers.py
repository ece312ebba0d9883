"""The examples of Tao et al. 2010 and 2008, on every store."""

import pytest

from tests.support.owl import HAS_PRODUCER, ONE_PRODUCER, on, violators

MAKES_A = f":A owl:equivalentClass {on(':hasProducer', 'someValuesFrom :Producer')} ."
EITHER = "[a owl:Class; owl:unionOf (:C1 :C2)]"
TWO_DS = f":C rdfs:subClassOf {on(':R', 'minQualifiedCardinality 2; owl:onClass :D')} ."
TASTES = ":WineTaste rdfs:subClassOf [owl:unionOf (:Body :Flavor :Sugar)] ."
EXAMPLES = {
    "2010-1": (HAS_PRODUCER, ":p a :Product .", {"p"}, "missing-value"),
    "2010-2": (ONE_PRODUCER, ":p a :Product; :hasProducer :m1, :m2 .", {"p"}, "excess-value"),
    "2010-3-as-printed": (":Product rdfs:subClassOf :A .", f"{MAKES_A} :p a :Product, :A .", set(), "unexpected-type"),
    "2010-3-as-meant": (HAS_PRODUCER, f"{MAKES_A} :p a :Product, :A .", {"p"}, "missing-value"),
    "2010-4": (
        HAS_PRODUCER,
        f":B owl:equivalentClass {on(':hasProducer', 'someValuesFrom [owl:oneOf (:m1 :m2)]')} ."
        ":p a :Product, :B . :m1 a :Producer . :m2 a :Producer .",
        {"p"},
        "missing-value",
    ),
    "2010-5": (
        f":C1 rdfs:subClassOf {on(':categoryType', 'someValuesFrom owl:Thing')} .",
        f":Product rdfs:subClassOf {EITHER} . :p a :Product .",
        set(),
        "missing-value",
    ),
    "2010-6": (TWO_DS, ":c a :C; :R :d1, :d2 . :d1 a :D . :d2 a :D .", set(), "missing-value"),
    "2010-6-one-value": (TWO_DS, ":c a :C; :R :d1 . :d1 a :D .", {"c"}, "missing-value"),
    "2010-6-aliases": (TWO_DS, ":c a :C; :R :d1, :d2 . :d1 a :D; owl:sameAs :d2 . :d2 a :D .", {"c"}, "missing-value"),
    "2010-7": (f":C rdfs:subClassOf {EITHER} .", f":a a :C, {EITHER} .", {"a"}, "non-specific-type"),
    "2010-9-equality-known": (
        f":D rdfs:subClassOf {on(':R', 'maxCardinality 2')} .",
        ":d a :D; :R :a, :b, :c . :a owl:sameAs :b .",
        set(),
        "excess-value",
    ),
    "2008-missing-some": (
        f":Wine rdfs:subClassOf {on(':locatedIn', 'someValuesFrom :Region')} .",
        ":W a :Wine . :V a :Wine; :locatedIn :r . :r a :Region .",
        {"W"},
        "missing-value",
    ),
    "2008-missing-min": (
        f":Wine rdfs:subClassOf {on(':grape', 'minCardinality 2')} .",
        ":W a :Wine; :grape :g . :V a :Wine; :grape :g, :h .",
        {"W"},
        "missing-value",
    ),
    "2008-missing-and-excess-exact": (
        f":Wine rdfs:subClassOf {on(':hasMaker', 'cardinality 1')} .",
        ":none a :Wine . :one a :Wine; :hasMaker :m . :two a :Wine; :hasMaker :m, :n .",
        {"none", "two"},
        "cardinality",
    ),
    "2008-type-domain": (":hasColor rdfs:domain :Wine .", ":W :hasColor :Red .", {"W"}, "unexpected-type"),
    "2008-type-range": (":hasColor rdfs:range :Color .", ":W :hasColor :Red .", {"W"}, "unexpected-type"),
    "2008-type-only": (
        f":Wine rdfs:subClassOf {on(':hasMaker', 'allValuesFrom :Winery')} .",
        ":W a :Wine; :hasMaker :m . :m a :Brewery . :V a :Wine .",
        {"W"},
        "unexpected-type",
    ),
    "2008-non-specific": (TASTES, ":T a :WineTaste . :U a :WineTaste, :Body .", {"T"}, "non-specific-type"),
    "2008-unique-nominal": (":Pope rdfs:subClassOf [owl:oneOf (:o)] .", ":o a :Pope . :rival a :Pope .", {"rival"}, "uniqueness"),
    "2008-unique-key": (
        ":hasEmail a owl:InverseFunctionalProperty .",
        ":a :hasEmail :e . :b :hasEmail :e . :c :hasEmail :f .",
        {"a", "b"},
        "uniqueness",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(store, check, name):
    constraint, data, expected, kind = EXAMPLES[name]

    report = check(store, constraint, data)

    assert violators(report) == expected
    assert report.constraints[0].kind == kind
    assert check(store, constraint, ask=True).status == report.status


def test_a_literal_is_no_member_of_the_class_that_a_reasoner_gives_it(store, check):
    data = ':hasProducer rdfs:range :Producer . :p a :Product; :hasProducer "Acme" .'
    assert violators(check(store, HAS_PRODUCER, data)) == {"p"}
