"""Random ontologies, against brute force and against the default semantics.

ICV_RANDOM_MODELS sets how many.
"""

import os
import random

import pytest

from tests.support import minimal_models as brute
from tests.support import random_cases as cases
from tests.support.random_ontologies import DECLARATIONS, Draw
from validator.reasoning.knowledge import Knowledge
from validator.reasoning.minimal import clausify

pytestmark = pytest.mark.usefixtures("solver_in_process")

FIRST = int(os.environ.get("ICV_RANDOM_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("ICV_RANDOM_MODELS", "24")))
MINIMAL = {"semantics": "minimal-model"}


def drawn(rng):
    individuals = rng.choice(["a", "ab", "ab", "abc"])

    def expression(depth):
        return brute.draw(rng, depth, individuals)

    inclusions = [(expression(rng.randint(0, 2)), expression(3)) for _ in range(rng.randint(1, 3))]
    assertions = [(expression(3), rng.choice(individuals)) for _ in range(rng.randint(0, 2))]
    assertions = list({(brute.canonical(e), x): (e, x) for e, x in assertions}.values())
    facts = {(rng.choice(brute.CLASSES), rng.choice(individuals)) for _ in range(2)}
    facts |= {
        ("r", rng.choice(individuals), rng.choice(individuals)) for _ in range(rng.randint(0, 3))
    }
    return inclusions, assertions, facts, individuals


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_brute_force(embedded, check, write, monkeypatch, seed):
    if seed % 2:
        # Give a name to every part that can have one.
        monkeypatch.setattr(clausify, "FEW_CLAUSES", 0)
    rng, models = random.Random(seed), None
    while models is None or (len(models) < 2 and seed % 8):
        inclusions, assertions, facts, individuals = case = drawn(rng)
        models = brute.minimal_models(*case)
    ontology = ":r a owl:ObjectProperty . " + " ".join(
        [
            *(
                f"{brute.turtle(sub)} rdfs:subClassOf {brute.turtle(sup)} ."
                for sub, sup in inclusions
            ),
            *(f":{x} a {brute.turtle(e)} ." for e, x in assertions),
        ]
    )
    data = "".join(f":{x} a owl:NamedIndividual ." for x in individuals)
    data += brute.data_turtle(facts)
    checks = {(brute.draw(rng, 1, individuals), brute.draw(rng, 2, individuals)) for _ in range(6)}
    checks = sorted(
        {tuple(map(brute.canonical, each)): each for each in sorted(checks, key=str)}.values(),
        key=str,
    )
    constraints = brute.checks_turtle(checks)

    report = check(embedded, constraints, data, ontology=write(ontology, "o.ttl"), **MINIMAL)

    assert report.consistent is bool(models), (ontology, data, report)
    for result in report.constraints if models else ():
        sub, sup = checks[int(result.id[1:])]
        failing = [{x for x in m.terms if m.holds(sub, x) and not m.holds(sup, x)} for m in models]
        found = {
            n.rpartition("/")[2] for s in result.samples for n in (s.focus, *s.aliases) if "/" in n
        }
        expected = set().union(*failing)
        unnamed = sum(s.focus.startswith("_:") for s in result.samples)
        where = (ontology, data, result)
        assert (found, unnamed) == (expected & {*individuals}, len(expected - {*individuals})), (
            where
        )
        for sample in result.samples:
            assert "does not satisfy" not in sample.message, where
            if "/" in sample.focus:
                always = all(sample.focus[-1] in each for each in failing)
                assert sample.message.startswith("In some minimal") != always, where


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_with_no_disjunction_or_existential_both_semantics_agree(
    embedded, check, write, monkeypatch, seed
):
    """The solver is made to take every constraint, since otherwise both would send one query."""
    draw, rng = Draw(random.Random(seed)), random.Random(seed)
    if seed % 2:
        ontology, data = DECLARATIONS + draw.rl(), DECLARATIONS + draw.data()
        constraints = "".join(
            f"{draw.cls()} rdfs:subClassOf [owl:onProperty {draw.role()}; owl:{demand}] ."
            for demand in (
                "someValuesFrom :A",
                "allValuesFrom :B",
                "maxCardinality 1",
                "minCardinality 2",
            )
        )
    else:
        ontology, data = (
            ":Other rdfs:subClassOf :Another .",
            cases.data_turtle(cases.random_data(rng)),
        )
        constraints = cases.DECLARATIONS + "".join(
            cases.axiom_turtle(cases.random_axiom(rng)) for _ in range(10)
        )

    def verdicts(**options):
        report = check(embedded, constraints, data, ontology=write(ontology, "o.ttl"), **options)
        assert not [
            s for r in report.constraints for s in r.samples if "does not satisfy" in s.message
        ]
        named = {r.id: {s.focus for s in r.samples if "/" in s.focus} for r in report.constraints}
        counts = {
            r.id: (r.violations, r.population, r.reason, named[r.id]) for r in report.constraints
        }
        return report.consistent and counts

    known = verdicts()
    assert verdicts(**MINIMAL) == known
    monkeypatch.setattr(Knowledge, "needs_solver", lambda *_: True)
    assert verdicts(**MINIMAL) == known, ontology + data
