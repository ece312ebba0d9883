"""Leaves out the parts of a formula that need a class or a property with no members."""

from collections.abc import Container

from validator.logic import formulas as f
from validator.logic.formulas import Formula
from validator.logic.terms import IRI


def drop_absent(formula: Formula, absent: Container[IRI]) -> Formula:
    match formula:
        case f.ClassAtom(symbol) | f.RoleAtom(symbol):
            return f.FALSE if symbol in absent else formula
        case f.And(operands):
            return f.all_of(*(drop_absent(each, absent) for each in operands))
        case f.Or(operands):
            return f.any_of(*(drop_absent(each, absent) for each in operands))
        case f.Not(operand):
            inner = drop_absent(operand, absent)
            return formula if inner == operand else f.negate(inner)
        case f.Exists(variables, body):
            return f.exists(variables, drop_absent(body, absent))
        case f.AtLeast(count, variable, body):
            return f.at_least(count, variable, drop_absent(body, absent))
        case _:
            return formula
