"""Nothing is dropped in silence: it is listed as unsupported, or the file is refused."""

import gzip
import json

import pytest

import validator
from tests.support.owl import facets, on
from validator import InputError
from validator.compiler.constraint import Unsupported
from validator.targets.description import Description
from validator.targets.inputs import read_inputs

A = ":A rdfs:subClassOf"
UNSUPPORTED = {
    f"{A} [a owl:Restriction; owl:onProperty :p] .": "has no owl:someValuesFrom",
    f"{A} [a owl:Restriction; owl:someValuesFrom :B] .": "has no owl:onProperty",
    f"{A} {on(':p', 'someValueFrom :B')} .": "did you mean owl:someValuesFrom?",
    f"{A} {on(':p', 'minCardinality 1; owl:onclass :B')} .": "did you mean owl:onClass?",
    f"{A} {on(':p', 'minCardinality -1')} .": "not a whole number",
    f"{A} {on(':p', 'minQualifiedCardinality 1')} .": "has no owl:onClass",
    f"{A} {on(':p', 'someValuesFrom :B, :C')} .": "2 values of owl:someValuesFrom",
    f"{A} {on(':p', 'hasValue []')} .": "anonymous individual",
    f"{A} {on('owl:topObjectProperty', 'someValuesFrom :B')} .": "relates everything",
    f"{A} _:x . _:x owl:complementOf _:x .": "contains itself",
    f"{A} {'[owl:complementOf ' * 60} :B {']' * 60} .": "nested more than 50 deep",
    f"{A} xsd:integer .": "where a class is needed",
    f"{A} <B> .": "relative IRI",
    ":A a owl:Class; rdfs:subclassOf :B .": "did you mean rdfs:subClassOf?",
    ":A a owl:Class; <https://www.w3.org/2000/01/rdf-schema#subClassOf> :B .": (
        "did you mean rdfs:subClassOf?"
    ),
    ":p a owl:FunctionalPropery .": "did you mean owl:FunctionalProperty?",
    f"{on(':p', 'someValuesFrom :B')} .": "not part of any axiom",
    ":p rdfs:range xsd:interger .": "not a datatype of XML Schema",
    f":p rdfs:range {facets('xsd:integer', 'xsd:length 1')} .": "not a facet that applies",
    f":p rdfs:range {facets('xsd:integer', 'xsd:minInclusive ' + repr('a'))} .": "can't be compared",
    f":p rdfs:range {facets('xsd:string', 'xsd:pattern ' + repr('(a'))} .": "not an XML Schema regular",
    ":p rdfs:range [owl:oneOf ('x'^^xsd:int)] .": "ill-formed",
    ":S a <https://www.w3.org/ns/shacl#NodeShape> .": "did you mean the namespace",
    "[] a <http://www.w3.org/2003/11/swrl#Imp> .": "SWRL",
    f"{A} [owl:unionOf [rdf:first :B]] .": "cell 1 of the list of owl:unionOf has no rdf:rest",
    f"{A} [owl:unionOf _:l] . _:l rdf:first :B; rdf:rest _:l .": "runs in a circle",
    f"{A} [owl:oneOf :sizes] .": "owl:oneOf is sizes, but a list of that name is in none of the files",
    ":A owl:hasKey 'p' .": 'the list of owl:hasKey is "p", which is no list',
    ":D owl:equivalentClass [a rdfs:Datatype; owl:oneOf [rdf:first 1]] .": "has no rdf:rest",
    ":A a owl:Class; <https://www.w3.org/TR/rdf-schema/#subClassOf> :B .": "mean rdfs:subClassOf?",
    ":A a owl:Class; <http://www.w3.org/2002/07/owldisjointWith> :B .": "mean owl:disjointWith?",
    ":p a rdfs:FunctionalProperty .": "did you mean owl:FunctionalProperty?",
    ":p rdfs:range <https://www.w3.org/2001/XMLSchema#date> .": "did you mean xsd:date?",
    ":p rdfs:range rdf:Resource .": "did you mean rdfs:Resource?",
    ":A a owl:Class; owl:minCardinality 1 .": "owl:minCardinality belongs on a restriction",
    ":A rdfs:seeAlso [owl:maxCardinality 1] .": "owl:maxCardinality belongs on a restriction",
}
REFUSED = {
    "": "the file is empty",
    ":A a owl:Class; rdfs:label 'A' .": "no constraints found",
    f"{A} :B :C .": "line 8, column 23: not valid Turtle",
    f"{A} [owl:complementOf :B; icv:severity 'fatal'] .": "one of error, warning, info",
    f"{A} [owl:complementOf :B; icv:id 'x'], [owl:complementOf :C; icv:id 'x'] .": "given to two axioms",
    f"{A} :B; icv:severity 'info' .": "belongs on an axiom",
    f"<urn:o> owl:imports <http://example.org/other> . {A} :B .": "catalog-v001.xml .* --ignore-imports",
}
RDF_XML = (
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">\n'
    '<rdf:Description rdf:about="urn:a">'
)
FILES = {
    RDF_XML.encode(): "line 2, .*not valid XML",
    b'<!DOCTYPE html><html lang="en"></html>': "not RDF/XML",
    b'<Ontology xmlns="http://www.w3.org/2002/07/owl#">\n<SubClasOf/></Ontology>': (
        "line 2: not valid OWL/XML"
    ),
    b"Prefix(:=<urn:a>)\nOntology(\nSubClassOf(:A))": "line 3: not valid functional syntax",
    b"Ontology:\n\nClass: x:A": "line 3: not valid Manchester syntax: undefined prefix, at 'x:A'",
    "<urn:a> <urn:b>\n'é' .".encode("cp1252"): "line 2: the text is not UTF-8",
    b"<?xml version='1.0' encoding='nope'?><a/>": "the encoding nope is not known",
    b'<!DOCTYPE a [<!ENTITY e SYSTEM "other.txt">]><a>&e;</a>': "the entity e is external",
    gzip.compress(b"<urn:a> <urn:b> <urn:c> .", mtime=0)[:-9]: "can't be read to its end",
    b'{"@context": "http://127.0.0.1:1/context", "@id": "urn:a"}': "or pass --fetch-imports",
    b'{"@id": "urn:a", "urn:p": 1, "urn:p": 2}': "has the key 'urn:p' twice",
    bytes(range(128)): "line 1",
}


@pytest.mark.parametrize("turtle", UNSUPPORTED)
def test_is_listed_as_unsupported(read, turtle):
    (constraint,) = read(turtle)
    assert UNSUPPORTED[turtle] in constraint.reason
    assert isinstance(constraint, Unsupported)


@pytest.mark.parametrize("turtle", REFUSED)
def test_is_refused(read, turtle):
    with pytest.raises(InputError, match=REFUSED[turtle]) as raised:
        read(turtle)
    assert "constraints.ttl" in str(raised.value)


@pytest.mark.parametrize("content", FILES, ids=FILES.values())
def test_file_is_refused(tmp_path, content):
    (tmp_path / "file.owl").write_bytes(content)
    with pytest.raises(InputError, match=rf"file\.owl.*{FILES[content]}"):
        read_inputs(Description((tmp_path / "file.owl",)))[0]


def test_a_json_ld_key_with_no_mapping_is_listed(tmp_path):
    (tmp_path / "c.jsonld").write_text(json.dumps({"@id": "urn:A", "subClassOf": {"@id": "urn:B"}}))
    (constraint,) = read_inputs(Description((tmp_path / "c.jsonld",)))[0].constraints
    assert "does not map the key subClassOf" in constraint.reason


def test_imports_resolve_from_the_files_given_and_the_catalog(write, tmp_path):
    first = write(f"<urn:first> a owl:Ontology; owl:imports <urn:second/1>, <urn:third> . {A} :B .")
    second = write(
        f"<urn:second> a owl:Ontology; owl:versionIRI <urn:second/1> . {A} :C .", "second.ttl"
    )
    write(f"<urn:third> a owl:Ontology; owl:imports <urn:first> . {A} :D .", "the third.ttl")
    (tmp_path / "catalog-v001.xml").write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        '<group><uri name="urn:third" uri="the%20third.ttl"/></group></catalog>'
    )
    assert len(read_inputs(Description((first, second)))[0].constraints) == 3


def test_the_kind_of_an_undeclared_property_comes_from_its_use(embedded, check):
    constraints = (
        f"{A} {on(':p', 'minCardinality 1')} . :p rdfs:subPropertyOf :q . :q rdfs:range %s ."
    )

    def verdicts(data_range):
        report = check(embedded, constraints % data_range, ":a a :A; :p 1 .")
        return {each.id: each.status for each in report.constraints}["A-p-min-1"]

    assert (verdicts(":B"), verdicts("xsd:integer")) == ("violated", "ok")


@pytest.mark.parametrize("argument", [{"deadline": "soon"}, {"concurrency": 0}, {"auth": "ab"}])
def test_the_api_refuses_an_argument_of_the_wrong_form(write, argument):
    with pytest.raises(validator.InputError, match=next(iter(argument))):
        validator.check(write(":A rdfs:subClassOf :B ."), data=write("", "d.ttl"), **argument)
