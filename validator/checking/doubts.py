"""The axioms that may make this data inconsistent, though the store finds no clash."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from validator.checking.setup import Setup
from validator.errors import UnsupportedError
from validator.logic.checks import atoms_of
from validator.logic.formulas import Formula
from validator.reasoning.denials import find_unbroken
from validator.reasoning.rules import Limit
from validator.stores.copies import Copy

_MAY_HIDE = "the data may contradict the ontology through it, so consistency can't be told"
_SUSPECTS_AT_ONCE = 10


def find_doubts(setup: Setup) -> tuple[Limit, ...]:
    """Finds some axioms that may hide a clash. If there are none, none can."""
    found = [*_unfollowed(setup)] or _suspects_at_work(setup)
    return tuple(replace(each, reason=_MAY_HIDE) for each in dict.fromkeys(found))


def _unfollowed(setup: Setup) -> Iterator[Limit]:
    """Yields the rules that rewriting did not follow to the end, in the test of some denial."""
    knowledge = setup.knowledge
    for denial in knowledge.denials if knowledge.rewriter else ():
        if not setup.session.is_impossible(denial.check.violation):
            yield from _cut_short(setup, denial.check.violation)


def _suspects_at_work(setup: Setup) -> list[Limit]:
    knowledge, session = setup.knowledge, setup.session
    # A copy for some constraints has too little of the data. The store itself is asked.
    if not knowledge.inference or (isinstance(session.store, Copy) and knowledge.tested_elsewhere):
        return []
    suspects, silent = knowledge.inference.coverage.suspects, set[Formula]()
    for start in range(0, len(suspects), _SUSPECTS_AT_ONCE):
        batch = suspects[start : start + _SUSPECTS_AT_ONCE]
        # The first sign is often the same for all, and settles them.
        for place in range(max(len(each.signs) for each in batch)):
            batch = [each for each in batch if silent.isdisjoint(each.signs)]
            signs = dict.fromkeys(each.signs[place] for each in batch if each.signs[place:])
            silent |= _without_answers(setup, [*signs])
        if at_work := [each.limit for each in batch if silent.isdisjoint(each.signs)]:
            return at_work
    return []


def _without_answers(setup: Setup, formulas: Sequence[Formula]) -> frozenset[Formula]:
    """Finds those that surely have none."""

    def is_followed(formula: Formula) -> bool:
        try:
            return not _cut_short(setup, formula)
        except UnsupportedError:
            return False

    return find_unbroken(setup.session, [*filter(is_followed, formulas)])


def _cut_short(setup: Setup, formula: Formula) -> list[Limit]:
    knowledge = setup.knowledge
    if not knowledge.rewriter:
        return []
    return knowledge.rewriter.limits_on(atoms_of(formula), aliases=knowledge.aliases)
