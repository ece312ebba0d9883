"""Finding, with Pellet, the fewest lines from which a contradiction follows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from validator.errors import SolverError
from validator.logic.modes import Reasoner
from validator.reasoning.dl.java import run_reasoner
from validator.reasoning.dl.writing import document

_QUOTED = re.compile(r'"(?:[^"\\]|\\.)*"')
_NAME = re.compile(r"\b[a-z][0-9]+(?:x[0-9]+)?\b")
# Words of the functional syntax, and those that Pellet prints for them.
_WORDS = {
    "SomeValuesFrom": "some",
    "AllValuesFrom": "only",
    "HasValue": "value",
    "HasSelf": "Self",
    "UnionOf": "or",
    "IntersectionOf": "and",
    "ComplementOf": "not",
    "InverseOf": "inverse",
    "MinCardinality": "min",
    "MaxCardinality": "max",
    "ExactCardinality": "exactly",
    "Domain": "domain",
    "Range": "range",
    "SubClassOf": "subClassOf",
    "ClassAssertion": "type",
    **{each: each for each in ("Functional", "InverseFunctional", "Transitive", "Symmetric")},
    **{each: each for each in ("Asymmetric", "Reflexive", "Irreflexive")},
}


def blame_inconsistency(lines: Sequence[str], seconds: float) -> list[str]:
    """Gives no lines if Pellet can't tell."""
    return _explained("--inconsistent", lines, seconds).get(":Thing", [])


def blame_empty_classes(lines: Sequence[str], seconds: float) -> dict[str, list[str]]:
    """Gives the lines for each class that can have no member, as far as Pellet can tell."""
    return _explained("--all-unsat", lines, seconds)


def _explained(what: str, lines: Sequence[str], seconds: float) -> dict[str, list[str]]:
    text = ""
    with suppress(SolverError):
        text = run_reasoner(Reasoner.PELLET, ["explain", what], document(lines), seconds).text
    by_names: dict[frozenset[str], list[str]] = defaultdict(list)
    for line in lines:
        if not line.startswith("Declaration"):
            by_names[frozenset(_names(line))].append(line)
    found = {}
    # An explanation ends in an empty line, so one that a crash cut short is left out.
    for name, body in re.findall(r"Axiom: (\w+) .*\s+Explanation.*\n1\)((?:.+\n)+)\n", text):
        printed = re.split(r"\n {5}(?=\S)", body)
        closest = (_closest(each, by_names[frozenset(_names(each))]) for each in printed)
        found[f":{name}"] = [*filter(None, closest)]
    return found


def _names(text: str) -> list[str]:
    return _NAME.findall(_QUOTED.sub("", text))


def _closest(printed: str, lines: Sequence[str]) -> str | None:
    """Picks, of the lines with the same names, the one that Pellet printed in Manchester syntax."""
    words = set(re.findall(r"\w+", printed))

    def distance(line: str) -> tuple[int, bool, int]:
        own = {word for keyword, word in _WORDS.items() if keyword in line}
        return (
            len(own ^ words.intersection(_WORDS.values())),
            _names(line)[:1] != _names(printed)[:1],
            len(set(re.findall(r"\w+", line)) - words),
        )

    return min(lines, key=distance, default=None)
