"""Whom a change concerns: all those that it can, and for plain constraints no others."""

import json
from contextlib import closing

import pytest

from tests.support.command import owl_icv
from tests.support.owl import on
from tests.support.stores import PREFIXES
from validator.changes.updates import read_update
from validator.changes.watch import Watch
from validator.changes.writes import change_by
from validator.targets.description import Description
from validator.targets.preparing import prepare, source_of

DATA = """:a a :C; :p :b; :key "k" . :b :p :c . :c :p :d . :e a :C; :p [:p :c]; :key "k"^^xsd:token .
:f a :C; :key "other"; :q :a ."""
SOME = f":C rdfs:subClassOf {on(':p', 'someValuesFrom :D')} ."
TRANSITIVE = ":p a owl:TransitiveProperty ."
# The constraint, the ontology, a statement, and whom it concerns. None for everyone.
CASES = {
    "a value's type": (SOME, "", ":b a :D", "a"),
    "another class": (SOME, "", ":b a :E", ""),
    "a subclass": (SOME, ":E rdfs:subClassOf :D .", ":b a :E", "a"),
    "a range": (SOME, ":r rdfs:range :D .", ":z :r :b", "a"),
    "an inverse": (SOME, ":r owl:inverseOf :p .", ":z :r :f", "f"),
    "a chain": (SOME, ":p owl:propertyChainAxiom (:q :r) .", ":a :r :z", "f"),
    "transitivity": (SOME, TRANSITIVE, ":b :p :z", "a b"),
    "a blank node that may be a violator": (SOME, TRANSITIVE, ":d a :D", None),
    "through a blank node": (":S sh:targetClass :C; sh:path (:p :p); sh:class :D .", "", ":c a :D", "a e"),
    "a key": (":C owl:hasKey (:key) .", "", ':z :key "k"', "a e z"),
    "a key that is a number": (":C owl:hasKey (:key) .", "", ":z :key 1", None),
    "a closed shape": (":S sh:targetClass :C; sh:closed true .", "", ":f :r :a", "f"),
    "all individuals": (f"owl:Thing rdfs:subClassOf {on(':p', 'minCardinality 1')} .", "", ":y :r :z", None),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_who_is_concerned(embedded, write, case):
    constraint, ontology, statement, expected = CASES[case]
    embedded.load(f"{DATA} {statement} .")
    description = Description(
        write(constraint), ontology=ontology and write(ontology, "o.ttl"), **embedded.source
    )
    target = prepare(description, source_of(description))
    change = change_by(
        read_update(f"{PREFIXES} INSERT DATA {{ {statement} }}", "c"), blanks_are_new=True
    )

    with closing(target.source.open()) as store:
        concern = Watch(target, store).concern(change, (), ())

    found = next(iter(concern.individuals.values()), ())
    assert not concern.everything
    assert (None if found is None else " ".join(each.local_name for each in found)) == expected


def test_compile_and_doctor_name_those_with_no_bound(embedded, write):
    embedded.load(DATA)
    path = write(SOME + CASES["all individuals"][0])
    entries = json.loads(owl_icv("compile", "-c", path, "--format", "json").stdout)["constraints"]
    doctor = owl_icv("doctor", "-c", path, *embedded.arguments, "--format", "json").stdout
    named = [e["constraints"] for e in json.loads(doctor)["findings"] if e["topic"] == "unbounded"]
    assert named == [[each["id"] for each in entries if each["unbounded"]]] == [["Thing-p-min-1"]]
