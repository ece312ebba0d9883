"""A copy, in memory, of the statements that some constraints read."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import pyoxigraph as ox

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import EMBEDDED, Dialect
from validator.errors import CutAnswerError, TooLargeError
from validator.logic.background import Statement
from validator.logic.identity import digest
from validator.logic.stand_ins import IRI_MARK, TAG_MARK
from validator.logic.terms import IRI, Blank, Literal, Term, Var
from validator.logic.wrapping import wrapped
from validator.reading.oddities import storable_iri, storable_tag
from validator.stores.embedded import EmbeddedStore
from validator.stores.paging import in_pages
from validator.stores.protocol import Row
from validator.stores.session import Session

# Of an endpoint, at each run. Files are in memory already, and have no limit.
MOST_COPIED = 500_000
_S, _P, _O, _GRAPH = map(Var, ("s", "p", "o", "graph"))


class Copy(EmbeddedStore):
    """An embedded store that is filled from another store, and not from files."""

    def __init__(self, location: str, deadline: float) -> None:
        super().__init__((), deadline=deadline)
        self.location, self.seconds = location, deadline

    @classmethod
    def of(cls, store: EmbeddedStore, deadline: float) -> "Copy":
        """Copies all that a store has, which must be only what was stated."""
        copy = cls(store.location, deadline)
        copy.engine.bulk_extend(store.engine)
        copy.prefixes, copy.has_stand_ins = store.prefixes, store.has_stand_ins
        return copy

    def clone(self) -> "Copy":
        return Copy.of(self, self.seconds)

    def prepare(self) -> Dialect:
        return EMBEDDED

    def add(self, statements: Iterable[Statement], graph: IRI | None = None) -> int:
        """Adds the statements, and says by how many the store grew."""
        name = ox.NamedNode(graph.value) if graph else ox.DefaultGraph()
        node: Callable[[Term], Any] = lru_cache(maxsize=1 << 16)(self._node)
        quads = (ox.Quad(node(s), node(p), node(v), name) for s, p, v in statements)
        new = [each for each in quads if each not in self.engine]
        self.engine.bulk_extend(new)
        return len(new)

    def remove(self, statements: Iterable[Statement]) -> None:
        for each in statements:
            self.engine.remove(self._quad(each))

    def has(self, statement: Statement) -> bool:
        return self._quad(statement) in self.engine

    def _quad(self, statement: Statement) -> ox.Quad:
        nodes: list[Any] = [*map(self._node, statement)]
        return ox.Quad(*nodes)

    def add_graph(self, source: IRI | None, to: IRI) -> None:
        """Adds all of a graph, or of the default graph, to a named one."""
        origin = ox.NamedNode(source.value) if source else "DEFAULT"
        self.engine.update(f"ADD SILENT {origin} TO {ox.NamedNode(to.value)}")

    def _node(self, term: Term) -> ox.NamedNode | ox.BlankNode | ox.Literal:
        if isinstance(term, Blank):
            return ox.BlankNode(
                term.label if term.label.isalnum() else f"b{digest(term.label, 24)}"
            )
        if isinstance(term, IRI):
            text = storable_iri(term.value)
            self.has_stand_ins |= text.startswith(IRI_MARK)
            return ox.NamedNode(text)
        if term.language:
            tag = storable_tag(term.language)
            self.has_stand_ins |= tag.startswith(TAG_MARK)
            return ox.Literal(term.text, language=tag)
        return ox.Literal(
            term.text, datatype=ox.NamedNode(storable_iri(wrapped(term).datatype.value))
        )


def stated_statements(
    session: Session, properties: Collection[IRI] | None, most: int | None = None
) -> Iterator[Statement]:
    """Yields the statements with these properties, or all, without those that we inferred."""
    most = most or MOST_COPIED
    query = _statements_query(session, properties)
    if session.dialect is EMBEDDED:
        return statements_in(session, _cells(session.stream(query)))
    # Counting first spares the store from sending what would be thrown away.
    total = session.row_count(replace(query, limit=most + 1))
    if total > most:
        raise TooLargeError(f"it reads more than {most:,} statements, which are too many to fetch")
    if not session.dialect.needs_vetting:
        with suppress(CutAnswerError):
            # One answer shows one state of the data.
            rows = [*_cells(session.stream_whole(replace(query, limit=2 * most)))]
            if len(rows) < 2 * most:
                return statements_in(session, rows)
    # Some stores repeat a statement for each graph that has it.
    return statements_in(session, in_pages(session, replace(query, distinct=True), (_S, _O)))


def _statements_query(session: Session, properties: Collection[IRI] | None) -> q.Select:
    pattern: list[q.Element] = [q.Triple(_S, _P, _O)]
    dialect = session.dialect
    if session.setting.materialized:
        pattern.append(q.NotExists(q.group(q.InGraph(_GRAPH, q.group(*pattern)))))
    if dialect.own_graphs and not session.graphs:
        is_own = q.call("REGEX", q.call("STR", _GRAPH), dialect.own_graphs)
        pattern = [q.InGraph(_GRAPH, q.group(*pattern)), q.Filter(q.opposite(is_own))]
    if properties is not None:
        wanted = tuple(sorted(properties))
        if dialect.needs_vetting or dialect.only_lists:
            pattern.append(q.Filter(q.one_of(_P, wanted)))
        else:
            pattern.insert(0, q.Values(_P, wanted))
    return q.Select((_S, _P, _O), q.group(*pattern))


def _cells(rows: Iterable[Row]) -> Iterator[tuple[Term | None, ...]]:
    return ((row.get(_S.name), row.get(_P.name), row.get(_O.name)) for row in rows)


def statements_in(session: Session, rows: Iterable[Sequence[Term | None]]) -> Iterator[Statement]:
    for subject, predicate, value in rows:
        if not (subject and predicate and value):
            raise session.cut("a row is incomplete")
        # Some reasoners infer statements about literals, or by a blank property. RDF has neither.
        if isinstance(predicate, IRI) and not isinstance(subject, Literal):
            yield subject, predicate, value
