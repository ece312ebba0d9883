"""A loopback server in front of a real store, for failures that no store gives on demand."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import httpx

RESULTS = "application/sparql-results+json"
_HTTP = httpx.Client(timeout=60)


class Exchange(BaseHTTPRequestHandler):
    def do_POST(self):
        self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.fields = parse_qs(self.body.decode())
        self.query = self.fields.get("query", [""])[0]
        self.server.seen.append(self)
        with suppress(ConnectionError):
            self.server.behave(self)

    def answer_of(self, endpoint):
        return _HTTP.post(
            endpoint.url, data={"query": self.query}, headers={"Accept": RESULTS}
        ).json()

    def pass_to(self, endpoint):
        """Acts as a proxy that drops the store's headers."""
        answer = _HTTP.post(endpoint.url, data={"query": self.query}, headers={"Accept": RESULTS})
        self.reply(answer.content, answer.status_code)

    def reply(self, body=b"", status=200, headers=None):
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        defaults = {"Content-Type": RESULTS, "Content-Length": str(len(body))}
        for name, value in (defaults | (headers or {})).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def front(behave, *, tls=None, port=0):
    server = ThreadingHTTPServer(("127.0.0.1", port), Exchange)
    server.behave, server.seen = behave, []
    if tls:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
    server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}/repositories/test"
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    try:
        yield server
    finally:
        server.shutdown()
        server.server_close()
