"""What every constraint comes down to: two formulas about one variable."""

from dataclasses import dataclass

from validator.logic.expressions import parts_of
from validator.logic.formulas import ClassAtom, Formula, RoleAtom
from validator.logic.terms import Var

FOCUS = Var("x")


@dataclass(frozen=True, slots=True)
class Check:
    """Whom a constraint applies to, and who breaks it. `FOCUS` is the only free variable."""

    population: Formula
    violation: Formula


def atoms_of(tree: object) -> list[ClassAtom | RoleAtom]:
    """Lists the uses of classes and properties in a check or a formula."""
    return [part for part in parts_of(tree) if isinstance(part, ClassAtom | RoleAtom)]
