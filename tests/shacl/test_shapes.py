"""SHACL's own meaning, its messages and ids, and what is refused."""

from typing import NamedTuple

import pytest

import validator
from tests.support.command import daemon
from tests.support.owl import on
from validator.targets.description import Description
from validator.targets.inputs import read_inputs

S = ":S sh:targetClass :A;"


def prop(demand):
    return f"{S} sh:property [sh:path :p; {demand}] ."


def query(text):
    return f'''{S} sh:sparql [sh:select """PREFIX : <http://example.org/> {text}"""] .'''


class Message(NamedTuple):
    """A shape, the data beside `:a a :A`, and what is said of :a."""

    shape: str
    data: str
    message: str


MESSAGES = [
    Message(
        shape=prop("sh:minCount 1"),
        data="",
        message="a has no p, and at least 1 is required",
    ),
    Message(
        shape=prop("sh:maxCount 1"),
        data=":a :p 1, 01 .",
        message="a has 2 values of p (01, 1), and at most 1 is allowed",
    ),
    Message(
        shape=prop("sh:maxCount 1"),
        data=":a :p :b, :c . :b owl:sameAs :c .",
        message="a has 2 values of p (b, c), and at most 1 is allowed",
    ),
    Message(
        shape=prop("sh:class :B"),
        data=":a :p :b, :c . :b a :C . :c a [rdfs:subClassOf :B] .",
        message="a's p is b, which is not a B (it is a C)",
    ),
    Message(
        shape=prop("sh:datatype xsd:integer"),
        data=":a :p '1'^^xsd:int .",
        message='a\'s p is "1"^^xsd:int, which is not an xsd:integer',
    ),
    Message(
        shape=prop("sh:in (1)"),
        data=":a :p 1, 1.0 .",
        message="a's p is 1.0, which is not one of 1",
    ),
    Message(
        shape=prop("sh:minInclusive 2"),
        data=":a :p 1e0, '02'^^xsd:byte .",
        message='a\'s p is "1e0"^^xsd:double, which is not at least 2',
    ),
    Message(
        shape=prop(r"sh:pattern '^\\d+$'"),
        data=r":a :p '1', '2\n' .",
        message=r'''a's p is "2\n", which does not match "^\\d+$"''',
    ),
    Message(
        shape=prop("sh:lessThan :q"),
        data=":a :p '2020-01-02'^^xsd:date, '2019-01-01Z'^^xsd:date; :q '2020-01-01'^^xsd:date .",
        message='a\'s p is "2020-01-02"^^xsd:date, which is not less than its q "2020-01-01"^^xsd:date',
    ),
    Message(
        shape=prop("sh:node :T")
        + ":T sh:property [sh:path :q; sh:minCount 1], [sh:path :r; sh:maxCount 1] .",
        data=":a :p :b .",
        message="a's p is b, which does not conform to T (it breaks `q minCount 1`)",
    ),
    Message(
        shape=f"{S} sh:closed true; sh:ignoredProperties (rdf:type) .",
        data=":a :p 1 .",
        message="a's p is 1, and the shape allows no such property",
    ),
    Message(
        shape=query(
            "SELECT $this ?value { $this :p ?value FILTER(?value > 4 && DATATYPE(?value) = xsd:int) }"
        ),
        data=":a :p '5'^^xsd:int, '3'^^xsd:int .",
        message='a is found by the shape\'s query with "5"^^xsd:int',
    ),
    Message(
        shape=query(
            "SELECT $this (SUM(?n) AS ?all) { $this :p ?n } GROUP BY $this HAVING (SUM(?n) > 2)"
        ).replace("sh:select", "sh:message 'Sums to {?all}'; sh:select"),
        data=":a :p 1, '2'^^xsd:int . :b a :A; :p 2 . :c :p 9 .",
        message="a is found by the shape's query: Sums to 3",
    ),
    Message(
        shape=query("SELECT $this { FILTER NOT EXISTS { $this :p/:q? [a :B] } }"),
        data=":b a :A; :p [a :B] .",
        message="a is found by the shape's query",
    ),
    Message(
        shape=query(
            "SELECT * { $this :p ?n "
            "OPTIONAL { { $this :q ?m } UNION { $this :r ?m } ?z :s ?m { ?z :t [] } FILTER(?m > ?n) } "
            "FILTER(!BOUND(?m)) }"
        ),
        data=":a :p 5; :q 1 . :b a :A; :p 0; :r 1 . [] :s 1; :t 1 .",
        message="a is found by the shape's query",
    ),
    Message(
        shape=query(
            "SELECT $this { { SELECT $this (MAX(?n) AS ?m) { $this :p ?n } GROUP BY $this } "
            "$this :p ?m; :q ?m }"
        ),
        data=":a :p 19.90, 3; :q 19.90 . :b a :A; :p 1, 2; :q 1 .",
        message="a is found by the shape's query",
    ),
    Message(
        shape=query(
            "SELECT $this { $this :p ?n; :q ?m; :r ?big FILTER(?n / ?m < 5 && 10 / 3 * ?m > 1 && ?big > 1) }"
        ),
        data=":a :p 0; :q 1.5; :r 10000000000000000000 . :b a :A; :p 1; :q 0; :r 2 .",
        message="a is found by the shape's query",
    ),
    Message(
        shape=":A a owl:Class; sh:nodeKind sh:BlankNode .",
        data="",
        message="a is not a blank node",
    ),
]
UNSUPPORTED = {
    ":S sh:tragetClass :A; sh:class :B .": "sh:tragetClass is not a parameter",
    prop("sh:qualifiedMinCount 1"): "go together",
    prop("<https://www.w3.org/ns/shacl#minCount> 1"): "did you mean the namespace",
    f"{S} sh:class :B; sh:deactivated true, false .": "more than one value",
    prop("owl:minCardinality 1"): "did you mean sh:minCount?",
    prop("<http://datashapes.org/dash#singleline> true"): "did you mean dash:singleLine?",
    prop("sh:in :x"): "sh:in needs a list",
    prop("sh:in [rdf:first :x]"): "sh:in has a broken list",
    prop("sh:node [sh:select 'SELECT $this {}']"): "use it with sh:sparql",
    prop("sh:or ([sh:node :S] [sh:mincount 1])"): "did you mean sh:minCount?",
    f"{S} :mine 1 . :C sh:parameter [sh:path :mine] .": "has no validator",
    f"{S} sh:expression [] .": "an extension of SHACL",
    prop("sh:mincount 1"): "did you mean sh:minCount?",
    prop("sh:minCount -1"): "not a whole number",
    prop("sh:node :Elsewhere"): "in none of the files",
    prop("sh:pattern '(?!a)'"): "look-around",
    prop("sh:class <B>"): "relative IRI",
    f"{S} sh:property [sh:minCount 1] .": "has no sh:path",
    ":S sh:targetclass :A; sh:class :B .": "did you mean sh:targetClass?",
    ":S sh:target [a sh:SPARQLTarget] .": "has no sh:select",
    ":S sh:targetNode []; sh:class :B .": "a blank node",
    query("INSERT DATA { :a :p :b }"): "not valid SPARQL",
    query("SELECT $this {} ; DROP ALL"): "not valid SPARQL",
    query("SELECT $this { FILTER EXISTS { SERVICE <urn:x> { ?s ?p ?o } } }"): "SERVICE",
    query(r"SELECT $this { \\u0053ERVICE <urn:x> {} }"): "SERVICE",
    query("SELECT $this { FILTER(:mine($this)) }"): "not a function of SPARQL 1.1",
    query("SELECT $this { GRAPH ?g { $this :p 1 } }"): "GRAPH",
}


@pytest.mark.parametrize("name", ["embedded", "fuseki"])
@pytest.mark.parametrize(("shape", "data", "message"), MESSAGES, ids=[each[2] for each in MESSAGES])
def test_message(request, check, name, shape, data, message):
    (result,) = check(request.getfixturevalue(name), shape, f":a a :A . {data}").constraints
    assert [each.message for each in result.samples] == [message], result


@pytest.mark.parametrize("shape", UNSUPPORTED, ids=UNSUPPORTED.values())
def test_is_unsupported(embedded, check, shape):
    report = check(embedded, shape, ":a a :A .")
    assert UNSUPPORTED[shape] in report.constraints[0].reason
    assert report.exit_code() == 2


def test_ids_depend_on_the_shape_alone(write):
    shapes = [
        prop("sh:minCount 1; sh:datatype xsd:string"),
        "[] sh:targetClass :B; sh:path (:p :q); sh:or ([sh:class :C] [sh:in (1 2)]) .",
        f"{S} sh:property [sh:path :q; sh:maxCount 1; icv:id 'one-q'; sh:severity sh:Warning] .",
    ]

    def ids(*parts):
        return {
            c.id: c.severity
            for c in read_inputs(Description((write("".join(parts)),)))[0].constraints
        }

    assert ids(*shapes) == ids(*reversed(shapes)) == ids(shapes[0]) | ids(*shapes[1:]) == {
        "S-p-minCount-1": "error",
        "S-p-datatype-string": "error",
        "B-p-q-or-class-C-in-1-2-27a5ff5b": "error",
        "one-q-maxCount-1": "warning",
    }  # fmt: skip


def test_owl_beside_shapes_keeps_its_own_meaning(embedded, check):
    both = (
        ":p a owl:ObjectProperty . "
        f":A rdfs:subClassOf {on(':p', 'maxCardinality 1')} . {prop('sh:maxCount 1')}"
    )

    report = check(
        embedded, both + ":file :madeBy :us .", ":a a :A; :p :b, :c . :b owl:sameAs :c ."
    )

    assert {r.id: r.violations for r in report.constraints} == {"A-p-max-1": 0, "S-p-maxCount-1": 1}
    assert "facts about individuals (1) are not checks" in report.warnings[0]


@pytest.mark.parametrize("name", ["embedded", "fuseki"])
def test_reasoning_serves_shapes(request, write, name):
    store = request.getfixturevalue(name)
    store.load(":a a :Sub; :q :b . :c a :Sub .")
    ontology = write(
        ":Sub rdfs:subClassOf :A . :q rdfs:subPropertyOf :p . :p rdfs:range :B .", "o.ttl"
    )
    shapes = write(prop("sh:minCount 1; sh:class :B") + ":S sh:closed true .")

    found = {
        r.id: r for r in validator.check(shapes, ontology=ontology, **store.source).constraints
    }

    assert (found["S-p-minCount-1"].violations, found["S-p-minCount-1"].population) == (1, 2)
    assert found["S-p-class-B"].masked == "wholly"
    assert found["S-closed"].exact
    # Of a, the type and the q that are stated, and no inference.
    assert [len(each.faults) for each in found["S-closed"].samples] == [2, 1]


def test_the_ledger_follows_literals_that_are_focus_nodes(fuseki, write, tmp_path):
    fuseki.load(":a :p 1, 'x'; owl:sameAs :b .")
    shapes = write(":S sh:targetObjectsOf :p; sh:datatype xsd:integer .")
    with daemon(tmp_path, "-c", shapes, *fuseki.arguments, "--interval", "1h") as icv:
        fuseki.update("DELETE DATA { :a :p 'x' }; INSERT DATA { :a :p 'x'@en, :c }")
        (run,) = icv.run()["targets"]
        assert (run["new"], run["resolved"]) == (2, 1)
        route = "/api/v1/targets/default/constraints/S-datatype-integer"
        listed = icv.http.get(f"{route}/violators").json()["violators"]
        assert {each["focus"]: each["message"] for each in listed} == {
            '"x"@en': '"x"@en is not an xsd:integer',
            "http://example.org/c": "c is not an xsd:integer",
        }
        now = icv.http.get(f"{route}/individual", params={"focus": "http://example.org/c"}).json()[
            "now"
        ]
        assert now["violates"]


def test_what_checks_nothing_by_the_letter_gets_a_warning(embedded, check):
    shapes = f"{S} sh:class :A; sh:closed '1'^^xsd:boolean . :P sh:path :p; sh:minCount 1 ."
    first, second = check(embedded, shapes, ":a a :A .").warnings
    assert first.endswith("so they check nothing: P")
    assert '"1" does not turn sh:closed on' in second


def test_a_message_says_whether_no_alternative_holds_or_several(embedded, write):
    embedded.load(":both a :T, :A, :B . :neither a :T .")
    shapes = write(":S sh:targetClass :T; sh:xone ([sh:class :A] [sh:class :B] [sh:class :C]) .")
    (result,) = validator.check(shapes=shapes, **embedded.source).constraints
    assert [each.message for each in result.samples] == [
        "both conforms to [class A] and [class B], and may conform to only one of them",
        "neither conforms to none of [class A], [class B], [class C], and must conform to exactly one",
    ]
