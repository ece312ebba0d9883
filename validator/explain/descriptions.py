"""Noun phrases for what a value is meant to be: "a Producer", "one of {fr, uk}"."""

from collections.abc import Iterable

from validator.explain.structure import Step, is_any, step_of, without_sort
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.english import listed, with_article
from validator.logic.names import Names
from validator.logic.spelling import Slip, nearest_miss
from validator.logic.terms import IRI, Term
from validator.logic.words import nested_words, property_words


def a_member(cls: IRI, names: Names) -> str:
    return with_article(names.entity(cls))


def one_of(terms: Iterable[Term], names: Names) -> str:
    shown = [*map(names.term, terms)]
    return shown[0] if len(shown) == 1 else f"one of {{{listed(shown)}}}"


def in_range(data_range: ex.Expression, names: Names) -> str:
    if isinstance(data_range, ex.Datatype):
        return a_member(data_range.iri, names)
    if isinstance(data_range, ex.OneOf):
        return one_of(data_range.members, names)
    return f"in {nested_words(data_range, names)}"


def described(formula: f.Formula, names: Names) -> str:
    """Says what meets a formula with one free variable, in words that can follow "is"."""

    def operand(inner: f.Formula) -> str:
        is_compound = isinstance(without_sort(inner), f.And | f.Or)
        return f"({described(inner, names)})" if is_compound else described(inner, names)

    match formula:
        case f.ClassAtom(cls):
            return a_member(cls, names)
        case f.InRange(data_range):
            return in_range(data_range, names)
        case f.Among(_, individuals):
            return one_of(individuals, names)
        case f.IsNamed():
            return "named by an IRI"
        case f.RoleAtom(role, subject, value) if subject == value:
            return f"its own {names.entity(role)}"
        case f.Not(inner):
            return f"not {operand(inner)}"
        case f.Or(operands):
            return listed(map(operand, operands), " or ") or "nothing"
        case f.And() if not is_any(formula):
            return listed(map(operand, f.conjuncts(without_sort(formula))), " and ")
        case _ if step := step_of(formula):
            return _with_values(step, names)
    return "an individual"


def _with_values(step: Step, names: Names) -> str:
    prop = property_words(step.prop, names)
    if (value := step.only_value) is not None and step.least == 1:
        return f"something with the {prop} {names.term(value)}"
    values = f"a value of {prop}" if step.least == 1 else f"{step.least} values of {prop}"
    which = "" if is_any(step.filler) else f" that is {described(step.filler, names)}"
    return f"something with {values}{which}"


def slip_hint(found: Iterable[Term], wanted: Iterable[Term], names: Names) -> str:
    """Points out that a name in the data and one in the constraint are all but the same."""
    candidates = [each for each in wanted if isinstance(each, IRI)]
    for name in found:
        near = nearest_miss(name, candidates) if isinstance(name, IRI) else None
        # Two names that each mean something are often a letter apart.
        if (
            near
            and isinstance(name, IRI)
            and (near[1] is not Slip.SPELLING or name not in names.labels)
        ):
            return f" ({names.prefixed(name)} is nearly {names.prefixed(near[0])}: {near[1]})"
    return ""
