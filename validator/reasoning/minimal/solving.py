"""Running the solver within its caps."""

import json
import subprocess
import sys
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

from validator.errors import InputError, SolverError, TimeLimitError
from validator.logic.durations import duration_words
from validator.logic.names import printable
from validator.stores.allowance import RAN_OUT

MOST_MEMORY = 2 << 30
_WORKER = Path(__file__).with_name("worker.py")


def require_solver() -> None:
    if not find_spec("clingo"):
        raise InputError(
            "--semantics minimal-model needs clingo. In a clone of owl-icv, "
            "run: pip install '.[minimal-models]'"
        )


def solve(
    program: str, parts: Iterable[dict[str, Any]], seconds: float, in_all: float | None = None
) -> list[Any]:
    """Gives an answer for each part. `seconds` is the limit for one part, and `in_all` for all."""
    job = {"program": program, "seconds": seconds, "memory": MOST_MEMORY}
    try:
        with TemporaryFile("w+") as lines:
            print(json.dumps(job), file=lines)
            count = sum(bool(lines.write(json.dumps(part) + "\n")) for part in parts)
            lines.seek(0)
            command = [sys.executable, "-P", str(_WORKER)]
            done = subprocess.run(
                command,
                stdin=lines,
                capture_output=True,
                text=True,
                errors="replace",
                timeout=in_all,
            )
    except subprocess.TimeoutExpired:
        raise TimeLimitError(RAN_OUT) from None
    except OSError as error:
        raise SolverError(f"the solver could not be run: {error.strerror}") from None
    answers = done.stdout.splitlines()
    if not done.returncode and len(answers) == count:
        return [*map(json.loads, answers)]
    if "Timeout (" in done.stderr:
        raise SolverError(
            f"solving one part of the data passed the deadline of {duration_words(seconds)}. "
            "Raise --deadline, or give only the part of the ontology that matters."
        )
    if done.returncode < 0 or any(sign in done.stderr for sign in ("MemoryError", "alloc")):
        raise SolverError(
            f"the solver passed the limit of {MOST_MEMORY >> 20:,} MiB, or was killed"
        )
    raise SolverError(f"the solver failed: {printable(done.stderr.strip()[-200:])}")
