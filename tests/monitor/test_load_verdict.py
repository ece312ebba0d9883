"""The words for the verdicts that are rarer than a new violator."""

from tests.monitor.conftest import products
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID, ONE_PRODUCER
from validator.reports.load_verdict import verdict_lines


def words(monitor):
    return [line.plain for line in verdict_lines(monitor.verdict, "http://icv", None)]


def test_a_first_run_passes_only_in_doubt(embedded, monitor):
    monitor.start(embedded, products("a"), ONE_PRODUCER)
    hold = monitor.http.post("/-/hold").json["hold"]
    monitor.start(embedded, products("a", "b"), HAS_PRODUCER)
    monitor.verdict = monitor.http.post(f"/-/release?hold={hold}").json
    assert words(monitor) == [
        "Passed, in doubt: no new violations, and nothing has shrunk, but see below.",
        "",
        "Checked for the first time, so nothing counts as new:",
        f"  {HAS_PRODUCER_ID}: 2 violations",
    ]


def test_a_constraint_that_applies_to_nothing_is_a_doubt(embedded, monitor):
    monitor.start(embedded, products())
    assert words(monitor)[0].startswith("Passed, in doubt")
    assert "1 applies to nothing" in words(monitor)[-1]


def test_a_storm_is_cut_short(embedded, monitor):
    monitor.start(embedded, products("a"))
    monitor.step(products(*(f"p{n}" for n in range(150))))
    lines = words(monitor)
    assert (lines[0], lines[-2], len(lines)) == (
        "Failed: 150 new violations.",
        "  and 140 more",
        15,
    )


def test_a_violation_under_ask_fails(embedded, monitor):
    monitor.start(embedded, products("a"), ask=True)
    assert words(monitor)[0] == "Failed: 1 constraint violated under --ask."


def test_a_contradiction_names_its_individuals(embedded, monitor, write):
    ontology = write(":Product owl:disjointWith :Producer .", "ontology.ttl")
    monitor.start(embedded, products("m"), ontology=ontology)
    assert words(monitor)[0] == "Failed: the data contradicts the ontology."
    assert "http://example.org/m" in words(monitor)[3]


def test_verdicts_alone_claim_nothing_of_lost_data(embedded, monitor):
    monitor.start(embedded, products("a") + ":a :hasProducer :m .", ask=True)
    assert words(monitor)[0] == "Passed, in doubt: no violations, but --ask can't see lost data."
