"""What worked with a release still works. Never edit the recorded files: add a release beside them."""

import json
import sqlite3
from contextlib import closing

import pytest

from tests.release import surface
from tests.release.record import RECORDED, stored_violators
from tests.support.certificates import write_certificates
from tests.support.command import owl_icv

RELEASES = sorted(RECORDED.iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda each: each.name)


@pytest.mark.parametrize("measure", surface.MEASURES)
def test_nothing_public_is_lost(measure, tmp_path):
    today = set(measure(tmp_path))
    for release in RELEASES:
        recorded = (release / f"{measure.__name__}.txt").read_text().splitlines()
        assert recorded
        assert [line for line in recorded if line not in today] == [], release.name


@each_release
def test_every_configuration_key_is_accepted(release, tmp_path):
    surface.copy_inputs(tmp_path)
    (tmp_path / "every-key.yaml").write_text((release / "every-key.yaml").read_text())
    (tmp_path / "secret").write_text("a secret")
    write_certificates(tmp_path)

    environment = {"SECRET": "a secret", "ENDPOINT": "https://127.0.0.1:1/"}
    done = owl_icv("check-config", tmp_path / "every-key.yaml", env=environment)

    assert (done.returncode, done.stderr) == (0, "")


@each_release
def test_its_ledger_opens_whole(release, tmp_path):
    surface.copy_inputs(tmp_path)
    with (tmp_path / "data.ttl").open("a") as data:
        data.write(":late a :Product .\n")
    (tmp_path / "state").mkdir()
    with closing(sqlite3.connect(tmp_path / "state" / "ledger.sqlite")) as ledger:
        ledger.executescript((release / "ledger.sql").read_text())

    with surface.serving(tmp_path) as running:
        today = stored_violators(running)

    recorded = json.loads((release / "violators.json").read_text())
    assert {name: each["counters"] for name, each in today.items()} == {
        name: each["counters"] for name, each in recorded.items()
    }
    for name, each in recorded.items():
        for now, then in zip(today[name]["violators"], each["violators"], strict=True):
            assert now.items() >= then.items()


@each_release
def test_its_baseline_lists_every_violator(release, tmp_path):
    flags = ["--config", surface.copy_inputs(tmp_path), "--baseline", release / "baseline.json"]

    report = json.loads(owl_icv("check", *flags, "--format", "json").stdout)

    violated = [each for each in report["constraints"] if each["violations"]]
    recorded = json.loads((release / "baseline.json").read_text())["targets"]["t"]
    assert {each["id"]: each["in_baseline"] for each in violated} == {
        name: len(violators) for name, violators in recorded.items()
    }
    assert all(each["violations"] == each["in_baseline"] for each in violated)
