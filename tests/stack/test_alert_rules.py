"""Each rule, firing and not, in promtool."""

import json
import subprocess
from typing import NamedTuple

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


class Case(NamedTuple):
    """An alert, series with a value each minute, and whether it fires at some of those minutes."""

    alert: str
    series: dict[str, str]
    fires_at: dict[int, bool]


CASES = {
    "one new violation with the count level": Case(
        alert="IcvNewViolations",
        series={"icv_violations": "7x60", LAST_NEW: "_x20 1200x40", NEWEST: "0x19 1200x40"},
        fires_at={19: False, 20: True, 34: True, 35: False},
    ),
    "found by the first run after a restart": Case(
        alert="IcvNewViolations",
        series={"icv_violations": "_x20 1x40", LAST_NEW: "_x20 1190x40", NEWEST: "_x20 1190x40"},
        fires_at={20: True},
    ),
    "fixed while old faults stay": Case(
        alert="IcvNewViolations",
        series={"icv_violations": "7x60", LAST_NEW: "_x20 1200x40", NEWEST: "0x19 1200 1200 0x38"},
        fires_at={21: True, 22: False},
    ),
    "only a baseline": Case(
        alert="IcvNewViolations",
        series={"icv_violations": "7x60", NEWEST: "0x60"},
        fires_at={1: False, 20: False},
    ),
    "over its threshold": Case(
        alert="IcvOverThreshold",
        series={"icv_violations": "5x9 6x20", "icv_violations_threshold": "5x30"},
        fires_at={9: False, 14: False, 15: True},
    ),
    "with no threshold": Case(
        alert="IcvOverThreshold",
        series={"icv_violations": "500x30"},
        fires_at={20: False},
    ),
    "failing": Case(
        alert="IcvCheckFailing",
        series={"icv_check_success": "1 0 1 0x20"},
        fires_at={2: False, 12: False, 13: True},
    ),
    "inconsistent": Case(
        alert="IcvInconsistent",
        series={"icv_inconsistent": "0 0 1 0"},
        fires_at={1: False, 2: True, 3: False},
    ),
    "consistency not known": Case(
        alert="IcvConsistencyCheckFailing",
        series={"icv_consistency_check_success": "1 0x20", "icv_store_up": "1x14 0x5"},
        fires_at={10: False, 11: True, 16: False},
    ),
    "masked": Case(
        alert="IcvConstraintsMasked",
        series={"icv_masked": "0 1x20"},
        fires_at={10: False, 11: True},
    ),
    "stale": Case(
        alert="IcvResultsStale",
        series={SUCCESS: "0+60x5 300x20", "icv_check_stale_after_seconds": "150x30"},
        fires_at={7: False, 9: True},
    ),
    "collapsed": Case(
        alert="IcvPopulationCollapsed",
        series={"icv_population": "100x4 50x4 0x9"},
        fires_at={9: False, 12: True},
    ),
    "store down": Case(
        alert="IcvStoreDown",
        series={"icv_store_up": "1 0 1 0x9"},
        fires_at={2: False, 4: False, 5: True},
    ),
    "daemon down": Case(
        alert="IcvExporterDown",
        series={"up": "1x2 0x9"},
        fires_at={4: False, 5: True},
    ),
    "reload refused": Case(
        alert="IcvReloadRefused",
        series={"icv_config_last_reload_successful": "1 0x9"},
        fires_at={5: False, 6: True},
    ),
}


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
