"""Running the daemon as a process: its start, its signals and its end."""

import signal
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from queue import Empty, SimpleQueue

from validator.monitor.daemon import Daemon
from validator.monitor.listening import listening
from validator.monitor.logs import log
from validator.monitor.settings import Settings
from validator.monitor.web.app import create_app


def serve(load: Callable[[], Settings], on_ready: Callable[[str], None] = lambda _: None) -> None:
    """Runs the daemon until SIGTERM or an interrupt. SIGHUP calls `load` again."""
    signals: SimpleQueue[int] = SimpleQueue()
    hang_up = getattr(signal, "SIGHUP", None)
    for number in filter(None, (signal.SIGTERM, signal.SIGINT, hang_up)):
        signal.signal(number, lambda received, _: signals.put(received))
    with closing(Daemon(load)) as daemon:
        listener = daemon.settings.listener
        server = listening(listener, create_app(daemon))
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
