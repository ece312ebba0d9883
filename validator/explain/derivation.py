"""Deriving a violator's faults: its violation formula is evaluated again, on the evidence."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import TypeAlias

from validator.compiler.owl.meanings import BUILT_IN_CLASSES, as_written
from validator.explain import faults as r
from validator.explain.evidence import Evidence
from validator.explain.faults import Account, Reason
from validator.explain.joins import faults_of_join
from validator.explain.questions import is_taken_as_given, keys_topic, topic_of
from validator.explain.structure import Step, Way, any_two_of, is_any, is_context_obvious, step_of
from validator.logic import formulas as f
from validator.logic.english import MOST_LISTED
from validator.logic.expressions import Property
from validator.logic.formulas import Formula
from validator.logic.terms import IRI, Term, Var
from validator.logic.vocabulary import is_built_in

# Makes the fault of a term that is in none of some classes, with what is known of its types.
Typing: TypeAlias = Callable[[Evidence, Term, tuple[IRI, ...]], r.IsNotA]


def without_types(_: Evidence, who: Term, wanted: tuple[IRI, ...]) -> r.IsNotA:
    return r.IsNotA(who, wanted)


class Derivation:
    """Derives a violator's faults from the evidence.

    Each formula here has one free variable, and `who` is its value.
    """

    def __init__(self, ways: Sequence[Way], evidence: Evidence, typing: Typing) -> None:
        self._ways = ways
        self._evidence = evidence
        self._typing = typing
        self._step_of = cache(step_of)

    def faults(self, focus: Term) -> tuple[Reason, ...]:
        """Gives the faults alone, for which the context need not have been fetched."""
        return next((faults for _, faults in self._broken(focus)), ())

    def account(self, focus: Term) -> Account | None:
        """Gives None if the evidence shows no fault, as when the data has just changed."""
        for way, faults in self._broken(focus):
            if faults:
                context = self._context(way, focus)
                return Account(
                    faults, context, is_context_obvious=bool(way.join) or is_context_obvious(way)
                )
            # To fall under the constraint in this way is itself the fault.
            facts = self._context(way, focus)
            is_overlap = len(way.context) > 1 and len(facts) > 1
            return Account(
                (r.OnlyOneAllowed(focus, facts) if is_overlap else r.Forbidden(focus, facts),)
            )
        return None

    def _broken(self, focus: Term) -> Iterator[tuple[Way, tuple[Reason, ...]]]:
        for way in self._ways:
            # A violator must meet the context of the only way that there is.
            tested = (*way.context, *way.wrong) if len(self._ways) > 1 else way.wrong
            if not all(self._holds(part, focus) for part in tested):
                continue
            if not way.join:
                yield way, self._wrong(f.And(way.wrong), focus) if way.wrong else ()
            elif faults := faults_of_join(way.join, focus, self._evidence):
                yield way, faults

    def _context(self, way: Way, focus: Term) -> tuple[Reason, ...]:
        known = (
            part
            for part in way.context
            if is_taken_as_given(part, self._ways) or self._holds(part, focus)
        )
        return tuple(fact for part in known for fact in self._facts(part, focus))

    def _holds(self, formula: Formula, who: Term) -> bool:
        match formula:
            case f.ClassAtom() | f.InRange() | f.Among():
                return self._evidence.has(topic_of(formula), who)
            case f.Not(operand):
                return not self._holds(operand, who)
            case f.And(operands):
                return all(self._holds(each, who) for each in operands)
            case f.Or(operands):
                return any(self._holds(each, who) for each in operands)
            case f.IsIndividual() | f.Universe():
                return not self._evidence.is_literal(who)
            case f.IsNamed():
                return isinstance(who, IRI)
            case f.RoleAtom(role, subject, value) if subject == value:
                return who in self._evidence.values(Property(role), who)
            case f.AtLeast(least, _, f.Among(name=Var()) as names):
                return len(self._evidence.about(topic_of(names), who)) >= least
            case _ if options := any_two_of(formula):
                return sum(self._holds(each, who) for each in options) > 1
        step = self._step(formula)
        return len(self._counted(step, who)) >= step.least

    def _step(self, formula: Formula) -> Step:
        step = self._step_of(formula)
        assert step, formula
        return step

    def _counted(self, step: Step, who: Term) -> list[Term]:
        values = [v for v in self._evidence.values(step.prop, who) if self._holds(step.filler, v)]
        if not step.by_value:
            return values
        keys = {row[0]: row[1] for row in self._evidence.about(keys_topic(step.prop), who)}
        return list({keys.get(value, value): value for value in values}.values())

    def _count(self, step: Step, who: Term) -> r.Count:
        return r.Count(who, step.prop, tuple(self._counted(step, who)), step.filler)

    def _wrong(self, formula: Formula, who: Term, *, is_exact: bool = False) -> tuple[Reason, ...]:
        """Gives the faults in a formula that holds, and should not."""
        match formula:
            case f.Not(operand):
                return self._lacking(operand, who)
            case f.Or(operands):
                true = (each for each in operands if self._holds(each, who))
                return _together([fault for each in true for fault in self._wrong(each, who)])
            case f.And(operands):
                parts = [each for each in operands if not isinstance(each, f.IsIndividual)]
                if parts:
                    return self._any_one([self._wrong(each, who) for each in parts], who)
            case f.AtLeast(body=f.Among(name=Var()) as names):
                found = self._evidence.about(topic_of(names), who)
                return (r.MergedNames(who, tuple(name for (name,) in found)),)
            case _ if options := any_two_of(formula):
                true = (each for each in options if self._holds(each, who))
                return (r.OnlyOneAllowed(who, tuple(x for e in true for x in self._facts(e, who))),)
            case _ if step := self._step_of(formula):
                return self._wrong_values(step, who, is_exact=is_exact)
        return (r.Forbidden(who, self._facts(formula, who)),)

    def _wrong_values(self, step: Step, who: Term, *, is_exact: bool) -> tuple[Reason, ...]:
        count = self._count(step, who)
        if step.only_value is not None:
            return (r.Forbidden(who, (r.Link(who, step.prop, count.values[0]),)),)
        if step.least > 1 or step.filler == f.TRUE:
            return (r.TooMany(who, count, step.least - 1, is_exact),)
        return tuple(r.Link(who, step.prop, v, self._wrong(step.filler, v)) for v in count.values)

    def _lacking(
        self, formula: Formula, who: Term, *, is_exact: bool = False
    ) -> tuple[Reason, ...]:
        """Gives the faults in a formula that should hold, and does not."""
        if self._evidence.is_literal(who) and not isinstance(formula, f.InRange):
            return (r.FailsTest(who, f.IsIndividual(Var("value"))),)
        match formula:
            case f.ClassAtom(cls):
                return (self._typing(self._evidence, who, (cls,)),)
            case f.InRange() | f.Among() | f.IsNamed() | f.IsIndividual():
                return (r.FailsTest(who, formula),)
            case f.Not(operand):
                return self._wrong(operand, who, is_exact=is_exact)
            case f.And(operands):
                exact = self._exact_counts(operands)
                false = (each for each in operands if not self._holds(each, who))
                found = (self._lacking(each, who, is_exact=each in exact) for each in false)
                return _together([fault for faults in found for fault in faults])
            case f.Or(operands):
                return self._any_one([self._lacking(each, who) for each in operands], who)
            case f.RoleAtom(role, subject, value) if subject == value:
                return (r.IsNotItsOwn(who, Property(role)),)
        return (self._too_few(self._step(formula), who, is_exact=is_exact),)

    def _too_few(self, step: Step, who: Term, *, is_exact: bool) -> Reason:
        values = self._evidence.values(step.prop, who)
        if step.least == 1 and (wanted := step.only_value) is not None:
            return r.LacksValues(who, r.Count(who, step.prop, tuple(values)), (wanted,))
        rejected = tuple(
            r.Link(who, step.prop, value, self._lacking(step.filler, value))
            for value in values
            if not self._holds(step.filler, value)
        )
        return r.TooFew(who, self._count(step, who), step.least, is_exact, rejected)

    def _exact_counts(self, operands: Sequence[Formula]) -> set[Formula]:
        """Finds each "at least n" that has a "not at least n + 1" beside it, and the latter."""
        exact: set[Formula] = set()
        for enough, at_most in pairwise(operands):
            if isinstance(at_most, f.Not):
                low, high = self._step_of(enough), self._step_of(at_most.operand)
                if low and high and (low.prop, low.least + 1) == (high.prop, high.least):
                    exact |= {enough, at_most}
        return exact

    def _any_one(self, options: list[tuple[Reason, ...]], who: Term) -> tuple[Reason, ...]:
        """Joins faults of which it would be enough to mend those of any one option."""
        options = list(dict.fromkeys(options))
        if len(options) == 1:
            return options[0]
        single = [faults[0] for faults in options if len(faults) == 1]
        classes = [each for each in single if isinstance(each, r.IsNotA)]
        forbidden = [each for each in single if isinstance(each, r.Forbidden)]
        merged: list[Reason] = []
        wanted = tuple(cls for each in classes for cls in each.wanted)
        if not BUILT_IN_CLASSES.isdisjoint(wanted):
            # The other ways to be in a built-in class go without saying.
            wanted = as_written(wanted)
            options = [each for each in options if not _is_implicit(each[0])]
        if classes:
            merged.append(self._typing(self._evidence, who, wanted))
        if forbidden or not options:
            merged.append(r.Forbidden(who, tuple(x for each in forbidden for x in each.facts)))
        merged += [x for each in options for x in each if x not in classes and x not in forbidden]
        return tuple(merged) if len(merged) == 1 else (r.NoAlternative(who, tuple(merged)),)

    def _facts(self, formula: Formula, who: Term) -> tuple[Reason, ...]:
        """Gives the facts that make a formula true."""
        match formula:
            case f.ClassAtom(cls):
                return (r.IsA(who, cls),)
            case f.Universe() | f.IsIndividual() | f.Among(_, (_,)):
                return ()
            case f.And(operands):
                return tuple(fact for each in operands for fact in self._facts(each, who))
            case f.Or(operands):
                return self._facts(next(each for each in operands if self._holds(each, who)), who)
            case f.RoleAtom(role, subject, value) if subject == value:
                return (r.IsItsOwn(who, Property(role)),)
            case f.Not(operand) if step := self._step_of(operand):
                return (self._count(step, who),)
            case _ if step := self._step_of(formula):
                count = self._count(step, who)
                if step.least > 1:
                    return (count,)
                is_bare = is_any(step.filler) or step.only_value is not None
                about = () if is_bare else self._facts(step.filler, count.values[0])
                return (r.Link(who, step.prop, count.values[0], about),)
        return (r.Is(who, formula),)


def _is_implicit(fault: Reason) -> bool:
    match fault:
        case r.TooFew(count=r.Count(path=Property(iri))):
            return is_built_in(iri)
        case r.FailsTest(test=f.Among(_, members)):
            return any(map(is_built_in, members)) or len(members) > MOST_LISTED
        case _:
            return False


def _together(faults: list[Reason]) -> tuple[Reason, ...]:
    """Joins faults that must all be mended. The values that one property lacks become one fault."""
    joined: dict[object, Reason] = {}
    for fault in faults:
        key = fault.count if isinstance(fault, r.LacksValues) else fault
        earlier = joined.get(key)
        if isinstance(earlier, r.LacksValues) and isinstance(fault, r.LacksValues):
            fault = replace(earlier, wanted=(*earlier.wanted, *fault.wanted))
        joined[key] = fault
    return tuple(joined.values())
