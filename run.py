#!/usr/bin/env python3
"""Runs owl-icv from this checkout, after installing it and its pinned dependencies in .venv.

python3 run.py demo          or any other owl-icv command
python3 run.py test [ARGS]   pytest, in two processes
python3 run.py soak [ARGS]   10,000 random axioms and 2,000 random shapes on each store
python3 run.py lint          ruff, mypy and the check that imports run one way
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
EXTRAS = {"test": "[test]", "soak": "[test]", "lint": "[test,dev]", "demo": ""}
# Each process starts stores of its own, so more of them would cost more than they save.
PYTEST = ["-m", "pytest", "-n", "2", "--dist", "loadfile"]
SOAK = [
    "tests/checking/test_random_axioms.py::test_agrees_with_plain_sets",
    "tests/shacl/test_against_pyshacl.py::test_random_shapes",
]
SOAK_SIZES = {"ICV_RANDOM_AXIOMS": "10000", "ICV_RANDOM_SHAPES": "2000"}
LINTERS = (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"])


def install(extras: str) -> None:
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "pins.txt"))
    done = ENVIRONMENT / f"installed-{hashlib.sha256(wanted + extras.encode()).hexdigest()[:12]}"
    if done.exists():
        return
    print("Installing into .venv ...", file=sys.stderr)
    if not (PROGRAMS / "pip").exists():
        venv.create(ENVIRONMENT, with_pip=True)
    pip = [
        str(PROGRAMS / "python"),
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
    ]
    if subprocess.call([*pip, "-c", "pins.txt", "-e", f".{extras}"], cwd=ROOT):
        sys.exit(2)
    done.touch()


def main(arguments: list[str]) -> int:
    task = arguments[0] if arguments else ""
    install(EXTRAS.get(task, "[minimal-models]"))
    if task == "lint":
        return max(subprocess.call([PROGRAMS / name, *rest], cwd=ROOT) for name, *rest in LINTERS)
    if task in ("test", "soak"):
        # Tests start the command hundreds of times. Without bytecode, each start takes twice as long.
        subprocess.call([PROGRAMS / "python", "-m", "compileall", "-q", "validator"], cwd=ROOT)
    if task == "test":
        return subprocess.call([PROGRAMS / "python", *PYTEST, *arguments[1:]], cwd=ROOT)
    if task == "soak":
        soak = [str(PROGRAMS / "python"), *PYTEST, "-q", *SOAK, *arguments[1:]]
        return subprocess.call(soak, cwd=ROOT, env=SOAK_SIZES | os.environ)
    command = [str(PROGRAMS / "owl-icv"), *(arguments or ["--help"])]
    if os.name != "nt":
        # In place of this process, so that signals reach the daemon.
        os.execv(command[0], command)
    return subprocess.call(command)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("owl-icv needs Python 3.11 or later")
    sys.exit(main(sys.argv[1:]))
