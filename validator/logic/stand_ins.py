"""Valid IRIs and language tags that stand in for odd ones, and the way back.

A term holds a stand-in only where SPARQL's grammar can't write the original, as with a space.
The embedded store holds one for all that its query parser refuses, such as a second #.
"""

import re
from urllib.parse import quote, unquote

IRI_MARK = "odd-iri:"
TAG_MARK = "x-odd-tag-"
_WRITABLE_TAG = re.compile("[A-Za-z]+(-[A-Za-z0-9]+)*")
_TAG_STAND_IN = re.compile(f"{TAG_MARK}((?:-?[0-9a-f]{{2}})+)")


def iri_stand_in(text: str) -> str:
    return IRI_MARK + quote(text, safe="", errors="replace")


def original_iri(text: str) -> str:
    return unquote(text.removeprefix(IRI_MARK)) if text.startswith(IRI_MARK) else text


def tag_stand_in(tag: str) -> str:
    return TAG_MARK + tag.lower().encode(errors="replace").hex("-", -4)


def original_tag(tag: str) -> str:
    found = _TAG_STAND_IN.fullmatch(tag)
    return bytes.fromhex(found[1].replace("-", "")).decode(errors="replace") if found else tag


def writable_tag(tag: str) -> str:
    """Gives the original of a language tag if a query can hold it, and otherwise its stand-in."""
    original = original_tag(tag)
    return original if _WRITABLE_TAG.fullmatch(original) else tag_stand_in(original)
