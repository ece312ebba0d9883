"""The subclasses that SHACL's classes have. Knowing them spares each query a path."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from validator.compiler.sparql import algebra as q
from validator.errors import CutAnswerError
from validator.logic.closure import reachable
from validator.logic.terms import IRI, Term, Var
from validator.logic.vocabulary import OWL, RDFS
from validator.stores.session import Session

_SUB, _SUP = Var("sub"), Var("sup")
_MOST_READ = 5_000
_MOST_LEVELS = 30


def find_subclasses(
    session: Session, classes: Iterable[IRI], known: Mapping[Term, Sequence[Term]]
) -> dict[IRI, tuple[list[IRI], bool]]:
    """Gives the classes below each, by the data and the `known` subclasses, and whether that is all.

    It is not all if the data has too many, or one with no name.
    """
    wanted = set(classes)
    children: dict[Term, set[Term]] = defaultdict(set)
    for cls, own in known.items():
        children[cls].update(own)

    def named_below(start: Iterable[Term]) -> set[IRI]:
        found = reachable(start, children)
        return {each for each in found if isinstance(each, IRI) and session.dialect.can_name(each)}

    asked: set[IRI] = set()
    unknown, pending = set[IRI](), named_below(wanted)
    most_asked = len(pending) + _MOST_READ
    for _ in range(_MOST_LEVELS):
        if not pending or len(asked) > most_asked:
            break
        edges = q.group(
            q.Values(_SUP, tuple(sorted(pending))), q.Triple(_SUB, RDFS.subClassOf, _SUP)
        )
        try:
            rows = session.rows(q.Select((_SUB, _SUP), edges, distinct=True, limit=_MOST_READ))
        except CutAnswerError:
            break
        if len(rows) == _MOST_READ:
            break
        for sub, sup in ((row.get(_SUB.name), row.get(_SUP.name)) for row in rows):
            if not isinstance(sup, IRI):
                raise session.cut("a row is incomplete")
            if not (isinstance(sub, IRI) and session.dialect.can_name(sub)):
                unknown.add(sup)
            elif sub != OWL.Nothing:
                children[sup].add(sub)
        asked |= pending
        pending = named_below(pending) - asked
    below = {cls: named_below([cls]) for cls in wanted}
    return {
        cls: (sorted(found - {cls}), found.isdisjoint(unknown) and found.isdisjoint(pending))
        for cls, found in below.items()
    }
