"""Imports and JSON-LD contexts from a site on this machine."""

import json
import os
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import validator
from tests.support.stores import PREFIXES
from validator import InputError
from validator.reading import fetching
from validator.targets.description import Description
from validator.targets.inputs import read_inputs


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setenv("OWL_ICV_CACHE", str(tmp_path / "cache"))

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            page = server.pages.get(self.path)
            self.send_response(200 if page else 503)
            self.end_headers()
            with suppress(OSError):
                for chunk in [page.encode()] if isinstance(page, str) else page() if page else ():
                    self.wfile.write(chunk)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.pages, server.asked, server.url = {}, [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def load(site, write):
    path = write(
        f"<urn:own> a owl:Ontology; owl:imports <{site.url}/one> . :A rdfs:subClassOf :B ."
    )

    def load(**options):
        compiled = read_inputs(Description((path,), **{"fetch_imports": True} | options))[0]
        return [each.id for each in compiled.constraints], compiled.warnings

    return load


def test_fetching_is_opt_in_and_a_copy_outlasts_an_outage(site, load, tmp_path):
    site.pages["/one"] = (
        PREFIXES + "<one> a owl:Ontology; owl:imports <two> . :A rdfs:subClassOf :C ."
    )
    site.pages["/two"] = (
        f"Ontology(<{site.url}/two> Import(<urn:own>) SubClassOf(<urn:x:D> <urn:x:E>))"
    )
    with pytest.raises(InputError, match="--fetch-imports or --ignore-imports"):
        load(fetch_imports=False)
    assert not site.asked

    everything = ["A-SubClassOf-B", "A-SubClassOf-C", "D-SubClassOf-E"]
    assert load() == load() == (everything, ())
    assert site.asked == ["/one", "/two"]
    assert load(skip_imported=True)[0] == everything[:1]

    for copy in (tmp_path / "cache").iterdir():
        os.utime(copy, (0, time.time() - 3 * 86400))
    site.pages = {"/one": "<html lang='en'>Back soon</html>"}
    for _ in range(2):
        found, warnings = load()
        assert (found, [each[-32:] for each in warnings]) == (
            everything,
            [" A copy from 3 days ago is used."] * 2,
        )


def endless(pause, size):
    while True:
        time.sleep(pause)
        yield b" " * size


@pytest.mark.parametrize(
    ("page", "seconds", "cause"),
    [
        (None, 30, "HTTP 503"),
        (lambda: endless(0.05, 1), 0.3, "the limit is 0.3 s"),
        (lambda: endless(0, 1 << 20), 30, "the limit of 64 MiB"),
    ],
)
def test_a_fetch_is_bounded(site, load, monkeypatch, page, seconds, cause):
    monkeypatch.setattr(fetching, "SECONDS", seconds)
    site.pages["/one"] = page
    with pytest.raises(InputError, match=f"/one: it could not be fetched: .*{cause}"):
        load()


def test_a_fetched_file_may_not_import_a_local_one(site, load, write):
    local = write(":A rdfs:subClassOf :C .", "local.ttl")
    site.pages["/one"] = PREFIXES + f"<one> owl:imports <{local.as_uri()}> ."
    with pytest.raises(InputError, match="not among the files given"):
        load()


def test_the_same_switch_governs_json_ld_contexts(site, write, tmp_path):
    site.pages["/context"] = json.dumps({"@context": {"@vocab": "http://example.org/"}})
    data = tmp_path / "data.jsonld"
    data.write_text(json.dumps({"@context": f"{site.url}/context", "@id": "urn:a", "@type": "A"}))
    rule = write(":A rdfs:subClassOf :B .")

    assert "--fetch-imports" in validator.check(rule, data=data).error
    assert not site.asked
    assert validator.check(rule, data=data, fetch_imports=True).constraints[0].violations == 1


def test_the_catalog_of_the_first_file_serves_those_below_it(write, tmp_path):
    (tmp_path / "parts").mkdir()
    first = write("<urn:first> owl:imports <urn:second>, sh: . :A rdfs:subClassOf :B .")
    write("<urn:second> owl:imports <http://example.org/v1/third.omn> .", "parts/second.ttl")
    (tmp_path / "parts/third.omn").write_text("Ontology:\nClass: <urn:x:C> SubClassOf: <urn:x:D>")
    (tmp_path / "catalog-v001.xml").write_text(
        r'<catalog><uri name="urn:second" uri="parts\second.ttl"/>'
        '<rewriteURI uriStartString="http://example.org/v1/" rewritePrefix="parts/"/></catalog>',
        encoding="utf-16",
    )
    assert len(read_inputs(Description((first,)))[0].constraints) == 2


def test_ignoring_imports_names_those_that_are_at_hand(write, embedded):
    write(":age rdfs:range xsd:integer .", "part.ttl")
    model = write(":m a owl:Ontology; owl:imports <part.ttl>, :absent . :age rdfs:domain :Person .")
    embedded.load(":ann a :Person; :age 'old' .")
    (warning,) = validator.check(model=model, ignore_imports=True, **embedded.source).warnings
    assert warning.startswith("--ignore-imports also left out part.ttl, which")
