"""After any slip in a good OWL file, each statement is used, known to be harmless, or reported.

ICV_MUTATIONS sets how many slips are tried of each kind.
"""

import os
import random

import pyoxigraph as ox
import pytest

import validator
from tests.support.owl import facets, on
from tests.support.stores import PREFIXES
from validator.logic.vocabulary import OWL, RDF, RDFS, XSD

MUTATIONS = int(os.environ.get("ICV_MUTATIONS", "60"))
SEED = int(os.environ.get("ICV_RANDOM_SEED", "0"))
# Each has one constraint, which the data beside it breaks.
GOOD = {
    f":A rdfs:subClassOf {on(':p', 'minCardinality 1')} .": ":a a :A .",
    f":A rdfs:subClassOf {on(':p', 'allValuesFrom [owl:unionOf (:B :C)]')} .": ":a a :A; :p :b .",
    f":A rdfs:subClassOf {on(':p', 'minQualifiedCardinality 1; owl:onClass :B')} .": ":a a :A; :p :b .",
    f":A rdfs:subClassOf {on('[owl:inverseOf :p]', 'hasValue :c')} .": ":a a :A .",
    ":A rdfs:subClassOf [owl:complementOf [owl:intersectionOf (:B :C)]] .": ":a a :A, :B, :C .",
    ":A rdfs:subClassOf :R . :R a owl:Restriction; owl:onProperty :p; owl:maxCardinality 0 .": (
        ":a a :A; :p :b ."
    ),
    ":p rdfs:range [owl:oneOf :list] . :list rdf:first :b; rdf:rest (:c) .": ":a :p :d .",
    f":d rdfs:range {facets('xsd:integer', 'xsd:minInclusive 5')} .": ":a :d 1 .",
    ":d rdfs:range :D . :D a rdfs:Datatype; owl:equivalentClass [owl:oneOf (2 3)] .": ":a :d 1 .",
    ":d rdfs:range xsd:date .": ":a :d 1 .",
    ":p rdfs:domain :A .": ":a :p :b .",
    ":p a owl:FunctionalProperty .": ":a :p :b, :c .",
    ":p a owl:IrreflexiveProperty .": ":a :p :a .",
    ":A owl:disjointWith :B .": ":a a :A, :B .",
    f"owl:Thing rdfs:subClassOf {on(':p', 'maxCardinality 1')} .": ":a :p :b, :c .",
    "[] a owl:AllDisjointClasses; owl:members (:A :B :C) .": ":a a :A, :C .",
    ":A owl:hasKey (:d) .": ":a a :A; :d 1 . :b a :A; :d 1 .",
}
# These stay as they are, so that a run which loses the constraint has another, and conforms.
AROUND = """:ontology a owl:Ontology; rdfs:seeAlso _:remark . _:remark rdfs:label 'A remark' .
    :A a owl:Class . :B a owl:Class . :p a owl:ObjectProperty . :d a owl:DatatypeProperty .
    :note a owl:AnnotationProperty . :name rdfs:range xsd:string ."""
STANDARD = (OWL.base, RDFS.base, RDF.base, XSD.base)
ADDRESSES = ["https://www.w3.org/TR/owl2-syntax/#", "http://www.w3.org/TR/rdf-schema/", "owl:"]


def parsed(turtle):
    return [(*quad.triple,) for quad in ox.parse(PREFIXES + turtle, ox.RdfFormat.TURTLE)]


def is_list(triple):
    return triple[1].value in (RDF.first.value, RDF.rest.value)


def is_part(triple):
    """Says whether the statement is less than an axiom, so that no valid OWL can lose it."""
    words = ("onProperty", "maxCardinality")
    is_inner = is_list(triple) or triple[1].value.endswith(words)
    return is_inner or any(isinstance(term, ox.BlankNode) for term in triple)


def renamed(rng, triples, change, positions=(0, 1, 2)):
    places = [
        (n, position)
        for n, triple in enumerate(triples)
        for position in positions
        if isinstance(triple[position], ox.NamedNode)
        and triple[position].value.startswith(STANDARD)
    ]
    n, position = rng.choice(places)
    base, _, name = triples[n][position].value.partition("#")
    terms = [*triples[n]]
    terms[position] = ox.NamedNode(change(f"{base}#", name))
    return [*triples[:n], tuple(terms), *triples[n + 1 :]]


def misspell(rng, triples):
    def change(base, name):
        at = rng.randrange(len(name))
        return (
            base + name[:at] + rng.choice(["", name[at] * 2, name[at].swapcase()]) + name[at + 1 :]
        )

    return renamed(rng, triples, change)


def change_namespace(rng, triples):
    def change(base, name):
        slips = [
            base.replace("http:", "https:"),
            f"{base[:-1]}/",
            base[:-1],
            base.replace("www.", ""),
        ]
        return rng.choice([*slips, *ADDRESSES, *(each for each in STANDARD if each != base)]) + name

    return renamed(rng, triples, change)


def forget_prefix(rng, triples):
    return renamed(rng, triples, lambda _, name: f"http://example.org/{name}", positions=[1])


def move(rng, triples):
    # A whole axiom about another name is valid OWL with another meaning, and so is one statement
    # that hangs an expression on another name.
    inner = [each for each in triples if is_part(each) and (is_list(each) or not is_axiom(each))]
    if not inner:
        return None
    chosen = rng.choice(inner)
    subjects = dict.fromkeys(s for s, _, _ in [*triples, *parsed(AROUND)] if s != chosen[0])
    return [*(each for each in triples if each != chosen), (rng.choice([*subjects]), *chosen[1:])]


def is_axiom(triple):
    return triple[1].value.endswith(("subClassOf", "range", "hasKey", "equivalentClass"))


def break_list(rng, triples):
    if not (links := [each for each in triples if is_list(each)]):
        return None
    cell, link, _ = chosen = rng.choice(links)
    rest = ox.NamedNode(RDF.rest.value)
    wrong = rng.choice([cell, ox.NamedNode("http://example.org/nowhere"), ox.Literal("end")])
    kept = [each for each in triples if each != chosen or link != rest]
    return [*kept, (cell, rest, wrong)]


def drop(rng, triples):
    if not (parts := [each for each in triples if is_part(each)]):
        return None
    chosen = rng.choice(parts)
    return [each for each in triples if each != chosen]


@pytest.fixture
def says_something(write, tmp_path):
    def says_something(flag, triples, data):
        path = tmp_path / "mutant.nt"
        path.write_text("".join(f"{s} {p} {o} .\n" for s, p, o in [*triples, *parsed(AROUND)]))
        file = write(data + ":z :name 'Z' .", "data.ttl")
        try:
            report = validator.check(**{flag: path}, data=file, ask=True)
        except validator.InputError as error:
            return "mutant" in str(error)
        return bool(report.exit_code() or report.warnings or report.limits)

    return says_something


@pytest.mark.parametrize("flag", ["constraints", "model"])
def test_only_the_constraint_under_test_has_anything_to_say(says_something, flag):
    for turtle, data in GOOD.items():
        assert says_something(flag, parsed(turtle), data), turtle
        assert not says_something(flag, parsed(turtle), ""), turtle


@pytest.mark.parametrize("flag", ["constraints", "model"])
@pytest.mark.parametrize(
    "slip", [misspell, change_namespace, forget_prefix, move, break_list, drop]
)
def test_no_slip_gives_a_plain_all_clear(says_something, flag, slip):
    rng, tried = random.Random(f"{SEED} {flag} {slip.__name__}"), 0
    while tried < MUTATIONS:
        turtle, data = rng.choice([*GOOD.items()])
        original = parsed(turtle)
        if mutant := slip(rng, original):
            tried += 1
            changes = [" ".join(map(str, each)) for each in {*original} ^ {*mutant}]
            assert says_something(flag, mutant, data), (turtle, changes)
