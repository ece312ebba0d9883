"""What the store holds, or once held, that the checks of a run can't see."""

import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from validator.checking.memory import Remembered
from validator.checking.results import Result
from validator.checking.rewritten_literals import find_merged, find_rewritten
from validator.checking.scope import Extra, Scope
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraint import AxiomConstraint, Constraint
from validator.errors import IcvError
from validator.logic import formulas as f
from validator.logic.checks import atoms_of
from validator.logic.english import agreeing, listed
from validator.logic.modes import Mode
from validator.logic.names import printable
from validator.logic.terms import IRI
from validator.logic.vocabulary import is_built_in
from validator.stores.allowance import Allowance
from validator.stores.hierarchy import CLASSES, PROPERTIES, find_unfollowed
from validator.stores.session import Session
from validator.stores.stored_graphs import graph_words
from validator.stores.unseen_graphs import find_unseen_graphs

_SECONDS_FOR_EACH = 4
_EXAMPLES = 3


@dataclass(frozen=True, slots=True)
class BlindSpots:
    """Warnings for the whole report, and one for the id of each constraint that is in doubt."""

    warnings: Sequence[str] = ()
    doubts: Mapping[str, str] = field(default_factory=dict)

    def added_to(self, result: Result) -> Result:
        if result.id not in self.doubts or not result.succeeded:
            return result
        return replace(result, exact=False, warnings=(*result.warnings, self.doubts[result.id]))


def find_blind_spots(
    target: Target, setup: Setup, constraints: Sequence[Constraint], scope: Scope
) -> BlindSpots:
    """Asks the store, unless an earlier run's answer still serves. A slow store gives fewer."""
    memory, key = target.memory, frozenset(each.id for each in constraints)
    if Extra.HINTS in scope.extras and not (memory.blind_spots and memory.blind_spots.serves(key)):
        started = time.perf_counter()
        found = _search(target, setup, constraints)
        memory.blind_spots = Remembered.costing(time.perf_counter() - started, found, key)
    return BlindSpots(*memory.blind_spots.value) if memory.blind_spots else BlindSpots()


def _search(
    target: Target, setup: Setup, constraints: Sequence[Constraint]
) -> tuple[list[str], dict[str, str]]:
    def session() -> Session:
        return setup.session.without_aliases().within(Allowance.of(_SECONDS_FOR_EACH))

    warnings: list[str] = []
    doubts: dict[str, str] = {}
    with suppress(IcvError):
        warnings += _unseen_graphs(target, session())
    warnings += _unused_hierarchy(target, setup, session(), constraints)
    with suppress(IcvError):
        doubts.update(find_rewritten(setup, session(), constraints))
        warnings += find_merged(setup, session(), constraints)
    return warnings, doubts


def _unseen_graphs(target: Target, session: Session) -> Iterator[str]:
    if session.graphs or target.source.union_graphs or session.dialect.union_graphs == ():
        return
    sources = {each.source for each in target.constraints.constraints}

    def holds_data(graph: IRI) -> bool:
        return not any(graph_words(graph) in each for each in sources)

    if graphs := find_unseen_graphs(session, holds_data):
        names = listed((printable(f"<{each.value}>") for each in graphs[:_EXAMPLES]), " and ")
        which = agreeing(len(graphs), f"the named graph {names}", f"named graphs such as {names}")
        yield (
            f"only the default graph was checked, and it lacks statements of {which}. "
            "Pass --union-graphs to check them all, or --graph to choose."
        )


def _unused_hierarchy(
    target: Target, setup: Setup, session: Session, constraints: Sequence[Constraint]
) -> Iterator[str]:
    if target.reasoning.mode is not Mode.STORE or setup.masking.reasoner:
        return
    atoms = [
        atom
        for each in constraints
        if isinstance(each, AxiomConstraint)
        for atom in atoms_of(each.check)
        if session.dialect.can_name(atom.symbol)
    ]
    classes = {e.cls for e in atoms if isinstance(e, f.ClassAtom) and not is_built_in(e.cls)}
    properties = {each.role for each in atoms if isinstance(each, f.RoleAtom)}
    pairs: list[tuple[IRI, IRI]] = []
    with suppress(IcvError):
        pairs += find_unfollowed(session, CLASSES, classes)
        pairs += find_unfollowed(session, PROPERTIES, properties)
    if pairs:
        name = setup.names.prefixed
        links = listed((f"{name(sub)} below {name(top)}" for sub, top in pairs), " and ", _EXAMPLES)
        mode = Mode.REWRITE if target.source.endpoint else Mode.MATERIALIZE
        yield (
            f"the data's own hierarchy was not used: it puts {links}, and OWL constraints see only "
            f"what is stated. Pass --reasoning {mode.value} to use it."
        )
