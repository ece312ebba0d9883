"""Listing every violator in a form that can be compared with the next run's."""

from collections import defaultdict
from dataclasses import dataclass, field

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.individuals import alias_pairs
from validator.compiler.sparql.queries import listing
from validator.errors import CutAnswerError
from validator.logic.checks import FOCUS
from validator.logic.formulas import Formula
from validator.logic.terms import IRI, Blank, Literal, Term, Var, focus_text, term_text
from validator.stores.blank_nodes import DIRECTIONS, LINK, NEIGHBOUR, Surroundings, only_blank
from validator.stores.session import Session

_ALIAS, _WAY = Var("alias"), Var("way")


@dataclass(slots=True)
class Census:
    """Violators by IRI or literal, or by a blank node's stable label."""

    members: set[str] = field(default_factory=set)
    # All the IRIs of a member that has several, and the features of a blank one.
    traits: dict[str, frozenset[str]] = field(default_factory=dict)


def take_census(session: Session, violation: Formula, found: list[Term]) -> Census:
    """Adds what identifies each violator. It empties `found`: a million are too many to hold twice."""
    census = Census({focus_text(focus) for focus in found if not isinstance(focus, Blank)})
    has_blanks = any(isinstance(focus, Blank) for focus in found)
    found.clear()
    if session.setting.aliases and census.members:
        _add_aliases(census, session, violation)
    if has_blanks:
        blanks = blank_traits(session, violation)
        census.members.update(blanks)
        census.traits.update(blanks)
    return census


def _add_aliases(census: Census, session: Session, violation: Formula) -> None:
    pairs = q.Select((FOCUS, _ALIAS), alias_pairs(FOCUS, _ALIAS, Var("step")), distinct=True)
    query = q.Select((FOCUS, _ALIAS), q.group(listing(session.pattern(violation)), pairs))
    names: dict[str, set[str]] = defaultdict(set)
    for row in session.stream_counted(query):
        if isinstance(alias := row.get(_ALIAS.name), IRI) and FOCUS.name in row:
            names[term_text(row[FOCUS.name])].add(alias.value)
    census.traits.update(
        (name, frozenset(aliases)) for name, aliases in names.items() if len(aliases) > 1
    )


def blank_traits(session: Session, formula: Formula) -> dict[str, frozenset[str]]:
    """Finds the blank nodes that answer a formula, each by its lasting label and with its features."""
    ways = [q.group(step, q.Bind(Literal(way), _WAY)) for way, step in DIRECTIONS.items()]
    columns = (_WAY, FOCUS, LINK, NEIGHBOUR)
    where = q.group(listing(session.pattern(only_blank(formula))), q.union(*ways))
    surroundings = Surroundings(keeps_statements=False)
    for row in session.stream_counted(q.Select(columns, where, distinct=True)):
        if len(row) != len(columns):
            raise CutAnswerError(f"{session.store.location}: a row of the answer is incomplete")
        way, *statement = (row[column.name] for column in columns)
        surroundings.add(term_text(way), *statement)
    labels = surroundings.labels()
    return {term_text(label): frozenset(surroundings.features[e]) for e, label in labels.items()}
