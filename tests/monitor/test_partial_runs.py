"""Recording a run of only some individuals."""

from tests.monitor.conftest import products, sound
from tests.support.owl import HAS_PRODUCER_ID
from validator.checking.run import Listeners, run_on
from validator.checking.scope import Scope
from validator.logic.terms import IRI
from validator.monitor.ledger.recording import Recording
from validator.monitor.ledger.records import BY_NAME


def run_only(monitor, *names):
    (target,), ledger = monitor.daemon.settings.targets, monitor.daemon.ledger
    scope = Scope.of_individuals({HAS_PRODUCER_ID: [IRI(f"http://example.org/{e}") for e in names]})
    recording = Recording(
        ledger.database,
        ledger.events,
        "t",
        most=100,
        shrinking=target.options.shrinking,
        scope=scope,
    )
    with ledger.events.during_a_run("t"):
        report = run_on(target, target.source.open(), scope, Listeners(tracker=recording))
        checked = zip(target.constraints.constraints, report.constraints, strict=True)
        return recording.commit(checked)[HAS_PRODUCER_ID]


def test_it_changes_only_theirs(embedded, monitor):
    monitor.start(embedded, products(*"abc") + sound(20))
    embedded.load(products(*"acde") + sound(20) + ":a :hasProducer :m .")

    tally = run_only(monitor, "a", "d")

    assert (tally.violations, tally.population, tally.shrunk) == (3, 23, False)
    assert monitor.events() == ["fixed a", "new d"]
    assert monitor.step() == (3, 2, 2)
    assert monitor.events() == ["gone b", "new e"]


def test_a_violator_is_found_by_name_without_a_scan(embedded, monitor):
    monitor.start(embedded, products("a"))
    query = f"EXPLAIN QUERY PLAN SELECT * FROM violators WHERE {BY_NAME}"
    with monitor.daemon.ledger.database.transaction() as db:
        steps = [row[-1] for row in db.execute(query, {"owner": 1, "name": "urn:a"})]
    assert any("violators_by_name" in each for each in steps)
    assert not [each for each in steps if each.startswith("SCAN") or "owner=" in each]
