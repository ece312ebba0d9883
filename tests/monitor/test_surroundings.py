"""The daemon on a real network, and by a real clock."""

import socket
import ssl
import time
from contextlib import ExitStack

import httpx
import pytest
import time_machine

from tests.monitor.conftest import products
from tests.support.certificates import write_certificates
from tests.support.command import daemon, write_config
from tests.support.owl import HAS_PRODUCER
from tests.support.processes import eventually
from validator.monitor.web.app import THREADS


def test_connections_that_say_nothing_hold_up_no_scrape(write, tmp_path):
    write_certificates(tmp_path)
    target = {
        "name": "t",
        "data": write(products("a"), "d.ttl"),
        "constraints": write(HAS_PRODUCER),
    }
    config = write_config(tmp_path, target, web={"cert_file": "own.crt", "key_file": "own.key"})
    trust = ssl.create_default_context(cafile=tmp_path / "ca.crt")
    with daemon(tmp_path, "--config", config, client={"verify": trust}) as icv, ExitStack() as held:
        address = "127.0.0.1", httpx.URL(icv.url).port
        idle = [held.enter_context(socket.create_connection(address)) for _ in range(THREADS + 1)]
        idle[0].sendall(b"\x16")

        assert httpx.get(f"{icv.url}/metrics", verify=trust, timeout=60).is_success

        # The server has not had to give up on any of them first.
        for each in idle:
            with pytest.raises(BlockingIOError):
                each.recv(1, socket.MSG_DONTWAIT)
        assert "only HTTPS" in httpx.get(icv.url.replace("https", "http")).text


def test_the_host_is_guarded_on_every_address(embedded, monitor):
    settings = {"listen": "0.0.0.0:12464", "web": {"hosts": ["icv.example.org"]}}
    monitor.start(embedded, products("a"), top=settings)
    hosts = ["10.1.2.3", "owl-icv:12464", "icv.example.org", "rebound.example.org"]
    statuses = [monitor.http.get("/", headers={"Host": each}).status_code for each in hosts]
    assert statuses == [200, 200, 200, 403]
    assert monitor.http.get("/metrics", headers={"Host": hosts[-1]}).status_code == 200


def test_checks_go_on_when_the_clock_is_set_back(embedded, monitor):
    monitor.start(embedded, products("a"), interval="1s")
    monitor.daemon.release(monitor.daemon.hold(["t"], 60))
    with time_machine.travel(time.time() - 3600):
        embedded.load(products("a", "b"))
        assert eventually(monitor.events, "a run", 30) == ["new b"]
