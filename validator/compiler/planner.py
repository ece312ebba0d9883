"""Choosing a query's shape for a store, and for the size of the population."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from validator.compiler.passes.aliases_apart import aliases_apart
from validator.compiler.passes.class_last import class_last
from validator.compiler.passes.count_rows_first import count_rows_first
from validator.compiler.passes.distinct_then_count import distinct_then_count
from validator.compiler.passes.look_up_negations import look_up_negations
from validator.compiler.passes.narrow_groupings import narrow_groupings
from validator.compiler.passes.split_faults import split_faults
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.lowering import Lowering, lower
from validator.compiler.sparql.setting import Setting
from validator.compiler.sparql.vetting import require_vetted
from validator.logic.formulas import Formula

_T = TypeVar("_T")
ALWAYS_SMALL = 1_000
# A lookup costs about this many rows of a scan.
_LOOKUP = 10


@dataclass(frozen=True, slots=True)
class Plan:
    pattern: q.Group
    steps: tuple[str, ...]  # The passes that changed it.


def is_small(population: int, largest: int) -> bool:
    """The largest population of the run stands in for the size of a property, which is not known."""
    return population < ALWAYS_SMALL or population * _LOOKUP <= largest


def plan(formula: Formula, setting: Setting, *, small: bool) -> Plan:
    steps, dialect = [], setting.dialect
    if dialect.needs_vetting:
        require_vetted(formula)

    if setting.looks_up_aliases:
        plain = plan(formula, replace(setting, aliases=False), small=small)
        if apart := aliases_apart(formula, Lowering(setting), plain.pattern):
            return Plan(
                apart, ("look up those near an alias, and plan the rest for none", *plain.steps)
            )

    def apply(name: str, change: Callable[[_T], _T], before: _T) -> _T:
        after = change(before)
        steps.extend([name] * (after != before))
        return after

    formula = apply("check too few and too many apart", split_faults, formula)
    if small:
        formula = apply("group the population's values alone", narrow_groupings, formula)
    count_rows = partial(count_rows_first, always=dialect.slow_at_distinct)
    formula = apply("count rows before comparing values", count_rows, formula)
    pattern = lower(formula, setting)
    if dialect.needs_vetting:
        pattern = apply("drop repeats before counting", distinct_then_count, pattern)
    if not small:
        pattern = apply("test the class last", class_last, pattern)
    elif dialect.lookup:
        look_up = partial(look_up_negations, how=dialect.lookup)
        pattern = apply(f"look each member up, by {dialect.lookup}", look_up, pattern)
    return Plan(pattern, tuple(steps))
