"""The subclasses and subproperties that the data declares, and does not follow."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

from validator.compiler.sparql import algebra as q
from validator.logic.checks import FOCUS
from validator.logic.closure import reachable
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import OWL, RDF, RDFS
from validator.stores.session import Session
from validator.stores.vocabulary import find_unused

_SUB, _SUP, _VALUE = Var("sub"), Var("sup"), Var("value")
_MOST_READ = 5_000
_MOST_LEVELS = 30
_MOST_PAIRS = 1_000
_PAIRS_IN_A_QUERY = 50
_MEMBERS_TRIED = 100_000


@dataclass(frozen=True, slots=True)
class Hierarchy:
    """How one sort of name is put below another, and how a statement uses it."""

    below: IRI
    same: IRI
    use: Callable[[IRI], q.Triple]
    columns: tuple[Var, ...]


CLASSES = Hierarchy(
    RDFS.subClassOf, OWL.equivalentClass, lambda name: q.Triple(FOCUS, RDF.type, name), (FOCUS,)
)
PROPERTIES = Hierarchy(
    RDFS.subPropertyOf,
    OWL.equivalentProperty,
    lambda name: q.Triple(FOCUS, name, _VALUE),
    (FOCUS, _VALUE),
)


def find_unfollowed(
    session: Session, hierarchy: Hierarchy, tops: Collection[IRI]
) -> Iterator[tuple[IRI, IRI]]:
    """Yields a name below one of `tops`, and that top, if it has a member that the top lacks."""
    children = _children(session, hierarchy, tops)
    unused = find_unused(session, {each for own in children.values() for each in own})
    pairs = [
        (sub, top)
        for top in sorted(tops)
        for sub in sorted(reachable([top], children) - unused - {top})
    ][:_MOST_PAIRS]
    for start in range(0, len(pairs), _PAIRS_IN_A_QUERY):
        batch = pairs[start : start + _PAIRS_IN_A_QUERY]
        patterns = [
            q.group(
                q.Select(hierarchy.columns, q.group(hierarchy.use(sub)), limit=_MEMBERS_TRIED),
                q.NotExists(q.group(hierarchy.use(top))),
            )
            for sub, top in batch
        ]
        answers = session.have_matches(patterns)
        yield from (pair for pair, lacks in zip(batch, answers, strict=True) if lacks)


def _children(session: Session, hierarchy: Hierarchy, tops: Collection[IRI]) -> dict[IRI, set[IRI]]:
    links = (
        q.Triple(_SUB, hierarchy.below, _SUP),
        q.Triple(_SUB, hierarchy.same, _SUP),
        q.Triple(_SUP, hierarchy.same, _SUB),
    )
    children: dict[IRI, set[IRI]] = defaultdict(set)
    asked, pending = set[IRI](), set(tops)
    for _ in range(_MOST_LEVELS):
        if not pending or len(asked) > len(tops) + _MOST_READ:
            break
        parents = q.Values(_SUP, tuple(sorted(pending)))
        edges = q.group(q.union(*(q.group(parents, each) for each in links)))
        for row in session.rows(q.Select((_SUB, _SUP), edges, distinct=True, limit=_MOST_READ)):
            sub, sup = row.get(_SUB.name), row.get(_SUP.name)
            if isinstance(sub, IRI) and isinstance(sup, IRI) and session.dialect.can_name(sub):
                children[sup].add(sub)
        asked |= pending
        pending = {sub for sup in pending for sub in children[sup]} - asked
    return children
