"""Counts plain rows before it counts distinct values.

Whoever has n values has at least n rows, so the costly comparison of values is made only for the
few with that many. That is a gain where n or more values are the fault, and not under a negation.
"""

from dataclasses import replace

from validator.logic import formulas as f
from validator.logic.formulas import Formula


def count_rows_first(formula: Formula, *, always: bool = False) -> Formula:
    """Puts a count of rows before each count of literals, or with `always` before every count."""
    match formula:
        case f.And(operands) | f.Or(operands):
            return replace(
                formula, operands=tuple(count_rows_first(o, always=always) for o in operands)
            )
        case f.AtLeast(count, variable, f.Exists(hidden, body)) if any(
            isinstance(p, f.ValueOf) for p in f.conjuncts(body)
        ):
            return f.AtLeast(count, variable, f.Exists(hidden, _crowded(formula, body)))
        case f.AtLeast(count, variable, body) if always:
            return f.AtLeast(count, variable, _crowded(formula, body))
        case _:
            return formula


def _crowded(grouping: f.AtLeast, body: Formula) -> Formula:
    keys = f.free_variables(grouping)
    for edge in f.conjuncts(body):
        others = f.free_variables(edge) - keys
        if (
            isinstance(edge, f.RoleAtom)
            and len(keys) == len(others) == 1
            and keys < f.free_variables(edge)
        ):
            return f.all_of(f.AtLeast(grouping.count, min(others), edge, rows=True), body)
    return body
