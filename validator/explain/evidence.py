"""The statements around some violators, and the questions that fetch them."""

from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

from validator.compiler.sparql import algebra as q
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.expressions import Property
from validator.logic.terms import Literal, Term, Var
from validator.logic.vocabulary import ICV, RDF, RDFS
from validator.stores.blank_nodes import Surroundings

TYPE = Property(RDF.type)
LABEL = Property(RDFS.label)
ALIASES = "aliases"
UNBOUND = ICV.unbound
_LABEL = Var("n1")


@dataclass(frozen=True, slots=True)
class Question:
    """Asks for the rows of a pattern about `FOCUS`. They are filed by topic and first column."""

    topic: Hashable
    columns: tuple[Var, ...]
    pattern: f.Formula | q.Group
    # For a pattern that only tests the focus, what lists it. Its other columns may be unbound.
    among: f.Formula | None = None


LABELS = Question(LABEL, (FOCUS, _LABEL), f.RoleAtom(RDFS.label, FOCUS, _LABEL))


class Evidence:
    """The answers to some questions."""

    def __init__(self) -> None:
        self._rows: dict[Hashable, dict[Term, dict[tuple[Term, ...], None]]] = defaultdict(dict)
        self.surroundings = Surroundings()
        # Blank nodes that stand for a literal which must exist in a minimal model.
        self.unnamed_literals: set[Term] = set()

    def add(self, topic: Hashable, subject: Term, *rest: Term) -> None:
        self._rows[topic].setdefault(subject, {})[rest] = None

    def has(self, topic: Hashable, subject: Term) -> bool:
        return subject in self._rows.get(topic, ())

    def about(self, topic: Hashable, subject: Term) -> list[tuple[Term, ...]]:
        """Lists the rows of a topic that start with the subject, without that first column."""
        rows = self._rows.get(topic, {}).get(subject, ())
        return sorted(rows, key=repr) if len(rows) > 1 else list(rows)

    def values(self, prop: Property, subject: Term) -> list[Term]:
        return [row[0] for row in self.about(prop, subject)]

    def is_literal(self, term: Term) -> bool:
        return isinstance(term, Literal) or term in self.unnamed_literals
