"""When a fall in a constraint's population counts as lost data."""

from dataclasses import dataclass

# A small population moves by more than any share.
_LEAST_LOSS = 10


@dataclass(frozen=True, slots=True, kw_only=True)
class Shrinking:
    most: float = 0.25
    # For how many seconds the highest population, and a violator that has gone, are remembered.
    remember: float = 7 * 86400

    def has_shrunk(self, population: int, expected: int) -> bool:
        loss = expected - population
        return loss >= _LEAST_LOSS and loss > self.most * expected
