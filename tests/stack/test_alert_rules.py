"""Each rule, firing and not, in promtool."""

from typing import NamedTuple

import pytest
from ruamel.yaml import YAML

from tests.stack.promtool import RULES_FILE, promtool_test, series
from tests.support.needs import ROOT

(GROUP,) = YAML(typ="safe").load(RULES_FILE)["groups"]
RULES = {rule["alert"]: rule for rule in GROUP["rules"] if "alert" in rule}
DAEMON = {"job": "owl-icv", "instance": "icv:12464"}
TARGET = DAEMON | {"target": "t"}
CHECK = TARGET | {"constraint": "c"}
COUNT = CHECK | {"severity": "info", "kind": "missing-value"}
LABELS = {
    "icv_violations": COUNT,
    "icv_store_up": TARGET,
    "icv_inconsistent": TARGET,
    "icv_consistency_check_success": TARGET,
    "icv_held": TARGET,
    "icv_feed_up": TARGET,
    "icv_feed_lag_seconds": TARGET,
    "icv_drift_total": TARGET,
    "icv_runs_total": TARGET,
    "icv_notification_success": TARGET | {"receiver": "chat"},
    "up": DAEMON,
    "icv_config_last_reload_successful": DAEMON,
}
LAST_NEW = "icv_last_new_violation_timestamp_seconds"
OPEN = "icv_unacknowledged_violations"
SUCCESS = "icv_check_last_success_timestamp_seconds"


class Case(NamedTuple):
    """An alert, series with a value each minute, and whether it fires at some of those minutes."""

    alert: str
    series: dict[str, str]
    fires_at: dict[int, bool]


CASES = {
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
    "a feed that can't be read": Case(
        alert="IcvFeedBehind",
        series={"icv_feed_up": "1 0x20", "icv_feed_lag_seconds": "0x21"},
        fires_at={10: False, 11: True},
    ),
    "a feed that is behind after a hold": Case(
        alert="IcvFeedBehind",
        series={"icv_feed_up": "1x40", "icv_feed_lag_seconds": "0+60x40", "icv_held": "1x19 0x20"},
        fires_at={19: False, 29: False, 30: True},
    ),
    "drift": Case(
        alert="IcvDrift",
        series={"icv_drift_total": "0x4 1x90"},
        fires_at={4: False, 5: True, 70: False},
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
    "held, and then given the time for a run": Case(
        alert="IcvResultsStale",
        series={
            SUCCESS: "0x90",
            "icv_check_stale_after_seconds": "300x90",
            "icv_held": "0 1x59 0x30",
            "up": "1x90",
        },
        fires_at={10: False, 60: False, 65: False, 67: True},
    ),
    "restarted under a hold": Case(
        alert="IcvCheckFailing",
        series={"icv_check_success": "1 0x60", "icv_held": "1x39 0x20"},
        fires_at={39: False, 49: False, 50: True},
    ),
    "failing before a hold": Case(
        alert="IcvCheckFailing",
        series={"icv_check_success": "0x60", "icv_held": "0x19 1x40"},
        fires_at={19: True, 50: True},
    ),
    "store missed once, just before a hold": Case(
        alert="IcvStoreDown",
        series={"icv_store_up": "1 0x30", "icv_held": "0 0 1x30"},
        fires_at={20: False},
    ),
    "store down before a hold": Case(
        alert="IcvStoreDown",
        series={"icv_store_up": "0x30", "icv_held": "0x9 1x20"},
        fires_at={20: True},
    ),
    "consistency missed once, just before a hold": Case(
        alert="IcvConsistencyCheckFailing",
        series={"icv_consistency_check_success": "1 0x30", "icv_held": "0 0 1x30"},
        fires_at={20: False},
    ),
    "holds with breaks too short for a run": Case(
        alert="IcvHeldTooLong",
        series={"icv_held": "1x58 0 " * 7, "icv_runs_total": "5x399 6x20"},
        fires_at={340: False, 361: True, 400: False},
    ),
    "holds with a run between them": Case(
        alert="IcvHeldTooLong",
        series={"icv_held": "1x400", "icv_runs_total": "5x199 6x200"},
        fires_at={361: False, 400: False},
    ),
    "exactly half lost, for hours, until it is accepted": Case(
        alert="IcvPopulationCollapsed",
        series={"icv_population": "100x4 50x200", "icv_shrunk": "0x4 1x179 0x20", "up": "1x204"},
        fires_at={4: False, 7: True, 184: True, 185: False},
    ),
    "lost during a gap in the scrapes": Case(
        alert="IcvPopulationCollapsed",
        series={"icv_population": "100x4 _x90 50x9", "icv_shrunk": "0x4 _x90 1x9"},
        fires_at={94: False, 97: True},
    ),
    "lost, and then the daemon is down": Case(
        alert="IcvPopulationCollapsed",
        series={
            "icv_population": "50x4 stale _x89 50x9",
            "icv_shrunk": "1x4 stale _x89 1x9",
            "up": "1x4 0x89 1x9",
        },
        fires_at={4: True, 5: True, 94: True, 95: True},
    ),
    "lost, and then the constraint is removed": Case(
        alert="IcvPopulationCollapsed",
        series={"icv_population": "50x4 stale", "icv_shrunk": "1x4 stale", "up": "1x9"},
        fires_at={4: True, 5: False},
    ),
    "receiver down": Case(
        alert="IcvReceiverDown",
        series={"icv_notification_success": "1 0 1 0x11 1"},
        fires_at={2: False, 12: False, 13: True, 15: False},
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


# Each minute's time of the last new violation, count of open ones, and `last_new` of the alert.
# Alertmanager notifies whenever that label appears or changes. "-" is no alert.
STORIES = {
    "only a baseline": ("_ _ _", "0 0 0", "- - -"),
    "found by the first run": ("_ 50 50", "_ 1 1", "- 50 50"),
    "open for as long as nobody acts": ("50x90", "1x90", "50 " * 90),
    "a second while the first is open": ("50 110 110", "1 2 2", "50 110 110"),
    "one fixed and another made at once": ("50 110 110", "1 1 1", "50 110 110"),
    "the newer of two is fixed, then the older": ("50 110 110 110", "1 2 1 0", "50 110 110 -"),
    "fixed or acknowledged between scrapes": ("_ 50 50", "0 0 0", "- - -"),
    "gone and returned, then a new one": ("50x3 230", "1 0 0 1 2", "50 - - - 230"),
    "returned before it had ever alerted": ("50 50", "0 1", "- 50"),
    "the daemon is down": ("50 stale _x9 50", "1 stale _x9 1", "50 " * 12),
    "returned after the daemon was down": (
        "50 50 stale _x9 50",
        "1 0 stale _x9 1",
        "50" + " -" * 12,
    ),
}


def firing(alert, minute, fires):
    return {
        "expr": f'count(ALERTS{{alertname="{alert}", alertstate="firing"}})',
        "eval_time": f"{minute}m",
        "exp_samples": [{"labels": "{}", "value": 1}] if fires else [],
    }


def given(inputs):
    return [
        {"series": series(name, LABELS.get(name, CHECK)), "values": values}
        for name, values in inputs.items()
    ]


@pytest.mark.parametrize("story", STORIES)
def test_new_violations(tmp_path, story):
    last_new, open_ones, labels = STORIES[story]
    inputs = {LAST_NEW: last_new, OPEN: open_ones, "icv_violations": "7x99"}
    inputs["up"] = open_ones.replace("0", "1").replace("2", "1").replace("stale _x9", "0x9")
    alert = COUNT | {"alertname": "IcvNewViolations", "alertstate": "firing"}
    checks = [
        {
            "expr": "ALERTS{alertname='IcvNewViolations'}",
            "eval_time": f"{minute}m",
            "exp_samples": [{"labels": series("ALERTS", alert | {"last_new": label}), "value": 1}]
            * (label != "-"),
        }
        for minute, label in enumerate(labels.split())
    ]
    promtool_test(
        tmp_path, {"interval": "1m", "input_series": given(inputs), "promql_expr_test": checks}
    )


@pytest.mark.parametrize("case", CASES)
def test_rule(tmp_path, case):
    alert, inputs, expected = CASES[case]
    checks = [firing(alert, minute, fires) for minute, fires in expected.items()]
    promtool_test(
        tmp_path, {"interval": "1m", "input_series": given(inputs), "promql_expr_test": checks}
    )


def test_a_daemon_that_is_not_scraped_at_all(tmp_path):
    promtool_test(
        tmp_path, {"interval": "1m", "promql_expr_test": [firing("IcvExporterDown", 3, fires=True)]}
    )


def test_every_rule_has_a_case_and_a_runbook_entry():
    runbook = (ROOT / "validator/monitor/runbook.md").read_text()
    assert {alert for alert, _, _ in CASES.values()} | {"IcvNewViolations"} == set(RULES)
    for alert, rule in RULES.items():
        assert f"## {alert}\n" in runbook
        assert rule["annotations"]["runbook_url"].endswith(f"/runbook#{alert.lower()}")
