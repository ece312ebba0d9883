"""Telling blank nodes apart by the statements around them, since their labels don't last."""

from collections import Counter, defaultdict

from validator.compiler.owl.translate import for_individuals
from validator.compiler.sparql import algebra as q
from validator.explain.evidence import Evidence
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.english import listed, with_article
from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES, Names
from validator.logic.terms import IRI, Blank, Literal, Term, Var
from validator.logic.vocabulary import RDF, is_built_in

LINK, NEIGHBOUR = Var("link"), Var("neighbour")
DIRECTIONS = {"to": q.Triple(FOCUS, LINK, NEIGHBOUR), "from": q.Triple(NEIGHBOUR, LINK, FOCUS)}


def only_blank(formula: f.Formula) -> f.Formula:
    return for_individuals(f.all_of(formula, f.negate(f.IsNamed(FOCUS))))


class Surroundings:
    def __init__(self) -> None:
        # For each node, a digest of each statement that it is in. These are stored in the ledger.
        self.features: dict[Term, set[str]] = defaultdict(set)

    def add(self, direction: str, node: Term, link: Term, neighbour: Term) -> None:
        other = "_" if isinstance(neighbour, Blank) else FULL_NAMES.term(neighbour)
        self.features[node].add(digest(f"{direction} {FULL_NAMES.term(link)} {other}", 12))

    def labels(self) -> dict[Term, Blank]:
        """Labels that depend on the surroundings alone. Nodes that look alike are numbered."""
        seen: Counter[str] = Counter()
        labels = {}
        for node, features in self.features.items():
            label = "b" + digest(" ".join(sorted(features)), 10)
            seen[label] += 1
            labels[node] = Blank(label if seen[label] == 1 else f"{label}-{seen[label]}")
        return labels


def whereabouts(evidence: Evidence, focus: Blank, names: Names) -> str:
    """How to find a blank node: who points to it, and what it says."""
    hints = [
        f"is the {names.entity(link)} of {names.term(owner)}"
        for link, owner in evidence.about("from", focus)
        if isinstance(link, IRI) and isinstance(owner, IRI)
    ][:1]
    outgoing = [
        (link, value) for link, value in evidence.about("to", focus) if isinstance(link, IRI)
    ]
    hints += [
        f"has {names.entity(link)} {names.term(value)}"
        for link, value in sorted(outgoing, key=lambda pair: not isinstance(pair[1], Literal))
        if link != RDF.type and not isinstance(value, Blank)
    ][:2]
    if len(hints) < 2:
        hints += [
            f"is {with_article(names.entity(value))}"
            for link, value in outgoing
            if link == RDF.type and isinstance(value, IRI) and not is_built_in(value)
        ][:1]
    if not hints:
        return "is a blank node; the SELECT query from `owl-icv compile` finds it"
    return f"is the blank node that {listed(hints, ' and ')}"
