"""An ontology made ready for a DL reasoner: what it can use, and what bears on a question."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from validator.errors import UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.declarations import Declarations
from validator.logic.modes import Reasoner
from validator.logic.normal_forms import as_property_inclusions
from validator.logic.statements import Leftover, Ontology, Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import (
    BOTTOM_PROPERTIES,
    ICV,
    OWL,
    RDF,
    SCHEMA_PREDICATES,
    TOP_PROPERTIES,
)
from validator.reasoning import swrl
from validator.reasoning.dl.polarity import Uses, holds_of_nobody_in_particular, is_idle
from validator.reasoning.dl.sorts import Sorts
from validator.reasoning.dl.writing import Writer
from validator.reasoning.hierarchy import Hierarchy
from validator.reasoning.profiles.dl import Conditions
from validator.reasoning.rules import Limit, symbols_of
from validator.reasoning.same_terms import stated_equivalences

_ABOUT_ANYTHING = {RDF.type, OWL.sameAs, OWL.differentFrom}
_BUILT_IN = {*_ABOUT_ANYTHING, ICV.Named, *SCHEMA_PREDICATES, *TOP_PROPERTIES, *BOTTOM_PROPERTIES}
_A_JOIN = "the DL reasoner takes no rule that joins its variables, other than in a tree or a chain"
_MODULES_KEPT = 64


@dataclass(frozen=True, slots=True, eq=False)
class Entry:
    """An axiom, and why the reasoner can't use it, if it can't."""

    # None for what can't be read, and for a rule that is no axiom of OWL.
    axiom: ax.Axiom | None
    source: Stated | Leftover
    problem: str | None = None
    # With no axiom, the symbols that it may give members. None if it may give any.
    gives: frozenset[IRI] | None = None

    @property
    def symbols(self) -> frozenset[IRI]:
        if isinstance(self.source, Leftover):
            return self.source.terms
        return symbols_of(self.axiom or self.source.axiom)

    def is_idle(self, needed: set[IRI]) -> bool:
        if self.axiom:
            return is_idle(self.axiom, needed)
        return self.gives is not None and self.gives.isdisjoint(needed)


class Module:
    """The axioms that bear on some goals, and on consistency."""

    def __init__(self, entries: Sequence[Entry], goals: frozenset[IRI]) -> None:
        self.axioms = [
            (each.axiom, each.source)
            for each in entries
            if each.axiom and isinstance(each.source, Stated) and not each.problem
        ]
        self.limits = [
            *dict.fromkeys(Limit(e.source, e.problem, None) for e in entries if e.problem)
        ]
        self.symbols = frozenset().union(*(each.symbols for each in entries))
        self.goals = goals & self.symbols
        self.uses = Uses(axiom for axiom, _ in self.axioms)

    @cached_property
    def roles(self) -> Hierarchy[ex.Property]:
        return Hierarchy(
            pair
            for axiom, source in self.axioms
            for each in as_property_inclusions(axiom)
            if not each.chain[1:]
            for pair in (
                (each.chain[0], each.sup, source),
                (each.chain[0].inverted(), each.sup.inverted(), source),
            )
        )

    @cached_property
    def classes(self) -> frozenset[IRI]:
        return self._named(ex.Class) - {OWL.Thing, OWL.Nothing, ex.ANYTHING.iri}

    @cached_property
    def properties(self) -> frozenset[IRI]:
        return self._named(ex.Property)

    @cached_property
    def concerns_everyone(self) -> bool:
        """Says whether an individual of which it reads nothing may still gain a fact."""
        return bool(self.goals) and not all(
            holds_of_nobody_in_particular(axiom) for axiom, _ in self.axioms
        )

    def _named(self, kind: type[ex.Class | ex.Property]) -> frozenset[IRI]:
        parts = ex.parts_of(tuple(axiom for axiom, _ in self.axioms))
        return frozenset(
            e.iri for e in parts if isinstance(e, ex.Class | ex.Property) and type(e) is kind
        )


class Schema:
    def __init__(self, ontology: Ontology, reasoner: Reasoner) -> None:
        self.ontology, self.reasoner = ontology.with_rules(), reasoner
        reduced = [*_reduced(self.ontology)]
        axioms = [Stated(each.axiom, "") for each in reduced if each.axiom]
        self.sorts = Sorts(each.axiom for each in axioms)
        self._conditions = Conditions(Ontology(axioms, names=ontology.names), Declarations())
        self.entries = [*map(self._vetted, reduced)]
        self.limits = [
            *dict.fromkeys(Limit(e.source, e.problem, None) for e in self.entries if e.problem)
        ]
        self._general = [each for each in self.entries if not is_fact(each.axiom)]
        self._used = {each.source for each in self._general} - {each.source for each in self.limits}
        self._using: dict[IRI, list[Entry]] = defaultdict(list)
        for each in self._general:
            for symbol in each.symbols:
                self._using[symbol].append(each)
        self.symbols = frozenset(self._using)
        self.module = lru_cache(maxsize=_MODULES_KEPT)(self._module)

    def uses(self, source: Stated | Leftover) -> bool:
        """Says whether the reasoner uses all of the axiom."""
        return source in self._used

    def restated(self, limits: Iterable[Limit]) -> list[Limit]:
        """Gives limits of the rules the reasons for which the reasoner can't make up for them."""
        own = {each.source: each for each in self.limits}
        return [*dict.fromkeys(own.get(each.source, each) for each in limits)]

    def writer(self, suffix: str = "") -> Writer:
        return Writer(self.reasoner, self.sorts.data, self.ontology.names, suffix)

    def _module(self, goals: frozenset[IRI]) -> Module:
        needed, kept, pending = set(goals), set[Entry](), list(self._general)
        while pending:
            each = pending.pop()
            if each not in kept and not each.is_idle(needed):
                kept.add(each)
                read = Uses([each.axiom]).read if each.axiom else each.symbols
                pending += (other for symbol in read - needed for other in self._using[symbol])
                needed |= read
        return Module([each for each in self._general if each in kept], goals)

    def _vetted(self, entry: Entry) -> Entry:
        if not entry.axiom:
            return entry
        if special := entry.symbols & _BUILT_IN:
            name = self.ontology.names.prefixed(min(special))
            problem = f"it gives a meaning to {name}, which is built in"
            axiom = None if special & _ABOUT_ANYTHING else entry.axiom
            return Entry(axiom, entry.source, problem)
        try:
            self.writer().axiom(entry.axiom)
        except UnsupportedError as error:
            return Entry(entry.axiom, entry.source, str(error))
        reason = next(self._conditions.global_reasons(entry.axiom), None)
        return Entry(entry.axiom, entry.source, reason and f"it is outside OWL 2 DL: {reason}")


def is_fact(axiom: ax.Axiom | None) -> bool:
    """Says whether it is one plain statement, which saturation adds to the data."""
    match axiom:
        case ax.ClassAssertion(_, ex.Class() as cls):
            return cls != ex.NOTHING
        case ax.PropertyAssertion(negative=False):
            return True
    return False


def _reduced(ontology: Ontology) -> Iterator[Entry]:
    for leftover in ontology.leftovers:
        yield Entry(None, leftover, leftover.why, leftover.terms)
    yield from (Entry(axiom, stated) for stated, axiom in stated_equivalences(ontology))
    for stated in ontology.axioms:
        axiom = stated.axiom
        if not isinstance(axiom, ax.Rule):
            if not (isinstance(axiom, ax.SubPropertyOf) and axiom.sup.iri in TOP_PROPERTIES):
                yield Entry(axiom, stated)
            continue
        gives = swrl.concluded_by(axiom) or None
        try:
            for part in swrl.reduced(axiom):
                yield (
                    Entry(None, stated, _A_JOIN, gives)
                    if isinstance(part, swrl.JoinedHead)
                    else Entry(part, stated)
                )
        except UnsupportedError as error:
            yield Entry(None, stated, str(error), gives)
