import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest

from tests.monitor.conftest import products
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID, on
from tests.support.processes import eventually
from tests.support.stores import Endpoint
from validator import InputError
from validator.monitor.ledger.database import FILE_NAME, Database

VIOLATORS = f"/api/v1/targets/t/constraints/{HAS_PRODUCER_ID}/violators"


def listed(monitor, state):
    return [
        each["focus"][-1]
        for each in monitor.http.get(f"{VIOLATORS}?state={state}").json["violators"]
    ]


def test_one_fix_and_one_new_fault_leave_the_count_level_and_are_both_seen(store, monitor):
    assert monitor.start(store, products("a", "b")) == (2, 0, 0)
    assert monitor.metric("icv_last_new_violation_timestamp_seconds") is None

    before = time.time()
    assert monitor.step(products(*"abc") + ":a :hasProducer :m .") == (2, 1, 1)
    assert monitor.verdict["new"] == 1
    assert monitor.metric("icv_last_new_violation_timestamp_seconds") >= before
    assert [listed(monitor, state) for state in ("new", "old", "resolved")] == [["c"], ["b"], ["a"]]

    assert monitor.step(products("a", "b")) == (2, 2, 2)
    assert monitor.step(products("b")) == (1, 2, 3)
    assert monitor.metric("icv_newest_open_violation_timestamp_seconds") == 0


def test_counters_survive_a_restart_and_what_broke_meanwhile_is_new(embedded, monitor):
    monitor.start(embedded, products("a"))
    monitor.step(products("b"))
    assert monitor.start(embedded) == (1, 1, 1)
    assert monitor.start(embedded, products("b", "c")) == (2, 2, 1)


def test_a_changed_axiom_under_the_same_id_is_a_baseline(embedded, monitor):
    def rule(cls):
        return (
            f":{cls} rdfs:subClassOf {on(':name', 'minCardinality 1; icv:id ' + repr('named'))} ."
        )

    monitor.start(embedded, products("a", "b"), rule("Product"))
    assert monitor.start(embedded, None, rule("Producer")) == (1, 0, 0)
    assert monitor.step(products() + ":n a :Producer .") == (2, 1, 0)


def test_a_cut_run_resolves_nothing(fuseki, monitor):
    cutting = []

    def behave(exchange):
        answer = exchange.answer_of(fuseki)
        del answer["results"]["bindings"][4 if cutting else 99 :]
        exchange.reply(answer)

    with front(behave) as server:
        monitor.start(Endpoint("front", server.url, fuseki.url), products(*"abcd"))
        cutting.append(True)
        assert monitor.step() == (4, 0, 0)
        assert monitor.metric("icv_check_success") == 0
        cutting.clear()
        assert monitor.step() == (4, 0, 0)


def test_a_run_that_cannot_be_written_leaves_no_trace(embedded, monitor):
    monitor.start(embedded, products("a"))
    with closing(sqlite3.connect(monitor.state / FILE_NAME, isolation_level=None)) as db:
        db.execute(
            "CREATE TRIGGER full BEFORE INSERT ON history BEGIN SELECT RAISE(FAIL, 'disk full'); END"
        )
        assert monitor.step(products("b")) == (1, 0, 0)
        assert (monitor.metric("icv_check_success"), listed(monitor, "open")) == (0, ["a"])
        db.execute("DROP TRIGGER full")
    assert monitor.step() == (1, 1, 1)


def test_blank_nodes_do_not_flap(store, monitor):
    def blanks(*bodies):
        return "".join(f"[] a :Product; {body} ." for body in bodies)

    twin, other = ":sku 1", ":sku 2; :part [:sku 3]"
    assert monitor.start(store, blanks(twin, twin, other)) == (3, 0, 0)
    assert monitor.step(blanks(other, twin, twin)) == (3, 0, 0)
    assert monitor.step(blanks(other, twin, twin + "; :colour :red")) == (3, 0, 0)
    assert monitor.step(blanks(other, twin, ":sku 4")) == (3, 1, 1)
    (new,) = monitor.http.get(f"{VIOLATORS}?state=new").json["violators"]
    assert "has sku 4" in new["message"]
    assert monitor.step(blanks(other, twin, twin, ":sku 4")) == (4, 2, 1)


def test_aliases_do_not_flap(store, monitor):
    assert monitor.start(store, products("b", "c")) == (2, 0, 0)
    assert monitor.step(products("b", "c") + ":b owl:sameAs :z .") == (2, 0, 0)
    assert monitor.start(store) == (2, 0, 0)
    assert monitor.step(products("b", "c") + ":b owl:sameAs :z . :z owl:sameAs :c .") == (1, 0, 0)
    assert monitor.step(products("z", "c")) == (2, 0, 0)
    assert monitor.step(products("c") + ":c owl:sameAs :z . :z :hasProducer :m .") == (0, 0, 2)


def test_past_the_cap_only_the_count_is_followed(embedded, monitor):
    monitor.start(embedded, products("a", "b"), max_tracked=2)
    assert monitor.metric("icv_violators_tracked") == 1

    assert monitor.step(products(*"abcde")) == (5, 3, 0)
    assert monitor.metric("icv_violators_tracked") == 0
    assert monitor.http.get(VIOLATORS).json["total"] is None

    assert monitor.step(products("e")) == (1, 3, 4)
    assert monitor.step(products("f")) == (1, 4, 5)


def test_a_waiver_is_counted_apart_and_its_end_is_a_new_violation(embedded, monitor):
    def waived(until):
        return {
            HAS_PRODUCER_ID: {
                "waivers": [{"individual": ":a", "reason": "agreed", "expires": until}]
            }
        }

    monitor.start(embedded, products("a", "b"))
    assert monitor.start(embedded, overrides=waived("2999-01-01")) == (1, 0, 0)
    assert monitor.metric("icv_waived_violations") == 1
    assert monitor.start(embedded, overrides=waived("2001-01-01")) == (2, 1, 0)


def test_retention_forgets_the_resolved_and_keeps_the_open(embedded, monitor):
    monitor.start(embedded, products("a", "b"))
    monitor.step(products("b"))

    monitor.daemon.records.forget_before(time.time(), {("t", HAS_PRODUCER_ID)})

    assert (listed(monitor, "open"), listed(monitor, "resolved")) == (["b"], [])
    assert len(monitor.http.get(VIOLATORS.removesuffix("/violators")).json["history"]) == 1


def test_a_ledger_of_format_1_opens_whole(embedded, monitor):
    monitor.state.mkdir()
    with closing(sqlite3.connect(monitor.state / FILE_NAME)) as db:
        db.executescript(Path(__file__).with_name("ledger_format_1.sql").read_text())

    data = products("b", "c") + ":b owl:sameAs :z . [] a :Product; :sku 1 ."
    assert monitor.start(embedded, data, HAS_PRODUCER, {"retention": "36000d"}) == (3, 1, 1)
    assert (listed(monitor, "new"), listed(monitor, "resolved")) == (["c"], ["a"])


def newer(path):
    with closing(sqlite3.connect(path)) as db:
        db.execute("PRAGMA user_version = 99")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (newer, "a newer owl-icv"),
        (lambda path: path.write_bytes(b"not a database" * 100), "damaged"),
        (lambda path: path.write_bytes(b""), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:6000]), "damaged"),
        (
            lambda path: path.write_bytes(
                path.read_bytes()[:4096] + b"\xff" * (path.stat().st_size - 4096)
            ),
            "damaged",
        ),
    ],
)
def test_a_newer_or_damaged_file_is_refused_and_left_untouched(tmp_path, spoil, message):
    Database(tmp_path).close()
    spoil(tmp_path / FILE_NAME)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}

    with pytest.raises(InputError, match=message):
        Database(tmp_path)

    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_checks_resume_after_a_reload_that_the_ledger_refused(embedded, monitor):
    monitor.start(embedded, products("a"))
    with closing(sqlite3.connect(monitor.state / FILE_NAME, isolation_level=None)) as db:
        db.execute(
            "CREATE TRIGGER full BEFORE INSERT ON roster BEGIN SELECT RAISE(FAIL, 'disk full'); END"
        )
        assert "disk full" in monitor.daemon.reload()
        db.execute("DROP TRIGGER full")
    embedded.load(products("a", "b"))
    assert eventually(monitor.events, "a run") == ["new b"]
