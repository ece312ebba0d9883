"""A file gives the same result however it was saved."""

import gzip
import json
import lzma

import pyoxigraph as ox
import pytest

import validator
from tests.support.command import owl_icv
from tests.support.owl import on
from tests.support.stores import PREFIXES

RULE = f"{PREFIXES} :Café rdfs:subClassOf {on(':name', 'hasValue ' + repr('crème'))} ."
DATA = f"{PREFIXES} :a a :Café; :name 'crème' . :b a :Café; :name '01'^^xsd:byte ."
OWL_XML = """<?xml version="1.0" encoding="ISO-8859-1"?>
<!DOCTYPE Ontology [<!ENTITY site "http://example.org"> <!ENTITY ex '&site;/'>]>
<Ontology xmlns="http://www.w3.org/2002/07/owl#"><SubClassOf><Class IRI="&ex;Café"/><DataHasValue>
<DataProperty IRI="&ex;name"/><Literal>crème</Literal></DataHasValue></SubClassOf></Ontology>"""


def written(turtle, syntax):
    return ox.serialize(ox.parse(turtle, ox.RdfFormat.TURTLE), format=syntax).decode()


def xml(turtle, encoding):
    return written(turtle, ox.RdfFormat.RDF_XML).replace("UTF-8", encoding)


def with_entities(turtle):
    declaration, _, rest = xml(turtle, "UTF-8").partition("?>")
    doctype = """<!DOCTYPE rdf:RDF [<!ENTITY site 'http://example.org'> <!ENTITY ex "&site;/">]>"""
    return f"{declaration}?>{doctype}{rest.replace('http://example.org/', '&ex;')}"


WAYS = {
    "bom.ttl": lambda t: t.encode("utf-8-sig"),
    "utf16.ttl": lambda t: t.encode("utf-16"),
    "no mark.ttl": lambda t: t.encode("utf-16-be"),
    "crlf.TTL": lambda t: t.replace("\n", "\r\n").encode(),
    "turtle é.nt": str.encode,
    "turtle.owl.gz": lambda t: gzip.compress(t.encode("utf-16")),
    "packed.ttl": lambda t: lzma.compress(t.encode()),
    "latin.rdf": lambda t: xml(t, "windows-1252").encode("cp1252"),
    "wide.ttl": lambda t: xml(t, "UTF-16").encode("utf-16"),
    "entities.owl": lambda t: ("\n" + with_entities(t)).encode(),
    "quads.txt": lambda t: (
        written(t, ox.RdfFormat.N_TRIPLES).replace(" .\n", " <urn:g> .\n").encode()
    ),
    "json.ttl": lambda t: written(t, ox.RdfFormat.JSON_LD).encode("utf-8-sig"),
}


def outcome(constraints, data):
    report = validator.check(constraints, data=data)
    (result,) = report.constraints
    return result.id, result.population, [each.focus for each in result.samples], report.warnings


@pytest.fixture
def clean(write):
    found = outcome(write(RULE), write(DATA, "data.ttl"))
    assert found[1:] == (2, ["http://example.org/b"], ())
    return found


@pytest.mark.parametrize("name", WAYS)
def test_saved_another_way(tmp_path, clean, name):
    for folder, turtle in (("rule s", RULE), ("données", DATA)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / name).write_bytes(WAYS[name](turtle))
    rule, data = tmp_path / "rule s" / name, tmp_path / "données" / name

    assert outcome(rule, data) == clean
    assert '"01"^^xsd:byte' in validator.check(rule, data=data).constraints[0].samples[0].message


def test_owl_xml_with_entities_in_a_code_page(tmp_path, clean):
    (tmp_path / "rule.owl").write_text(OWL_XML, encoding="latin-1")
    assert outcome(tmp_path / "rule.owl", tmp_path / "data.ttl") == clean


def test_a_folder_and_standard_input(tmp_path, clean):
    for folder in ("rules", "elsewhere"):
        (tmp_path / folder).mkdir()
    (tmp_path / "rules/below").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "elsewhere/circle").symlink_to(tmp_path / "rules")
    (tmp_path / "rules/below/rule.TTL").write_text(RULE)
    for other in ("README.md", "catalog-v001.xml", ".rule.ttl"):
        (tmp_path / "rules" / other).write_text("not RDF")

    done = owl_icv("check", "-c", tmp_path / "rules", "--data", "-", "--format", "json", input=DATA)
    piped = owl_icv(
        "check", "-c", "-", "--data", tmp_path / "data.ttl", "--format", "json", input=RULE
    )

    for each in (done, piped):
        (result,) = json.loads(each.stdout)["constraints"]
        assert (result["id"], result["violations"]) == (clean[0], 1)


def test_a_relative_iri_in_the_data_is_named(write):
    report = validator.check(write(RULE), data=write("[] a :Café . :b a <Café> .", "data.ttl"))

    assert report.constraints[0].population == 1
    assert "data.ttl, line 8, column 19: a relative IRI" in report.warnings[0]
