"""Local files, queried in an in-memory Oxigraph store."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from stat import S_ISREG
from typing import Any, TypeVar, cast

import pyoxigraph as ox

from validator.compiler.sparql.algebra import Insert
from validator.compiler.sparql.dialects import EMBEDDED, Dialect
from validator.compiler.sparql.printer import to_update
from validator.errors import InputError, StoreError, StoreUnavailableError, TimeLimitError
from validator.logic.closure import shortcuts
from validator.logic.stand_ins import IRI_MARK
from validator.logic.terms import IRI, Literal, Term
from validator.logic.vocabulary import AS_WRITTEN
from validator.logic.wrapping import needs_wrapping, unwrapped
from validator.reading.content import STANDARD_INPUT, files_in, name_of
from validator.reading.fetching import Fetcher
from validator.reading.files import OddTermError, RdfFile, RelativeIriError, from_oxigraph
from validator.reading.oddities import storable_iri
from validator.stores.deadline import Deadline
from validator.stores.odd_terms import FUNCTIONS, with_stand_ins
from validator.stores.protocol import Row

_T = TypeVar("_T")


class EmbeddedStore:
    """The union of the files' graphs, or of those named. Files that change are read again."""

    def __init__(
        self,
        paths: Sequence[Path],
        graphs: Sequence[IRI] = (),
        *,
        deadline: float,
        fetch: bool = False,
    ) -> None:
        self.location = ", ".join(map(name_of, paths))
        self.warnings: list[str] = []
        self._fetch = fetch
        self.prefixes: dict[str, str] = {}
        self.engine = ox.Store()
        self._paths = paths
        self._graphs = {ox.NamedNode(storable_iri(graph.value)) for graph in graphs}
        self.has_stand_ins = False
        self._loaded: object = None
        self._derived: tuple[object, Any] | None = None
        self._deadline = Deadline(deadline)
        self._overdue: dict[str, threading.Event] = {}

    def prepare(self) -> Dialect:
        files = files_in(self._paths)
        try:
            stats = {each: each.stat() for each in files if each != STANDARD_INPUT}
        except OSError as error:
            raise InputError(f"{error.filename}: {error.strerror}") from None
        versions = [(each, s.st_mtime_ns, s.st_size) for each, s in stats.items()]
        if versions != self._loaded:
            # A pipe can't be read twice.
            can_retry = all(S_ISREG(each.st_mode) for each in stats.values())
            engine = self._load_patiently(files, resolving=not can_retry, hasty=can_retry)
            self.engine, self._loaded, self._derived = engine, versions, None
        return EMBEDDED

    def _load_patiently(self, files: Sequence[Path], *, resolving: bool, hasty: bool) -> ox.Store:
        """Loads the files, and starts again with more care if one of them needs it."""
        try:
            return self._load(files, resolving=resolving, hasty=hasty)
        except OddTermError:
            return self._load_patiently(files, resolving=resolving, hasty=False)
        except RelativeIriError as error:
            engine = self._load_patiently(files, resolving=True, hasty=hasty)
            self.warnings.append(
                f"{str(error).partition(': ')[0]}: a relative IRI, and the file sets no base. "
                "It was read against the file's place, which is seldom the name that was meant."
            )
            return engine

    def _load(self, files: Sequence[Path], *, resolving: bool, hasty: bool) -> ox.Store:
        self.warnings, self.has_stand_ins = [], False
        engine, fetcher = ox.Store(), Fetcher() if self._fetch else None
        seen: set[object] = set()
        for path in files:
            file = RdfFile.at(path, fetcher, is_data=True)
            file.resolves, file.is_hasty = resolving, hasty
            engine.bulk_extend(self._statements(file, path, seen))
            self.prefixes = file.prefixes | self.prefixes
            self.warnings += file.warnings
            self.has_stand_ins |= file.has_stand_ins
        for graph in self._graphs - seen:
            raise InputError(f"{self.location}: there is no graph {graph}")
        self.warnings += fetcher.warnings if fetcher else []
        return engine

    def derive_once(self, rules: object, derive: Callable[[], _T]) -> _T:
        """Lets `derive` add to the data, unless it has done so for these rules and these files."""
        if self._derived and self._derived[0] is not rules:
            self._loaded = None
            self.prepare()
        if not self._derived:
            # If it fails half way, the next run starts again from the files.
            loaded, self._loaded = self._loaded, None
            self._derived, self._loaded = (rules, derive()), loaded
        return cast(_T, self._derived[1])

    def insert(self, insert: Insert) -> None:
        update, engine = to_update(insert), self.engine
        self._answer(update, lambda: self._sent(engine.update, update))

    def insert_closure(self, pairs: str, predicate: IRI, graph: IRI) -> None:
        """Puts in a named graph the statements that would make a query's pairs transitive."""
        link, name = (ox.NamedNode(storable_iri(each.value)) for each in (predicate, graph))
        engine = self.engine

        def add() -> None:
            solutions = self._sent(engine.query, pairs)
            assert isinstance(solutions, ox.QuerySolutions)
            missing = shortcuts((row[0], row[1]) for row in solutions)
            engine.extend(ox.Quad(start, link, end, name) for start, end in missing)

        self._answer(pairs, add)

    def adopt(self, graph: IRI) -> None:
        """Copies a named graph into the default graph."""
        update, engine = f"ADD SILENT {ox.NamedNode(graph.value)} TO DEFAULT", self.engine
        self._answer(update, lambda: engine.update(update))

    def _statements(self, file: RdfFile, path: Path, seen: set[object]) -> Iterator[ox.Quad]:
        for quad in file.quads_in(path):
            if self._graphs:
                if quad.graph_name not in self._graphs:
                    continue
                seen.add(quad.graph_name)
            value = quad.object
            if isinstance(value, ox.Literal):
                datatype = value.datatype.value
                if needs_wrapping(value.value, datatype):
                    wrapped = ox.Literal(value.value, datatype=ox.NamedNode(AS_WRITTEN + datatype))
                    yield ox.Quad(quad.subject, quad.predicate, wrapped)
                    continue
            if file.has_graphs and not isinstance(quad.graph_name, ox.DefaultGraph):
                yield ox.Quad(quad.subject, quad.predicate, value)
            else:
                yield quad

    def select(self, query: str, seconds: float | None = None) -> list[Row]:
        def rows() -> list[Row]:
            solutions = self._sent(self.engine.query, query)
            assert isinstance(solutions, ox.QuerySolutions)
            names = [variable.value for variable in solutions.variables]
            return [
                {
                    n: _as_written(term)
                    for n, term in zip(names, solution, strict=True)
                    if term is not None
                }
                for solution in solutions
            ]

        return self._answer(query, rows, seconds)

    def ask(self, query: str) -> bool:
        return self._answer(query, lambda: bool(self._sent(self.engine.query, query)))

    def _sent(self, send: Callable[..., _T], query: str) -> _T:
        """Sends a query or an update, rewritten if it or the data has an odd term."""
        if not self.has_stand_ins and IRI_MARK not in query:
            with suppress(SyntaxError):
                return send(query)
        return send(with_stand_ins(query), custom_functions=FUNCTIONS)

    def _answer(self, query: str, evaluate: Callable[[], _T], seconds: float | None = None) -> _T:
        # Oxigraph can't be interrupted, so a query past its deadline must not be started again.
        if (earlier := self._overdue.get(query)) and not earlier.is_set():
            raise StoreUnavailableError("the same query is still running, past its deadline")
        self._overdue.pop(query, None)
        ended = threading.Event()

        def work() -> _T:
            try:
                return evaluate()
            except (SyntaxError, OSError, RuntimeError) as error:
                raise StoreError(f"the embedded store failed: {error}") from None
            finally:
                ended.set()

        try:
            return self._deadline.at_most(seconds).run(work)
        except TimeLimitError:
            self._overdue[query] = ended
            raise

    def close(self) -> None:
        self._deadline.cancel()


def _as_written(stored: object) -> Term:
    term = from_oxigraph(stored)
    return unwrapped(term) if isinstance(term, Literal) else term
