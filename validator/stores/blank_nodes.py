"""Telling blank nodes apart by the statements around them, since their labels don't last."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise

from validator.compiler.owl.translate import for_individuals
from validator.compiler.sparql import algebra as q
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES
from validator.logic.terms import Blank, Term, Var

LINK, NEIGHBOUR = Var("link"), Var("neighbour")
_DEEPEST = 3
_INSIDE = "inside"


def _nested(depth: int) -> q.Union:
    """Makes the pattern for the statements of the blank nodes that lie this deep in the focus."""
    nodes = [FOCUS, *(Var(f"inner{each}") for each in range(depth))]
    steps: list[q.Element] = []
    for number, (outer, inner) in enumerate(pairwise(nodes)):
        # Some reasoners make each node owl:sameAs itself.
        is_inside = q.both(q.call("isBlank", inner), q.opposite(q.same_term(inner, outer)))
        steps += [q.Triple(outer, Var(f"into{number}"), inner), q.Filter(is_inside)]
    return q.union(q.group(*steps, q.Triple(nodes[-1], LINK, NEIGHBOUR)))


DIRECTIONS: dict[str, q.Element] = {
    "to": q.Triple(FOCUS, LINK, NEIGHBOUR),
    "from": q.Triple(NEIGHBOUR, LINK, FOCUS),
    **{f"{_INSIDE} {depth}": _nested(depth) for depth in range(1, _DEEPEST + 1)},
}


def only_blank(formula: f.Formula) -> f.Formula:
    return for_individuals(f.all_of(formula, f.negate(f.IsNamed(FOCUS))))


def outer_label(name: str) -> str:
    """Gives the part of a blank node's name that depends on its own statements alone."""
    return name[: len("_:b") + 10]


def relabel(row: tuple[Term, ...], labels: Mapping[Term, Blank]) -> tuple[Term, ...]:
    return tuple(labels.get(term, term) for term in row)


class Surroundings:
    """The statements that some blank nodes are in, and those of the blank nodes inside them."""

    def __init__(self, *, keeps_statements: bool = True) -> None:
        # For each node, a digest of each statement that it is in. These are stored in the ledger.
        self.features: dict[Term, set[str]] = defaultdict(set)
        self._statements: dict[tuple[str, Term], set[tuple[Term, Term]]] = defaultdict(set)
        self._keeps_statements = keeps_statements

    def add(self, direction: str, node: Term, link: Term, neighbour: Term) -> None:
        other = "_" if isinstance(neighbour, Blank) else FULL_NAMES.term(neighbour)
        feature = digest(f"{direction} {FULL_NAMES.term(link)} {other}", 12)
        self.features[node].add(f"+{feature}" if direction.startswith(_INSIDE) else feature)
        if self._keeps_statements:
            self._statements[direction, node].add((link, neighbour))

    def links(self, direction: str, node: Term) -> list[tuple[Term, Term]]:
        """Lists the property and the other end of each statement to or from the node."""
        return sorted(self._statements.get((direction, node), ()), key=repr)

    def nested(self, node: Term) -> list[tuple[Term, Term]]:
        """Lists the same for the blank nodes inside it, the nearest first."""
        ways = (each for each in DIRECTIONS if each.startswith(_INSIDE))
        return [link for way in ways for link in self.links(way, node)]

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
            nested = sorted(each for each in features if each.startswith("+"))
            label = "b" + digest(" ".join(sorted(features.difference(nested))), 10)
            label += f"n{digest(' '.join(nested), 8)}" if nested else ""
            seen[label] += 1
            labels[node] = Blank(label if seen[label] == 1 else f"{label}-{seen[label]}")
        return labels
