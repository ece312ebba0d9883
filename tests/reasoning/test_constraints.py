"""Constraints under an ontology: the rest of both Tao papers, explanations and limits."""

from typing import NamedTuple

import pytest

from tests.support.owl import HAS_PRODUCER, ONE_PRODUCER, facets, on, violators
from validator.stores import copies

SOME_PRODUCER = on(":hasProducer", "someValuesFrom :Producer")
EITHER = "[a owl:Class; owl:unionOf (:C1 :C2)]"
RED = f":RedWine owl:equivalentClass [owl:intersectionOf (:Wine {on(':color', 'hasValue :red')})] ."
NOBODY = ":Target rdfs:subClassOf owl:Nothing ."


class Case(NamedTuple):
    """Who violates a constraint under an ontology, and whether that answer is exact."""

    ontology: str
    constraint: str
    data: str
    violators: str
    exact: bool


CASES = {
    "2010-3-as-printed": Case(
        ontology=f":A owl:equivalentClass {SOME_PRODUCER} .",
        constraint=":Product rdfs:subClassOf :A .",
        data=":p a :Product, :A .",
        violators="",
        exact=True,
    ),
    "2010-3-as-meant": Case(
        ontology=f":A owl:equivalentClass {SOME_PRODUCER} .",
        constraint=HAS_PRODUCER,
        data=":p a :Product, :A .",
        violators="p",
        exact=True,
    ),
    "2010-3-recognised": Case(
        ontology=f":A owl:equivalentClass {SOME_PRODUCER} .",
        constraint=":Product rdfs:subClassOf :A .",
        data=":p a :Product; :hasProducer :m . :m a :Producer . :q a :Product .",
        violators="q",
        exact=True,
    ),
    "2010-4": Case(
        ontology=f":B owl:equivalentClass {on(':hasProducer', 'someValuesFrom [owl:oneOf (:m1 :m2)]')} .",
        constraint=HAS_PRODUCER,
        data=":p a :Product, :B . :m1 a :Producer . :m2 a :Producer .",
        violators="p",
        exact=False,
    ),
    "2010-5": Case(
        ontology=f":Product rdfs:subClassOf {EITHER} .",
        constraint=f":C1 rdfs:subClassOf {on(':type', 'someValuesFrom owl:Thing')} .",
        data=":p a :Product .",
        violators="",
        exact=False,
    ),
    "2010-7": Case(
        ontology=f":a a {EITHER} .",
        constraint=f":C rdfs:subClassOf {EITHER} .",
        data=":a a :C .",
        violators="a",
        exact=False,
    ),
    "2010-9": Case(
        ontology=":a a [owl:oneOf (:b :c)] .",
        constraint=f":D rdfs:subClassOf {on(':R', 'maxCardinality 2')} .",
        data=":d a :D; :R :a, :b, :c .",
        violators="d",
        exact=False,
    ),
    "theorem 1 alone": Case(
        ontology=":other a owl:FunctionalProperty .",
        constraint=ONE_PRODUCER,
        data=":p a :Product; :hasProducer :m, :n .",
        violators="p",
        exact=False,
    ),
    "theorem 1 without counting": Case(
        ontology=":other a owl:FunctionalProperty .",
        constraint=HAS_PRODUCER,
        data=":p a :Product .",
        violators="p",
        exact=True,
    ),
    "a witness gives a type": Case(
        ontology=f":Bike rdfs:subClassOf {SOME_PRODUCER} . :hasProducer rdfs:domain :Product .",
        constraint=HAS_PRODUCER,
        data=":b a :Bike .",
        violators="b",
        exact=True,
    ),
    "a literal witness gives a type": Case(
        ontology=(
            f":Bike rdfs:subClassOf {on(':size', 'someValuesFrom xsd:integer')} . "
            ":size rdfs:domain :Target ."
        ),
        constraint=NOBODY,
        data=":b a :Bike .",
        violators="b",
        exact=True,
    ),
    "a literal gets no type": Case(
        ontology=":p rdfs:range :Target; owl:inverseOf :q . :q rdfs:domain :Target .",
        constraint=NOBODY,
        data=':a :p "text", :b .',
        violators="b",
        exact=True,
    ),
    "cycles": Case(
        ontology=(
            ":A rdfs:subClassOf :Target . :Target rdfs:subClassOf :A . "
            ":p rdfs:subPropertyOf :q; rdfs:domain :A . :q rdfs:subPropertyOf :p ."
        ),
        constraint=NOBODY,
        data=":a :q :b .",
        violators="a",
        exact=True,
    ),
    "a value by definition": Case(
        ontology=RED,
        constraint=f":Wine rdfs:subClassOf {on(':color', 'hasValue :red')} .",
        data=":a a :RedWine . :b a :Wine .",
        violators="b",
        exact=True,
    ),
    "a class by definition": Case(
        ontology=RED,
        constraint=":Wine rdfs:subClassOf :RedWine .",
        data=":a a :Wine; :color :crimson . :crimson owl:sameAs :red . :b a :Wine; :color :white .",
        violators="b",
        exact=True,
    ),
    "a definition that mentions its superclass": Case(
        ontology=(
            ":Target owl:equivalentClass "
            f"[owl:intersectionOf (:Person {on(':child', 'someValuesFrom :Person')})] ."
        ),
        constraint=NOBODY,
        data=":a a :Person; :child :b . :b a :Person .",
        violators="a",
        exact=True,
    ),
    "recognised by a literal": Case(
        ontology=(
            f"{on(':age', 'someValuesFrom ' + facets('xsd:integer', 'xsd:minInclusive 18'))} "
            "rdfs:subClassOf :Target ."
        ),
        constraint=NOBODY,
        data=":a :age 18 . :b :age 17 .",
        violators="a",
        exact=True,
    ),
    "a literal by definition": Case(
        ontology=f":Bike rdfs:subClassOf {on(':wheels', 'hasValue 2')} .",
        constraint=":wheels a owl:FunctionalProperty .",
        data=':a a :Bike; :wheels "02"^^xsd:byte . :b a :Bike; :wheels 3 .',
        violators="b",
        exact=True,
    ),
    "facts in the ontology": Case(
        ontology=(
            r":m a :Producer . :p :hasProducer :m . "
            r':q a :Product; :note "\\u0022 }"@en, "300"^^xsd:short .'
        ),
        constraint=HAS_PRODUCER,
        data=":p a :Product .",
        violators="q",
        exact=True,
    ),
    "literal facts in the ontology": Case(
        ontology=r':a :note "\\u0022 }"@en . :b :note "30"^^xsd:byte . :c :note "other" .',
        constraint=r':note rdfs:range [owl:oneOf ("\\u0022 }"@en 30)] .',
        data=":z a :Z .",
        violators="c",
        exact=True,
    ),
    "a path through aliases": Case(
        ontology=":in a owl:TransitiveProperty .",
        constraint=f":Room rdfs:subClassOf {on(':in', 'someValuesFrom :Site')} .",
        data=":r a :Room; :in :f . :f owl:sameAs :g . :g :in :s . :s a :Site . :lost a :Room; :in :h .",
        violators="lost",
        exact=True,
    ),
    "itself, by a subproperty": Case(
        ontology=":r rdfs:subPropertyOf :p . :q rdfs:subPropertyOf :p; a owl:ReflexiveProperty .",
        constraint=f":A rdfs:subClassOf {on(':p', 'hasSelf true')} .",
        data=":a a :A; :r :b .",
        violators="",
        exact=True,
    ),
    "a restriction as a type in the data": Case(
        ontology=":p rdfs:domain :Target .",
        constraint=NOBODY,
        data=f":a a {on(':p', 'someValuesFrom :C')}; :q :b .",
        violators="a",
        exact=True,
    ),
    "a key joins no blank nodes": Case(
        ontology=":A owl:hasKey (:k) . :A rdfs:subClassOf :Z .",
        constraint=":B owl:disjointWith :C .",
        data=":a a :A, :B; :k 1 . [] a :A, :C; :k 1 .",
        violators="",
        exact=True,
    ),
    "named only in a restriction": Case(
        ontology=f":A rdfs:subClassOf {on(':p', 'hasValue :k')} .",
        constraint="owl:Thing rdfs:subClassOf :A .",
        data=":a a :A .",
        violators="k",
        exact=True,
    ),
    "a literal has no inverse": Case(
        ontology=":p owl:inverseOf :q . :q rdfs:range :Target .",
        constraint=NOBODY,
        data=':a :p "text" . :b :p :c .',
        violators="b",
        exact=True,
    ),
    "a required literal that may be a known one": Case(
        ontology=(
            f":A rdfs:subClassOf {on(':e', 'someValuesFrom rdfs:Literal')} . "
            ":e rdfs:subPropertyOf :d . :d a owl:FunctionalProperty . "
            f"{on(':e', 'hasValue 3')} rdfs:subClassOf :Target ."
        ),
        constraint=NOBODY,
        data=":a a :A; :d 3 .",
        violators="",
        exact=False,
    ),
    "very many properties": Case(
        ontology="".join(
            f":p{n} rdfs:domain :Target . :q{n} rdfs:range :Target ." for n in range(60)
        ),
        constraint=NOBODY,
        data=":a :p7 :b . :c :q59 :d .",
        violators="a d",
        exact=True,
    ),
    "declared classes": Case(
        ontology=":Pump a owl:Class .",
        constraint=":kind rdfs:range owl:Class .",
        data=":a :kind :Pump . :b :kind :Pmup .",
        violators="b",
        exact=True,
    ),
    "a rule language": Case(
        ontology="[] a <http://www.w3.org/2003/11/swrl#Imp>; :head [:class :Product] .",
        constraint=HAS_PRODUCER,
        data=":p a :Product .",
        violators="p",
        exact=False,
    ),
    "a limit elsewhere": Case(
        ontology=f":Ship rdfs:subClassOf {EITHER} .",
        constraint=HAS_PRODUCER,
        data=":p a :Product .",
        violators="p",
        exact=True,
    ),
}


class Message(NamedTuple):
    """What is said of the one violator."""

    ontology: str
    constraint: str
    data: str
    message: str


MESSAGES = {
    "by a subclass": Message(
        ontology=":Bike rdfs:subClassOf :Product .",
        constraint=HAS_PRODUCER,
        data=":b a :Bike .",
        message=(
            "b has no hasProducer, and needs one that is a Producer. "
            "Inferred: it is a Product, by `Bike SubClassOf Product`"
        ),
    ),
    "by a domain": Message(
        ontology=":price rdfs:domain :Product .",
        constraint=HAS_PRODUCER,
        data=":b :price 3 .",
        message=(
            "b has no hasProducer, and needs one that is a Producer. "
            "Inferred: it is a Product, by `price Domain Product`"
        ),
    ),
    "by an inverse": Message(
        ontology=":makes owl:inverseOf :hasProducer .",
        constraint=ONE_PRODUCER,
        data=":b a :Product; :hasProducer :m . :n :makes :b .",
        message=(
            "b has 2 values of hasProducer (m, n), and at most 1 is allowed. "
            "Inferred: its hasProducer is n, by `hasProducer InverseOf makes`"
        ),
    ),
    "by a chain": Message(
        ontology=":hasProducer owl:propertyChainAxiom (:brand :owner) .",
        constraint=ONE_PRODUCER,
        data=":b a :Product; :hasProducer :m; :brand [:owner :n] .",
        message=(
            "b has 2 values of hasProducer (m, n), and at most 1 is allowed. "
            "Inferred: its hasProducer is n, by `brand o owner SubPropertyOf hasProducer`"
        ),
    ),
    "too general": Message(
        ontology=":Producer rdfs:subClassOf :Company . :Company rdfs:subClassOf :Agent .",
        constraint=HAS_PRODUCER,
        data=":b a :Product; :hasProducer :m . :m a :Company .",
        message="b's hasProducer is m, which is not a Producer (it is only a Company, which is too general)",
    ),
    "wrong": Message(
        ontology=":Producer rdfs:subClassOf :Company . :Bank rdfs:subClassOf :Company .",
        constraint=HAS_PRODUCER,
        data=":b a :Product; :hasProducer :m . :m a :Bank .",
        message="b's hasProducer is m, which is not a Producer (it is a Bank)",
    ),
}


class Clash(NamedTuple):
    """An ontology, data that contradicts it, and data that does not."""

    ontology: str
    bad: str
    good: str


CLASHES = {
    "owl:Nothing": Clash(
        ontology=":A rdfs:subClassOf owl:Nothing .",
        bad=":x a :A .",
        good=":x a :B .",
    ),
    "a complement": Clash(
        ontology=":A rdfs:subClassOf [owl:complementOf :B] .",
        bad=":x a :A, :B .",
        good=":x a :A .",
    ),
    "max 0": Clash(
        ontology=f":A rdfs:subClassOf {on(':p', 'maxCardinality 0')} .",
        bad=":x a :A; :p :y .",
        good=":x :p :y .",
    ),
    "irreflexive": Clash(
        ontology=":p a owl:IrreflexiveProperty .",
        bad=":x :p :x .",
        good=":x :p :y .",
    ),
    "asymmetric": Clash(
        ontology=":p a owl:AsymmetricProperty . :q rdfs:subPropertyOf :p .",
        bad=":x :p :y . :y :q :x .",
        good=":x :p :y .",
    ),
    "disjoint properties": Clash(
        ontology=":p owl:propertyDisjointWith :q .",
        bad=":x :p :y; :q :y .",
        good=":x :p :y; :q :z .",
    ),
    "a negative assertion": Clash(
        ontology=(
            "[] a owl:NegativePropertyAssertion; owl:sourceIndividual :x; "
            "owl:assertionProperty :p; owl:targetIndividual :y ."
        ),
        bad=":x :p :y .",
        good=":x :p :z .",
    ),
    "different individuals": Clash(
        ontology=":x owl:differentFrom :y .",
        bad=":x owl:sameAs :y .",
        good=":x owl:sameAs :z .",
    ),
    "different, says the data": Clash(
        ontology=":A rdfs:subClassOf :B .",
        bad=":x owl:differentFrom :y . :y owl:sameAs :x .",
        good=":x owl:differentFrom :y .",
    ),
    "all different, says the data": Clash(
        ontology=":A rdfs:subClassOf :B .",
        bad=":x owl:sameAs :y . [] a owl:AllDifferent; owl:members (:x :y) .",
        good=":x a :A . [] a owl:AllDifferent; owl:members (:x :y) .",
    ),
    "nothing, says the data": Clash(
        ontology=":A rdfs:subClassOf :B .",
        bad=":x a owl:Nothing, :A .",
        good=":x a :A .",
    ),
    "two literals": Clash(
        ontology=":p a owl:FunctionalProperty .",
        bad=":x :p 1, 2 .",
        good=':x :p 1, "01"^^xsd:int .',
    ),
    "a data range": Clash(
        ontology=":p rdfs:range xsd:integer .",
        bad=':x :p "one" .',
        good=":x :p 1 .",
    ),
    "an impossible witness": Clash(
        ontology=(
            f":A rdfs:subClassOf {on(':p', 'someValuesFrom :B')} . "
            ":p rdfs:range :C . :B owl:disjointWith :C ."
        ),
        bad=":x a :A .",
        good=":x :p :y .",
    ),
    "an impossible literal": Clash(
        ontology=f":A rdfs:subClassOf {on(':p', 'someValuesFrom xsd:string')} . :p rdfs:range xsd:integer .",
        bad=":x a :A .",
        good=":x :p 1 .",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_violators_and_exactness(reason, name):
    ontology, constraint, data, expected, exact = CASES[name]

    report = reason(ontology, constraint, data)

    assert violators(report) == set(expected.split())
    consistent = None if name == "a required literal that may be a known one" else True
    assert (report.constraints[0].exact, report.consistent) == (exact, consistent)
    assert any(report.constraints[0].id in limit.constraints for limit in report.limits) != exact


@pytest.mark.parametrize("name", MESSAGES)
def test_message(reason, name):
    *given, expected = MESSAGES[name]
    (sample,) = reason(*given).constraints[0].samples
    assert sample.message == expected
    assert (sample.kind == "non-specific-type") == (name == "too general")


@pytest.mark.parametrize("name", CLASHES)
def test_clash(reason, name):
    ontology, bad, good = CLASHES[name]

    report = reason(ontology, HAS_PRODUCER, bad)

    assert (report.status, report.consistent) == ("violated", False)
    assert [len(clash.samples) > 0 for clash in report.clashes] == [True]
    assert reason(ontology, HAS_PRODUCER, bad, ask=True).consistent is False
    assert reason(ontology, HAS_PRODUCER, good).conforms


def test_recursion_is_exact_only_by_rules(reason, way):
    ontology = f"{on(':part', 'someValuesFrom :Target')} rdfs:subClassOf :Target ."

    report = reason(ontology, NOBODY, ":a :part :b . :b :part :c . :c a :Target .")

    if way.mode == "materialize":
        assert (violators(report), report.constraints[0].exact) == (set("abc"), True)
    else:
        assert (violators(report), report.constraints[0].exact) == (set("bc"), False)
        assert "recursive" in report.limits[0].reason


TOO_LARGE = "".join(
    f"[owl:intersectionOf ({on(':p', f'someValuesFrom :C{n + 1}')} "
    f"{on(':q', f'someValuesFrom :C{n + 1}')})] rdfs:subClassOf :C{n} ."
    for n in range(40)
)
LADDER = "".join(f":n{n} :p :n{n + 1}; :q :n{n + 1} ." for n in range(40)) + ":n40 a :C40 ."


def test_what_is_too_large_to_rewrite_is_checked_on_a_copy(fuseki, check, write):
    ontology = write(TOO_LARGE + ":C0 owl:disjointWith :E .", "o.ttl")
    constraints = ":C0 rdfs:subClassOf :D . :C39 rdfs:subClassOf :D ."

    report = check(fuseki, constraints, LADDER + ":n0 a :E .", ontology=ontology)
    copied, rewritten = report.constraints

    assert [each.samples[0].focus[-3:] for each in (copied, rewritten)] == ["/n0", "n39"]
    assert "checked on a copy of 82 statements" in copied.warnings[0]
    assert rewritten.warnings == ()
    assert [each.samples[0].focus[-2:] for each in report.clashes] == ["n0"]


def test_what_is_too_large_to_rewrite_or_copy_is_refused(fuseki, check, write, monkeypatch):
    monkeypatch.setattr(copies, "MOST_COPIED", 10)
    ontology = write(TOO_LARGE, "o.ttl")

    report = check(fuseki, ":C0 rdfs:subClassOf :D .", LADDER, ontology=ontology)
    (refused,) = report.constraints

    assert (report.exit_code(), refused.violations) == (2, None)
    assert "limit of 2,000 rules" in refused.reason
    assert "(p some C1) and (q some C1) SubClassOf C0" in refused.reason


def test_redundant_types(reason):
    ontology = ":Zinfandel rdfs:subClassOf :RedWine . :RedWine rdfs:subClassOf :Wine ."

    report = reason(
        ontology,
        ":A a owl:Class .",
        ":W a :Zinfandel, :Wine . :V a :Zinfandel, :Gift .",
        redundant_types=True,
    )

    (result,) = report.constraints
    assert (result.kind, result.severity, result.population) == ("redundant-type", "info", 2)
    assert [sample.message for sample in result.samples] == [
        "W need not be stated to be a Wine, since it is a Zinfandel "
        "(`Zinfandel SubClassOf RedWine` and `RedWine SubClassOf Wine`)"
    ]
    assert report.exit_code("warning") == 0


def test_the_ontology_can_come_from_the_data(way, check):
    priced = on(":price", "someValuesFrom " + facets("xsd:integer", "xsd:minExclusive 0"))
    ontology = f""":Product owl:equivalentClass [owl:intersectionOf (:Item {priced})] .
        :hasProducer owl:propertyChainAxiom (:brand :owner) .
        :kit a {on(":part", "allValuesFrom :Product")} ."""
    data = (
        ":a a :Item; :price 1 . :b a :Item; :price 0 . "
        ":c a :Product; :brand [:owner :m] . :m a :Producer . :kit :part :d ."
    )

    report = check(way.store, HAS_PRODUCER, ontology + data, reasoning=way.mode)

    assert (violators(report), report.constraints[0].population) == ({"a", "d"}, 3)
    assert (
        "holds no ontology" in check(way.store, HAS_PRODUCER, data, reasoning=way.mode).warnings[0]
    )


def test_rewriting_gives_the_same_on_every_store(store, check, write):
    ontology = (
        f"{RED} :in a owl:TransitiveProperty; owl:inverseOf :has . "
        ":rioja a :RedWine; :from :spain . :from rdfs:range :Place ."
    )
    constraints = (
        f":Wine rdfs:subClassOf {on(':color', 'cardinality 1')}, "
        f"{on(':in', 'someValuesFrom :Place')} ."
    )
    data = ":a a :RedWine; :color :white; :in :cellar . :spain :has :cellar . :b a :Wine; :color :red ."

    for aliases in ("", ":b owl:sameAs :a1 ."):
        report = check(
            store,
            constraints,
            data + aliases,
            ontology=write(ontology, "o.ttl"),
            reasoning="rewrite",
        )
        found = [
            {sample.focus.rpartition("/")[2] for sample in result.samples}
            for result in report.constraints
        ]
        assert found == [{"b", "rioja"}, {"a"}]


def test_the_ontologys_facts_are_not_data(reason):
    assert "no instance data" in reason(":p a :Product .", HAS_PRODUCER, ":A a owl:Class .").error


@pytest.mark.parametrize(
    "ontology",
    [
        (
            f":A rdfs:subClassOf {on(':d', 'someValuesFrom xsd:integer')}, "
            f"{on(':d', 'allValuesFrom xsd:string')} ."
        ),
        (
            f":A rdfs:subClassOf {on(':d', 'someValuesFrom xsd:negativeInteger')} . "
            ":d rdfs:range xsd:positiveInteger ."
        ),
        f":A rdfs:subClassOf {on(':d', 'minCardinality 3')} . :d rdfs:range xsd:boolean .",
        (
            f":A rdfs:subClassOf {on(':d', 'minCardinality 2')} . "
            ":d a owl:DatatypeProperty, owl:FunctionalProperty ."
        ),
    ],
)
def test_a_literal_that_may_be_impossible_is_a_limit(reason, ontology):
    report = reason(ontology, HAS_PRODUCER, ":a a :A .")
    assert report.consistent is None
    assert any("requires a literal" in limit.reason for limit in report.limits)


def test_an_axiom_about_everything_can_come_from_the_data(way, check):
    assert violators(
        check(
            way.store, NOBODY, "owl:Thing rdfs:subClassOf :Target . :a a :A .", reasoning=way.mode
        )
    ) == {"a"}


def test_an_impossible_value_is_put_in_words(reason):
    ontology, data, _ = CLASHES["an impossible witness"]
    (clash,) = reason(ontology, HAS_PRODUCER, data).clashes
    assert clash.axiom == "A SubClassOf p some B; B DisjointWith C"
    assert clash.samples[0].message.startswith("x is in (p some B), and no such value can exist")
