"""A target that is ready to say whom each change concerns, for as long as its ontology stays."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from validator.changes.concern import brings_in_aliases, changes_the_ontology, first_places
from validator.changes.hidden_hierarchy import HiddenHierarchy
from validator.changes.writes import Change
from validator.checking.reaches import Part, may_hide_a_reasoner, reach_in, why_always_in_full
from validator.checking.routing import Routing
from validator.checking.setup import connect, set_up
from validator.checking.target import Target
from validator.compiler.constraint import Unsupported
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.terms import IRI, Blank, is_stored_blank
from validator.reasoning.denials import find_unbroken
from validator.stores.protocol import Store
from validator.stores.vocabulary import find_unused
from validator.stores.walking import Place, Walker

# Past this many individuals, a constraint is run in full whatever its population.
MOST_IN_SCOPE = 5_000
_COUNTS_IN_A_QUERY = 25


@dataclass(frozen=True, slots=True)
class Concern:
    """Whom one change concerns."""

    # Why every constraint must be run in full, if it must.
    everything: str | None = None
    # For each constraint's id, those whose verdict may have changed. None for all.
    individuals: Mapping[str, tuple[IRI, ...] | None] = field(default_factory=dict)
    # For each constraint's id, those that may have entered or left its population. None for any.
    movers: Mapping[str, tuple[IRI, ...] | None] = field(default_factory=dict)


class Watch:
    def __init__(self, target: Target, store: Store) -> None:
        self._target = target
        self.setup = setup = set_up(target, connect(target, store), target.constraints.constraints)
        self.reach = reach_in(target, setup)
        self._constraints = {
            each.id: each
            for each in target.constraints.constraints
            if not isinstance(each, Unsupported)
        }
        routing = Routing(target, setup)
        self._needs_a_copy = cache(lambda name: bool(routing.need_of(self._constraints[name])))
        told = setup.session.reading(setup.session.graphs)
        self._hidden = HiddenHierarchy(told, self.reach) if may_hide_a_reasoner(setup) else None

    def concern(
        self, change: Change, with_blanks: Collection[str], clashing: Collection[str]
    ) -> Concern:
        """Asks the store, and raises `IcvError` if it fails.

        `with_blanks` are the constraints that have blank violators, and `clashing` the axioms of
        the ontology that the data is known to contradict.
        """
        if reason := self._why_everything(change):
            return Concern(reason)
        if self._hidden:
            implied = [*self._hidden.implied_by(change.statements)]
            change = replace(change, statements=[*change.statements, *implied])
        session, reach = self.setup.session, self.reach
        found = Walker(session).walk(reach.backwards, first_places(reach, change, session))
        reached: dict[Hashable, dict[Hashable, set[Place]]] = defaultdict(dict)
        for (part, which), state in reach.foci.items():
            if found.get(state):
                reached[part][which] = found[state]
        if reached[Part.MERGER]:
            return Concern("it may make two names one individual")
        if self._may_change_consistency(reached[Part.DENIAL], clashing):
            return Concern("it may change whether the data is consistent")
        # A blank violator is known by the statements around it, whichever those are.
        has_blanks = bool(change.subjects) or any(
            isinstance(end, Blank) or is_stored_blank(end) for e in change.statements for end in e
        )
        individuals: dict[str, tuple[IRI, ...] | None] = dict.fromkeys(
            with_blanks if has_blanks else ()
        )
        movers: dict[str, tuple[IRI, ...] | None] = {}
        for name in self._constraints:
            if members := reached[Part.POPULATION].get(name):
                movers[name] = self._named(members)
            if name not in individuals and (members or name in reached[Part.VIOLATORS]):
                places = reached[Part.VIOLATORS].get(name, set()) | (members or set())
                individuals[name] = self._scope(name, places, has_moved=bool(members))
        return Concern(None, individuals, movers)

    def populations(self, names: Iterable[str]) -> dict[str, int]:
        """Counts the populations of these constraints, each distinct one once."""
        sessions = {name: self.setup.session_for(self._constraints[name]) for name in names}
        counts: dict[tuple[bool, f.Formula], int] = {}
        for session in {each.setting.aliases: each for each in sessions.values()}.values():
            keys = [
                *dict.fromkeys(self.population_key(n) for n, e in sessions.items() if e == session)
            ]
            size = _COUNTS_IN_A_QUERY if session.merges else 1
            for batch in (keys[start : start + size] for start in range(0, len(keys), size)):
                counts.update(zip(batch, session.counts([each for _, each in batch]), strict=True))
        return {name: counts[self.population_key(name)] for name in sessions}

    def population_key(self, name: str) -> tuple[bool, f.Formula]:
        """Gives what constraints share if one count serves them all."""
        constraint = self._constraints[name]
        aliases = self.setup.session_for(constraint).setting.aliases
        return aliases, self.setup.check_of(constraint).population

    def _why_everything(self, change: Change) -> str | None:
        target, setup, statements = self._target, self.setup, change.statements
        if reason := change.gap or why_always_in_full(target, setup):
            return reason
        if changes_the_ontology(target, setup, statements):
            return "it changes the ontology in the store"
        if brings_in_aliases(target, setup, statements) or (
            change.subjects
            and connect(target, setup.session.store).setting.aliases
            != setup.session.setting.aliases
        ):
            return "it has the first or the last owl:sameAs"
        subjects = {*change.subjects, *(subject for subject, _, _ in statements)}
        if not subjects.isdisjoint(setup.view.background.outsiders):
            return "it describes a term of the model or the shapes"
        unused = setup.knowledge.unused
        if unused and find_unused(setup.session, unused) != unused:
            return "it has the first use of a class or a property"
        return None

    def _scope(self, name: str, places: set[Place], *, has_moved: bool) -> tuple[IRI, ...] | None:
        named = self._named(places)
        has_blanks = any(map(is_stored_blank, named or ()))
        if (has_moved or has_blanks) and self._needs_a_copy(name):
            return None
        return None if has_blanks and self.setup.session.setting.aliases else named

    def _named(self, places: set[Place]) -> tuple[IRI, ...] | None:
        """Gives the places as names, if a query can list them all."""
        can_name = self.setup.session.dialect.can_name
        named = [each for each in places if isinstance(each, IRI) and can_name(each)]
        return tuple(sorted(named)) if len(named) == len(places) <= MOST_IN_SCOPE else None

    def _may_change_consistency(
        self, reached: Mapping[Hashable, set[Place]], clashing: Collection[str]
    ) -> bool:
        violations = []
        for number, denial in enumerate(self.setup.knowledge.denials if reached else ()):
            if number not in reached:
                continue
            if denial.id in clashing:
                return True
            named = self._named(reached[number])
            among = f.Among(FOCUS, named) if named else f.TRUE
            violations.append(f.all_of(among, denial.check.violation))
        return find_unbroken(self.setup.session, violations) != set(violations)
