"""The names that saturation made one individual, and which of its steps joined any two."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass

from validator.logic.closure import reachable
from validator.logic.terms import Term
from validator.reasoning.rules import MergeRule


@dataclass(frozen=True, slots=True)
class Merger:
    """These names became one individual, since they have these values for the rule's keys."""

    rule: MergeRule
    names: tuple[Term, ...]
    values: tuple[Term, ...]


class Aliases:
    """The links between the names of each individual: owl:sameAs as stated, and mergers."""

    def __init__(self, same: Iterable[tuple[Term, Term]], mergers: Iterable[Merger]) -> None:
        self._links: dict[Term, dict[Term, Merger | None]] = defaultdict(dict)
        for one, other in same:
            self._links[one][other] = self._links[other][one] = None
        # Saturation joins each name to one of its group, so only those links are replaced.
        for merger in mergers:
            group = set(merger.names)
            for one in merger.names:
                for other in group.intersection(self._links[one]):
                    self._links[one][other] = merger

    def names_of(self, name: Term) -> set[Term]:
        return reachable([name], self._links)

    def mergers_of(self, name: Term) -> list[Merger]:
        links = (self._links[each].values() for each in sorted(self.names_of(name), key=repr))
        return list(dict.fromkeys(merger for own in links for merger in own if merger))

    def between(self, start: Term, end: Term) -> list[Merger] | None:
        """Finds the fewest mergers that join two names. None if they are two individuals."""
        pending: deque[tuple[Term, list[Merger]]] = deque([(start, [])])
        done: set[Term] = set()
        while pending:
            name, used = pending.popleft()
            if name == end:
                return list(dict.fromkeys(used))
            if name not in done:
                done.add(name)
                for other, merger in self._links.get(name, {}).items():
                    if merger:
                        pending.append((other, [*used, merger]))
                    else:
                        pending.appendleft((other, used))
        return None
