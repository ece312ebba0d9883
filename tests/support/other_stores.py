"""Virtuoso and the Oxigraph server, as processes."""

import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph as ox

from tests.support.needs import program
from tests.support.processes import free_port, server
from tests.support.stores import PREFIXES, Endpoint

OXIGRAPH = Path(sys.executable).with_name("oxigraph")
# Virtuoso has no default graph to load into. It reads every graph unless told otherwise.
DEFAULT_GRAPH = "urn:test:default"
VIRTUOSO_INI = """[Database]
DatabaseFile = v.db
TransactionFile = v.trx
ErrorLogFile = v.log
xa_persistent_file = v.pxa
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = 127.0.0.1:{sql}
DisableUnixSocket = 1
DirsAllowed = ., {folder}
NumberOfBuffers = 100000
MaxQueryMem = 1G
CheckpointInterval = 0
[HTTPServer]
ServerPort = 127.0.0.1:{http}
ServerThreads = 10
MaxClientConnections = 10
[SPARQL]
ResultSetMaxRows = 10000
"""


@contextmanager
def oxigraph(folder, *files):
    """Runs an Oxigraph server: on disk if it starts with files, and otherwise in memory."""
    port, place = free_port(), ["--location", folder / "oxigraph"] if files else []
    if files:
        subprocess.run(
            [OXIGRAPH, "load", *place, "--file", *files], check=True, capture_output=True
        )
        subprocess.run([OXIGRAPH, "optimize", *place], check=True, capture_output=True)
    url = f"http://127.0.0.1:{port}"
    with server(
        [OXIGRAPH, "serve", *place, "-b", f"127.0.0.1:{port}"], folder / "oxigraph.log", url
    ):
        yield Endpoint("oxigraph", f"{url}/query", f"{url}/store", update_url=f"{url}/update")


@dataclass
class Virtuoso(Endpoint):
    folder: Path = Path()
    sql_port: int = 0

    def sql(self, statements):
        command = [program("isql-vt"), f"127.0.0.1:{self.sql_port}", "dba", "dba"]
        done = subprocess.run(command, input=statements, capture_output=True, text=True)
        assert "*** Error" not in done.stdout + done.stderr, done.stdout + done.stderr

    def add_file(self, path):
        """Adds the statements of an N-Triples or N-Quads file."""
        self.sql(f"DB.DBA.TTLP_MT(file_to_string_output('{path}'), '', '{DEFAULT_GRAPH}', 512);")

    def add(self, content, media_type):
        quads = ox.parse(content, ox.RdfFormat.from_media_type(media_type))
        ox.serialize(quads, self.folder / "data.nq", ox.RdfFormat.N_QUADS)
        self.add_file(self.folder / "data.nq")

    def update(self, update):
        if update == "CLEAR ALL":
            own = "id_to_iri(G) LIKE 'http://example.org/%' OR id_to_iri(G) LIKE 'urn:test:%'"
            self.sql(f"DELETE FROM DB.DBA.RDF_QUAD WHERE {own};")
        else:
            text = f"DEFINE input:default-graph-uri <{DEFAULT_GRAPH}> {PREFIXES} {update}"
            self.sql(f"SPARQL {' '.join(text.split())};")


def is_refused(result):
    """Tells whether owl-icv declined to ask what Virtuoso can get wrong."""
    return "with no error" in (result.reason or "")


@contextmanager
def virtuoso(folder):
    http, sql = free_port(), free_port()
    (folder / "virtuoso.ini").write_text(VIRTUOSO_INI.format(http=http, sql=sql, folder=folder))
    url = f"http://127.0.0.1:{http}/sparql"
    command = [program("virtuoso-t"), "+foreground", "+configfile", "virtuoso.ini"]
    with server(command, folder / "virtuoso.log", f"{url}?query=ASK%7B%7D", cwd=folder):
        yield Virtuoso("virtuoso", url, url, folder=folder, sql_port=sql)
