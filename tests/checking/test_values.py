"""Datatypes, facets and equality of values must mean the same on every store."""

import pytest

from tests.support.owl import facets, on, violators

# For each range: values inside it, then values outside it.
RANGES = {
    "xsd:integer": (['"5"^^xsd:int', "5.0", '"+007"^^xsd:integer', "9" * 40], ['"x"^^xsd:integer', '"300"^^xsd:byte', '"-1"^^xsd:nonNegativeInteger', "5.5", "5e0", '"5"', ":five", '"5\\n"^^xsd:integer']),
    "xsd:int": (["2147483647", '"5"^^xsd:int'], ["2147483648"]),
    "xsd:positiveInteger": (["1", "9" * 40], ["0"]),
    "xsd:decimal": (["1", '".5"^^xsd:decimal'], ['"1e3"^^xsd:decimal', '"1"^^xsd:float']),
    "xsd:double": (['"INF"^^xsd:double', '"NaN"^^xsd:double', "1e3"], ['"inf"^^xsd:double', "1"]),
    "xsd:boolean": (["true", '"0"^^xsd:boolean'], ['"yes"^^xsd:boolean', '"true"']),
    "xsd:string": (['""', '"a"^^xsd:token'], ['"a"@en', '"a"^^xsd:anyURI', '" a"^^xsd:token']),
    "xsd:NCName": (['"é-1"'], ['"a:b"', '"1a"', '"a^b"']),
    "rdf:langString": (['"a"@en'], ['"a"']),
    "xsd:date": (['"2024-02-29"^^xsd:date', '"2000-02-29+01:00"^^xsd:date'], ['"1900-02-29"^^xsd:date', '"2024-04-31"^^xsd:date', '"2024-01-01"']),
    "xsd:dateTimeStamp": (['"2024-01-01T00:00:00Z"^^xsd:dateTime'], ['"2024-01-01T00:00:00"^^xsd:dateTime', '"2024-01-01T00:00:00"^^xsd:dateTimeStamp']),
    "xsd:duration": (['"P1DT2H"^^xsd:dayTimeDuration', '"-P1Y"^^xsd:duration'], ['"PT"^^xsd:duration', '"P1Y"^^xsd:dayTimeDuration']),
    "[a rdfs:Datatype; owl:unionOf (:wkt xsd:date)]": (['"POINT(1 2)"^^:wkt'], ['"POINT(1 2)"']),
    facets("xsd:double", "xsd:minInclusive 0", "xsd:maxExclusive 1e0"): (["0e0", "0.5e0"], ["1e0", '"NaN"^^xsd:double', "0.5"]),
    facets("xsd:date", 'xsd:minInclusive "2020-01-01"^^xsd:date'): (['"2020-01-01"^^xsd:date', '"2020-01-03Z"^^xsd:date'], ['"2019-12-31"^^xsd:date', '"2020-01-01Z"^^xsd:date']),
    facets("xsd:dateTime", 'xsd:maxInclusive "2020-01-01T12:00:00Z"^^xsd:dateTime'): (['"2020-01-01T13:00:00+01:00"^^xsd:dateTime', '"2019-12-31T00:00:00"^^xsd:dateTime'], ["[]", '"2020-01-01T11:00:00"^^xsd:dateTime', '"2020-01-01T12:00:01Z"^^xsd:dateTime']),
    facets("xsd:gYear", 'xsd:minExclusive "1999"^^xsd:gYear'): (['"2000"^^xsd:gYear'], ['"1999"^^xsd:gYear', "2000"]),
    facets("xsd:time", 'xsd:maxExclusive "12:00:00"^^xsd:time'): (['"11:59:59"^^xsd:time'], ['"12:00:00"^^xsd:time']),
    facets("xsd:string", "xsd:length 2"): (['"ab"', '"a😀"'], ['"😀"', '"abc"']),
    facets("xsd:hexBinary", "xsd:length 2"): (['"0aFF"^^xsd:hexBinary'], ['"0a"^^xsd:hexBinary', '"0aFG"^^xsd:hexBinary']),
    facets("xsd:base64Binary", "xsd:maxLength 2"): (['"YWI="^^xsd:base64Binary'], ['"YWJj"^^xsd:base64Binary']),
    facets("xsd:decimal", "xsd:totalDigits 3", "xsd:fractionDigits 1"): (["12.50", "-100"], ["1.25", "1000"]),
    facets("rdf:PlainLiteral", 'rdf:langRange "en"'): (['"a"@en-GB'], ['"a"@de', '"a"']),
    facets("xsd:string", r'xsd:pattern "\\d{2}|\\w+\\$"'.replace(r"\\$", "$")): (['"12"', '"٤٢"', '"é$"'], ['"123"', '"12\\n"', '"é"']),
    facets("xsd:string", r'xsd:pattern "[a-z-[aeiou]][&\\[]\\P{IsBasicLatin}[^\\s]"'): (['"b&éx"', '"c[😀1"'], ['"a&éx"', '"b&ex"', '"b&é "']),
    "[owl:oneOf (1 2.5e0 true 'a'@en)]": (["1.00", '"2.50"^^xsd:double', '"1"^^xsd:boolean', '"a"@EN'], ["2.5", '"a"', "false", "[]"]),
    "[owl:datatypeComplementOf xsd:integer]": (['"a"'], ["1", ":thing"]),
}  # fmt: skip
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
}
HOSTILE = r""""a\" } UNION { ?x ?p ?o } #\\ \\u0022 \\U00000022 ' """ + '\\n\\t{}$1"'


@pytest.mark.parametrize("data_range", RANGES)
def test_range(store, check, data_range):
    inside, outside = RANGES[data_range]
    outside = [value for value in outside if value not in CHANGED.get(store.name, ())]
    values = {f"in{n}": v for n, v in enumerate(inside)} | {
        f"out{n}": v for n, v in enumerate(outside)
    }
    data = "".join(f":{name} :v {value} ." for name, value in values.items())

    found = violators(check(store, f":v rdfs:range {data_range} .", data))

    assert {values[name] for name in found} == set(outside)


def test_equal_values_count_once(store, check):
    different = [group for group in TWO_VALUES if CHANGED.get(store.name, set()).isdisjoint(group)]
    groups = {f"one{n}": g for n, g in enumerate(ONE_VALUE)} | {
        f"two{n}": g for n, g in enumerate(different)
    }
    data = "".join(f":{name} :v {', '.join(values)} ." for name, values in groups.items())

    found = violators(check(store, ":v a owl:FunctionalProperty .", data))

    assert [groups[name] for name in sorted(found)] == different


def test_a_defined_datatype_stands_for_its_definition(store, check):
    definition = f":Adult a rdfs:Datatype; owl:equivalentClass {facets('xsd:integer', 'xsd:minInclusive 18')} ."
    constraint = f":age rdfs:range {facets(':Adult', 'xsd:maxInclusive 120')} ."
    assert violators(
        check(store, definition + constraint, ":a :age 17 . :b :age 18 . :c :age 121 .")
    ) == {"a", "c"}


def test_text_in_a_literal_never_changes_the_query(store, check):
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
