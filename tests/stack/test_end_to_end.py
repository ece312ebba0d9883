"""Fuseki, owl-icv, Prometheus and Alertmanager, started with the files that compose mounts.

Only the two files of addresses are the test's own, since the containers' names don't resolve here.
"""

import json
import subprocess
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import pytest

from tests.support import stores
from tests.support.command import daemon
from tests.support.fronts import front
from tests.support.needs import ROOT, program
from tests.support.owl import HAS_PRODUCER_ID
from tests.support.processes import eventually, free_port, server

CONFIG = ROOT / "config"
WEBHOOK_PORT = 5001
VARIABLES = {"$target": "products", "$constraint": HAS_PRODUCER_ID, "$__rate_interval": "5m"}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stack")
    fuseki, prometheus, alertmanager = (f"127.0.0.1:{free_port()}" for _ in range(3))
    endpoint = f"http://{fuseki}/products"
    with ExitStack() as held:

        def start(name, ready_url, *arguments):
            held.enter_context(
                server([program(name), *arguments], folder / f"{name}.log", ready_url)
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
        icv = held.enter_context(
            daemon(
                folder, "--config", CONFIG / "stack/owl-icv.yaml", env={"SPARQL_ENDPOINT": endpoint}
            )
        )
        (folder / "addresses").mkdir()
        for name, address in {
            "owl-icv": icv.url.removeprefix("http://"),
            "alertmanager": alertmanager,
        }.items():
            (folder / "addresses" / f"{name}.yml").write_text(f'- targets: ["{address}"]')
        for name in ("prometheus.yml", "alerts.yml"):
            (folder / name).symlink_to(CONFIG / "prometheus" / name)
        start(
            "prometheus-alertmanager",
            f"http://{alertmanager}/-/ready",
            f"--config.file={CONFIG}/prometheus/alertmanager.yml",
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

        def notified(status):
            alerts = [
                alert for exchange in webhook.seen for alert in json.loads(exchange.body)["alerts"]
            ]
            return [alert for alert in alerts if alert["status"] == status]

        eventually(lambda: promql("icv_violations"), "the first scrape")
        yield SimpleNamespace(
            store=stores.Endpoint("fuseki", endpoint, endpoint),
            icv=icv,
            promql=promql,
            notified=notified,
        )


def panels():
    boards = [json.loads(path.read_text()) for path in sorted((ROOT / "dashboards").glob("*.json"))]
    return [panel for board in boards for panel in board["panels"]]


def test_a_new_violation_reaches_the_webhook_and_then_resolves(stack):
    assert stack.notified("firing") == []

    # One old fault is fixed in the same update. The new one is a Product only by inference.
    stack.store.update("INSERT DATA { :northway a :Producer . :racer a :Bicycle }")

    (alert,) = eventually(lambda: stack.notified("firing"), "the alert", 120)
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

    stack.store.update("INSERT DATA { :racer :hasProducer :corsa }")

    eventually(lambda: stack.notified("resolved"), "the alert to resolve", 120)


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
    assert len(expressions) > 20

    for expression in expressions:
        eventually(lambda e=expression: stack.promql(e), f"series for {expression}", 30)


def test_the_status_is_green_only_while_checks_succeed(stack):
    def statuses():
        found = [
            (panel, *stack.promql(panel["targets"][0]["expr"]))
            for panel in panels()
            if panel["title"] == "Status"
        ]
        return [
            p["fieldConfig"]["defaults"]["mappings"][0]["options"][f"{value:.0f}"]["color"]
            for p, value in found
        ]

    stack.store.update("CLEAR ALL; INSERT DATA { :p a :Product; :hasProducer :m . :m a :Producer }")
    stack.icv.run()
    eventually(lambda: statuses() == ["green"] * 2, "green")

    stack.store.update("CLEAR ALL")
    stack.icv.run()
    eventually(lambda: statuses() == ["red"] * 2, "red for a failing check")

    stack.icv.process.kill()
    eventually(lambda: stack.promql("up") == [0], "the scrape to fail")
    assert statuses() == ["red"] * 2
