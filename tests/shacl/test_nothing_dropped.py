"""A damaged file of shapes never gives a plain "Conforms" for data that it would have faulted."""

import os
import random
import re

import pytest

import validator
from tests.support.shacl import select

FIRST_SEED = int(os.environ.get("ICV_RANDOM_SEED", "0"))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("ICV_MUTATIONS", "60")) // 20)
PREFIXES = """PREFIX dash: <http://datashapes.org/dash#> PREFIX spec: <https://www.w3.org/TR/shacl/#>
PREFIX secure: <https://www.w3.org/ns/shacl#> PREFIX slash: <http://www.w3.org/ns/shacl/> """
DATA = r":a a :A; :p 'x\ny' ."
# Each of these alone finds the fault, and none has a term that it could do without.
DEMANDS = [
    "sh:property [sh:path :q; sh:minCount 1]",
    "sh:property [sh:path [sh:zeroOrOnePath :p]; sh:maxCount 1]",
    "sh:or ([sh:class :B] [sh:nodeKind sh:Literal])",
    "sh:not [sh:path :p; sh:datatype xsd:string]",
    "sh:node [sh:closed true]",
    "sh:property [sh:path :p; sh:qualifiedValueShape [sh:in (1)]; sh:qualifiedMinCount 1]",
    "sh:property [sh:path :p; dash:singleLine true]",
    f"sh:sparql [{select('SELECT $this { $this :p ?v }')}]",
    f":k 1 . :C sh:parameter [sh:path :k]; sh:validator [{select('ASK { $this ?p $k }', 'ask')}]",
]
TARGETS = [
    "sh:targetClass :A",
    "sh:targetSubjectsOf :p",
    f"sh:target [{select('SELECT ?this { ?this a :A }')}]",
]
OWL_TWINS = {"minCount": "minCardinality", "maxCount": "maxCardinality", "class": "allValuesFrom"}


def damaged(rng, text):
    """Misspells one term of SHACL or DASH, or puts it in another namespace."""
    found = rng.choice(list(re.finditer(r"\b(sh|dash):(\w+)", text)))
    prefix, name = found.groups()
    place = rng.randrange(len(name) - 1)
    slips = [
        f"{prefix}:{name[:place]}{name[place + 1 :]}",
        f"{prefix}:{name[:place]}{name[place].swapcase()}{name[place + 1 :]}",
        f"{prefix}:{name}s",
        f"{rng.choice(['spec', 'secure', 'slash', '', 'rdfs', 'owl'])}:{name}",
        f"owl:{OWL_TWINS.get(name, name)}",
    ]
    return text[: found.start()] + rng.choice(slips) + text[found.end() :]


@pytest.mark.parametrize("flag", ["constraints", "shapes", "model"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_slip_is_checked_or_named(embedded, write, seed, flag):
    rng, silent = random.Random(seed), []
    embedded.load(DATA)

    def run(shape):
        sound = ":Other sh:targetClass :A; sh:class :A ."
        return validator.check(**{flag: write(PREFIXES + shape + sound)}, **embedded.source)

    for demand in DEMANDS:
        shape = f":S {rng.choice(TARGETS)}; {demand} ."
        assert run(shape).status == "violated", shape
        for slip in (damaged(rng, shape) for _ in range(4)):
            report = run(slip)
            if report.conforms and not report.warnings:
                silent.append(slip)

    assert silent == []


FLAWED = ":R sh:property [sh:path :m; sh:nodeType sh:Literal], [sh:path :n; sh:maxCount 1] ."


@pytest.mark.parametrize(
    ("use", "in_part"),
    [
        ("sh:node :R", [1]),
        ("sh:and ([sh:node :R])", [1]),
        ("sh:or (:R [sh:class :Other])", [1]),
        ("sh:or ([sh:nodeType sh:IRI] [sh:class :Other])", []),
        ("sh:not :R", []),
        ("sh:xone (:R [sh:class :A])", []),
    ],
)
def test_a_flaw_in_a_nested_shape_spares_what_can_be_checked_without_it(
    embedded, write, use, in_part
):
    embedded.load(":a a :A; :n 1, 2 . :b a :A; :n 1 .")
    shapes = write(f":S sh:targetClass :A; {use} . {FLAWED}")

    results = validator.check(shapes=shapes, **embedded.source).constraints

    (lost,) = [each for each in results if each.status == "unsupported"]
    assert "did you mean sh:nodeKind?" in lost.reason
    assert [each.violations for each in results if each.id == f"{lost.id}-in-part"] == in_part
