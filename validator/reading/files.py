"""Parsing a file in any syntax, for constraints and data alike. Its content says which."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from io import BytesIO
from pathlib import Path
from typing import IO

import pyoxigraph as ox

from validator.errors import InputError
from validator.logic.names import printable
from validator.logic.stand_ins import IRI_MARK, original_iri, writable_tag
from validator.logic.terms import IRI, Blank, Literal, Term, writable_iri
from validator.reading.content import name_of, open_text, require_utf8
from validator.reading.fetching import Fetcher
from validator.reading.horned import Syntax
from validator.reading.json_ld import JsonLdFile
from validator.reading.limits import (
    DEEPEST_IN_A_FILE,
    LARGEST_CONSTRAINT_FILE,
    LONGEST_TERM,
    MEBIBYTE,
)
from validator.reading.oddities import SCHEME, Mender, has_odd_terms, is_relative, prefixed_names
from validator.reading.owl_syntaxes import as_turtle
from validator.reading.remarks import Source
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


class OddTermError(InputError):
    """A hasty reading failed, perhaps only at an odd IRI or language tag."""


class RelativeIriError(InputError):
    """The file has a relative IRI, and sets no base."""


class RdfFile:
    """One document. `prefixes` and `warnings` fill as its statements are read."""

    def __init__(
        self, name: str, base: str, fetcher: Fetcher | None = None, *, is_data: bool = False
    ) -> None:
        self.name = name
        self.base = base
        self.prefixes: dict[str, str] = {}
        self.warnings: list[str] = []
        self.has_graphs = True
        self.has_stand_ins = False
        # If so, a clean file is parsed only once, and an odd term raises `OddTermError`.
        self.is_hasty = False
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
                yield from self._in_its_syntax(stream, files)
        except OSError as error:
            raise InputError(f"{self.name}: {error.strerror or error}") from None
        except MemoryError as error:
            if "buffer" not in str(error):
                raise
            raise InputError(
                f"{self.name}, line {_line_of_long_term(stream)}: a literal or a name passes the "
                f"parser's limit of {LONGEST_TERM // MEBIBYTE} MiB. "
                "Check this data in a store, with --endpoint."
            ) from None
        except (InputError, UnicodeError) as error:
            if not isinstance(error, RelativeIriError | OddTermError):
                require_utf8(stream, self.name)
            raise

    def manchester(self, text: str) -> Iterator[ox.Quad]:
        return self._converted(text, "omn", Source(self.name, BytesIO(text.encode())))

    def _in_its_syntax(self, stream: IO[bytes], files: ExitStack) -> Iterable[ox.Quad]:
        start, source = stream.tell(), Source(self.name, stream)
        head = stream.read(_SNIFFED_BYTES)
        stream.seek(start)
        if _XML.match(head):
            xml = XmlFile(stream, self.name)
            self.prefixes.update(xml.prefixes)
            if (plain := xml.plain()) is not stream:
                files.enter_context(plain)
            if xml.is_owl:
                return self._converted(plain.read().decode(), "owx", source)
            return self._parsed(plain, ox.RdfFormat.RDF_XML, source)
        if _JSON.match(head):
            return self._json_ld(stream, source)
        for syntax in (each for each, start in _OWL.items() if start.match(head)):
            return self._converted(stream.read().decode(), syntax, source)
        _refuse_deep_terms(stream, self.name)
        return self._parsed(stream, self._by_lines(head), source)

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

    def _parsed(
        self, content: IO[bytes], syntax: ox.RdfFormat, source: Source
    ) -> Iterator[ox.Quad]:
        """Parses Turtle, its relatives or RDF/XML. Only a file with an odd term is mended."""
        self.has_graphs = syntax.supports_datasets
        start, base = content.tell(), self.base if self.resolves else None

        def parser(*, lenient: bool) -> ox.QuadParser:
            content.seek(start)
            return ox.parse(
                content, syntax, base_iri=base, rename_blank_nodes=True, lenient=lenient
            )

        try:
            is_odd = not self.is_hasty and has_odd_terms(parser(lenient=False), syntax, base)
            quads, mender = parser(lenient=not self.is_hasty), Mender()
            yield from map(mender.mended, quads) if is_odd else quads
        except SyntaxError as error:
            message = self._describe(error, syntax, is_own=True)
            if is_relative(error, base):
                raise RelativeIriError(message) from None
            raise (OddTermError if self.is_hasty else InputError)(message) from None
        self.prefixes = quads.prefixes | self.prefixes
        if not is_odd and self._may_misuse_prefixes(syntax, source):
            deque(map(mender.mended, parser(lenient=True)), maxlen=0)
        for iri in mender.odd_iris:
            if "<" in iri and syntax != ox.RdfFormat.RDF_XML:
                place = f"{self.name}, line {source.line_of(iri, '<{}>') or 1}"
                raise InputError(f"{place}: the IRI <{printable(iri.split()[0])} is not closed")
        self._remark_on(mender, self.prefixes, source)

    def _may_misuse_prefixes(self, syntax: ox.RdfFormat, source: Source) -> bool:
        """Says whether the text has a prefix where an IRI starts, which is quick to find out."""
        names = "|".join(re.escape(each) for each in self.prefixes if each)
        opening = r"=\s*[\"']" if syntax == ox.RdfFormat.RDF_XML else "<"
        return bool(names) and source.has(re.compile(f"{opening}(?:{names}):(?!//)".encode()))

    def _converted(self, text: str, syntax: Syntax, source: Source) -> Iterator[ox.Quad]:
        turtle, prefixes = as_turtle(text, syntax, self.name)
        self.prefixes.update({name: original_iri(base) for name, base in prefixes.items()})
        self.has_graphs = False
        mender = Mender()
        try:
            quads = ox.parse(
                turtle,
                ox.RdfFormat.TURTLE,
                base_iri=self.base if self.resolves else None,
                rename_blank_nodes=True,
                lenient=True,
            )
            yield from map(mender.mended, quads)
        except SyntaxError as error:
            raise InputError(self._describe(error, ox.RdfFormat.TURTLE, is_own=False)) from None
        if not self.resolves and not all(map(SCHEME.match, mender.odd_iris)):
            raise RelativeIriError(f"{self.name}: it has a relative IRI")
        self._remark_on(mender, self.prefixes, source)

    def _json_ld(self, stream: IO[bytes], source: Source) -> Iterator[ox.Quad]:
        """Parses leniently, since a strict parser drops what it can't use with no error."""
        document = JsonLdFile(stream, self.name, self.base, self._fetcher)
        text, mender = document.text(keep_unmapped=not self._is_data), Mender()
        keys: dict[str, None] = {}
        try:
            parser = ox.parse(
                text,
                ox.RdfFormat.JSON_LD,
                base_iri=self.base,
                rename_blank_nodes=True,
                lenient=True,
            )
            for quad in parser:
                key = quad.predicate.value
                if SCHEME.match(key):
                    yield mender.mended(quad)
                else:
                    keys[key] = None
        except SyntaxError as error:
            raise InputError(self._describe(error, ox.RdfFormat.JSON_LD, is_own=False)) from None
        self.prefixes = parser.prefixes | self.prefixes
        self.warnings += source.remark(
            keys | document.false_keywords,
            '"{}"',
            "keys that its @context does not map",
            "Their statements were dropped, and so not checked.",
        )
        if self._is_data:
            folder = self.base.rpartition("/")[0] + "/"
            start = folder if '"file:' in text else "file:"
            self.warnings += source.remark(
                [each.removeprefix(folder) for each in mender.seen if each.startswith(start)],
                '"{}"',
                "ids or types that are relative, with no @base or @vocab",
                "They were read against the file's place, which is seldom what was meant.",
            )
        self._remark_on(mender, document.terms, source)

    def _remark_on(self, mender: Mender, prefixes: Mapping[str, str], source: Source) -> None:
        self.has_stand_ins = bool(mender.odd_iris or mender.odd_tags)
        as_written = "They were read as they are written."
        self.warnings += [
            *source.remark(mender.odd_iris, "<{}>", "IRIs that are not valid", as_written),
            *source.remark(mender.odd_tags, "@{}", "language tags that are not valid", as_written),
            *source.remark(
                [*prefixed_names(mender.seen, prefixes)],
                "<{}>",
                "prefixed names that stand as whole IRIs",
                "The prefix was not expanded, so they are not the terms that were meant.",
            ),
        ]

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


def _line_of_long_term(stream: IO[bytes]) -> int:
    """Finds where the term starts that has just filled the parser's buffer."""
    start, position, number = stream.tell() - LONGEST_TERM, 0, 1
    stream.seek(0)
    for number, line in enumerate(stream, 1):  # noqa: B007
        position += len(line)
        if position > start or len(line) >= LONGEST_TERM:
            break
    return number


def _iri(text: str) -> IRI:
    return writable_iri(text) if text.startswith(IRI_MARK) else IRI(text)


def from_oxigraph(term: object) -> Term:
    match term:
        case ox.NamedNode():
            return _iri(term.value)
        case ox.BlankNode():
            return Blank(term.value)
        case ox.Literal():
            tag = term.language
            return Literal(term.value, _iri(term.datatype.value), writable_tag(tag) if tag else "")
        case _:
            # An RDF 1.2 triple term has no meaning in OWL, so it is kept as an opaque node.
            return Blank(f"<<{term}>>")
