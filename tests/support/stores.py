"""Real stores for the tests: in containers where Docker answers, and otherwise as processes."""

import functools
import os
import subprocess
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx
import pyoxigraph as ox

from tests.support.needs import CACHE, downloading, missing, program, shared
from tests.support.processes import eventually, free_port, server

FUSEKI_VERSION = "5.6.0"
FUSEKI_MAIN = "org.apache.jena.fuseki.main.cmds.FusekiMainCmd"
JAVA_IMAGE = "eclipse-temurin:17.0.15_6-jre"
GRAPHDB_IMAGE = "ontotext/graphdb:10.8.9"
# Short runs are faster without the optimising compiler.
JAVA_OPTIONS = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC"]
PREFIXES = """
PREFIX : <http://example.org/>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
PREFIX icv: <urn:owl-icv:> PREFIX sh: <http://www.w3.org/ns/shacl#>
"""
REASONERS = {
    "rdfs": "RDFSExptRuleReasoner",
    "micro": "OWLMicroFBRuleReasoner",
    "mini": "OWLMiniFBRuleReasoner",
    "full": "OWLFBRuleReasoner",
}
HIDDEN_SCHEMA = ":Bicycle rdfs:subClassOf :Product . :madeBy rdfs:subPropertyOf :hasProducer ."
_HTTP = httpx.Client(timeout=300)


@dataclass
class Endpoint:
    name: str
    url: str
    write_url: str
    auth: tuple[str, str] | None = None
    update_url: str | None = None
    # Where it logs each write as an RDF Patch, if it does.
    log: Path | None = None

    @property
    def source(self):
        return {"endpoint": self.url}

    @property
    def arguments(self):
        return ["--endpoint", self.url]

    def load(self, turtle):
        """Replaces the data. Named graphs are written as in TriG."""
        self.update("CLEAR ALL")
        self.add(PREFIXES + turtle, "application/trig")

    def add(self, content, media_type):
        headers = {"Content-Type": media_type}
        reply = _HTTP.post(self.write_url, content=content, headers=headers, auth=self.auth)
        assert reply.is_success, reply.text

    def load_files(self, paths):
        self.update("CLEAR ALL")
        self.add(n_triples(paths), "application/n-triples")

    def update(self, update):
        reply = _HTTP.post(
            self.update_url or self.write_url, data={"update": PREFIXES + update}, auth=self.auth
        )
        assert reply.is_success, reply.text

    def query(self, query):
        headers = {"Accept": "application/sparql-results+json"}
        reply = _HTTP.post(self.url, data={"query": query}, headers=headers, auth=self.auth)
        assert reply.is_success, reply.text
        return reply.json()


@dataclass
class Files:
    """Gives the embedded store the interface of an endpoint."""

    path: Path
    name: str = "embedded"

    @property
    def source(self):
        return {"data": self.path}

    @property
    def arguments(self):
        return ["--data", str(self.path)]

    def load(self, turtle):
        self.path.write_text(PREFIXES + turtle, encoding="utf-8")


def n_triples(paths):
    def quads():
        for path in paths:
            syntax = ox.RdfFormat.TURTLE if path.suffix == ".ttl" else ox.RdfFormat.RDF_XML
            base = path.resolve().as_uri()
            yield from ox.parse(path=path, format=syntax, base_iri=base, rename_blank_nodes=True)

    return ox.serialize(quads(), format=ox.RdfFormat.N_TRIPLES)


@functools.cache
def docker_answers():
    try:
        return subprocess.run(["docker", "info"], capture_output=True, timeout=20).returncode == 0
    except (OSError, subprocess.TimeoutExpired):
        return False


def fuseki_jar():
    jar = CACHE / f"jena-fuseki-server-{FUSEKI_VERSION}.jar"
    with downloading():
        if not jar.exists():
            artifact = f"-Dartifact=org.apache.jena:jena-fuseki-server:{FUSEKI_VERSION}"
            command = [program("mvn"), "-q", "-B", "dependency:copy", artifact]
            fetched = subprocess.run([*command, f"-DoutputDirectory={CACHE}"], capture_output=True)
            if fetched.returncode:
                missing(f"Maven could not fetch Fuseki: {fetched.stdout.decode()[-500:]}")
    return jar


def fuseki_config():
    datasets = {"plain": "a ja:MemoryDataset"}
    for name, reasoner in REASONERS.items():
        datasets[name] = f"""a ja:RDFDataset; ja:defaultGraph [
            a ja:InfModel; ja:baseModel [a ja:MemoryModel];
            ja:reasoner [ja:reasonerURL <http://jena.hpl.hp.com/2003/{reasoner}>]]"""
    datasets["hidden"] = (
        "a ja:DatasetRDFS; ja:rdfsSchema <schema.ttl>; ja:dataset [a ja:MemoryDataset]"
    )
    for name in ("plain", "micro"):
        datasets[f"logged_{name}"] = (
            f'a patch:LoggedDataset; patch:log "{name}.rdfp"; ja:dataset [{datasets[name]}]'
        )
    operations = ", ".join(f"[f:operation f:{each}]" for each in ("query", "update", "gsp-rw"))
    return (
        "PREFIX f: <http://jena.apache.org/fuseki#>\n"
        "PREFIX ja: <http://jena.hpl.hp.com/2005/11/Assembler#>\n"
        "PREFIX patch: <http://jena.apache.org/rdf-patch#>\n"
    ) + "".join(
        f'[] a f:Service; f:name "{name}"; f:endpoint {operations}; f:dataset [{dataset}] .\n'
        for name, dataset in datasets.items()
    )


@contextmanager
def fuseki(folder, *flags, port=None, warm=False):
    """Yields the server's address. Flags may name files in the folder by relative paths.

    `warm` is for long runs, where Java's optimising compiler pays.
    """
    (folder / "fuseki.ttl").write_text(fuseki_config())
    (folder / "schema.ttl").write_text(PREFIXES + HIDDEN_SCHEMA)
    port = port or free_port()
    url = f"http://127.0.0.1:{port}"
    arguments = [FUSEKI_MAIN, "--quiet", "--conf=fuseki.ttl", *flags]
    if not docker_answers():
        java = [program("java"), *([] if warm else JAVA_OPTIONS), "-cp", fuseki_jar()]
        command = [*java, *arguments, "--localhost", f"--port={port}"]
        with server(command, folder / "fuseki.log", url, cwd=folder):
            yield url
        return
    container = _container(JAVA_IMAGE, 3030, port).with_kwargs(working_dir="/work")
    container.with_volume_mapping(str(folder), "/work")
    container.with_volume_mapping(str(fuseki_jar()), "/fuseki.jar")
    with container.with_command(["java", *JAVA_OPTIONS, "-cp", "/fuseki.jar", *arguments]):
        eventually(lambda: httpx.get(url), "Fuseki to start", 120)
        yield url


@contextmanager
def graphdb(folder, name, **settings):
    port = free_port()
    url = f"http://127.0.0.1:{port}/repositories/test"
    settings = {key.replace("_", "-"): value for key, value in settings.items()}
    endpoint = Endpoint(name, url, f"{url}/statements")
    if not docker_answers():
        for needed in ("java", "mvn"):
            program(needed)
        command = ["sh", shared("tools/graphdb"), port, *(f"{k}={v}" for k, v in settings.items())]
        # Left alone, it logs every step of every query.
        quiet = folder / "logback.xml"
        quiet.write_text('<configuration><root level="OFF"/></configuration>')
        java_options = " ".join([*JAVA_OPTIONS, f"-Dlogback.configurationFile={quiet}"])
        options = {"JAVA_TOOL_OPTIONS": java_options, "TMPDIR": str(folder)}
        log, ready = folder / "graphdb.log", f"{url}?query=ASK%7B%7D"
        with ExitStack() as running:
            with downloading():
                running.enter_context(server(command, log, ready, 600, env=os.environ | options))
            yield endpoint
        return
    sail = "".join(f'; g:{key} "{value}"' for key, value in settings.items())
    config = f"""
        @prefix r: <http://www.openrdf.org/config/repository#> .
        @prefix g: <http://www.ontotext.com/config/graphdb#> .
        [] a r:Repository; r:repositoryID "test"; r:repositoryImpl [
            r:repositoryType "graphdb:SailRepository";
            <http://www.openrdf.org/config/repository/sail#sailImpl> [
                <http://www.openrdf.org/config/sail#sailType> "graphdb:Sail" {sail} ] ] ."""
    with _container(GRAPHDB_IMAGE, 7200, port):
        repositories = f"http://127.0.0.1:{port}/rest/repositories"
        eventually(lambda: httpx.get(repositories).is_success, "GraphDB to start", 180)
        _HTTP.post(repositories, files={"config": ("test.ttl", config)}).raise_for_status()
        yield endpoint


def _container(image, inside, outside):
    from testcontainers.core.container import DockerContainer

    container = DockerContainer(image)
    # with_bind_ports takes no address, and would publish the port on every interface.
    container.ports[f"{inside}/tcp"] = ("127.0.0.1", outside)
    return container
