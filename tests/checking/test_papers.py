"""The examples of Tao et al. 2010 and 2008, on every store."""

from typing import NamedTuple

import pytest

from tests.support.owl import HAS_PRODUCER, ONE_PRODUCER, on, violators

MAKES_A = f":A owl:equivalentClass {on(':hasProducer', 'someValuesFrom :Producer')} ."
EITHER = "[a owl:Class; owl:unionOf (:C1 :C2)]"
TWO_DS = f":C rdfs:subClassOf {on(':R', 'minQualifiedCardinality 2; owl:onClass :D')} ."
TASTES = ":WineTaste rdfs:subClassOf [owl:unionOf (:Body :Flavor :Sugar)] ."


class Example(NamedTuple):
    """Who violates a constraint, and the kind that the constraint is reported as."""

    constraint: str
    data: str
    violators: set[str]
    kind: str


EXAMPLES = {
    "2010-1": Example(
        constraint=HAS_PRODUCER,
        data=":p a :Product .",
        violators={"p"},
        kind="missing-value",
    ),
    "2010-2": Example(
        constraint=ONE_PRODUCER,
        data=":p a :Product; :hasProducer :m1, :m2 .",
        violators={"p"},
        kind="excess-value",
    ),
    "2010-3-as-printed": Example(
        constraint=":Product rdfs:subClassOf :A .",
        data=f"{MAKES_A} :p a :Product, :A .",
        violators=set(),
        kind="unexpected-type",
    ),
    "2010-3-as-meant": Example(
        constraint=HAS_PRODUCER,
        data=f"{MAKES_A} :p a :Product, :A .",
        violators={"p"},
        kind="missing-value",
    ),
    "2010-4": Example(
        constraint=HAS_PRODUCER,
        data=f":B owl:equivalentClass {on(':hasProducer', 'someValuesFrom [owl:oneOf (:m1 :m2)]')} ."
        ":p a :Product, :B . :m1 a :Producer . :m2 a :Producer .",
        violators={"p"},
        kind="missing-value",
    ),
    "2010-5": Example(
        constraint=f":C1 rdfs:subClassOf {on(':categoryType', 'someValuesFrom owl:Thing')} .",
        data=f":Product rdfs:subClassOf {EITHER} . :p a :Product .",
        violators=set(),
        kind="missing-value",
    ),
    "2010-6": Example(
        constraint=TWO_DS,
        data=":c a :C; :R :d1, :d2 . :d1 a :D . :d2 a :D .",
        violators=set(),
        kind="missing-value",
    ),
    "2010-6-one-value": Example(
        constraint=TWO_DS,
        data=":c a :C; :R :d1 . :d1 a :D .",
        violators={"c"},
        kind="missing-value",
    ),
    "2010-6-aliases": Example(
        constraint=TWO_DS,
        data=":c a :C; :R :d1, :d2 . :d1 a :D; owl:sameAs :d2 . :d2 a :D .",
        violators={"c"},
        kind="missing-value",
    ),
    "2010-7": Example(
        constraint=f":C rdfs:subClassOf {EITHER} .",
        data=f":a a :C, {EITHER} .",
        violators={"a"},
        kind="non-specific-type",
    ),
    "2010-9-equality-known": Example(
        constraint=f":D rdfs:subClassOf {on(':R', 'maxCardinality 2')} .",
        data=":d a :D; :R :a, :b, :c . :a owl:sameAs :b .",
        violators=set(),
        kind="excess-value",
    ),
    "2008-missing-some": Example(
        constraint=f":Wine rdfs:subClassOf {on(':locatedIn', 'someValuesFrom :Region')} .",
        data=":W a :Wine . :V a :Wine; :locatedIn :r . :r a :Region .",
        violators={"W"},
        kind="missing-value",
    ),
    "2008-missing-min": Example(
        constraint=f":Wine rdfs:subClassOf {on(':grape', 'minCardinality 2')} .",
        data=":W a :Wine; :grape :g . :V a :Wine; :grape :g, :h .",
        violators={"W"},
        kind="missing-value",
    ),
    "2008-missing-and-excess-exact": Example(
        constraint=f":Wine rdfs:subClassOf {on(':hasMaker', 'cardinality 1')} .",
        data=":none a :Wine . :one a :Wine; :hasMaker :m . :two a :Wine; :hasMaker :m, :n .",
        violators={"none", "two"},
        kind="cardinality",
    ),
    "2008-type-domain": Example(
        constraint=":hasColor rdfs:domain :Wine .",
        data=":W :hasColor :Red .",
        violators={"W"},
        kind="unexpected-type",
    ),
    "2008-type-range": Example(
        constraint=":hasColor rdfs:range :Color .",
        data=":W :hasColor :Red .",
        violators={"W"},
        kind="unexpected-type",
    ),
    "2008-type-only": Example(
        constraint=f":Wine rdfs:subClassOf {on(':hasMaker', 'allValuesFrom :Winery')} .",
        data=":W a :Wine; :hasMaker :m . :m a :Brewery . :V a :Wine .",
        violators={"W"},
        kind="unexpected-type",
    ),
    "2008-non-specific": Example(
        constraint=TASTES,
        data=":T a :WineTaste . :U a :WineTaste, :Body .",
        violators={"T"},
        kind="non-specific-type",
    ),
    "2008-unique-nominal": Example(
        constraint=":Pope rdfs:subClassOf [owl:oneOf (:o)] .",
        data=":o a :Pope . :rival a :Pope .",
        violators={"rival"},
        kind="uniqueness",
    ),
    "2008-unique-key": Example(
        constraint=":hasEmail a owl:InverseFunctionalProperty .",
        data=":a :hasEmail :e . :b :hasEmail :e . :c :hasEmail :f .",
        violators={"a", "b"},
        kind="uniqueness",
    ),
}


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
