"""Whom a change concerns: walking back from its statements, along the ways of each constraint."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from validator.changes.writes import Change
from validator.checking.reaches import reach_in
from validator.checking.setup import Setup, minds_aliases
from validator.checking.target import Target
from validator.logic.background import Statement
from validator.logic.modes import Mode
from validator.logic.reach import Reach, Step
from validator.logic.terms import IRI, Blank, Term, is_stored_blank
from validator.logic.vocabulary import (
    ANNOTATION_PREDICATES,
    OWL,
    RDF,
    SCHEMA_TYPES,
    is_built_in,
)
from validator.stores.session import Session
from validator.stores.walking import ANYWHERE, Place, Places

_ABOUT_INDIVIDUALS = {RDF.value, OWL.sameAs, OWL.differentFrom, *ANNOTATION_PREDICATES}
_LIST_LINKS = (RDF.first, RDF.rest)


def first_places(reach: Reach, change: Change, session: Session) -> Places:
    """Finds the states that read the change's statements, each with the terms that it reads from."""
    found: Places = defaultdict(set)

    def place(term: Term) -> Place:
        if is_stored_blank(term):
            return term if session.dialect.names_blanks else ANYWHERE
        return ANYWHERE if isinstance(term, Blank) and not change.blanks_are_new else term

    for statement in change.statements:
        for state, term in reach.readers_of(*statement):
            found[state].add(place(term))
    if change.subjects:
        for state in reach.readers_of_any(inverse=False):
            found[state].update(change.subjects)
        # The values that they had before can't be told.
        for state in reach.readers_of_any(inverse=True):
            found[state].add(ANYWHERE)
    return found


def changes_the_ontology(target: Target, setup: Setup, statements: Collection[Statement]) -> bool:
    """Says whether a statement may be part of an axiom, and so bear on any individual."""
    is_read = setup.masking.reasoner or (
        target.reasoning.mode is not Mode.STORE and not target.reasoning.ontology
    )

    def is_of_an_axiom(link: IRI, value: Term) -> bool:
        if link == RDF.type:
            return isinstance(value, Blank) or is_stored_blank(value) or value in SCHEMA_TYPES
        if link in _LIST_LINKS:
            return bool(is_read)
        is_member = link.value.startswith(f"{RDF.base}_")
        return is_built_in(link) and not (link in _ABOUT_INDIVIDUALS or is_member)

    if any(is_of_an_axiom(link, value) for _, link, value in statements):
        return True
    # Our reasoning takes an alias of a class or a property as its equivalent.
    aliased = {end for s, link, v in statements if link == OWL.sameAs for end in (s, v)}
    if not aliased or target.reasoning.mode is Mode.STORE:
        return False
    moves = (move for own in reach_in(target, setup).moves.values() for move, _ in own)
    return any(
        each.link in aliased or (each.link == RDF.type and each.end in aliased)
        for each in moves
        if isinstance(each, Step)
    )


def brings_in_aliases(target: Target, setup: Setup, statements: Iterable[Statement]) -> bool:
    return (minds_aliases(target) and not setup.session.setting.aliases) and any(
        link == OWL.sameAs and subject != value for subject, link, value in statements
    )
