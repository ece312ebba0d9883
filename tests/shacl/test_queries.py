"""Constraint components, targets, DASH, and the forms of query that pre-binding allows."""

from typing import NamedTuple

import pytest

import validator
from tests.support.shacl import foci, select

STORES = ["embedded", "fuseki", "oxigraph", "graphdb_rdfsplus"]
DASH = "PREFIX dash: <http://datashapes.org/dash#> "


class Case(NamedTuple):
    shapes: str
    data: str
    violators: set[str]


def on_p(demand):
    return f"{DASH} :S sh:targetClass :A; sh:property [sh:path :p; {demand}] ."


def sparql(text):
    return f":S sh:targetClass :A; sh:sparql [{select(text)}] ."


def component(validator, parameters=":k"):
    declared = ", ".join(f"[sh:path {each}]" for each in parameters.split())
    return f":C sh:parameter {declared}; {validator} ."


def ask(text):
    return f"sh:validator [{select(text, 'ask')}]"


def target(text):
    return f":S sh:target [{select(text)}]; sh:property [sh:path :q; sh:minCount 1] ."


CASES = {
    "ask for each value": Case(
        component(ask("ASK { FILTER($value > $k) }")) + on_p(":k 2"),
        ":a :p 3, 4 . :b :p 3, 2 . :c :p 'text' .",
        {"b", "c"},
    ),
    "ask that reads the data": Case(
        component(ask("ASK { $value $k $this }")) + on_p(":k :back"),
        ":a :p :x . :x :back :a . :b :p :x . :c :p [ :back :c ] .",
        {"b"},
    ),
    "ask on a node shape": Case(
        component(ask("ASK { $value :p $k }")) + ":S sh:targetClass :A; :k 'x' .",
        ":a :p 'x' . :b :p 'y' .",
        {"b", "c"},
    ),
    "each value of a parameter": Case(
        component(ask("ASK { FILTER($value != $k) }")) + on_p(":k 1, 2"),
        ":a :p 1 . :b :p 2 . :c :p 3 .",
        {"a", "b"},
    ),
    "a parameter that is text stays text": Case(
        component(ask("ASK { FILTER($value = $k) }")) + on_p(':k "\\") } #"'),
        ':a :p "\\") } #" . :b :p 1 .',
        {"b"},
    ),
    "a list as a parameter": Case(
        component(ask("ASK { GRAPH $shapesGraph { $k rdf:rest*/rdf:first $value } }"))
        + on_p(":k (:x :y)")
        + ":S sh:property [sh:path :p; :k (:y :z)] .",
        ":a :p :x . :b :p :y . :c :p :z .",
        {"a", "c"},
    ),
    "a component inside sh:not": Case(
        component(ask("ASK { FILTER($value = $k) }")) + on_p("sh:not [:k 1]"),
        ":a :p 1 . :b :p 2 .",
        {"a"},
    ),
    "a blank current shape": Case(
        on_p(
            ":most 2; sh:sparql ["
            + select(
                "SELECT $this { $this $PATH ?v GRAPH $shapesGraph { $currentShape :most ?n } "
                "FILTER(?v > ?n) }"
            )
            + "]"
        ),
        ":a :p 2 . :b :p 3 .",
        {"b"},
    ),
    "the greatest value of each": Case(
        sparql(
            "SELECT $this { { SELECT $this ?v { $this :p ?v } ORDER BY DESC(?v) LIMIT 1 } "
            "FILTER(?v < 5) }"
        ),
        ":a :p 1, 9 . :b :p 1, 4 . :c :p 2 .",
        {"b", "c"},
    ),
    "an offset": Case(
        sparql("SELECT $this { $this :p ?v } OFFSET 1"), ":a :p 1 . :b :p 1, 2 .", {"b"}
    ),
    "a negated path": Case(
        sparql("SELECT $this { $this !(a|:p) 1 }"), ":a :p 1 . :b :q 1 .", {"b"}
    ),
    "a grouping with no name": Case(
        sparql(
            "SELECT $this { $this :p ?v } GROUP BY $this LANG(?v) HAVING(COUNT(DISTINCT *) > 1)"
        ),
        ":a :p 'x'@en, 'y'@de . :b :p 'x'@en, 'y'@en .",
        {"b"},
    ),
    "equality across a negation": Case(
        sparql("SELECT $this { $this :p ?v FILTER NOT EXISTS { $this :q ?w FILTER(?w = ?v) } }"),
        ":a :p :x; :q :x . :b :p :x; :q :y .",
        {"b"},
    ),
    "a path inside a negation": Case(
        sparql(
            "SELECT $this { $this :p ?v FILTER NOT EXISTS { ?k :has/:is ?v . $this :in/:up* ?k } }"
        ),
        ":a :p 1; :in :k . :b :p 1; :in :j . :c :p 2; :in :j . :j :up :k . :k :has [:is 1] .",
        {"c"},
    ),
    "a target that is any query": Case(
        target("SELECT ?this { VALUES ?v { 1 2 } ?this :p ?v MINUS { ?this :r ?any } }"),
        ":a :p 1 . :b :p 2; :r 0 . :c :p 3 .",
        {"a"},
    ),
    "a target with a limit": Case(
        target("SELECT ?this { ?this :p ?v } ORDER BY DESC(?v) LIMIT 1"),
        ":a :p 1 . :b :p 2 .",
        {"b"},
    ),
    "a type of target": Case(
        f":T sh:parameter [sh:path :k]; {select('SELECT ?this { ?this :p $k }')} ."
        ":S sh:target [a :T; :k 2]; sh:targetNode :c; sh:class :B .",
        ":a :p 1 . :b :p 2 .",
        {"b", "c"},
    ),
    "singleLine": Case(on_p("dash:singleLine true"), r":a :p 'x', :y . :b :p 'x\ny' .", {"b"}),
    "singleLine off": Case(on_p("dash:singleLine false"), r":b :p 'x\ny' .", set()),
    "stem": Case(
        on_p("dash:stem 'http://example.org/x'"), ":a :p :x1 . :b :p :y . :c :p 1 .", {"b", "c"}
    ),
    "rootClass": Case(
        on_p("dash:rootClass :R"), ":a :p :R, :T . :T rdfs:subClassOf :R . :b :p :U .", {"b"}
    ),
    "coExistsWith": Case(
        on_p("dash:coExistsWith :q"), ":a :p 1; :q 2 . :b :p 1 . :c :q 1 .", {"b", "c"}
    ),
    "subSetOf": Case(on_p("dash:subSetOf :q"), ":a :p 1; :q 1, 2 . :b :p 1, 2; :q 1 .", {"b"}),
    "hasValueIn": Case(on_p("dash:hasValueIn (1 2)"), ":a :p 2, 3 . :b :p 3 .", {"b", "c"}),
    "hasValueWithClass": Case(
        on_p("dash:hasValueWithClass :B"), ":a :p :x, :y . :x a :B . :b :p :y .", {"b", "c"}
    ),
    "nonRecursive": Case(on_p("dash:nonRecursive true"), ":a :p :b . :b :p :b .", {"b"}),
    "symmetric": Case(on_p("dash:symmetric true"), ":a :p :b . :b :p :a . :c :p :a .", {"c"}),
    "uriStart": Case(
        on_p("dash:uriStart 'http://example.org/'"), ":a :p 'a' . :b :p 'x' .", {"b", "c"}
    ),
    "uniqueValueForClass": Case(
        on_p("dash:uniqueValueForClass :A"), ":a :p 1 . :b :p 1 . :c :p 2 . :x :p 2 .", {"a", "b"}
    ),
    "closedByTypes": Case(
        f"{DASH} :A a rdfs:Class, sh:NodeShape; dash:closedByTypes true; sh:property [sh:path :p] .",
        ":a :p 1 . :b :q 1 .",
        {"b"},
    ),
    "a list of DASH": Case(
        on_p("sh:or dash:StringOrLangString; dash:editor dash:TextFieldEditor"),
        ":a :p 'x', 'y'@en . :b :p 1 .",
        {"b"},
    ),
}


@pytest.mark.parametrize("name", STORES)
def test_violators(request, check, name):
    store, wrong = request.getfixturevalue(name), {}
    for title, case in CASES.items():
        report = check(store, case.shapes, f":a a :A . :b a :A . :c a :A . {case.data}")
        found = foci(report) if report.status != "error" else report.constraints
        if found != case.violators or report.warnings:
            wrong[title] = found, report.warnings

    assert wrong == {}


def test_a_components_message_has_its_parameter_and_its_value(embedded, check):
    validator = select("ASK { FILTER($value > $k) }", "ask")
    shapes = component(f"sh:validator [{validator}; sh:message '{{$value}} is not over {{$k}}']")
    (result,) = check(embedded, shapes + on_p(":k 2"), ":a a :A; :p 1 .").constraints

    assert (result.id, result.axiom) == ("S-p-k-2-71dacbe6", "S: p k 2")
    assert "1 is not over 2" in result.samples[0].message


def test_a_querys_own_severity_is_heeded(embedded, check):
    shape = f":S sh:targetClass :A; sh:sparql [sh:severity sh:Info; {select('SELECT $this {}')}] ."
    report = check(embedded, shape, ":a a :A .")

    assert (report.constraints[0].severity, report.exit_code("warning")) == ("info", 0)


@pytest.mark.parametrize(
    ("shapes", "words"),
    [
        (component(ask("ASK {}"), ":k :m") + on_p("sh:minCount 0; :k 1"), "has k and no m"),
        (on_p("sh:minCount 0; :maxWords 3"), "check nothing: maxWords"),
        (on_p("sh:minCount 0; :maxCount 3"), "did you mean sh:maxCount?"),
        (on_p("sh:minCount 0") + f":Q {select('SELECT $this {}')} .", "no shape runs"),
        (on_p("sh:datatype rdfs:Literal"), "sh:nodeKind sh:Literal"),
        (on_p("sh:datatype :B") + ":B a owl:Class .", "that is a class"),
        (on_p("sh:class xsd:string"), "that is a datatype"),
        (on_p("sh:datatype xsd:datetime"), "did you mean xsd:dateTime?"),
    ],
)
def test_what_cannot_be_meant_gets_a_warning(embedded, check, shapes, words):
    (warning,) = check(embedded, shapes, ":a a :A .").warnings

    assert words in warning


def test_a_target_with_no_name_costs_no_other_target(embedded, check):
    report = check(embedded, ":S sh:targetClass :A, []; sh:class :B .", ":a a :A .")

    assert [(each.status, each.violations) for each in report.constraints] == [
        ("violated", 1),
        ("unsupported", None),
    ]


def test_a_grouping_need_not_name_this(embedded, write):
    embedded.load(":a a :A; :entry [:key 1], [:key 1] . :b a :A; :entry [:key 1], [:key 2] .")
    query = (
        "SELECT $this ?value { $this <http://example.org/entry>/<http://example.org/key> ?value } "
        "GROUP BY ?value HAVING (COUNT(?value) > 1)"
    )
    shapes = write(f":S sh:targetClass :A; sh:sparql [sh:select '{query}'] .")
    (result,) = validator.check(shapes=shapes, **embedded.source).constraints
    assert [each.focus for each in result.samples] == ["http://example.org/a"]
