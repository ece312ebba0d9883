"""The daemon on a feed, against a real Fuseki and its log."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.monitor.conftest import products, sound
from tests.support.fronts import front
from tests.support.needs import ROOT
from tests.support.owl import HAS_PRODUCER
from tests.support.processes import eventually
from tests.support.stores import PREFIXES, Endpoint
from validator.changes.changes_query import read_changes_query
from validator.errors import InputError
from validator.monitor import recounting
from validator.reasoning import knowledge

UPDATE = "application/sparql-update"
DATA = products("old") + sound(40)


def followed(monitor, *expected):
    found = []
    eventually(lambda: found.extend(monitor.events()) or len(found) >= len(expected), expected)
    assert sorted(found) == sorted(expected)


def written(monitor, update):
    monitor.store.update(update)
    return monitor.post("changes", PREFIXES + update, UPDATE).json


def test_a_write_shows_with_no_full_run_and_a_restart_catches_up(fuseki_logged, monitor):
    monitor.start(fuseki_logged, DATA, changes=fuseki_logged.log)
    runs = monitor.metric("icv_runs_total")
    fuseki_logged.update("INSERT DATA { :a a :Product . :old :hasProducer [a :Producer] }")
    followed(monitor, "fixed old", "new a")
    # Only the log's label says whose producer this is.
    fuseki_logged.update("DELETE { ?b a :Producer } WHERE { ?b a :Producer FILTER(isBlank(?b)) }")
    followed(monitor, "new old")
    assert (monitor.metric("icv_runs_total"), monitor.metric("icv_population")) == (runs, 42)

    monitor.stop()
    fuseki_logged.update("DELETE DATA { :a a :Product }")
    assert monitor.start(fuseki_logged, changes=fuseki_logged.log) == (1, 2, 2)
    assert monitor.events() == ["gone a"]
    assert monitor.metric("icv_feed_statements_total") > 0
    assert (monitor.metric("icv_drift_total"), monitor.metric("icv_feed_up")) == (0, 1)


def test_only_the_first_use_of_a_class_takes_a_full_run(fuseki, monitor, monkeypatch):
    monkeypatch.setattr(knowledge, "FEW_SYMBOLS", 0)
    monitor.start(fuseki, ":m a :Producer .")
    assert written(monitor, "DELETE DATA { :a a :Product }")["passed"]
    assert monitor.metric("icv_feed_full_runs_total") == 0
    assert written(monitor, "INSERT DATA { :a a :Product }")["new"] == 1
    assert monitor.metric("icv_feed_full_runs_total") == 1


def test_an_alias_of_a_class_concerns_its_members(fuseki, monitor, write):
    data = DATA + ":b a :Bike . :x owl:sameAs :y ."
    monitor.start(fuseki, data, ontology=write(":Car rdfs:subClassOf :Product .", "o.ttl"))
    assert written(monitor, "INSERT DATA { :Bike owl:sameAs :Product }")["new"] == 1


def test_a_full_run_counts_what_the_feed_missed(fuseki, monitor, tmp_path):
    log = tmp_path / "log.rdfp"
    log.touch()
    monitor.start(fuseki, DATA, changes=log)
    fuseki.update("INSERT DATA { :unlogged a :Product }")
    assert monitor.step() == (2, 1, 0)
    assert monitor.metric("icv_drift_total") == 1
    assert "that the feed missed" in monitor.http.get("/targets/t").text

    log.write_text("what is no patch\n")
    fuseki.update("INSERT DATA { :b a :Product }")
    followed(monitor, "new unlogged", "new b")
    assert monitor.metric("icv_drift_total") == 1


def test_a_feed_that_cannot_be_read_is_not_green(embedded, monitor, tmp_path):
    monitor.start(embedded, ":m a :Producer ." + sound(2), changes=tmp_path / "absent.rdfp")
    assert monitor.metric("icv_feed_up") == 0
    page = monitor.http.get("/targets/t").text
    assert "absent.rdfp: No such file" in page
    assert 'class="card ok"' not in page


def test_a_store_that_was_away_is_checked_when_it_is_back(fuseki_logged, monitor):
    is_away = []

    def behave(exchange):
        exchange.reply(status=502) if is_away else exchange.pass_to(fuseki_logged)

    fuseki_logged.load(DATA)
    with front(behave) as proxy:
        monitor.start(Endpoint("fuseki", proxy.url, ""), changes=fuseki_logged.log)
        is_away.append(True)
        fuseki_logged.update("INSERT DATA { :a a :Product }")
        eventually(lambda: monitor.metric("icv_check_success") == 0, "the failure")
        is_away.clear()
        followed(monitor, "new a")
        monitor.stop()


def test_a_posted_write_gets_a_verdict_that_a_retry_does_not_change(fuseki, monitor):
    monitor.start(fuseki, DATA)
    for _ in range(2):
        verdict = written(monitor, "INSERT DATA { :a a :Product }")
        assert (verdict["passed"], verdict["new"]) == (False, 1)
        assert verdict["violators"][0]["message"].startswith("a has no hasProducer")
    assert written(monitor, "INSERT DATA { :b a :Product; :hasProducer :m }")["passed"]
    assert written(monitor, "DELETE WHERE { :b :hasProducer ?m }")["new"] == 1
    # The store decides, and it never had this write.
    patch = "D <http://example.org/ok1> <http://example.org/hasProducer> <http://example.org/m> ."
    assert monitor.post("changes", patch).json["passed"]

    assert monitor.post("changes", "A <urn:a> .").json["error"].startswith("the request, line 1")
    assert monitor.post("changes", patch, "text/plain").status_code == 415
    monitor.http.post("/-/hold")
    assert monitor.post("changes", patch).status_code == 503


def test_a_slow_count_waits_unless_data_may_be_lost(fuseki, monitor, monkeypatch):
    monkeypatch.setattr(recounting, "_SECONDS_AT_ONCE", -1)
    monitor.start(fuseki, DATA)
    written(monitor, "INSERT DATA { :a a :Product; :hasProducer :m }")
    eventually(lambda: monitor.metric("icv_population") == 42, "the count")

    verdict = written(monitor, f"DELETE DATA {{ {sound(20)} }}")
    assert (verdict["passed"], verdict["shrunk"][0]["population"]) == (False, 22)


def test_a_hierarchy_that_the_store_does_not_show(fuseki_hidden_rdfs, monitor):
    monitor.start(fuseki_hidden_rdfs, DATA)
    assert written(monitor, "INSERT DATA { :a a :Bicycle }")["new"] == 1
    assert written(monitor, "INSERT DATA { :a :madeBy :m }")["passed"]
    assert written(monitor, "DELETE DATA { :a :madeBy :m }")["new"] == 1


def test_a_change_that_contradicts_the_ontology(fuseki, monitor, write):
    ontology = write(":Product owl:disjointWith :Producer .", "ontology.ttl")
    monitor.start(fuseki, DATA, ontology=ontology)
    assert written(monitor, "INSERT DATA { :b a :Producer }")["passed"]
    assert monitor.metric("icv_feed_full_runs_total") == 0
    assert not written(monitor, "INSERT DATA { :ok1 a :Producer }")["passed"]
    assert monitor.metric("icv_inconsistent") == 1
    assert written(monitor, "DELETE DATA { :ok1 a :Producer }")["passed"]


def test_a_query_for_what_was_modified(fuseki, monitor):
    def stamp(name, days):
        moment = (datetime.now(UTC) + timedelta(days=days)).isoformat()
        return f':{name} <http://purl.org/dc/terms/modified> "{moment}"^^xsd:dateTime .'

    query = ROOT / "config/changes/modified.rq"
    monitor.start(fuseki, DATA + stamp("old", -9) + stamp("ok1", 900), changes_query=query)
    fuseki.update(f"INSERT DATA {{ :a a :Product . {stamp('a', -5)} }}")
    followed(monitor, "new a")
    fuseki.update(f"INSERT DATA {{ :old :hasProducer :m . {stamp('old', 0)} }}")
    followed(monitor, "fixed old")
    assert monitor.metric("icv_feed_full_runs_total") == 0


def test_a_query_for_statements(fuseki, monitor, write):
    text = "SELECT * { GRAPH :log { [:s ?s; :p ?p; :o ?o; :at ?time] } FILTER(?time >= $since) }"
    monitor.start(fuseki, DATA, HAS_PRODUCER, changes_query=write(text, "changes.rq"))
    entry = '[:s :ok1; :p :hasProducer; :o :m; :at "2020-01-01T00:00:00Z"^^xsd:dateTime]'
    fuseki.update(
        f"DELETE DATA {{ :ok1 :hasProducer :m }}; INSERT DATA {{ GRAPH :log {{ {entry} }} }}"
    )
    followed(monitor, "new ok1")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("SELECT ?s { ?s :at $since }", "must select ?s and ?time"),
        ("SELECT ?s ?time { ?s :at ?time", "line 8, column"),
        ("SELECT * { SERVICE <urn:x> { ?s :at ?time, $since } }", "SERVICE is refused"),
    ],
)
def test_a_bad_query_for_changes(write, text, cause):
    assert read_changes_query(ROOT / "config/changes/graphdb-history.rq")
    with pytest.raises(InputError, match=r"changes\.rq") as raised:
        read_changes_query(write(text, "changes.rq"))
    assert cause in str(raised.value)
