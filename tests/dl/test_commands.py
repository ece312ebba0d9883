"""`classify`, the doctor's schema reasoning, and `query --reasoning dl`."""

import json
import re

import pyoxigraph as ox
import pytest
from typer.testing import CliRunner

from tests.dl.test_checking import CASES, PARCELS
from tests.support.command import owl_icv
from tests.support.needs import ROOT, shared
from tests.support.oracles import EXAMPLE
from validator.cli.main import app
from validator.logic.closure import reachable
from validator.logic.modes import Reasoner
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL
from validator.reading.imports import Importing, load_with_imports
from validator.reading.ontology import from_graphs
from validator.reasoning.dl.classification import classify
from validator.reasoning.dl.java import run_reasoner
from validator.reports.classification import (
    classification_document,
    classification_text,
    classification_turtle,
)


def command(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)


def read(*paths):
    (ontology,) = from_graphs(load_with_imports([paths], Importing.of(ignore=True, fetch=False)))
    return ontology


def test_the_example_in_the_docs(tmp_path):
    page = (ROOT / "docs/dl.md").read_text()
    for name, text in re.findall(r"^```\w+\n# (\S+)\n(.*?)^```", page, re.M | re.S):
        (tmp_path / name).write_text(text)
    ((line, shown),) = re.findall(r"^```console\n\$ owl-icv ([^\n]*)\n(.*?)^```", page, re.M | re.S)

    printed = " ".join(owl_icv(*line.split(), "--explain-for", "2m", cwd=tmp_path).stdout.split())

    assert all(" ".join(each.split()) in printed for each in shown.split("...")), printed


def test_classify_gives_the_hierarchy_and_blames_axioms(omn):
    ontology = read(
        omn(
            """Class: Cat SubClassOf: HouseCat or FarmCat  EquivalentTo: Feline  Class: Alone
            Class: HouseCat SubClassOf: Pet  Class: FarmCat SubClassOf: Pet
            Class: Stray SubClassOf: Cat, not Pet
            ObjectProperty: s Characteristics: Transitive, Functional""",
            "o.omn",
        )
    )
    found, names = classify(ontology, Reasoner.PELLET, 60), ontology.names

    text = "\n".join(classification_text(found, names))
    assert "owl:Thing\n  Alone\n  Pet\n    Cat = Feline\n    FarmCat\n" in text
    assert "Stray can have no member" in text
    assert "Not used: s Functional" in text
    document = classification_document(found, names)
    (stray,) = document["unsatisfiable"]
    assert (document["exact"], stray["class"], len(stray["axioms"])) == (
        False,
        f"{EXAMPLE}Stray",
        5,
    )
    turtle = ox.parse("\n".join(classification_turtle(found, names)), ox.RdfFormat.TURTLE)
    triples = {" ".join(IRI(term.value).local_name for term in each.triple) for each in turtle}
    assert triples >= {
        "Cat subClassOf Pet",
        "Cat equivalentClass Feline",
        "Stray subClassOf Nothing",
    }


def test_an_inconsistent_ontology_has_no_hierarchy(omn):
    path = omn("Class: A SubClassOf: not B  Individual: a Types: A, B", "o.omn")

    done = command("classify", path, "--format", "turtle", "--reasoner", "hermit")

    assert (done.exit_code, done.stdout) == (1, "")
    assert "  - A SubClassOf not B" in done.stderr


@pytest.mark.long
@pytest.mark.parametrize(
    "files", ["pizza/pizza.owl", "gist/gistCore.ttl", "wine/wine.rdf wine/food.rdf"]
)
def test_classify_agrees_with_hermit_on_the_original(files):
    paths = [shared(f"data/{each}") for each in files.split()]
    parsed = (
        e.triple
        for path in paths
        for e in ox.parse(path=path, format=_format(path), rename_blank_nodes=True)
    )
    triples = [each for each in parsed if not each.predicate.value.endswith("#imports")]
    original = ox.serialize(triples, format=ox.RdfFormat.RDF_XML).decode()
    edges = {}
    for line in run_reasoner(Reasoner.HERMIT, ["-c"], original, 300).text.splitlines():
        classes = [*map(IRI, re.findall("<([^>]*)>", line))]
        for each in classes if line.startswith("Equivalent") else classes[:1]:
            edges.setdefault(each, set()).update(classes)

    found = classify(read(*paths), Reasoner.PELLET, 300)

    assert not found.limits
    assert found.empty.keys() == edges.get(OWL.Nothing, set()) - {OWL.Nothing}
    assert all(found.empty.values())
    assert len(found.above) > 90
    assert found.above == {each: reachable([each, OWL.Thing], edges) for each in found.above}


def _format(path):
    return ox.RdfFormat.TURTLE if path.suffix == ".ttl" else ox.RdfFormat.RDF_XML


def test_the_doctor_judges_constraints_with_no_data(omn):
    ontology = """Class: Cat SubClassOf: Pet, p some Home  Class: Pet DisjointWith: Tool
        Class: Ghost SubClassOf: Pet, Tool"""
    rules = """Class: Cat SubClassOf: Pet, p some Home, q some Owner  Class: Pet SubClassOf: q min 2 Owner
        Class: Ghost SubClassOf: Seen  Class: Tool SubClassOf: r min 2, r max 1
        Class: Home SubClassOf: s some Door"""

    done = command(
        "doctor",
        "--reasoner",
        "hermit",
        "--ontology",
        omn(ontology, "o.omn"),
        "-c",
        omn(rules, "c.omn"),
        "--format",
        "json",
    )

    findings = json.loads(done.stdout)["findings"]
    assert done.exit_code == 1
    assert {(each["topic"], *each["constraints"]) for each in findings} == {
        ("unmeetable", "Tool-r-max-1", "Tool-r-min-2"),
        ("unbreakable", "Ghost-SubClassOf-Seen"),
        ("unbreakable", "Cat-SubClassOf-Pet"),
        ("entailed", "Cat-p-some-Home"),
        ("implied", "Cat-q-some-Owner"),
        ("schema",),
    }
    (implied,) = (each["message"] for each in findings if each["topic"] == "implied")
    assert "`Pet SubClassOf q min 2 Owner`" in implied


@pytest.mark.parametrize(
    ("query", "answers", "exact"),
    [
        ("SELECT ?x { {?x a :Domestic} UNION {?x :r [a :Form]} }", "a b c", True),
        ("SELECT ?x ?y { ?x a :Tracked; :p ?z . ?y :p ?z; :q [] }", "a c c c", False),
    ],
)
def test_a_query_is_answered_by_cases(query, answers, exact, omn, write):
    ontology = omn(f"{CASES} Class: Export SubClassOf: r some Form", "o.omn")
    flags = ["--reasoning", "dl", "--ontology", ontology, "--data", write(PARCELS, "data.ttl")]

    document = json.loads(
        command(
            "query", *flags, "--reasoner", "hermit", "--format", "json", write(query, "q.rq")
        ).stdout
    )

    rows = document["results"]["bindings"]
    found = " ".join(each["value"].removeprefix(EXAMPLE) for row in rows for each in row.values())
    assert (found, document["exact"], document["consistent"]) == (answers, exact, True)
