"""The proxy variables."""

import socket
import socketserver
import threading

import httpx
import pytest

from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER
from tests.support.stores import Endpoint
from validator.reading.proxies import proxy_for


@pytest.mark.parametrize(
    ("no_proxy", "url", "is_exempt"),
    [
        ("[::1]", "http://[::1]:3030/", True),
        ("localhost,::1", "http://[::1]/", True),
        ("10.0.0.0/8, fd00::/8", "http://10.1.2.3/", True),
        ("10.0.0.0/8", "http://11.1.2.3/", False),
        ("[fd00::]/8", "http://[fd00::7]/", True),
        (".example.org", "http://a.example.org/", True),
        ("example.org", "http://badexample.org/", False),
        ("example.org:3030", "http://example.org:3030/", True),
        ("example.org:3030", "http://example.org/", False),
        ("*", "https://example.org/", True),
        ("][,/,:", "http://example.org/", False),
    ],
)
def test_who_is_exempt(no_proxy, url, is_exempt):
    proxy = proxy_for(httpx.URL(url), {"all": "proxy:1", "no": no_proxy})
    assert proxy == (None if is_exempt else "http://proxy:1")


@pytest.fixture
def proxied(monkeypatch, fuseki, check):
    def proxied(proxy, no_proxy="[::1],10.0.0.0/8", url=None):
        fuseki.load(":a a :Product .")
        for name in ("http_proxy", "HTTP_PROXY", "ALL_PROXY", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("all_proxy", proxy)
        monkeypatch.setenv("no_proxy", no_proxy)
        return check(Endpoint("fuseki", url or fuseki.url, ""), HAS_PRODUCER)

    return proxied


def test_an_http_proxy_is_used_unless_the_store_is_in_an_exempt_range(proxied, fuseki):
    with front(lambda exchange: exchange.pass_to(fuseki)) as proxy:
        address = f"http://127.0.0.1:{proxy.server_port}"
        assert (proxied(address, "127.0.0.0/8").exit_code(), proxy.seen) == (1, [])
        assert proxied(address).exit_code() == 1
    assert {each.path for each in proxy.seen} == {fuseki.url}


class Socks(socketserver.BaseRequestHandler):
    """Agrees to any request, and then serves it as the store's front."""

    def handle(self):
        self.request.recv(3, socket.MSG_WAITALL)
        self.request.sendall(b"\x05\x00")
        self.request.recv(10, socket.MSG_WAITALL)
        self.request.sendall(b"\x05\x00\x00\x01" + bytes(6))
        self.server.front.finish_request(self.request, self.client_address)


def test_a_socks_proxy(proxied, fuseki):
    with (
        front(lambda exchange: exchange.pass_to(fuseki)) as behind,
        socketserver.ThreadingTCPServer(("127.0.0.1", 0), Socks) as proxy,
    ):
        proxy.front = behind
        threading.Thread(target=proxy.serve_forever, args=(0.02,), daemon=True).start()
        report = proxied(f"socks5://127.0.0.1:{proxy.server_address[1]}")
        proxy.shutdown()
    assert (report.exit_code(), bool(behind.seen)) == (1, True)


def test_a_proxy_of_an_unknown_kind_is_a_clear_error(proxied):
    error = proxied("socks4://ann:secret@127.0.0.1:1").error
    assert "ALL_PROXY is no URL of http, https, socks5" in error
    assert "secret" not in error
