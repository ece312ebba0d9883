"""Records the installed owl-icv as a release: python -m tests.release.record NAME"""

import json
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.release import surface
from tests.support.command import owl_icv

RECORDED = Path(__file__).with_name("recorded")


def record_stored_files(folder, release):
    config = surface.copy_inputs(folder)
    owl_icv(
        "check", "--config", config, "--baseline", release / "baseline.json", "--update-baseline"
    )
    with surface.serving(folder) as running:
        surface.add_a_violator(folder, running)
        (release / "violators.json").write_text(json.dumps(stored_violators(running), indent=1))
    with closing(sqlite3.connect(folder / "state" / "ledger.sqlite")) as ledger:
        pragmas = [
            f"PRAGMA {name} = {ledger.execute(f'PRAGMA {name}').fetchone()[0]};"
            for name in ("application_id", "user_version")
        ]
        (release / "ledger.sql").write_text("\n".join([*pragmas, *ledger.iterdump(), ""]))


def stored_violators(running):
    """For each violated constraint, its counters and what the ledger holds of each violator."""
    found = {}
    for each in running.http.get("/api/v1/targets/t").json()["constraints"]:
        if each["violations"]:
            path = f"/api/v1/targets/t/constraints/{each['id']}/violators"
            found[each["id"]] = {
                "counters": [each[key] for key in ("new_total", "resolved_total", "last_new")],
                "violators": running.http.get(path).json()["violators"],
            }
    return found


def main(name):
    release = RECORDED / name
    release.mkdir(parents=True)
    shutil.copy(surface.INPUTS / "every-key.yaml", release)
    for measure in surface.MEASURES:
        with TemporaryDirectory() as folder:
            lines = sorted(set(measure(Path(folder))))
        (release / f"{measure.__name__}.txt").write_text("\n".join([*lines, ""]))
    with TemporaryDirectory() as folder:
        record_stored_files(Path(folder), release)


if __name__ == "__main__":
    main(sys.argv[1])
