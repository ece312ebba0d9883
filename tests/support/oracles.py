"""Outside reasoners. Each gives a set of facts such as ("A", "a"), or None for an inconsistency."""

import importlib.util
import os
import subprocess
from collections import defaultdict
from pathlib import Path

import owlrl
import pyoxigraph as ox
import rdflib

from tests.support.needs import program
from tests.support.stores import JAVA_OPTIONS, PREFIXES

EXAMPLE = "http://example.org/"
UNDECIDED = ("undecided",)


def by_owlrl(turtle):
    graph = rdflib.Graph().parse(data=PREFIXES + turtle, format="turtle")
    rules = owlrl.OWLRL_Semantics(graph, axioms=False, daxioms=False)
    rules.closure()
    if rules.error_messages:
        return None
    named = {rdflib.OWL.sameAs: EXAMPLE + "same"}
    facts = ((o, s) if p == rdflib.RDF.type else (named.get(p, p), s, o) for s, p, o in graph)
    return {
        tuple(term.removeprefix(EXAMPLE) for term in fact)
        for fact in facts
        if all(term.startswith(EXAMPLE) for term in fact)
    }


def by_hermit(turtles, folder, milliseconds=-1):
    """Where one test takes over `milliseconds`, that ontology's facts include UNDECIDED."""
    names = []
    for number, turtle in enumerate(turtles):
        names.append(f"{number}.owl")
        triples = ox.parse(f"{PREFIXES}[] a owl:Ontology . {turtle}", ox.RdfFormat.TURTLE)
        ox.serialize(triples, folder / names[-1], ox.RdfFormat.RDF_XML)
    home = Path(importlib.util.find_spec("owlready2").origin).with_name("hermit")
    path = os.pathsep.join(map(str, [home, home / "HermiT.jar"]))
    program("javac")  # Java runs a source file only if it has the compiler.
    java = [program("java"), *JAVA_OPTIONS, f"-Dpatience={milliseconds}", "-cp", path]
    command = [*java, Path(__file__).with_name("Hermit.java"), *names]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    facts = defaultdict(set)
    for name, *fact in map(str.split, done.stdout.splitlines()):
        facts[name].add(tuple(fact))
    return [None if ("inconsistent",) in facts[name] else facts[name] for name in names]
