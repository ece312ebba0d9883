"""Datatypes, facets and equality of values must mean the same on every store."""

from typing import NamedTuple

import pytest

from tests.support.owl import facets, on, violators


class Values(NamedTuple):
    """Values inside a data range, and values outside it."""

    inside: list[str]
    outside: list[str]


RANGES = {
    "xsd:integer": Values(
        inside=['"5"^^xsd:int', "5.0", '"+007"^^xsd:integer', "9" * 40],
        outside=[
            '"x"^^xsd:integer',
            '"300"^^xsd:byte',
            '"-1"^^xsd:nonNegativeInteger',
            "5.5",
            "5e0",
            '"5"',
            ":five",
            '"5\\n"^^xsd:integer',
        ],
    ),
    "xsd:int": Values(inside=["2147483647", '"5"^^xsd:int'], outside=["2147483648"]),
    "xsd:positiveInteger": Values(inside=["1", "9" * 40], outside=["0"]),
    "xsd:decimal": Values(
        inside=["1", '".5"^^xsd:decimal'],
        outside=['"1e3"^^xsd:decimal', '"1"^^xsd:float'],
    ),
    "xsd:double": Values(
        inside=['"INF"^^xsd:double', '"NaN"^^xsd:double', "1e3"],
        outside=['"inf"^^xsd:double', "1"],
    ),
    "xsd:boolean": Values(
        inside=["true", '"0"^^xsd:boolean'], outside=['"yes"^^xsd:boolean', '"true"']
    ),
    "xsd:string": Values(
        inside=['""', '"a"^^xsd:token'],
        outside=['"a"@en', '"a"^^xsd:anyURI', '" a"^^xsd:token'],
    ),
    "xsd:NCName": Values(inside=['"é-1"'], outside=['"a:b"', '"1a"', '"a^b"']),
    "rdf:langString": Values(inside=['"a"@en'], outside=['"a"']),
    "xsd:date": Values(
        inside=['"2024-02-29"^^xsd:date', '"2000-02-29+01:00"^^xsd:date'],
        outside=['"1900-02-29"^^xsd:date', '"2024-04-31"^^xsd:date', '"2024-01-01"'],
    ),
    "xsd:dateTimeStamp": Values(
        inside=['"2024-01-01T00:00:00Z"^^xsd:dateTime'],
        outside=['"2024-01-01T00:00:00"^^xsd:dateTime', '"2024-01-01T00:00:00"^^xsd:dateTimeStamp'],
    ),
    "xsd:duration": Values(
        inside=['"P1DT2H"^^xsd:dayTimeDuration', '"-P1Y"^^xsd:duration'],
        outside=['"PT"^^xsd:duration', '"P1Y"^^xsd:dayTimeDuration'],
    ),
    "[a rdfs:Datatype; owl:unionOf (:wkt xsd:date)]": Values(
        inside=['"POINT(1 2)"^^:wkt'], outside=['"POINT(1 2)"']
    ),
    facets("xsd:double", "xsd:minInclusive 0", "xsd:maxExclusive 1e0"): Values(
        inside=["0e0", "0.5e0"], outside=["1e0", '"NaN"^^xsd:double', "0.5"]
    ),
    facets("xsd:date", 'xsd:minInclusive "2020-01-01"^^xsd:date'): Values(
        inside=['"2020-01-01"^^xsd:date', '"2020-01-03Z"^^xsd:date'],
        outside=['"2019-12-31"^^xsd:date', '"2020-01-01Z"^^xsd:date'],
    ),
    facets("xsd:dateTime", 'xsd:maxInclusive "2020-01-01T12:00:00Z"^^xsd:dateTime'): Values(
        inside=['"2020-01-01T13:00:00+01:00"^^xsd:dateTime', '"2019-12-31T00:00:00"^^xsd:dateTime'],
        outside=[
            "[]",
            '"2020-01-01T11:00:00"^^xsd:dateTime',
            '"2020-01-01T12:00:01Z"^^xsd:dateTime',
        ],
    ),
    facets("xsd:gYear", 'xsd:minExclusive "1999"^^xsd:gYear'): Values(
        inside=['"2000"^^xsd:gYear'], outside=['"1999"^^xsd:gYear', "2000"]
    ),
    facets("xsd:time", 'xsd:maxExclusive "12:00:00"^^xsd:time'): Values(
        inside=['"11:59:59"^^xsd:time'], outside=['"12:00:00"^^xsd:time']
    ),
    facets("xsd:string", "xsd:length 2"): Values(
        inside=['"ab"', '"a😀"'], outside=['"😀"', '"abc"']
    ),
    facets("xsd:hexBinary", "xsd:length 2"): Values(
        inside=['"0aFF"^^xsd:hexBinary'],
        outside=['"0a"^^xsd:hexBinary', '"0aFG"^^xsd:hexBinary'],
    ),
    facets("xsd:base64Binary", "xsd:maxLength 2"): Values(
        inside=['"YWI="^^xsd:base64Binary'], outside=['"YWJj"^^xsd:base64Binary']
    ),
    facets("xsd:decimal", "xsd:totalDigits 3", "xsd:fractionDigits 1"): Values(
        inside=["12.50", "-100"], outside=["1.25", "1000"]
    ),
    facets("rdf:PlainLiteral", 'rdf:langRange "en"'): Values(
        inside=['"a"@en-GB'], outside=['"a"@de', '"a"']
    ),
    facets("xsd:string", r'xsd:pattern "\\d{2}|\\w+\\$"'.replace(r"\\$", "$")): Values(
        inside=['"12"', '"٤٢"', '"é$"'], outside=['"123"', '"12\\n"', '"é"']
    ),
    facets("xsd:string", r'xsd:pattern "[a-z-[aeiou]][&\\[]\\P{IsBasicLatin}[^\\s]"'): Values(
        inside=['"b&éx"', '"c[😀1"'], outside=['"a&éx"', '"b&ex"', '"b&é "']
    ),
    "[owl:oneOf (1 2.5e0 true 'a'@en)]": Values(
        inside=["1.00", '"2.50"^^xsd:double', '"1"^^xsd:boolean', '"a"@EN'],
        outside=["2.5", '"a"', "false", "[]"],
    ),
    "[owl:datatypeComplementOf xsd:integer]": Values(inside=['"a"'], outside=["1", ":thing"]),
}
ONE_VALUE = [
    ["1", '"01"^^xsd:integer', "1.0", '"+1"^^xsd:byte'],
    ["0", "-0.0"],
    ["1e1", '"10"^^xsd:double'],
    ['"2019-12-31T23:30:00Z"^^xsd:dateTime', '"2020-01-01T05:00:00.000+05:30"^^xsd:dateTime'],
    ['"2020-01-01Z"^^xsd:date', '"2020-01-01+00:00"^^xsd:date'],
]
TWO_VALUES = [
    ["1", '"1"'],
    ["1", "1e0"],
    ["10", "1"],
    ["9" * 30, "9" * 29 + "8"],
    ["300", '"300"^^xsd:byte'],
    ['"a"', '"a"@en'],
    ['"http://example.org/a"', ":a"],
    ['"2020-01-01T00:00:00Z"^^xsd:dateTime', '"2020-01-01T00:00:00"^^xsd:dateTime'],
    ['"2020-01-01T00:00:00.1Z"^^xsd:dateTime', '"2020-01-01T00:00:00.01Z"^^xsd:dateTime'],
]
# These stores change such a literal as they load it, so what they hold is another value.
CHANGED = {
    "oxigraph": {'"300"^^xsd:byte', '"-1"^^xsd:nonNegativeInteger', '"inf"^^xsd:double'},
    "virtuoso": {'"x"^^xsd:integer', '"5\\n"^^xsd:integer', "1e0"},
    "blazegraph": {
        *(
            '"1e3"^^xsd:decimal',
            '"yes"^^xsd:boolean',
            '"2020-01-01Z"^^xsd:date',
            '"11:59:59"^^xsd:time',
        ),
        *(
            f'"{e}:00:00"^^xsd:dateTime'
            for e in ("2024-01-01T00", "2020-01-01T11", "2020-01-01T00")
        ),
    },
}
HOSTILE = r""""a\" } UNION { ?x ?p ?o } #\\ \\u0022 \\U00000022 ' """ + '\\n\\t{}$1"'


@pytest.mark.parametrize(
    "name", ["embedded", "fuseki", "oxigraph", "virtuoso", "graphdb_rl", "rdf4j", "blazegraph"]
)
def test_ranges(request, name, check):
    store = request.getfixturevalue(name)
    changed = CHANGED.get(store.name, ())
    constraints, data, values, expected = "", "", {}, {}
    for number, (data_range, (inside, outside)) in enumerate(RANGES.items()):
        constraints += f":v{number} rdfs:range {data_range} ."
        for value in (each for each in (*inside, *outside) if each not in changed):
            values[focus := f"http://example.org/x{len(values)}"] = value
            data += f"<{focus}> :v{number} {value} ."
        expected[data_range] = set(outside).difference(changed)

    report = check(store, constraints, data)

    results = {each.id.partition("-")[0]: each for each in report.constraints}
    by_range = {data_range: results[f"v{number}"] for number, data_range in enumerate(RANGES)}
    if name == "virtuoso":
        assert "changes each duration" in by_range.pop("xsd:duration").reason
        del expected["xsd:duration"]
    assert all(each.violations == len(each.samples) for each in by_range.values())
    found = {key: {values[s.focus] for s in each.samples} for key, each in by_range.items()}
    assert found == expected


def test_equal_values_count_once(any_store, check):
    store = any_store
    different = [group for group in TWO_VALUES if CHANGED.get(store.name, set()).isdisjoint(group)]
    groups = {f"one{n}": g for n, g in enumerate(ONE_VALUE)} | {
        f"two{n}": g for n, g in enumerate(different)
    }
    data = "".join(f":{name} :v {', '.join(values)} ." for name, values in groups.items())

    found = violators(check(store, ":v a owl:FunctionalProperty .", data))

    assert [groups[name] for name in sorted(found)] == different


def test_a_defined_datatype_stands_for_its_definition(store, check):
    definition = (
        ":Adult a rdfs:Datatype; "
        f"owl:equivalentClass {facets('xsd:integer', 'xsd:minInclusive 18')} ."
    )
    constraint = f":age rdfs:range {facets(':Adult', 'xsd:maxInclusive 120')} ."
    assert violators(
        check(store, definition + constraint, ":a :age 17 . :b :age 18 . :c :age 121 .")
    ) == {"a", "c"}


def test_text_in_a_literal_never_changes_the_query(any_store, check):
    store = any_store
    constraint = f":A rdfs:subClassOf {on(':v', f'hasValue {HOSTILE}')} ."
    assert violators(check(store, constraint, f':a a :A; :v {HOSTILE} . :b a :A; :v "a" .')) == {
        "b"
    }


def test_words_and_quotes_in_an_iri_never_change_the_query(store, check):
    cls = "<http://example.org/insert/task's(1)%7B%22;a=$b#drop.>"
    assert violators(
        check(store, f"{cls} rdfs:subClassOf :B .", f":a a {cls} . :b a {cls}, :B .")
    ) == {"a"}


def test_an_individual_has_no_language(store, check):
    (result,) = check(
        store, ":p rdfs:range rdf:langString .", ":a :p :b . :c :p 'x'@en ."
    ).constraints
    assert [each.focus for each in result.samples] == ["http://example.org/a"]
