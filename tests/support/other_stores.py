"""Virtuoso, the Oxigraph server, RDF4J, Blazegraph and Fuseki 6, as processes."""

import os
import re
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx
import pyoxigraph as ox

from tests.support.needs import downloading, missing, program, shared
from tests.support.processes import eventually, free_port, server
from tests.support.stores import JAVA_OPTIONS, PREFIXES, Endpoint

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


@contextmanager
def virtuoso(folder):
    http, sql = free_port(), free_port()
    (folder / "virtuoso.ini").write_text(VIRTUOSO_INI.format(http=http, sql=sql, folder=folder))
    url = f"http://127.0.0.1:{http}/sparql"
    command = [program("virtuoso-t"), "+foreground", "+configfile", "virtuoso.ini"]
    with server(command, folder / "virtuoso.log", f"{url}?query=ASK%7B%7D", cwd=folder):
        yield Virtuoso("virtuoso", url, url, folder=folder, sql_port=sql)


@contextmanager
def _by_script(folder, name, query_path):
    """Yields the address of a store that a script in ../shared/tools fetches and starts."""
    for needed in ("java", "mvn"):
        program(needed)
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    options = os.environ | {"JAVA_TOOL_OPTIONS": " ".join(JAVA_OPTIONS), "TMPDIR": str(folder)}
    command, ready = ["sh", shared(f"tools/{name}"), port], f"{url}{query_path}?query=ASK%7B%7D"
    with ExitStack() as running:
        with downloading():
            running.enter_context(server(command, folder / "log", None, env=options))
            eventually(lambda: httpx.get(ready).is_success, f"{name} to start", 600)
        yield url


@contextmanager
def rdf4j(folder):
    with _by_script(folder, "rdf4j", "/repositories/test") as url:
        yield Endpoint("rdf4j", f"{url}/repositories/test", f"{url}/repositories/test/statements")


class Blazegraph(Endpoint):
    def add(self, content, media_type):
        # Its parsers know only the syntaxes from before RDF 1.1.
        if media_type == "application/trig":
            # It keeps this datatype, which Oxigraph would leave out.
            content = content.replace("^^xsd:string", "^^<urn:test:string>")
        quads = ox.parse(content, ox.RdfFormat.from_media_type(media_type))
        text = ox.serialize(quads, format=ox.RdfFormat.N_QUADS).decode()
        text = text.replace("urn:test:string", "http://www.w3.org/2001/XMLSchema#string")
        super().add(
            "".join(e if e.isascii() else f"\\U{ord(e):08X}" for e in text), "text/x-nquads"
        )


@contextmanager
def blazegraph(folder):
    with _by_script(folder, "blazegraph", "/blazegraph/sparql") as url:
        yield Blazegraph("blazegraph", f"{url}/blazegraph/sparql", f"{url}/blazegraph/sparql")


@contextmanager
def fuseki6(folder):
    homes = [os.environ.get("JAVA_HOME"), *Path(program("java")).resolve().parents[2].iterdir()]
    releases = (Path(each, "release") for each in homes if each)
    newer = re.compile(r'JAVA_VERSION="(2[1-9]|[3-9][0-9])')
    if not any(each.is_file() and newer.search(each.read_text()) for each in releases):
        missing("needs Java 21 or later, in JAVA_HOME or beside the Java on the PATH")
    with _by_script(folder, "fuseki6", "/ds/sparql") as url:
        yield Endpoint(
            "fuseki6", f"{url}/ds/sparql", f"{url}/ds/data", update_url=f"{url}/ds/update"
        )
