"""Tracing a clash to the axiom that made two names one individual."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from validator.checking.results import Result, Status, unchecked
from validator.checking.setup import Setup
from validator.compiler.constraint import AxiomConstraint
from validator.compiler.constraints import describe_axiom
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.printer import to_sparql
from validator.explain.samples import Sample
from validator.logic.axioms import DifferentIndividuals
from validator.logic.english import listed
from validator.logic.modes import Mode
from validator.logic.statements import Severity, Stated
from validator.logic.terms import IRI, Term, Var, focus_text
from validator.logic.vocabulary import OWL
from validator.logic.words import property_words
from validator.reasoning.mergers import Aliases, Merger
from validator.reasoning.normalise import NAMED_AS_DIFFERENT
from validator.reasoning.saturation import mergers_in
from validator.stores.embedded import EmbeddedStore

_ONE, _OTHER = Var("one"), Var("other")
_MOST_NOTES = 5


def is_about_names(denial: AxiomConstraint) -> bool:
    """Says whether the denial only keeps names apart."""
    axiom = denial.axiom
    return isinstance(axiom, DifferentIndividuals) or axiom == NAMED_AS_DIFFERENT.axiom


class MergedNames:
    """Words what saturation merged, for the clashes that follow from it."""

    def __init__(self, setup: Setup, store: EmbeddedStore, mergers: Sequence[Merger]) -> None:
        assert setup.knowledge.program
        self._program = setup.knowledge.program
        self._names = setup.names
        self._store = store
        self._aliases = Aliases(self._pairs(OWL.sameAs), mergers)

    @classmethod
    def of(cls, setup: Setup) -> "MergedNames | None":
        """Gives None if nothing was merged."""
        knowledge, store = setup.knowledge, setup.session.store
        if knowledge.mode is not Mode.MATERIALIZE or not isinstance(store, EmbeddedStore):
            return None
        assert knowledge.program
        mergers = mergers_in(store, knowledge.program, aliases=knowledge.aliases)
        return cls(setup, store, mergers) if mergers else None

    def notes(self, foci: Sequence[Term]) -> tuple[str, ...]:
        """Says how these individuals came by their several names."""
        mergers = dict.fromkeys(each for who in foci for each in self._aliases.mergers_of(who))
        return tuple(
            f"{self._cause(each)}, by {self._program.words([each.rule.source])}"
            for each in list(mergers)[:_MOST_NOTES]
        )

    def clashes(self, denials: Sequence[AxiomConstraint], most: int | None) -> Iterator[Result]:
        """Yields a clash for each axiom that joins names which these denials keep apart."""
        found: dict[Stated | AxiomConstraint, dict[Term, str]] = defaultdict(dict)
        for denial in denials:
            for one, other in self._kept_apart(denial):
                mergers = self._aliases.between(one, other)
                pair = listed(sorted(map(self._names.term, (one, other))), " and ")
                if mergers:
                    causes = "; ".join(map(self._cause, mergers[:_MOST_NOTES]))
                    message = f"{causes}. But {pair} are stated to differ"
                    found[mergers[0].rule.source].setdefault(_at_fault(mergers[0]), message)
                elif mergers is not None:
                    message = f"{pair} are stated to differ, and to be the same"
                    found[denial].setdefault(one, message)
        for cause, messages in found.items():
            heading = describe_axiom(cause, self._names) if isinstance(cause, Stated) else cause
            result = unchecked(replace(heading, severity=Severity.ERROR), None)
            told = sorted((focus_text(who), message) for who, message in messages.items())
            samples = tuple(Sample(*each, result.kind) for each in told[:most])
            yield replace(result, status=Status.VIOLATED, violations=len(told), samples=samples)

    def _pairs(self, link: IRI) -> list[tuple[Term, Term]]:
        query = q.Select((_ONE, _OTHER), q.group(q.Triple(_ONE, link, _OTHER)))
        rows = self._store.select(to_sparql(query))
        return sorted(((row[_ONE.name], row[_OTHER.name]) for row in rows), key=repr)

    def _kept_apart(self, denial: AxiomConstraint) -> Iterator[tuple[Term, Term]]:
        if not isinstance(denial.axiom, DifferentIndividuals):
            yield from self._pairs(OWL.differentFrom)
            return
        alike: dict[frozenset[Term], list[Term]] = defaultdict(list)
        for each in denial.axiom.individuals:
            alike[frozenset(self._aliases.names_of(each))].append(each)
        yield from (pair for names in alike.values() for pair in combinations(names, 2))

    def _cause(self, merger: Merger) -> str:
        names, keys = self._names, merger.rule.keys
        who = listed(sorted(map(names.term, merger.names)), " and ")
        if _has_owner(merger):
            owner, prop = names.term(merger.values[0]), property_words(keys[0].inverted(), names)
            return f"{owner} has the {prop} values {who}, which makes them one individual"
        shared = (
            f"the {property_words(key, names)} {names.term(value)}"
            for key, value in zip(keys, merger.values, strict=True)
        )
        because = f"share {listed(shared, ' and ')}, which makes them" if keys else "are made"
        return f"{who} {because} one individual"


def _has_owner(merger: Merger) -> bool:
    """Says whether the names are the values of one individual, which may have only one."""
    return len(merger.rule.keys) == 1 and merger.rule.keys[0].inverse


def _at_fault(merger: Merger) -> Term:
    return merger.values[0] if _has_owner(merger) else min(merger.names, key=focus_text)
