"""A violator as reports give it. `Sample` and `Fault` are part of the Python API."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from validator.compiler.constraint import Constraint
from validator.compiler.kinds import Kind
from validator.explain import faults as r
from validator.explain.faults import Reason
from validator.explain.phrases import sentence
from validator.explain.structure import without_sort
from validator.explain.wording import Wording
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.shapes import Component
from validator.logic.terms import Blank, Literal, Term, focus_text, in_n_triples
from validator.logic.vocabulary import SH
from validator.stores.allowance import RAN_OUT
from validator.stores.blank_nodes import Surroundings

_MOST_FAULTS = 100
CHANGED = "the data has just changed"
_PASSING = (RAN_OUT, CHANGED)


@dataclass(frozen=True, slots=True)
class Fault:
    """One thing to fix. Terms and paths are written as in Turtle.

    For a shape, `path`, `value` and `messages` are those of one of SHACL's validation results.
    """

    path: str | None = None
    value: str | None = None
    messages: tuple[str, ...] = ()
    kind: str | None = None
    # Whose statements are to change: the violator's, or those of a value that lacks something.
    who: str | None = None
    # The classes, the datatype or the values that are required of `who`, and missing.
    lacks: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Sample:
    """One violator, with its message and its faults."""

    focus: str
    message: str
    kind: str
    label: str | None = None
    aliases: tuple[str, ...] = ()
    faults: tuple[Fault, ...] = ()


def unexplained(constraint: Constraint, focus: Term, wording: Wording, why: str) -> Sample:
    """Makes a sample that only names its violator, and says why it has no more."""
    message = f"{wording.subject(focus)} does not satisfy {constraint.words} (not explained: {why})"
    if isinstance(focus, Blank):
        message += f". It {wording.whereabouts(focus, Surroundings())}"
    return Sample(focus_text(focus), message, constraint.kind.value)


def is_waiting(sample: Sample) -> bool:
    """Says whether a sample lacks its details only for want of time, or because the data changed."""
    return not sample.faults and any(f"(not explained: {e})" in sample.message for e in _PASSING)


def kind_of(faults: Sequence[Reason], otherwise: Kind) -> Kind:
    """Gives the kind of the first fault that has one, which can be sharper than its constraint's."""
    return next(filter(None, map(_kind, faults)), otherwise)


def _kind(fault: Reason) -> Kind | None:
    match fault:
        case r.IsNotA(too_general=True):
            return Kind.NON_SPECIFIC_TYPE
        case r.IsNotA() | r.FailsTest(test=f.InRange() | f.IsIndividual()):
            return Kind.UNEXPECTED_TYPE
        case r.FailsTest(test=test):
            return Kind.NAMING if isinstance(test, f.IsNamed) else Kind.UNIQUENESS
        case r.TooFew(least=1, rejected=(first, *_)):
            return _kind(first)
        case r.TooFew() | r.LacksValues() | r.IsNotItsOwn():
            return Kind.MISSING_VALUE
        case r.TooMany() | r.Forbidden(facts=(r.Link() | r.Count() | r.IsItsOwn(), *_)):
            return Kind.EXCESS_VALUE
        case r.Forbidden() | r.OnlyOneAllowed():
            return Kind.DISJOINTNESS
        case r.Link(about=inner) | r.NoAlternative(faults=inner):
            return next(filter(None, map(_kind, inner)), None)
    return None


def axiom_faults(faults: Sequence[Reason], kind: Kind, wording: Wording) -> tuple[Fault, ...]:
    """Lists the first hundred faults of an axiom's violator, with a message for each."""
    listed = []
    for fault in islice(_one_by_one(faults), _MOST_FAULTS):
        links, last = _route(fault)
        steps = [each.path for each in links]
        value = links[-1].value if links else None
        if isinstance(last, r.TooFew | r.TooMany | r.LacksValues):
            steps, value = [*steps, last.count.path], None
        elif isinstance(last, r.IsNotItsOwn | r.IsItsOwn | r.MissingStatement):
            steps, value = [*steps, last.prop], None
        message = Literal(sentence(wording.subject(fault.who), wording.clauses([fault])))
        listed.append(
            with_details(
                Fault(
                    _turtle(steps), in_n_triples(value) if value else None, (in_n_triples(message),)
                ),
                fault,
                kind,
            )
        )
    return tuple(listed)


def with_details(result: Fault, fault: Reason, otherwise: Kind) -> Fault:
    """Adds the kind, and who lacks what."""
    links, last = _route(fault)
    # A literal can't be changed, only replaced by whoever has it.
    who = links[-1].who if links and isinstance(last.who, Literal) else last.who
    lacks = tuple(map(in_n_triples, _lacks(last)))
    kind = kind_of([fault], otherwise).value
    return Fault(result.path, result.value, result.messages, kind, in_n_triples(who), lacks)


def _one_by_one(faults: Sequence[Reason]) -> Iterator[Reason]:
    for fault in faults:
        if isinstance(fault, r.NoAlternative):
            yield from _one_by_one(fault.faults)
        elif isinstance(fault, r.TooFew) and fault.rejected:
            if fault.least > 1:
                yield r.TooFew(fault.who, fault.count, fault.least, fault.is_exact)
            yield from fault.rejected
        else:
            yield fault


def _route(fault: Reason) -> tuple[list[r.Link], Reason]:
    """Follows the links in a fault, to the innermost thing that is wrong."""
    match fault:
        case r.Link(about=(inner, *_)):
            links, last = _route(inner)
            return [fault, *links], last
        case r.Link():
            return [fault], fault
        case r.Forbidden() | r.SharedValue() | r.SharedKey() | r.StrayStatement():
            return next(map(_route, r.inner_reasons(fault)), ([], fault))
    return [], fault


def _lacks(fault: Reason) -> Sequence[Term]:
    match fault:
        case r.IsNotA(wanted=wanted):
            return wanted
        case r.LacksValues(wanted=values):
            return values
        case r.IsNotItsOwn(who) | r.MissingStatement(value=who):
            return [who]
        case r.FailsTest(test=f.InRange(ex.Datatype(iri) | ex.Facets(ex.Datatype(iri)))):
            return [iri]
        case r.BreaksComponent(component=Component("datatype", terms)):
            return terms
        case r.TooFew(count=r.Count(filler=filler)) if not isinstance(filler, Component):
            options = f.disjuncts(without_sort(filler))
            return [each.cls for each in options if isinstance(each, f.ClassAtom)]
    return ()


def _turtle(steps: Sequence[object]) -> str | None:
    """Writes a path as SHACL does."""
    written = [
        f"[ <{SH.inversePath.value}> {in_n_triples(each.iri)} ]"
        if each.inverse
        else in_n_triples(each.iri)
        for each in steps
        if isinstance(each, ex.Property)
    ]
    return f"( {' '.join(written)} )" if len(written) > 1 else next(iter(written), None)
