"""Evaluating PromQL on made-up series."""

import json
import subprocess

from tests.support.needs import ROOT, program

RULES_FILE = ROOT / "config/prometheus/alerts.yml"


def series(name, labels):
    return name + "{" + ",".join(f'{key}="{value}"' for key, value in labels.items()) + "}"


def promtool_test(tmp_path, test):
    (tmp_path / "test.yml").write_text(
        json.dumps({"rule_files": [str(RULES_FILE)], "tests": [test]})
    )
    done = subprocess.run(
        [program("promtool"), "test", "rules", tmp_path / "test.yml"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
