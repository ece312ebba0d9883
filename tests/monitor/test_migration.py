"""From ledger format 1 to format 2."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from validator.monitor.ledger.database import FILE_NAME, Database

FORMAT_1 = Path(__file__).with_name("ledger_format_1.sql").read_text()
TABLES = ("constraints", "violators", "history")
# Opens a ledger many times over, each in a process that is killed before one more statement.
KILLING = """
import os, signal, sqlite3, sys
from pathlib import Path
from validator.monitor.ledger.database import Database

def connect(*arguments, real=sqlite3.connect, **options):
    connection = real(*arguments, **options)
    connection.set_trace_callback(lambda _: left.pop() and os.kill(os.getpid(), signal.SIGKILL))
    return connection

sqlite3.connect = connect
for number, folder in enumerate(sys.argv[1:]):
    left = [False] * 1000 + [True] + [False] * number
    if not os.fork():
        Database(Path(folder))
        os._exit(0)
    os.wait()
"""


def of_format_1(folder):
    folder.mkdir()
    with closing(sqlite3.connect(folder / FILE_NAME)) as db:
        db.executescript(FORMAT_1)
    return folder


def contents(folder):
    with closing(sqlite3.connect(folder / FILE_NAME)) as db:
        (version,) = db.execute("PRAGMA user_version").fetchone()
        return version, {name: db.execute(f"SELECT * FROM {name}").fetchall() for name in TABLES}


def test_it_keeps_every_row(tmp_path):
    folder = of_format_1(tmp_path / "state")
    _, before = contents(folder)

    Database(folder).close()

    version, after = contents(folder)
    assert version == 3
    for name, rows in before.items():
        assert rows
        assert [row[: len(rows[0])] for row in after[name]] == rows


@pytest.mark.skipif(sys.platform == "win32", reason="it needs fork")
def test_it_survives_a_kill_before_any_statement(tmp_path):
    whole, *folders = (of_format_1(tmp_path / str(number)) for number in range(45))
    old = contents(whole)
    Database(whole).close()
    new = contents(whole)

    subprocess.run([sys.executable, "-c", KILLING, *folders], check=True)

    left = [*map(contents, folders)]
    assert (left[0], left[-1]) == (old, new)
    assert all(each in (old, new) for each in left)
    for folder in folders:
        Database(folder).close()
        assert contents(folder) == new
