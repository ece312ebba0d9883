"""Reading RDF Patch. rdflib's reader applies a patch, and can't list what it says."""

import re
from collections.abc import Iterable
from functools import lru_cache

import pyoxigraph as ox

from validator.changes.writes import Edit
from validator.errors import InputError
from validator.logic.english import shortened
from validator.logic.names import printable
from validator.logic.terms import IRI, Blank, Literal, Term, is_stored_blank, writable_iri
from validator.reading.files import from_oxigraph

_TERM = re.compile(
    r"""<<.*>>|<[^<>]*>|(?:"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')(?:@[\w-]+|\^\^<[^<>]*>)?"""
    r"|#.*|[^\s<\"']*[^\s<\"'.]|\S"
)
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.\-]*:")
_SAYS_NOTHING = ("H", "PA", "PD", "Z")


def read_patch(lines: Iterable[bytes], name: str) -> list[Edit]:
    """Gives the edits, without those of aborted transactions. One that does not end is an error."""
    edits: list[Edit] = []
    # The line of the open transaction, and how many edits came before it.
    begun: tuple[int, int] | None = None
    for number, line in enumerate(lines, 1):
        try:
            for code, *terms in rows_in(line):
                if code == "TX" and begun:
                    raise ValueError(f"the transaction of line {begun[0]} has not ended")
                if code == "TA" and begun:
                    del edits[begun[1] :]
                if code in ("TX", "TC", "TA"):
                    begun = (number, len(edits)) if code == "TX" else None
                elif code in ("A", "D"):
                    edits.append(edit_of(code, terms))
        except ValueError as error:
            raise InputError(f"{name}, line {number}: {error}") from None
    if begun:
        raise InputError(f"{name}, line {begun[0]}: this transaction has no TC or TA at its end")
    return edits


def rows_in(line: bytes) -> list[list[str]]:
    """Splits a line into rows, each a code and its terms. Raises `ValueError` for a bad one."""
    try:
        words = _TERM.findall(line.decode().removeprefix("\ufeff"))
    except UnicodeError:
        raise ValueError("it is not UTF-8") from None
    rows: list[list[str]] = [[]]
    for word in words:
        if word == ".":
            rows.append([])
        elif not word.startswith("#"):
            rows[-1].append(word)
    for code, *_ in filter(None, rows):
        if code not in ("A", "D", "TX", "TC", "TA", *_SAYS_NOTHING):
            raise ValueError(f"{_quoted(code)} starts no row of an RDF Patch, as A, D or TX does")
    if rows[-1][:1] in (["A"], ["D"]):
        raise ValueError("the row does not end in a full stop")
    return [*filter(None, rows)]


def edit_of(code: str, words: list[str], *, names_stored_blanks: bool = False) -> Edit:
    """Reads the terms of an A or a D. `names_stored_blanks` says that labels are the store's own."""
    if len(words) not in (3, 4):
        raise ValueError(f"{code} takes a subject, a property, a value and perhaps a graph")
    terms = [*map(_term, words)]
    if names_stored_blanks:
        stored = (IRI(word[1:-1]) for word in words)
        terms = [iri if is_stored_blank(iri) else e for iri, e in zip(stored, terms, strict=True)]
    subject, link, value, *graph = terms
    if isinstance(subject, Literal) or not isinstance(link, IRI):
        raise ValueError("a subject can't be a literal, and a property must be an IRI")
    named = [each if isinstance(each, IRI) else IRI("urn:owl-icv:unnamed") for each in graph]
    return Edit(code == "A", (subject, link, value), *named)


@lru_cache(maxsize=1 << 14)
def _term(word: str) -> Term:
    if word.startswith(("<<", "<_:", "_:")):
        return Blank(word.strip("<>").removeprefix("_:"))
    if word.startswith("<") and "\\" not in word and _SCHEME.match(word, 1):
        return writable_iri(word[1:-1])
    try:
        (quad,) = ox.parse(f"<urn:s> <urn:p> {word} .", ox.RdfFormat.TURTLE, lenient=True)
    except (SyntaxError, ValueError, MemoryError):
        hint = "; a patch has no prefixed names" if re.fullmatch(r"[\w-]*:\S*", word) else ""
        raise ValueError(f"{_quoted(word)} is not an RDF term{hint}") from None
    if isinstance(quad.object, ox.NamedNode) and not _SCHEME.match(quad.object.value):
        raise ValueError(f"{_quoted(word)} is not an absolute IRI")
    return from_oxigraph(quad.object)


def _quoted(word: str) -> str:
    return printable(shortened(word, 60))
