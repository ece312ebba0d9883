"""Inclusions between names, closed under transitivity. Cycles are fine."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

from validator.logic.closure import reachable
from validator.logic.statements import Stated

_T = TypeVar("_T", bound=Hashable)


class Hierarchy(Generic[_T]):
    def __init__(self, inclusions: Iterable[tuple[_T, _T, Stated]]) -> None:
        self._parents: dict[_T, dict[_T, Stated]] = defaultdict(dict)
        self._children: dict[_T, list[_T]] = defaultdict(list)
        self._above: dict[_T, frozenset[_T]] = {}
        self._below: dict[_T, frozenset[_T]] = {}
        for sub, sup, source in inclusions:
            self._parents[sub].setdefault(sup, source)
            self._children[sup].append(sub)

    def above(self, name: _T) -> frozenset[_T]:
        """Gives the name and all that include it. `below` has the name itself too."""
        if name not in self._above:
            self._above[name] = frozenset(reachable([name], self._parents))
        return self._above[name]

    def below(self, name: _T) -> frozenset[_T]:
        if name not in self._below:
            self._below[name] = frozenset(reachable([name], self._children))
        return self._below[name]

    def equivalents(self, name: _T) -> frozenset[_T]:
        return self.above(name) & self.below(name)

    def axioms_between(self, sub: _T, sup: _T) -> list[Stated]:
        """Finds the shortest run of axioms that leads up from one to the other."""
        routes: dict[_T, list[Stated]] = {sub: []}
        pending = deque([sub])
        while sup not in routes:
            node = pending.popleft()
            for parent, source in self._parents.get(node, {}).items():
                if parent not in routes:
                    routes[parent] = [*routes[node], source]
                    pending.append(parent)
        return routes[sup]
