"""A file of known violators, so that a pipeline fails only on new ones."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from validator.checking.census import Census
from validator.checking.matching import Entry, compare
from validator.checking.tracking import Observed, first_few
from validator.compiler.constraint import Constraint
from validator.errors import InputError
from validator.logic.terms import IRI

FORMAT = 1
# For each constraint's id, its violators.
Known: TypeAlias = Mapping[str, Sequence[str]]


def read_baseline(path: Path) -> dict[str, Known]:
    """Gives the known violators of each target."""
    try:
        document = json.loads(path.read_bytes())
    except FileNotFoundError:
        raise InputError(
            f"{path}: there is no such baseline; make it with --update-baseline"
        ) from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    match document:
        case {"owl-icv-baseline": int(version)} if version > FORMAT:
            raise InputError(f"{path}: a later release of owl-icv wrote it, in format {version}")
        case {"owl-icv-baseline": 1, "targets": dict(targets)} if all(
            map(_is_known, targets.values())
        ):
            return targets
    raise InputError(f"{path}: this is not a baseline that --update-baseline wrote")


def _is_known(part: object) -> bool:
    return isinstance(part, dict) and all(
        isinstance(names, list) and all(isinstance(each, str) for each in names)
        for names in part.values()
    )


def write_baseline(path: Path, targets: Mapping[str, Known]) -> None:
    """Writes one violator to a line, sorted, so that a change reads well in a review."""
    text = json.dumps({"owl-icv-baseline": FORMAT, "targets": targets}, indent=1, sort_keys=True)
    draft = path.with_name(f"{path.name}.new")
    try:
        draft.write_text(text + "\n", encoding="ascii")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


class Comparison:
    """Compares one run with a baseline. With nothing `known`, every violator is taken as known."""

    most = 10_000_000

    def __init__(self, known: Known | None, limit: int | None) -> None:
        self._known = known
        self._limit = limit
        self.found: dict[str, list[str]] = {}

    def observe(self, constraint: Constraint, census: Census, waived: Sequence[IRI]) -> Observed:
        self.found.pop(constraint.id, None)
        if census.members:
            self.found[constraint.id] = sorted(census.members)
        known = (self.found if self._known is None else self._known).get(constraint.id, ())
        entries = (Entry(number, name) for number, name in enumerate(known))
        new = compare(entries, census, ()).began
        return Observed(first_few(new, self._limit), only_new=new)
