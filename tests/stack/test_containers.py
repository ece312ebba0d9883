"""The tests' own way to start a store where Docker answers, against a stand-in for Docker's API."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from testcontainers.core.config import testcontainers_config

from tests.support import stores

REPLY = json.dumps({"ApiVersion": "1.43", "Id": "c0ffee", "State": {"Status": "running"}}).encode()


class Agreeing(BaseHTTPRequestHandler):
    """Says yes to everything, as Docker and as the store in the container."""

    def do_GET(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.seen.append((self.command, self.path.partition("?")[0], body))
        self.send_response(200)
        self.send_header("Content-Length", str(len(REPLY)))
        self.end_headers()
        self.wfile.write(REPLY)

    do_POST = do_DELETE = do_GET

    def log_message(self, *_):
        pass


@pytest.fixture
def docker(monkeypatch, tmp_path):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Agreeing)
    server.seen, address = [], f"tcp://127.0.0.1:{server.server_port}"
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    monkeypatch.setenv("DOCKER_HOST", address)
    # A user's own settings must not lead this to a real engine.
    monkeypatch.setattr(testcontainers_config, "tc_properties", {"tc.host": address})
    monkeypatch.setattr(testcontainers_config, "_ryuk_disabled", True)
    monkeypatch.setattr(stores, "docker_answers", lambda: True)
    monkeypatch.setattr(stores, "free_port", lambda: server.server_port)
    monkeypatch.setattr(stores, "fuseki_jar", lambda: tmp_path / "fuseki.jar")
    yield server
    server.shutdown()
    server.server_close()


@pytest.mark.parametrize(
    ("name", "image", "port"),
    [("fuseki", stores.JAVA_IMAGE, 3030), ("graphdb", stores.GRAPHDB_IMAGE, 7200)],
)
def test_a_store_is_published_on_loopback_and_removed(docker, tmp_path, name, image, port):
    with stores.fuseki(tmp_path) if name == "fuseki" else stores.graphdb(tmp_path, name):
        pass

    (created,) = (json.loads(body) for _, path, body in docker.seen if path.endswith("/create"))
    assert created["Image"] == image
    assert created["HostConfig"]["PortBindings"] == {
        f"{port}/tcp": [{"HostIp": "127.0.0.1", "HostPort": str(docker.server_port)}]
    }
    assert docker.seen[-1][:2] == ("DELETE", "/v1.43/containers/c0ffee")
