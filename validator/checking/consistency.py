"""Where the data contradicts the ontology."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from validator.checking.doubts import find_doubts
from validator.checking.merged_clashes import MergedNames, is_about_names
from validator.checking.results import Result, Status, unchecked
from validator.checking.setup import Setup
from validator.compiler.constraint import AxiomConstraint
from validator.errors import StoreError, UnsupportedError
from validator.explain.requests import Request
from validator.logic.modes import Mode
from validator.reasoning.denials import find_unbroken, would_merge
from validator.reasoning.rules import Limit
from validator.stores.probes import require_life

_SAME_OR_WRONG = "rewriting merges no names; if these are one individual, say so with owl:sameAs"


@dataclass(frozen=True, slots=True)
class Clash:
    """An axiom that the data contradicts, or that could not be tested."""

    result: Result
    to_explain: Request | None = None


@dataclass(frozen=True, slots=True)
class Consistency:
    """What the test of consistency found."""

    clashes: tuple[Clash, ...] = ()
    limits: tuple[Limit, ...] = ()
    # Whether having no clashes would show that the data is consistent.
    is_tested: bool = False
    # The axioms that may hide a clash. While there is one, no result is exact.
    doubts: tuple[Limit, ...] = ()

    @classmethod
    def of_all(cls, parts: Sequence["Consistency"]) -> "Consistency":
        clashes: dict[str, list[Clash]] = {}
        for part in parts:
            earlier = set(clashes)
            for clash in (each for each in part.clashes if each.result.id not in earlier):
                alike = clashes.setdefault(clash.result.id, [])
                if clash not in alike:
                    alike.append(clash)
        return cls(
            tuple(clash for alike in clashes.values() for clash in alike),
            tuple(limit for part in parts for limit in part.limits),
            is_tested=bool(parts) and all(part.is_tested for part in parts),
            doubts=tuple(doubt for part in parts for doubt in part.doubts),
        )

    @property
    def verdict(self) -> bool | None:
        """Says whether the data is consistent. None if that can't be told."""
        if any(each.result.status is Status.VIOLATED for each in self.clashes):
            return False
        return True if self.is_tested and not (self.clashes or self.doubts) else None


def find_clashes(setup: Setup, samples: int | None, *, verdicts_only: bool = False) -> Consistency:
    """Has the store test each of the ontology's denials."""
    knowledge = setup.knowledge
    violations = [each.check.violation for each in knowledge.denials]
    untested = [each for each in violations if each not in knowledge.unbroken]
    unbroken = knowledge.unbroken | find_unbroken(setup.session, untested)
    clashes: list[Clash | None] = []
    is_broken = not unbroken.issuperset(violations)
    merged = MergedNames.of(setup) if is_broken else None
    about_names: list[AxiomConstraint] = []
    limits: list[Limit] = []
    for denial in knowledge.denials:
        try:
            own = knowledge.limits_of_rules(denial, denial.check)
            # A solver makes up for what the rules can't use.
            limits += [] if knowledge.theory or knowledge.dl else own
            if denial.check.violation in unbroken:
                continue
            if merged and is_about_names(denial):
                about_names.append(denial)
            else:
                clashes.append(_clash(setup, denial, samples, merged, verdicts_only=verdicts_only))
        except (StoreError, UnsupportedError) as error:
            require_life(setup.session, error)
            clashes.append(Clash(unchecked(denial, str(error))))
    for result in merged.clashes(about_names, samples) if merged else ():
        clashes.append(
            Clash(replace(result, violations=None, samples=()) if verdicts_only else result)
        )
    found = tuple(filter(None, clashes))
    # A solver follows the cases for itself.
    doubts = () if found or knowledge.theory or knowledge.dl else find_doubts(setup)
    return Consistency(found, (*limits, *doubts), is_tested=bool(knowledge.program), doubts=doubts)


def _clash(
    setup: Setup,
    denial: AxiomConstraint,
    samples: int | None,
    merged: MergedNames | None,
    *,
    verdicts_only: bool,
) -> Clash | None:
    result, violation = (
        replace(unchecked(denial, None), status=Status.VIOLATED),
        denial.check.violation,
    )
    if setup.knowledge.mode is Mode.REWRITE and would_merge(denial.axiom):
        result = replace(result, warnings=(_SAME_OR_WRONG,))
    if verdicts_only:
        return Clash(result) if setup.session.has_answer(violation) else None
    count, foci = setup.session.individuals(violation, samples)
    if not count:
        return None
    if merged:
        result = replace(result, warnings=merged.notes(foci))
    return Clash(replace(result, violations=count), Request(denial, denial.check, violation, foci))
