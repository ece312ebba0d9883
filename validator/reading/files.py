"""Parsing a file in any syntax, for constraints and data alike. Its content says which."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import IO

import pyoxigraph as ox

from validator.errors import InputError
from validator.logic.names import printable
from validator.logic.terms import IRI, Blank, Literal, Term
from validator.reading.content import name_of, open_text, require_utf8
from validator.reading.fetching import Fetcher
from validator.reading.horned import Syntax
from validator.reading.json_ld import self_contained
from validator.reading.limits import DEEPEST_IN_A_FILE, LARGEST_CONSTRAINT_FILE, MEBIBYTE
from validator.reading.owl_syntaxes import as_turtle
from validator.reading.xml_files import XmlFile

_SNIFFED_BYTES = 1 << 16
_XML = re.compile(rb"\s*<(\?xml|!DOCTYPE|!--|[\w.\-]+(:[\w.\-]+)?\s+[\w:.\-]+\s*=)")
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*\{)')
_COMMENTS = rb"(?:\s|#[^\n\r]*+)*+"
_FRAMES = rb"Class|ObjectProperty|DataProperty|AnnotationProperty|Datatype|Individual|Ontology"
_OWL: dict[Syntax, re.Pattern[bytes]] = {
    "ofn": re.compile(_COMMENTS + rb"(Prefix|Ontology)\s*\("),
    "omn": re.compile(
        _COMMENTS
        + rb"(Prefix:\s*[^\s<]*:|(%s|(Disjoint|Equivalent)(Classes|Properties)):)" % _FRAMES
    ),
}
_TERM = rb"""(?:<[^>]*+>|_:[^\s.<]++(?:\.[^\s.<]++)*+|"(?:[^"\\]|\\.)*+"(?:@[\w-]++|\^\^<[^>]*+>)?)\s*+"""
_LINE = re.compile(rb"\s*+(?:(?:%s){3}(%s)?\.\s*+)?(?:#.*)?" % (_TERM, _TERM))


class RelativeIriError(InputError):
    """The file has a relative IRI, and sets no base."""


class RdfFile:
    """One document. `prefixes` fills as its statements are read."""

    def __init__(
        self, name: str, base: str, fetcher: Fetcher | None = None, *, is_data: bool = False
    ) -> None:
        self.name = name
        self.base = base
        self.prefixes: dict[str, str] = {}
        self.has_graphs = True
        # Otherwise a relative IRI raises `RelativeIriError`.
        self.resolves = True
        self._fetcher = fetcher
        self._is_data = is_data

    @classmethod
    def at(cls, path: Path, fetcher: Fetcher | None, *, is_data: bool = False) -> "RdfFile":
        return cls(name_of(path), path.resolve().as_uri(), fetcher, is_data=is_data)

    def quads_in(self, path: Path) -> Iterator[ox.Quad]:
        with open_text(path, None if self._is_data else LARGEST_CONSTRAINT_FILE) as stream:
            yield from self.quads(stream)

    def quads(self, stream: IO[bytes]) -> Iterator[ox.Quad]:
        try:
            with ExitStack() as files:
                yield from self._parsed(*self._as_rdf(stream, files))
        except OSError as error:
            raise InputError(f"{self.name}: {error.strerror or error}") from None
        except (InputError, UnicodeError) as error:
            if not isinstance(error, RelativeIriError):
                require_utf8(stream, self.name)
            raise

    def manchester(self, text: str) -> Iterator[ox.Quad]:
        return self._parsed(self._from_owl(text, "omn"), ox.RdfFormat.TURTLE)

    def _as_rdf(self, stream: IO[bytes], files: ExitStack) -> tuple[IO[bytes] | str, ox.RdfFormat]:
        start = stream.tell()
        head = stream.read(_SNIFFED_BYTES)
        stream.seek(start)
        if _XML.match(head):
            xml = XmlFile(stream, self.name)
            self.prefixes.update(xml.prefixes)
            if (plain := xml.plain()) is not stream:
                files.enter_context(plain)
            if xml.is_owl:
                return self._from_owl(plain.read().decode(), "owx"), ox.RdfFormat.TURTLE
            return plain, ox.RdfFormat.RDF_XML
        if _JSON.match(head):
            keep = not self._is_data
            whole = self_contained(stream, self.name, self.base, self._fetcher, keep_unmapped=keep)
            return whole, ox.RdfFormat.JSON_LD
        for syntax in (each for each, start in _OWL.items() if start.match(head)):
            return self._from_owl(stream.read().decode(), syntax), ox.RdfFormat.TURTLE
        _refuse_deep_terms(stream, self.name)
        return stream, self._by_lines(head)

    def _from_owl(self, text: str, syntax: Syntax) -> str:
        turtle, prefixes = as_turtle(text, syntax, self.name)
        self.prefixes.update(prefixes)
        return turtle

    def _by_lines(self, head: bytes) -> ox.RdfFormat:
        """Chooses between N-Triples, N-Quads and TriG by the first lines and the file's name.

        TriG includes Turtle and N-Triples, so the name only matters for speed, or for late quads.
        """
        lines = head.splitlines()[: -1 if len(head) == _SNIFFED_BYTES else None]
        found = [_LINE.fullmatch(line) for line in lines]
        endings = self.name.lower().split(".")[1:]
        if any(each and each[1] for each in found[:1]) or (
            all(found) and any(e and e[1] for e in found)
        ):
            return ox.RdfFormat.N_QUADS
        if all(found) and {"nq", "nquads"} & {*endings}:
            return ox.RdfFormat.N_QUADS
        is_absolute = not re.search(rb"(?m)^<[^:>]*>", head)
        return (
            ox.RdfFormat.N_TRIPLES
            if all(found) and is_absolute and "nt" in endings
            else ox.RdfFormat.TRIG
        )

    def _parsed(self, content: IO[bytes] | str, syntax: ox.RdfFormat) -> Iterator[ox.Quad]:
        self.has_graphs = syntax.supports_datasets
        # JSON-LD drops what it can't resolve, with no error.
        base = self.base if self.resolves or syntax == ox.RdfFormat.JSON_LD else None
        try:
            parser = ox.parse(content, syntax, base_iri=base, rename_blank_nodes=True)
            yield from parser
        except SyntaxError as error:
            is_relative = not base and "No scheme found" in error.msg
            message = self._describe(error, syntax, is_own=not isinstance(content, str))
            raise (RelativeIriError if is_relative else InputError)(message) from None
        self.prefixes = parser.prefixes | self.prefixes

    def _describe(self, error: SyntaxError, syntax: ox.RdfFormat, *, is_own: bool) -> str:
        """Words a parser's error. `is_own` says that the parser saw the file's own lines."""
        cause = printable(re.sub(r"^Parser error (at|between) line .*?: ", "", error.msg))
        if not is_own and syntax == ox.RdfFormat.TURTLE:
            return f"{self.name}: a name or a literal is not valid in RDF: {cause}"
        place = f", line {error.lineno}, column {error.offset}" if error.lineno and is_own else ""
        is_turtle = syntax == ox.RdfFormat.TRIG and ".trig" not in self.name.lower()
        return f"{self.name}{place}: not valid {'Turtle' if is_turtle else syntax.name}: {cause}"


def _refuse_deep_terms(stream: IO[bytes], name: str) -> None:
    """Raises `InputError` for RDF 1.2 triple terms nested so deep as to overflow the parser."""
    start, depth = stream.tell(), 0
    while chunk := stream.read(MEBIBYTE) + stream.readline(MEBIBYTE):
        for bracket in re.findall(rb"<<\(|\)>>", chunk) if depth or b"<<(" in chunk else ():
            depth = max(depth + (1 if bracket == b"<<(" else -1), 0)
            if depth > DEEPEST_IN_A_FILE:
                raise InputError(
                    f"{name}: triple terms are nested past the limit of {DEEPEST_IN_A_FILE}"
                )
    stream.seek(start)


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
