"""Running owl-icv as a user does."""

import json
import os
import re
import subprocess
import sys
from contextlib import contextmanager

import httpx
from prometheus_client.parser import text_string_to_metric_families

from tests.support.processes import eventually, server

OWL_ICV = [sys.executable, "-m", "validator"]


def owl_icv(*arguments, env=None, program=OWL_ICV, **options):
    command = [*program, *map(str, arguments)]
    environment = os.environ | (env or {})
    done = subprocess.run(
        command, capture_output=True, text=True, timeout=300, env=environment, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def parse_metrics(text):
    return [sample for family in text_string_to_metric_families(text) for sample in family.samples]


def pick(samples, name, **labels):
    """Returns the value of one series, or None if it is absent."""
    found = [s.value for s in samples if s.name == name and labels.items() <= s.labels.items()]
    assert len(found) <= 1, found
    return found[0] if found else None


class Running:
    def __init__(self, process, log, url, **client_options):
        self.process, self.log, self.url = process, log, url
        self.http = httpx.Client(base_url=url, timeout=120, **client_options)

    def metrics(self):
        return parse_metrics(self.http.get("/metrics").raise_for_status().text)

    def metric(self, name, **labels):
        return pick(self.metrics(), name, **labels)

    def run(self, **parameters):
        return self.http.post("/-/run", params=parameters).json()

    def wait_for(self, name, value, seconds=60, **labels):
        eventually(lambda: self.metric(name, **labels) == value, f"{name} to be {value}", seconds)


@contextmanager
def daemon(
    folder, *arguments, command="serve", listen="127.0.0.1:0", client=None, env=None, ready=True
):
    log = folder / "owl-icv.log"
    log.write_text("")
    line = [*OWL_ICV, command, *arguments, "--listen", listen]
    with server(line, log, None, env=os.environ | (env or {})) as process:

        def address():
            assert process.poll() is None, log.read_text()
            return re.search(r'listening.*?(https?://[^\s"]+)', log.read_text())

        running = Running(
            process, log, eventually(address, "the daemon to listen")[1], **client or {}
        )
        with running.http:
            if ready:
                eventually(lambda: running.http.get("/-/ready").is_success, "the first run", 240)
            yield running
    assert "Traceback" not in log.read_text(), log.read_text()


def write_config(folder, *targets, **keys):
    """Writes config.yaml as JSON, which is valid YAML, and returns its path."""
    path = folder / "config.yaml"
    path.write_text(json.dumps({"targets": targets, **keys}, default=str, indent=1))
    return path
