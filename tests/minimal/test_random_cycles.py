"""Unfolding on random ontologies, against a deep chase and against the acyclic procedure.

Each test takes one in twelve of the seeds that ICV_RANDOM_MODELS counts.
"""

import os
import random
from itertools import count

import pytest

from tests.support import chase
from tests.support import minimal_models as brute
from validator.checking.engines import minimal_models as engine
from validator.reasoning.minimal import unfolding

pytestmark = pytest.mark.usefixtures("solver_in_process")

FIRST = int(os.environ.get("ICV_RANDOM_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("ICV_RANDOM_MODELS", "24")), 12)


@pytest.fixture
def minimal(embedded, check, write):
    def minimal(inclusions, facts, checks, more=""):
        ontology = f":r a owl:ObjectProperty . {more}" + " ".join(
            f"{brute.turtle(sub)} rdfs:subClassOf {brute.turtle(sup)} ." for sub, sup in inclusions
        )
        data, constraints = brute.data_turtle(facts), brute.checks_turtle(checks)
        options = {"ontology": write(ontology, "o.ttl"), "semantics": "minimal-model"}
        return check(embedded, constraints, data, **options)

    return minimal


def drawn_facts(rng):
    facts = {(rng.choice(brute.CLASSES), each) for each in "ab"}
    return facts | {("r", *rng.choices("ab", k=2)) for _ in range(rng.randint(0, 2))}


def drawn_checks(rng):
    checks = [(brute.draw(rng, 1, "ab"), brute.draw(rng, 2, "ab")) for _ in range(4)]
    return list({tuple(map(brute.canonical, each)): each for each in checks}.values())


def named(result):
    return {n[-1] for s in result.samples for n in (s.focus, *s.aliases) if "/" in n}


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_a_deep_chase(minimal, seed):
    rng, model = random.Random(seed), None
    while not (model and model.is_done and model.is_cut):
        sides = [(chase.draw(rng, 1, left=True), chase.draw(rng, 2, left=False)) for _ in range(4)]
        inclusions, facts = list(dict.fromkeys(sides)), drawn_facts(rng)
        model = chase.Chase(inclusions, facts, deepest=12, most=600)
    checks = drawn_checks(rng)

    report = minimal(inclusions, facts, checks)

    for result in report.constraints:
        sub, sup = checks[int(result.id[1:])]
        # Those near the end of the chase lack what would come from below.
        trusted = (x for x in [*model.classes] if chase.depth_of(x) <= 6)
        expected = {x for x in trusted if model.holds(sub, x) and not model.holds(sup, x)}
        where = (inclusions, facts, sub, sup, result)
        assert named(result) == expected & {*"ab"}, where
        assert result.status == ("violated" if expected else "ok"), where
        assert result.violations == len(expected) or not result.exact, where


def drawn_line(rng):
    """Draws axioms of all kinds but existentials, and a line of those. Says too if any can merge."""
    trait = rng.choice(["Functional", "InverseFunctional", "Transitive", "Symmetric", *[""] * 8])
    inclusions, merges = [], "Functional" in trait
    while len(inclusions) < 2:
        sub, sup = brute.draw(rng, 1, "ab"), brute.draw(rng, 2, "ab")
        whole = brute.skolemized(("or", ("not", sub), sup), count(), positive=True)
        if brute.invented(whole, "x") == set():
            inclusions.append((sub, sup))
            merges |= brute.merges(whole)
    # The acyclic procedure can't ground a longer line whose values may all be merged.
    for level in range(2 if merges else 4):
        filler = ("and", f"L{level + 1}", rng.choice([*brute.CLASSES, ("or", "A", "B")]))
        step = ("some", rng.choice(["r", "r", "r", "-r"]), filler)
        inclusions.append((f"L{level}", step if rng.random() < 0.8 else ("or", "C", step)))
    return inclusions, trait and f":r a owl:{trait}Property .", merges


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shallow_cut_of_a_finite_model_claims_nothing_false(minimal, monkeypatch, seed):
    rng = random.Random(seed)
    (inclusions, more, merges), checks = drawn_line(rng), drawn_checks(rng)
    case = inclusions, drawn_facts(rng) | {("L0", "a")}, checks, more
    with monkeypatch.context() as plain:
        plain.setattr(engine, "with_shared_values", lambda module: module)
        whole = minimal(*case)
    monkeypatch.setattr(engine, "skolem_depth", lambda _: None)
    monkeypatch.setattr(unfolding, "_radius", lambda _: 0)
    monkeypatch.setattr(
        unfolding, "ROUNDS", [(1, 0 if merges else rng.randint(1, 2), rng.randint(1, 2))]
    )

    cut = minimal(*case)

    if whole.consistent is False:
        assert not cut.conforms, case
        return
    assert cut.consistent is not False, case
    for truth, result in zip(
        *(sorted(e.constraints, key=lambda r: r.id) for e in (whole, cut)), strict=True
    ):
        where = (case, truth, result)
        if result.status != "unsupported":
            assert result.status == truth.status, where
            assert named(result) <= named(truth), where
        if result.exact:
            assert named(result) == named(truth), where
            # Which name a merged value goes by can differ between models, and so can the count.
            assert result.violations == truth.violations or merges, where
        always = {s.focus for s in truth.samples if s.message.startswith("In every")}
        for sample in (s for s in result.samples if "/" in s.focus and not s.aliases):
            assert sample.focus in always or not sample.message.startswith("In every"), where
