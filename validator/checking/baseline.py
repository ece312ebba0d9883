"""A file of known violators, so that a pipeline fails only on new ones."""

import json
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from validator.checking.census import Census
from validator.checking.matching import Entry, compare, is_blank
from validator.checking.presence import Presence
from validator.checking.shrinking import Shrinking
from validator.checking.tracking import Observed, first_few
from validator.compiler.constraint import Constraint, population_key
from validator.errors import InputError
from validator.logic.terms import IRI
from validator.stores.blank_nodes import outer_label

FORMAT = 2


@dataclass(frozen=True, slots=True)
class Known:
    """What a baseline has of one target, for each constraint's id."""

    violators: dict[str, list[str]] = field(default_factory=dict)
    populations: dict[str, int] = field(default_factory=dict)
    # What each constraint demands and of whom, by which it is known under another id.
    keys: dict[str, list[str]] = field(default_factory=dict)
    # Format 1 named a blank node without regard to the nodes inside it.
    has_outer_labels: bool = False

    def violators_of(self, constraint: Constraint) -> list[str]:
        if constraint.id in self.violators or constraint.id in self.keys:
            return self.violators.get(constraint.id, [])
        key = _key_of(constraint)
        return next((self.violators.get(n, []) for n, each in self.keys.items() if each == key), [])

    def population_of(self, constraint: Constraint) -> int:
        """Gives its own, or else that of a constraint on the same individuals."""
        key = population_key(constraint)
        alike = (self.populations.get(name, 0) for name, each in self.keys.items() if key in each)
        return self.populations.get(constraint.id) or max(alike, default=0)


def _key_of(constraint: Constraint) -> list[str]:
    return [constraint.fingerprint, population_key(constraint)]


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
        case {"owl-icv-baseline": 1 | 2 as version, "targets": dict(targets)}:
            populations, keys = document.get("populations", {}), document.get("keys", {})
            older = document.get("outer_labels", []) if version > 1 else list(targets)
            if (
                _is_table(targets, _is_names)
                and _is_table(populations, _is_count)
                and _is_table(keys, _is_names)
                and _is_names(older)
            ):
                return {
                    name: Known(
                        own,
                        populations.get(name, {}),
                        keys.get(name, {}),
                        has_outer_labels=name in older,
                    )
                    for name, own in targets.items()
                }
    raise InputError(f"{path}: this is not a baseline that --update-baseline wrote")


def _is_table(part: object, is_cell: Callable[[object], bool]) -> bool:
    """Says whether it has, for each target and each of its constraints, a value of one kind."""
    return isinstance(part, dict) and all(
        isinstance(own, dict) and all(map(is_cell, own.values())) for own in part.values()
    )


def _is_names(cell: object) -> bool:
    return isinstance(cell, list) and all(isinstance(each, str) for each in cell)


def _is_count(cell: object) -> bool:
    return type(cell) is int and cell >= 0


def write_baseline(path: Path, targets: Mapping[str, Known]) -> None:
    """Writes one violator to a line, sorted, so that a change reads well in a review."""
    document = {
        "owl-icv-baseline": FORMAT,
        "targets": {name: each.violators for name, each in targets.items()},
        "populations": {name: each.populations for name, each in targets.items()},
        "keys": {name: each.keys for name, each in targets.items()},
    }
    if older := sorted(name for name, each in targets.items() if each.has_outer_labels):
        document["outer_labels"] = older
    draft = path.with_name(f"{path.name}.new")
    try:
        draft.write_text(json.dumps(document, indent=1, sort_keys=True) + "\n", encoding="ascii")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


class Comparison:
    """Compares one run with a baseline. With nothing `known`, every violator is taken as known."""

    most = 10_000_000

    def __init__(self, known: Known | None, limit: int | None, shrinking: Shrinking) -> None:
        self._limit, self._shrinking = limit, shrinking
        self.found = Known()
        self._known = known or self.found

    def observe(
        self, constraint: Constraint, census: Census, waived: Sequence[IRI], presence: Presence
    ) -> Observed:
        self.found.keys[constraint.id] = _key_of(constraint)
        self.found.violators.pop(constraint.id, None)
        if census.members:
            self.found.violators[constraint.id] = sorted(census.members)
        known = self._known.violators_of(constraint)
        changes = compare((Entry(number, name) for number, name in enumerate(known)), census, ())
        new = changes.began
        if self._known.has_outer_labels:
            unmatched = Counter(outer_label(known[each]) for each in changes.resolved)
            for name in sorted(filter(is_blank, new)):
                if unmatched[outer_label(name)] > 0:
                    unmatched[outer_label(name)] -= 1
                    new.remove(name)
        return Observed(first_few(new, self._limit), only_new=new)

    def shrunk_from(self, constraint: Constraint, population: int) -> int | None:
        self.found.populations[constraint.id] = population
        expected = self._known.population_of(constraint)
        return expected if self._shrinking.has_shrunk(population, expected) else None
