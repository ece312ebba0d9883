"""What a test needs from the machine. If it is missing, a user's run skips and CI fails."""

import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock

ROOT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "owl-icv"


def missing(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)


def downloading():
    """Returns the lock to hold while Maven may fill a cache, as the tests run in two processes."""
    CACHE.mkdir(parents=True, exist_ok=True)
    return FileLock(CACHE / "download.lock")


def program(name):
    return shutil.which(name) or missing(f"needs {name} on the PATH")


def shared(relative):
    path = ROOT.parent / "shared" / relative
    if not path.exists():
        missing(f"needs ../shared/{relative}, which is not part of this repository")
    return path
