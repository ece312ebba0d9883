"""A feed that asks the store what has changed, by a query of the user's."""

import json
import time
from collections.abc import Iterable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from validator.changes.feeds import BATCH, Batch
from validator.changes.patch_log import ECHOES
from validator.changes.writes import Change
from validator.compiler.shacl.queries import columns_of, free_query
from validator.compiler.sparql import algebra as q
from validator.errors import InputError, StoreError, UnsupportedError
from validator.logic.background import Statement
from validator.logic.identity import digest
from validator.logic.names import printable
from validator.logic.shapes import QueryForm, ShapeQuery
from validator.logic.terms import IRI, Literal, Term, Var, term_text
from validator.logic.vocabulary import XSD
from validator.reading.content import open_text, require_utf8
from validator.reading.limits import LONGEST_QUERY
from validator.stores.probes import open_session
from validator.stores.protocol import Store
from validator.stores.session import Session
from validator.stores.source import Source

_LONG_AGO = Literal("1970-01-01T00:00:00Z", XSD.dateTime)
_LEAST_PAUSE = 0.5
# It waits this many times as long as its query took, so that it leaves the store in peace.
_REST = 9
_LATEST = Var("latest")
_Row = tuple[Term | None, ...]


def read_changes_query(path: Path) -> ShapeQuery:
    with open_text(path, LONGEST_QUERY) as stream:
        query = ShapeQuery(stream.read().decode(errors="replace"), (), form=QueryForm.FREE)
        require_utf8(stream, str(path))
    try:
        columns = columns_of(_since(query, _LONG_AGO))
    except UnsupportedError as error:
        cause = str(error)
        place = cause.removeprefix("the query") if cause.startswith("the query,") else f": {cause}"
        raise InputError(f"{path}{place}") from None
    if not ({"s", "time"} <= columns.keys() and ("$since" in query.text or "?since" in query.text)):
        raise InputError(
            f"{path}: the query must select ?s and ?time, for the changes from $since on. "
            "It may select ?p and ?o too."
        )
    return query


class ChangesQuery:
    """Asks for the changes from the latest time that it has seen on."""

    def __init__(self, query: ShapeQuery, source: Source, store: Store) -> None:
        self._query, self._source, self._store = query, source, store
        self.pause = _LEAST_PAUSE
        self._since: Literal | None = None
        # When each row of the last answer was first seen. None once it has been checked for good.
        self._seen: dict[_Row, float | None] = {}
        self._behind_since: float | None = None
        self._failing_since: float | None = None

    def close(self) -> None:
        """The store is its owner's to close."""

    def resume(self, position: str) -> bool:
        match json.loads(position):
            case {"query": key, "since": str(since)} if key == digest(self._query.text, 16):
                self._since = Literal(since, XSD.dateTime)
        return self._since is not None

    def skip(self) -> str:
        session = self._session()
        rows = free_query(_since(self._query, self._since or _LONG_AGO), session.setting)
        column = columns_of(_since(self._query, _LONG_AGO))["time"]
        is_past = q.Filter(q.call("<=", column, Literal(_now(), XSD.dateTime)))
        latest = q.Select((q.Bind(q.call("MAX", column), _LATEST),), q.group(rows, is_past))
        found = [term for row in session.rows(latest) for term in row.values()]
        self._since = _latest(found) or self._since or _LONG_AGO
        # A full run is about to see these.
        self._seen = dict.fromkeys(self._rows(session, BATCH), time.monotonic())
        return self._batch([]).position

    def poll(self, affordable: int, *, hurry: bool = False) -> Batch | None:
        started = time.monotonic()
        # Whatever was given before has been checked, unless that poll failed.
        self._behind_since = self._failing_since = self._failing_since or started
        rows = self._rows(self._session(), affordable) if self._since else None
        self._failing_since = None
        self.pause = max(_LEAST_PAUSE, _REST * (time.monotonic() - started))
        if rows is None or len(rows) > affordable:
            self.skip()
            return self._batch([Change(gap="more has changed than is worth following")])
        # A second write within one tick of the clock gives the same row, so each is checked twice.
        before = {each: self._seen.get(each, started) for each in rows}
        ripe = {e for e, at in before.items() if at is not None and started - at >= ECHOES[-1]}
        due = [each for each in rows if each in ripe or each not in self._seen]
        self._seen = {each: None if each in ripe else at for each, at in before.items()}
        self._since = _latest([row[-1] for row in rows]) or self._since
        if not due:
            self._behind_since = None
            return None
        return self._batch([_change(due[n : n + BATCH]) for n in range(0, len(due), BATCH)])

    def lag(self) -> float:
        since = self._behind_since
        return 0 if since is None else time.monotonic() - since

    def _batch(self, changes: list[Change]) -> Batch:
        since = (self._since or _LONG_AGO).text
        return Batch(changes, json.dumps({"query": digest(self._query.text, 16), "since": since}))

    def _session(self) -> Session:
        return open_session(self._store, self._source, minds_aliases=False)

    def _rows(self, session: Session, most: int) -> list[_Row]:
        query = _since(self._query, self._since or _LONG_AGO)
        columns = columns_of(query)
        wanted = tuple(columns[each] for each in ("s", "p", "o", "time") if each in columns)
        found = q.group(free_query(query, session.setting))
        rows = session.stream_whole(q.Select(wanted, found, distinct=True, limit=most + 1))
        names = [columns[each].name if each in columns else "" for each in ("s", "p", "o", "time")]
        return [tuple(map(row.get, names)) for row in rows]


def _since(query: ShapeQuery, moment: Literal) -> ShapeQuery:
    return replace(query, bindings=(("since", moment),))


def _now() -> str:
    return datetime.now(UTC).isoformat()


def _latest(times: Iterable[Term | None]) -> Literal | None:
    """Finds the latest that is past. One in the future would hide every change until then."""
    moments = {}
    for each in filter(None, times):
        try:
            moment = datetime.fromisoformat(term_text(each))
        except ValueError:
            shown = printable(term_text(each)[:40])
            raise StoreError(
                f"the changes query gave the time {shown!r}, which is no xsd:dateTime"
            ) from None
        if moment.replace(tzinfo=moment.tzinfo or UTC) <= datetime.now(UTC):
            moments[moment.replace(tzinfo=moment.tzinfo or UTC)] = moment.isoformat()
    return Literal(moments[max(moments)], XSD.dateTime) if moments else None


def _change(rows: list[_Row]) -> Change:
    statements: list[Statement] = []
    subjects: list[IRI] = []
    for subject, link, value, _ in rows:
        if subject and isinstance(link, IRI) and value:
            statements.append((subject, link, value))
        elif isinstance(subject, IRI):
            subjects.append(subject)
        else:
            return Change(gap="the changes query gave a subject that has no IRI")
    return Change(statements, subjects)
