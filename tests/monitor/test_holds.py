"""Holds, the verdicts that load jobs get, and acknowledgements."""

import threading
import time

import pytest

from tests.monitor.conftest import products, sound
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER_ID
from tests.support.stores import Endpoint

ACKNOWLEDGE = f"/api/v1/targets/t/constraints/{HAS_PRODUCER_ID}/acknowledge"
B = "http://example.org/b"


def hold(monitor, duration="1h"):
    return monitor.http.post(f"/-/hold?target=t&for={duration}").json["hold"]


def release(monitor, hold):
    return monitor.http.post(f"/-/release?hold={hold}").json


def loaded(monitor, *stages):
    """The verdict on a load that leaves the store in each of these states in turn."""
    held = hold(monitor)
    for data in stages:
        monitor.step(data)
    return release(monitor, held)


def test_nothing_is_recorded_during_a_hold(embedded, monitor):
    data = products("a") + sound(20)
    monitor.start(embedded, data)
    held = hold(monitor)

    assert monitor.step(products("b")) == (1, 0, 0)
    assert (monitor.verdict["passed"], monitor.metric("icv_held")) == (False, 1)

    embedded.load(data)
    assert release(monitor, held)["passed"] is True
    assert (monitor.metric("icv_held"), monitor.events()) == (0, [])


def test_a_run_under_way_is_not_recorded(fuseki, monitor):
    holds = []

    def behave(exchange):
        if holds == [None]:
            holds[0] = monitor.daemon.hold(["t"], 60)
            monitor.daemon.release(holds[0])
        exchange.reply(exchange.answer_of(fuseki))

    with front(behave) as server:
        monitor.start(Endpoint("front", server.url, fuseki.url), products("a"), concurrency=1)
        holds.append(None)
        assert monitor.step(products("b")) == (1, 0, 0)
        assert monitor.verdict["passed"] is False


def test_a_hold_survives_a_restart(embedded, monitor):
    monitor.start(embedded, products("a"))
    held = hold(monitor)
    assert monitor.start(embedded, products("b")) == (1, 0, 0)
    assert monitor.http.get("/-/ready").status_code == 200
    assert release(monitor, held)["new"] == 1


def test_a_hold_lapses_and_the_checks_run(embedded, monitor):
    monitor.start(embedded, products("a"))
    hold(monitor, "2s")
    embedded.load(products("a", "b"))
    deadline = time.monotonic() + 30
    while not (events := monitor.events()) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert (events, monitor.metric("icv_held")) == (["new b"], 0)


def test_a_release_gives_no_verdict_while_another_hold_lasts(embedded, monitor):
    monitor.start(embedded, products("a"))
    first, second = hold(monitor), hold(monitor)
    assert release(monitor, first)["status"] == "error"
    assert release(monitor, second)["passed"] is True


@pytest.mark.parametrize(
    ("route", "status"),
    [
        ("/-/hold?target=other", 404),
        ("/-/hold?target=t&for=soon", 400),
        ("/-/hold?target=t&for=8d", 400),
        ("/-/release", 400),
        ("/-/release?hold=unknown", 404),
    ],
)
def test_a_wrong_request_holds_nothing(embedded, monitor, route, status):
    monitor.start(embedded, products("a"))
    assert (monitor.http.post(route).status_code, monitor.metric("icv_held")) == (status, 0)


def test_a_retry_of_a_bad_load_fails_until_it_is_acknowledged(embedded, monitor):
    monitor.start(embedded, products("a"))
    for _ in range(2):
        verdict = loaded(monitor, products(), products("a", "b"))
        assert (verdict["passed"], verdict["new"]) == (False, 1)
        assert [(e["focus"], e["message"]) for e in verdict["violators"]] == [
            (B, "b has no hasProducer, and needs one that is a Producer")
        ]

    monitor.http.post(ACKNOWLEDGE, json={"focus": B})
    assert loaded(monitor, products("a", "b"))["passed"] is True


def test_a_violation_that_came_and_went_does_not_fail_a_load(embedded, monitor):
    monitor.start(embedded, products("a"))
    started = time.time()
    monitor.step(products("a", "b"))
    embedded.load(products("a", "b") + ":b :hasProducer :m .")
    assert monitor.http.post(f"/-/run?since={started}").json["passed"] is True


def test_an_acknowledged_violator_counts_and_does_not_alert(embedded, monitor):
    def open_ones():
        names = ("violations", "unacknowledged_violations", "acknowledged_violations")
        return tuple(monitor.metric(f"icv_{each}") for each in names)

    monitor.start(embedded, products("a"))
    monitor.step(products(*"abc"))
    monitor.events()

    answer = monitor.http.post(ACKNOWLEDGE, json={"focus": B, "reason": "ticket 7"})
    assert (answer.json, open_ones()) == ({"acknowledged": 1}, (3, 1, 1))
    assert monitor.events("type", "focus", "message") == [
        ("acknowledged", B, "acknowledged: ticket 7")
    ]

    monitor.step(products("a", "c"))
    monitor.start(embedded, products(*"abc"))
    assert open_ones() == (3, 1, 1)

    assert monitor.http.post(ACKNOWLEDGE).json == {"acknowledged": 2}
    assert monitor.metric("icv_newest_open_violation_timestamp_seconds") == 0

    monitor.step(products(*"abc") + ":b :hasProducer :m .")
    monitor.step(products(*"abc"))
    assert open_ones() == (3, 1, 2)


@pytest.mark.parametrize(
    ("request_", "status"),
    [
        ({"json": {"focus": "http://example.org/nobody"}}, 404),
        ({"json": {"fokus": B}}, 400),
        ({"json": {"focus": ""}}, 400),
        ({"json": {"focus": [B]}}, 400),
        ({"data": "not JSON"}, 400),
        ({"headers": {"Origin": "http://elsewhere.example"}}, 403),
    ],
)
def test_a_slip_acknowledges_nothing(embedded, monitor, request_, status):
    monitor.start(embedded, products("a", "b"))
    assert monitor.http.post(ACKNOWLEDGE, **request_).status_code == status
    assert monitor.metric("icv_acknowledged_violations") == 0


def test_an_event_is_shown_only_with_its_message(embedded, monitor):
    monitor.start(embedded, products("a"))
    run = threading.Thread(target=monitor.step, args=[products(*(f"p{n}" for n in range(200)))])
    seen = []
    run.start()
    while run.is_alive():
        seen += monitor.events("type", "message")
    seen += monitor.events("type", "message")
    assert ["has no hasProducer" in text for kind, text in seen if kind == "new"] == [True] * 200
