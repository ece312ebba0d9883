"""Notifications to a plain webhook, and what holds for every receiver."""

import json
import signal
import sys
import threading

import pytest

from tests.monitor.conftest import products, sound
from tests.support.command import daemon, owl_icv, parse_metrics, pick, write_config
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID
from tests.support.processes import eventually, free_port
from tests.support.receivers import SECRET, hook
from validator import InputError
from validator.monitor.config.loading import load_settings
from validator.monitor.notifying import courier, webhook


@pytest.fixture
def receiver(monkeypatch):
    monkeypatch.setattr(courier, "FIRST_PAUSE", 0.02)
    monkeypatch.setattr(courier, "LONGEST_PAUSE", 0.05)
    with hook() as found:
        yield found


def health(monitor, name="webhook"):
    samples = parse_metrics(monitor.http.get("/metrics").text)
    names = ("s_pending", "s_sent_total", "_success")
    return tuple(pick(samples, f"icv_notification{n}", target="t", receiver=name) for n in names)


def reaches(monitor, pending, sent, success, name="webhook"):
    return eventually(lambda: health(monitor, name) == (pending, sent, success), "the metrics")


def reload_with(monitor, tmp_path, *urls):
    path = tmp_path / "config.yaml"
    config = json.loads(path.read_text())
    config["targets"][0]["notify"] = urls
    path.write_text(json.dumps(config))
    assert monitor.daemon.reload() is None


def test_new_shrunk_and_recovered_are_posted_as_the_api_gives_them(embedded, monitor, receiver):
    url = receiver.url.replace("//", "//ann:pw@")
    top = {"notify": url, "external_url": "https://icv.example.org/icv/"}
    monitor.start(embedded, products("old") + sound(20), top=top)
    assert health(monitor) == (0, 0, 1)
    for data in (products("a") + sound(20), products("a"), products("a") + sound(20)):
        monitor.step(data)
    reaches(monitor, 0, 3, 1)

    page, events = "https://icv.example.org/icv/targets/t", receiver.events()
    assert [each.pop("link") for each in events] == [
        f"{page}/individual?focus=http%3A%2F%2Fexample.org%2Fa",
        *[f"{page}/constraints/{HAS_PRODUCER_ID}"] * 2,
    ]
    listed = monitor.http.get("/api/v1/targets/t/events").json["events"]
    assert events == [each for each in listed if each["type"] != "gone"]
    assert {body["target"] for body in receiver.bodies} == {"t"}
    assert receiver.seen[0].headers["Authorization"] == "Basic YW5uOnB3"
    assert monitor.http.get("/", headers={"Host": "icv.example.org"}).status_code < 400


@pytest.mark.parametrize("status", [302, 307, 404, 500])
def test_a_refusal_loses_nothing(embedded, monitor, receiver, status):
    with hook() as elsewhere:
        receiver.fail_with(status, Location=elsewhere.url)
        monitor.start(embedded, products(), notify=receiver.url)
        monitor.step(products("b"))
        monitor.step(products("a", "b"))
        reaches(monitor, 2, 0, 0)
        assert monitor.metric("icv_notification_failures_total") > 0
        receiver.refuse = None
        reaches(monitor, 0, 2, 1)
    assert (receiver.names(), elsewhere.seen) == (["b", "a"], [])


def test_a_restart_sends_what_was_waiting_and_what_broke_meanwhile(embedded, monitor, receiver):
    monitor.start(embedded, products("a"), notify=receiver.url)
    monitor.step(products(*"ab"))
    reaches(monitor, 0, 1, 1)
    receiver.fail_with(503, lambda exchange: b"org/d" not in exchange.body)
    monitor.step(products(*"abc"))
    monitor.start(embedded, products(*"abcd"), notify=receiver.url)
    reaches(monitor, 0, 2, 1)
    assert receiver.names() == [*"bcd"]


def test_a_first_receiver_hears_what_broke_while_the_daemon_was_down(embedded, monitor, receiver):
    monitor.start(embedded, products("a"))
    monitor.step(products(*"ab"))
    monitor.start(embedded, products(*"abc"), notify=receiver.url)
    reaches(monitor, 0, 1, 1)
    assert receiver.names() == ["c"]


def test_reloads_add_correct_and_remove_receivers(embedded, monitor, receiver, tmp_path):
    wrong = f"http://127.0.0.1:{free_port()}/"
    monitor.start(embedded, products())
    reload_with(monitor, tmp_path, wrong)
    monitor.step(products("a"))
    reaches(monitor, 1, 0, 0)

    reload_with(monitor, tmp_path, receiver.url)
    reaches(monitor, 0, 1, 1)
    reload_with(monitor, tmp_path, wrong, receiver.url)
    monitor.step(products(*"ab"))
    reaches(monitor, 0, 2, 1, "webhook-2")

    reload_with(monitor, tmp_path)
    monitor.step(products(*"abc"))
    assert (receiver.names(), health(monitor)) == ([*"ab"], (None, None, None))


@pytest.mark.parametrize(("limit", "most"), [(10**9, 20), (1_500, 4)])
def test_a_storm_comes_whole_in_batches(embedded, monitor, receiver, monkeypatch, limit, most):
    monkeypatch.setattr(webhook, "MOST_EVENTS", 20)
    receiver.fail_with(413, lambda exchange: len(exchange.body) > limit)
    names = [f"p{n:02}" for n in range(50)]
    monitor.start(embedded, products(), notify=receiver.url)
    monitor.step(products(*names))
    reaches(monitor, 0, 50, 1)
    assert receiver.names() == names
    assert max(len(body["events"]) for body in receiver.bodies) <= most
    assert monitor.metric("icv_notification_failures_total") == 0


def test_an_event_that_is_too_large_alone_is_shortened(embedded, monitor, receiver):
    name = "x" * 1000
    receiver.fail_with(413, lambda exchange: len(exchange.body) > 3000)
    monitor.start(embedded, products(), notify=receiver.url)
    monitor.step(products(name, "y"))
    reaches(monitor, 0, 2, 1)
    assert (receiver.names(), len(receiver.events()[0]["message"])) == ([name, "y"], 203)


def test_a_trickle_is_given_up_and_delays_nobody(embedded, monitor, receiver, monkeypatch):
    monkeypatch.setattr(courier, "ATTEMPT_SECONDS", 0.3)
    cut_off = threading.Event()

    def trickle(exchange):
        try:
            exchange.wfile.write(b"HTTP/1.1 200 OK\r\nX: ")
            while not cut_off.wait(0.02):
                exchange.wfile.write(b"x")
        except ConnectionError:
            cut_off.set()
        return True

    receiver.refuse = trickle
    with hook() as other:
        monitor.start(embedded, products(), notify=[receiver.url, other.url])
        assert monitor.step(products("a")) == (1, 1, 0)
        reaches(monitor, 0, 1, 1, "webhook-2")
    reaches(monitor, 1, 0, 0)
    assert cut_off.wait(60)
    receiver.refuse = None
    reaches(monitor, 0, 1, 1)


def test_the_command_keeps_secrets_and_stops_while_a_receiver_hangs(embedded, write, tmp_path):
    embedded.load(products())
    state, ended = tmp_path / "state", threading.Event()
    flags = ["-c", write(HAS_PRODUCER), *embedded.arguments, "--state", state]
    with hook() as good, hook() as bad, hook() as hung:
        bad.fail_with(403)
        hung.refuse = lambda _: ended.wait(120)
        mail = f"mailto://ann:{SECRET}@127.0.0.1:{free_port()}?from=a@example.org&to=b@example.org"
        flags += [part for url in (good.url, bad.url, hung.url, mail) for part in ("--notify", url)]
        with daemon(tmp_path, *flags) as icv:
            embedded.load(products("a"))
            icv.run()
            for name in ("webhook-2", "mail"):
                icv.wait_for("icv_notification_success", 0, receiver=name)
            eventually(lambda: good.bodies and hung.seen, "the requests")
            assert good.events()[0]["link"].startswith(f"{icv.url}/targets/default/individual?")
            shown = [icv.http.get(path).text for path in ("/metrics", "/", "/api/v1/targets")]
            icv.process.send_signal(signal.SIGTERM)
            assert icv.process.wait(20) == 0
        ended.set()

    log = icv.log.read_text()
    assert 'receiver=webhook-2 pending=1 reason="HTTP 403"' in log
    assert 'receiver=mail pending=1 reason="the connection was refused"' in log
    kept = [each.read_bytes().decode("latin-1") for each in state.iterdir()]
    assert SECRET not in "".join([log, *shown, *kept])


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        (f"example.org/{SECRET}", "must start with http://"),
        (f"discord://1/{SECRET}", "must start with http://"),
        (f"http:///{SECRET}", "valid host and port"),
        (f"http://a..b/{SECRET}", "valid host and port"),
        (f"http://127.0.0.1:99999/{SECRET}", "valid host and port"),
        (f"http://ann:{SECRET}/", "valid host and port"),
        (f"http://127.0.0.1/{SECRET}\nHost: x", "one line"),
        (f"slack://{SECRET}", "for slack must be like"),
        (f"https://hooks.slack.com/{SECRET}", "for slack must be like"),
        (f"workflows://127.0.0.1/{SECRET}", "for teams must be like"),
        (f"mailto://ann:{SECRET}@127.0.0.1?from=a@example.org&to=nobody", "for mail must be like"),
        ({"env": "NOT_SET_ANYWHERE"}, "NOT_SET_ANYWHERE is not set"),
    ],
)
def test_a_bad_url_is_refused_and_not_repeated(embedded, write, tmp_path, caplog, url, cause):
    target = {"name": "t", "constraints": write(HAS_PRODUCER), **embedded.source, "notify": [url]}
    with pytest.raises(
        InputError, match=rf"line \d+: targets\[0\].notify\[0\]: .*{cause}"
    ) as error:
        load_settings(write_config(tmp_path, target))
    assert SECRET not in f"{error.value}{caplog.text}"


@pytest.mark.parametrize("url", ["icv.example.org", "https://a:b@example.org", "http://x/a|b>"])
def test_a_bad_external_url_is_refused(embedded, write, tmp_path, url):
    target = {"name": "t", "constraints": write(HAS_PRODUCER), **embedded.source}
    with pytest.raises(InputError, match="external_url: must be an address such as"):
        load_settings(write_config(tmp_path, target, external_url=url))


def test_serve_refuses_a_bad_url():
    done = owl_icv("serve", env={"OWL_ICV_NOTIFY": f"http://127.0.0.1/ ftp://{SECRET}"})
    assert (done.returncode, SECRET in done.stderr) == (2, False)
    assert "--notify (URL 2): the URL must start with" in done.stderr


def test_check_config_names_webhooks_without_loading_apprise(embedded, write, tmp_path):
    embedded.load(products())
    target = {"name": "t", "constraints": write(HAS_PRODUCER), **embedded.source}
    config = write_config(
        tmp_path, target | {"notify": "http://127.0.0.1/"}, notify={"env": "HOOK"}
    )
    program = [sys.executable, "-X", "importtime", "-m", "validator"]
    done = owl_icv("check-config", config, env={"HOOK": "http://127.0.0.1/b"}, program=program)
    assert "  notifies: webhook, webhook-2\n" in done.stdout
    assert "apprise" not in done.stderr
