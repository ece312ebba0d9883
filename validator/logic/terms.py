"""RDF terms and query variables."""

import json
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from validator.logic.stand_ins import iri_stand_in, original_iri

_ABSOLUTE_IRI = re.compile(r'[A-Za-z][A-Za-z0-9+.\-]*:[^\x00-\x20<>"{}|^`\\]*')
_NAMES_KEPT = 8_192
_STORED_BLANK = re.compile("_:[A-Za-z0-9:-]{16,}")
_NOT_IN_AN_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')


@dataclass(frozen=True, slots=True, order=True)
class IRI:
    value: str

    # Written out, since the generated ones make a tuple at each of very many calls.
    def __hash__(self) -> int:
        return hash(self.value)

    def __eq__(self, other: object) -> bool:
        return type(other) is IRI and self.value == other.value

    @property
    def local_name(self) -> str:
        """Gives the part after the last #, / or colon. It keeps a # or / that the IRI ends in."""
        return _local_name(self.value)

    @property
    def namespace(self) -> str:
        return self.value.removesuffix(self.local_name)


@lru_cache(maxsize=_NAMES_KEPT)
def _local_name(text: str) -> str:
    value = original_iri(text)
    end = len(value) - value.endswith(("#", "/"))
    return value[
        max(value.rfind("#", 0, end), value.rfind("/", 0, end), value.rfind(":", 0, end)) + 1 :
    ]


@dataclass(frozen=True, slots=True)
class Blank:
    """A blank node. Its label means something only inside one file or one answer."""

    label: str


XSD_STRING = IRI("http://www.w3.org/2001/XMLSchema#string")
_LANGUAGE_STRING = IRI("http://www.w3.org/1999/02/22-rdf-syntax-ns#langString")


@dataclass(frozen=True, slots=True)
class Literal:
    """A literal exactly as it was written."""

    text: str
    datatype: IRI = XSD_STRING
    language: str = ""


@dataclass(frozen=True, slots=True, order=True)
class Var:
    name: str


Node: TypeAlias = IRI | Blank
Term: TypeAlias = IRI | Blank | Literal


def is_absolute_iri(text: str) -> bool:
    """Says whether the text can stand between angle brackets in a query."""
    return _ABSOLUTE_IRI.fullmatch(text) is not None


def is_stored_blank(term: object) -> bool:
    """Says whether it is `<_:label>`, by which Jena's logs and queries name a stored blank node."""
    return isinstance(term, IRI) and _STORED_BLANK.fullmatch(term.value) is not None


@lru_cache(maxsize=_NAMES_KEPT)
def writable_iri(text: str) -> IRI:
    """Gives the original of an IRI if a query can hold it, and otherwise its stand-in."""
    original = original_iri(text)
    return IRI(original if _ABSOLUTE_IRI.fullmatch(original) else iri_stand_in(original))


def term_text(term: Term) -> str:
    """Writes a term as reports and APIs do: a bare IRI, `_:label`, or a literal's text."""
    match term:
        case IRI():
            return original_iri(term.value)
        case Blank():
            return f"_:{term.label}"
        case Literal():
            return term.text


def in_n_triples(term: Term) -> str:
    match term:
        case IRI():
            value = original_iri(term.value)
            return "<" + _NOT_IN_AN_IRI.sub(lambda found: f"%{ord(found[0]):02X}", value) + ">"
        case Blank(label):
            return "_:" + re.sub(r"[^A-Za-z0-9-]", lambda found: f"_{ord(found[0]):x}", label)
        case Literal(text, datatype, language):
            quoted = json.dumps(text, ensure_ascii=False)
            if language:
                return f"{quoted}@{language}"
            return quoted if datatype == XSD_STRING else f"{quoted}^^{in_n_triples(datatype)}"


def focus_text(term: Term) -> str:
    """Writes a violator as reports and ledgers do. Only a shape's violator can be a literal."""
    return in_n_triples(term) if isinstance(term, Literal) else term_text(term)


def focus_term(text: str) -> Term:
    if text.startswith("_:"):
        return Blank(text[2:])
    if not text.startswith('"'):
        return writable_iri(text)
    value, end = json.JSONDecoder().raw_decode(text)
    if text[end:].startswith("@"):
        return Literal(value, _LANGUAGE_STRING, text[end + 1 :])
    return Literal(value, IRI(text[end + 3 : -1]) if text[end:] else XSD_STRING)
