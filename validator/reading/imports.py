"""Resolving owl:imports: from the files given, from Protégé's catalog, and on request from the web."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from urllib.parse import urljoin, urlsplit
from urllib.request import url2pathname
from xml.etree import ElementTree

from validator.errors import InputError
from validator.logic.english import listed
from validator.logic.names import printable
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL, PREFIXES, SH
from validator.reading.content import CATALOG, files_in, open_text
from validator.reading.dash import DASH
from validator.reading.fetching import Fetcher, is_remote
from validator.reading.files import RdfFile
from validator.reading.graph import Graph, graph_of
from validator.reading.limits import LARGEST_CONSTRAINT_FILE

_XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"


@dataclass(frozen=True, slots=True)
class Importing:
    """How to treat owl:imports: whether to ignore them, and what fetches them."""

    ignore: bool = False
    fetcher: Fetcher | None = None
    # Filled as files are read.
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, *, ignore: bool, fetch: bool) -> "Importing":
        return cls(ignore, Fetcher() if fetch else None)


def load_with_imports(
    groups: Sequence[Sequence[Path | Graph]], importing: Importing
) -> list[list[Graph]]:
    """Reads each group of files into graphs. An import that was not given joins its importer's."""
    loader = _Loader(importing.fetcher)
    given = [list(dict.fromkeys(loader.given(group))) for group in groups]
    own = {graph for group in given for graph in group}
    for members in () if importing.ignore else given:
        for member in members:
            found = dict.fromkeys(loader.imported_by(member))
            members += [each for each in found if each not in own and each not in members]
    if importing.ignore and (at_hand := sorted({e for g in own for e in loader.at_hand(g)})):
        importing.warnings.append(
            f"--ignore-imports also left out {listed(at_hand, ' and ', most=3)}, which can be "
            "found here. Name each such file too, to use what it says."
        )
    return given


def _plain(iri: str) -> str:
    return iri.rstrip("#/")


# Every reader knows these vocabularies.
_BUILT_IN = {_plain(each) for each in (*PREFIXES.values(), SH.base, DASH.base)}


def path_of(location: str) -> Path:
    return Path(url2pathname(urlsplit(location).path))


class _Loader:
    def __init__(self, fetcher: Fetcher | None) -> None:
        self._fetcher = fetcher
        self._by_location: dict[str, Graph] = {}
        self._by_name: dict[str, Graph] = {}
        self._catalogs: dict[str, _Catalog] = {}

    def given(self, group: Sequence[Path | Graph]) -> Iterator[Graph]:
        for each in group:
            yield from (
                [self._known(each)]
                if isinstance(each, Graph)
                else map(self._file, files_in([each]))
            )

    def _file(self, path: Path) -> Graph:
        file = RdfFile.at(path, self._fetcher)
        return self._by_location.get(file.base) or self._known(graph_of(file, file.quads_in(path)))

    def _known(self, graph: Graph) -> Graph:
        headers = graph.instances(OWL.Ontology)
        versions = [each for header in headers for each in graph.values(header, OWL.versionIRI)]
        for name in (each for each in headers + versions if isinstance(each, IRI)):
            self._by_name.setdefault(_plain(name.value), graph)
        if graph.location.startswith("file:"):
            self._by_location[graph.location] = graph
            catalog = urljoin(graph.location, CATALOG)
            self._catalogs.setdefault(catalog, _Catalog(catalog))
        return graph

    def imported_by(self, importer: Graph) -> Iterator[Graph]:
        for _, predicate, wanted in importer.triples:
            if predicate != OWL.imports or not isinstance(wanted, IRI):
                continue
            name = _plain(wanted.value)
            if name not in self._by_name and name not in _BUILT_IN:
                known = {*self._by_location.values()}
                self._by_name[name] = graph = self._find(importer, wanted.value)
                graph.is_imported |= graph not in known
            if name in self._by_name:
                yield self._by_name[name]

    def at_hand(self, importer: Graph) -> Iterator[str]:
        """Yields the names of the local files that it imports, and that were not given."""
        for _, predicate, wanted in importer.triples:
            if predicate == OWL.imports and isinstance(wanted, IRI):
                with suppress(InputError, OSError):
                    location = self._in_a_catalog(importer, wanted.value) or wanted.value
                    is_new = (
                        location not in self._by_location
                        and _plain(wanted.value) not in self._by_name
                    )
                    if is_new and location.startswith("file:") and path_of(location).is_file():
                        yield printable(path_of(location).name)

    def _in_a_catalog(self, importer: Graph, wanted: str) -> str | None:
        own = urljoin(importer.location, CATALOG)
        catalogs = sorted(self._catalogs.values(), key=lambda each: each.location != own)
        return next(filter(None, (each.find(wanted) for each in catalogs)), None)

    def _find(self, importer: Graph, wanted: str) -> Graph:
        entry = self._in_a_catalog(importer, wanted)
        location = entry or wanted
        # Only the user's own files may name a file on this machine.
        if location.startswith("file:") and (entry or importer.location.startswith("file:")):
            if path_of(location).is_file():
                return self._file(path_of(location))
            where = f"and there is no file {printable(str(path_of(location)))}"
        elif self._fetcher and is_remote(location):
            file = RdfFile(location, location, self._fetcher)
            return self._known(
                self._fetcher.read(location, lambda s: graph_of(file, file.quads(s)))
            )
        else:
            where = "which is not among the files given"
        raise InputError(
            f"{importer.name}: it imports <{printable(wanted)}>, {where}. Give that file too, list it "
            f"in {CATALOG} beside this one, or pass --fetch-imports or --ignore-imports."
        )


@dataclass
class _Catalog:
    location: str
    _rewrites: dict[str, str] = field(default_factory=dict)

    def find(self, wanted: str) -> str | None:
        if found := self._entries.get(_plain(wanted)):
            return found
        start = max(filter(wanted.startswith, self._rewrites), key=len, default=None)
        return self._rewrites[start] + wanted.removeprefix(start) if start else None

    @cached_property
    def _entries(self) -> dict[str, str]:
        path, entries = path_of(self.location), dict[str, str]()
        if not path.is_file():
            return entries
        try:
            with open_text(path, LARGEST_CONSTRAINT_FILE) as stream:
                pending = [(ElementTree.fromstring(stream.read().decode()), self.location)]
        except (ElementTree.ParseError, UnicodeError) as error:
            raise InputError(f"{path}: not valid XML: {error}") from None
        for element, base in pending:
            with suppress(ValueError):
                base = urljoin(base, element.get(_XML_BASE, ""))
                pending += [(child, base) for child in element]
                place = element.get("uri") or element.get("rewritePrefix") or ""
                place = urljoin(base, place.replace("\\", "/"))
                if name := element.get("name"):
                    entries.setdefault(_plain(name), place)
                elif start := element.get("uriStartString"):
                    self._rewrites[start] = place
        return entries
