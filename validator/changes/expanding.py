"""What a write would add to the data and take from it, found by reading alone."""

import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from validator.changes.writes import Edit, Modification, Write
from validator.compiler.shacl.queries import free_query
from validator.compiler.shacl.reads import Symbols, symbols_of
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.queries import columns_of
from validator.compiler.sparql.setting import Setting
from validator.errors import InputError, TooLargeError, UnsupportedError
from validator.logic.background import Statement
from validator.logic.datatypes import BUILT_INS
from validator.logic.expressions import parts_of
from validator.logic.terms import IRI, Blank, Literal, Term, Var, term_text
from validator.logic.vocabulary import RDF, XSD
from validator.stores.copies import MOST_COPIED, Copy
from validator.stores.protocol import Row
from validator.stores.session import Session
from validator.stores.source import Source

_S, _P, _O, _GRAPH = map(Var, ("x", "p", "o", "graph"))
_GIVEN, _NUMBER = Var("given"), Var("number")
_RESPELT = {iri for iri, known in BUILT_INS.items() if known.family != XSD.string}
_STATEMENTS_IN_A_QUERY = 1_000


class NeedsCopyError(Exception):
    """The write can be followed only on a copy of what it reads. The message says why."""


@dataclass(slots=True)
class Difference:
    """How the checked data would differ."""

    added: set[Statement] = field(default_factory=set)
    deleted: set[Statement] = field(default_factory=set)
    # The statements for graphs that are not checked.
    elsewhere: int = 0

    @property
    def statements(self) -> list[Statement]:
        return [*self.added, *self.deleted]


def read_by_patterns(write: Write) -> Symbols:
    """Finds what the WHERE of each operation reads."""
    queries = (free_query(e.where, Setting()) for e in write if isinstance(e, Modification))
    return Symbols.of_all(
        symbols_of(e) for e in parts_of(tuple(queries)) if isinstance(e, q.Triple)
    )


def written_by(write: Write) -> Symbols:
    patterns = (
        pattern
        for each in write
        for pattern in (
            [template.statement for template in each.templates]
            if isinstance(each, Modification)
            else [_as_pattern(each.statement)]
        )
    )
    return Symbols.of_all(map(symbols_of, dict.fromkeys(patterns)))


class Expansion:
    """Applies a write's operations in turn, to a `Difference` and never to the store.

    With a `copy`, each WHERE is asked of that, and the copy is kept up to date.
    """

    def __init__(self, session: Session, source: Source, copy: Copy | None = None) -> None:
        self._session, self._source, self._copy = session, source, copy
        self._difference = Difference()
        # For each statement, whether the write has left it in a graph. None is the default graph.
        self._in_graphs: dict[Statement, dict[IRI | None, bool]] = defaultdict(dict)

    def of(self, write: Write) -> Difference:
        pending: list[Edit] = []
        for each in write:
            if isinstance(each, Edit):
                if not each.adds and Blank in map(type, each.statement):
                    raise InputError(
                        "a blank node's label names nothing in the store, so the change can't "
                        "delete by it. Write the change as SPARQL Update, with DELETE WHERE."
                    )
                pending.append(each)
            else:
                self._apply(pending)
                pending = []
                self._apply(self._edits(each))
        self._apply(pending)
        return self._difference

    def _edits(self, modification: Modification) -> list[Edit]:
        rows = self._matches(modification)
        edits = [edit for row in rows for edit in _instances(modification, row)]
        matched = {term for row in rows for term in row.values() if isinstance(term, Blank)}
        if not self._copy and any(not matched.isdisjoint(each.statement) for each in edits):
            raise NeedsCopyError("its WHERE matches blank nodes")
        return sorted(edits, key=lambda each: each.adds)

    def _matches(self, modification: Modification) -> list[Row]:
        # A WHERE reads the store's default graph, whichever graphs are checked.
        session = self._session.reading(modification.graphs)
        if self._copy:
            session = Session(self._copy, Setting(self._copy.prepare()))
        try:
            query = free_query(modification.where, session.setting)
        except UnsupportedError as error:
            raise InputError(f"{modification.place}: {error}") from None
        if self._copy:
            query = self._without_graphs(query, modification)
        elif self._in_graphs:
            touched = (Edit(adds=True, statement=each) for each in self._in_graphs)
            if read_by_patterns([modification]).overlaps(written_by([*touched])):
                raise NeedsCopyError("its WHERE reads what an earlier operation writes")
        most = None if self._copy else MOST_COPIED + 1
        whole = q.Select(columns_of(query), q.group(query), limit=most)
        rows = [*session.stream_whole(whole)]
        if most and len(rows) >= most:
            raise TooLargeError(f"{modification.place}: it matches more than {MOST_COPIED:,} times")
        return rows

    def _without_graphs(self, query: q.Select, modification: Modification) -> q.Select:
        """A copy has the checked graphs as one, so a WHERE may name only those."""
        checked = set(self._source.graphs)
        named = {each.name for each in parts_of(query) if isinstance(each, q.InGraph)}
        reads_others = modification.graphs and set(modification.graphs) != checked
        if reads_others or (named and (len(checked) != 1 or named != checked)):
            raise InputError(
                f"{modification.place}: this WHERE must be followed on a copy of the checked data, "
                "which has no named graphs. Give the one graph that it reads with --graph."
            )

        def plain(group: q.Group) -> q.Group:
            opened = (q.union(e.group) if isinstance(e, q.InGraph) else e for e in group.elements)
            return q.group(*(q.with_groups(each, plain) for each in opened))

        return replace(query, where=plain(query.where))

    def _apply(self, edits: Sequence[Edit]) -> None:
        difference = self._difference
        seen = self._as_stored([each for each in edits if self._is_checked(each)])
        difference.elsewhere += len(edits) - len(seen)
        for each in seen:
            own = self._in_graphs[each.statement]
            if not each.adds and each.graph is None and self._default_is_union:
                own.clear()
            own[each.graph] = each.adds
        touched = dict.fromkeys(each.statement for each in seen)
        gone = [each for each in touched if not any(self._in_graphs[each].values())]
        added = touched.keys() - gone
        deleted = set(gone) - self._kept_by_other_graphs(gone)
        difference.added = (difference.added - set(gone)) | added
        difference.deleted = (difference.deleted - added) | deleted
        if self._copy:
            self._copy.remove(deleted)
            self._copy.add(added)

    def _as_stored(self, edits: list[Edit]) -> list[Edit]:
        """Respells each literal that the store has, and keeps in a form of its own: 59.0 for 59.00."""
        asked = [
            (subject, link, value)
            for subject, link, value in dict.fromkeys(each.statement for each in edits)
            if isinstance(subject, IRI)
            and isinstance(value, Literal)
            and value.datatype in _RESPELT
        ]
        session = self._session
        spellings: dict[Statement, set[Term]] = defaultdict(set)
        if not self._source.endpoint or session.dialect.rewrites_literals is False:
            return edits
        for start in range(0, len(asked), _STATEMENTS_IN_A_QUERY):
            rows = tuple(
                (*each, Literal(str(start + n)))
                for n, each in enumerate(asked[start : start + _STATEMENTS_IN_A_QUERY])
            )
            where = q.group(
                q.Table((_S, _P, _GIVEN, _NUMBER), rows),
                q.Triple(_S, _P, _GIVEN),
                q.Triple(_S, _P, _O),
                q.Filter(q.call("=", _O, _GIVEN)),
            )
            for row in session.stream_whole(q.Select((_NUMBER, _O), where, distinct=True)):
                spellings[asked[int(term_text(row[_NUMBER.name]))]].add(row[_O.name])
        stored = {e: (*e[:2], own.pop()) for e, own in spellings.items() if e[2] not in own}
        return [
            each._replace(statement=stored.get(each.statement, each.statement)) for each in edits
        ]

    def _is_checked(self, edit: Edit) -> bool:
        source, graph = self._source, edit.graph
        if source.graphs:
            return graph in source.graphs or (
                not graph and not edit.adds and self._default_is_union
            )
        return not graph or source.union_graphs or self._default_is_union

    @cached_property
    def _default_is_union(self) -> bool:
        """Says whether the default graph shows the named ones, by one statement of those."""
        session = self._session.reading(())
        if session.dialect.union_graphs == ():
            return True
        statement = q.Triple(_S, _P, _O)
        some = q.Select((_S, _P, _O), q.group(q.InGraph(_GRAPH, q.group(statement))), limit=100)
        shown, hidden = session.have_matches(
            [q.group(some, each) for each in (statement, q.NotExists(q.group(statement)))]
        )
        return shown and not hidden

    def _kept_by_other_graphs(self, deleted: Sequence[Statement]) -> set[Statement]:
        """Finds those that a checked graph has, other than the ones they are deleted from."""
        source, session = self._source, self._session.reading(())
        has_several = len(source.graphs) > 1 or (
            not source.graphs and (source.union_graphs or self._default_is_union)
        )
        asked = [
            (subject, link, value)
            for subject, link, value in (deleted if has_several and source.endpoint else ())
            if not (isinstance(subject, Blank) or isinstance(value, Blank))
            and not (None in self._in_graphs[subject, link, value] and self._default_is_union)
        ]
        statement = q.Triple(_S, _P, _O)
        ways: list[q.Element] = [q.InGraph(_GRAPH, q.group(statement))]
        ways += [] if source.graphs or self._default_is_union else [statement]
        kept = set[Statement]()
        for start in range(0, len(asked), _STATEMENTS_IN_A_QUERY):
            table = q.Table((_S, _P, _O), tuple(asked[start : start + _STATEMENTS_IN_A_QUERY]))
            where = q.group(q.union(*(q.group(table, each) for each in ways)))
            for row in session.stream_whole(q.Select((_S, _P, _O, _GRAPH), where)):
                subject, link, value, graph = (row.get(each.name) for each in (_S, _P, _O, _GRAPH))
                if subject and isinstance(link, IRI) and value:
                    is_deleted = graph in self._in_graphs.get((subject, link, value), ())
                    if not is_deleted and (not source.graphs or graph in source.graphs):
                        kept.add((subject, link, value))
        return kept


def _instances(modification: Modification, row: Row) -> Iterator[Edit]:
    """Fills the templates in. One with an unbound variable, or a literal out of place, is left out."""
    made: dict[str, Blank] = defaultdict(lambda: Blank(f"new{uuid.uuid4().hex}"))

    def filled(part: object) -> Term | None:
        if isinstance(part, Var):
            return made[part.name] if part.name.startswith("blank_") else row.get(part.name)
        return part if isinstance(part, IRI | Literal) else None

    for adds, pattern, name in modification.templates:
        subject, link, value, graph = map(
            filled, (pattern.subject, pattern.predicate, pattern.value, name)
        )
        is_whole = isinstance(subject, IRI | Blank) and (isinstance(graph, IRI) or not name)
        if is_whole and subject and isinstance(link, IRI) and value:
            yield Edit(adds, (subject, link, value), graph if isinstance(graph, IRI) else None)


def _as_pattern(statement: Statement) -> q.Triple:
    _, link, value = statement
    return q.Triple(_S, link, value if link == RDF.type and isinstance(value, IRI) else _O)
