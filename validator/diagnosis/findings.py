"""What the doctor reports."""

from dataclasses import dataclass
from enum import StrEnum


class Level(StrEnum):
    NOTE = "note"
    WARNING = "warning"
    ERROR = "error"


@dataclass(frozen=True, slots=True)
class Finding:
    """One thing that the doctor found, with its advice."""

    topic: str
    level: Level
    message: str
    advice: str | None = None
    constraints: tuple[str, ...] = ()
