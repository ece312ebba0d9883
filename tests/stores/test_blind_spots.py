"""A run says what it could not see: named graphs, the data's hierarchy, and rewritten literals."""

import pytest

import validator
from tests.support import stores
from tests.support.needs import program
from tests.support.processes import free_port, server
from validator.reports.text import Length, details

TITLED = ":S sh:targetClass :Book ; sh:property [ sh:path :title ; sh:minCount 1 ] ."
PLATED = ":Vehicle rdfs:subClassOf [ a owl:Restriction ; owl:onProperty :plate ; owl:minCardinality 1 ] ."
CAR = ':car a :Vehicle ; :plate "K" .'


@pytest.fixture(scope="module")
def tdb2(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("tdb2"), free_port()
    url = f"http://127.0.0.1:{port}/ds"
    java = [program("java"), *stores.JAVA_OPTIONS, "-cp", stores.fuseki_jar(), stores.FUSEKI_MAIN]
    command = [
        *java,
        "--localhost",
        f"--port={port}",
        "--tdb2",
        f"--loc={folder}",
        "--update",
        "/ds",
    ]
    with server(command, folder.parent / "tdb2.log", url):
        yield stores.Endpoint("tdb2", url, url)


@pytest.fixture
def named(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("named", ["fuseki", "tdb2", "oxigraph"], indirect=True)
def test_an_unseen_graph_is_named_even_behind_a_large_copy(check, named):
    books = "".join(f":b{n} a :Book ; :title 'x' ." for n in range(400))
    data = f"{books} :a {{ {books} }} :new {{ :late a :Book }} :z {{ {books} }}"
    [warning] = check(named, TITLED, data).warnings
    assert "the named graph <http://example.org/new>. Pass --union-graphs" in warning
    assert check(named, TITLED, graphs=["http://example.org/a"]).warnings == ()


@pytest.mark.parametrize("named", ["embedded", "virtuoso"], indirect=True)
def test_a_default_graph_that_is_the_union_hides_nothing(check, named):
    report = check(named, TITLED, ":a a :Book ; :title 'x' . :new { :b a :Book }")
    assert (report.constraints[0].violations, report.warnings) == (1, ())


def test_the_graph_of_the_constraints_is_no_unseen_data(fuseki):
    fuseki.load(f":a a :Book ; :title 'x' . :rules {{ {TITLED} }}")
    report = validator.check(endpoint=fuseki.url, constraints_graphs=["http://example.org/rules"])
    assert (report.status, report.warnings) == ("conforms", ())


@pytest.mark.parametrize("named", ["embedded", "fuseki", "virtuoso"], indirect=True)
@pytest.mark.parametrize(
    ("data", "link"),
    [
        (
            ":Van rdfs:subClassOf :Car . :Car rdfs:subClassOf :Vehicle . :v a :Van .",
            "Van below Vehicle",
        ),
        (":Vehicle owl:equivalentClass :Auto . :v a :Auto .", "Auto below Vehicle"),
        (":tag rdfs:subPropertyOf :plate . :car :tag 'L' .", "tag below plate"),
        (":Van rdfs:subClassOf :Vehicle . :Bus rdfs:subClassOf :Vehicle . :car a :Van .", None),
        (":tag rdfs:subPropertyOf :plate . :car :tag 'K' .", None),
    ],
)
def test_a_hierarchy_is_named_where_the_data_does_not_follow_it(check, named, data, link):
    warnings = check(named, PLATED, CAR + data).warnings
    assert [link in each and "--reasoning" in each for each in warnings] == ([True] if link else [])


def test_the_flag_that_the_warning_gives_uses_the_hierarchy(check, embedded):
    [warning] = check(
        embedded, PLATED, f"{CAR} :Van rdfs:subClassOf :Vehicle . :v a :Van ."
    ).warnings
    assert "--reasoning materialize" in warning
    report = check(embedded, PLATED, reasoning="materialize")
    assert (report.constraints[0].violations, report.warnings) == (1, ())


QUERY = "SELECT $this { $this <http://example.org/p> ?v FILTER(STRLEN(STR(?v)) > 9) }"
# A demand, a value, and the stores on which the result is in doubt.
DEMANDS = [
    ('sh:pattern "^[1-9]"', "12.5", "tdb2 oxigraph"),
    ("sh:maxLength 9", "7", "tdb2 oxigraph"),
    ("sh:in (1 2)", "1", "tdb2 oxigraph"),
    ("sh:hasValue true", "true", "tdb2 oxigraph"),
    ('sh:pattern "Z$"', '"2020-01-01T10:00:00Z"^^xsd:dateTime', "tdb2 oxigraph"),
    ("sh:or ([ sh:minLength 1 ] [ sh:class :C ])", "1.5e0", "tdb2 oxigraph"),
    (f'sh:sparql [ sh:select "{QUERY}" ]', "7", "tdb2 oxigraph"),
    ('sh:pattern "H"', '"PT1H"^^xsd:duration', "oxigraph"),
    ("sh:datatype xsd:int", '"7"^^xsd:int', "oxigraph"),
    ("sh:datatype xsd:decimal", "1.5", ""),
    ("sh:minInclusive 1", "7", ""),
    ('sh:pattern "^2"', '"2020-01-01"^^xsd:date', ""),
    ('sh:pattern "^0"', '"007"', ""),
    ('sh:in ("a")', "7", ""),
]


@pytest.mark.parametrize("named", ["embedded", "fuseki", "tdb2", "oxigraph"], indirect=True)
@pytest.mark.parametrize(("demand", "value", "in_doubt"), DEMANDS)
def test_a_result_is_in_doubt_only_where_rewriting_could_decide_it(
    check, named, demand, value, in_doubt
):
    shapes = f":S sh:targetClass :C ; sh:property [ sh:path :p ; {demand} ] ."
    # Only the values that the constraint applies to count.
    other = "" if "sparql" in demand else ":other :p 3 ."
    report = check(named, shapes, f":a a :C ; :p {value} . {other}")
    [result] = report.constraints
    text = "\n".join(line.plain for line in details(report, Length(lines=150)))
    expected = named.name in in_doubt.split()
    assert result.succeeded
    assert (result.exact is False, "may have rewritten" in text) == (expected, expected)


def test_a_model_that_only_matches_by_value_is_not_blamed(check, fuseki_micro):
    shapes = ':S sh:targetClass :C ; sh:property [ sh:path :p ; sh:pattern "^0" ] .'
    [result] = check(fuseki_micro, shapes, ':a a :C ; :p "07"^^xsd:integer .').constraints
    assert (result.violations, result.warnings) == (0, ())


@pytest.mark.parametrize("named", ["tdb2", "virtuoso"], indirect=True)
def test_a_pattern_facet_on_numbers_is_in_doubt(check, named):
    axiom = """:p a owl:DatatypeProperty ; rdfs:range [ a rdfs:Datatype ; owl:onDatatype xsd:integer ;
        owl:withRestrictions ([ xsd:pattern "[1-9]" ]) ] ."""
    [result] = check(named, axiom, ':a a :C ; :p "07"^^xsd:integer .').constraints
    assert "may have rewritten the xsd:integer values of p" in result.warnings[0]
