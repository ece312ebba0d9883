"""Random ontologies must entail what outside reasoners say, or else be called not exact.

ICV_RANDOM_ONTOLOGIES sets how many of each kind are drawn, and ICV_RANDOM_SEED the first seed.
"""

import os
import random

import pytest

from tests.support.oracles import UNDECIDED, by_hermit, by_owlrl
from tests.support.owl import on
from tests.support.random_ontologies import CLASSES, DECLARATIONS, ROLES, Draw
from validator.reasoning import knowledge

FIRST = int(os.environ.get("ICV_RANDOM_SEED", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("ICV_RANDOM_ONTOLOGIES", "4")))
ATOMS = {name: f"SELECT ?x {{ ?x a :{name} }}" for name in CLASSES}
ATOMS |= {name: f"SELECT ?x ?y {{ ?x :{name} ?y }}" for name in ROLES}


@pytest.fixture(autouse=True)
def as_for_a_large_ontology(monkeypatch, seed):
    """Makes every other seed leave unused classes and properties out of its queries."""
    if seed % 2:
        monkeypatch.setattr(knowledge, "FEW_SYMBOLS", 0)


def drawn(kind, seed):
    """An ontology, data, queries by name, and axioms that give each tree query's answers a class."""
    draw = Draw(random.Random(f"{kind}{seed}"))
    ontology, data = DECLARATIONS + getattr(draw, kind)(), DECLARATIONS + draw.data()
    if seed % 4 == 3:
        data += ":a owl:sameAs :b .\n"
    trees = {f"Q{n}": draw.tree() for n in range(4 if kind != "rl" else 0)}
    queries = ATOMS | {name: f"SELECT ?x {{ {pattern} }}" for name, (pattern, _) in trees.items()}
    classes = "".join(
        f":{name} a owl:Class . {tree} rdfs:subClassOf :{name} ."
        for name, (_, tree) in trees.items()
    )
    return ontology, data, queries, classes


@pytest.fixture(scope="module")
def hermit(tmp_path_factory):
    cases = {(kind, seed): drawn(kind, seed) for kind in ("ql", "beyond", "dl") for seed in SEEDS}
    cases |= {("rl", seed): case for seed in SEEDS if "hasKey" in (case := drawn("rl", seed))[0]}
    turtles = [ontology + data + classes for ontology, data, _, classes in cases.values()]
    entailed = by_hermit(turtles, tmp_path_factory.mktemp("hermit"), milliseconds=20_000)
    return dict(zip(cases, entailed, strict=True))


def compare(way, write, kind, seed, entailed, *, must_be_exact):
    if entailed and UNDECIDED in entailed:
        pytest.skip("HermiT took too long on this ontology")
    ontology, data, queries, _ = drawn(kind, seed)
    way.store.load(data)
    case = ontology.removeprefix(DECLARATIONS) + data.removeprefix(DECLARATIONS)
    answers = way.answers(write(ontology, "ontology.ttl"), *queries.values())
    for (name, query), (rows, found) in zip(queries.items(), answers, strict=True):
        assert all(clash.succeeded for clash in found.clashes), case
        if found.consistent is False:
            # Rewriting reports as a clash what the rules would make one individual.
            assert entailed is None or all(clash.warnings for clash in found.clashes), case
            return
        if entailed is None:
            assert not must_be_exact, case
            assert (found.consistent, found.exact) == (None, False), case
            assert any(each.constraints for each in found.limits), case
            return
        expected = {fact[1:] for fact in entailed if fact[0] == name}
        # An individual with aliases comes under one of its names.
        same = {fact[1:] for fact in entailed if fact[0] == "same"}
        rows = {tuple(max([x, *(b for a, b in same if a == x)]) for x in row) for row in rows}
        expected = {
            tuple(max([x, *(b for a, b in same if a == x)]) for x in row) for row in expected
        }
        assert rows == expected if found.exact else rows <= expected, f"{query}\n{case}"
        assert found.exact or not must_be_exact, case


@pytest.mark.parametrize("seed", SEEDS)
def test_rl_agrees_with_owlrl(way, write, hermit, seed):
    ontology, data, _, _ = drawn("rl", seed)
    # owlrl's rule for keys also joins individuals whose values differ.
    entailed = hermit["rl", seed] if ("rl", seed) in hermit else by_owlrl(ontology + data)
    compare(way, write, "rl", seed, entailed, must_be_exact=way.mode == "materialize")


@pytest.mark.parametrize("seed", SEEDS)
def test_ql_agrees_with_hermit(way, write, hermit, seed):
    compare(way, write, "ql", seed, hermit["ql", seed], must_be_exact=True)


@pytest.mark.parametrize("seed", SEEDS)
def test_beyond_the_profiles_what_is_called_exact_agrees_with_hermit(way, write, hermit, seed):
    compare(way, write, "beyond", seed, hermit["beyond", seed], must_be_exact=False)


@pytest.mark.parametrize("way", ["materialize", "rewrite"], indirect=True)
@pytest.mark.parametrize("seed", SEEDS)
def test_in_owl_2_dl_what_is_called_exact_agrees_with_hermit(way, write, hermit, seed):
    compare(way, write, "dl", seed, hermit["dl", seed], must_be_exact=False)


@pytest.mark.parametrize("seed", SEEDS)
def test_both_modes_give_the_same_violators_in_ql(embedded, fuseki, check, write, seed):
    ontology, data, _, _ = drawn("ql", seed)
    draw = Draw(random.Random(seed))
    demands = [
        "someValuesFrom :A",
        "allValuesFrom :B",
        "maxCardinality 1",
        "minCardinality 2",
        "hasSelf true",
    ]
    constraints = "".join(
        f"{draw.cls()} rdfs:subClassOf {on(draw.role(), each)} ." for each in demands
    )
    constraints += (
        ":A owl:disjointWith :B . :p rdfs:subPropertyOf :q . owl:Thing rdfs:subClassOf :C ."
    )

    def verdicts(store, mode):
        report = check(
            store, constraints, data, ontology=write(ontology, "ontology.ttl"), reasoning=mode
        )
        assert report.status != "error"
        assert not [
            s for r in report.constraints for s in r.samples if "does not satisfy" in s.message
        ]
        found = {r.id: (r.population, {s.focus for s in r.samples}) for r in report.constraints}
        return report.consistent, found

    assert (
        verdicts(embedded, "materialize")
        == verdicts(embedded, "rewrite")
        == verdicts(fuseki, "rewrite")
    )
