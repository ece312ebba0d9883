"""What the checks need from a store."""

from collections.abc import Iterable
from typing import Protocol, TypeAlias

from validator.compiler.sparql.dialects import Dialect
from validator.logic.terms import Term

Row: TypeAlias = dict[str, Term]


class Store(Protocol):
    """Every method either gives the store's whole reply or raises `StoreError`."""

    @property
    def location(self) -> str:
        """Says where the data is, with no secret in it."""

    @property
    def prefixes(self) -> dict[str, str]:
        """Gives the prefixes that the data was written with, if they are known."""

    def prepare(self) -> Dialect:
        """Gets ready for a run, and says what kind of store this is."""

    def select(self, query: str, seconds: float | None = None) -> Iterable[Row]:
        """Gives the rows. `seconds` shortens the deadline for this one query."""

    def ask(self, query: str) -> bool: ...

    def close(self) -> None:
        """Makes queries under way, and later ones, fail at once."""
