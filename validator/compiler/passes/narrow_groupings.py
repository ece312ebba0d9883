"""For a small population, groups the values of its members alone, and not a whole property."""

from dataclasses import replace

from validator.logic import formulas as f
from validator.logic.formulas import Formula


def narrow_groupings(formula: Formula) -> Formula:
    if isinstance(formula, f.Or):
        return f.Or(tuple(map(narrow_groupings, formula.operands)))
    parts = f.conjuncts(formula)
    classes = [part for part in parts if isinstance(part, f.ClassAtom)][:1]
    scope: list[f.ClassAtom | f.InPart] = [
        *classes,
        *(part for part in parts if isinstance(part, f.InPart)),
    ]

    def narrowed(part: Formula) -> Formula:
        match part:
            case f.Not(operand):
                return f.Not(narrowed(operand))
            case f.And(operands) | f.Or(operands):
                return replace(part, operands=tuple(map(narrowed, operands)))
            case f.AtLeast(body=body):
                bound = f.bound_variables(part)
                return replace(
                    part, body=f.all_of(*(each for each in scope if each.term in bound), body)
                )
            case _:
                return part

    return narrowed(formula)
