"""Noticing that a file of constraints, a model or an ontology has changed."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from validator.errors import InputError
from validator.reading.content import STANDARD_INPUT, files_in


def state_of(paths: Iterable[Path]) -> frozenset[tuple[Path, int, int]]:
    """Gives what changes when one of these files does, or a file in one of these folders."""
    found = set()
    for path in paths:
        # One that is missing has no entry, which is a change too.
        with suppress(OSError, InputError):
            for each in files_in([path]) if path != STANDARD_INPUT else ():
                if each.is_file():
                    found.add((each, each.stat().st_mtime_ns, each.stat().st_size))
    return frozenset(found)
