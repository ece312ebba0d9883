"""What one store or another gets wrong gives the same answer on all."""

import pytest

from tests.support.owl import on, violators
from validator.stores import copies, paging
from validator.stores.refusals import cause_in

STORES = ["embedded", "fuseki", "graphdb_rdfsplus", "oxigraph", "virtuoso", "rdf4j", "blazegraph"]


def shape(demand, path=":v"):
    return f":S sh:targetClass :T; sh:property [sh:path {path}; {demand}] ."


def values(**given):
    return "".join(f":{name} a :T; :v {value} ." for name, value in given.items())


def query(condition):
    text = f"SELECT $this {{ $this <http://example.org/v> ?v FILTER({condition}) }}"
    return f':S sh:targetClass :T; sh:sparql [sh:select """{text}"""] .'


CODES = " ".join(f"<http://example.org/{'long/' * 30}{n}>" for n in range(1200))
CASES = {
    "a filter beside a negation": (
        f"{on(':v', 'someValuesFrom xsd:integer')} rdfs:subClassOf [owl:oneOf (:a :c)] .",
        values(a=1, b=2, c=3),
    ),
    "one name, with an alias": (
        f"{on(':v', 'hasValue :open')} rdfs:subClassOf :Order .",
        values(a=":open", b=":opened") + ":a a :Order . :opened owl:sameAs :open .",
    ),
    "a path before a negation": (
        shape("sh:class :T", "[sh:oneOrMorePath :v]"),
        values(a=":a", b=":x"),
    ),
    "a literal on a repeated path": (
        shape("sh:maxCount 3", "[sh:oneOrMorePath :v]"),
        values(a=":a", b="'1', :x") + ":x :v '2', :y . :y :v :z .",
    ),
    "a link to itself": (
        f":T rdfs:subClassOf {on(':v', 'hasSelf true')} .",
        values(a=":a", b=":a"),
    ),
    "infinity": (shape("sh:minInclusive 0"), values(a="'INF'^^xsd:double", b="'-INF'^^xsd:float")),
    "a final newline": (shape("sh:pattern '^a$'"), values(a="'a'", b=r"'a\n'")),
    "a line's end": (
        shape("sh:pattern '^a$'; sh:flags 'm'"),
        values(a=r"'x\na\ny'", b=r"'x\ra\ry'"),
    ),
    "a brace that repeats nothing": (shape("sh:pattern '^({)a(})$'"), values(a="'{a}'", b="'a'")),
    "a dot": (shape("sh:pattern '^a.$'"), values(a=r"'a\u2028'", b=r"'a\n'")),
    "a query's pattern": (query("!REGEX(?v, '^a$')"), values(a="'a'", b=r"'a\n'")),
    "a group that is not there": (query("REPLACE(?v, '(x)', '$2') = ''"), values(a="'y'", b="'x'")),
    "two forms of a string": (
        shape("sh:disjoint :w"),
        values(a="'x'", b="'x'") + ":a :w 'y' . :b :w 'x'^^xsd:string .",
    ),
    "a query too long for a form": (
        shape(f"sh:in (:x {CODES})"),
        values(a=":x", b=":y"),
    ),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", STORES)
def test_only_b_violates(request, check, name, case):
    assert violators(check(request.getfixturevalue(name), *CASES[case])) == {"b"}


def test_a_rewriting_with_a_filtered_union_in_a_union(blazegraph, check, write):
    ontology = write(":placedBy rdfs:range :Customer . :billedTo rdfs:range :Customer .", "o.ttl")
    constraint = f":Customer rdfs:subClassOf {on(':email', 'minCardinality 1')} ."
    data = ":a a :Customer; :email 'a' . :o :placedBy :b; :billedTo :a ."
    assert violators(check(blazegraph, constraint, data, ontology=ontology)) == {"b"}


def test_a_store_that_merges_spellings_says_so(blazegraph, check):
    report = check(blazegraph, shape("sh:maxCount 1"), values(a="1, '01'^^xsd:integer"))
    assert "count as one value of v" in report.warnings[0]


def test_a_bound_in_local_time_is_in_doubt_where_the_store_adds_a_zone(blazegraph, check):
    bound = shape("sh:maxExclusive '12:00:00'^^xsd:time")
    (result,) = check(blazegraph, bound, values(a="'11:00:00'^^xsd:time")).constraints
    assert (result.exact, "no zone for UTC" in result.warnings[0]) == (False, True)


@pytest.mark.parametrize("name", ["rdf4j", "blazegraph"])
def test_a_query_that_times_out_is_no_all_clear(request, check, name):
    dense = "".join(f":n{a} :p {', '.join(f':n{b}' for b in range(60))} ." for a in range(60))
    store = request.getfixturevalue(name)
    report = check(store, ":p owl:propertyChainAxiom (:p :p :p :p) .", dense, deadline=1, ask=True)
    assert (report.exit_code(), report.constraints[0].violations) == (2, None)


def test_a_copy_comes_in_pages_and_has_a_cap(virtuoso, check, monkeypatch):
    monkeypatch.setattr(paging, "PAGE", 100)
    data = "".join(f"[] a :T; :d {n}; :e {n if n % 10 else -1} ." for n in range(200))
    (result,) = check(virtuoso, ":d rdfs:subPropertyOf :e .", data, limit=1).constraints
    assert (result.violations, result.population) == (20, 200)
    assert "on a copy of 600 statements" in result.warnings[0]

    monkeypatch.setattr(copies, "MOST_COPIED", 599)
    (result,) = check(virtuoso, ":d rdfs:subPropertyOf :e .").constraints
    assert (result.status, "more than 599 statements" in result.reason) == ("unsupported", True)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (
            "SPARQL-QUERY: queryStr=ASK {\n <urn:a> ?p ?o }\njava.util.concurrent.ExecutionException: "
            "java.lang.IndexOutOfBoundsException: No group 2\n\tat java.base/a.B.c(B.java:1)",
            "IndexOutOfBoundsException: No group 2",
        ),
        (
            "Virtuoso 37000 Error SP030: bad\n\nSPARQL query:\nASK {",
            "Virtuoso 37000 Error SP030: bad",
        ),
        ("The function <urn:f> is not supported", "The function <urn:f> is not supported"),
        ("<html><head><title>500</title></head><p>Form &amp; size</p></html>", "Form & size"),
    ],
)
def test_an_error_is_in_the_stores_own_words(body, cause):
    assert cause_in(body) == cause
