import json
import signal
import threading

import pytest

from tests.support import stores
from tests.support.command import daemon, owl_icv, pick, write_config
from tests.support.fronts import front
from tests.support.needs import ROOT, shared
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID, ONE_PRODUCER, ONE_PRODUCER_ID
from tests.support.processes import eventually, free_port

UB = "http://www.lehigh.edu/~zhp2/2004/0401/univ-bench.owl#"


@pytest.mark.parametrize("name", ["fuseki_micro", "graphdb_rdfsplus"])
def test_an_update_to_lubm_shows_at_metrics(request, tmp_path, name):
    store, lubm = request.getfixturevalue(name), shared("data/lubm")
    store.load_files([lubm / "univ-bench.owl", min((lubm / "U1").iterdir())])
    works = {"constraint": "Professor-worksFor-some-Department"}

    with daemon(
        tmp_path,
        "-c",
        ROOT / "config/lubm.ttl",
        *store.arguments,
        "--interval",
        "1h",
        "--deadline",
        "3m",
    ) as icv:
        first = icv.metrics()
        assert [s.value for s in first if s.name == "icv_violations"] == [0] * 12
        # The data types no one as a Professor: these are the 10 + 14 + 10 of its subclasses.
        assert pick(first, "icv_population", **works) == 34

        store.update(f"INSERT DATA {{ :newcomer a <{UB}FullProfessor> }}")
        icv.run()
        assert icv.metric("icv_violations", severity="error", kind="missing-value", **works) == 1

        department = "<http://www.Department0.University0.edu>"
        store.update(f"INSERT DATA {{ :newcomer <{UB}worksFor> {department} }}")
        icv.run()
        assert icv.metric("icv_violations", **works) == 0
    store.update("CLEAR ALL")


def test_the_schedule_follows_the_store(endpoint, write, tmp_path):
    endpoint.load(":m a :Producer .")
    with daemon(
        tmp_path, "-c", write(HAS_PRODUCER), *endpoint.arguments, "--interval", "300ms"
    ) as icv:
        endpoint.update("INSERT DATA { :p a :Product }")
        icv.wait_for("icv_violations", 1, target="default", constraint=HAS_PRODUCER_ID)
        endpoint.update("INSERT DATA { :p :hasProducer :m }")
        icv.wait_for("icv_violated", 0)


def test_counts_are_absent_until_a_check_succeeds_and_kept_through_failures(write, tmp_path):
    port = free_port()
    url = f"http://127.0.0.1:{port}/plain"
    with daemon(tmp_path, "-c", write(HAS_PRODUCER), "--endpoint", url, "--interval", "1h") as icv:
        down = icv.metrics()
        assert [
            pick(down, name) for name in ("icv_violations", "icv_violated", "icv_population")
        ] == [None] * 3
        assert (pick(down, "icv_check_success"), pick(down, "icv_store_up")) == (0, 0)

        with stores.fuseki(tmp_path, port=port):
            stores.Endpoint("fuseki", url, url).load(":p a :Product .")
            assert icv.run()["status"] == "violated"
        succeeded = icv.metric("icv_check_last_success_timestamp_seconds")

        assert icv.http.post("/-/run").status_code == 503
        assert (icv.metric("icv_violations"), icv.metric("icv_check_success")) == (1, 0)
        assert icv.metric("icv_resolved_violations_total") == 0
        assert icv.metric("icv_check_last_success_timestamp_seconds") == succeeded


def test_ask_exports_verdicts_only_and_a_scrape_asks_nothing(fuseki, write, tmp_path):
    fuseki.load(":p a :Product .")
    with (
        front(lambda e: e.reply(e.answer_of(fuseki))) as server,
        daemon(
            tmp_path,
            "-c",
            write(HAS_PRODUCER),
            "--endpoint",
            server.url,
            "--ask",
            "--interval",
            "1h",
        ) as icv,
    ):
        asked = [exchange.query for exchange in server.seen]
        assert (
            icv.metric("icv_violated"),
            icv.metric("icv_violations"),
            icv.metric("icv_population"),
        ) == (1, None, None)
        assert (
            "verdicts only" in icv.http.get(f"/targets/default/constraints/{HAS_PRODUCER_ID}").text
        )
        assert len(server.seen) == len(asked)
    assert any("ASK" in query for query in asked)
    assert not any("?count" in query for query in asked)


def test_an_unsupported_axiom_is_a_failing_check(write, tmp_path):
    constraints = write(HAS_PRODUCER + ":A rdfs:subClassOf [icv:id 'odd'] .")
    with daemon(tmp_path, "-c", constraints, "--data", write(":p a :Product .", "data.ttl")) as icv:
        names = ("icv_check_success", "icv_unsupported", "icv_violations")
        assert [icv.metric(name, constraint="odd") for name in names] == [0, 1, None]


def test_a_hung_target_delays_no_other_and_its_runs_do_not_pile_up(write, tmp_path):
    release = threading.Event()
    shared_keys = {"constraints": write(HAS_PRODUCER), "interval": "100ms"}
    with front(lambda _: release.wait(120)) as server:
        config = write_config(
            tmp_path,
            {"name": "hung", "endpoint": server.url, "deadline": "10m", **shared_keys},
            {"name": "well", "data": write(":p a :Product .", "data.ttl"), **shared_keys},
        )
        with daemon(tmp_path, "--config", config, ready=False) as icv:
            eventually(
                lambda: icv.metric("icv_runs_total", target="well") >= 5, "the other target to run"
            )
            eventually(
                lambda: icv.metric("icv_skipped_runs_total", target="hung", reason="busy") >= 3,
                "skips",
            )
            assert len(server.seen) == 1
            assert icv.http.get("/-/ready").status_code == 503

            icv.process.send_signal(signal.SIGTERM)
            assert icv.process.wait(30) == 0
        release.set()


def test_failures_back_off(write, tmp_path):
    url = f"http://127.0.0.1:{free_port()}/"
    with daemon(
        tmp_path,
        "-c",
        write(HAS_PRODUCER),
        "--endpoint",
        url,
        "--interval",
        "100ms",
        "--log-format",
        "json",
    ) as icv:
        eventually(lambda: icv.metric("icv_failed_runs_total") >= 5, "five failures")
        assert icv.metric("icv_skipped_runs_total", reason="backoff") >= 5
    events = [json.loads(line) for line in icv.log.read_text().splitlines()]
    assert any(
        each["event"] == "run failed" and "can't connect" in each["reason"] for each in events
    )


def test_a_constraint_keeps_its_own_schedule(write, tmp_path):
    target = {
        "name": "t",
        "data": write(":p a :Product .", "data.ttl"),
        "constraints": write(HAS_PRODUCER + ONE_PRODUCER),
        "cron": "0 0 1 1 *",
        "concurrency": 2,
        "overrides": {ONE_PRODUCER_ID: {"interval": "100ms"}},
    }
    with daemon(tmp_path, "--config", write_config(tmp_path, target)) as icv:

        def checked(constraint):
            return icv.metric("icv_check_last_success_timestamp_seconds", constraint=constraint)

        first = checked(HAS_PRODUCER_ID)
        eventually(lambda: checked(ONE_PRODUCER_ID) > first, "a second run")
        assert checked(HAS_PRODUCER_ID) == first


def test_a_reload_swaps_everything_or_nothing(write, tmp_path):
    target = {
        "name": "t",
        "data": write(":p a :Product .", "data.ttl"),
        "constraints": write(HAS_PRODUCER),
        "interval": "1h",
    }
    with daemon(tmp_path, "--config", write_config(tmp_path, target)) as icv:
        write(ONE_PRODUCER)
        write_config(tmp_path, target, target | {"name": "u", "constraints": "missing.ttl"})
        refused = icv.http.post("/-/reload")
        assert (refused.status_code, icv.metric("icv_config_last_reload_successful")) == (400, 0)
        assert "missing.ttl" in refused.json()["error"]
        assert icv.run()["targets"][0]["constraints"][0]["id"] == HAS_PRODUCER_ID

        write_config(tmp_path, target)
        icv.process.send_signal(signal.SIGHUP)
        icv.wait_for("icv_violations", 0, constraint=ONE_PRODUCER_ID)
        icv.wait_for("icv_config_last_reload_successful", 1)
        assert HAS_PRODUCER_ID not in icv.http.get("/metrics").text


def test_a_port_or_state_folder_in_use_is_refused(write, tmp_path):
    flags = ["-c", write(HAS_PRODUCER), "--data", write(":p a :Product .", "data.ttl")]
    with daemon(tmp_path, *flags, "--state", tmp_path / "state") as icv:
        port = owl_icv("serve", *flags, "--listen", icv.url.removeprefix("http://"))
        state = owl_icv("serve", *flags, "--listen", "127.0.0.1:0", "--state", tmp_path / "state")

    assert (port.returncode, state.returncode) == (2, 2)
    assert "Address already in use" in port.stderr
    assert "another owl-icv is using this state folder" in state.stderr


def test_in_the_demo_violations_come_and_go(tmp_path):
    with daemon(tmp_path, "--interval", "100ms", command="demo") as icv:
        for counter in ("icv_new_violations_total", "icv_resolved_violations_total"):
            eventually(
                lambda name=counter: any(s.value for s in icv.metrics() if s.name == name), counter
            )
        assert f"{icv.url}/metrics" in icv.log.read_text()
