"""An ontology is read as its authors meant it, from files and from a store alike."""

import pytest

import validator
from tests.support.owl import on

NEEDS_PILOT = ":NeedsPilot a owl:Restriction; owl:onProperty :pilot; owl:minCardinality 1 ."


@pytest.fixture(params=["embedded", "fuseki"])
def run(request, write):
    store = request.getfixturevalue(request.param)

    def run(flag, turtle, data, *more_files):
        store.load(data)
        files = [write(each, f"{n}.ttl") for n, each in enumerate((turtle, *more_files))]
        report = validator.check(**{flag: files}, limit=0, **store.source)
        assert not [s for s in samples(report) if "not explained" in s.message]
        return report

    return run


def samples(report):
    return [sample for result in report.constraints for sample in result.samples]


def at_fault(report):
    assert [each.reason for each in report.constraints if not each.succeeded] == []
    return {sample.focus.removeprefix("http://example.org/") for sample in samples(report)}


both_flags = pytest.mark.parametrize("flag", ["constraints", "model"])


@both_flags
def test_a_named_restriction_stands_for_the_restriction(run, flag):
    data = ":f1 a :Flight; :pilot :p . :f2 a :Flight . :f3 a :NeedsPilot . :boat :pilot :p ."
    report = run(flag, ":Flight rdfs:subClassOf :NeedsPilot .", data, NEEDS_PILOT)
    assert at_fault(report) == {"f2", "f3"}
    assert {each.id for each in report.constraints} == {
        "constraints": {"Flight-SubClassOf-NeedsPilot", "NeedsPilot-EquivalentTo-pilot-min-1"},
        "model": {"NeedsPilot-pilot-min-1"},
    }[flag]


@both_flags
def test_a_named_restriction_that_no_rule_can_recognise(run, flag):
    model = """:Small a owl:Restriction; owl:onProperty :seat; owl:maxCardinality 1 .
        :flies rdfs:range :Small ."""
    report = run(flag, model, ":a :flies :one . :one :seat 1 . :b :flies :two . :two :seat 1, 2 .")
    assert at_fault(report) == {"b"}
    assert not report.limits


def test_a_class_that_is_defined_on_its_name_is_still_a_class(run):
    model = ":Vehicle owl:unionOf (:Car :Bus) . :drives rdfs:range :Vehicle ."
    assert at_fault(run("constraints", model, ":a :drives :c . :c a :Car .")) == {"a", "c"}


@both_flags
def test_a_list_may_have_a_name_and_be_in_another_file(run, flag):
    lists = ":sizes rdf:first :S; rdf:rest (:M) . :unused a rdf:List; rdf:first 1; rdf:rest (2) ."
    report = run(
        flag, ":size rdfs:range [owl:oneOf :sizes] .", ":a :size :M . :b :size :L .", lists
    )
    assert at_fault(report) == {"b"}


def test_a_broken_definition_leaves_the_other_axioms_of_its_class(run):
    model = f":A owl:unionOf [rdf:first :B]; rdfs:subClassOf {on(':p', 'minCardinality 1')} ."
    report = run("constraints", model, ":a a :A .")
    assert sorted(each.status for each in report.constraints) == ["unsupported", "violated"]


MEMBERS = {
    "rdf:List": ":good :p (1 2), () .",
    "rdf:Property": ":good :p :p, rdfs:label, :q, :r . :q a owl:TransitiveProperty . :r rdfs:domain :C .",
    "rdfs:Class": ":good :p :Declared, xsd:date, owl:Thing, :C, :D . :C a owl:Class . :d a :D .",
    "owl:Class": ":good :p :Declared, :C, :D . :C rdfs:subClassOf :D .",
    "rdfs:Datatype": ":good :p xsd:date .",
    "rdf:Statement": ":good :p [rdf:subject :s] .",
    "rdfs:Container": ":good :p [a rdf:Seq], [a rdf:Bag] .",
}


@both_flags
@pytest.mark.parametrize("cls", MEMBERS)
def test_built_in_classes_have_the_members_that_the_standards_give_them(run, flag, cls):
    data = MEMBERS[cls] + ":bad :p :other . :worse :p 'text' ."
    report = run(flag, f":p rdfs:range {cls} . :Declared a owl:Class .", data)
    assert at_fault(report) == {"bad", "worse"}
    assert samples(report)[0].message == f"bad's p is other, which is not an {cls} (it has no type)"


def test_a_built_in_class_as_a_domain_and_a_filler(run):
    model = (
        f":size rdfs:domain rdf:List . :A rdfs:subClassOf {on(':p', 'someValuesFrom rdf:List')} ."
    )
    data = ":l rdf:first 1; :size 1 . :m :size 1 . :a a :A; :p :l . :b a :A; :p :m ."
    assert at_fault(run("model", model, data)) == {"m", "b"}


@both_flags
def test_a_structured_annotation_says_nothing(run, flag):
    model = """:by a owl:ObjectProperty . :p rdfs:domain :A; :by [a :Person; :knows [:name 'Bo']] .
        [] a owl:Axiom; owl:annotatedSource :p; owl:annotatedProperty rdfs:domain;
            owl:annotatedTarget :A; :by :ann ."""
    report = run(flag, model, ":a a :A; :p 1 .")
    assert (at_fault(report), report.limits, report.warnings) == (set(), (), ())


CREDITED = f"""
    :creator a owl:ObjectProperty; rdfs:range :Agent; rdfs:domain :Work; rdfs:subPropertyOf :by .
    :by a owl:FunctionalProperty; owl:inverseOf :made . :made rdfs:domain :Maker .
    :unit a owl:ObjectProperty . :age rdfs:range xsd:integer .
    :Named rdfs:subClassOf {on(":name", "minCardinality 1")} .
    :Work a owl:Class, :Named; :creator :group, :board; :unit :metre .
    :group a :Named . :metre a :Named ."""


def test_the_models_own_terms_are_not_violators_and_its_individuals_are(run):
    assert at_fault(run("model", CREDITED, ":doc a :Named .")) == {"doc", "metre"}


def test_nor_are_they_where_the_store_holds_the_model_too(run):
    model = CREDITED + ":o a owl:Ontology, :Named; :creator :group . :unit :age 'old' ."
    assert at_fault(run("model", model, model)) == {"metre"}


def test_what_the_data_says_of_a_credited_individual_is_checked(run):
    assert at_fault(run("model", CREDITED, ":group :age 'old' .")) == {"group", "metre"}


def test_the_data_can_lean_on_facts_about_a_term(run):
    model = f""":status a owl:ObjectProperty; rdfs:range :Status . :species rdfs:range :Species .
        :Eagle a owl:Class, :Species; :status :rare .
        {on(":species", "someValuesFrom " + on(":status", "hasValue :rare"))} rdfs:subClassOf :Protected .
        :Protected rdfs:subClassOf {on(":permit", "minCardinality 1")} ."""
    report = run("model", model, ":sam :species :Eagle . :max :species :Eagle; :permit 1 .")
    assert at_fault(report) == {"sam"}


@pytest.mark.parametrize(
    ("cls", "good", "bad"),
    [
        (on(":p", "minCardinality 2"), ":p :b, :c", ":p :b"),
        (on(":p", "maxCardinality 1"), ":p :b", ":p :b, :c"),
        (on(":p", "someValuesFrom :A"), ":p [a :A]", ":p :b"),
        ("[owl:unionOf (:A :B)]", "a :B", "a :C"),
        (f"[owl:intersectionOf (:A {on(':p', 'cardinality 1')})]", ":p :b", ":q :b"),
    ],
)
def test_an_assertion_that_cannot_infer_is_checked(run, cls, good, bad):
    assert at_fault(run("model", f":a a {cls} .", f":a {good} .")) == set()
    assert at_fault(run("model", f":a a {cls} .", f":a {bad} .")) == {"a"}


@both_flags
def test_unchecked_ranges_of_annotation_properties_get_one_warning(run, flag):
    model = """:on a owl:AnnotationProperty; rdfs:range xsd:date . :p rdfs:domain :A .
        :by a owl:AnnotationProperty; rdfs:domain [owl:unionOf (:A :B)] .
        :any a owl:AnnotationProperty; rdfs:range rdfs:Resource ."""
    (warning,) = run(flag, model, ":a a :A; :p 1; :on 'Monday' .").warnings
    assert "not checked: by, on." in warning


def test_violations_by_the_models_individuals_are_pointed_out_and_can_be_skipped(embedded, write):
    model = write(":days rdfs:domain :Duration . :day a :Unit; :days 1 .")
    embedded.load(":trip :days 3 .")

    report = validator.check(model=model, **embedded.source)
    assert at_fault(report) == {"day", "trip"}
    assert (
        "1 of the 2 violations is by individuals that the model describes: day."
        in report.warnings[0]
    )

    report = validator.check(model=model, skip_model_individuals=True, **embedded.source)
    assert (at_fault(report), report.warnings) == ({"trip"}, ())
