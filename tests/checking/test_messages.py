import pytest

from tests.support.owl import HAS_PRODUCER, ONE_PRODUCER, facets, on

NESTED = on(
    ":hasProducer",
    "allValuesFrom [owl:intersectionOf (:Producer "
    + on(":country", "someValuesFrom [owl:oneOf (:uk :fr)]")
    + ")]",
)
MESSAGES = {
    "p1 has no hasProducer, and needs one that is a Producer": (HAS_PRODUCER, ""),
    "p1's hasProducer is m1, which is not a Producer (it has no type)": (
        HAS_PRODUCER,
        ":p1 :hasProducer :m1 .",
    ),
    'p1\'s hasProducer is "Acme", which is a literal, where an individual is required': (
        HAS_PRODUCER,
        ':p1 :hasProducer "Acme" .',
    ),
    "p1 has 2 values of hasProducer (m1, m2), and at most 1 is allowed": (
        ONE_PRODUCER,
        ":p1 :hasProducer :m1, :m2 .",
    ),
    "p1's hasProducer is m1, whose country is us, which is not one of {fr, uk}": (
        f":Product rdfs:subClassOf {NESTED} .",
        ":p1 :hasProducer :m1 . :m1 a :Producer; :country :us .",
    ),
    "p1 is not the contains of anything, and at least 1 is required": (
        f":Product rdfs:subClassOf {on('[owl:inverseOf :contains]', 'minCardinality 1')} .",
        "",
    ),
    "p1's price is -3, which is not in xsd:integer[> 0]": (
        f":price rdfs:range {facets('xsd:integer', 'xsd:minExclusive 0')} .",
        ":p1 :price -3 .",
    ),
    'p1\'s price is "300"^^xsd:byte, which is not a well-formed xsd:byte': (
        ":price rdfs:range xsd:integer .",
        ':p1 :price "300"^^xsd:byte .',
    ),
    "p1's salary is 5, but it is not an Employee (it is a Product)": (
        ":salary rdfs:domain :Employee .",
        ":p1 :salary 5 .",
    ),
    "p1 is a Product and a Service, and may be only one of these": (
        ":Product owl:disjointWith :Service .",
        ":p1 a :Service .",
    ),
    'p1 shares its sku "7" with p2, and that must be unique': (
        ":Product owl:hasKey (:sku) .",
        ':p1 :sku "7" . :p2 a :Product; :sku "7" .',
    ),
    "p1's fits is p2, but `p2 fits p1` is missing": (
        ":fits a owl:SymmetricProperty .",
        ":p1 :fits :p2 .",
    ),
    "p1's in is a, whose in is b, but `p1 in b` is missing": (
        ":in a owl:TransitiveProperty .",
        ":p1 :in :a . :a :in :b .",
    ),
    "p1 has no hasProducer, and needs one that is a Producer. Its other names: old": (
        HAS_PRODUCER,
        ":old owl:sameAs :p1 .",
    ),
    "p1 has no 'made by', and needs one that is a Maker": (
        HAS_PRODUCER
        + ':hasProducer rdfs:label "made by"@en, "von"@de . :Producer rdfs:label "Maker" .',
        "",
    ),
}


@pytest.mark.parametrize("message", MESSAGES)
def test_message(embedded, check, message):
    constraint, data = MESSAGES[message]
    (result,) = check(embedded, constraint, ":p1 a :Product ." + data).constraints
    assert result.samples[0].message == message


def test_a_general_type_is_told_from_a_wrong_one(store, check):
    data = """:Producer rdfs:subClassOf :Company . :Company rdfs:subClassOf :Agent .
        :p1 a :Product; :hasProducer :m1 . :m1 a :Agent .
        :p2 a :Product; :hasProducer :m2 . :m2 a :Agent, :Shop ."""

    general, wrong = check(store, HAS_PRODUCER, data).constraints[0].samples

    assert (general.kind, wrong.kind) == ("non-specific-type", "unexpected-type")
    assert general.message.endswith("(it is only an Agent, which is too general)")
    assert wrong.message.endswith("(it is a Shop)")


def test_a_blank_node_is_named_by_its_surroundings(store, check):
    data = ':order :contains [a :Product; :sku "7"] .'

    (sample,) = check(store, HAS_PRODUCER, data).constraints[0].samples

    assert sample.focus.startswith("_:")
    assert sample.message.endswith(
        'It is the blank node that is the contains of order and has sku "7"'
    )
    assert check(store, HAS_PRODUCER, data).constraints[0].samples[0].focus == sample.focus


def test_the_limit_bounds_the_samples_and_not_the_counts(store, check):
    data = "".join(f':p{n:03} a :Product; rdfs:label "Item {n}" .' for n in range(250))

    (result,) = check(store, HAS_PRODUCER, data, limit=2).constraints

    assert (result.violations, result.population) == (250, 250)
    assert [sample.label for sample in result.samples] == ["Item 0", "Item 1"]
    assert len(check(store, HAS_PRODUCER).constraints[0].samples) == 250


def test_text_from_the_data_cannot_drive_the_terminal(embedded, check):
    (result,) = check(
        embedded, ":v rdfs:range xsd:date .", ':a :v "\\u001b[2J\\u009b\\n" .'
    ).constraints
    assert result.samples[0].message.isprintable()
