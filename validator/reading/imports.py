"""Resolving owl:imports from the files given and from Protégé's catalog."""

from collections.abc import Sequence
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname
from xml.etree import ElementTree

from validator.errors import InputError
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL
from validator.reading.graph import Graph

_CATALOG = "catalog-v001.xml"


def load_with_imports(paths: Sequence[Path], *, ignore_imports: bool) -> list[Graph]:
    graphs = {path.resolve(): Graph(path) for path in paths}
    pending = [] if ignore_imports else list(graphs.values())
    while pending:
        importer = pending.pop(0)
        for _, predicate, wanted in importer.triples:
            if predicate != OWL.imports or not isinstance(wanted, IRI):
                continue
            if any(_plain(wanted.value) in _names_of(graph) for graph in graphs.values()):
                continue
            path = _find(importer.path, wanted)
            if path.resolve() not in graphs:
                graphs[path.resolve()] = imported = Graph(path)
                pending.append(imported)
    return list(graphs.values())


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
