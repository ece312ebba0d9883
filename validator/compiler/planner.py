"""Choosing a query's shape for a store, and for the size of the population."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from validator.compiler.passes.aliases_apart import can_set_aliases_apart
from validator.compiler.passes.push_scope import can_push_scope
from validator.compiler.passes.table import ON_FORMULAS, ON_PATTERNS, Case, apply_passes
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.lowering import lower
from validator.compiler.sparql.setting import Setting
from validator.compiler.sparql.vetting import require_vetted
from validator.errors import UnsupportedError
from validator.logic.formulas import Formula

ALWAYS_SMALL = 1_000
# A lookup costs about this many rows of a scan.
_LOOKUP = 10


@dataclass(frozen=True, slots=True)
class Plan:
    """The pattern chosen for a formula, and the passes that shaped it."""

    pattern: q.Group
    steps: tuple[str, ...]  # The passes that changed it.


def is_small(population: int, largest: int) -> bool:
    """Says whether lookups beat a scan. The largest population stands in for a property's size."""
    return population < ALWAYS_SMALL or population * _LOOKUP <= largest


class Share(Enum):
    """How many of those that have a property a formula applies to. Each has its best shape."""

    FEW = auto()
    SOME = auto()
    MOST = auto()


def share_of(population: int, largest: int) -> Share:
    if is_small(population, largest):
        return Share.FEW
    return Share.MOST if 2 * population > largest else Share.SOME


def plan(formula: Formula, setting: Setting, *, small: bool, class_first: bool = False) -> Plan:
    """Runs the table of passes. `small` says that the formula applies to few individuals."""
    if setting.dialect.only_lists:
        raise UnsupportedError(
            "the store gave a wrong answer to a plain probe (see owl-icv doctor)"
        )
    if setting.dialect.needs_vetting:
        require_vetted(formula, aliases=setting.aliases)
    apart = setting.looks_up_aliases and can_set_aliases_apart(formula, setting)
    scoped = can_push_scope(formula, setting)
    case = Case(
        formula,
        setting,
        small=small or scoped,
        class_first=class_first,
        aliases_apart=apart,
        scoped=scoped,
    )
    formula, first = apply_passes(ON_FORMULAS, formula, case)
    lowered = lower(formula, replace(setting, aliases=False) if apart else setting)
    pattern, later = apply_passes(ON_PATTERNS, lowered, case)
    return Plan(pattern, (*first, *later))
