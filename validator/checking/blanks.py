"""Telling blank nodes apart by the statements around them, since their labels don't last."""

from collections import Counter, defaultdict

from validator.compiler import algebra as q
from validator.compiler.translate import FOCUS, for_individuals
from validator.logic import formulas as f
from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES
from validator.logic.terms import Blank, Term, Var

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
