"""Random axioms on random data must give the violators that plain sets give.

ICV_RANDOM_AXIOMS sets how many are drawn for each store, and ICV_RANDOM_SEED the first seed.
"""

import os
import random

import pytest

import validator
from tests.support import random_cases as cases
from tests.support.set_evaluator import World
from validator.compiler import planner
from validator.reasoning import knowledge

AXIOMS = int(os.environ.get("ICV_RANDOM_AXIOMS", "40"))
FIRST_SEED = int(os.environ.get("ICV_RANDOM_SEED", "0"))
AXIOMS_FOR_EACH_DATA_SET = 10
# Every construct, over names of its own, so that a reasoner adds nothing about the data.
ONTOLOGY = """
<http://example.org/ontology> a owl:Ontology; :creator :someone; rdfs:seeAlso :elsewhere .
:creator a owl:AnnotationProperty .
:X a owl:Class; :note :remark; rdfs:label "X"; owl:hasKey (:s);
    rdfs:subClassOf :Y, [a owl:Restriction; owl:onProperty :s; owl:someValuesFrom
        [a owl:Class; owl:unionOf (:Y :Z)]] .
:note a owl:AnnotationProperty .
:s a owl:ObjectProperty, owl:TransitiveProperty; rdfs:domain :X; owl:inverseOf :t .
:w rdfs:range [a rdfs:Datatype; owl:onDatatype xsd:integer; owl:withRestrictions ([xsd:minInclusive 0])] .
[] a owl:AllDisjointClasses; owl:members (:Y :Z :W) .
[] a owl:Axiom; owl:annotatedSource :X; owl:annotatedProperty rdfs:subClassOf;
    owl:annotatedTarget :Y; icv:severity "warning" .
"""


def is_usable(store, _, predicate, value):
    """Some stores change these kinds of literal as they load them."""
    changed = {"oxigraph": ["ill-formed"], "virtuoso": ["ill-formed", "boolean"]}
    kind = value.value[0] if isinstance(value, cases.Lit) else predicate
    return kind not in changed.get(store.name, ())


def disagreements(store, write, world, axioms):
    """Checks the axioms in one run. Of two that mean the same, only one has a result."""
    files = {
        str(write(cases.DECLARATIONS + cases.axiom_turtle(axiom), f"{number}.ttl")): axiom
        for number, axiom in enumerate(axioms)
    }
    results = validator.check([*files], **store.source, limit=0, explain_for=300).constraints
    assert len(results) > len(axioms) / 2
    return [*filter(None, (disagreement(world, files[each.source], each) for each in results))]


def disagreement(world, axiom, result):
    constraint = cases.axiom_turtle(axiom)
    population, violators = world.verdict(axiom)
    names = [sample.focus.replace("http://example.org/", ":") for sample in result.samples]
    found = {
        "violations": result.violations,
        "population": result.population,
        "named": {world.thing(name) for name in names if name.startswith(":")},
        "samples": len(names),
        "unexplained": [s.message for s in result.samples if "does not satisfy" in s.message],
    }
    expected = {
        "violations": len(violators),
        "population": len(population),
        "named": {each for each in violators if world.in_class("icv:Named", each)},
        "samples": len(violators),
        "unexplained": [],
    }
    wrong = {key: (found[key], expected[key]) for key in found if found[key] != expected[key]}
    return wrong and f"{constraint}\n  found, expected: {wrong} {result.reason or result.warnings}"


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + AXIOMS // AXIOMS_FOR_EACH_DATA_SET))
def test_agrees_with_plain_sets(any_store, write, seed, monkeypatch):
    store = any_store
    if seed % 4 > 1:
        # Plan as for a large population.
        monkeypatch.setattr(planner, "ALWAYS_SMALL", 0)
    if seed % 3 == 0:
        # Leave unused classes and properties out, as for a large ontology.
        monkeypatch.setattr(knowledge, "FEW_SYMBOLS", 0)
    rng = random.Random(seed)
    data = cases.random_data(rng)
    data = [triple for triple in data if is_usable(store, *triple)]
    axioms = [cases.random_axiom(rng) for _ in range(AXIOMS_FOR_EACH_DATA_SET)]
    world = World(data)
    beside = ONTOLOGY + cases.DECLARATIONS if seed % 2 else ""
    if beside and store.name in ("embedded", "fuseki"):
        # With no reasoner, the constraints themselves can lie beside the data too.
        schema = [a for a in axioms if a[0] not in ("type", "fact", "sameAs")]
        beside += "\n".join(map(cases.axiom_turtle, schema))
    store.load(cases.data_turtle(data) + beside)

    problems = disagreements(store, write, world, axioms)

    assert not problems, "\n".join([cases.data_turtle(data), *problems])
