"""Comparing the ledger's violators with a run's, when a million may have left at once."""

from collections.abc import Iterable, Iterator, Sequence

from validator.checking.census import Census
from validator.checking.matching import Changes, Entry, compare, is_blank


def compare_rows(
    entries: Iterable[Entry], census: Census, waived: Sequence[str], same: list[int] | None = None
) -> Changes:
    """As `compare`, but keeps only the number of a violator that nothing could match."""
    other_names = {
        each for name, traits in census.traits.items() if not is_blank(name) for each in traits
    }.union(waived)
    absent: list[int] = []

    def may_match() -> Iterator[Entry]:
        for entry in entries:
            name = entry.name
            if name in census.members or name in other_names or entry.traits or is_blank(name):
                yield entry
            else:
                absent.append(entry.number)

    changes = compare(may_match(), census, waived, same)
    changes.resolved += absent
    return changes
