"""Which statements a check reads, as the ways that lead to them from its focus.

A reach is an automaton over the data. Run forwards from an individual, it meets every statement that
bears on it. Run backwards from a statement, it meets every individual that the statement bears on.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from validator.logic.closure import reachable
from validator.logic.terms import IRI, Term
from validator.logic.vocabulary import OWL, RDF

State: TypeAlias = int
# What a check is for, and which of those it is.
Key: TypeAlias = tuple[Hashable, Hashable]


@dataclass(frozen=True, slots=True)
class Step:
    """A move along one statement: of this property, or with None of any."""

    link: IRI | None
    inverse: bool = False
    # Only a statement with this value is read, and the walk ends there.
    end: IRI | None = None


@dataclass(frozen=True, slots=True)
class Jump:
    """A move that follows no statement: to one of these individuals, or with None to any."""

    names: frozenset[IRI] | None
    reason: str = ""
    inverse: bool = False


# None stays on the same term.
Move: TypeAlias = Step | Jump | None
Moves: TypeAlias = dict[State, list[tuple[Move, State]]]


class Reach:
    """The ways of some checks. Each has a key, and the state in which its focus is."""

    def __init__(self, moves: Moves, foci: dict[Key, State]) -> None:
        self.moves, self.foci = moves, foci

    @cached_property
    def backwards(self) -> Moves:
        found: Moves = defaultdict(list)
        for start, move, end in self._all_moves():
            if not (isinstance(move, Step) and move.end):
                found[end].append((move and replace(move, inverse=not move.inverse), start))
        return dict(found)

    def readers_of(self, subject: Term, link: IRI, value: Term) -> Iterator[tuple[State, Term]]:
        """Yields each state that reads the statement, with the end of it from which it does."""
        for key in ((link, value), (link, None), (None, None)):
            for state, is_inverse in self._readers.get(key, ()):
                yield state, value if is_inverse else subject

    def readers_of_any(self, *, inverse: bool) -> set[State]:
        """Finds the states that read some statement from its subject, or else from its value."""
        return {s for own in self._readers.values() for s, way in own if way == inverse}

    @cached_property
    def classes(self) -> set[IRI]:
        """The classes that some way tests for."""
        return {end for link, end in self._readers if link == RDF.type and isinstance(end, IRI)}

    @cached_property
    def properties(self) -> set[IRI]:
        return {link for link, _ in self._readers if link and link not in (RDF.type, OWL.sameAs)}

    def why_unbounded(self, key: Key) -> str | None:
        """Says why a check may read statements to which no way leads from its focus, if it may."""
        return self._reasons.get(self.foci[key])

    def leading_to(self, states: Iterable[State]) -> set[State]:
        """Finds the states from which a walk can come to one of these."""
        return reachable(states, self._sources)

    @cached_property
    def _readers(self) -> dict[tuple[IRI | None, Term | None], set[tuple[State, bool]]]:
        found: dict[tuple[IRI | None, Term | None], set[tuple[State, bool]]] = defaultdict(set)
        for start, move, _ in self._all_moves():
            if isinstance(move, Step):
                found[move.link, move.end].add((start, move.inverse))
        return dict(found)

    @cached_property
    def _sources(self) -> dict[State, list[State]]:
        return {end: [start for _, start in own] for end, own in self.backwards.items()}

    @cached_property
    def _reasons(self) -> dict[State, str]:
        jumping: dict[str, list[State]] = defaultdict(list)
        for start, move, _ in self._all_moves():
            if isinstance(move, Jump) and move.names is None:
                jumping[move.reason].append(start)
        return {state: reason for reason, own in jumping.items() for state in self.leading_to(own)}

    def _all_moves(self) -> Iterator[tuple[State, Move, State]]:
        return ((start, move, end) for start, own in self.moves.items() for move, end in own)
