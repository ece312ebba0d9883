"""Ids are stored by users. A change to a value here breaks their history."""

import pyoxigraph as ox
import pytest

from tests.support.needs import shared
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID, facets, on
from validator import InputError
from validator.compiler.constraint import why_unsupported
from validator.targets.description import Description
from validator.targets.inputs import read_inputs

IDS = {
    HAS_PRODUCER: HAS_PRODUCER_ID,
    ":A rdfs:subClassOf :B .": "A-SubClassOf-B",
    ":B owl:equivalentClass :A .": "A-EquivalentTo-B",
    "[] a owl:AllDisjointClasses; owl:members (:B :A) .": "A-DisjointWith-B",
    ":A owl:disjointUnionOf (:C :B) .": "A-DisjointUnionOf-B-C",
    ":A owl:hasKey (:q :p) .": "A-HasKey-p-q",
    ":p rdfs:domain :A .": "p-Domain-A",
    ":p a owl:InverseFunctionalProperty .": "p-InverseFunctional",
    ":p owl:propertyChainAxiom (:r [owl:inverseOf :q]) .": "r-o-inverse-q-SubPropertyOf-p",
    ":q owl:inverseOf :p .": "p-InverseOf-q",
    ":b owl:sameAs :a .": "a-SameAs-b",
    ":a a :A .": "a-Type-A",
    f":A rdfs:subClassOf {on(':p', 'minQualifiedCardinality 1; owl:onClass owl:Thing')} .": "A-p-min-1",
    f":A rdfs:subClassOf {on(':p', 'maxCardinality 0')} .": "A-p-max-0",
    ":A rdfs:subClassOf <http://example.com/B> .": "A-SubClassOf-B-5464c979",
    f":p rdfs:range {facets('xsd:integer', 'xsd:maxExclusive 9', 'xsd:minInclusive 0')} .": (
        "p-Range-integer-ge-0-lt-9-873a3a1a"
    ),
    f":A rdfs:subClassOf {on(':p', 'someValuesFrom [owl:unionOf (:C :B)]')} .": "A-p-some-B-or-C-3310e20a",
}
SYNTAXES = {
    "nt": "N_TRIPLES",
    "nq": "N_QUADS",
    "trig": "TRIG",
    "owl": "RDF_XML",
    "jsonld": "JSON_LD",
}


def ids(*paths):
    return [each.id for each in read_inputs(Description(paths, ignore_imports=True))[0].constraints]


@pytest.mark.parametrize("turtle", IDS)
def test_id(read, turtle):
    assert [each.id for each in read(turtle)] == [IDS[turtle]]


@pytest.mark.parametrize("extension", SYNTAXES)
def test_ids_are_the_same_in_each_syntax_and_order(write, tmp_path, extension):
    original = write("\n".join(IDS) + ":p a owl:ObjectProperty .")
    syntax = getattr(ox.RdfFormat, SYNTAXES[extension])
    graph = ox.NamedNode("urn:g") if syntax.supports_datasets else None
    quads = [ox.Quad(*quad.triple, graph) for quad in ox.parse(path=original)][::-1]
    ox.serialize(quads, tmp_path / f"other.{extension}", syntax)

    assert ids(tmp_path / f"other.{extension}") == sorted(IDS.values())


def test_published_constructs_read_alike_in_turtle_and_rdf_xml():
    def outcome(path):
        try:
            return [
                (c.id, why_unsupported(c)) if c.axiom else c.reason
                for c in read_inputs(Description((path,), ignore_imports=True))[0].constraints
            ]
        except InputError as error:
            return str(error).partition(": ")[2]

    folder = shared("data/syntaxes/constructs")
    files = sorted((folder / "owl-ttl").iterdir())
    assert len(files) == 129
    assert [
        f.name for f in files if outcome(f) != outcome(folder / "owl-rdf" / f"{f.stem}.owl")
    ] == []


def test_axioms_that_differ_only_in_namespace_get_different_ids(write):
    compiled = read_inputs(
        Description(write(":A rdfs:subClassOf :B . <urn:x:A> rdfs:subClassOf <urn:x:B> ."))
    )[0]

    assert len({each.id for each in compiled.constraints}) == 2
    assert "icv:id" in compiled.warnings[0]


def test_annotations_set_id_severity_and_label(read):
    (constraint,) = read(""":A rdfs:subClassOf :B .
        [] a owl:Axiom; owl:annotatedSource :A; owl:annotatedProperty rdfs:subClassOf;
           owl:annotatedTarget :B; icv:id "mine"; icv:severity "info"; rdfs:label "As are Bs" .""")

    assert (constraint.id, constraint.severity, constraint.notes.label) == (
        "mine",
        "info",
        "As are Bs",
    )


def test_an_annotated_copy_of_a_restriction_is_the_same_axiom(read):
    restriction = on(":hasProducer", "someValuesFrom :Producer")
    (constraint,) = read(f"""{HAS_PRODUCER} [] a owl:Axiom; owl:annotatedSource :Product;
        owl:annotatedProperty rdfs:subClassOf; owl:annotatedTarget {restriction}; icv:severity "warning" .""")

    assert (constraint.id, constraint.severity) == (HAS_PRODUCER_ID, "warning")
