import json
from datetime import UTC, datetime

import pytest

from tests.support.command import owl_icv, write_config
from tests.support.needs import ROOT
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID, ONE_PRODUCER, ONE_PRODUCER_ID
from validator import InputError
from validator.logic.durations import parse_duration
from validator.monitor.config.loading import load_settings
from validator.monitor.schedules import Cron

START = (
    "targets:\n  - name: t\n    endpoint: http://127.0.0.1:1/\n    constraints: constraints.ttl\n"
)
OVERRIDE = f"    overrides:\n      {HAS_PRODUCER_ID}:\n"
FAULTS = {
    "    intervall: 5s": "line 5: targets[0].intervall: unknown key; did you mean interval?",
    "retension: 1d": "line 5: retension: unknown key; did you mean retention?",
    f"{OVERRIDE}        treshold: 1": (
        "line 7: targets[0].overrides.Product-hasProducer-some-Producer.treshold: "
        "unknown key; did you mean threshold?"
    ),
    f"{OVERRIDE}        waivers: [{{individual: a, reason: r, expires: 2030-01-01}}]": "must be a full IRI",
    f"{OVERRIDE}        waivers: [{{individual: 'urn:a', reason: r}}]": "expires: this key is required",
    f"{OVERRIDE}        waivers: [{{individual: 'urn:a', reason: r, expires: 2030-02-30}}]": "is not a date",
    f"{OVERRIDE}        enabled: no": "every constraint is disabled",
    "    overrides: {Product-hasProducer: {}}": f"no constraint has this id; did you mean {HAS_PRODUCER_ID}?",
    "    interval: often": "line 5: targets[0].interval: 'often' is not a duration",
    "    interval: 1m\n    cron: '* * * * *'": "interval or cron, and not both",
    "    cron: 0 0 31 2 *": "is not a cron line",
    "    threshold: 0.5": "nor a share such as 0.5%",
    "    concurrency: 0": "must be a whole number, 1 or more",
    "    auth: {user: ann, password: hunter2}": "{env: NAME} or {file: PATH}",
    "    auth: {user: ann, password: {env: NOT_SET_ANYWHERE}}": "NOT_SET_ANYWHERE is not set",
    "    headers: {A: hunter2, A: hunter2}": "line 5: not valid YAML: found duplicate key",
    "    headers: {A: hunter2: x}": "line 5: not valid YAML",
    "    data: constraints.ttl": "an endpoint or data files",
    START.removeprefix("targets:\n"): "line 5: targets[1].name: another target has this name",
    "listen: everywhere": "not an address",
}


@pytest.mark.parametrize("lines", FAULTS)
def test_fault(write, tmp_path, lines):
    write(HAS_PRODUCER)
    (tmp_path / "c.yaml").write_text(START + lines)

    with pytest.raises(InputError, match=r"c\.yaml, line") as raised:
        load_settings(tmp_path / "c.yaml")

    assert FAULTS[lines] in str(raised.value)
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize("name", ["minimal.yaml", "full.yaml", "stack/owl-icv.yaml"])
def test_the_examples_are_valid(name):
    done = owl_icv(
        "check-config", ROOT / "config" / name, env={"SPARQL_ENDPOINT": "http://127.0.0.1:1/"}
    )
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("override", "code", "expected"),
    [
        ({}, 1, {"violations": 2, "population": 4, "severity": "error"}),
        ({"severity": "Info"}, 1, {"severity": "info"}),
        ({"threshold": 2}, 0, {"violations": 2, "threshold": 2}),
        ({"threshold": "50%"}, 0, {"threshold": 2}),
        ({"threshold": "49.9 %"}, 1, {"threshold": 1.996}),
        ({"enabled": False}, 0, {"id": ONE_PRODUCER_ID}),
        (
            {
                "waivers": [
                    {"individual": f":{name}", "reason": "r", "expires": "2999-01-01"}
                    for name in ("a", "alias", "c")
                ]
            },
            0,
            {"violations": 0, "waived": 2},
        ),
    ],
)
def test_check_honours_an_override(write, tmp_path, override, code, expected):
    data = """:a a :Product . :b a :Product; owl:sameAs :alias . :m a :Producer .
        :c a :Product; :hasProducer :m . :d a :Product; :hasProducer :m ."""
    target = {
        "name": "t",
        "data": write(data, "data.ttl"),
        "constraints": write(HAS_PRODUCER + ONE_PRODUCER),
        "overrides": {HAS_PRODUCER_ID: override},
    }

    done = owl_icv("check", "--config", write_config(tmp_path, target), "--format", "json")

    entry = max(json.loads(done.stdout)["constraints"], key=lambda each: each["id"])
    assert (done.returncode, {key: entry[key] for key in expected}) == (code, expected)


@pytest.mark.parametrize(
    "text", ["90", "90s", "1m30s", "1.5 min", "1 Minute 30 seconds", "PT1M30S", "90000ms"]
)
def test_duration(text):
    assert parse_duration(text) == 90


def test_cron_counts_weekdays_from_sunday():
    weekdays = Cron.parse("0 6 * * 1-5")
    saturday = datetime(2030, 1, 5, tzinfo=UTC)

    assert weekdays.trigger().get_next_fire_time(None, saturday) == datetime(
        2030, 1, 7, 6, tzinfo=UTC
    )
    assert weekdays.longest_gap() == 3 * 86400
