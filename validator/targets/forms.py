"""The forms that an option's value can take, and how each is read from what a user gave."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any, TypeAlias

from validator.logic.durations import parse_duration
from validator.stores.pacing import parse_budget

File: TypeAlias = str | os.PathLike[str]
Files: TypeAlias = File | Iterable[File]


@dataclass(frozen=True, slots=True)
class Form:
    """A form that an option's value can take.

    `read` takes one value, raises `ValueError` for a bad one, and accepts what it gives.
    """

    read: Callable[[Any], object]
    metavar: str | None = None
    repeatable: bool = False
    choices: type[StrEnum] | None = None
    # A configuration file may take it from the environment or from another file.
    may_be_secret: bool = False

    @property
    def is_path(self) -> bool:
        return self.read is _path

    def read_all(self, given: Any) -> object:
        return tuple(map(self.read, one_or_more(given))) if self.repeatable else self.read(given)


def one_or_more(given: Any) -> tuple[Any, ...]:
    is_one = isinstance(given, str | bytes | os.PathLike) or not isinstance(given, Iterable)
    return (given,) if is_one else tuple(given)


def _path(value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise ValueError("must be a path")
    return Path(value)


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("must be text")
    return value


def _seconds(value: object) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool) and value > 0:
        return value
    return parse_duration(str(value))


def _share(value: object) -> str:
    parse_budget(str(value))
    return str(value)


def _count(value: object) -> int:
    text = str(value)
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise ValueError("must be a whole number, 1 or more")
    return int(text)


def one_of(words: Sequence[str], metavar: str | None = None) -> Form:
    """Makes the form of a choice between words, in any letter case."""

    def read(value: object) -> str:
        if str(value).lower() not in words:
            raise ValueError(f"{value!r} is not one of {', '.join(words)}")
        return str(value).lower()

    return Form(read, metavar)


def member_of(choices: type[StrEnum]) -> Form:
    return Form(one_of(list(choices)).read, choices=choices)


SWITCH = Form(bool)
FILE = Form(_path, "FILE")
FILES = Form(_path, "FILE", repeatable=True)
IRIS = Form(_text, "IRI", repeatable=True)
URL = Form(_text, "URL", may_be_secret=True)
URLS = Form(_text, "URL", repeatable=True, may_be_secret=True)
DURATION = Form(_seconds, "TIME")
SHARE = Form(_share, "SHARE")
COUNT = Form(_count, "N")
