"""The values of the dashboards' queries, in promtool, and their colours."""

import json
import math
from itertools import combinations

import pytest

from tests.stack.promtool import promtool_test, series
from tests.support.needs import ROOT

BOARDS = [json.loads(path.read_text()) for path in sorted((ROOT / "dashboards").glob("*.json"))]
PANELS = [panel for board in BOARDS for panel in board["panels"]]
DAEMON = {"job": "owl-icv", "instance": "icv:12464"}
TARGET = DAEMON | {"target": "t"}
CHECK = TARGET | {"constraint": "c"}
LABELS = {"up": DAEMON, "icv_held": TARGET, "icv_inconsistent": TARGET}
CONFORMING = {
    "up": 1,
    "icv_held": 0,
    "icv_check_success": 1,
    "icv_check_last_success_timestamp_seconds": 0,
    "icv_check_stale_after_seconds": 100,
    "icv_violated": 0,
    "icv_shrunk": 0,
}
OLD = {"icv_check_last_success_timestamp_seconds": -1000}


def titled(title):
    found = [panel for panel in PANELS if panel["title"] == title]
    assert found
    return found


def gives(query, value, seconds=0, step=60):
    text = query["expr"].replace("$target", "t").replace("$constraint", "c")
    return {
        "expr": text.replace("$__interval", f"{step}s"),
        "eval_time": f"{seconds}s",
        "exp_samples": [] if value is None else [{"labels": "{}", "value": value}],
    }


def evaluate(tmp_path, inputs, checks, scrape=60):
    given = [
        {"series": series(name, LABELS.get(name, CHECK)), "values": str(values)}
        for name, values in inputs.items()
    ]
    test = {"interval": f"{scrape}s", "input_series": given, "promql_expr_test": checks}
    promtool_test(tmp_path, test)


def assert_steps(tmp_path, values, expected, *, scrape, step):
    """Checks each step of both charts of new and resolved violations, after the first."""
    checks = [
        gives(query, value, number * step, step)
        for panel in titled("New and resolved")
        for query in panel["targets"]
        for number, value in enumerate(expected, 1)
    ]
    counters = ("icv_new_violations_total", "icv_resolved_violations_total")
    evaluate(tmp_path, dict.fromkeys(counters, values), checks, scrape)


@pytest.mark.parametrize("scrape", [5, 15, 45, 60])
@pytest.mark.parametrize(("step", "expected"), [(60, [0, 0, 1, 0, 0, 3, 0]), (300, [1, 3])])
def test_new_and_resolved_are_exact_at_any_scrape_interval(tmp_path, scrape, step, expected):
    values = " ".join(str(7 + (t >= 170) + 3 * (t >= 350)) for t in range(0, 601, scrape))
    assert_steps(tmp_path, values, expected, scrape=scrape, step=step)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        pytest.param("7 7 7 8 stale _x18 10 10", [0, 1, *[None] * 9, 2], id="a gap"),
        pytest.param("7 7 7 0 2 2 3", [0, 2, 1], id="a restart with no state"),
        pytest.param("_ 7 8 8 8", [1, 0], id="a first scrape"),
    ],
)
def test_new_and_resolved_survive(tmp_path, values, expected):
    assert_steps(tmp_path, values, expected, scrape=60, step=120)


@pytest.mark.parametrize(
    ("change", "text", "conformance"),
    [
        ({}, "Conforms", 1),
        ({"icv_violated": 1}, "Violated", 0),
        ({"icv_shrunk": 1}, "DATA LOST", 0),
        ({"icv_shrunk": 1, "icv_held": 1, "icv_violated": 1}, "DATA LOST", 0),
        ({"icv_masked": 1}, "NOT KNOWN", 0),
        ({"icv_check_success": 0}, "NOT KNOWN", 0),
        (OLD, "NOT KNOWN", 0),
        (OLD | {"icv_held": 1}, "Held for a load", 1),
    ],
)
def test_the_status(tmp_path, change, text, conformance):
    checks = [gives(titled("Conformance")[0]["targets"][0], conformance)]
    for panel in titled("Status"):
        options = panel["fieldConfig"]["defaults"]["mappings"][0]["options"]
        (key,) = (key for key, shown in options.items() if shown["text"] == text)
        assert (options[key]["color"] == "green") == (text == "Conforms")
        checks.append(gives(panel["targets"][0], int(key)))
    evaluate(tmp_path, CONFORMING | change, checks)


def test_the_numbers_that_wait_on_someone(tmp_path):
    shown = {
        "New and unacknowledged": ("icv_unacknowledged_violations", 3),
        "Acknowledged": ("icv_acknowledged_violations", 2),
        "Shrunk": ("icv_shrunk", 1),
        "Held": ("icv_held", 0),
    }
    checks = [
        gives(panel["targets"][0], value)
        for title, (_, value) in shown.items()
        for panel in titled(title)
    ]
    evaluate(tmp_path, dict(shown.values()), checks)


def colours_of(panel):
    config = panel["fieldConfig"]
    own = {
        override["matcher"]["options"]: each["value"]["fixedColor"]
        for override in config.get("overrides", [])
        for each in override["properties"]
        if each["id"] == "color"
    }
    default = config["defaults"]["color"]["fixedColor"]
    return [own.get(query["legendFormat"], default) for query in panel["targets"]]


def test_the_series_of_a_chart_differ_without_telling_red_from_green():
    def lightness_and_blueness(colour):
        red, green, blue = bytes.fromhex(colour[1:])
        return 0.3 * red + 0.6 * green + 0.1 * blue, blue - (red + green) / 2

    distances = [
        math.dist(*map(lightness_and_blueness, pair))
        for panel in PANELS
        if panel["type"] == "timeseries"
        for pair in combinations(colours_of(panel), 2)
    ]
    assert min(distances) > 80
