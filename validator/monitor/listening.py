"""The HTTP server, set up so that a client which says nothing holds up no other."""

import logging
import socket
import ssl
from contextlib import suppress
from typing import Any

from cheroot.server import HTTPConnection
from cheroot.ssl.builtin import BuiltinSSLAdapter
from cheroot.wsgi import Server
from flask import Flask

from validator.errors import InputError
from validator.monitor.settings import Listener
from validator.monitor.web.app import THREADS
from validator.monitor.web.writes import LARGEST_BODY

_ONLY_HTTPS = b"HTTP/1.0 400 Bad Request\r\n\r\nThis port speaks only HTTPS.\n"


class _LateHandshake(BuiltinSSLAdapter):
    """Leaves the handshake to a worker. Cheroot would do it in the one thread that accepts."""

    def wrap(self, sock: Any) -> tuple[ssl.SSLSocket, dict[str, str]]:
        wrapped = self.context.wrap_socket(sock, server_side=True, do_handshake_on_connect=False)
        return wrapped, {"wsgi.url_scheme": "https", "HTTPS": "on"}


class _Connection(HTTPConnection):
    is_new = True

    def communicate(self) -> bool:
        try:
            if isinstance(self.socket, ssl.SSLSocket):
                self.socket.do_handshake()
        except OSError as error:
            if getattr(error, "reason", None) == "HTTP_REQUEST":
                with suppress(OSError):
                    socket.socket.sendall(self.socket, _ONLY_HTTPS)
            return False
        return bool(super().communicate())  # type: ignore[no-untyped-call]


class _Server(Server):
    ConnectionClass = _Connection

    def process_conn(self, conn: Any) -> None:
        # A connection gets a worker only once it has sent something.
        is_new, conn.is_new = conn.is_new, False
        if is_new:
            self.put_conn(conn)
        else:
            super().process_conn(conn)

    def error_log(
        self,
        msg: str = "",
        level: int = logging.INFO,
        traceback: bool = False,  # noqa: FBT001, FBT002 (cheroot's signature)
    ) -> None:
        logging.getLogger("cheroot").log(level, msg, exc_info=traceback)


def tls_adapter(listener: Listener) -> BuiltinSSLAdapter | None:
    if not listener.cert_file:
        return None
    try:
        # The empty password keeps OpenSSL from asking for one on the terminal.
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(
            listener.cert_file, listener.key_file, ""
        )
        return _LateHandshake(str(listener.cert_file), str(listener.key_file))
    except OSError as error:
        raise InputError(
            f"{listener.cert_file}: can't be used for TLS: {error.strerror or error}"
        ) from None


def listening(listener: Listener, app: Flask) -> Server:
    address = listener.address
    server = _Server(
        (address.host, address.port),
        app,
        numthreads=THREADS,
        server_name="owl-icv",
        request_queue_size=64,
        shutdown_timeout=2,
    )
    server.max_request_header_size = 64 << 10
    server.max_request_body_size = LARGEST_BODY
    server.ssl_adapter = tls_adapter(listener)
    try:
        server.prepare()
    except OSError as error:
        cause = str(error).rpartition("] ")[2].rstrip(")")
        raise InputError(
            f"can't listen on {address}: {cause}. Choose another address with --listen."
        ) from None
    return server
