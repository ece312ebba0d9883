"""A constraint's id: readable, and made from the axiom alone.

Ids are metric labels and keys of stored history. They never change between releases.
"""

import hashlib
import re
import unicodedata

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.names import FULL_NAMES, Names
from validator.logic.terms import IRI, Literal
from validator.logic.vocabulary import is_built_in
from validator.logic.words import axiom_words

_LONGEST = 80
_PLAIN_WORDS = re.compile(r"[A-Za-z0-9_]+(,? [A-Za-z0-9_]+)*")
_COMPARISONS = {">=": "ge", "<=": "le", ">": "gt", "<": "lt"}


class LocalNames(Names):
    """Writes terms by their local names, and notes what that leaves out."""

    def __init__(self) -> None:
        super().__init__()
        self.namespaces: set[str] = set()
        self.has_literals = False

    def prefixed(self, iri: IRI) -> str:
        if not is_built_in(iri):
            self.namespaces.add(iri.namespace)
        return iri.local_name

    def _literal(self, literal: Literal) -> str:
        self.has_literals = True
        return literal.text[:20]


def digest(text: str, length: int = 8) -> str:
    return hashlib.sha256(text.encode("utf-8", "backslashreplace")).hexdigest()[:length]


def slug(text: str) -> str:
    text = re.sub("[<>]=?", lambda symbol: f" {_COMPARISONS[symbol.group()]} ", text)
    ascii_text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return "-".join(re.findall("[A-Za-z0-9_]+", ascii_text))[:_LONGEST].rstrip("-")


def axiom_digest(axiom: ax.Axiom) -> str:
    return digest(f"{type(axiom).__name__} {axiom_words(axiom, FULL_NAMES)}")


def axiom_id(axiom: ax.Axiom) -> str:
    """Makes an id of the axiom in local names, with a digest if those leave something out."""
    names = LocalNames()
    words = axiom_words(axiom, names)
    if (
        isinstance(axiom, ax.SubClassOf)
        and isinstance(axiom.sub, ex.Class)
        and isinstance(axiom.sup, ex.Restriction)
    ):
        words = words.replace(" SubClassOf ", " ", 1)
    return readable_id(words, names, axiom_digest(axiom))


def readable_id(words: str, names: LocalNames, suffix: str) -> str:
    says_it_all = (
        _PLAIN_WORDS.fullmatch(words)
        and len(words) <= _LONGEST
        and len(names.namespaces) <= 1
        and not names.has_literals
    )
    return slug(words) if says_it_all else f"{slug(words)}-{suffix}"
