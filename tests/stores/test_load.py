"""How much is asked of a store, and how a store that struggles is treated."""

import re
import threading
import time
from itertools import pairwise
from types import SimpleNamespace

import pytest

import validator
from tests.support import stores
from tests.support.command import daemon, owl_icv
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER, on, violators
from tests.support.processes import free_port
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.terms import IRI, term_text
from validator.stores import pacing
from validator.stores.probes import open_session
from validator.stores.source import Source

MANY = "".join(f":C{n} rdfs:subClassOf {on(f':p{n}', 'someValuesFrom :V')} ." for n in range(40))
AS_FUSEKI = {"Fuseki-Request-Id": "1"}


def members(count, classes=range(20)):
    return ":v a :V ." + "".join(
        f":x{n}-{m} a :C{n}; :p{n} :v ." for n in classes for m in range(count)
    )


def passing_on(store, but=lambda exchange: False):
    return front(lambda e: but(e) or e.reply(e.answer_of(store), headers=AS_FUSEKI))


def test_queries_are_merged_skip_what_is_empty_and_do_not_grow_with_the_data(fuseki, write):
    counts = []
    for size in (11, 30):
        fuseki.load(members(size) + "".join(f":bad{n} a :C0 ." for n in range(size)))
        with passing_on(fuseki) as server:
            report = validator.check(write(MANY), endpoint=server.url)
        assert (report.constraints[0].violations, report.summary()["ok"]) == (size, 39)
        assert not any("/p30>" in each.query and "?which" in each.query for each in server.seen)
        counts.append(len(server.seen))
    # Among them are two for the unused names, and two for near misses.
    assert counts[0] == counts[1] < 19


def test_a_constraint_that_fails_does_not_take_its_merged_neighbours(fuseki, write):
    fuseki.load(members(2) + ":bad a :C4 .")

    def fail(exchange):
        return (
            "/p3>" in exchange.query
            and "?seen" in exchange.query
            and not exchange.reply(b"no", 500)
        )

    with passing_on(fuseki, fail) as server:
        report = validator.check(write(MANY), endpoint=server.url)

    assert [(r.id, r.violations) for r in report.constraints[:2]] == [
        ("C3-p3-some-V", None),
        ("C4-p4-some-V", 1),
    ]
    assert report.summary()["ok"] == 38


def test_a_constraint_past_the_time_limit_is_split_and_stays_split(fuseki, write, tmp_path):
    fuseki.load("".join(f":p{n} a :Product ." for n in range(200)) + "[] a :Product .")

    def whole(query):
        return "?seen" in query and "MD5" not in query and "isBlank" not in query

    with (
        passing_on(fuseki, lambda e: whole(e.query) and not e.reply(b"", 504)) as server,
        daemon(
            tmp_path, "-c", write(HAS_PRODUCER), "--endpoint", server.url, "--interval", "1h"
        ) as icv,
    ):
        assert icv.metric("icv_violations") == 201
        server.seen.clear()
        assert icv.run()["new"] == 0
        assert not any(whole(each.query) for each in server.seen)


@pytest.mark.parametrize("count", [4, 64])
def test_the_parts_have_each_individual_once(endpoint, count):
    endpoint.load(
        "".join(f":p{n} a :Product ." for n in range(100))
        + "[] a :Product . <http://example.org/é> a :Product ."
    )
    source, product = Source(endpoint.url), f.ClassAtom(IRI("http://example.org/Product"), FOCUS)
    session = open_session(source.open(), source)

    parts = [
        session.listing(f.all_of(product, f.InPart(FOCUS, n, count)), None, small=True)
        for n in range(count)
    ]

    found = [term_text(each) for part in parts for each in part]
    assert len(found) == len(set(found)) == 102
    assert max(map(len, parts)) < 50


@pytest.mark.parametrize(("status", "headers"), [(429, {}), (503, {}), (503, {"Retry-After": "1"})])
def test_a_busy_store_is_given_time(fuseki, write, status, headers):
    fuseki.load(":p a :Product .")
    times = []

    def busy(exchange):
        times.append(time.monotonic())
        return len(times) == 3 and not exchange.reply(b"", status, headers)

    with passing_on(fuseki, busy) as server:
        assert violators(validator.check(write(HAS_PRODUCER), endpoint=server.url)) == {"p"}
    assert server.seen[2].query == server.seen[3].query
    assert times[3] - times[2] >= float(headers.get("Retry-After", 0.2))


@pytest.mark.parametrize(("name", "most"), [("fuseki", 3), ("fuseki_micro", 1)])
def test_queries_at_once(request, write, name, most):
    store, lock, running, peak = request.getfixturevalue(name), threading.Lock(), [0], [0]
    store.load("".join(f":x{n} a :C{n} ." for n in range(12)))

    def slowly(exchange):
        with lock:
            running[0] += 1
            peak[0] = max(peak[0], running[0])
        time.sleep(0.05)
        answer = exchange.answer_of(store)
        with lock:
            running[0] -= 1
        exchange.reply(answer, headers=AS_FUSEKI)

    with front(slowly) as server:
        assert (
            validator.check(write(MANY), endpoint=server.url, concurrency=3).summary()["violated"]
            == 12
        )
    assert peak[0] == most


def test_a_budget_leaves_the_store_idle(fuseki, write):
    fuseki.load(":p a :Product .")
    arrivals = []

    def slowly(exchange):
        arrivals.append(time.monotonic())
        time.sleep(0.03)

    with passing_on(fuseki, slowly) as server:
        done = owl_icv(
            "check", "-c", write(HAS_PRODUCER), "--endpoint", server.url, "--budget", "25%"
        )

    assert done.returncode == 1
    assert min(b - a for a, b in pairwise(arrivals)) >= 4 * 0.03


def test_replicas_share_the_queries_and_each_must_have_data(fuseki, write, tmp_path):
    data = "".join(f":x{n} a :C{n} ." for n in range(20))
    fuseki.load(data)
    with stores.fuseki(tmp_path) as url:
        second = stores.Endpoint("fuseki", f"{url}/plain", f"{url}/plain")
        assert (
            "no instance data"
            in validator.check(write(MANY), endpoint=fuseki.url, replicas=second.url).error
        )

        second.load(data)
        with passing_on(fuseki) as one, passing_on(second) as other:
            report = validator.check(write(MANY), endpoint=one.url, replicas=[other.url])
        assert report.summary()["violated"] == 20
        assert all(any("?which" in each.query for each in server.seen) for server in (one, other))

    for kind in ("auto", "fuseki"):
        report = validator.check(
            write(MANY),
            endpoint=f"http://127.0.0.1:{free_port()}/",
            replicas=fuseki.url,
            store=kind,
        )
        assert report.summary()["violated"] == 20
        assert re.match("a replica was left out: .* can't connect", report.warnings[0])


def test_two_constraints_with_one_query_both_get_its_violators(fuseki, write, tmp_path):
    fuseki.load(":a :p :b .")
    same = f":p rdfs:domain :C . {on(':p', 'someValuesFrom rdfs:Resource')} rdfs:subClassOf :C ."
    with daemon(tmp_path, "-c", write(same), *fuseki.arguments, "--interval", "1h") as icv:
        assert [each.value for each in icv.metrics() if each.name == "icv_violations"] == [1, 1]


@pytest.mark.parametrize("refused", [False, True])
def test_explanations_share_a_query_and_are_asked_apart_if_it_fails(fuseki, write, refused):
    fuseki.load("".join(f":x{n} a :C{n}; :p{n} :w{n} ." for n in range(5)))

    def shared(exchange):
        return (
            "?branch" in exchange.query
            and exchange.query.count("/p0>")
            and "/p1>" in exchange.query
        )

    with passing_on(fuseki, lambda e: refused and shared(e) and not e.reply(b"no", 500)) as server:
        report = validator.check(write(MANY), endpoint=server.url)

    assert [r.samples[0].message for r in report.constraints[:5]] == [
        f"x{n}'s p{n} is w{n}, which is not a V (it has no type)" for n in range(5)
    ]
    assert sum("?branch" in each.query for each in server.seen) == (6 if refused else 1)


def test_fewer_queries_run_at_once_after_one_slows_and_more_after_calm(monkeypatch):
    clock, pace = [0.0], pacing.Pace()
    monkeypatch.setattr(pacing, "time", SimpleNamespace(monotonic=lambda: clock[0]))

    def widths_after(*durations):
        for seconds in durations:
            with pace.turn("one query"):
                clock[0] += seconds
        return pace.width

    assert widths_after(1, 2) > 2
    assert widths_after(9) == 1
    assert widths_after(*[1] * 20) == 2
