"""Fuseki, owl-icv, Prometheus and Alertmanager, started with the files that compose mounts.

The test's own are the two files of addresses, since the containers' names don't resolve here, and
the waits in `SOONER`.
"""

import json
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import pytest

from tests.support import stores
from tests.support.command import daemon, owl_icv
from tests.support.fronts import front
from tests.support.needs import ROOT, program
from tests.support.owl import HAS_PRODUCER_ID
from tests.support.processes import eventually, free_port, server

CONFIG = ROOT / "config"
WEBHOOK_PORT = 5001
VARIABLES = {"$target": "products", "$constraint": HAS_PRODUCER_ID, "$__interval": "1m"}
SOONER = {
    "prometheus.yml": {
        "scrape_interval: 5s": "scrape_interval: 500ms",
        "evaluation_interval: 5s": "evaluation_interval: 200ms",
    },
    "alerts.yml": {"shrunk\n        for: 2m": "shrunk"},
    "alertmanager.yml": {"wait: 5s": "wait: 100ms", "interval: 15s": "interval: 200ms"},
}
SOUND = "".join(f":ok{n} a :Product; :hasProducer :corsa ." for n in range(36))
HALF = "".join(f":ok{n} a :Product; :hasProducer :corsa ." for n in range(20))


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stack")
    fuseki, prometheus, alertmanager = (f"127.0.0.1:{free_port()}" for _ in range(3))
    endpoint = f"http://{fuseki}/products"
    with ExitStack() as held:

        def start(name, ready_url, *arguments):
            held.enter_context(
                server([program(name), *arguments], folder / f"{name}.log", ready_url, cwd=folder)
            )

        webhook = held.enter_context(front(lambda exchange: exchange.reply(), port=WEBHOOK_PORT))
        java = [*stores.JAVA_OPTIONS, "-cp", stores.fuseki_jar(), stores.FUSEKI_MAIN, "--localhost"]
        start(
            "java",
            endpoint,
            *java,
            f"--port={fuseki.partition(':')[2]}",
            f"--conf={CONFIG}/stack/fuseki.ttl",
        )
        config = (CONFIG / "stack/owl-icv-with-log.yaml").read_text()
        config = config.replace("/changes/", f"{folder}/").replace("../", f"{CONFIG}/")
        (folder / "owl-icv.yaml").write_text(config)
        icv = held.enter_context(
            daemon(folder, "--config", folder / "owl-icv.yaml", env={"SPARQL_ENDPOINT": endpoint})
        )
        (folder / "addresses").mkdir()
        for name, address in {
            "owl-icv": icv.url.removeprefix("http://"),
            "alertmanager": alertmanager,
        }.items():
            (folder / "addresses" / f"{name}.yml").write_text(f'- targets: ["{address}"]')
        for name, waits in SOONER.items():
            text = (CONFIG / "prometheus" / name).read_text()
            for shipped, shorter in waits.items():
                assert shipped in text
                text = text.replace(shipped, shorter)
            (folder / name).write_text(text)
        start(
            "prometheus-alertmanager",
            f"http://{alertmanager}/-/ready",
            f"--config.file={folder}/alertmanager.yml",
            f"--storage.path={folder}/alertmanager",
            f"--web.listen-address={alertmanager}",
            "--cluster.listen-address=",
        )
        start(
            "prometheus",
            f"http://{prometheus}/-/ready",
            f"--config.file={folder}/prometheus.yml",
            f"--storage.tsdb.path={folder}/tsdb",
            f"--web.listen-address={prometheus}",
        )

        def promql(expression):
            for variable, value in VARIABLES.items():
                expression = expression.replace(variable, value)
            reply = httpx.post(f"http://{prometheus}/api/v1/query", data={"query": expression})
            return [
                float(each["value"][1])
                for each in reply.raise_for_status().json()["data"]["result"]
            ]

        def told():
            """Gives the messages that the webhook has had since the last call."""
            return [json.loads(webhook.seen.pop(0).body) for _ in range(len(webhook.seen))]

        eventually(lambda: promql("icv_violations"), "the first scrape")
        yield SimpleNamespace(
            store=stores.Endpoint("fuseki", endpoint, endpoint),
            icv=icv,
            promql=promql,
            told=told,
        )


def panels():
    boards = [json.loads(path.read_text()) for path in sorted((ROOT / "dashboards").glob("*.json"))]
    return [panel for board in boards for panel in board["panels"]]


def statuses(stack):
    found = [
        (panel, *stack.promql(panel["targets"][0]["expr"]))
        for panel in panels()
        if panel["title"] == "Status"
    ]
    return [
        p["fieldConfig"]["defaults"]["mappings"][0]["options"][f"{value:.0f}"]["color"]
        for p, value in found
    ]


def change(stack, update):
    stack.store.update(update)
    stack.icv.run()


def next_message(stack):
    (message,) = eventually(stack.told, "a notification")
    return message


def firing(message):
    return [alert for alert in message["alerts"] if alert["status"] == "firing"]


def assert_nobody_is_told(stack):
    """Waits until the rules have seen the present state for several of Alertmanager's turns."""
    (now,) = stack.promql("vector(time())")
    evaluated = f"min(timestamp(icv:new_violations:open)) > {now + 1.4}"
    eventually(lambda: stack.promql(evaluated), "the rules to be evaluated")
    assert stack.told() == []


def test_each_new_violation_notifies_once(stack):
    assert stack.told() == []

    # One old fault is fixed in the same update. The new one is a Product only by inference.
    change(stack, "INSERT DATA { :northway a :Producer . :racer a :Bicycle }")
    (alert,) = firing(next_message(stack))
    assert (
        alert["labels"].items()
        >= {"alertname": "IcvNewViolations", "constraint": HAS_PRODUCER_ID}.items()
    )
    assert stack.icv.metric("icv_violations", constraint=HAS_PRODUCER_ID) == 1
    page, runbook = (
        stack.icv.http.get(alert["annotations"][link].removeprefix("http://127.0.0.1:12464")).text
        for link in ("page_url", "runbook_url")
    )
    assert "racer has no hasProducer" in page
    assert 'id="icvnewviolations"' in runbook
    assert alert["annotations"]["description"].endswith(alert["annotations"]["page_url"])

    # A second, and then one made as another is fixed.
    for update in (":b a :Product", ":b :hasProducer :corsa . :c a :Product"):
        change(stack, f"INSERT DATA {{ {update} }}")
        (alert,) = firing(next_message(stack))
        assert "acknowledged: 2." in alert["annotations"]["description"]

    # The newer is fixed, and the older is still open.
    change(stack, "INSERT DATA { :c :hasProducer :corsa }")
    assert_nobody_is_told(stack)

    # Another constraint's alert comes and goes, without repeating this one.
    change(stack, "INSERT DATA { :c :price -1 }")
    assert [e["labels"]["constraint"] for e in next_message(stack)["alerts"]] == [
        "price-is-positive"
    ]
    stack.icv.http.post("/api/v1/targets/products/constraints/price-is-positive/acknowledge")
    assert next_message(stack)["status"] == "resolved"

    change(stack, "DELETE DATA { :racer a :Bicycle }")
    assert next_message(stack)["status"] == "resolved"
    change(stack, "INSERT DATA { :racer a :Bicycle }")
    assert stack.icv.metric("icv_returned_violations_total", constraint=HAS_PRODUCER_ID) == 1
    assert_nobody_is_told(stack)
    change(stack, "INSERT DATA { :racer :hasProducer :corsa }")


def test_a_drop_and_reload_under_guard_tells_nobody(stack):
    change(stack, f"INSERT DATA {{ {SOUND} }}")
    # Most products go, and come back in two requests. An old violator is among them.
    script = """
import sys, httpx
store, daemon, *updates = sys.argv[1:]
for update in updates:
    httpx.post(store, data={"update": update}).raise_for_status()
    httpx.post(f"{daemon}/-/run")
"""
    updates = (
        f"DELETE DATA {{ {SOUND} :saddle a :Product }}",
        "INSERT DATA { :ok0 a :Product . :saddle a :Product }",
        f"INSERT DATA {{ {SOUND} }}",
    )
    command = [sys.executable, "-c", script, stack.store.url, stack.icv.url]
    done = owl_icv(
        "guard",
        "--url",
        stack.icv.url,
        "--",
        *command,
        *(stores.PREFIXES + each for each in updates),
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert_nobody_is_told(stack)


def test_lost_data_is_red_until_it_is_accepted(stack):
    change(stack, f"INSERT DATA {{ {SOUND} }}")
    change(stack, f"DELETE DATA {{ {HALF} }}")
    assert {e["labels"]["alertname"] for e in firing(next_message(stack))} == {
        "IcvPopulationCollapsed"
    }
    assert statuses(stack) == ["red"] * 2

    stack.icv.http.post("/-/accept?target=products").raise_for_status()
    assert next_message(stack)["status"] == "resolved"


def test_promtool_accepts_the_metrics(stack):
    metrics = stack.icv.http.get("/metrics").text
    done = subprocess.run(
        [program("promtool"), "check", "metrics"], input=metrics, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_every_dashboard_query_returns_series(stack):
    stack.store.update("INSERT DATA { :unicycle a :Product }")
    stack.icv.run()
    expressions = [target["expr"] for panel in panels() for target in panel["targets"]]
    # The sample constraints have no severity of info.
    expressions = [each.replace('"info"', '"error"') for each in expressions]
    assert len(expressions) > 20

    for expression in expressions:
        eventually(lambda e=expression: stack.promql(e), f"series for {expression}", 30)


def test_the_status_is_green_only_while_checks_succeed(stack):
    stack.store.update("CLEAR ALL; INSERT DATA { :p a :Product; :hasProducer :m . :m a :Producer }")
    stack.icv.run()
    stack.icv.http.post("/-/accept?target=products")
    eventually(lambda: statuses(stack) == ["green"] * 2, "green")

    stack.store.update("CLEAR ALL")
    stack.icv.run()
    eventually(lambda: statuses(stack) == ["red"] * 2, "red for a failing check")

    stack.icv.process.kill()
    eventually(lambda: stack.promql("up") == [0], "the scrape to fail")
    assert statuses(stack) == ["red"] * 2
