"""Constraints under an ontology: the rest of both Tao papers, explanations and limits."""

import pytest

from tests.support.owl import HAS_PRODUCER, ONE_PRODUCER, facets, on, violators

SOME_PRODUCER = on(":hasProducer", "someValuesFrom :Producer")
EITHER = "[a owl:Class; owl:unionOf (:C1 :C2)]"
RED = f":RedWine owl:equivalentClass [owl:intersectionOf (:Wine {on(':color', 'hasValue :red')})] ."
NOBODY = ":Target rdfs:subClassOf owl:Nothing ."
# An ontology, a constraint, data, the violators, and whether that is exact.
CASES = {
    "2010-3-as-printed": (f":A owl:equivalentClass {SOME_PRODUCER} .", ":Product rdfs:subClassOf :A .", ":p a :Product, :A .", "", True),
    "2010-3-as-meant": (f":A owl:equivalentClass {SOME_PRODUCER} .", HAS_PRODUCER, ":p a :Product, :A .", "p", True),
    "2010-3-recognised": (f":A owl:equivalentClass {SOME_PRODUCER} .", ":Product rdfs:subClassOf :A .", ":p a :Product; :hasProducer :m . :m a :Producer . :q a :Product .", "q", True),
    "2010-4": (f":B owl:equivalentClass {on(':hasProducer', 'someValuesFrom [owl:oneOf (:m1 :m2)]')} .", HAS_PRODUCER, ":p a :Product, :B . :m1 a :Producer . :m2 a :Producer .", "p", False),
    "2010-5": (f":Product rdfs:subClassOf {EITHER} .", f":C1 rdfs:subClassOf {on(':type', 'someValuesFrom owl:Thing')} .", ":p a :Product .", "", False),
    "2010-7": (f":a a {EITHER} .", f":C rdfs:subClassOf {EITHER} .", ":a a :C .", "a", False),
    "2010-9": (":a a [owl:oneOf (:b :c)] .", f":D rdfs:subClassOf {on(':R', 'maxCardinality 2')} .", ":d a :D; :R :a, :b, :c .", "d", False),
    "theorem 1 alone": (":other a owl:FunctionalProperty .", ONE_PRODUCER, ":p a :Product; :hasProducer :m, :n .", "p", False),
    "theorem 1 without counting": (":other a owl:FunctionalProperty .", HAS_PRODUCER, ":p a :Product .", "p", True),
    "a witness gives a type": (f":Bike rdfs:subClassOf {SOME_PRODUCER} . :hasProducer rdfs:domain :Product .", HAS_PRODUCER, ":b a :Bike .", "b", True),
    "a literal witness gives a type": (f":Bike rdfs:subClassOf {on(':size', 'someValuesFrom xsd:integer')} . :size rdfs:domain :Target .", NOBODY, ":b a :Bike .", "b", True),
    "a literal gets no type": (":p rdfs:range :Target; owl:inverseOf :q . :q rdfs:domain :Target .", NOBODY, ':a :p "text", :b .', "b", True),
    "cycles": (":A rdfs:subClassOf :Target . :Target rdfs:subClassOf :A . :p rdfs:subPropertyOf :q; rdfs:domain :A . :q rdfs:subPropertyOf :p .", NOBODY, ":a :q :b .", "a", True),
    "a value by definition": (RED, f":Wine rdfs:subClassOf {on(':color', 'hasValue :red')} .", ":a a :RedWine . :b a :Wine .", "b", True),
    "a class by definition": (RED, ":Wine rdfs:subClassOf :RedWine .", ":a a :Wine; :color :crimson . :crimson owl:sameAs :red . :b a :Wine; :color :white .", "b", True),
    "a definition that mentions its superclass": (f":Target owl:equivalentClass [owl:intersectionOf (:Person {on(':child', 'someValuesFrom :Person')})] .", NOBODY, ":a a :Person; :child :b . :b a :Person .", "a", True),
    "recognised by a literal": (f"{on(':age', 'someValuesFrom ' + facets('xsd:integer', 'xsd:minInclusive 18'))} rdfs:subClassOf :Target .", NOBODY, ":a :age 18 . :b :age 17 .", "a", True),
    "a literal by definition": (f":Bike rdfs:subClassOf {on(':wheels', 'hasValue 2')} .", ":wheels a owl:FunctionalProperty .", ':a a :Bike; :wheels "02"^^xsd:byte . :b a :Bike; :wheels 3 .', "b", True),
    "facts in the ontology": (r':m a :Producer . :p :hasProducer :m . :q a :Product; :note "\\u0022 }"@en, "300"^^xsd:short .', HAS_PRODUCER, ":p a :Product .", "q", True),
    "literal facts in the ontology": (r':a :note "\\u0022 }"@en . :b :note "30"^^xsd:byte . :c :note "other" .', r':note rdfs:range [owl:oneOf ("\\u0022 }"@en 30)] .', ":z a :Z .", "c", True),
    "a path through aliases": (":in a owl:TransitiveProperty .", f":Room rdfs:subClassOf {on(':in', 'someValuesFrom :Site')} .", ":r a :Room; :in :f . :f owl:sameAs :g . :g :in :s . :s a :Site . :lost a :Room; :in :h .", "lost", True),
    "itself, by a subproperty": (":r rdfs:subPropertyOf :p . :q rdfs:subPropertyOf :p; a owl:ReflexiveProperty .", f":A rdfs:subClassOf {on(':p', 'hasSelf true')} .", ":a a :A; :r :b .", "", True),
    "a restriction as a type in the data": (":p rdfs:domain :Target .", NOBODY, f":a a {on(':p', 'someValuesFrom :C')}; :q :b .", "a", True),
    "a key joins no blank nodes": (":A owl:hasKey (:k) . :A rdfs:subClassOf :Z .", ":B owl:disjointWith :C .", ":a a :A, :B; :k 1 . [] a :A, :C; :k 1 .", "", True),
    "named only in a restriction": (f":A rdfs:subClassOf {on(':p', 'hasValue :k')} .", "owl:Thing rdfs:subClassOf :A .", ":a a :A .", "k", True),
    "a literal has no inverse": (":p owl:inverseOf :q . :q rdfs:range :Target .", NOBODY, ':a :p "text" . :b :p :c .', "b", True),
    "a required literal that may be a known one": (f":A rdfs:subClassOf {on(':e', 'someValuesFrom rdfs:Literal')} . :e rdfs:subPropertyOf :d . :d a owl:FunctionalProperty . {on(':e', 'hasValue 3')} rdfs:subClassOf :Target .", NOBODY, ":a a :A; :d 3 .", "", False),
    "very many properties": ("".join(f":p{n} rdfs:domain :Target . :q{n} rdfs:range :Target ." for n in range(60)), NOBODY, ":a :p7 :b . :c :q59 :d .", "a d", True),
    "declared classes": (":Pump a owl:Class .", ":kind rdfs:range owl:Class .", ":a :kind :Pump . :b :kind :Pmup .", "b", True),
    "a rule language": ("[] a <http://www.w3.org/2003/11/swrl#Imp>; :head [:class :Product] .", HAS_PRODUCER, ":p a :Product .", "p", False),
    "a limit elsewhere": (f":Ship rdfs:subClassOf {EITHER} .", HAS_PRODUCER, ":p a :Product .", "p", True),
}  # fmt: skip
MESSAGES = {
    "by a subclass": (":Bike rdfs:subClassOf :Product .", HAS_PRODUCER, ":b a :Bike .", "b has no hasProducer, and needs one that is a Producer. Inferred: it is a Product, by `Bike SubClassOf Product`"),
    "by a domain": (":price rdfs:domain :Product .", HAS_PRODUCER, ":b :price 3 .", "b has no hasProducer, and needs one that is a Producer. Inferred: it is a Product, by `price Domain Product`"),
    "by an inverse": (":makes owl:inverseOf :hasProducer .", ONE_PRODUCER, ":b a :Product; :hasProducer :m . :n :makes :b .", "b has 2 values of hasProducer (m, n), and at most 1 is allowed. Inferred: its hasProducer is n, by `hasProducer InverseOf makes`"),
    "by a chain": (":hasProducer owl:propertyChainAxiom (:brand :owner) .", ONE_PRODUCER, ":b a :Product; :hasProducer :m; :brand [:owner :n] .", "b has 2 values of hasProducer (m, n), and at most 1 is allowed. Inferred: its hasProducer is n, by `brand o owner SubPropertyOf hasProducer`"),
    "too general": (":Producer rdfs:subClassOf :Company . :Company rdfs:subClassOf :Agent .", HAS_PRODUCER, ":b a :Product; :hasProducer :m . :m a :Company .", "b's hasProducer is m, which is not a Producer (it is only a Company, which is too general)"),
    "wrong": (":Producer rdfs:subClassOf :Company . :Bank rdfs:subClassOf :Company .", HAS_PRODUCER, ":b a :Product; :hasProducer :m . :m a :Bank .", "b's hasProducer is m, which is not a Producer (it is a Bank)"),
}  # fmt: skip
# An ontology, data that contradicts it, and data that does not.
CLASHES = {
    "owl:Nothing": (":A rdfs:subClassOf owl:Nothing .", ":x a :A .", ":x a :B ."),
    "a complement": (":A rdfs:subClassOf [owl:complementOf :B] .", ":x a :A, :B .", ":x a :A ."),
    "max 0": (f":A rdfs:subClassOf {on(':p', 'maxCardinality 0')} .", ":x a :A; :p :y .", ":x :p :y ."),
    "irreflexive": (":p a owl:IrreflexiveProperty .", ":x :p :x .", ":x :p :y ."),
    "asymmetric": (":p a owl:AsymmetricProperty . :q rdfs:subPropertyOf :p .", ":x :p :y . :y :q :x .", ":x :p :y ."),
    "disjoint properties": (":p owl:propertyDisjointWith :q .", ":x :p :y; :q :y .", ":x :p :y; :q :z ."),
    "a negative assertion": ("[] a owl:NegativePropertyAssertion; owl:sourceIndividual :x; owl:assertionProperty :p; owl:targetIndividual :y .", ":x :p :y .", ":x :p :z ."),
    "different individuals": (":x owl:differentFrom :y .", ":x owl:sameAs :y .", ":x owl:sameAs :z ."),
    "different, says the data": (":A rdfs:subClassOf :B .", ":x owl:differentFrom :y . :y owl:sameAs :x .", ":x owl:differentFrom :y ."),
    "all different, says the data": (":A rdfs:subClassOf :B .", ":x owl:sameAs :y . [] a owl:AllDifferent; owl:members (:x :y) .", ":x a :A . [] a owl:AllDifferent; owl:members (:x :y) ."),
    "nothing, says the data": (":A rdfs:subClassOf :B .", ":x a owl:Nothing, :A .", ":x a :A ."),
    "two literals": (":p a owl:FunctionalProperty .", ":x :p 1, 2 .", ':x :p 1, "01"^^xsd:int .'),
    "a data range": (":p rdfs:range xsd:integer .", ':x :p "one" .', ":x :p 1 ."),
    "an impossible witness": (f":A rdfs:subClassOf {on(':p', 'someValuesFrom :B')} . :p rdfs:range :C . :B owl:disjointWith :C .", ":x a :A .", ":x :p :y ."),
    "an impossible literal": (f":A rdfs:subClassOf {on(':p', 'someValuesFrom xsd:string')} . :p rdfs:range xsd:integer .", ":x a :A .", ":x :p 1 ."),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_violators_and_exactness(reason, name):
    ontology, constraint, data, expected, exact = CASES[name]

    report = reason(ontology, constraint, data)

    assert violators(report) == set(expected.split())
    assert (report.constraints[0].exact, report.consistent) == (exact, True)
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


def test_a_rewriting_that_is_too_large_is_refused_with_its_axiom(embedded, check, write):
    both = "[owl:intersectionOf ({} {})] rdfs:subClassOf :C{} ."
    levels = (
        both.format(*(on(p, f"someValuesFrom :C{n + 1}") for p in (":p", ":q")), n)
        for n in range(40)
    )
    constraints = ":C0 rdfs:subClassOf :D . :C39 rdfs:subClassOf :D ."

    report = check(
        embedded,
        constraints,
        ":a a :C0 .",
        ontology=write("".join(levels), "o.ttl"),
        reasoning="rewrite",
    )

    refused, other = report.constraints
    assert (report.exit_code(), refused.violations, other.violations) == (2, None, 0)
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
    ontology = f""":Product owl:equivalentClass [owl:intersectionOf (:Item {on(":price", "someValuesFrom " + facets("xsd:integer", "xsd:minExclusive 0"))})] .
        :hasProducer owl:propertyChainAxiom (:brand :owner) . :kit a {on(":part", "allValuesFrom :Product")} ."""
    data = ":a a :Item; :price 1 . :b a :Item; :price 0 . :c a :Product; :brand [:owner :m] . :m a :Producer . :kit :part :d ."

    report = check(way.store, HAS_PRODUCER, ontology + data, reasoning=way.mode)

    assert (violators(report), report.constraints[0].population) == ({"a", "d"}, 3)
    assert (
        "holds no ontology" in check(way.store, HAS_PRODUCER, data, reasoning=way.mode).warnings[0]
    )


def test_rewriting_gives_the_same_on_every_store(store, check, write):
    ontology = f"{RED} :in a owl:TransitiveProperty; owl:inverseOf :has . :rioja a :RedWine; :from :spain . :from rdfs:range :Place ."
    constraints = f":Wine rdfs:subClassOf {on(':color', 'cardinality 1')}, {on(':in', 'someValuesFrom :Place')} ."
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
        f":A rdfs:subClassOf {on(':d', 'someValuesFrom xsd:integer')}, {on(':d', 'allValuesFrom xsd:string')} .",
        f":A rdfs:subClassOf {on(':d', 'someValuesFrom xsd:negativeInteger')} . :d rdfs:range xsd:positiveInteger .",
        f":A rdfs:subClassOf {on(':d', 'minCardinality 3')} . :d rdfs:range xsd:boolean .",
        f":A rdfs:subClassOf {on(':d', 'minCardinality 2')} . :d a owl:DatatypeProperty, owl:FunctionalProperty .",
    ],
)
def test_a_literal_that_may_be_impossible_is_a_limit(reason, ontology):
    (limit,) = reason(ontology, HAS_PRODUCER, ":a a :A .").limits
    assert "requires a literal" in limit.reason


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
