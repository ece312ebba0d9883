"""Which classes, properties and individuals the data uses."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from validator.compiler.sparql import algebra as q
from validator.logic.checks import FOCUS
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import RDF
from validator.stores.session import Session

_TERM, _LINK, _VALUE = Var("term"), Var("link"), Var("value")
_TERMS_IN_A_QUERY = 2_000
_INDIVIDUALS_IN_A_QUERY = 50


@dataclass(frozen=True, slots=True)
class Vocabulary:
    classes: frozenset[IRI]
    properties: frozenset[IRI]


def find_unused(session: Session, symbols: Collection[IRI]) -> frozenset[IRI]:
    """Finds those that no statement has as its class or its property, by a lookup for each.

    It asks for the unused and not for the used, so a row that the store drops does no harm.
    """
    if not session.dialect.lookup:
        return frozenset()
    ordered, unused = sorted(filter(session.dialect.can_name, symbols)), set()
    for start in range(0, len(ordered), _TERMS_IN_A_QUERY):
        pattern = q.group(
            q.Values(_TERM, tuple(ordered[start : start + _TERMS_IN_A_QUERY])),
            q.NotExists(q.group(q.Triple(FOCUS, RDF.type, _TERM))),
            q.NotExists(q.group(q.Triple(FOCUS, _TERM, _VALUE))),
        )
        unused |= _iris(session, q.Select((_TERM,), pattern))
    return frozenset(unused)


def read_vocabulary(session: Session, most_statements: int | None) -> Vocabulary:
    """Scans for the classes and the properties in use, each in at most so many statements."""

    def terms_in(statement: q.Triple) -> frozenset[IRI]:
        where = q.group(statement)
        if most_statements:
            where = q.group(q.Select((_TERM,), where, limit=most_statements))
        return frozenset(_iris(session, q.Select((_TERM,), where, distinct=True)))

    return Vocabulary(
        terms_in(q.Triple(FOCUS, RDF.type, _TERM)), terms_in(q.Triple(FOCUS, _TERM, _VALUE))
    )


def find_described(session: Session, names: Iterable[IRI]) -> set[IRI]:
    """Finds those that are the subject of a statement."""
    return _matching(session, {name: q.group(q.Triple(name, _LINK, FOCUS)) for name in names})


def find_mentioned(session: Session, names: Iterable[IRI]) -> set[IRI]:
    """Finds those that are the subject or the value of a statement."""
    patterns = {
        name: q.group(q.union(q.Triple(name, _LINK, FOCUS), q.Triple(FOCUS, _LINK, name)))
        for name in names
    }
    return _matching(session, patterns)


def _matching(session: Session, patterns: dict[IRI, q.Group]) -> set[IRI]:
    names, found = [*filter(session.dialect.can_name, patterns)], set[IRI]()
    for start in range(0, len(names), _INDIVIDUALS_IN_A_QUERY):
        batch = names[start : start + _INDIVIDUALS_IN_A_QUERY]
        answers = session.have_matches([patterns[name] for name in batch])
        found.update(name for name, has_match in zip(batch, answers, strict=True) if has_match)
    return found


def _iris(session: Session, query: q.Select) -> set[IRI]:
    return {term for row in session.rows(query) if isinstance(term := row.get(_TERM.name), IRI)}
