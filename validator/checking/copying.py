"""Setting a run up on a copy, for the constraints that the store can't answer rightly."""

from collections.abc import Sequence
from dataclasses import replace

from validator.checking.copier import Copier
from validator.checking.placement import Placement
from validator.checking.reasoned import place_reasoned
from validator.checking.routing import Need, Routing, why_too_large
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraint import Constraint, ShapeConstraint
from validator.errors import IcvError, TooLargeError, UnsupportedError
from validator.logic.statements import Leftover
from validator.reasoning.rules import Limit
from validator.stores.probes import require_life


def place(
    target: Target, setup: Setup, constraints: Sequence[Constraint], *, with_denials: bool
) -> Placement:
    """Makes the copies that are needed. `with_denials` says that consistency is to be tested."""
    routing, knowledge, placement = Routing(target, setup), setup.knowledge, Placement()
    for each in constraints:
        if setup.session.dialect.spoilt_datatypes and (
            reason := routing.distrust.beyond_a_copy(setup.check_of(each))
        ):
            placement.failures.append((each, UnsupportedError(reason)))
    refused = {each.id for each, _ in placement.failures}
    constraints = [each for each in constraints if each.id not in refused]
    limits = {each.id: routing.limits_of_rules(each) for each in constraints}
    setup = replace(setup, other_limits=limits)
    if knowledge.dl:
        setup, constraints = place_reasoned(
            target, setup, constraints, placement, with_denials=with_denials
        )
        knowledge = setup.knowledge
    needs = {each.id: need for each in constraints if (need := routing.need_of(each))}
    tested = knowledge.denials if with_denials and not knowledge.theory else []
    denials = [
        each
        for each in tested
        if why_too_large(knowledge, each.check, aliases=knowledge.aliases)
        or routing.distrust.of(each, each.check)
    ]
    needy = [each for each in constraints if each.id in needs]
    shapes: list[Constraint] = [each for each in needy if isinstance(each, ShapeConstraint)]
    axioms = [each for each in needy if not isinstance(each, ShapeConstraint)]
    copier = Copier(target, setup, routing)
    while shapes:
        try:
            placement.parts.append((copier.for_shapes(shapes), shapes))
            break
        except IcvError as error:
            require_life(setup.session, error)
            # The others may fit without those that read the most, or that can do without a copy.
            greedy = [
                e
                for e in shapes
                if not needs[e.id].is_absolute and isinstance(error, TooLargeError)
            ]
            widest = [e for e in greedy if routing.reads([e]).is_everything] or greedy or shapes
            for each in widest:
                _give_up(each, needs[each.id], error, placement, limits)
            given_up = {each.id for each in widest}
            shapes = [each for each in shapes if each.id not in given_up]
    if axioms or denials:
        try:
            placement.parts.append((copier.for_axioms(axioms, denials), axioms))
            skipped = knowledge.tested_elsewhere.union(each.check.violation for each in denials)
            setup = replace(setup, knowledge=replace(knowledge, tested_elsewhere=skipped))
        except IcvError as error:
            require_life(setup.session, error)
            for each in axioms:
                _give_up(each, needs[each.id], error, placement, limits)
    elsewhere = {each.id for _, own in placement.parts for each in own}
    elsewhere.update(each.id for each, _ in placement.failures)
    placement.parts.insert(0, (setup, [each for each in constraints if each.id not in elsewhere]))
    return placement


def _give_up(
    constraint: Constraint,
    need: Need,
    error: IcvError,
    placement: Placement,
    limits: dict[str, list[Limit]],
) -> None:
    reason = f"{need.reason}, so it needs a copy of the data, but {error}"
    if need.is_absolute or not isinstance(error, TooLargeError):
        sort = UnsupportedError if isinstance(error, UnsupportedError) else IcvError
        placement.failures.append((constraint, sort(reason)))
    elif not need.is_for_speed:
        own = Leftover(constraint.words, "", "", constraint.source)
        limits[constraint.id].append(Limit(own, reason, frozenset()))
