"""Starting servers on loopback, and waiting for things to happen."""

import socket
import subprocess
import time
from contextlib import contextmanager

import httpx


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def eventually(attempt, what, seconds=60):
    """Calls `attempt` until its result is true, and returns that. Fails after `seconds`."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        try:
            if result := attempt():
                return result
        except httpx.TransportError:
            pass
        time.sleep(0.1)
    raise AssertionError(f"waited {seconds} s for {what}")


@contextmanager
def server(command, log, ready_url, seconds=120, **options):
    with log.open("ab") as output:
        process = subprocess.Popen(
            [str(part) for part in command],
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            **options,
        )

    def ready():
        assert process.poll() is None, log.read_text()[-3000:]
        return ready_url is None or httpx.get(ready_url).status_code < 500

    try:
        eventually(ready, f"{command[0]} to start", seconds)
        yield process
    finally:
        process.kill()
        process.wait()
