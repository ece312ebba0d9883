"""Every logical axiom of a published ontology is checked, or listed with a reason."""

import pytest

import validator
from tests.support.needs import shared

ONTOLOGIES = {
    "wine": (["wine/wine.rdf", "wine/food.rdf"], "wine/wine.rdf", 856, []),
    "pizza": (["pizza/pizza.owl"], "pizza/pizza.owl", 707, []),
    "gist": (["gist/gistCore.ttl"], "gist/gistMediaTypes.ttl", 322, []),
    "ssn": (["sosa-ssn/sosa.ttl", "sosa-ssn/ssn.ttl", "sosa-ssn/ssn-system.ttl"], "sosa-ssn/examples/apartment-134.ttl", 156, []),
    "fibo": (["fibo-currency/CurrencyAmount.rdf"], "fibo-currency/ISO4217-CurrencyCodes.rdf", 75, []),
    "brick": (["brick/Brick.ttl"], "brick/rice_brick.ttl", 6639, ["it is not part of any axiom"]),
}  # fmt: skip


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
