"""Parsing RDF files, for constraints and data alike."""

import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO
from xml.parsers import expat

import pyoxigraph as ox

from validator.errors import InputError
from validator.logic.names import printable
from validator.logic.terms import IRI, Blank, Literal, Term
from validator.logic.vocabulary import OWL

_SNIFFED_BYTES = 4096
_UTF8_MARK = b"\xef\xbb\xbf"
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
_BY_EXTENSION = {
    ".ttl": ox.RdfFormat.TURTLE,
    ".nt": ox.RdfFormat.N_TRIPLES,
    ".nq": ox.RdfFormat.N_QUADS,
    ".nquads": ox.RdfFormat.N_QUADS,
}
_XML = re.compile(rb"\s*<(\?xml|!DOCTYPE|!--|[\w.\-]+(:[\w.\-]+)?\s+[\w:.\-]+\s*=)")
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*\{)')
_OTHER_OWL_SYNTAX = re.compile(rb"^\s*(Prefix\s*\(|Ontology\s*\(|Prefix:\s|Ontology:\s)", re.M)
_SYNTAXES = "Turtle, RDF/XML, N-Triples, N-Quads, TriG or JSON-LD"


class RdfFile:
    """One file. `prefixes` fills as its statements are read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.prefixes: dict[str, str] = {}
        self.syntax = ox.RdfFormat.TRIG

    def quads(self) -> Iterator[ox.Quad]:
        try:
            with self._open() as stream:
                self.syntax = self._detect_syntax(stream)
                yield from self.parse(stream)
        except OSError as error:
            raise InputError(f"{self.path}: {error.strerror or error}") from None

    def parse(self, content: BinaryIO | str) -> Iterator[ox.Quad]:
        base = self.path.resolve().as_uri()
        try:
            parser = ox.parse(content, self.syntax, base_iri=base, rename_blank_nodes=True)
            yield from parser
        except SyntaxError as error:
            raise InputError(self._describe(error)) from None
        self.prefixes.update(parser.prefixes)

    def _open(self) -> BinaryIO:
        stream: BinaryIO = self.path.open("rb")
        if not stream.seekable():
            with stream as pipe:
                stream = io.BytesIO(pipe.read())
        if stream.read(len(_UTF8_MARK)) != _UTF8_MARK:
            stream.seek(0)
        return stream

    def _detect_syntax(self, stream: BinaryIO) -> ox.RdfFormat:
        start = stream.tell()
        head = stream.read(_SNIFFED_BYTES)
        stream.seek(start)
        if head.startswith(_UTF16_MARKS):
            raise InputError(f"{self.path}: the file is in UTF-16. Save it as UTF-8.")
        if _XML.match(head):
            self._check_xml(stream)
            stream.seek(start)
            return ox.RdfFormat.RDF_XML
        if _JSON.match(head):
            return ox.RdfFormat.JSON_LD
        extension = self.path.suffix.lower()
        if extension not in _BY_EXTENSION and _OTHER_OWL_SYNTAX.search(head):
            raise InputError(
                f"{self.path}: this is OWL's functional or Manchester syntax. "
                f"Save it as {_SYNTAXES}."
            )
        return _BY_EXTENSION.get(extension, ox.RdfFormat.TRIG)

    def _check_xml(self, stream: BinaryIO) -> None:
        """The RDF/XML parser takes a cut-off file for a whole one, and reports no lines."""
        parser = expat.ParserCreate(namespace_separator=" ")

        def note_prefix(prefix: str | None, namespace: str | None) -> None:
            if namespace:
                self.prefixes.setdefault(prefix or "", namespace)

        def check_root(name: str, attributes: dict[str, str]) -> None:
            parser.StartElementHandler = None
            attribute_is_rdf = any(key.endswith(" about") for key in attributes)
            if name == f"{OWL.base} Ontology" and not attribute_is_rdf:
                raise InputError(f"{self.path}: this is OWL/XML. Save it as {_SYNTAXES}.")
            if " " not in name or name.endswith(" html"):
                raise InputError(f"{self.path}: this is not RDF/XML: it opens with <{name}>")

        parser.StartElementHandler = check_root
        parser.StartNamespaceDeclHandler = note_prefix
        try:
            parser.ParseFile(stream)
        except expat.ExpatError as error:
            place = f"{self.path}, line {error.lineno}, column {error.offset + 1}"
            raise InputError(f"{place}: not valid XML: {expat.ErrorString(error.code)}") from None
        except (LookupError, ValueError) as error:
            raise InputError(f"{self.path}, line 1: {error}. Save the file as UTF-8.") from None

    def _describe(self, error: SyntaxError) -> str:
        cause = re.sub(r"^Parser error (at|between) line .*?: ", "", error.msg)
        if "LoadDocumentCallback" in cause:
            cause = "its @context is in another document. Put the context in the file."
        place = f", line {error.lineno}, column {error.offset}" if error.lineno else ""
        syntax = self.syntax.name
        if self.syntax == ox.RdfFormat.TRIG and self.path.suffix.lower() != ".trig":
            syntax = "Turtle"
        return f"{self.path}{place}: not valid {syntax}: {printable(cause)}"


def from_oxigraph(term: object) -> Term:
    match term:
        case ox.NamedNode():
            return IRI(term.value)
        case ox.BlankNode():
            return Blank(term.value)
        case ox.Literal():
            return Literal(term.value, IRI(term.datatype.value), term.language or "")
        case _:
            # An RDF 1.2 triple term has no meaning in OWL, so it is kept as an opaque node.
            return Blank(f"<<{term}>>")
