"""Reading a write from a file or a request, in any of its forms."""

import re
from pathlib import Path
from typing import IO

from validator.changes.patches import read_patch
from validator.changes.updates import read_update
from validator.changes.writes import Edit, Write
from validator.errors import InputError
from validator.logic.terms import IRI
from validator.reading.content import name_of, open_text, require_utf8
from validator.reading.files import RdfFile, from_oxigraph
from validator.reading.limits import LARGEST_CHANGE

PATCH, UPDATE = "application/rdf-patch", "application/sparql-update"
_BY_ENDING = {"rdfp": PATCH, "rdfpatch": PATCH, "ru": UPDATE}
_PREAMBLE = rb"(?:\s|#[^\n]*+|(?i:PREFIX\s*[^\s<]*|BASE)\s*<[^>]*>)*+"
_BY_START = {
    PATCH: re.compile(rb"(?:\s|#[^\n]*+)*+(?:TX|[AD]|H|PA|PD)[ \t]"),
    UPDATE: re.compile(
        _PREAMBLE + rb"(?i:INSERT|DELETE|WITH|LOAD|CLEAR|DROP|CREATE|ADD|COPY|MOVE)[\s{<]"
    ),
}


def write_in(path: Path) -> tuple[Write, list[str]]:
    """Reads a file, and gives its warnings too. Its name or else its start tells its form."""
    endings = (_BY_ENDING.get(each) for each in path.name.lower().split(".")[1:])
    with open_text(path, LARGEST_CHANGE) as stream:
        return read_write(stream, name_of(path), next(filter(None, endings), None))


def read_write(stream: IO[bytes], name: str, form: str | None) -> tuple[Write, list[str]]:
    """Reads a patch or an update, or else any RDF as additions."""
    head = stream.read(1 << 16)
    stream.seek(0)
    form = form or next((each for each, start in _BY_START.items() if start.match(head)), None)
    if form == PATCH:
        return read_patch(stream, name), []
    if form == UPDATE:
        text = stream.read().decode(errors="replace")
        require_utf8(stream, name)
        return read_update(text, name), []
    file, edits = RdfFile(name, "urn:owl-icv:change/", is_data=True), []
    file.resolves = False
    for quad in file.quads(stream):
        subject, link, value, graph = map(from_oxigraph, quad)
        if not isinstance(link, IRI):
            raise InputError(f"{name}: a property must be an IRI")
        named = graph if isinstance(graph, IRI) else None
        edits.append(Edit(adds=True, statement=(subject, link, value), graph=named))
    return edits, file.warnings
