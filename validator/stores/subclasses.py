"""The subclasses that SHACL's classes have in the data. Knowing them spares each query a path."""

from collections import defaultdict
from collections.abc import Iterable

from validator.compiler.shacl.translate import Subclasses
from validator.compiler.sparql import algebra as q
from validator.errors import CutAnswerError
from validator.logic.closure import reachable
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import OWL, RDFS
from validator.stores.session import Session

_SUB, _SUP = Var("sub"), Var("sup")
_MOST_READ = 5_000
_MOST_LEVELS = 30
# Past this many, a path is cheaper than a list. A rewriting needs the list all the same.
_MOST_LISTED = 50


def find_subclasses(session: Session, classes: Iterable[IRI]) -> Subclasses:
    """Finds each class's subclasses. It leaves out a class with too many, or with an unnamed one."""
    wanted = set(classes)
    children: dict[IRI, set[IRI]] = defaultdict(set)
    asked: set[IRI] = set()
    unknown, pending = set[IRI](), set(wanted)
    for _ in range(_MOST_LEVELS):
        if not pending or len(asked) > len(wanted) + _MOST_READ:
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
            if not isinstance(sub, IRI):
                unknown.add(sup)
            elif sub != OWL.Nothing:
                children[sup].add(sub)
        asked |= pending
        pending = {sub for sup in pending for sub in children[sup]} - asked
    below = {cls: reachable([cls], children) for cls in wanted}
    return {
        cls: sorted(found - {cls})
        for cls, found in below.items()
        if found.isdisjoint(unknown | pending)
        and (len(found) <= _MOST_LISTED or session.setting.rewriting)
    }
