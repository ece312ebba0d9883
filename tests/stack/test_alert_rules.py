"""Each rule, firing and not, in promtool."""

import json
import subprocess

import pytest
from ruamel.yaml import YAML

from tests.support.needs import ROOT, program

RULES_FILE = ROOT / "config/prometheus/alerts.yml"
RULES = {rule["alert"]: rule for rule in YAML(typ="safe").load(RULES_FILE)["groups"][0]["rules"]}
DAEMON = {"job": "owl-icv", "instance": "icv:12464"}
TARGET = DAEMON | {"target": "t"}
CHECK = TARGET | {"constraint": "c"}
COUNT = CHECK | {"severity": "info", "kind": "missing-value"}
LABELS = {
    "icv_violations": COUNT,
    "icv_store_up": TARGET,
    "icv_inconsistent": TARGET,
    "icv_consistency_check_success": TARGET,
    "up": DAEMON,
    "icv_config_last_reload_successful": DAEMON,
}
LAST_NEW = "icv_last_new_violation_timestamp_seconds"
NEWEST = "icv_newest_open_violation_timestamp_seconds"
SUCCESS = "icv_check_last_success_timestamp_seconds"
# An alert, series with a value each minute, and whether it fires at some of those minutes.
CASES = {
    "one new violation with the count level": ("IcvNewViolations", {"icv_violations": "7x60", LAST_NEW: "_x20 1200x40", NEWEST: "0x19 1200x40"}, {19: False, 20: True, 34: True, 35: False}),
    "found by the first run after a restart": ("IcvNewViolations", {"icv_violations": "_x20 1x40", LAST_NEW: "_x20 1190x40", NEWEST: "_x20 1190x40"}, {20: True}),
    "fixed while old faults stay": ("IcvNewViolations", {"icv_violations": "7x60", LAST_NEW: "_x20 1200x40", NEWEST: "0x19 1200 1200 0x38"}, {21: True, 22: False}),
    "only a baseline": ("IcvNewViolations", {"icv_violations": "7x60", NEWEST: "0x60"}, {1: False, 20: False}),
    "over its threshold": ("IcvOverThreshold", {"icv_violations": "5x9 6x20", "icv_violations_threshold": "5x30"}, {9: False, 14: False, 15: True}),
    "with no threshold": ("IcvOverThreshold", {"icv_violations": "500x30"}, {20: False}),
    "failing": ("IcvCheckFailing", {"icv_check_success": "1 0 1 0x20"}, {2: False, 12: False, 13: True}),
    "inconsistent": ("IcvInconsistent", {"icv_inconsistent": "0 0 1 0"}, {1: False, 2: True, 3: False}),
    "consistency not known": ("IcvConsistencyCheckFailing", {"icv_consistency_check_success": "1 0x20", "icv_store_up": "1x14 0x5"}, {10: False, 11: True, 16: False}),
    "masked": ("IcvConstraintsMasked", {"icv_masked": "0 1x20"}, {10: False, 11: True}),
    "stale": ("IcvResultsStale", {SUCCESS: "0+60x5 300x20", "icv_check_stale_after_seconds": "150x30"}, {7: False, 9: True}),
    "collapsed": ("IcvPopulationCollapsed", {"icv_population": "100x4 50x4 0x9"}, {9: False, 12: True}),
    "store down": ("IcvStoreDown", {"icv_store_up": "1 0 1 0x9"}, {2: False, 4: False, 5: True}),
    "daemon down": ("IcvExporterDown", {"up": "1x2 0x9"}, {4: False, 5: True}),
    "reload refused": ("IcvReloadRefused", {"icv_config_last_reload_successful": "1 0x9"}, {5: False, 6: True}),
}  # fmt: skip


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


def firing(alert, minute, fires):
    return {
        "expr": f'count(ALERTS{{alertname="{alert}", alertstate="firing"}})',
        "eval_time": f"{minute}m",
        "exp_samples": [{"labels": "{}", "value": 1}] if fires else [],
    }


@pytest.mark.parametrize("case", CASES)
def test_rule(tmp_path, case):
    alert, inputs, expected = CASES[case]
    given = [
        {"series": series(name, LABELS.get(name, CHECK)), "values": values}
        for name, values in inputs.items()
    ]
    checks = [firing(alert, minute, fires) for minute, fires in expected.items()]
    promtool_test(tmp_path, {"interval": "1m", "input_series": given, "promql_expr_test": checks})


def test_a_daemon_that_is_not_scraped_at_all(tmp_path):
    promtool_test(
        tmp_path, {"interval": "1m", "promql_expr_test": [firing("IcvExporterDown", 3, fires=True)]}
    )


def test_every_rule_has_a_case_and_a_runbook_entry():
    runbook = (ROOT / "validator/monitor/runbook.md").read_text()
    assert {alert for alert, _, _ in CASES.values()} == set(RULES)
    for alert, rule in RULES.items():
        assert f"## {alert}\n" in runbook
        assert rule["annotations"]["runbook_url"].endswith(f"/runbook#{alert.lower()}")
