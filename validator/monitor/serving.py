"""Running the daemon as a process: its listener and its signals."""

import logging
import signal
import ssl
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from queue import Empty, SimpleQueue

from cheroot.ssl.builtin import BuiltinSSLAdapter
from cheroot.wsgi import Server

from validator.errors import InputError
from validator.monitor.daemon import Daemon
from validator.monitor.logs import log
from validator.monitor.settings import Listener, Settings
from validator.monitor.web.app import THREADS, create_app


class _Server(Server):
    def error_log(
        self,
        msg: str = "",
        level: int = logging.INFO,
        traceback: bool = False,  # noqa: FBT001, FBT002 (cheroot's signature)
    ) -> None:
        logging.getLogger("cheroot").log(level, msg, exc_info=traceback)


def serve(load: Callable[[], Settings], on_ready: Callable[[str], None] = lambda _: None) -> None:
    """Runs the daemon until SIGTERM or an interrupt. SIGHUP calls `load` again."""
    signals: SimpleQueue[int] = SimpleQueue()
    hang_up = getattr(signal, "SIGHUP", None)
    for number in filter(None, (signal.SIGTERM, signal.SIGINT, hang_up)):
        signal.signal(number, lambda received, _: signals.put(received))
    with closing(Daemon(load)) as daemon:
        listener = daemon.settings.listener
        server = _listening(listener, daemon)
        try:
            port = int(server.bind_addr[1])
            daemon.start(port)
            threading.Thread(target=server.serve, daemon=True).start()
            url = listener.url(port)
            log("listening", url=url, state=daemon.settings.state or "temporary")
            on_ready(url)
            while _next_signal(signals) == hang_up:
                daemon.reload()
            log("stopping")
            for worker in daemon.workers.values():
                worker.stop()
        finally:
            server.stop()


def _next_signal(signals: SimpleQueue[int]) -> int:
    while True:
        # Handlers run only when this thread wakes, and a signal does not always wake it.
        with suppress(Empty):
            return signals.get(timeout=0.5)


def tls_adapter(listener: Listener) -> BuiltinSSLAdapter | None:
    if not listener.cert_file:
        return None
    try:
        # The empty password keeps OpenSSL from asking for one on the terminal.
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(
            listener.cert_file, listener.key_file, ""
        )
        return BuiltinSSLAdapter(str(listener.cert_file), str(listener.key_file))
    except OSError as error:
        raise InputError(
            f"{listener.cert_file}: can't be used for TLS: {error.strerror or error}"
        ) from None


def _listening(listener: Listener, daemon: Daemon) -> Server:
    address = listener.address
    server = _Server(
        (address.host, address.port),
        create_app(daemon),
        numthreads=THREADS,
        server_name="owl-icv",
        request_queue_size=64,
        shutdown_timeout=2,
    )
    server.max_request_header_size = 64 << 10
    server.max_request_body_size = 64 << 10
    server.ssl_adapter = tls_adapter(listener)
    try:
        server.prepare()
    except OSError as error:
        cause = str(error).rpartition("] ")[2].rstrip(")")
        raise InputError(
            f"can't listen on {address}: {cause}. Choose another address with --listen."
        ) from None
    return server
