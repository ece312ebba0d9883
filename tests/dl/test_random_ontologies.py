"""On random ontologies in OWL 2 DL, the entailed facts are those of HermiT's satisfiability test."""

import os
import random

import pytest

import validator
from tests.support.oracles import EXAMPLE, UNDECIDED, by_hermit
from tests.support.owl import on
from tests.support.random_ontologies import CLASSES, DECLARATIONS, INDIVIDUALS, ROLES, Draw

FIRST = int(os.environ.get("ICV_RANDOM_SEED", 0))
SEEDS = range(FIRST, FIRST + int(os.environ.get("ICV_RANDOM_ONTOLOGIES", 10)))
# Each bans a fact, so that its violators are those of whom the fact is known.
BANS = {
    **{cls: f":{cls}" for cls in CLASSES},
    **{f"{r}_{b}": on(f":{r}", f"hasValue :{b}") for r in ROLES for b in INDIVIDUALS},
}
CONSTRAINTS = "".join(
    f"[a owl:Axiom; owl:annotatedSource _:{name}; owl:annotatedProperty rdfs:subClassOf; "
    f"owl:annotatedTarget owl:Nothing; icv:id '{name}'] . _:{name} rdfs:subClassOf owl:Nothing; "
    f"a owl:Class; owl:intersectionOf ({cls} owl:Thing) .\n"
    for name, cls in BANS.items()
)


def facts_in(report):
    found = set()
    for result in report.constraints:
        symbol, *value = result.id.split("_")
        for sample in result.samples:
            names = (each.removeprefix(EXAMPLE) for each in (sample.focus, *sample.aliases))
            found.update((symbol, name, *value) for name in names)
    return found


@pytest.mark.long
@pytest.mark.parametrize("reasoner", os.environ.get("ICV_REASONERS", "pellet").split())
def test_the_facts_are_the_oracles(reasoner, write, tmp_path, monkeypatch):
    monkeypatch.setattr("validator.reasoning.dl.completion._MOST_EXPLAINED", 0)
    drawn = [(draw.dl(), draw.data()) for draw in (Draw(random.Random(seed)) for seed in SEEDS)]
    truths = by_hermit([DECLARATIONS + ontology + data for ontology, data in drawn], tmp_path, 3000)
    wrong, compared = {}, 0
    for seed, (ontology, data), truth in zip(SEEDS, drawn, truths, strict=True):
        report = validator.check(
            write(DECLARATIONS + CONSTRAINTS),
            ontology=write(DECLARATIONS + ontology, "ontology.ttl"),
            data=write(DECLARATIONS + data, "data.ttl"),
            reasoning="dl",
            reasoner=reasoner,
            deadline=20,
            limit=0,
        )
        if report.consistent is None or report.status == "error" or UNDECIDED in (truth or ()):
            continue
        compared += 1
        found = facts_in(report) if report.consistent else None
        truth = truth and {each for each in truth if each[0] in (*CLASSES, *ROLES)}
        if found != truth:
            wrong[seed] = (found - truth, truth - found) if found and truth else (found, truth)
            print(seed, wrong[seed], flush=True)
    print(f"{compared} of {len(SEEDS)} compared")
    assert not wrong
    assert compared >= 0.8 * len(SEEDS)
