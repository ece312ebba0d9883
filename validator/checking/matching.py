"""Which of today's violators are yesterday's, when names come and go."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from validator.checking.census import Census

# For each blank node that changed, at most this many of today's are compared with it.
_MOST_COMPARED = 200


class Entry(NamedTuple):
    """A violator that an earlier run found."""

    number: int
    name: str
    # As in a census. A baseline has none, and so knows a blank node only by its label.
    traits: frozenset[str] | None = None


@dataclass(slots=True)
class Changes:
    """How a constraint's violators differ from those of an earlier run."""

    began: set[str] = field(default_factory=set)
    resolved: list[int] = field(default_factory=list)
    # Gone without being fixed: waived, or merged with another violator by owl:sameAs.
    dropped: list[int] = field(default_factory=list)
    # The same violator under another name, or with other traits.
    renamed: list[tuple[int, str]] = field(default_factory=list)
    # Split off from a violator when an owl:sameAs was removed.
    split: list[tuple[int, str]] = field(default_factory=list)


def is_blank(name: str) -> bool:
    return name.startswith("_:")


def compare(
    entries: Iterable[Entry], census: Census, waived: Sequence[str], same: list[int] | None = None
) -> Changes:
    """Matches earlier violators with today's. It uses up `census.members`, to save memory.

    It adds to `same` the numbers of those that have not changed at all.
    """
    unmatched, no_traits = census.members, frozenset[str]()
    owner_of = {
        alias: name
        for name, traits in census.traits.items()
        if not is_blank(name)
        for alias in traits
    }
    changes = Changes()
    changed: list[Entry] = []
    for entry in entries:
        if entry.name in unmatched and entry.traits in (
            None,
            census.traits.get(entry.name, no_traits),
        ):
            unmatched.remove(entry.name)
            if same is not None:
                same.append(entry.number)
        else:
            changed.append(entry)
    candidates, exempt = (set(unmatched) if changed else no_traits), set(waived)
    for entry in (each for each in changed if not is_blank(each.name)):
        names = {entry.name, *(entry.traits or ())}
        heirs = {owner_of.get(name, name) for name in names} & candidates
        if free := sorted(heirs & unmatched):
            unmatched.difference_update(free)
            changes.renamed.append((entry.number, free[0]))
            changes.split += [(entry.number, name) for name in free[1:]]
        else:
            (changes.dropped if heirs or names & exempt else changes.resolved).append(entry.number)
    _match_blanks([entry for entry in changed if is_blank(entry.name)], census, changes)
    changes.began = unmatched
    return changes


class _Kin:
    """Finds the sets of traits that contain another, or that it contains, by their rarest trait."""

    def __init__(self, today: Collection[frozenset[str]], entries: Sequence[Entry]) -> None:
        self._today = today
        self._having: dict[str, list[frozenset[str]]] = defaultdict(list)
        self._by_rarest: dict[str, list[frozenset[str]]] = defaultdict(list)
        for traits in today if entries else ():
            for each in traits:
                self._having[each].append(traits)
        for traits in today if entries else ():
            self._by_rarest[self._rarest(traits)].append(traits)

    def _rarest(self, traits: frozenset[str]) -> str:
        return min(traits, key=lambda each: len(self._having.get(each, ())), default="")

    def of(self, old: frozenset[str]) -> list[frozenset[str]]:
        lists = [
            self._having.get(self._rarest(old), []),
            *(self._by_rarest.get(e, []) for e in old),
        ]
        for candidates in lists:
            # Those that were matched are dropped from the end, where the search starts.
            while candidates and candidates[-1] not in self._today:
                candidates.pop()
        near = (new for candidates in lists for new in candidates[: -_MOST_COMPARED - 1 : -1])
        return [new for new in near if new in self._today and (new <= old or new >= old)]


def _match_blanks(entries: list[Entry], census: Census, changes: Changes) -> None:
    """Takes a blank node that only gained statements, or only lost some, for the same node.

    One with a changed statement can't be told from a fix and a new fault, so it counts as both.
    """
    alike: dict[frozenset[str], list[str]] = defaultdict(list)
    for name in sorted(census.traits):
        if is_blank(name) and name in census.members:
            alike[census.traits[name]].append(name)
    kin = _Kin(alike, entries)
    for entry in sorted(entries, key=lambda each: each.traits not in alike):
        old = entry.traits or frozenset()
        related = [old] if old in alike else []
        if old and not related:
            related = kin.of(old)
        if not related:
            changes.resolved.append(entry.number)
            continue
        closest = min(related, key=lambda new: len(new ^ old))
        name = alike[closest].pop()
        if not alike[closest]:
            del alike[closest]
        census.members.remove(name)
        changes.renamed.append((entry.number, name))
