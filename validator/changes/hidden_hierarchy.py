"""Allowing for a hierarchy that a store applies and does not show, as Fuseki's `ja:DatasetRDFS` does.

Whatever class or property lies above another, any one use of the lower has it too.
"""

from collections.abc import Iterator, Sequence

from validator.compiler.sparql import algebra as q
from validator.logic.background import Statement
from validator.logic.reach import Reach
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import RDF
from validator.stores.session import Session

_S, _O, _ABOVE, _WHICH = map(Var, ("s", "o", "above", "symbol"))
_SYMBOLS_IN_A_QUERY = 50
# A class, or a property.
_Symbol = tuple[bool, IRI]


class HiddenHierarchy:
    def __init__(self, session: Session, reach: Reach) -> None:
        self._session, self._reach = session, reach
        self._above: dict[_Symbol, set[IRI]] = {}

    def implied_by(self, statements: Sequence[Statement]) -> Iterator[Statement]:
        """Yields the statements that the store may infer from each of these alone."""
        symbols = [_symbol(each) for each in statements]
        can_name = self._session.dialect.can_name
        unknown = [e for e in dict.fromkeys(symbols) if e not in self._above and can_name(e[1])]
        for start in range(0, len(unknown), _SYMBOLS_IN_A_QUERY):
            self._sample(unknown[start : start + _SYMBOLS_IN_A_QUERY])
        for (subject, _, value), (is_class, name) in zip(statements, symbols, strict=True):
            # With its last use gone, it may have lain below any.
            anything = self._reach.classes if is_class else self._reach.properties
            for each in self._above.get((is_class, name), anything):
                yield (subject, RDF.type, each) if is_class else (subject, each, value)

    def _sample(self, symbols: Sequence[_Symbol]) -> None:
        def branch(number: int, name: IRI, *, is_class: bool) -> q.Group:
            use = q.Triple(_S, RDF.type, name) if is_class else q.Triple(_S, name, _O)
            one = q.Select((_S,) if is_class else (_S, _O), q.group(use), limit=1)
            above = q.Triple(_S, RDF.type, _ABOVE) if is_class else q.Triple(_S, _ABOVE, _O)
            return q.group(one, above, q.Bind(Literal(str(number)), _WHICH))

        branches = (
            branch(n, name, is_class=is_class) for n, (is_class, name) in enumerate(symbols)
        )
        query = q.Select((_WHICH, _ABOVE), q.group(q.union(*branches)), distinct=True)
        for row in [*self._session.stream_whole(query)]:
            which, above = row.get(_WHICH.name), row.get(_ABOVE.name)
            if isinstance(which, Literal) and isinstance(above, IRI):
                self._above.setdefault(symbols[int(which.text)], set()).add(above)


def _symbol(statement: Statement) -> _Symbol:
    _, link, value = statement
    return (True, value) if link == RDF.type and isinstance(value, IRI) else (False, link)
