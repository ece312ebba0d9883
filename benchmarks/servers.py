"""Fuseki with a workload's data, in each of the ways that are measured."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tests.support import stores
from tests.support.processes import free_port, server

_CONFIG = """PREFIX f: <http://jena.apache.org/fuseki#>
PREFIX ja: <http://jena.hpl.hp.com/2005/11/Assembler#>
PREFIX tdb2: <http://jena.apache.org/2016/tdb#>
PREFIX patch: <http://jena.apache.org/rdf-patch#>
[] a f:Service; f:name "data"; f:dataset {dataset};
   f:endpoint [f:operation f:query], [f:operation f:update], [f:operation f:shacl; f:name "shacl"] .
"""


def java(main: str, *arguments: object) -> list[str]:
    return ["java", "-Xmx6g", "-cp", str(stores.fuseki_jar()), main, *map(str, arguments)]


def tdb2(data: Path, cached_terms: int | None = None) -> str:
    location = data.with_suffix(".tdb")
    if not location.exists():
        subprocess.run(
            java("tdb2.tdbloader", "--loc", location, data), check=True, capture_output=True
        )
    settings = location / "tdb.cfg"
    settings.unlink(missing_ok=True)
    if cached_terms:
        caches = ("tdb.node2nodeid_cache_size", "tdb.nodeid2node_cache_size")
        settings.write_text(json.dumps(dict.fromkeys(caches, cached_terms)))
    return f'[a tdb2:DatasetTDB2; tdb2:location "{location}"]'


def logged(dataset: str, log: Path) -> str:
    return f'[a patch:LoggedDataset; patch:log "{log}"; ja:dataset {dataset}]'


def with_rdfs(data: Path, schema: Path) -> str:
    return f"[a ja:DatasetRDFS; ja:rdfsSchema <{schema.as_uri()}>; ja:dataset {tdb2(data)}]"


def with_owl_micro(data: Path, schema: Path) -> str:
    content = ", ".join(f"[ja:externalContent <{path.as_uri()}>]" for path in (data, schema))
    return f"""[a ja:RDFDataset; ja:defaultGraph [a ja:InfModel;
        ja:baseModel [a ja:MemoryModel; ja:content {content}];
        ja:reasoner [ja:reasonerURL <http://jena.hpl.hp.com/2003/OWLMicroFBRuleReasoner>]]]"""


@contextmanager
def fuseki(folder: Path, dataset: str) -> Iterator[str]:
    port = free_port()
    config = folder / f"fuseki-{port}.ttl"
    config.write_text(_CONFIG.format(dataset=dataset))
    command = java(
        stores.FUSEKI_MAIN, "--quiet", "--localhost", f"--port={port}", f"--conf={config}"
    )
    with server(command, folder / "fuseki.log", f"http://127.0.0.1:{port}", 600):
        yield f"http://127.0.0.1:{port}/data"
