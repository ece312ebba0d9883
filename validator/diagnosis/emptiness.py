"""The likely reason that a constraint applies to nothing."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import group, union
from validator.logic import formulas as f
from validator.logic.checks import FOCUS, atoms_of
from validator.logic.expressions import Property
from validator.logic.names import Names
from validator.logic.paths import repeat
from validator.logic.spelling import loosely, namespace_slip
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import RDF, RDFS
from validator.stores.session import Session

_TERM, _VALUE, _GRAPH, _SUB = map(Var, ("term", "value", "graph", "sub"))
_USES = group(union(q.Triple(FOCUS, _TERM, _VALUE), q.Triple(FOCUS, RDF.type, _TERM)))


@dataclass(frozen=True, slots=True)
class Reason:
    reason: str
    advice: str | None = None


class Emptiness:
    """Finds why a population is empty.

    `everywhere` is a session that names no graph, if the store has named graphs.
    """

    def __init__(self, session: Session, everywhere: Session | None, names: Names) -> None:
        self._session = session
        self._everywhere = everywhere
        self._names = names

    def of(self, population: f.Formula) -> Reason:
        for term in dict.fromkeys(a.symbol for a in atoms_of(population)):
            if term not in self._used[_spelling(term)] and (cause := self._missing(term)):
                return cause
        return Reason(
            "the data has no members of their classes, or no statements of their properties"
        )

    def _missing(self, term: IRI) -> Reason | None:
        if graph := self._in_graphs.get(term):
            return Reason(
                f"their data is in the graph <{graph.value}>",
                "Pass --graph with that name, or --union-graphs.",
            )
        if term in self._with_members_below:
            return Reason(
                "only subclasses of their classes have members",
                "Pass --reasoning rewrite, or give the ontology with --model.",
            )
        for used in sorted(
            self._used[_spelling(term)],
            key=lambda each: loosely(each.namespace) != loosely(term.namespace),
        ):
            if used.namespace == term.namespace:
                return Reason(
                    f"they say {self._names.prefixed(term)}, and the data {self._names.prefixed(used)}",
                    "Make the capitals agree.",
                )
            slip = namespace_slip(term.namespace, used.namespace)
            how = f" ({slip})" if slip else ""
            if slip or not any(
                each.namespace == term.namespace for terms in self._used.values() for each in terms
            ):
                return Reason(
                    f"they use <{term.namespace}>, and the data <{used.namespace}>{how}",
                    "Make the namespaces agree.",
                )
        return None

    @cached_property
    def _used(self) -> dict[str, list[IRI]]:
        used: dict[str, list[IRI]] = defaultdict(list)
        for row in self._session.rows(q.Select((_TERM,), _USES, distinct=True)):
            if isinstance(term := row[_TERM.name], IRI):
                used[_spelling(term)].append(term)
        return used

    @cached_property
    def _in_graphs(self) -> dict[object, IRI]:
        query = q.Select((_TERM, _GRAPH), group(q.InGraph(_GRAPH, _USES)), distinct=True)
        rows = self._everywhere.rows(query) if self._everywhere else []
        return {
            row[_TERM.name]: graph for row in rows if isinstance(graph := row[_GRAPH.name], IRI)
        }

    @cached_property
    def _with_members_below(self) -> set[object]:
        used = q.Select((_SUB,), group(q.Triple(FOCUS, RDF.type, _SUB)), distinct=True)
        above = group(used, q.Triple(_SUB, repeat(Property(RDFS.subClassOf)), _TERM))
        return {
            row[_TERM.name] for row in self._session.rows(q.Select((_TERM,), above, distinct=True))
        }


def _spelling(term: IRI) -> str:
    return term.local_name.lower()
