"""Which clauses bear on which constraints."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Set
from dataclasses import dataclass, replace
from functools import cached_property

from validator.errors import UnsupportedError
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.axioms import Rule
from validator.logic.checks import Check
from validator.logic.closure import reachable
from validator.logic.statements import Leftover, Ontology, Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import ICV
from validator.reasoning.minimal.clauses import BEFORE, SAME, THING, Clause, Symbol
from validator.reasoning.minimal.clausify import Clausifier
from validator.reasoning.minimal.unnamed_values import value_limits
from validator.reasoning.normalise import NAMED_AS_DIFFERENT
from validator.reasoning.rules import Limit, symbols_of
from validator.reasoning.swrl import concluded_by


@dataclass(frozen=True)
class Module:
    """Some checks, and the clauses that bear on them.

    Its minimal models are the ontology's, as far as its checks can tell.
    """

    clauses: tuple[Clause, ...]
    checks: Mapping[str, Check]
    symbols: frozenset[Symbol]

    @cached_property
    def merges(self) -> bool:
        return any(SAME in clause.gives for clause in self.clauses)

    def live(self, stated: Iterable[Symbol]) -> "Module":
        """Leaves out the clauses that can't apply to data that has only these symbols."""
        possible, idle = {*stated, THING, SAME, BEFORE, ICV.Named}, set(self.clauses)
        while ready := [
            clause
            for clause in idle
            if all(a.symbol in possible or not isinstance(a.symbol, IRI) for a in clause.body)
        ]:
            idle.difference_update(ready)
            possible.update(atom.symbol for clause in ready for atom in clause.head)
        # A clause with a constant brings in an individual, even if it never applies.
        kept = (each for each in self.clauses if each not in idle or each.constants)
        return replace(self, clauses=tuple(kept))


def symbols_in(check: Check) -> set[Symbol]:
    found: set[Symbol] = {SAME}
    for part in ex.parts_of(check):
        if isinstance(part, f.ClassAtom | f.RoleAtom):
            found.add(part.symbol)
        elif isinstance(part, f.InRange | f.Universe):
            found.add(part.range if isinstance(part, f.InRange) else THING)
    return found


class Theory:
    """An ontology's clauses, from which modules are cut."""

    def __init__(self, ontology: Ontology) -> None:
        ontology = ontology.with_rules()
        self.clauses: list[Clause] = []
        # The axioms that have no clauses.
        self.limits = [Limit(each, each.why, each.terms or None) for each in ontology.leftovers]
        clausifier = Clausifier()
        for stated in (*ontology.axioms, NAMED_AS_DIFFERENT):
            try:
                self.clauses += clausifier.clauses(stated)
            except UnsupportedError as error:
                axiom = stated.axiom
                gains = (
                    concluded_by(axiom) if isinstance(axiom, Rule) else symbols_of(axiom) or None
                )
                self.limits.append(Limit(stated, str(error), gains))
        self._upstream: dict[Symbol, set[Symbol]] = defaultdict(set)
        downstream: dict[Symbol, set[Symbol]] = defaultdict(set)
        sources: set[Symbol] = set()
        for clause in self.clauses:
            for symbol in clause.gives:
                # A choice ties its atoms together, but a new individual ties only what is about all.
                self._upstream[symbol] |= clause.needs | clause.gives - {THING}
            for symbol in clause.needs:
                downstream[symbol] |= clause.gives
            if len(clause.head) > 1 or THING in clause.gives:
                sources |= clause.gives
        self._affected: dict[Symbol, set[Symbol]] = defaultdict(set)
        for symbol, causes in self._upstream.items():
            for cause in causes:
                self._affected[cause].add(symbol)
        # Those whose members differ between minimal models, or may have no name.
        self._uncertain = reachable(sources, downstream)
        self._denials = [each for each in self.clauses if _can_fail(each)]

    def reach(self, symbols: Iterable[Symbol]) -> set[Symbol]:
        return reachable([*symbols, SAME], self._upstream)

    def is_certain(self, check: Check) -> bool:
        """Says whether no disjunction and no existential bears on the check."""
        return self._uncertain.isdisjoint(self.reach(symbols_in(check)))

    def omitted_near(self, symbols: Set[Symbol]) -> list[Limit]:
        return [e for e in self.limits if e.symbols is None or not symbols.isdisjoint(e.symbols)]

    def limits_on(self, module: Module, check: Check | None = None) -> list[Limit]:
        return [*self.omitted_near(module.symbols), *value_limits(module.clauses, check)]

    def module(self, name: str, check: Check) -> Module:
        return self._closed(symbols_in(check), {name: check}, self._uncertain)

    def merged(self, modules: Iterable[Module]) -> list[Module]:
        """Joins modules with the same uncertain symbols. They are solved, and fail, as one."""
        groups: dict[frozenset[Symbol], list[Module]] = defaultdict(list)
        for module in modules:
            groups[module.symbols & self._uncertain].append(module)
        return [
            Module(
                tuple(dict.fromkeys(clause for each in group for clause in each.clauses)),
                {name: check for each in group for name, check in each.checks.items()},
                frozenset().union(*(each.symbols for each in group)),
            )
            for group in groups.values()
        ]

    def unwatched(
        self, modules: Iterable[Module], beyond_rules: Container[Stated | Leftover]
    ) -> list[Module]:
        """Makes modules with no checks, for the ways to have no model that the store can't test."""
        covered, found = {clause for each in modules for clause in each.clauses}, []
        doubtful = self._uncertain.union(
            *(c.gives for c in self.clauses if c.source in beyond_rules)
        )
        touched = set(self._depending(self._denials, doubtful))
        for denial in self._denials:
            if denial not in covered and (denial.source in beyond_rules or denial in touched):
                found.append(self._closed(denial.needs | denial.gives, {}, doubtful, denial))
                covered.update(found[-1].clauses)
        return found

    def _depending(self, denials: Iterable[Clause], symbols: set[Symbol]) -> list[Clause]:
        """Picks the denials that have one of the symbols in their reach."""
        affected = reachable(symbols, self._affected)
        return [e for e in denials if not affected.isdisjoint({SAME, *e.needs, *e.gives})]

    def _closed(
        self, symbols: set[Symbol], checks: Mapping[str, Check], doubtful: set[Symbol], *own: Clause
    ) -> Module:
        """Makes the module of the symbols, with each denial that can rule out one of its choices.

        Those are the denials that depend on a doubtful symbol of the module.
        """
        symbols, waiting, denials = self.reach(symbols), self._denials, set(own)
        while found := self._depending(waiting, symbols & doubtful):
            denials.update(found)
            waiting = [each for each in waiting if each not in denials]
            symbols |= self.reach(s for each in found for s in each.needs | each.gives)
        needed = (c for c in self.clauses if c in denials or not symbols.isdisjoint(c.gives))
        return Module(tuple(needed), checks, frozenset(symbols))


def _can_fail(clause: Clause) -> bool:
    """Says whether the clause can rule a model out: it has no head, or one that may be false.

    A literal is in a data range or not, and equal to another or not, whatever is derived.
    """
    fixed = (SAME, *(atom.symbol for atom in clause.head if isinstance(atom.symbol, ex.Expression)))
    return not clause.head or any(atom.symbol in fixed for atom in clause.head)
