"""Checking XML, and writing out its entities, before a parser of RDF or OWL sees it.

Those parsers take a cut-off file for a whole one, report no lines, and know few kinds of entity.
"""

import io
import re
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import IO
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from validator.errors import InputError
from validator.logic.vocabulary import OWL, RDF
from validator.reading.content import spooled
from validator.reading.limits import (
    DEEPEST_IN_A_FILE,
    FREE_GROWTH,
    LONGEST_ENTITY,
    MEBIBYTE,
)
from validator.reading.oddities import SCHEME, storable_iri

_REFERENCE = re.compile(r"&([^#;&\s]+);")
_XML_BASE = "http://www.w3.org/XML/1998/namespace base"
_IRI_TAG = re.compile(r"<(\w+:)?IRI\s*>")
_DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*\?>")
_PLAIN = re.compile(rb"<\?xml\s+version=.1\.0.\s*(encoding=.utf-8.\s*)?\?>", re.I)


class XmlFile:
    def __init__(self, stream: IO[bytes], name: str) -> None:
        self.prefixes: dict[str, str] = {}
        self.is_owl = False
        self._stream, self._name, self._start = stream, name, stream.tell()
        self._entities: dict[str, str] = {}
        self._has_doctype = False
        self._base = ""
        self._depth = 0
        self._parser = parser = expat.ParserCreate("UTF-8", " ")
        parser.StartNamespaceDeclHandler = self._note_prefix
        parser.StartElementHandler = self._open_element
        parser.EndElementHandler = self._close_element
        parser.EntityDeclHandler = self._note_entity
        parser.EndDoctypeDeclHandler = self._measure_entities
        parser.NotStandaloneHandler = self._refuse_outside_declarations
        for _ in self._fed():
            pass

    def plain(self) -> IO[bytes]:
        """Gives the same document with no DTD, each element on the line where it was."""
        size = self._stream.seek(0, io.SEEK_END)
        self._stream.seek(self._start)
        head = self._stream.read(256)
        self._stream.seek(self._start)
        is_plain = _PLAIN.match(head) or not _DECLARATION.match(head)
        if is_plain and not self._has_doctype and not self.is_owl:
            return self._stream
        name = f"{self._name}, with its entities written out"
        return spooled(self._written_out(), name, FREE_GROWTH + 4 * size)

    def _fed(self) -> Iterator[None]:
        self._stream.seek(self._start)
        # Nothing may come before the declaration, and often a blank line does.
        chunk = self._stream.read(MEBIBYTE)
        if declared := _DECLARATION.match(chunk):
            chunk = b"\n" * declared[0].count(b"\n") + chunk[declared.end() :]
        try:
            while chunk:
                self._parser.Parse(chunk)
                yield
                chunk = self._stream.read(MEBIBYTE // 16)
            self._parser.Parse(b"", True)  # noqa: FBT003 (expat takes no keyword for "is final")
            yield
        except expat.ExpatError as error:
            place = f"{self._name}, line {error.lineno}, column {error.offset + 1}"
            raise InputError(f"{place}: not valid XML: {expat.ErrorString(error.code)}") from None

    def _refusal(self, cause: str) -> InputError:
        return InputError(f"{self._name}, line {self._parser.CurrentLineNumber}: {cause}")

    def _note_prefix(self, prefix: str | None, namespace: str | None) -> None:
        if namespace:
            self.prefixes.setdefault(prefix or "", namespace)

    def _open_element(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth == 1:
            is_rdf = any(key.startswith(RDF.base) for key in attributes)
            self.is_owl = name == f"{OWL.base} Ontology" and not is_rdf
            if " " not in name or name.endswith(" html"):
                raise self._refusal(f"this is not RDF/XML or OWL/XML: it opens with <{name}>")
            if self.is_owl:
                self._base = attributes.get(_XML_BASE, "")
                self.prefixes = {k: v for k, v in self.prefixes.items() if k}
        elif self.is_owl:
            self._owl_element(name, attributes)

    def _owl_element(self, name: str, attributes: dict[str, str]) -> None:
        if self._depth > DEEPEST_IN_A_FILE:
            raise self._refusal(f"elements are nested past the limit of {DEEPEST_IN_A_FILE}")
        if name == f"{OWL.base} Prefix":
            self.prefixes[attributes.get("name", "")] = attributes.get("IRI", "")
        # Its parser would take the name for a whole IRI, which matches nothing.
        prefix, colon, _ = attributes.get("abbreviatedIRI", "").partition(":")
        if colon and prefix not in self.prefixes:
            raise self._refusal(f"the prefix {prefix}: is not declared")

    def _close_element(self, _: str) -> None:
        self._depth -= 1

    def _note_entity(self, name: str, is_parameter: int, value: str | None, *_: object) -> None:
        if value is None or is_parameter:
            raise self._refusal(f"the entity {name} is external or a parameter, and is not read")
        self._entities.setdefault(name, value)

    def _refuse_outside_declarations(self) -> int:
        # An entity that only the other file defines would become empty text.
        raise self._refusal("its DTD is in another file, which is not read")

    def _measure_entities(self) -> None:
        self._has_doctype = True
        uses = {name: _REFERENCE.findall(value) for name, value in self._entities.items()}
        lengths: dict[str, int] = {}
        try:
            for name in TopologicalSorter(uses).static_order():
                inner = sum(lengths[each] for each in uses.get(name, ()))
                lengths[name] = len(self._entities.get(name, "")) + inner
                if lengths[name] > LONGEST_ENTITY:
                    raise self._refusal(
                        f"the entity {name} passes the limit of {LONGEST_ENTITY:,} characters"
                    )
        except CycleError:
            raise self._refusal("an entity contains itself") from None

    def _owl_iri(self, iri: str) -> str:
        if self._base and not SCHEME.match(iri):
            # As Protégé means it. Its parser would start from the ontology's IRI.
            iri = self._base + (iri.removeprefix("#") if self._base.endswith("#") else iri)
        return storable_iri(iri) if SCHEME.match(iri) else iri

    def _written_out(self) -> Iterator[bytes]:
        self._parser = parser = expat.ParserCreate("UTF-8")
        parts: list[str] = []
        line = 1

        def start(name: str, attributes: dict[str, str]) -> None:
            nonlocal line
            gap = "\n" * (parser.CurrentLineNumber - line)
            line += len(gap)
            if self.is_owl and "IRI" in attributes:
                attributes["IRI"] = self._owl_iri(attributes["IRI"])
            pairs = "".join(f" {key}={quoteattr(value)}" for key, value in attributes.items())
            parts.append(f"<{name}{gap}{pairs}>")

        def end(name: str) -> None:
            if parts and parts[-1].startswith(f"<{name}") and not parts[-1].endswith("/>"):
                parts[-1] = parts[-1][:-1] + "/>"
            else:
                parts.append(f"</{name}>")

        def text(data: str) -> None:
            nonlocal line
            if self.is_owl and parts and _IRI_TAG.fullmatch(parts[-1]) and SCHEME.match(data):
                data = storable_iri(data.rstrip())
            line += data.count("\n")
            parts.append(escape(data, {"\r": "&#13;"}))

        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.buffer_text = text, self.is_owl
        for _ in self._fed():
            # The last stays, in case it is a tag that turns out to be empty.
            yield "".join(parts[:-1]).encode()
            del parts[:-1]
        yield "".join(parts).encode()
