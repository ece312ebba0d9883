"""Checking a few individuals on a copy of just the statements around them.

That is for what the store can't narrow to them: aliases, keys, and whatever needs a copy anyway.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from validator.checking.copying import place
from validator.checking.placement import Placement
from validator.checking.reaches import Part
from validator.checking.routing import Routing
from validator.checking.scope import Scope
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraint import Constraint, ShapeConstraint
from validator.compiler.sparql.dialects import EMBEDDED
from validator.errors import TooLargeError
from validator.logic import formulas as f
from validator.logic.expressions import parts_of
from validator.logic.reach import Move, Moves, Reach, State, Step
from validator.logic.terms import is_stored_blank
from validator.logic.vocabulary import RDF, RDFS
from validator.stores.copies import Copy
from validator.stores.session import Session
from validator.stores.walking import Place, Walker

_NO_STATE = -1


def place_near(
    target: Target, setup: Setup, reach: Reach, scope: Scope, constraints: Sequence[Constraint]
) -> Placement:
    """As `place`, for a scope of some individuals."""
    routing = Routing(target, setup)
    near = [
        each
        for each in constraints
        if (individuals := scope.individuals_of(each.id))
        and not (setup.session.setting.materialized or any(map(is_stored_blank, individuals)))
        and not reach.why_unbounded((Part.VIOLATORS, each.id))
        and (_reads_whole_properties(setup, each) or routing.need_of(each))
        and not routing.distrust.beyond_a_copy(setup.check_of(each))
    ]
    starts: dict[State, set[Place]] = defaultdict(set)
    for each in near:
        starts[reach.foci[Part.VIOLATORS, each.id]].update(scope.individuals_of(each.id) or ())
    copy = Copy(setup.session.store.location, target.source.deadline)
    try:
        copy.add(Walker(setup.session).statements_met(for_messages(reach, starts), starts))
    except TooLargeError:
        near = []
    placed = {each.id for each in near}
    rest = [each for each in constraints if each.id not in placed]
    placement = place(target, setup, rest, with_denials=False)
    if near:
        session = Session(copy, replace(setup.session.setting, dialect=EMBEDDED))
        on_the_copy = place(target, replace(setup, session=session), near, with_denials=False)
        placement.parts += on_the_copy.parts
        placement.failures += on_the_copy.failures
    return placement


def for_messages(reach: Reach, foci: Iterable[State]) -> Moves:
    """Gives the reach's moves, widened to what a message says: labels, and all of a term's types."""

    def widened(move: Move) -> Move:
        return (
            Step(RDF.type)
            if isinstance(move, Step) and move.end and move.link == RDF.type
            else move
        )

    moves = {
        state: [(widened(move), end) for move, end in own] for state, own in reach.moves.items()
    }
    for state in foci:
        moves.setdefault(state, []).append((Step(RDFS.label), _NO_STATE))
    return moves


def _reads_whole_properties(setup: Setup, constraint: Constraint) -> bool:
    """Says whether its query would scan, however few the individuals."""
    if isinstance(constraint, ShapeConstraint):
        return False
    groupings = (e for e in parts_of(setup.check_of(constraint)) if isinstance(e, f.AtLeast))
    shares_values = any(
        isinstance(each, f.ValueOf) and each.value in f.free_variables(grouping)
        for grouping in groupings
        for each in parts_of(grouping)
    )
    return setup.session.setting.aliases or shares_values
