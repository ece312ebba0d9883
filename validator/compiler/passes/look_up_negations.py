"""For a small population, looks each member up, where MINUS would first list all that it takes away."""

from collections.abc import Iterator
from itertools import count

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import Lookup
from validator.logic.terms import IRI, Var


def look_up_negations(group: q.Group, how: Lookup) -> q.Group:
    numbers = count(1)

    def changed(group: q.Group) -> Iterator[q.Element]:
        for element in group.elements:
            if isinstance(element, q.Union):
                yield q.Union(tuple(q.group(*changed(each)) for each in element.branches))
            elif not (isinstance(element, q.Minus) and _is_plain(element.group, how)):
                yield element
            elif how is Lookup.NOT_EXISTS:
                yield q.NotExists(element.group)
            else:
                found = Var(f"seen{next(numbers)}")
                yield q.Optional(q.group(*element.group.elements, q.Bind(q.TRUE, found)))
                yield q.Filter(q.opposite(q.call("BOUND", found)))

    return q.group(*changed(group))


def _is_plain(group: q.Group, how: Lookup) -> bool:
    triples = [
        e for e in group.elements if isinstance(e, q.Triple) and isinstance(e.predicate, IRI)
    ]
    others = [e for e in group.elements if e not in triples and not isinstance(e, q.Filter)]
    # Oxigraph would join several triples anew, in full, for each row.
    return not others and (len(triples) == 1 or (how is Lookup.OPTIONAL and bool(triples)))
