"""Whether a result is exact: by the limits of the mode, and by Theorem 1 of Tao et al. 2010."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.checks import Check, atoms_of
from validator.logic.closure import reachable
from validator.logic.normal_forms import as_inclusion, as_key
from validator.logic.statements import Stated
from validator.logic.terms import IRI
from validator.reasoning import rules as r
from validator.reasoning.cases import named_choices
from validator.reasoning.hidden_clashes import Suspect, find_suspects
from validator.reasoning.program import Program

_THEOREM = (
    "with nominals or cardinalities in the ontology, a constraint that counts is outside "
    "Theorem 1 of Tao et al. 2010"
)


class Coverage:
    """Finds the axioms that may keep a constraint's result from being exact."""

    def __init__(self, program: Program) -> None:
        self._program = program
        rules = program.rules
        self._choices = named_choices(rules, program.roles, program.classes, program.witnesses)
        feeds: dict[IRI, set[IRI]] = defaultdict(set)
        # The same, without the steps up the hierarchy of classes.
        onward: dict[IRI, set[IRI]] = defaultdict(set)
        for rule in rules:
            for symbol in r.symbols_of(r.premise_of(rule)):
                feeds[symbol].add(r.conclusion_of(rule))
                if not r.is_subclass(rule):
                    onward[symbol].add(r.conclusion_of(rule))
        for limit in program.limits:
            if isinstance(limit.source, Stated) and limit.symbols:
                choice = self._choices.get(limit)
                for symbol in r.symbols_of(choice.body if choice else limit.source.axiom):
                    feeds[symbol] |= limit.symbols
                    onward[symbol] |= limit.symbols
        merging = r.symbols_of(tuple((m.body, m.keys, m.shared) for m in rules.merges))
        self._reach: dict[r.Limit, set[IRI] | None] = {}
        for limit in program.limits:
            reach: set[IRI] | None
            if choice := self._choices.get(limit):
                # A class above every case has its members already.
                gains = set[IRI]().union(*choice.gains.values())
                reach = gains | reachable(
                    (s for each in gains for s in onward.get(each, ())), feeds
                )
            else:
                reach = None if limit.symbols is None else reachable(limit.symbols, feeds)
            self._reach[limit] = None if reach is None or reach & merging else reach

    @cached_property
    def suspects(self) -> list[Suspect]:
        """Lists the limits that may hide a clash."""
        return find_suspects(self._program, self._choices)

    def limits_on(self, check: Check) -> Iterator[r.Limit]:
        symbols = {atom.symbol for atom in atoms_of(check)} if self._reach else set()
        for limit, reach in self._reach.items():
            if reach is None or not reach.isdisjoint(symbols):
                yield limit

    def outside_theorem(self, axiom: ax.Axiom) -> list[r.Limit]:
        """Gives the axiom of the ontology, if any, that puts a constraint outside Theorem 1."""
        return [self._outside_theorem] if self._outside_theorem and _counts(axiom) else []

    @cached_property
    def _outside_theorem(self) -> r.Limit | None:
        for stated in self._program.ontology.axioms:
            if _counts(stated.axiom) or _has_nominals(stated.axiom):
                return r.Limit(stated, _THEOREM, frozenset())
        return None


def _counts(axiom: ax.Axiom) -> bool:
    inclusion = as_inclusion(axiom)
    counts = (part for part in ex.parts_of(inclusion or axiom) if isinstance(part, ex.Cardinality))
    return bool(as_key(axiom)) or any(each.most() or each.least() > 1 for each in counts)


def _has_nominals(axiom: ax.Axiom) -> bool:
    return any(
        (isinstance(part, ex.OneOf) and not ex.is_data_range(part))
        or (isinstance(part, ex.HasValue) and isinstance(part.value, IRI))
        for part in ex.parts_of(axiom)
    )
