"""RDF terms and query variables."""

import re
from dataclasses import dataclass
from typing import TypeAlias

_ABSOLUTE_IRI = re.compile(r'[A-Za-z][A-Za-z0-9+.\-]*:[^\x00-\x20<>"{}|^`\\]*')
_LOCAL_NAME = re.compile(r"[^#/:]*[#/]?\Z")


@dataclass(frozen=True, slots=True, order=True)
class IRI:
    value: str

    @property
    def local_name(self) -> str:
        found = _LOCAL_NAME.search(self.value)
        return found.group() if found else self.value

    @property
    def namespace(self) -> str:
        return self.value.removesuffix(self.local_name)


@dataclass(frozen=True, slots=True)
class Blank:
    """A blank node. Its label means something only inside one file or one answer."""

    label: str


XSD_STRING = IRI("http://www.w3.org/2001/XMLSchema#string")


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
    """Whether the text can stand between angle brackets in a query."""
    return _ABSOLUTE_IRI.fullmatch(text) is not None


def term_text(term: Term) -> str:
    """A term as reports and APIs write it: a bare IRI, `_:label`, or a literal's text."""
    match term:
        case IRI():
            return term.value
        case Blank():
            return f"_:{term.label}"
        case Literal():
            return term.text
