"""Leaving a model's own terms out of a check."""

from dataclasses import dataclass

from validator.logic import formulas as f
from validator.logic.checks import FOCUS, Check
from validator.logic.terms import IRI


@dataclass(frozen=True, slots=True)
class _Exempt(f.Among):
    """The model's own terms. No message speaks of this part of a formula."""


def exempting(check: Check, terms: tuple[IRI, ...]) -> Check:
    def narrowed(formula: f.Formula) -> f.Formula:
        others = f.Not(_Exempt(FOCUS, terms))
        return f.any_of(*(f.all_of(way, others) for way in f.disjuncts(formula)))

    return Check(narrowed(check.population), narrowed(check.violation)) if terms else check


def is_exemption(formula: f.Formula) -> bool:
    return isinstance(formula, f.Not) and isinstance(formula.operand, _Exempt)
