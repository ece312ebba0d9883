"""Every logical axiom of a published ontology is checked, or listed with a reason."""

from typing import NamedTuple

import pytest

import validator
from tests.support.needs import shared


class Ontology(NamedTuple):
    """How many axioms the files hold, and the reasons for those that are not checked."""

    files: list[str]
    data: str
    axioms: int
    reasons: list[str]


ONTOLOGIES = {
    "wine": Ontology(
        files=["wine/wine.rdf", "wine/food.rdf"],
        data="wine/wine.rdf",
        axioms=856,
        reasons=[],
    ),
    "pizza": Ontology(
        files=["pizza/pizza.owl"],
        data="pizza/pizza.owl",
        axioms=707,
        reasons=[],
    ),
    "gist": Ontology(
        files=["gist/gistCore.ttl"],
        data="gist/gistMediaTypes.ttl",
        axioms=322,
        reasons=[],
    ),
    "ssn": Ontology(
        files=["sosa-ssn/sosa.ttl", "sosa-ssn/ssn.ttl", "sosa-ssn/ssn-system.ttl"],
        data="sosa-ssn/examples/apartment-134.ttl",
        axioms=156,
        reasons=[],
    ),
    "fibo": Ontology(
        files=["fibo-currency/CurrencyAmount.rdf"],
        data="fibo-currency/ISO4217-CurrencyCodes.rdf",
        axioms=75,
        reasons=[],
    ),
    "brick": Ontology(
        files=["brick/Brick.ttl"],
        data="brick/rice_brick.ttl",
        axioms=6639,
        reasons=["it is not part of any axiom"],
    ),
}


@pytest.mark.parametrize("name", ONTOLOGIES)
def test_every_axiom_is_checked_or_listed(name):
    files, data, axioms, reasons = ONTOLOGIES[name]
    paths = [shared(f"data/{file}") for file in files]

    report = validator.check(
        paths,
        data=shared(f"data/{data}"),
        limit=1,
        ask=name == "brick",
        ignore_imports=name == "fibo",
    )

    assert [each.reason for each in report.constraints if not each.succeeded] == reasons
    assert len({each.id for each in report.constraints}) == axioms
    assert not [
        s.message
        for each in report.constraints
        for s in each.samples
        if "does not satisfy" in s.message
    ]
