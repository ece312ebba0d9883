"""Several copies of one store, which share its queries."""

import zlib
from collections.abc import Iterable, Sequence

from validator.compiler.sparql.algebra import Ask, group
from validator.compiler.sparql.dialects import Dialect
from validator.compiler.sparql.printer import to_sparql
from validator.errors import StoreError, StoreUnavailableError
from validator.stores.protocol import Row, Store


class Replicas:
    """Several copies of a store, used as one.

    A query always goes to the same copy, so one that lags can't make a violation come and go.
    """

    def __init__(self, copies: Sequence[Store]) -> None:
        self.location = ", ".join(copy.location for copy in copies)
        self.prefixes: dict[str, str] = {}
        self.in_use = self._copies = list(copies)
        self.left_out: list[str] = []

    def prepare(self) -> Dialect:
        dialects: dict[Store, Dialect] = {}
        failures = []
        for copy in self._copies:
            try:
                dialect = copy.prepare()
                # Preparing asks nothing of a store whose kind was named.
                copy.ask(to_sparql(Ask(group())))
                dialects[copy] = dialect
            except StoreUnavailableError as error:
                failures.append(str(error))
        if not dialects:
            raise StoreUnavailableError("; ".join(failures))
        if len(set(dialects.values())) > 1:
            raise StoreError(f"{self.location}: the replicas are not all the same kind of store")
        self.in_use, self.left_out = list(dialects), failures
        return dialects[self.in_use[0]]

    def select(self, query: str, seconds: float | None = None) -> Iterable[Row]:
        return self._copy_for(query).select(query, seconds)

    def ask(self, query: str) -> bool:
        return self._copy_for(query).ask(query)

    def _copy_for(self, query: str) -> Store:
        return self.in_use[zlib.crc32(query.encode(errors="replace")) % len(self.in_use)]

    def close(self) -> None:
        for copy in self._copies:
            copy.close()
