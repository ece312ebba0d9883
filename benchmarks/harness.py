"""What the benchmarks share. They start stores and daemons with the tests' own helpers."""

import os
import platform
from pathlib import Path

MEGABYTE = 1_000_000


def memory(pid: int, field: str = "VmRSS") -> float:
    """Gives a process's resident memory in megabytes, or with VmHWM its peak. Linux only."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    (kibibytes,) = (int(line.split()[1]) for line in lines if line.startswith(field))
    return kibibytes * 1024 / MEGABYTE


def machine() -> str:
    return f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}"


class Scorecard:
    """Prints each measure with whether it met its goal, and counts the misses."""

    def __init__(self) -> None:
        self.misses = 0
        print(machine(), flush=True)

    def note(self, measure: str, found: str, *, met: bool) -> None:
        self.misses += not met
        print(f"{'ok  ' if met else 'MISS'} {measure}: {found}", flush=True)
