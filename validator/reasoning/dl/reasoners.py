"""The questions that Pellet and HermiT are asked, and how their answers are read.

An answer counts only if it has the planted fact, since HermiT exits 0 when it can't read its input.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import TypeAlias

import pyoxigraph as ox

from validator.logic.closure import reachable
from validator.logic.modes import Reasoner
from validator.logic.vocabulary import OWL, RDF
from validator.reasoning.dl.java import TITLES, Output, run_reasoner
from validator.reasoning.dl.writing import BASE, NOTHING, THING, document

IS_A, SAME = "a", "same"
# A subject, a property or one of the two above, and a value, by the names that were written.
Fact: TypeAlias = tuple[str, str, str]
_INCONSISTENT = re.compile("InconsistentOntologyException|ERROR: Ontology is inconsistent")
_DROPPED = re.compile(r"^WARNING: (.*(?:[Ii]gnor|[Uu]nsupported).*)", re.MULTILINE)
_LINKS = {RDF.type.value: IS_A, OWL.sameAs.value: SAME}


class InconsistentError(Exception):
    """The axioms have no model."""


@dataclass(frozen=True, slots=True)
class Wanted:
    """The facts to find. Those of other individuals and properties may come too."""

    individuals: Sequence[str]
    properties: Sequence[str]


class Asker:
    """Asks one reasoner. Each question raises `InconsistentError` or `SolverError` if it must."""

    def __init__(self, reasoner: Reasoner, seconds: float) -> None:
        self.reasoner, self.seconds, self.title = reasoner, seconds, TITLES[reasoner]
        # What the reasoner has said of the axioms that it left out.
        self.dropped: list[str] = []

    def empty_classes(self, lines: Iterable[str]) -> set[str]:
        """Finds the classes that can have no member."""
        arguments = ["unsat"] if self.reasoner is Reasoner.PELLET else ["-U"]
        done = self._run(arguments, [*lines, f"SubClassOf(:z0 {NOTHING})"])
        found = set(re.findall(r"(:[a-z][0-9x]+)>?$", done.text.replace("#", ":"), re.MULTILINE))
        if ":z0" not in found:
            raise done.failure()
        return found - {":z0"}

    def superclasses(self, lines: Iterable[str]) -> Mapping[str, set[str]]:
        """Gives edges whose closure is the hierarchy. Those to owl:Thing may be left out."""
        edges: dict[str, set[str]] = defaultdict(set)
        lines = [*lines, "SubClassOf(:z0 :z1)"]
        if self.reasoner is Reasoner.PELLET:
            done = self._run(["extract", "-s", "DirectSubClassOf EquivalentClasses"], lines)
            for sub, link, sup in _statements(done):
                if link != IS_A:
                    edges[sub].add(sup)
        else:
            done = self._run(["-c"], lines)
            for line in done.text.splitlines():
                names = [*map(_short, re.findall("<([^>]*)>", line))]
                pairs = permutations(names, 2) if line.startswith("Equivalent") else [names]
                for sub, sup in pairs if names else ():
                    edges[sub].add(sup)
        if ":z1" not in reachable([":z0"], edges) and NOTHING not in edges[":z0"]:
            raise done.failure()
        return edges

    def facts(self, lines: Iterable[str], wanted: Wanted) -> set[Fact]:
        """Finds the types, the aliases and the values that the axioms entail."""
        if self.reasoner is Reasoner.HERMIT:
            return self._facts_by_classes(lines, wanted)
        kinds = "ClassAssertion SameIndividual"
        kinds += " ObjectPropertyAssertion" if wanted.properties else ""
        done = self._run(["extract", "-s", kinds], [*lines, "ClassAssertion(:z0 :z1)"])
        found = set(_statements(done))
        if (":z1", IS_A, ":z0") not in found:
            raise done.failure()
        return found

    def _facts_by_classes(self, lines: Iterable[str], wanted: Wanted) -> set[Fact]:
        """Classifies a class for each individual, since HermiT's own realisation has faults."""
        singles = {each: f":n{each[2:]}" for each in wanted.individuals}
        meanings = {cls: (SAME, each) for each, cls in singles.items()}
        more = [f"EquivalentClasses({cls} ObjectOneOf({each}))" for each, cls in singles.items()]
        for prop in wanted.properties:
            for each, cls in singles.items():
                meanings[having := f":l{len(meanings)}"] = prop, each
                more.append(f"SubClassOf(ObjectSomeValuesFrom({prop} {cls}) {having})")
        edges = self.superclasses([*lines, *more])
        return {
            (each, *meanings.get(sup, (IS_A, sup)))
            for each, cls in singles.items()
            for sup in reachable([cls, THING], edges)
        }

    def _run(self, arguments: Sequence[str], lines: Iterable[str]) -> Output:
        done = run_reasoner(self.reasoner, arguments, document(lines), self.seconds)
        self.dropped += [e for e in _DROPPED.findall(done.log) if e not in self.dropped]
        if _INCONSISTENT.search(done.log):
            raise InconsistentError
        if done.code:
            raise done.failure()
        return done


def _statements(done: Output) -> list[Fact]:
    try:
        return [
            (
                _short(each.subject.value),
                _LINKS.get(link) or _short(link),
                _short(each.object.value),
            )
            for each in ox.parse(done.text, ox.RdfFormat.RDF_XML)
            if isinstance(each.subject, ox.NamedNode) and isinstance(each.object, ox.NamedNode)
            if (link := each.predicate.value)
        ]
    except SyntaxError:
        raise done.failure() from None


def _short(iri: str) -> str:
    return iri.replace(BASE, ":").replace(OWL.base, "owl:")
