"""Telling whether one name is a slip for another."""

import re
from collections.abc import Iterable
from enum import StrEnum
from functools import lru_cache

from rapidfuzz.distance import OSA

from validator.logic.terms import IRI

# Shorter names are too often one letter apart by right, and so are names this long two apart.
_LETTERS_FOR_ONE_EDIT, _LETTERS_FOR_TWO_EDITS = 5, 9


class Slip(StrEnum):
    """How two names differ, in words for a message."""

    SCHEME = "http and https differ"
    SEPARATOR = "# and / differ"
    NAMESPACE = "the namespaces differ slightly"
    CAPITALS = "the capitals differ"
    ORDER = "two letters are swapped"
    SPELLING = "the spelling differs"


def loosely(text: str) -> str:
    """Gives a namespace or an IRI without the parts that people get wrong."""
    return re.sub(r"^https?://(www\.)?", "", text.lower()).replace("#", "/").rstrip("/")


def namespace_slip(one: str, other: str) -> Slip | None:
    if one == other or loosely(one) != loosely(other):
        return None
    if one.partition(":")[0] != other.partition(":")[0]:
        return Slip.SCHEME
    return Slip.NAMESPACE if one[-1] == other[-1] else Slip.SEPARATOR


@lru_cache(maxsize=8_192)
def slip_between(one: IRI, other: IRI) -> Slip | None:
    """Says how two names differ. None if they are the same, or too far apart for a slip."""
    name, other_name = one.local_name, other.local_name
    if name == other_name:
        return namespace_slip(one.namespace, other.namespace)
    if loosely(one.namespace) != loosely(other.namespace):
        # A namespace that lacks its final # or / runs on into the name.
        is_glued = re.sub("[#/]", "", one.value) == re.sub("[#/]", "", other.value)
        return Slip.NAMESPACE if is_glued and not re.search(r"\d", name + other_name) else None
    name, other_name = name.lower(), other_name.lower()
    if name == other_name:
        return Slip.CAPITALS
    if re.findall(r"\d+", name) != re.findall(r"\d+", other_name):
        return None
    edits, length = OSA.distance(name, other_name, score_cutoff=2), max(len(name), len(other_name))
    if edits == 1 and length > 3 and sorted(name) == sorted(other_name):
        return Slip.ORDER
    allowed = (length >= _LETTERS_FOR_ONE_EDIT) + (length >= _LETTERS_FOR_TWO_EDITS)
    return Slip.SPELLING if edits <= allowed else None


def nearest_miss(name: IRI, candidates: Iterable[IRI]) -> tuple[IRI, Slip] | None:
    """Finds the candidate that the name is most likely a slip for."""
    found = [(each, slip) for each in candidates if (slip := slip_between(name, each))]
    return min(
        found,
        key=lambda pair: (list(Slip).index(pair[1]), OSA.distance(name.value, pair[0].value), pair),
        default=None,
    )
