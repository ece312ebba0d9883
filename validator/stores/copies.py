"""A copy, in memory, of the statements that some constraints read."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import lru_cache
from typing import Any

import pyoxigraph as ox

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import EMBEDDED, Dialect
from validator.compiler.sparql.queries import row_count
from validator.errors import TooLargeError
from validator.logic.background import Statement
from validator.logic.identity import digest
from validator.logic.stand_ins import IRI_MARK, TAG_MARK
from validator.logic.terms import IRI, Blank, Literal, Term, Var, term_text
from validator.logic.wrapping import wrapped
from validator.reading.oddities import storable_iri, storable_tag
from validator.stores.embedded import EmbeddedStore
from validator.stores.session import Session

# Of an endpoint, at each run. Files are in memory already, and have no limit.
MOST_COPIED = 500_000
_S, _P, _O, _ROUND = map(Var, ("s", "p", "o", "round"))


class Copy(EmbeddedStore):
    """An embedded store that is filled from another store, and not from files."""

    def __init__(self, location: str, deadline: float) -> None:
        super().__init__((), deadline=deadline)
        self.location = location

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
            self._has_stand_ins |= text.startswith(IRI_MARK)
            return ox.NamedNode(text)
        if term.language:
            tag = storable_tag(term.language)
            self._has_stand_ins |= tag.startswith(TAG_MARK)
            return ox.Literal(term.text, language=tag)
        return ox.Literal(
            term.text, datatype=ox.NamedNode(storable_iri(wrapped(term).datatype.value))
        )


def stated_statements(session: Session, properties: Collection[IRI] | None) -> Iterator[Statement]:
    """Yields the statements with these properties, or all, without those that we inferred.

    It takes one query, since a blank node's label holds only within one answer.
    """
    pattern: list[q.Element] = [q.Triple(_S, _P, _O)]
    if session.setting.materialized:
        pattern.append(q.NotExists(q.group(q.InGraph(_ROUND, q.group(*pattern)))))
    if properties is not None:
        pattern.insert(0, q.Values(_P, tuple(sorted(properties))))
    most = None if session.dialect is EMBEDDED else MOST_COPIED
    query = q.Select((_S, _P, _O), q.group(*pattern), limit=most and most + 1)
    if most:
        # Counting first spares the store from sending what would be thrown away.
        counts = (term for row in session.rows(row_count(query)) for term in row.values())
        _require_few(int(term_text(next(counts, Literal("0")))), most)
    for number, row in enumerate(session.stream_whole(query), 1):
        _require_few(number, most)
        subject, predicate, value = (row.get(each.name) for each in (_S, _P, _O))
        if not (subject and isinstance(predicate, IRI) and value):
            raise session.cut("a row is incomplete")
        # Some reasoners infer statements about literals, which RDF does not have.
        if not isinstance(subject, Literal):
            yield subject, predicate, value


def _require_few(count: int, most: int | None) -> None:
    if most and count > most:
        raise TooLargeError(f"it reads more than {most:,} statements, which are too many to fetch")
