"""Every pass, in the order in which it runs, with its condition.

A formula goes through `ON_FORMULAS`, is lowered to a pattern, and goes through `ON_PATTERNS`.
The query that is built around the pattern goes through `ON_QUERIES` as it is printed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from validator.compiler.passes.aliases_apart import aliases_apart
from validator.compiler.passes.avoid_minus import avoid_minus
from validator.compiler.passes.chain_lookups import chain_lookups
from validator.compiler.passes.class_last import class_last
from validator.compiler.passes.count_rows_first import count_rows_first
from validator.compiler.passes.defer_joins import defer_joins
from validator.compiler.passes.distinct_then_count import distinct_then_count
from validator.compiler.passes.drop_absent import drop_absent
from validator.compiler.passes.evaluate_once import evaluate_once
from validator.compiler.passes.look_up_negations import look_up_negations
from validator.compiler.passes.narrow_groupings import narrow_groupings
from validator.compiler.passes.push_scope import push_scope
from validator.compiler.passes.split_faults import split_faults
from validator.compiler.passes.two_rows import two_rows
from validator.compiler.passes.unnest_unions import unnest_unions
from validator.compiler.passes.untie_loops import untie_loops
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import Dialect, Lookup
from validator.compiler.sparql.setting import Setting
from validator.logic.formulas import Formula

_Tree = TypeVar("_Tree")
_Facts = TypeVar("_Facts")


@dataclass(frozen=True, slots=True)
class Case:
    """What the choice of a pattern may depend on."""

    formula: Formula
    setting: Setting
    small: bool
    # Many that have the property are outside the population.
    class_first: bool = False
    # The passes plan for data with no aliases, and the last one adds those near an alias.
    aliases_apart: bool = False
    # The formula lists the individuals that it is about, and lookups can start from them.
    scoped: bool = False

    @property
    def dialect(self) -> Dialect:
        return self.setting.dialect


@dataclass(frozen=True, slots=True)
class Pass(Generic[_Tree, _Facts]):
    """One rewrite of a tree, with its name and its condition."""

    name: str  # As `owl-icv compile` prints it.
    change: Callable[[_Tree, _Facts], _Tree]
    when: Callable[[_Facts], bool] = lambda _: True


ON_FORMULAS: Sequence[Pass[Formula, Case]] = (
    Pass(
        "leave out what the data lacks",
        lambda formula, case: drop_absent(formula, case.setting.absent),
        when=lambda case: bool(case.setting.absent),
    ),
    Pass("check too few and too many apart", lambda formula, _: split_faults(formula)),
    Pass(
        "group the population's values alone",
        lambda formula, _: narrow_groupings(formula),
        when=lambda case: case.small and not case.scoped,
    ),
    Pass(
        "count rows before comparing values",
        lambda formula, case: count_rows_first(formula, always=case.dialect.slow_at_distinct),
        when=lambda case: not case.scoped,
    ),
    Pass(
        "start each part from the individuals listed",
        lambda formula, case: push_scope(formula, case.setting),
        when=lambda case: case.scoped,
    ),
)

ON_PATTERNS: Sequence[Pass[q.Group, Case]] = (
    Pass(
        "drop repeats before counting",
        lambda pattern, _: distinct_then_count(pattern),
        when=lambda case: case.dialect.needs_vetting,
    ),
    Pass(
        "test the class last",
        lambda pattern, _: class_last(pattern),
        when=lambda case: not (case.small or case.class_first),
    ),
    Pass(
        "look each member up, by NOT EXISTS",
        lambda pattern, _: look_up_negations(pattern, Lookup.NOT_EXISTS),
        when=lambda case: case.small and case.dialect.lookup is Lookup.NOT_EXISTS,
    ),
    Pass(
        "look each member up, by OPTIONAL",
        lambda pattern, _: look_up_negations(pattern, Lookup.OPTIONAL),
        when=lambda case: case.small and case.dialect.lookup is Lookup.OPTIONAL,
    ),
    Pass(
        "look up those near an alias, and plan the rest for none",
        lambda pattern, case: aliases_apart(case.formula, case.setting, pattern),
        when=lambda case: case.aliases_apart,
    ),
)

ON_QUERIES: Sequence[Pass[q.Query, Dialect]] = (
    Pass(
        "follow each EXISTS from its row",
        lambda query, _: chain_lookups(query),
        when=lambda dialect: dialect.has_lateral,
    ),
    Pass(
        "subtract without MINUS",
        lambda query, _: avoid_minus(query),
        when=lambda dialect: dialect.avoids_minus,
    ),
    Pass(
        "give a loop two variables",
        lambda query, _: untie_loops(query),
        when=lambda dialect: dialect.misreads_loops,
    ),
    Pass(
        "give each VALUES two rows",
        lambda query, _: two_rows(query),
        when=lambda dialect: dialect.fails_on_one_row,
    ),
    Pass(
        "keep a filtered UNION apart",
        lambda query, _: unnest_unions(query),
        when=lambda dialect: dialect.fails_on_nested_unions,
    ),
    Pass(
        "evaluate each subquery once",
        lambda query, _: evaluate_once(query),
        when=lambda dialect: dialect.may_be_jena,
    ),
    Pass(
        "start each join only on demand",
        lambda query, _: defer_joins(query),
        when=lambda dialect: dialect.may_be_jena,
    ),
)


def apply_passes(
    passes: Sequence[Pass[_Tree, _Facts]], tree: _Tree, facts: _Facts
) -> tuple[_Tree, list[str]]:
    """Gives the changed tree, and the names of the passes that changed it."""
    names = []
    for each in passes:
        if each.when(facts) and (changed := each.change(tree, facts)) != tree:
            tree = changed
            names.append(each.name)
    return tree, names
