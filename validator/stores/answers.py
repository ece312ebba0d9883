"""Reading a store's reply, and refusing any that is not plainly a whole answer."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from http import HTTPStatus
from typing import IO, Any

import ijson

from validator.errors import CutAnswerError, StoreError, StoreUnavailableError, TimeLimitError
from validator.logic.names import printable
from validator.logic.stand_ins import writable_tag
from validator.logic.terms import XSD_STRING, Blank, Literal, Term, writable_iri
from validator.logic.vocabulary import RDF
from validator.stores.protocol import Row
from validator.stores.refusals import cause_in

# A longer reply is kept on disk and read a row at a time.
LARGEST_IN_MEMORY = 4 << 20
_BREAKS_OFF = "the answer breaks off before its end; the query may have timed out in the store"
_NOT_RESULTS = "the reply is JSON, but not SPARQL results"
_JSON_TYPES = ("application/sparql-results+json", "application/json")
_PARTIAL_HEADERS = ("X-SQL-State", "X-SPARQL-Anytime", "X-SPARQL-MaxRows")
_ADVICE = {
    401: "the login was refused, or one is needed",
    403: "this user may not query here",
    404: "there is no SPARQL endpoint at this path",
    405: "this path does not take SPARQL queries",
    429: "the store is limiting requests",
    503: "the store is busy, or the query timed out",
}
_UNAVAILABLE = (429, 502, 503, 504)


@dataclass(frozen=True, slots=True)
class Reply:
    status: int
    headers: Mapping[str, str]
    body: IO[bytes]
    size: int


def read_rows(reply: Reply) -> Iterator[Row]:
    if reply.size <= LARGEST_IN_MEMORY:
        yield from _rows(_document(reply))
        return
    _require_results(reply)
    try:
        yield from _as_rows(ijson.items(reply.body, "results.bindings.item"))
    except (ijson.JSONError, UnicodeDecodeError):
        raise CutAnswerError(_BREAKS_OFF) from None


def read_boolean(reply: Reply) -> bool:
    document = _document(reply)
    if isinstance(answer := document.get("boolean"), bool):
        return answer
    # Virtuoso 7.2.5 answers with a table, which has a row for true.
    head = document.get("head")
    if isinstance(head, dict) and head.get("vars") == ["__ASK_RETVAL"]:
        values = [row.get("__ASK_RETVAL") for row in _rows(document)]
        return any(isinstance(value, Literal) and value.text in ("1", "true") for value in values)
    raise StoreError("the answer to an ASK query was neither true nor false")


def _require_results(reply: Reply) -> None:
    if reply.status == HTTPStatus.PARTIAL_CONTENT:
        raise CutAnswerError("the store sent only part of the answer (HTTP 206)")
    if reply.status != HTTPStatus.OK:
        raise _refusal(reply)
    for header in _PARTIAL_HEADERS:
        if header in reply.headers:
            raise CutAnswerError(
                f"the store cut its answer short ({header}: {printable(reply.headers[header][:40])})"
            )
    media_type = reply.headers.get("Content-Type", "").partition(";")[0].strip().lower()
    if media_type not in _JSON_TYPES:
        raise StoreError(
            f"the reply is {printable(media_type[:60]) or 'untyped'}, not SPARQL results in JSON; "
            "is this the query endpoint?"
        )


def _document(reply: Reply) -> dict[str, Any]:
    _require_results(reply)
    try:
        document = json.load(reply.body)
    except (ValueError, RecursionError):
        raise CutAnswerError(_BREAKS_OFF) from None
    if not isinstance(document, dict):
        raise StoreError(_NOT_RESULTS)
    return document


def _refusal(reply: Reply) -> StoreError:
    message = f"HTTP {reply.status}"
    if reply.status in _ADVICE:
        message += f": {_ADVICE[reply.status]}"
    elif text := cause_in(reply.body.read(LARGEST_IN_MEMORY).decode(errors="replace")):
        message += f": {text}"
    # Fuseki and GraphDB say 503 for a query that timed out, and Virtuoso says it in words.
    if reply.status in (503, 504) or "timed out" in message.lower():
        return TimeLimitError(message)
    return (StoreUnavailableError if reply.status in _UNAVAILABLE else StoreError)(message)


def _rows(document: dict[str, Any]) -> Iterator[Row]:
    results = document.get("results")
    bindings = results.get("bindings") if isinstance(results, dict) else None
    if not isinstance(bindings, list):
        raise StoreError(_NOT_RESULTS)
    return _as_rows(bindings)


def _as_rows(bindings: Iterable[Any]) -> Iterator[Row]:
    try:
        for binding in bindings:
            yield {name: _term(term) for name, term in binding.items()}
    except (KeyError, TypeError, AttributeError):
        raise StoreError(_NOT_RESULTS) from None


def _term(term: dict[str, Any]) -> Term:
    kind, value = term["type"], term["value"]
    if kind == "triple":
        return Blank(json.dumps(value, sort_keys=True))
    if not isinstance(value, str):
        raise TypeError
    if kind == "uri":
        return writable_iri(value)
    if kind == "bnode":
        return Blank(value)
    if kind not in ("literal", "typed-literal"):
        raise TypeError
    if language := term.get("xml:lang"):
        return Literal(value, RDF.langString, writable_tag(str(language)))
    return Literal(value, writable_iri(str(term["datatype"])) if "datatype" in term else XSD_STRING)
