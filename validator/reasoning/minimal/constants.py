"""Numbers for terms. Aliases share one, and so do literals with one value."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import pyoxigraph as ox

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import EMBEDDED
from validator.compiler.sparql.printer import to_sparql
from validator.compiler.sparql.values import Value
from validator.logic.terms import IRI, Literal, Term, Var, focus_text
from validator.logic.vocabulary import XSD
from validator.logic.wrapping import wrapped

LITERAL = Value(Var("literal"), EMBEDDED)
_NUMBER, _RESULT = Var("number"), Var("result")
_AT_ONCE = 20_000


class Groups:
    """Disjoint sets of numbers."""

    def __init__(self) -> None:
        self._parents: dict[int, int] = {}

    def find(self, member: int) -> int:
        parents = self._parents
        while (parent := parents.get(member, member)) != member:
            parents[member] = parents.get(parent, parent)
            member = parent
        return member

    def join(self, one: int, other: int) -> None:
        self._parents[self.find(one)] = self.find(other)


def evaluated(expression: q.Expression, literals: Sequence[Literal]) -> Iterator[str]:
    """Yields the value of an expression in `LITERAL` for each of the literals.

    It runs the same SPARQL as a store does, so that both semantics agree.
    """
    for start in range(0, len(literals), _AT_ONCE):
        batch = enumerate(literals[start : start + _AT_ONCE])
        rows = tuple((Literal(str(number), XSD.integer), wrapped(each)) for number, each in batch)
        where = q.group(q.Table((_NUMBER, LITERAL.term), rows), q.Bind(expression, _RESULT))
        answers = ox.Store().query(to_sparql(q.Select((_RESULT,), where, order_by=(_NUMBER,))))
        assert isinstance(answers, ox.QuerySolutions)
        yield from (row[0].value for row in answers)


class Constants:
    def __init__(self, terms: Iterable[Term], aliases: Iterable[tuple[Term, Term]]) -> None:
        first = {term: number for number, term in enumerate(dict.fromkeys(terms))}
        groups, by_value = Groups(), dict[str, int]()
        for one, other in aliases:
            groups.join(first[one], first[other])
        literals = [each for each in first if isinstance(each, Literal)]
        for literal, key in zip(literals, evaluated(LITERAL.key(), literals), strict=True):
            groups.join(first[literal], by_value.setdefault(key, first[literal]))
        self.numbers = {term: groups.find(number) for term, number in first.items()}
        self.names: dict[int, list[Term]] = defaultdict(list)
        for term, number in self.numbers.items():
            self.names[number].append(term)

    def term(self, number: int) -> Term:
        return foremost(self.names[number])


def foremost(names: Iterable[Term]) -> Term:
    """Picks the name that stands for an individual, as in the default semantics."""
    return max(names, key=lambda each: (isinstance(each, IRI), focus_text(each)))
