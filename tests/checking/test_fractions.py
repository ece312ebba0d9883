"""Literals of owl:rational, in ranges, facets and enumerations."""

import random
from fractions import Fraction

import pytest

RANGE = ":share a owl:DatatypeProperty ; rdfs:range {} ."
FACET = "[ a rdfs:Datatype ; owl:onDatatype {} ; owl:withRestrictions ([ xsd:{} {} ]) ]"


@pytest.fixture(params=["embedded", "fuseki"])
def violators(request, check):
    def violators(data_range, values):
        data = "".join(f":v{n} :share {value} ." for n, value in enumerate(values))
        store = request.getfixturevalue(request.param)
        [result] = check(store, RANGE.format(data_range), data).constraints
        assert result.succeeded, result.reason
        return {values[int(each.focus.rpartition("v")[2])] for each in result.samples}

    return violators


def rational(text):
    return f'"{text}"^^owl:rational'


@pytest.mark.parametrize("datatype", ["owl:rational", "owl:real"])
def test_fractions_and_decimals_are_rational(violators, datatype):
    bad = [rational("1/0"), rational("1/-3"), rational("0.5"), '"1/3"', '"1"^^owl:real', "1e0"]
    assert violators(datatype, [rational("1/3"), rational("-4/02"), "0.5", "2", *bad]) == set(bad)


@pytest.mark.parametrize(
    ("bound", "limit"),
    [(rational("1/3"), Fraction(1, 3)), ("0.5", Fraction(1, 2)), ("-5e-1", Fraction(-1, 2))],
)
def test_bounds_compare_by_value(violators, bound, limit):
    draw = random.Random(1)
    pairs = [(2, 6), (1, 2), *((draw.randint(-6, 6), draw.randint(1, 9)) for _ in range(30))]
    values = {rational(f"{a}/{b}"): Fraction(a, b) for a, b in pairs}
    values |= {text: Fraction(text) for text in ("0.33", "0.34", "0.5", "-1", "1")}
    found = violators(FACET.format("owl:real", "maxInclusive", bound), [*values])
    assert found == {text for text, value in values.items() if value > limit}


def test_a_listed_fraction_stands_for_its_value(violators):
    listed = f"[ a rdfs:Datatype ; owl:oneOf ({rational('1/2')} 3) ]"
    values = [rational("2/4"), "0.5", rational("6/2"), rational("1/3"), '"1/2"']
    assert violators(listed, values) == {rational("1/3"), '"1/2"'}
