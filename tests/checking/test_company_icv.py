"""Stardog's documented examples, with the verdicts of its manual."""

import csv

import pytest

import validator
from tests.support.needs import shared


def disagreements(store=None, **options):
    folder = shared("data/company-icv")
    cases = list(csv.DictReader((folder / "expected.tsv").open(), delimiter="\t"))
    assert len(cases) == 46
    wrong = []
    for case in cases:
        data = folder / case["case"] / f"{case['data']}.ttl"
        if store:
            store.load_files([data])
        report = validator.check(
            data.with_name("constraint.ttl"),
            **(store.source if store else {"data": data}),
            **options,
        )
        if report.status != {"valid": "conforms", "invalid": "violated"}[case["verdict"]]:
            wrong.append((case["case"][:2], case["data"], report.status))
    return wrong


def test_without_reasoning_one_case_is_missed():
    assert disagreements() == [("14", "E", "violated")]


def test_reasoning_store_gives_every_verdict(reasoning_store):
    assert disagreements(reasoning_store) == []


@pytest.mark.parametrize("mode", ["rewrite", "materialize"])
def test_our_reasoning_gives_every_verdict(mode):
    assert disagreements(reasoning=mode) == []


def test_rewriting_gives_every_verdict_on_a_store_with_no_reasoner(fuseki):
    assert disagreements(fuseki, reasoning="rewrite") == []
