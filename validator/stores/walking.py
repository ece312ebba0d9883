"""Running a reach over the data in a store, by lookups alone."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias

from validator.compiler.sparql import algebra as q
from validator.errors import CutAnswerError, TooLargeError
from validator.logic.background import Statement
from validator.logic.datatypes import BUILT_INS
from validator.logic.reach import Jump, Move, Moves, State, Step
from validator.logic.terms import IRI, Blank, Literal, Term, Var, is_stored_blank
from validator.logic.vocabulary import XSD
from validator.stores.copies import statements_in
from validator.stores.session import Session

MOST_ROWS = 100_000
_MOST_ROUNDS = 200
_MOST_BLANKS_IN_A_ROW = 12
_TRIES_AT_ONE_ANSWER = 4
_WAY, _START, _BEFORE, _LINK, _END = map(Var, ("way", "start", "before", "link", "end"))
_STRINGS = tuple(iri for iri, known in BUILT_INS.items() if known.family == XSD.string)


class Unknown(Enum):
    """Stands for terms that could not be found out, and so may be any."""

    ANYWHERE = "anywhere"


ANYWHERE = Unknown.ANYWHERE


@dataclass(frozen=True, slots=True)
class Route:
    """Some steps from a term, with only blank nodes between them.

    As a place, it is the blank nodes at its end, which a query can't name in any other way.
    """

    start: IRI | Literal
    steps: tuple[Step, ...]


# A `Blank` is one that the store does not have yet.
Place: TypeAlias = Term | Route | Unknown
Places: TypeAlias = dict[State, set[Place]]


class Walker:
    """Walks over a store's statements, and over some that are to be `added` to it."""

    def __init__(self, session: Session, added: Iterable[Statement] = ()) -> None:
        self._session = session
        self._ends: dict[Route, set[Place]] = {}
        self._wanted: set[Route] = set()
        self._added: dict[tuple[object, IRI | None, bool], set[Place]] = defaultdict(set)
        for subject, link, value in added:
            for any_link in (link, None):
                self._added[subject, any_link, False].add(value)
                self._added[value, any_link, True].add(subject)

    def walk(self, moves: Moves, starts: Mapping[State, Collection[Place]]) -> Places:
        """Finds the places that each state comes to. Where that costs too much, it has `ANYWHERE`."""
        return self._walk(moves, starts, ends_too=True)

    def statements_met(
        self, moves: Moves, starts: Mapping[State, Collection[Place]]
    ) -> set[Statement]:
        """Fetches the statements on a walk, and on the way to its starts, in one answer.

        So they show one state of the data, and a blank node has one label.
        """
        routes = (each for own in starts.values() for each in own if isinstance(each, Route))
        self._wanted |= {
            Route(e.start, e.steps[: n + 1]) for e in routes for n in range(len(e.steps))
        }
        statements: set[Statement] | None = None
        for _ in range(_TRIES_AT_ONE_ANSWER):
            asked = set(self._ends)
            found = self._walk(moves, starts, ends_too=False)
            if any(ANYWHERE in places for places in found.values()):
                raise TooLargeError("it reads too much around the change to fetch")
            if statements is not None and self._wanted <= asked:
                return statements
            self._ends.clear()
            statements = self._look_up(self._wanted)
        raise self._session.cut("the data kept changing while it was fetched")

    def _walk(
        self, moves: Moves, starts: Mapping[State, Collection[Place]], *, ends_too: bool
    ) -> Places:
        found: Places = defaultdict(set)
        fresh = [(state, set(places)) for state, places in starts.items()]
        rounds = 0
        while fresh:
            waiting: list[tuple[State, list[Route]]] = []
            while fresh:
                state, places = fresh.pop()
                places = places - found[state]
                found[state] |= places
                for move, end in moves.get(state, ()) if places else ():
                    at_once, routes = self._moved(places, move)
                    fresh.append((end, at_once))
                    self._wanted.update(routes)
                    if routes and (ends_too or end in moves):
                        waiting.append((end, routes))
            rounds += 1
            if unknown := {r for _, routes in waiting for r in routes if r not in self._ends}:
                with suppress(TooLargeError, CutAnswerError):
                    if rounds <= _MOST_ROUNDS and len(self._ends) + len(unknown) <= MOST_ROWS:
                        self._look_up(unknown)
            fresh = [
                (end, {place for each in routes for place in self._ends.get(each, [ANYWHERE])})
                for end, routes in waiting
            ]
        return found

    def _moved(self, places: set[Place], move: Move) -> tuple[set[Place], list[Route]]:
        """Gives where a move leads without asking the store, and the routes that must be asked."""
        if move is None:
            return places, []
        if isinstance(move, Jump):
            if move.names is not None and not move.inverse:
                return {*move.names}, []
            is_met = move.names is None or not places.isdisjoint({ANYWHERE, *move.names})
            return {ANYWHERE} if is_met else set(), []
        found: set[Place] = set()
        routes: list[Route] = []
        for place in places:
            if self._added:
                found |= self._added.get((place, move.link, move.inverse), set())
            if isinstance(place, Blank) or (isinstance(place, Literal) and not move.inverse):
                continue
            if isinstance(place, Route) and len(place.steps) < _MOST_BLANKS_IN_A_ROW:
                routes.append(Route(place.start, (*place.steps, move)))
            elif isinstance(place, IRI | Literal) and self._spellings(place):
                routes.append(Route(place, (move,)))
            else:
                found.add(ANYWHERE)
        return found, routes

    def _spellings(self, term: IRI | Literal) -> list[IRI | Literal]:
        """Lists the terms with the same value, or none if a query can't name them all."""
        dialect = self._session.dialect
        # Virtuoso joins a list of terms wrongly, or fails on it.
        if dialect.needs_vetting:
            return []
        if isinstance(term, IRI):
            return [term] if is_stored_blank(term) or dialect.can_name(term) else []
        if term.language or dialect.has_two_strings:
            return []
        if term.datatype in _STRINGS:
            return [Literal(term.text, each) for each in _STRINGS]
        is_opaque = term.datatype == XSD.anyURI or term.datatype not in BUILT_INS
        return [term] if is_opaque and dialect.can_name(term.datatype) else []

    def _look_up(self, routes: Collection[Route]) -> set[Statement]:
        """Notes where the routes end, and gives their last statements."""
        starts: dict[tuple[Step, ...], list[IRI | Literal]] = defaultdict(list)
        for route in routes:
            starts[route.steps].append(route.start)
        ways = list(starts)
        branches = [
            q.group(*self._pattern(steps, starts[steps]), q.Bind(Literal(str(number)), _WAY))
            for number, steps in enumerate(ways)
        ]
        columns = (_WAY, _START, _BEFORE, _LINK, _END)
        query = q.Select(columns, q.group(q.union(*branches)), distinct=True, limit=MOST_ROWS)
        rows = [*self._session.stream_whole(query)] if branches else []
        if len(rows) >= MOST_ROWS:
            raise TooLargeError(f"it reads more than {MOST_ROWS:,} statements around the change")
        ends: dict[Route, set[Place]] = {each: set() for each in routes}
        statements: set[Statement] = set()
        for row in rows:
            way, start, before, link, end = (row.get(each.name) for each in columns)
            if not (isinstance(way, Literal) and start):
                raise self._session.cut("a row is incomplete")
            steps = ways[int(way.text)]
            link, end = link or steps[-1].link, end or steps[-1].end
            if not (link and end):
                raise self._session.cut("a row is incomplete")
            near = before or start
            subject, value = (end, near) if steps[-1].inverse else (near, end)
            statements.update(statements_in(self._session, [(subject, link, value)]))
            for each in self._askers(start, starts[steps]):
                route = Route(each, steps)
                if route in ends:
                    ends[route].add(route if isinstance(end, Blank) else end)
        self._ends |= ends
        return statements

    def _askers(self, start: Term, asked: list[IRI | Literal]) -> list[IRI | Literal]:
        """Gives those of the terms asked about that a row may be for."""
        if isinstance(start, Blank):
            return [*filter(is_stored_blank, asked)]
        return self._spellings(start)

    def _pattern(self, steps: tuple[Step, ...], starts: list[IRI | Literal]) -> list[q.Element]:
        nodes = [_START, *(Var(f"via{n}") for n in range(len(steps) - 2)), _BEFORE][: len(steps)]
        pattern: list[q.Element] = []
        for step, near, far in zip(steps, nodes, [*nodes[1:], _END], strict=True):
            link = step.link or (_LINK if far == _END else Var(f"link_{far.name}"))
            ends = (far, near) if step.inverse else (near, step.end or far)
            pattern.append(q.Triple(ends[0], link, ends[1]))
        pattern += [q.Filter(q.call("isBlank", each)) for each in nodes[1:]]
        terms = tuple(dict.fromkeys(each for start in starts for each in self._spellings(start)))
        return [q.Table((_START,), tuple((each,) for each in terms)), *pattern]
