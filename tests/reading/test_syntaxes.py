"""One ontology gives the same constraints and ids in every syntax."""

import re

import pytest

import validator
from tests.support.command import owl_icv, write_config
from tests.support.needs import shared
from tests.support.owl import HAS_PRODUCER, facets, on
from validator import InputError
from validator.targets.description import Description
from validator.targets.inputs import read_inputs

BROKEN = [
    "dcat-ap/3.0.1/examples/example-bee-population-dataset-series-api.ttl",
    "dcat-ap/3.0.1/examples/example-bee-population-dataset-series-combined.ttl",
    "sosa-ssn/examples/dht22.ttl",
    "sosa-ssn/examples/ip68.ttl",
    "sosa-ssn/examples/seismograph-sosa.ttl",
    "syntaxes/primer/primer.turtle.rdf",
]


def ids(path):
    constraints = read_inputs(Description(path, ignore_imports=True), for_checks=False)[
        0
    ].constraints
    return {(each.id, each.fingerprint) for each in constraints}


def test_the_constructs_in_five_syntaxes():
    folder, differences = shared("data/syntaxes/constructs"), {}
    names = sorted(path.stem for path in (folder / "owl-rdf").iterdir())
    for name in names:
        first, *others = sorted(folder.glob(f"*/{name}.*"))
        assert len(others) == 4
        expected = ids(first)
        differences |= {path.name: ids(path) < expected for path in others if ids(path) != expected}

    assert len(names) == 129
    # Manchester syntax has no form for these general axioms, so that file has fewer.
    assert differences == {"gci_and_other_class_relations.omn": True}


# With how many constraints are in one file alone. The published files really differ there.
@pytest.mark.parametrize(
    ("one", "other", "apart"),
    [
        ("bfo/bfo-core.ofn", "bfo/bfo-core.ttl", 0),
        ("bfo/bfo-core.ofn", "bfo/bfo-core.owl", 0),
        ("tawny-pizza/pizza.omn", "tawny-pizza/pizza.owl", 2),
        ("primer/primer.functionalsyntax.txt", "primer/primer.owlxml.xml", 0),
        ("primer/primer.functionalsyntax.txt", "primer/primer.rdfxml.xml", 1),
        ("primer/primer.functionalsyntax.txt", "primer/primer.manchestersyntax.txt", 7),
    ],
)
def test_whole_ontologies(one, other, apart):
    first, second = (ids(shared(f"data/syntaxes/{each}")) for each in (one, other))
    assert len(first) > 50
    assert len(first ^ second) == apart, first ^ second


def test_three_disjoint_classes_stay_three(write, tmp_path):
    (tmp_path / "c.ofn").write_text("Ontology(DisjointClasses(<urn:x:A> <urn:x:B> <urn:x:C>))")
    data = write(":x a <urn:x:A>, <urn:x:C> .")
    assert [r.violations for r in validator.check(tmp_path / "c.ofn", data=data).constraints] == [1]


@pytest.mark.parametrize("name", BROKEN)
def test_files_that_were_published_broken(name, write):
    place = re.escape(name) + r", line \d+, column \d+: not valid Turtle: .{9}"
    with pytest.raises(InputError, match=place):
        validator.check(shared(f"data/{name}"), data=write(""))
    assert re.search(place, validator.check(write(HAS_PRODUCER), data=shared(f"data/{name}")).error)


def test_manchester_in_the_configuration(tmp_path, write):
    axioms = """Prefix: : <http://example.org/>
        Class: Product
            SubClassOf: hasProducer some Producer, size max 1,
                Annotations: icv:id "sized" size only integer[>= 0]
        DataProperty: size"""
    data = write(":a a :Product; :size 1, '01'^^xsd:int . :b a :Product; :size -1 .", "data.ttl")

    def run(text):
        config = write_config(tmp_path, {"name": "shop", "data": data, "axioms": text})
        return owl_icv("check", "--config", config)

    assert re.findall(r"(\d) of 2 individuals .* (\S+)\n", run(axioms).stdout) == [
        ("2", "Product-hasProducer-some-Producer"),
        ("1", "sized"),
    ]
    assert (
        "axioms, line 3: not valid Manchester syntax: 'som'"
        in run(axioms.replace("some", "som")).stderr
    )


@pytest.mark.parametrize("name", ["embedded", "fuseki"])
def test_constraints_from_a_graph_of_the_store(request, name):
    store = request.getfixturevalue(name)
    shape = ":S sh:targetClass :Product; sh:property [sh:path :name; sh:minCount 1] ."
    store.load(f":a a :Product . :rules {{ {HAS_PRODUCER} {shape} }}")

    report = validator.check(constraints_graphs="http://example.org/rules", **store.source)

    assert {each.id: each.violations for each in report.constraints} == {
        "Product-hasProducer-some-Producer": 1,
        "S-name-minCount-1": 1,
    }
    with pytest.raises(InputError, match=r"graph <http://example\.org/none>"):
        validator.check(constraints_graphs="http://example.org/none", **store.source)


def test_manchester_keywords(tmp_path, write):
    (tmp_path / "c.omn").write_text(
        "Prefix: : <http://example.org/> Class: A SubClassOf: B that p max 1 and d some float[>= 0.5f]"
    )
    turtle = f""":A rdfs:subClassOf [owl:intersectionOf (:B {on(":p", "maxCardinality 1")}
        {on(":d", "someValuesFrom " + facets("xsd:float", "xsd:minInclusive '0.5'^^xsd:float"))})] ."""
    assert ids(tmp_path / "c.omn") == ids(write(turtle))
