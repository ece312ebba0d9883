"""`owl-icv guard` against a real daemon, each in a process of its own."""

import os
import pty
import signal
import ssl
import subprocess
import sys
import threading
from contextlib import contextmanager

import pyoxigraph as ox
import pytest

from tests.monitor.conftest import products, sound
from tests.support.certificates import write_certificates
from tests.support.command import OWL_ICV, daemon, owl_icv, write_config
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID
from tests.support.processes import eventually, free_port
from tests.support.stores import PREFIXES

DATA = products("old") + sound(40)
SECRET = "s3cret-of-the-daemon"
# Says that it has started, and ends well only after a signal, which it names.
UNTIL_A_SIGNAL = """
import signal
wanted = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
signal.pthread_sigmask(signal.SIG_BLOCK, wanted)
print("started", flush=True)
print("got", signal.sigwait(wanted).name, flush=True)
"""


def files(folder, data=DATA, constraints=HAS_PRODUCER):
    (folder / "data.ttl").write_text(PREFIXES + data)
    (folder / "constraints.ttl").write_text(PREFIXES + constraints)
    return {"constraints": folder / "constraints.ttl", "data": folder / "data.ttl"}


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("guard")
    config = write_config(folder, {"name": "t", "interval": "1h", **files(folder)})
    with daemon(folder, "--config", config) as running:
        running.data = folder / "data.ttl"
        yield running


@pytest.fixture
def icv(shared):
    yield shared
    assert shared.metric("icv_held") == 0
    shared.data.write_text(PREFIXES + DATA)
    assert shared.run()["passed"]


def guard(url, *arguments, **options):
    return owl_icv("guard", "--url", url, *arguments, **options)


def load(icv, *stages):
    """Guards a load that leaves each of these states in turn, with a run asked for after each."""
    script = """
import http.client, pathlib, sys
for stage in sys.argv[3:]:
    pathlib.Path(sys.argv[2]).write_text(stage)
    daemon = http.client.HTTPConnection(sys.argv[1])
    daemon.request("POST", "/-/run")
    daemon.getresponse()
"""
    command = [sys.executable, "-Sc", script, icv.url.removeprefix("http://"), icv.data]
    return guard(icv.url, "--target", "t", "--", *command, *(PREFIXES + each for each in stages))


@contextmanager
def guarding(url, *arguments, **options):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    line = [*OWL_ICV, "guard", "--url", url, *map(str, arguments)]
    with subprocess.Popen(line, text=True, **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def test_a_clean_load_in_two_requests_passes(icv):
    new_before = icv.metric("icv_new_violations_total")
    done = load(icv, ":fresh a :Product .", DATA + ":fresh a :Product; :hasProducer :m .")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout == (
        "Passed: no new violations, and nothing has shrunk. "
        "1 older or acknowledged violation remains.\n"
    )
    assert icv.metric("icv_new_violations_total") == new_before


def test_a_bad_load_fails_and_so_does_its_retry(icv):
    for _ in range(2):
        done = load(icv, DATA + ":bad a :Product .")
        assert done.returncode == 1
        assert done.stdout.splitlines() == [
            "Failed: 1 new violation.",
            "",
            "Product SubClassOf hasProducer some Producer: 1 new",
            "  http://example.org/bad: bad has no hasProducer, and needs one that is a Producer",
            f"  {icv.url}/targets/t/constraints/{HAS_PRODUCER_ID}?state=new",
        ]


def test_a_load_that_loses_data_fails(icv):
    done = load(icv, products() + sound(20))
    assert done.returncode == 1
    assert done.stdout.startswith("Failed: 1 constraint has shrunk.")
    assert f"{HAS_PRODUCER_ID} applies to 20 individuals, down from 4" in done.stdout


def test_what_could_not_be_checked_is_no_verdict(icv):
    done = load(icv, "this is not Turtle")
    assert done.returncode == 2
    assert done.stdout.startswith("No verdict: not everything could be checked.")
    assert "Not checked:\n  all of t: " in done.stdout


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (["sh", "-c", "exit 1"], "the command exited with 1"),
        (["sh", "-c", "kill -KILL $$"], "the command was ended by SIGKILL"),
        (["./no-such-loader"], "the command could not be started: ./no-such-loader: No such file"),
    ],
)
def test_a_command_that_fails_is_released_and_never_passes(icv, command, said):
    done = guard(icv.url, "--", *command)
    assert done.returncode == 2
    assert done.stdout.startswith(f"Failed: {said}")


def test_the_commands_flags_and_streams_are_its_own(icv, tmp_path):
    (tmp_path / "extra").write_text("from a descriptor\n")
    with (tmp_path / "extra").open() as extra:
        script = f'printf "[%s]" "$@"; cat - /dev/fd/{extra.fileno()}; echo oops >&2'
        flags = ["--help", "--url", "--", "a b", "$HOME", ""]
        options = {"input": "from stdin\n", "pass_fds": [extra.fileno()]}
        done = guard(icv.url, "sh", "-c", script, "sh", *flags, **options)
    assert done.stdout.startswith(
        "[--help][--url][--][a b][$HOME][]from stdin\nfrom a descriptor\nPassed"
    )
    assert (done.returncode, done.stderr) == (0, "oops\n")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_is_forwarded_and_the_hold_released(icv, number):
    command = [sys.executable, "-Sc", UNTIL_A_SIGNAL]
    with guarding(icv.url, "--", *command, start_new_session=True) as process:
        assert process.stdout.readline() == "started\n"
        assert icv.metric("icv_held") == 1
        process.send_signal(number)
        output, errors = process.communicate(timeout=60)
    assert (process.returncode, output) == (2, f"got {number.name}\n")
    assert errors == (
        f"owl-icv: interrupted by {number.name}: the hold is released, and there is no verdict\n"
    )


def test_the_hold_is_released_when_the_terminal_closes(icv):
    window, terminal = pty.openpty()
    command = [sys.executable, "-Sc", UNTIL_A_SIGNAL]
    with guarding(icv.url, "--", *command, stderr=terminal) as process:
        assert process.stdout.readline() == "started\n"
        os.close(window)
        os.close(terminal)
        process.send_signal(signal.SIGHUP)
        assert process.wait(60) == 2


def test_a_hold_that_lapses_is_said(icv):
    with guarding(icv.url, "--for", "100ms", "--", "cat") as process:
        assert "the hold lapsed after 100 ms" in process.stderr.readline()
        output, _ = process.communicate(timeout=60)
    assert (process.returncode, output[:7]) == (0, "Passed:")


def test_another_hold_leaves_no_verdict(icv):
    other = icv.http.post("/-/hold").json()
    done = guard(icv.url, "--", "true")
    icv.http.post("/-/release", params={"hold": other["hold"]})
    assert done.returncode == 2
    assert done.stdout.startswith("No verdict: t is held for a load")


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("{url} --target other", "There is no target of this name"),
        ("{url} --for soon", "--for: 'soon' is not a duration"),
        ("{url}/elsewhere", "HTTP 404, and not as an owl-icv daemon does"),
        ("http://127.0.0.1:{port} --retry-for 1ms", "can't be reached"),
        (f"http://me:{SECRET}@127.0.0.1:{{port}}", "--url takes no login"),
        ("{url} --token-file missing", "missing: No such file"),
    ],
)
def test_without_a_hold_the_command_is_not_run(icv, arguments, said):
    done = guard(*arguments.format(url=icv.url, port=free_port()).split(), "--", "echo", "ran")
    assert (done.returncode, done.stdout) == (2, "")
    assert said in done.stderr
    assert SECRET not in done.stderr


def test_a_login_a_private_ca_and_a_restart_during_the_load(tmp_path):
    write_certificates(tmp_path)
    (tmp_path / "secret").write_text(SECRET + "\n")
    web = {"cert_file": "own.crt", "key_file": "own.key", "token": {"file": "secret"}}
    target = {"name": "t", **files(tmp_path)}
    trust = {"verify": ssl.create_default_context(cafile=tmp_path / "ca.crt")}
    listen, ca = f"127.0.0.1:{free_port()}", ["--ca-file", tmp_path / "ca.crt"]
    url = f"https://{listen}"

    def started():
        config = write_config(tmp_path, target, state="state", web=web)
        return daemon(tmp_path, "--config", config, listen=listen, client=trust)

    # Started first, so that it has to wait for the daemon, and for its baseline.
    command = ["sh", "-c", "echo started; cat"]
    environment = os.environ | {"OWL_ICV_TOKEN": SECRET}
    with guarding(url, *ca, "--", *command, env=environment) as process:
        with started():
            assert process.stdout.readline() == "started\n"
            assert "name its CA with --ca-file" in guard(url, "--", "true").stderr
            login = ["--user", "me", "--", "true"]
            refused = guard(url, *ca, *login, env={"OWL_ICV_PASSWORD": SECRET + "!"})
            assert "it refused the login" in refused.stderr
            assert SECRET not in refused.stderr
        files(tmp_path, DATA + ":bad a :Product .")
        process.stdin.close()
        web |= {"user": "me", "password": {"file": "password"}}
        (tmp_path / "password").write_text("pässword")
        with started():
            assert process.wait(60) == 1
            password = ["--password-file", tmp_path / "password"]
            assert guard(url, *ca, *password, *login).returncode == 1
        output, errors = process.stdout.read(), process.stderr.read()
    assert "http://example.org/bad" in output
    assert "trying again for 1 min" in errors
    assert SECRET not in output + errors


def test_a_reload_and_a_signal_during_the_wait_for_the_verdict(tmp_path):
    store, answering, waiting = ox.Store(), threading.Event(), threading.Event()
    store.load(PREFIXES + DATA, ox.RdfFormat.TURTLE)
    answering.set()

    def behave(exchange):
        if not answering.is_set():
            waiting.set()
            answering.wait(60)
        try:
            answer = store.query(exchange.query).serialize(format=ox.QueryResultsFormat.JSON)
        except RuntimeError as refusal:
            # A probe asks for a function that only another kind of store has.
            exchange.reply(str(refusal).encode(), 400)
        else:
            exchange.reply(answer)

    @contextmanager
    def waiting_for_the_verdict():
        answering.clear()
        waiting.clear()
        with guarding(icv.url, "--", "true") as process:
            eventually(waiting.is_set, "the run of the release")
            yield process

    with front(behave) as server:
        path = files(tmp_path)["constraints"]
        with daemon(tmp_path, "-c", path, "--endpoint", server.url, "--interval", "1h") as icv:
            with waiting_for_the_verdict() as process:
                icv.http.post("/-/reload").raise_for_status()
                answering.set()
                output, errors = process.communicate(timeout=60)
            assert "stopped by a reload" in errors
            assert (process.returncode, output[:7]) == (0, "Passed:")

            with waiting_for_the_verdict() as process:
                process.terminate()
                output, errors = process.communicate(timeout=60)
            answering.set()
            assert (process.returncode, output, icv.metric("icv_held")) == (2, "", 0)


def test_it_starts_without_the_checker():
    code = "import sys, validator.cli.main, validator.cli.guard.loading; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"flask", "rdflib", "validator.checking.run"}.isdisjoint(loaded)
