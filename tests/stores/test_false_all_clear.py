"""No failure may look like zero violations."""

import threading
import time
from itertools import product

import pytest

import validator
from tests.support import stores
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER, ONE_PRODUCER
from tests.support.processes import free_port

PRODUCTS = "".join(f":p{n} a :Product ." for n in range(30))
# It holds, but only a walk of 150^5 paths shows that.
SLOW = ":p owl:propertyChainAxiom (:p :p :p :p) ."
DENSE = "".join(f":n{a} :p {', '.join(f':n{b}' for b in range(150))} ." for a in range(150))


def assert_unchecked(report, cause):
    assert (report.status, report.exit_code()) == ("error", 2)
    for result in report.constraints:
        assert (result.status, result.violations, result.population) == ("error", None, None)
        assert cause in result.reason


@pytest.fixture(scope="module")
def limited_graphdb(tmp_path_factory):
    settings = {"ruleset": "empty", "query_timeout": 1, "query_limit_results": 20}
    with stores.graphdb(tmp_path_factory.mktemp("limited"), "limited", **settings) as endpoint:
        yield endpoint


def test_graphdb_timing_out_in_silence(limited_graphdb, check):
    limited_graphdb.load(DENSE)
    for kind, ask in product(["auto", "generic"], [False, True]):
        assert_unchecked(check(limited_graphdb, SLOW, ask=ask, store=kind), "cut short")


def test_graphdb_cutting_rows_in_silence(limited_graphdb, check):
    assert_unchecked(check(limited_graphdb, HAS_PRODUCER, PRODUCTS), "cut short")
    assert check(limited_graphdb, HAS_PRODUCER, limit=3).constraints[0].violations == 30


def test_fuseki_timing_out(tmp_path, check):
    with stores.fuseki(tmp_path, "--timeout=1500") as url:
        endpoint = stores.Endpoint("fuseki", f"{url}/plain", f"{url}/plain")
        assert_unchecked(check(endpoint, SLOW, DENSE), "timed out")
        assert_unchecked(check(endpoint, SLOW, ask=True), "timed out")


def test_one_slow_constraint_leaves_the_others_checked(fuseki, check):
    report = check(fuseki, SLOW + HAS_PRODUCER, DENSE + PRODUCTS, deadline=2)
    assert [(each.status, each.violations) for each in report.constraints] == [
        ("error", None),
        ("violated", 30),
    ]


def test_a_store_with_no_data(store, check):
    assert_unchecked(check(store, HAS_PRODUCER, ":Product a owl:Class ."), "no instance data")
    assert_unchecked(check(store, HAS_PRODUCER, "", ask=True), "no instance data")

    (allowed,) = check(store, HAS_PRODUCER, allow_empty=True).constraints
    assert (allowed.status, allowed.population) == ("ok", 0)
    assert "no individual" in allowed.warnings[0]


def test_names_that_share_a_literal_alias_are_not_merged(embedded, check):
    data = ':p a :Product; :hasProducer :m1, :m2 . :m1 owl:sameAs "x" . :m2 owl:sameAs "x" .'
    assert_unchecked(check(embedded, ONE_PRODUCER, data), "owl:sameAs the literal")


def test_an_unreachable_endpoint_and_a_wrong_path(fuseki_server, write):
    constraints = write(HAS_PRODUCER)
    assert_unchecked(
        validator.check(constraints, endpoint=f"http://127.0.0.1:{free_port()}/"), "can't connect"
    )
    assert_unchecked(validator.check(constraints, endpoint=f"{fuseki_server}/nothing"), "HTTP 40")


def rows(keep):
    def change(exchange, answer):
        answer["results"]["bindings"] = keep(answer["results"]["bindings"])
        exchange.reply(answer)

    return change


def markers_first(found):
    return sorted(found, key=lambda row: "mark" not in row)


def with_header(name, value, status=200):
    return lambda exchange, answer: exchange.reply(answer, status, {name: value})


FAULTS = {
    "no rows": (rows(lambda found: []), "cut short"),
    "last row lost": (rows(lambda found: found[:-1]), "cut short"),
    "markers first, then nothing": (rows(lambda found: markers_first(found)[:2]), "count is missing"),
    "markers and count first, then a row limit": (
        rows(lambda found: sorted(found, key=lambda row: "x" in row)[:10]), "of 30 rows"),
    "unbound count": (rows(lambda found: [{} if "count" in row else row for row in found]), "cut short"),
    "status 206": (with_header("X", "y", 206), "HTTP 206"),
    "anytime answer": (with_header("X-SQL-State", "S1TAT"), "S1TAT"),
    "row cap": (with_header("X-SPARQL-MaxRows", "10000"), "X-SPARQL-MaxRows"),
    "rate limit": (with_header("X", "y", 429), "HTTP 429"),
    "a login page": (with_header("Content-Type", "text/html"), "text/html"),
    "short body": (with_header("Content-Length", "999999"), "broke off"),
    "unclosed JSON": (lambda e, _: e.reply(b'{"results": {"bindings": [{}, '), "breaks off"),
    "error after the JSON": (lambda e, _: e.reply(b'{"results": {"bindings": []}}!!!!>>#'), "breaks off"),
    "long unclosed JSON": (
        lambda e, _: e.reply(b'{"results": {"bindings": [' + b" " * (5 << 20)),
        "breaks off",
    ),
    "other JSON": (lambda e, _: e.reply({"error": "no"}), "not SPARQL results"),
    "no body": (lambda e, _: e.reply(b"", 204), "HTTP 204"),
}  # fmt: skip


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_answer_to_a_count(fuseki, write, fault):
    change, cause = FAULTS[fault]
    fuseki.load(PRODUCTS)

    def behave(exchange):
        answer = exchange.answer_of(fuseki)
        change(exchange, answer) if "?count" in exchange.query else exchange.reply(answer)

    with front(behave) as server:
        assert_unchecked(
            validator.check(write(HAS_PRODUCER), endpoint=server.url, limit=0, store="generic"),
            cause,
        )


@pytest.mark.parametrize(
    "no", [{"boolean": False}, {"head": {"vars": ["__ASK_RETVAL"]}, "results": {"bindings": []}}]
)
def test_a_false_ask_from_an_unknown_store_is_not_believed(fuseki, write, no):
    fuseki.load(PRODUCTS)
    with front(lambda e: e.reply(no if "ASK" in e.query else e.answer_of(fuseki))) as server:
        report = validator.check(
            write(HAS_PRODUCER), endpoint=server.url, ask=True, store="generic"
        )

    assert (report.status, report.store) == ("violated", "generic")
    assert {tuple(exchange.fields) for exchange in server.seen} == {("query",)}


def test_a_store_that_is_emptied_during_the_run(fuseki, write):
    fuseki.load(PRODUCTS)

    def behave(exchange):
        if "?count" in exchange.query:
            fuseki.update("CLEAR ALL")
        exchange.reply(exchange.answer_of(fuseki))

    with front(behave) as server:
        assert_unchecked(
            validator.check(write(HAS_PRODUCER), endpoint=server.url), "no instance data"
        )


def test_the_deadline_holds_against_a_reply_that_trickles(write):
    done = threading.Event()

    def trickle(exchange):
        exchange.reply(b"", headers={"Content-Length": "100000"})
        while not done.is_set():
            exchange.wfile.write(b" ")
            time.sleep(0.05)

    with front(trickle) as server:
        report = validator.check(write(HAS_PRODUCER), endpoint=server.url, deadline=0.5)
        done.set()
    assert_unchecked(report, "deadline of 0.5 s")


def test_the_deadline_holds_in_the_embedded_store(embedded, check):
    dense = "".join(f":n{a} :p :n{b} ." for a in range(22) for b in range(22))
    assert_unchecked(check(embedded, SLOW, dense, deadline=0.2), "deadline of 0.2 s")
