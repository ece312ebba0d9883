"""A name that is almost the one that is checked gets a warning, and an unlike one gets none."""

import json

import pytest

from tests.support.command import owl_icv, write_config
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID

GOOD = ":p a :Product; :hasProducer :m . :m a :Producer ."


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (":q a :Prodcut .", ["class Prodcut", "did you mean Product?"]),
        (":q a :product .", ["class product", "did you mean Product?"]),
        (":q :hasProdcuer :m .", ["property hasProdcuer", "did you mean hasProducer?"]),
        (":q a <https://example.org/Product> .", ["<https://example.org/>", "http and https"]),
        (":q a <http://example.org#Product> .", ["<http://example.org#>", "# and /"]),
        (":q <http://www.w3.org/2002/07/owl#sameas> :p .", ["did you mean owl:sameAs?"]),
    ],
)
def test_a_slip_in_the_data_is_named(embedded, fuseki, check, slip, words):
    for store in (embedded, fuseki):
        report = check(store, HAS_PRODUCER, GOOD + slip)

        (warning,) = report.warnings
        assert [each for each in words if each not in warning] == []
        assert report.exit_code() == 0


@pytest.mark.parametrize(
    "other",
    [
        ":q a :Service .",
        ":q a <http://other.example/Product> .",
        ":q a :Product2 .",
        # The data itself says that this is a class of its own.
        ":q a :Produce . :Produce a owl:Class .",
    ],
)
def test_another_name_is_no_slip(embedded, check, other):
    assert check(embedded, HAS_PRODUCER, GOOD + other).warnings == ()


def test_a_misspelt_datatype_is_named(embedded, check):
    report = check(embedded, ":made rdfs:range xsd:datetime .", ':p :made "2020-01-01T00:00:00" .')

    assert report.exit_code() == 2
    assert "xsd:dateTime" in report.constraints[0].reason


@pytest.mark.parametrize(
    ("individual", "warnings"),
    [
        ("saddle", []),
        ("m", []),
        (
            "sadlde",
            ["<http://example.org/sadlde>, which is not in the data; did you mean saddle?"],
        ),
    ],
)
def test_a_waiver_for_nobody_is_named(write, tmp_path, individual, warnings):
    waiver = {"individual": f":{individual}", "reason": "Known.", "expires": "2999-01-01"}
    target = {
        "name": "t",
        "constraints": write(HAS_PRODUCER),
        "data": write(GOOD + ":saddle a :Product .", "data.ttl"),
        "overrides": {HAS_PRODUCER_ID: {"waivers": [waiver]}},
    }
    done = owl_icv("check", "--config", write_config(tmp_path, target), "--format", "json")

    found = json.loads(done.stdout)["targets"][0]["warnings"]
    assert found == [f"{HAS_PRODUCER_ID} has a waiver for {each}" for each in warnings]
