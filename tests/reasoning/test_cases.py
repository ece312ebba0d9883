"""What the default modes make of a choice, and of owl:sameAs between terms."""

import pytest

from tests.support.owl import on, violators
from tests.support.random_ontologies import both


def either(*cases):
    return both(*cases, connective="unionOf")


CHOICE = either(":B", ":C")
BOTH_ARE = ":B rdfs:subClassOf :Target . :C rdfs:subClassOf :Target ."
NOBODY = ":Target rdfs:subClassOf owl:Nothing ."
APART = ":B owl:disjointWith :C ."
NEITHER = ":D owl:disjointWith :B, :C ."
# The ontology, who is then a Target, and whether that is known to be all.
IMPLIED = {
    "a superclass": (f":A rdfs:subClassOf {CHOICE} . {BOTH_ARE}", "a", True),
    "a domain": (f":p rdfs:domain {CHOICE} . {BOTH_ARE}", "a", True),
    "a range": (f":p rdfs:range {CHOICE} . {BOTH_ARE}", "b", True),
    "only": (f":A rdfs:subClassOf {on(':p', f'allValuesFrom {CHOICE}')} . {BOTH_ARE}", "b", True),
    "a disjoint union": (f":A owl:disjointUnionOf (:B :C) . {BOTH_ARE}", "a", True),
    "Tao's example 7": (f":a a {CHOICE} . :Target owl:equivalentClass {CHOICE} .", "a", True),
    "one case alone": (f":A rdfs:subClassOf {CHOICE} . :B rdfs:subClassOf :Target .", "", False),
    "a choice in a case": (
        f":A rdfs:subClassOf {either(':D', ':Target')} . :D rdfs:subClassOf {CHOICE} . {BOTH_ARE}",
        "a",
        False,
    ),
    "a restriction as a case": (
        f":A rdfs:subClassOf {either(':Target', on(':q', 'minCardinality 1'))} . :q rdfs:domain :Target .",
        "a",
        False,
    ),
    "an enumeration": (":A owl:oneOf (:m :n) . :m a :Target . :n a :Target .", "a m n", False),
    "a case that is ruled out": (
        f":A rdfs:subClassOf {either(':B', ':Target')}; owl:disjointWith :B .",
        "a",
        True,
    ),
    "a value that merely must exist": (
        f":A rdfs:subClassOf {on(':q', f'someValuesFrom {CHOICE}')} . "
        f":E owl:equivalentClass {CHOICE} . {on(':q', 'someValuesFrom :E')} rdfs:subClassOf :Target .",
        "a",
        True,
    ),
}
# The ontology, the data, and whether it is known to be consistent.
CONSISTENT = {
    "no case is possible": (
        f":A rdfs:subClassOf {CHOICE} . :B owl:disjointWith :D . :C owl:disjointWith :E .",
        ":a a :A, :D, :E .",
        None,
    ),
    "nobody has the choice": (f":A rdfs:subClassOf {CHOICE} . {NEITHER}", ":a a :D .", True),
    "the data has chosen": (f":A rdfs:subClassOf {CHOICE} . {NEITHER}", ":a a :A, :B .", True),
    "only the cases exclude each other": (
        f":A rdfs:subClassOf {CHOICE} . {APART}",
        ":a a :A .",
        True,
    ),
    "a witness has the choice": (
        f":A rdfs:subClassOf {on(':q', 'someValuesFrom :D')} . :D rdfs:subClassOf {CHOICE} . {NEITHER}",
        ":a a :A .",
        None,
    ),
    "a witness gives a named individual the choice": (
        f":A rdfs:subClassOf {on(':q', 'someValuesFrom :E')} . :E rdfs:subClassOf {on(':r', 'hasValue :k')} ."
        f":r rdfs:range {either(':B', on(':s', 'hasSelf true'))} . :D owl:disjointWith :B ."
        ":s a owl:IrreflexiveProperty .",
        ":a a :A . :k a :D .",
        None,
    ),
    "a required literal is there": (
        f":A rdfs:subClassOf {on(':n', 'someValuesFrom xsd:int')} . :n rdfs:range xsd:integer .",
        ":a a :A; :n '1'^^xsd:int .",
        True,
    ),
    "three that differ": (
        f":A rdfs:subClassOf {on(':p', 'maxCardinality 2')} .",
        ":a a :A; :p :b, :c, :d . :b owl:differentFrom :c, :d . :c owl:differentFrom :d .",
        None,
    ),
    "three that may be one": (
        f":A rdfs:subClassOf {on(':p', 'maxCardinality 2')} .",
        ":a a :A; :p :b, :c, :d .",
        True,
    ),
}
# The ontology, and more data.
SAME = {
    "of an inferred property": (":maker rdfs:subPropertyOf :by .", ":producer owl:sameAs :by ."),
    "in the ontology": (":maker owl:sameAs :producer .", ""),
    "in the data": (
        ":X rdfs:subClassOf :Y .",
        ":producer owl:sameAs :by . :maker owl:sameAs :by .",
    ),
}


@pytest.fixture(params=["materialize", "rewrite"])
def on_files(request, embedded, check, write):
    def on_files(ontology, constraints, data):
        path = write(ontology, "ontology.ttl")
        return check(embedded, constraints, data, ontology=path, reasoning=request.param)

    return on_files


@pytest.mark.parametrize("name", IMPLIED)
def test_what_every_case_implies(on_files, name):
    ontology, expected, exact = IMPLIED[name]
    report = on_files(ontology, NOBODY, ":a a :A; :p :b .")
    assert (violators(report), report.constraints[0].exact) == (set(expected.split()), exact)


@pytest.mark.parametrize("name", CONSISTENT)
def test_data_is_consistent_only_if_no_limit_can_hide_a_clash(on_files, name):
    ontology, data, expected = CONSISTENT[name]
    report = on_files(ontology, NOBODY, data)
    assert report.consistent is expected
    assert expected or not report.constraints[0].exact
    assert any("consistency" in each.reason for each in report.limits) is (expected is None)


@pytest.mark.parametrize("name", SAME)
def test_properties_and_classes_that_are_the_same(reason, name):
    ontology, more = SAME[name]
    classes = ":Gadget owl:sameAs :Product ."
    data = ":p1 a :Gadget; :producer :acme; :maker :bolt . :p2 a :Gadget; :maker :acme ."
    constraint = f":Product rdfs:subClassOf {on(':producer', 'cardinality 1')} ."
    report = reason(
        ontology + ("" if more else classes), constraint, data + more + classes * bool(more)
    )
    assert (violators(report), report.constraints[0].population) == ({"p1"}, 2)


def test_an_alias_that_is_not_merged_gains_no_type_without_the_values(embedded, check, write):
    ontology = write(":a a :A; :p :b; owl:sameAs :alias .", "ontology.ttl")
    needs_a_value = f":A rdfs:subClassOf {on(':p', 'minCardinality 1')} ."
    report = check(embedded, needs_a_value, ":x :p :y .", ontology=ontology, reasoning="rewrite")
    assert (report.constraints[0].violations, report.constraints[0].exact) == (0, False)
