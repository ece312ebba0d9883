"""Where the data is, and how to open it."""

from dataclasses import dataclass, field
from pathlib import Path

from validator.compiler.sparql.dialects import REMOTE_DIALECTS
from validator.errors import InputError
from validator.logic.terms import IRI, is_absolute_iri
from validator.reading.content import STANDARD_INPUT
from validator.stores.access import Access
from validator.stores.deadline import DEFAULT_DEADLINE
from validator.stores.embedded import EmbeddedStore
from validator.stores.protocol import Store
from validator.stores.remote import RemoteStore
from validator.stores.replicas import Replicas


@dataclass(frozen=True, slots=True)
class Source:
    endpoint: str | None = field(default=None, repr=False)
    data: tuple[Path, ...] = ()
    graphs: tuple[IRI, ...] = ()
    union_graphs: bool = False
    store: str = "auto"
    access: Access = field(default_factory=Access)
    deadline: float = DEFAULT_DEADLINE
    allow_empty: bool = False
    told: bool = False
    replicas: tuple[str, ...] = field(default=(), repr=False)
    budget: float = 1
    # For the JSON-LD contexts of data files.
    fetch: bool = False

    def __post_init__(self) -> None:
        if bool(self.endpoint) == bool(self.data):
            raise InputError("give either an endpoint or data files to check, and not both")
        if self.graphs and self.union_graphs:
            raise InputError("either name graphs or ask for the union of all, and not both")
        if self.told and self.data:
            raise InputError(
                "--told is for a GraphDB endpoint; files hold only what they were told"
            )
        if self.data and (self.replicas or self.budget != 1):
            raise InputError("replicas and a budget are for an endpoint, and not for files")
        for graph in self.graphs:
            if not is_absolute_iri(graph.value):
                raise InputError(f"the graph name {graph.value!r} is not an absolute IRI")

    def verify(self) -> None:
        """Finds what can be found wrong without asking the store anything."""
        for path in self.data:
            if path != STANDARD_INPUT and not path.exists():
                raise InputError(f"{path}: No such file or directory")
        self.open().close()

    def open(self) -> Store:
        if not self.endpoint:
            return EmbeddedStore(self.data, self.graphs, deadline=self.deadline, fetch=self.fetch)
        dialect = REMOTE_DIALECTS.get(self.store)
        copies = [
            RemoteStore(
                url, deadline=self.deadline, dialect=dialect, access=self.access, budget=self.budget
            )
            for url in (self.endpoint, *self.replicas)
        ]
        return Replicas(copies) if self.replicas else copies[0]
