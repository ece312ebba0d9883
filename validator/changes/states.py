"""The data before and after a write, as two stores in memory. The real one is only read."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from validator.changes.concern import brings_in_aliases, changes_the_ontology, first_places
from validator.changes.expanding import (
    Difference,
    Expansion,
    NeedsCopyError,
    read_by_patterns,
    written_by,
)
from validator.changes.inferred import consequences, with_inferences
from validator.changes.writes import Change, Write
from validator.checking.nearby import for_messages
from validator.checking.reaches import Part, reach_in, why_always_in_full
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.shacl.reads import EVERY_SYMBOL, Symbols
from validator.errors import TooLargeError
from validator.logic.background import Statement
from validator.logic.closure import reachable
from validator.logic.modes import Mode
from validator.logic.reach import Key, Reach, State, Step
from validator.logic.terms import Blank, Term
from validator.logic.vocabulary import OWL, RDF, RDFS
from validator.reasoning.stored_schema import schema_statements
from validator.stores.copies import Copy, stated_statements
from validator.stores.embedded import EmbeddedStore
from validator.stores.session import Session
from validator.stores.walking import ANYWHERE, Place, Places, Walker

_ALWAYS_COPIED = {RDF.type, RDFS.label, OWL.sameAs, RDFS.subClassOf}


@dataclass(frozen=True, slots=True)
class States:
    before: EmbeddedStore
    after: Copy
    difference: Difference
    # For the id of each constraint that the two can't decide, why not.
    undecided: dict[str, str] = field(default_factory=dict)
    # The ids of those that read a statement which the store may have been told, or only inferred.
    guessed: frozenset[str] = frozenset()


def states_of_files(target: Target, session: Session, write: Write) -> States:
    assert isinstance(session.store, EmbeddedStore)
    after = Copy.of(session.store, target.source.deadline)
    return States(session.store, after, Expansion(session, target.source, after).of(write))


class EndpointStates:
    """Fetches the statements around the write, or if that won't do, all that the constraints read."""

    def __init__(self, target: Target, setup: Setup, write: Write) -> None:
        self._target, self._setup, self._write = target, setup, write
        self._reach, self._reasoner = reach_in(target, setup), setup.masking.reasoner
        session, told = setup.session, setup.session.dialect.told_graph
        self._knows_told = bool(told)
        self._session = session.reading((told,) if told and self._reasoner else session.graphs)

    def states(self) -> States:
        try:
            difference = Expansion(self._session, self._target.source).of(self._write)
            found = self._reached(difference)
        except NeedsCopyError as need:
            try:
                return self._whole()
            except TooLargeError as error:
                raise TooLargeError(
                    f"the change needs a copy of the data, as {need}, but {error}"
                ) from None
        far = {
            key for key, state in self._reach.foci.items() if self._is_far(key, found.get(state))
        }
        reason = "it has no bound on what the change reaches, and so needs a copy of the data, but "
        if far:
            try:
                return self._whole()
            except TooLargeError as error:
                reason += str(error)
        if any(part is Part.DENIAL for part, _ in far):
            raise TooLargeError(f"consistency can't be tested: {reason}")
        undecided = {str(name): reason for _, name in far}
        with suppress(TooLargeError):
            return replace(self._near(difference, found, undecided), undecided=undecided)
        return self._whole()

    def _reached(self, difference: Difference) -> Places:
        target, setup, reach = self._target, self._setup, self._reach
        statements = difference.statements
        if reason := why_always_in_full(target, setup):
            raise NeedsCopyError(reason)
        if changes_the_ontology(target, setup, statements):
            raise NeedsCopyError("it changes the ontology in the store")
        if brings_in_aliases(target, setup, statements):
            raise NeedsCopyError("it has the first owl:sameAs")
        found = Walker(self._session).walk(reach.backwards, self._first_places(difference))
        if any(found.get(state) for (part, _), state in reach.foci.items() if part is Part.MERGER):
            raise NeedsCopyError("it may make two names one individual")
        return found

    def _first_places(self, difference: Difference) -> Places:
        change = Change(difference.statements, blanks_are_new=True)
        return first_places(self._reach, change, self._session)

    def _is_far(self, key: Key, places: set[Place] | None) -> bool:
        if not places:
            return False
        outsiders = self._setup.view.background.outsiders
        return (
            ANYWHERE in places
            or bool(self._reach.why_unbounded(key))
            or not outsiders.isdisjoint(places)
        )

    def _near(self, difference: Difference, found: Places, undecided: dict[str, str]) -> States:
        starts = {
            state: found[state]
            for (_, name), state in self._reach.foci.items()
            if found.get(state) and name not in undecided
        }
        walker = Walker(self._session, difference.added)
        before = self._copy(walker.statements_met(for_messages(self._reach, starts), starts))
        after = before.clone()
        after.remove(difference.deleted)
        after.add(difference.added)
        return self._as_the_store_shows(before, after, difference)

    def _whole(self) -> States:
        reach, write = self._reach, self._write
        written = written_by(write)
        is_ontology = any(
            each.value.startswith((RDFS.base, OWL.base))
            for each in written.properties - {RDFS.label, RDFS.comment}
        )
        reads = Symbols.of_all([read_by_patterns(write), _read_when_writing(reach, written)])
        is_all = reads.is_everything or is_ontology or why_always_in_full(self._target, self._setup)
        properties = None if is_all else _ALWAYS_COPIED | reads.properties
        statements = stated_statements(self._session, properties)
        before = self._copy(statements, with_schema=not is_all)
        after = before.clone()
        difference = Expansion(self._session, self._target.source, after).of(write)
        return self._as_the_store_shows(before, after, difference)

    def _copy(self, statements: Iterable[Statement], *, with_schema: bool = True) -> Copy:
        target = self._target
        copy = Copy(self._session.store.location, target.source.deadline)
        copy.add(statements)
        is_read = (
            self._reasoner or target.reasoning.mode is not Mode.STORE or self._setup.view.classes
        )
        if with_schema and is_read:
            schema = schema_statements(self._session, with_memberships=not self._reasoner)
            # A label holds only within one answer.
            copy.add((_apart(subject), link, _apart(value)) for subject, link, value in schema)
        return copy

    def _as_the_store_shows(self, before: Copy, after: Copy, difference: Difference) -> States:
        reasoner, names = self._reasoner, self._setup.names
        if not reasoner:
            return States(before, after, difference)
        doubtful = set() if self._knows_told else consequences(before, difference, reasoner, names)
        after.remove(doubtful - difference.added)
        before, after = (with_inferences(each, reasoner, names) for each in (before, after))
        lost = [each for each in doubtful - difference.deleted if not after.has(each)]
        guessed = self._reach.leading_to(_readers(self._reach, lost))
        if not self._knows_told and changes_the_ontology(
            self._target, self._setup, difference.deleted
        ):
            guessed = set(self._reach.foci.values())
        ids = (str(name) for (_, name), state in self._reach.foci.items() if state in guessed)
        return States(before, after, difference, guessed=frozenset(ids))


def _readers(reach: Reach, statements: list[Statement]) -> Iterator[State]:
    return (state for each in statements for state, _ in reach.readers_of(*each))


def _read_when_writing(reach: Reach, written: Symbols) -> Symbols:
    """Finds all that is read by the checks which read any of these symbols."""

    def symbols(step: Step) -> Symbols:
        if step.link == RDF.type and step.end:
            return Symbols(classes=frozenset({step.end}))
        return Symbols(properties=frozenset({step.link})) if step.link else EVERY_SYMBOL

    steps = [
        (state, symbols(move))
        for state, own in reach.moves.items()
        for move, _ in own
        if isinstance(move, Step)
    ]
    concerned = reach.leading_to(state for state, read in steps if read.overlaps(written))
    onward = {state: [end for _, end in own] for state, own in reach.moves.items()}
    walked = reachable(concerned.intersection(reach.foci.values()), onward)
    return Symbols.of_all(read for state, read in steps if state in walked)


def _apart(term: Term) -> Term:
    return Blank(f"schema{term.label}") if isinstance(term, Blank) else term
