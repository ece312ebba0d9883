"""What the daemon should record of one constraint, from the manual's rules and none of its code."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Model:
    # The data: for each product, whether it violates.
    products: dict[str, bool] = field(default_factory=dict)
    open: set[str] = field(default_factory=set)
    gone: set[str] = field(default_factory=set)
    acknowledged: set[str] = field(default_factory=set)
    highest: int = 0
    is_shrunk: bool = False
    # The type and individual of each event that should have come since the last comparison.
    due: Counter[tuple[str, str]] = field(default_factory=Counter)
    totals: Counter[str] = field(default_factory=Counter)

    def run(self) -> None:
        """Takes a run that sees the data as it is now."""
        violators = {name for name, violates in self.products.items() if violates}
        fixed = (self.open | self.gone) & self.products.keys() - violators
        self._note("new", violators - self.open - self.gone)
        self._note("returned", violators & self.gone)
        self._note("fixed", fixed)
        self._note("gone", self.open - self.products.keys())
        self.totals["resolved"] += len(self.open - violators)
        self.gone = (self.gone | self.open) - self.products.keys()
        self.open = violators
        self.acknowledged -= fixed
        self.highest = max(self.highest, len(self.products))
        loss = self.highest - len(self.products)
        if self.is_shrunk != (loss >= 10 and 4 * loss > self.highest):
            self.is_shrunk = not self.is_shrunk
            self._note("shrunk" if self.is_shrunk else "recovered", {""})

    def acknowledge(self, names: set[str]) -> None:
        self._note("acknowledged", names - self.acknowledged)
        self.acknowledged |= names

    def accept(self) -> None:
        if self.is_shrunk:
            self.highest, self.is_shrunk = len(self.products), False
            self._note("recovered", {""})

    def passes_a_load(self) -> bool:
        return not self.is_shrunk and self.open <= self.acknowledged

    def _note(self, kind: str, names: set[str]) -> None:
        self.due.update((kind, each) for each in names)
        self.totals[kind] += len(names)
