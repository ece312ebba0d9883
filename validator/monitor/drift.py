"""What a full run finds that the feed should have led to."""

from collections import defaultdict

from validator.checking.scope import Scope
from validator.logic.terms import term_text
from validator.monitor.cycle import Outcome
from validator.monitor.ledger.book import Ledger
from validator.monitor.ledger.events import EventType
from validator.monitor.snapshot import Snapshot

_CHANGES = (EventType.NEW, EventType.FIXED, EventType.GONE, EventType.RETURNED)
_PAGE = 10_000
# Past this many of one constraint, they are only counted.
_MOST_NAMED = 20_000


class Suspects:
    """The violators that a full run found to have changed. A write during the run excuses one."""

    def __init__(self) -> None:
        self._names: dict[str, set[str]] = defaultdict(set)
        self._unnamed: dict[str, int] = defaultdict(int)

    @classmethod
    def found_by(cls, outcome: Outcome, before: Snapshot, ledger: Ledger) -> "Suspects":
        suspects, target, last = cls(), before.target, outcome.first_event - 1
        # A constraint that was failing followed no change, and a waiver ends with no write.
        waived = {
            name: {term_text(each.individual) for each in target.options.policy_of(name).waivers}
            for name, standing in before.standings.items()
            if standing.is_healthy
        }
        while outcome.first_event and (
            page := ledger.events.after(target.name, last, _PAGE, _CHANGES)
        ):
            for event in (each for each in page if each.constraint in waived):
                names = suspects._names[event.constraint]
                if not event.focus or len(names) >= _MOST_NAMED:
                    suspects._unnamed[event.constraint] += 1
                elif event.focus not in waived[event.constraint]:
                    names.add(event.focus)
            last = page[-1].id
        return suspects

    def __len__(self) -> int:
        return sum(map(len, self._names.values())) + sum(self._unnamed.values())

    def excuse(self, scope: Scope) -> None:
        for name in filter(scope.includes, [*self._names]):
            individuals = scope.individuals_of(name)
            if individuals is None:
                del self._names[name]
                self._unnamed.pop(name, None)
            else:
                self._names[name].difference_update(map(term_text, individuals))

    def in_words(self) -> dict[str, object]:
        """Gives the fields of a line in the log."""
        constraint, names = max(self._names.items(), key=lambda each: len(each[1]))
        return {"missed": len(self), "constraint": constraint, "example": min(names, default=None)}
