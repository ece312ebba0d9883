"""Finding and mending the odd IRIs and language tags that a lenient parser lets through."""

import re
from collections import deque
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from typing import Any

import pyoxigraph as ox

from validator.logic.stand_ins import iri_stand_in, original_iri, original_tag, tag_stand_in

SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.\-]*:")
# These are meant as they stand, even where a file has a prefix of the same name.
_REAL_SCHEMES = re.compile(r"[^:]*://|(urn|mailto|tel|file|tag|did):|geo:-?[0-9]|doi:10\.")
# Errors that the lenient parsers would pass over, and that are no matter of an odd term.
_OVERLOOKED = re.compile("Line jumps|The escape sequence|must not be rdf:")
_ODD_IN_XML = re.compile("error while parsing (IRI|language tag)")
_MOST_ERRORS = 1_000_000


@lru_cache(maxsize=1 << 12)
def storable_iri(text: str) -> str:
    """Gives the IRI if Oxigraph accepts it, and otherwise its stand-in."""
    try:
        return ox.NamedNode(text).value
    except ValueError:
        return iri_stand_in(text)


@lru_cache(maxsize=1 << 10)
def storable_tag(tag: str) -> str:
    """Gives the language tag if Oxigraph accepts it, and otherwise its stand-in."""
    try:
        return ox.Literal("", language=tag).language or tag
    except ValueError:
        return tag_stand_in(tag)


def has_odd_terms(strict: ox.QuadParser, syntax: ox.RdfFormat, base: str | None) -> bool:
    """Says whether a strict parser fails. Raises an error that a lenient one would pass over."""
    has_failed = False
    for _ in range(_MOST_ERRORS):
        try:
            deque(strict, maxlen=0)
            break
        except SyntaxError as error:
            if syntax == ox.RdfFormat.RDF_XML:
                is_real = not has_failed and not _ODD_IN_XML.match(error.msg)
            else:
                is_unclosed = error.lineno != error.end_lineno and "IRI code point" in error.msg
                is_real = is_unclosed or bool(_OVERLOOKED.search(error.msg))
            if is_real or is_relative(error, base):
                raise
            has_failed = True
    return has_failed


def is_relative(error: SyntaxError, base: str | None) -> bool:
    return not base and "No scheme found" in error.msg


class Mender:
    """Puts stand-ins in statements, and keeps the originals in the order in which they came."""

    def __init__(self) -> None:
        self.odd_iris: dict[str, None] = {}
        self.odd_tags: dict[str, None] = {}
        # Every IRI so far, with its stand-in if it needs one.
        self.seen: dict[str, ox.NamedNode | None] = {}

    def mended(self, quad: ox.Quad) -> ox.Quad:
        subject, predicate, value, graph = (
            quad.subject,
            quad.predicate,
            quad.object,
            quad.graph_name,
        )
        new = self._new(subject), self._new(predicate), self._new(value), self._new(graph)
        if new == (None, None, None, None):
            return quad
        return ox.Quad(new[0] or subject, new[1] or predicate, new[2] or value, new[3] or graph)

    def _new(self, term: object) -> Any:
        """Gives what is to replace a term, or None if it is sound."""
        if isinstance(term, ox.NamedNode):
            text = term.value
            if text not in self.seen:
                self.seen[text] = self._new_iri(text)
            return self.seen[text]
        if isinstance(term, ox.Literal):
            if (tag := term.language) is not None:
                return self._new_tagged(term, tag)
            datatype = self._new(term.datatype)
            return datatype and ox.Literal(term.value, datatype=datatype)
        if isinstance(term, ox.Triple):
            return self.mended(ox.Quad(term.subject, term.predicate, term.object)).triple
        return None

    def _new_iri(self, text: str) -> ox.NamedNode | None:
        original = original_iri(text)
        storable = storable_iri(original)
        if storable != original:
            self.odd_iris[original] = None
        return None if storable == text == original else ox.NamedNode(storable)

    def _new_tagged(self, literal: ox.Literal, tag: str) -> ox.Literal | None:
        if not tag:
            # In XML, an empty xml:lang turns the language off.
            return ox.Literal(literal.value)
        original = original_tag(tag)
        storable = storable_tag(original)
        if storable != original.lower():
            self.odd_tags[original] = None
        if storable == tag:
            return None
        return ox.Literal(literal.value, language=storable, direction=literal.direction)


def prefixed_names(iris: Collection[str], prefixes: Mapping[str, str]) -> Iterator[str]:
    """Yields the IRIs whose scheme is one of the prefixes, and so were meant as prefixed names."""
    starts = tuple(
        f"{name}:" for name, base in prefixes.items() if name and not base.startswith(f"{name}:")
    )
    return (each for each in iris if each.startswith(starts) and not _REAL_SCHEMES.match(each))
