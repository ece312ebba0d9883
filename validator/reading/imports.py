"""Resolving owl:imports from the files given and from Protégé's catalog."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname
from xml.etree import ElementTree

from validator.errors import InputError
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL
from validator.reading.graph import Graph, load_graph

_CATALOG = "catalog-v001.xml"


def load_with_imports(
    groups: Sequence[Sequence[Path]], *, ignore_imports: bool
) -> list[list[Graph]]:
    """The graphs of each group of files. An imported file that was not given joins its importer's."""
    given = {path.resolve(): path for group in groups for path in group}
    graphs = {key: load_graph(path) for key, path in given.items()}
    named = {name: key for key, graph in graphs.items() for name in _names_of(graph)}

    def imported_by(importer: Path) -> Iterator[Path]:
        graph = graphs[importer]
        for _, predicate, wanted in graph.triples:
            if predicate != OWL.imports or not isinstance(wanted, IRI):
                continue
            if _plain(wanted.value) not in named:
                path = _find(Path(graph.name), wanted)
                named[_plain(wanted.value)] = key = path.resolve()
                if key not in graphs:
                    graphs[key] = load_graph(path)
                    named.update(dict.fromkeys(_names_of(graphs[key]) - named.keys(), key))
            yield named[_plain(wanted.value)]

    loaded = []
    for group in groups:
        members = list(dict.fromkeys(path.resolve() for path in group))
        for member in () if ignore_imports else members:
            members += dict.fromkeys(
                k for k in imported_by(member) if k not in given and k not in members
            )
        loaded.append([graphs[member] for member in members])
    return loaded


def _plain(iri: str) -> str:
    return iri.rstrip("#/")


def _names_of(graph: Graph) -> set[str]:
    headers = graph.instances(OWL.Ontology)
    versions = [version for header in headers for version in graph.values(header, OWL.versionIRI)]
    return {_plain(name.value) for name in headers + versions if isinstance(name, IRI)}


def _find(importer: Path, wanted: IRI) -> Path:
    catalog = importer.parent / _CATALOG
    location = urlsplit(_catalog_entries(catalog).get(_plain(wanted.value), wanted.value))
    if location.scheme in ("", "file"):
        return importer.parent / url2pathname(location.path)
    raise InputError(
        f"{importer}: it imports <{wanted.value}>, which is not among the files given. "
        f"Give that file too, list it in {_CATALOG} beside this one, or pass --ignore-imports."
    )


def _catalog_entries(catalog: Path) -> dict[str, str]:
    if not catalog.is_file():
        return {}
    try:
        entries = ElementTree.parse(catalog).findall(".//{*}uri")
    except (ElementTree.ParseError, OSError) as error:
        raise InputError(f"{catalog}: {error}") from None
    return {_plain(entry.get("name", "")): entry.get("uri", "") for entry in entries}
