"""Telling blank nodes apart by the statements around them, since their labels don't last."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from validator.compiler.owl.translate import for_individuals
from validator.compiler.sparql import algebra as q
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES
from validator.logic.terms import Blank, Term, Var

LINK, NEIGHBOUR = Var("link"), Var("neighbour")
DIRECTIONS = {"to": q.Triple(FOCUS, LINK, NEIGHBOUR), "from": q.Triple(NEIGHBOUR, LINK, FOCUS)}


def only_blank(formula: f.Formula) -> f.Formula:
    return for_individuals(f.all_of(formula, f.negate(f.IsNamed(FOCUS))))


def relabel(row: tuple[Term, ...], labels: Mapping[Term, Blank]) -> tuple[Term, ...]:
    return tuple(labels.get(term, term) for term in row)


class Surroundings:
    """The statements that some blank nodes are in."""

    def __init__(self, *, keeps_statements: bool = True) -> None:
        # For each node, a digest of each statement that it is in. These are stored in the ledger.
        self.features: dict[Term, set[str]] = defaultdict(set)
        self._statements: dict[tuple[str, Term], set[tuple[Term, Term]]] = defaultdict(set)
        self._keeps_statements = keeps_statements

    def add(self, direction: str, node: Term, link: Term, neighbour: Term) -> None:
        other = "_" if isinstance(neighbour, Blank) else FULL_NAMES.term(neighbour)
        self.features[node].add(digest(f"{direction} {FULL_NAMES.term(link)} {other}", 12))
        if self._keeps_statements:
            self._statements[direction, node].add((link, neighbour))

    def links(self, direction: str, node: Term) -> list[tuple[Term, Term]]:
        """Lists the property and the other end of each statement to or from the node."""
        return sorted(self._statements.get((direction, node), ()), key=repr)

    def relabelled(self, labels: Mapping[Term, Blank]) -> "Surroundings":
        changed = Surroundings()
        for (direction, node), links in self._statements.items():
            for link, neighbour in links:
                changed.add(direction, *relabel((node, link, neighbour), labels))
        return changed

    def labels(self) -> dict[Term, Blank]:
        """Gives each node a label made from its statements. Nodes that look alike are numbered."""
        seen: Counter[str] = Counter()
        labels = {}
        for node, features in self.features.items():
            label = "b" + digest(" ".join(sorted(features)), 10)
            seen[label] += 1
            labels[node] = Blank(label if seen[label] == 1 else f"{label}-{seen[label]}")
        return labels
