"""Checks `exactly n` as two plain faults, too few and too many, and not as a negation of a negation."""

from validator.logic import formulas as f
from validator.logic.formulas import Formula


def split_faults(formula: Formula) -> Formula:
    match formula:
        case f.And((f.ClassAtom() as cls, f.Not(f.And((enough, f.Not(too_many)))))):
            return f.any_of(f.all_of(cls, f.negate(enough)), f.all_of(cls, too_many))
    return formula
