"""Following an RDF Patch log.

Fuseki logs a commit just before it makes it. So the last transaction is checked again after a
while, unless another has begun by the time that it is read.
"""

import json
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from validator.changes.feeds import BATCH, Batch
from validator.changes.log_files import BrokenLogError, LogFiles, Spot
from validator.changes.patches import edit_of, rows_in
from validator.changes.writes import Change
from validator.errors import InputError

# The seconds after which the last transaction is checked again.
ECHOES = (0.3, 2.0)
_STATEMENTS_COMMITTED_IN_A_SECOND = 100_000
_LEAST_LAG = 0.001
_UNKNOWN_SIZE = 1 << 60


@dataclass(frozen=True, slots=True)
class _Span:
    """Committed transactions that follow each other in one file."""

    name: str
    start: int
    end: int
    statements: int
    # The ids of the transaction before it, and of its own last one.
    id_before: str | None
    last_id: str | None
    noticed: float


class PatchLog:
    pause = 0.05

    def __init__(self, path: Path) -> None:
        self._files = LogFiles(path)
        self._is_placed = False
        self._read_as: object = None
        self._waiting: deque[_Span] = deque()
        self._gap: str | None = None
        # The last transaction while it may not be in the store yet, and when to check it again.
        self._latest: _Span | None = None
        self._echoes: list[float] = []
        self._behind_since: float | None = None
        self._begin_at(None)

    def _begin_at(self, last_id: str | None) -> None:
        self._last_id, self._start = last_id, self._files.offset
        self._headers: dict[bytes, str] = {}
        # How many statements the open transaction has. None if there is none.
        self._open: int | None = None

    def close(self) -> None:
        self._files.close()

    def resume(self, position: str) -> bool:
        match json.loads(position):
            case {"log": str(path), "spot": list(spot), "id": last_id} if path == self._path:
                with self._reading():
                    self._is_placed = self._files.go_to(Spot(*spot))
                self._begin_at(last_id)
        return self._is_placed

    def skip(self) -> str:
        with self._reading():
            files = self._files
            files.go_near_the_end()
            self._begin_at(None)
            if files.offset and b"TX" in b"".join(files.between(files.name, 0, 4096)):
                self._open = _UNKNOWN_SIZE
            self._is_placed, self._latest, self._read_as = True, None, None
            self._scan(_UNKNOWN_SIZE)
            age = time.time() - (files.path / files.name).stat().st_mtime
        if self._latest and age > self._patience(self._latest):
            self._latest = None
        self._waiting.clear()
        self._gap = self._behind_since = None
        with self._reading():
            return self._position_here()

    def poll(self, affordable: int, *, hurry: bool = False) -> Batch | None:
        if not self._is_placed:
            self.skip()
            self._gap = "the log could not be read before"
        with self._reading():
            self._scan(affordable)
            now, latest = time.monotonic(), self._latest
            is_due = latest and (hurry or now >= self._echoes[0])
            if latest and latest.statements > BATCH:
                # It is checked only once, when it is surely in the store.
                if is_due:
                    self._add(latest, affordable)
                    self._latest = None
                elif self._gap:
                    return None
            elif latest and is_due and not (self._waiting or self._gap):
                self._echoes = [each for each in self._echoes if each > now]
                self._latest = latest if self._echoes else None
                self._behind_since = None
                return Batch(self._changes(latest), self._position(latest))
            return self._next()

    def lag(self) -> float:
        now, since = time.monotonic(), self._behind_since
        if since is None and self._files.state() != self._read_as:
            since = self._behind_since = now
        return 0 if since is None else max(now - since, _LEAST_LAG)

    def _next(self) -> Batch | None:
        if self._gap:
            gap, self._gap = self._gap, None
            self._waiting.clear()
            self._behind_since = self._behind_since or time.monotonic()
            return Batch([Change(gap=gap)], self._position_here())
        if not self._waiting:
            is_held_back = self._latest and self._latest.statements > BATCH
            self._behind_since = self._latest.noticed if self._latest and is_held_back else None
            return None
        spans = [self._waiting.popleft()]
        size = spans[0].statements
        while self._waiting and (size := size + self._waiting[0].statements) <= BATCH:
            spans.append(self._waiting.popleft())
        self._behind_since = min(each.noticed for each in spans)
        return Batch(self._changes(*spans), self._position(spans[-1]))

    @property
    def _path(self) -> str:
        return str(self._files.path.absolute())

    def _position_here(self) -> str:
        return self._position(_Span(self._files.name, 0, self._start, 0, None, self._last_id, 0))

    def _position(self, span: _Span) -> str:
        """Gives the position after the span, or before a transaction that is to be checked again."""
        offset, last_id, latest = span.end, span.last_id, self._latest
        if latest and latest.name == span.name and latest.end <= span.end:
            offset, last_id = latest.start, latest.id_before
        spot = self._files.spot(span.name, offset) if offset else Spot(span.name, 0, 0)
        return json.dumps({"log": self._path, "spot": spot, "id": last_id})

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._read_as = None
            raise InputError(f"{error.filename or self._files.path}: {error.strerror}") from None

    def _scan(self, affordable: int) -> None:
        """Finds the transactions that have been committed since the last time."""
        files, state = self._files, self._files.state()
        if state == self._read_as and not files.path.is_dir():
            return
        noticed = self._behind_since if not self._waiting and state != self._read_as else None
        noticed = noticed or time.monotonic()
        while True:
            try:
                # Asked first, so that the last lines of the file at hand are not left behind.
                following = files.next_name()
                for line in files.lines():
                    self._take(line, affordable, noticed)
            except BrokenLogError as error:
                self._gap, self._latest = str(error), None
                if not files.offset:
                    self._begin_at(self._last_id)
                continue
            if following is None:
                break
            is_replaced = following == files.name and bool(files.offset)
            if self._open is not None or files.unread().strip():
                self._gap = "a file of the log ends inside a transaction"
            elif is_replaced and (self._waiting or self._latest or not self._last_id):
                self._gap = "the log was rotated"
            self._latest = None if is_replaced else self._latest
            files.open(following)
            self._begin_at(self._last_id)
        self._read_as = state

    def _take(self, line: bytes, affordable: int, noticed: float) -> None:
        words = line.split(None, 3)[:3] if line[:2] not in (b"A ", b"D ") else [b"A"]
        match [each.rstrip(b".") for each in words]:
            case [b"TX", *_]:
                self._begin(affordable)
            case [b"TC" | b"TA" as code, *_]:
                self._end(affordable, noticed, is_committed=code == b"TC")
            case [b"H", key, value]:
                self._headers[key] = value.decode(errors="replace")
            case [] | [b"PA" | b"PD", *_]:
                pass
            case _ if self._open is not None:
                self._open += 1
            case _ if not line.lstrip().startswith(b"#"):
                # A row outside any transaction stands by itself.
                self._begin(affordable)
                self._open = 1
                self._end(affordable, noticed, is_committed=True)

    def _begin(self, affordable: int) -> None:
        if self._open is not None:
            self._gap = "a transaction in the log never ended"
        elif self._headers and self._last_id and self._headers.get(b"prev") != self._last_id:
            self._gap = "the log's chain is broken, as by a restart of the store"
        latest, waiting = self._latest, self._waiting
        if latest and not (
            waiting and (waiting[-1].name, waiting[-1].end) == (latest.name, latest.end)
        ):
            self._add(replace(latest, noticed=time.monotonic()), affordable)
        self._latest, self._open = None, 0

    def _end(self, affordable: int, noticed: float, *, is_committed: bool) -> None:
        files, own_id = self._files, self._headers.get(b"id")
        span = _Span(
            files.name, self._start, files.offset, self._open or 0, self._last_id, own_id, noticed
        )
        self._begin_at(own_id)
        if not (is_committed and span.statements):
            return
        self._latest, now = span, time.monotonic()
        self._echoes = [now + self._patience(span)]
        if span.statements <= BATCH:
            self._echoes = [now + each for each in ECHOES]
            self._add(span, affordable)

    @staticmethod
    def _patience(span: _Span) -> float:
        return ECHOES[-1] + min(span.statements / _STATEMENTS_COMMITTED_IN_A_SECOND, 30)

    def _add(self, span: _Span, affordable: int) -> None:
        waiting = self._waiting
        if self._gap:
            return
        last = waiting[-1] if waiting else None
        if (
            last
            and (last.name, last.end) == (span.name, span.start)
            and (last.statements + span.statements <= BATCH)
        ):
            statements = last.statements + span.statements
            waiting[-1] = replace(last, end=span.end, last_id=span.last_id, statements=statements)
            return
        waiting.append(span)
        if len(waiting) > BATCH or sum(each.statements for each in waiting) > affordable:
            self._gap = "more has changed than is worth following"

    def _changes(self, *spans: _Span) -> Iterator[Change]:
        """Reads the spans' statements, a batch at a time."""
        edits = (
            edit_of(code, terms, names_stored_blanks=True)
            for span in spans
            for line in self._lines(span)
            for code, *terms in rows_in(line)
            if code in ("A", "D")
        )
        try:
            while statements := [each.statement for each in islice(edits, BATCH)]:
                yield Change([*dict.fromkeys(statements)])
        except (ValueError, OSError) as error:
            yield Change(gap=f"the log can't be read after byte {spans[0].start:,}: {error}")

    def _lines(self, span: _Span) -> Iterator[bytes]:
        left = span.end - span.start
        for line in self._files.between(span.name, span.start, span.end):
            left -= len(line)
            yield line
        if left:
            raise ValueError("it was truncated")
