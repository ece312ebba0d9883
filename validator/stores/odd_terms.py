"""Queries for the embedded store, where stand-ins take the place of odd IRIs and language tags."""

import re
from collections.abc import Callable
from typing import Any

import pyoxigraph as ox

from validator.logic.stand_ins import IRI_MARK, TAG_MARK, original_iri, original_tag
from validator.logic.vocabulary import ICV, XSD
from validator.reading.oddities import storable_iri, storable_tag

# Strings come first, so that nothing inside one is taken for a token.
_TOKEN = re.compile(
    r'(?P<string>"(?:[^"\\]|\\.)*+")(?:@(?P<tag>[A-Za-z0-9-]+))?'
    r'|<(?P<iri>[A-Za-z][^\x00-\x20<>"]*+)>'
    r"|(?<![\w:?$-])(?P<function>(?i:STR|LANG|STRLANG))\((?:(?P<variable>\?\w+)\))?"
)
_MARKS = {"STR": IRI_MARK, "LANG": TAG_MARK}


def _text(term: object) -> ox.Literal | None:
    if isinstance(term, ox.NamedNode):
        return ox.Literal(original_iri(term.value))
    return ox.Literal(term.value) if isinstance(term, ox.Literal) else None


def _language(term: object) -> ox.Literal | None:
    return ox.Literal(original_tag(term.language or "")) if isinstance(term, ox.Literal) else None


def _tagged(text: object, tag: object) -> ox.Literal | None:
    if not (isinstance(text, ox.Literal) and isinstance(tag, ox.Literal) and tag.value):
        return None
    if text.datatype.value != XSD.string.value:
        return None
    return ox.Literal(text.value, language=storable_tag(tag.value))


# SPARQL's functions, as they would be if the store held the originals.
FUNCTIONS: dict[ox.NamedNode, Callable[..., Any]] = {
    ox.NamedNode(f"{ICV.base}STR"): _text,
    ox.NamedNode(f"{ICV.base}LANG"): _language,
    ox.NamedNode(f"{ICV.base}STRLANG"): _tagged,
}


def with_stand_ins(query: str) -> str:
    """Rewrites a printed query to name odd terms by their stand-ins, and to read their own text."""
    return _TOKEN.sub(_rewritten, query)


def _rewritten(token: re.Match[str]) -> str:
    if token["iri"]:
        return f"<{storable_iri(token['iri'])}>"
    if token["tag"]:
        return f"{token['string']}@{storable_tag(token['tag'])}"
    if token["string"]:
        return token[0]
    function = token["function"].upper()
    ours = f"<{ICV.base}{function}>{token[0][len(function) :]}"
    if token["variable"] and function in _MARKS:
        # A call into Python is slow, so only a stand-in gets one.
        return f'IF(STRSTARTS({token[0]}, "{_MARKS[function]}"), {ours}, {token[0]})'
    return ours
