"""Past each limit the refusal names it, in a process that is capped in memory and in time."""

import gzip
import resource

import pytest

import validator
from tests.support.command import owl_icv
from tests.support.fronts import front
from tests.support.stores import PREFIXES

RDF_XML = (
    '<!DOCTYPE rdf:RDF [{}]><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    '<rdf:Description rdf:about="urn:a"><rdf:value>{}</rdf:value></rdf:Description></rdf:RDF>'
).format
LAUGHS = '<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
DOUBLING = "".join(f":S{n} sh:or (:S{n + 1} [sh:not :S{n + 1}]) ." for n in range(20))
CONSTRAINTS = {
    "limit of 64 MiB": lambda: b" " * (65 << 20),
    "unpacked: it passes the limit of 64 MiB": lambda: gzip.compress(b" " * (1 << 20)) * 5000,
    "limit of 10,000 characters": lambda: RDF_XML(LAUGHS, "&e12;"),
    "limit on input amplification|entities written out": lambda: RDF_XML(
        f'<!ENTITY e "{"a" * 9000}">', "&e;" * 300_000
    ),
    "limit of 100,000 items": lambda: f"{PREFIXES} :A owl:oneOf ({':a ' * 100_001}) .",
    "nested more than 50 deep": lambda: (
        f"{PREFIXES} :A rdfs:subClassOf {'[owl:complementOf ' * 5000} :B {']' * 5000} ."
    ),
    "shapes are nested more than 50 deep": lambda: (
        f"{PREFIXES} :S sh:targetClass :A; {'sh:not [' * 5000} sh:class :B {']' * 5000} ."
    ),
    "more than 20,000 parts": lambda: (
        f"{PREFIXES} :S0 sh:targetClass :A . {DOUBLING} :S20 sh:class :B ."
    ),
    "brackets are nested past the limit": lambda: (
        f"Ontology(SubClassOf(<urn:A> {'ObjectComplementOf(' * 50_000}"
    ),
    "nested past the limit of what": lambda: (
        f"Ontology: Class: <urn:A> SubClassOf: {'<urn:p> some ' * 100_000} <urn:B>"
    ),
    "elements are nested past the limit": lambda: (
        f'<Ontology xmlns="http://www.w3.org/2002/07/owl#">{"<ObjectComplementOf>" * 50_000}'
    ),
    "nested past the limit of 200": lambda: '{"urn:p": ' * 50_000,
    "terms are nested past the limit": lambda: (
        f"<urn:a> <urn:p> {'<<( <urn:a> <urn:p> ' * 200_000} 1 {')>>' * 200_000} ."
    ),
    "limit of 100,000 characters": lambda: (
        f"{PREFIXES} :S sh:targetClass :A; sh:sparql [sh:select 'SELECT $this {{{' ' * 100_000}}}'] ."
    ),
}


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    done = owl_icv("check", *arguments, preexec_fn=cap)
    assert done.returncode == 2, done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("limit", CONSTRAINTS)
def test_a_constraint_file(tmp_path, write, limit):
    content = CONSTRAINTS[limit]()
    (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())

    said = capped("-c", tmp_path / "file", "--data", write(":a a :A ."))

    assert any(each in said for each in limit.split("|")), said[:500]


def test_a_packed_data_file(tmp_path, write):
    (tmp_path / "data.gz").write_bytes(gzip.compress(b" " * (1 << 20)) * 1000)
    said = capped("-c", write(":A rdfs:subClassOf :B ."), "--data", tmp_path / "data.gz")
    assert "data.gz, unpacked: it passes the limit of" in said


def test_a_stores_reply(write):
    packed = gzip.compress(b" " * (1100 << 20), 1)
    with front(lambda e: e.reply(packed, headers={"Content-Encoding": "gzip"})) as server:
        said = capped("-c", write(":A rdfs:subClassOf :B ."), "--endpoint", server.url)
    assert "the reply passes the limit of 1024 MiB" in said


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("long.ttl", '<urn:a> <urn:p> 1 .\n<urn:a> <urn:p> "%s" .\n<urn:a> <urn:p> 2 .'),
        ("long.jsonld", '{"@id": "urn:a",\n"urn:p": "%s"\n}'),
    ],
)
def test_a_literal_too_long_for_the_parser(tmp_path, write, name, text):
    (tmp_path / name).write_text(text % ("x" * (17 << 20)))
    report = validator.check(write(":p rdfs:domain :A ."), data=tmp_path / name)
    assert (
        f"{name}, line 2: a literal or a name passes the parser's limit of 16 MiB" in report.error
    )
