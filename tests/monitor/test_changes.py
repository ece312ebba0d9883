"""What changed, as the API gives it and as the page sums it up."""

import re
import time

from tests.monitor.conftest import products, sound
from tests.support.command import write_config
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID
from tests.support.pages import link, read
from validator.monitor.ledger import recording

EVENTS = "/api/v1/targets/t/events"
NOW = time.time()


def add_events(monitor, rows):
    with monitor.daemon.ledger.database.transaction(writing=True) as db:
        db.executemany(
            "INSERT INTO events (target, time, type, constraint_id, focus, message, cause) "
            "VALUES (?, ?, ?, ?, ?, ?, ?)",
            rows,
        )


def test_events_are_read_oldest_first_from_any_id(embedded, monitor):
    monitor.start(embedded, products("a"))
    monitor.step(products("a", "b"))
    monitor.step(products("a", "b") + ":a :hasProducer :m .")
    new, fixed = monitor.http.get(EVENTS).json["events"]

    assert new.keys() >= {"id", "time", "type", "constraint", "focus", "message"}
    assert (new["type"], new["constraint"], new["focus"]) == (
        "new",
        HAS_PRODUCER_ID,
        "http://example.org/b",
    )
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", new["time"])
    assert (fixed["type"], fixed["id"] > new["id"]) == ("fixed", True)
    assert monitor.http.get(f"{EVENTS}?after=0&limit=1").json == {"events": [new], "more": True}
    assert monitor.http.get(f"{EVENTS}?after={new['id']}").json["events"] == [fixed]
    assert monitor.http.get(f"{EVENTS}?after={fixed['id']}").json == {"events": [], "more": False}

    for query in ("after=", "after=-1", "after=1.5", f"after={'9' * 30}", "limit=0", "since=1"):
        answer = monitor.http.get(f"{EVENTS}?{query}")
        named = "after" if query == "since=1" else query.partition("=")[0]
        assert (answer.status_code, named in answer.json["error"]) == (400, True), query
    for path in ("/api/v1/targets/none/events", "/targets/none/changes", "/targets/t/changes/99"):
        assert monitor.http.get(path).status_code == 404


def test_the_page_opens_on_the_newest_run_and_says_what_became_of_the_older(embedded, monitor):
    monitor.start(embedded, products("a"))
    assert "No change is on record" in read(monitor, "/")
    monitor.step(products(*"abc"))
    monitor.step(products(*"abc") + ":b :hasProducer :m .")

    for path in ("/", "/targets/t"):
        assert re.search(
            "1 new violation to look at.* What changed .* 1 violation fixed .* "
            r"2 violations: too few values of hasProducer .* b has no .* \(now fixed\) "
            "c has no hasProducer, and needs one that is a Producer Constraints",
            read(monitor, path),
        )


def test_a_storm_takes_a_few_lines_and_can_be_listed(embedded, monitor):
    monitor.start(embedded, products("a"))
    add_events(
        monitor,
        (
            ("t", NOW, "new", f"c{n % 50}", f"urn:p{n}", "it is wrong", f"cause {n % 10}")
            for n in range(20_000)
        ),
    )
    page = read(monitor, "/")
    assert re.findall(r"([\d,]+) violations: ", page) == ["2,000"] * 4 + ["12,000"]
    assert len(page) < 2_000

    listing = link(monitor, "/", "list all 2,000")
    assert "2,000 events: cause 0" in read(monitor, listing)
    assert "urn:p500 " in read(monitor, link(monitor, listing, "Next"))
    assert "20,000 events" in read(monitor, link(monitor, "/", "list all that were new"))


def test_older_changes_of_several_targets_are_paged_without_a_gap(
    embedded, monitor, write, tmp_path
):
    monitor.start(embedded, products("a"))
    keys = {"constraints": write(HAS_PRODUCER), "interval": "1h", **embedded.source}
    write_config(tmp_path, {"name": "t", **keys}, {"name": "u", **keys}, state=monitor.state)
    assert monitor.daemon.reload() is None
    add_events(
        monitor,
        (
            ("ttu"[n % 3], NOW - 30 + n, "gone", "c", f"urn:p{n}", "it left", None)
            for n in range(30)
        ),
    )

    path, pages = "/", []
    while path:
        pages.append([int(n) for n in re.findall(r"urn:p(\d+)", read(monitor, path))])
        path = link(monitor, path, "Older changes")
    assert [len(each) for each in pages] == [5, 20, 5]
    assert [n for each in pages for n in each] == list(reversed(range(30)))
    assert "2 targets" in read(monitor, "/")
    assert len(re.findall("urn:p", read(monitor, "/targets/u/changes"))) == 10


def test_a_list_says_when_its_messages_are_partial(embedded, monitor, monkeypatch):
    monitor.start(embedded, products("a") + sound(1))
    page = f"/targets/t/constraints/{HAS_PRODUCER_ID}"
    assert "partial" not in read(monitor, page)

    monkeypatch.setattr(recording, "MOST_NEW_EXPLAINED", 10)
    monitor.step(products("a", *(f"p{n}" for n in range(10, 25))))
    assert "The messages are partial. 5 violators have no message yet" in read(monitor, page)
    assert "This search is partial" in read(monitor, f"{page}?q=needs")
    assert "5 violations, cause not recorded" in read(monitor, "/")

    listed = monitor.http.get(f"/api/v1{page}/violators").json["violators"]
    focus = next(each["focus"] for each in listed if not each["message"])
    assert "has no hasProducer" in read(monitor, f"/targets/t/individual?focus={focus}")


def test_the_page_says_when_a_run_is_still_being_explained(embedded, monitor):
    monitor.start(embedded, products("a"))
    ledger = monitor.daemon.ledger
    with ledger.events.during_a_run("t"):
        with ledger.database.transaction() as db:
            ledger.events.withhold(db, "t")
        add_events(monitor, [("t", NOW, "new", "c", "urn:p", "it is wrong", None)])
        page = read(monitor, "/")
        assert "still being explained" in page
        assert "No change" not in page
    assert "urn:p : it is wrong" in read(monitor, "/")


def test_verdicts_alone_are_not_shown_as_nothing_new(embedded, monitor):
    monitor.start(embedded, products("a"), ask=True)
    assert "no violator is known" in read(monitor, "/")
    assert monitor.http.get("/api/v1/targets/t").json["unacknowledged"] is None
