"""The states that the pages show, an individual's page, and the buttons."""

from dataclasses import replace
from urllib.parse import quote

from tests.monitor.conftest import products, sound
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID, on
from tests.support.pages import action, link, read

CONSTRAINT = f"/targets/t/constraints/{HAS_PRODUCER_ID}"
HAS_NAME = ":Product rdfs:subClassOf " + on(":name", "minCardinality 1; icv:id 'named'") + " ."
UNSUPPORTED = "[] a owl:Restriction; owl:onProperty :odd ."


def page_of(focus):
    whole = focus if ":" in focus else f"http://example.org/{focus}"
    return f"/targets/t/individual?focus={quote(whole)}"


def test_an_individual_has_one_page_under_any_of_its_names(embedded, monitor):
    data = products("a") + ":a owl:sameAs :z ."
    monitor.start(embedded, data, HAS_PRODUCER + HAS_NAME, watched="named")
    monitor.step(data + ":z :name 'A' .")

    for name, other in ("az", "za"):
        found = monitor.http.get(f"/api/v1{page_of(name)}").json
        assert [(each["id"], each["violates"]) for each in found["constraints"]] == [
            (HAS_PRODUCER_ID, True),
            ("named", False),
        ]
        assert found["aliases"] == [f"http://example.org/{other}"]
        assert [each["type"] for each in found["events"]] == ["fixed"]
        assert "Violated It violates 1 constraint" in read(monitor, page_of(name))
    asked = read(monitor, f"{CONSTRAINT}/individual?focus=http://example.org/a")
    assert "the store was asked at" in asked
    assert "name min 1 Fixed" in asked

    monitor.http.post(action(monitor, page_of("z")), data={"constraint": HAS_PRODUCER_ID})
    assert "Acknowledged It violates 1 constraint" in read(monitor, page_of("a"))
    for prefix in ("", "/api/v1"):
        assert monitor.http.get(f"{prefix}/targets/t/individual").status_code == 400
        assert monitor.http.get(prefix + page_of("nobody")).status_code == 404


def test_a_link_to_a_blank_node_outlives_its_name(embedded, monitor):
    monitor.start(embedded, products("a"))
    monitor.step(products("a") + "[] a :Product; :sku 1 .")
    ((focus,),) = monitor.events("focus")
    assert "It violates 1 constraint" in read(monitor, page_of(focus))

    monitor.step(products("a") + "[] a :Product; :sku 1; :colour :red .")
    page = read(monitor, page_of(focus))
    assert "Not known Only its past is on record" in page
    assert "sku 1" in page


def test_a_violator_is_not_called_fixed_when_there_are_too_many_to_follow(embedded, monitor):
    monitor.start(embedded, products("a", "b"), max_tracked=2)
    monitor.step(products("b"))
    monitor.step(products(*"abcd"))
    for name in "ac":
        assert "Violated It violates 1 constraint" in read(monitor, page_of(name))

    monitor.http.post(action(monitor, CONSTRAINT))
    assert monitor.metric("icv_unacknowledged_violations") == 0
    assert "Acknowledged Product SubClassOf" in read(monitor, "/")


def test_gone_returned_and_acknowledged_are_shown(embedded, monitor):
    reason = "<b>ticket</b> & 7"
    monitor.start(embedded, products("a", "b"))
    fields = {"constraint": HAS_PRODUCER_ID, "reason": reason}
    answer = monitor.http.post(action(monitor, page_of("b")), data=fields)
    assert (answer.status_code, action(monitor, answer.location)) == (303, None)

    monitor.step(products("a"))
    assert "Gone It has left the data" in read(monitor, page_of("b"))
    assert "Gone b" in read(monitor, f"{CONSTRAINT}?state=gone")

    monitor.step(products("a", "b"))
    for path in ("/", CONSTRAINT, page_of("b")):
        assert reason in read(monitor, path)
        assert "Returned" in read(monitor, path)
    assert reason in read(monitor, "/targets/t/changes/1")


def test_a_button_silences_no_more_than_the_page_showed(embedded, monitor):
    monitor.start(embedded, products("a") + sound(40))
    acknowledge = action(monitor, CONSTRAINT)
    monitor.step(products("a", "b") + sound(25))
    accept = action(monitor, "/")
    monitor.step(products("a", "b") + sound(5))

    def post(path, **options):
        return monitor.http.post(path, **options).status_code

    assert (post(acknowledge), post(accept), post("/targets/t/accept")) == (409, 409, 400)
    one = action(monitor, page_of("b"))
    assert (post(one), post(one, data={"constraint": "none"})) == (400, 404)
    assert post(f"/api/v1{CONSTRAINT}/acknowledge", json={"focus": None}) == 400
    for path in (one, acknowledge, action(monitor, "/")):
        assert post(path, headers={"Origin": "http://example.org"}) == 403
    assert (monitor.metric("icv_shrunk"), monitor.metric("icv_acknowledged_violations")) == (1, 0)

    assert post(action(monitor, "/")) == post(action(monitor, CONSTRAINT)) == 303
    assert (monitor.metric("icv_shrunk"), monitor.metric("icv_acknowledged_violations")) == (0, 2)


def test_a_loss_and_a_hold_show_on_every_page(embedded, monitor):
    monitor.start(embedded, products("a") + sound(39))
    monitor.step(products() + sound(10))
    for path in ("/", "/targets/t", CONSTRAINT):
        assert "10 of 40 expected" in read(monitor, path)
    assert 'aria-label="Population over time, at most 40"' in monitor.http.get(CONSTRAINT).text
    assert "No violations" not in read(monitor, "/")

    monitor.http.post("/-/hold?target=t&for=5d")
    for path in ("/", "/changes", page_of("a")):
        assert "Data may have been lost" in read(monitor, path)
    for path in ("/", "/changes", CONSTRAINT, page_of("a")):
        assert "UTC (in 5 d), or until it is released" in read(monitor, path)


def test_the_headline_is_the_worst_state(embedded, monitor):
    monitor.start(embedded, products("a", "b"), HAS_PRODUCER + UNSUPPORTED, watched=HAS_PRODUCER_ID)
    assert read(monitor, "/").startswith("t Violated 2 violations of 1 constraint")
    assert "1 axiom is unsupported" in read(monitor, "/")

    # As after a restart, when only the ledger knows anything.
    worker = monitor.daemon.workers["t"]
    tallies = monitor.daemon.records.tallies("t")
    worker.snapshot = worker.snapshot.initial(worker.snapshot.target, "store", tallies, None)
    assert read(monitor, "/").startswith(
        "t Violated 2 violations of 1 constraint when last checked. 1 constraint is not checked yet"
    )
    assert "Violated Not checked yet" in read(monitor, link(monitor, "/", "Product SubClassOf"))

    tallies[HAS_PRODUCER_ID] = replace(tallies[HAS_PRODUCER_ID], violations=0)
    worker.snapshot = worker.snapshot.with_tallies(tallies)
    assert read(monitor, "/").startswith("t Not checked yet")
