"""Data that is fixed, leaves, comes back or is lost."""

import time

import pytest

from tests.monitor.conftest import products, sound
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER_ID, on
from tests.support.stores import Endpoint
from validator.checking.shrinking import Shrinking

CONSTRAINT = f"/api/v1/targets/t/constraints/{HAS_PRODUCER_ID}"


def first_seen(monitor):
    records = monitor.daemon.records
    found = records.violators(records.tallies("t")[HAS_PRODUCER_ID].number, "open")
    return {each.focus: each.first_seen for each in found}


def test_fixed_gone_and_returned(store, monitor):
    monitor.start(store, products("a", "b", "c"))
    dates = first_seen(monitor)

    assert monitor.step(products("a", "c") + ":a :hasProducer :m .") == (1, 0, 2)
    assert monitor.events() == ["fixed a", "gone b"]

    assert monitor.step(products("a", "b", "c")) == (3, 1, 2)
    assert monitor.events() == ["new a", "returned b"]
    assert monitor.metric("icv_returned_violations_total") == 1
    assert [dates[name] == date for name, date in sorted(first_seen(monitor).items())] == [
        False,
        True,
        True,
    ]


def test_one_that_only_loses_its_type_is_fixed(embedded, monitor):
    monitor.start(embedded, products("a", "b") + ":a :name 'A' .")
    monitor.step(products("b") + ":a :name 'A' .")
    assert monitor.events() == ["fixed a"]


def test_one_that_comes_back_sound_and_breaks_later_is_new(embedded, monitor):
    monitor.start(embedded, products("a", "b"))
    monitor.step(products("b"))
    monitor.step(products("a", "b") + ":a :hasProducer :m .")
    assert monitor.step(products("a", "b")) == (2, 1, 1)
    assert monitor.events("type") == [("gone",), ("fixed",), ("new",)]


def test_one_that_was_gone_for_longer_than_remembered_is_new(embedded, monitor):
    monitor.start(embedded, products("a", "b"), remember="1s")
    monitor.step(products("b"))
    time.sleep(1.1)
    assert monitor.step(products("a", "b")) == (2, 1, 1)


def test_a_drop_and_reload_raises_nothing_new(store, monitor):
    data = products("a", "b") + "[] a :Product; :sku 1 ." + sound(20)
    monitor.start(store, data)

    monitor.step(":x a :Other .")
    assert (monitor.verdict["passed"], monitor.metric("icv_shrunk")) == (False, 1)

    assert monitor.step(data) == (3, 0, 3)
    assert (monitor.verdict["passed"], monitor.metric("icv_returned_violations_total")) == (True, 3)
    kinds = [kind for (kind,) in monitor.events("type")]
    assert kinds == [*["gone"] * 3, "shrunk", *["returned"] * 3, "recovered"]


def test_a_reload_in_parts_raises_nothing_new_for_an_old_violator(embedded, monitor):
    monitor.start(embedded, products("a") + ":a :name 'A' ." + sound(20))
    monitor.step(":a :name 'A' .")
    assert monitor.step(products("a") + ":a :name 'A' ." + sound(20)) == (1, 0, 1)


@pytest.mark.parametrize(
    ("expected", "population", "has_shrunk"),
    [(100, 75, False), (100, 74, True), (100, 50, True), (12, 3, False), (12, 2, True)],
)
def test_a_loss_is_over_a_quarter_and_at_least_ten(expected, population, has_shrunk):
    assert Shrinking().has_shrunk(population, expected) is has_shrunk


def test_lost_data_stays_lost_until_it_is_accepted(embedded, monitor):
    def seen():
        metrics = map(monitor.metric, ("icv_shrunk", "icv_population_expected"))
        return (*metrics, monitor.state_of_target(), monitor.verdict["passed"])

    monitor.start(embedded, sound(40) + products(), remember="1s")
    monitor.step(sound(20) + products())
    assert seen() == (1, 40, "shrunk", False)
    assert "20 individuals, down from 40" in monitor.events("message")[0][0]

    time.sleep(1.1)
    monitor.start(embedded, remember="1s")
    assert seen() == (1, 40, "shrunk", False)

    assert monitor.http.post("/-/accept").status_code == 400
    assert monitor.http.post("/-/accept?target=t").json == {"accepted": {"t": [HAS_PRODUCER_ID]}}
    assert monitor.metric("icv_shrunk") == 0
    monitor.step()
    assert (seen(), monitor.events()) == ((0, 20, "ok", True), ["recovered"])


def test_a_slow_leak_is_measured_from_the_highest(embedded, monitor):
    monitor.start(embedded, sound(60) + products(), max_shrink="30%")
    shrunk = []
    for count in (52, 44, 36):
        monitor.step(sound(count) + products())
        shrunk.append(monitor.metric("icv_shrunk"))
    assert shrunk == [0, 0, 1]


@pytest.mark.parametrize("emptied", range(1, 7))
def test_a_reload_inside_one_run_records_no_false_zero(fuseki, monitor, emptied):
    data, asked = products("a", "b") + sound(20), []

    def behave(exchange):
        asked.append(exchange)
        if is_reloading and len(asked) in (emptied, emptied + 1):
            fuseki.load(":x a :Other ." if len(asked) == emptied else data)
        exchange.reply(exchange.answer_of(fuseki))

    is_reloading = False
    with front(behave) as server:
        monitor.start(Endpoint("front", server.url, fuseki.url), data, concurrency=1)
        is_reloading = True
        asked.clear()
        violations, _, _ = monitor.step()
        assert violations == 2 or not monitor.verdict["passed"]
        is_reloading = False
        assert monitor.step(data)[:2] == (2, 0)
        assert "fixed a" not in monitor.events()


def test_a_new_blank_node_is_seen_though_it_differs_only_in_a_nested_one(store, monitor):
    def offer(sku):
        return f"[] a :Product; :part [:sku {sku}] ."

    monitor.start(store, offer(1) + offer(2))
    assert monitor.step(offer(1) + offer(3)) == (2, 1, 1)
    (message,) = [text for kind, text in monitor.events("type", "message") if kind == "new"]
    assert "sku 3" in message


def test_thousands_of_blank_nodes_that_gain_a_statement_are_not_new(embedded, monitor):
    def blanks(more):
        return "".join(f"[] a :Product; :sku {n} {more} ." for n in range(2500))

    monitor.start(embedded, blanks(""))
    assert monitor.step(blanks("; :colour :red")) == (2500, 0, 0)


def test_every_new_violator_gets_its_message(embedded, monitor):
    monitor.start(embedded, products("a"))
    monitor.step(products("a", *(f"p{n}" for n in range(300))))
    lines = monitor.http.get(f"{CONSTRAINT}/violators.csv").text.splitlines()[1:]
    assert ["has no hasProducer" in each for each in lines] == [True] * 301
    assert {text.split(" ", 1)[1] for (text,) in monitor.events("message")} == {
        "has no hasProducer, and needs one that is a Producer"
    }


def named(cls, name):
    return f":{cls} rdfs:subClassOf {on(':name', f'minCardinality 1; icv:id {name!r}')} ."


def test_a_new_id_keeps_the_history_and_what_is_new(embedded, monitor):
    monitor.start(embedded, products("a"), named("Product", "before"))
    monitor.step(products("a", "b"))
    monitor.events()

    assert monitor.start(embedded, products(*"abc"), named("Product", "after")) == (3, 2, 0)
    assert monitor.events("type", "constraint") == [
        ("constraint-changed", "after"),
        ("new", "after"),
    ]


def test_a_changed_file_is_noticed(embedded, monitor):
    monitor.start(
        embedded, products("a"), named("Product", "one") + named("Producer", "two"), watched="one"
    )
    (path,) = monitor.daemon.settings.targets[0].constraints.paths
    path.write_text(path.read_text().replace("two", "three").replace(":Producer", ":Maker"))

    deadline = time.monotonic() + 30
    while not (events := monitor.events("type", "constraint")) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert events == [("constraint-added", "three"), ("constraint-removed", "two")]


@pytest.mark.parametrize("new_id", ["named", "other"])
def test_editing_a_constraint_hides_no_loss(embedded, monitor, new_id):
    monitor.start(embedded, sound(40), named("Product", "named"))
    monitor.step(sound(10))
    edited = named("Product", new_id).replace(":name", ":hasProducer")

    monitor.start(embedded, None, edited)
    assert (monitor.metric("icv_population_expected"), monitor.verdict["passed"]) == (40, False)
    assert "recovered" not in monitor.events()

    monitor.step(sound(40))
    assert (monitor.events(), monitor.verdict["passed"]) == (["recovered"], True)


def test_a_loss_that_is_over_when_the_run_ends_is_not_recorded(fuseki, monitor):
    data, left = products("a") + sound(20), []

    def behave(exchange):
        if left and ("?count" in exchange.query or len(left) == 1):
            fuseki.load(left.pop())
            exchange.pass_to(fuseki)
            fuseki.load(data)
        else:
            exchange.pass_to(fuseki)

    with front(behave) as server:
        monitor.start(Endpoint("front", server.url, fuseki.url), data, concurrency=1)
        left += [":x a :Other ."] * 2
        assert (monitor.step(), left, monitor.events()) == ((1, 0, 0), [], [])
        assert monitor.verdict["status"] == "error"


def test_what_was_new_past_the_cap_stays_new_below_it(embedded, monitor):
    monitor.start(embedded, products("a", "b"), max_tracked=3)
    monitor.step(products(*"abcd"))
    monitor.step(products(*"bcd"))
    found = monitor.http.get(f"{CONSTRAINT}/violators?state=new").json["violators"]
    assert sorted(each["focus"][-1] for each in found) == ["c", "d"]
    assert monitor.metric("icv_unacknowledged_violations") == 2
