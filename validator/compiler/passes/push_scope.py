"""Starts every negation, subquery and grouping from the few individuals that a formula lists.

Otherwise each is evaluated for the whole store, and only then narrowed. Each gets a copy of the
atoms that lead to its variables from the list, which takes no answer away.
"""

from collections.abc import Mapping
from dataclasses import fields, replace
from itertools import count
from typing import Any, TypeAlias

from validator.compiler.sparql.dialects import Lookup
from validator.compiler.sparql.lowering import is_test
from validator.compiler.sparql.setting import Setting
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.expressions import parts_of
from validator.logic.formulas import Formula, free_variables
from validator.logic.terms import Var

# Past this many copies, the query would cost more to read than it saves.
_MOST_COPIES = 200
# For each variable, the parts that lead to it from the list, in order.
_Routes: TypeAlias = Mapping[Var, tuple[Formula, ...]]


def can_push_scope(formula: Formula, setting: Setting) -> bool:
    first = f.conjuncts(formula)[:1]
    return (
        any(isinstance(each, f.Among) and each.term == FOCUS and not each.name for each in first)
        and not (setting.aliases or setting.dialect.needs_vetting)
        and not any(isinstance(each, f.Selected) for each in parts_of(formula))
    )


def push_scope(formula: Formula, setting: Setting) -> Formula:
    listed, *rest = f.conjuncts(formula)
    if not isinstance(listed, f.Among):
        return formula
    start, pusher = f.Listed(FOCUS, listed.individuals), _Pusher(setting)
    if _is_looked_up(rest, setting):
        opened = (each.body if isinstance(each, f.Exists) else each for each in rest)
        hidden = (v for each in rest if isinstance(each, f.Exists) for v in each.variables)
        return f.exists(hidden, f.all_of(start, *opened))
    return pusher.pushed(f.all_of(*rest), {FOCUS: (start,)}, frozenset({FOCUS}))


def _is_looked_up(parts: list[Formula], setting: Setting) -> bool:
    """Says whether a later pass looks each part up from the list, so that it needs no copies."""

    def is_atom(formula: Formula) -> bool:
        return isinstance(formula, f.ClassAtom | f.RoleAtom) or is_test(formula)

    def is_plain(formula: Formula) -> bool:
        body = formula.body if isinstance(formula, f.Exists) else formula
        return is_test(formula) or (
            f.stands_alone(formula) and all(map(is_atom, f.conjuncts(body)))
        )

    opened = [
        e for part in parts for e in f.conjuncts(part.body if isinstance(part, f.Exists) else part)
    ]
    return (
        setting.dialect.lookup is Lookup.OPTIONAL
        and not setting.rewriting
        and all(is_plain(e.operand) if isinstance(e, f.Not) else is_atom(e) for e in opened)
    )


class _Pusher:
    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._numbers = count(1)
        self._copies = 0

    def pushed(self, formula: Formula, routes: _Routes, shared: frozenset[Var]) -> Formula:
        """Gives a formula with the same answers for the values that `shared` can have."""
        match formula:
            case f.Or(operands) if len(operands) > 1:
                return f.any_of(*(self.pushed(each, routes, shared) for each in operands))
            case f.Exists(variables, body):
                return f.exists(variables, self.pushed(body, routes, shared))
            case f.AtLeast(body=body):
                return replace(formula, body=self.pushed(body, routes, shared))
        parts = [each for part in f.conjuncts(formula) for each in self._rewritten(part)]
        # A variable that is assigned in a group can't be matched there too.
        assigned = {v for e in parts if isinstance(e, f.Binding) for v in f.bound_variables(e)}
        own = {each: routes[each] for each in sorted(shared - assigned) if each in routes}
        return f.all_of(*self._guard(own), *self._in_order(parts, own))

    def _rewritten(self, part: Formula) -> tuple[Formula, ...]:
        rewriting = self._setting.rewriting
        if not (rewriting and isinstance(part, f.ClassAtom | f.RoleAtom)):
            return (part,)
        expanded = rewriting.expand(part, aliases=False)
        return f.conjuncts(self._apart(expanded, free_variables(part)))

    def _in_order(
        self, parts: list[Formula], routes: dict[Var, tuple[Formula, ...]]
    ) -> list[Formula]:
        def lateness(part: Formula) -> int:
            if is_test(part) or isinstance(part, f.Not | f.Binding):
                return 3
            free = free_variables(part)
            return (0 if free <= routes.keys() else 1) if free & routes.keys() else 2

        ordered = []
        while parts:
            part = min(parts, key=lateness)
            parts.remove(part)
            known = free_variables(part).intersection(routes)
            part = self._narrowed(part, routes, known)
            ordered.append(part)
            if known and f.stands_alone(part) and not isinstance(part, f.Binding):
                before = routes[min(known)] if isinstance(part, f.Atom) else ()
                routes |= dict.fromkeys(free_variables(part) - routes.keys(), (*before, part))
        return ordered

    def _narrowed(self, part: Formula, routes: _Routes, known: frozenset[Var]) -> Formula:
        if is_test(part) or isinstance(part, f.Atom | f.Binding) or not known:
            return part
        if self._copies > _MOST_COPIES:
            return part
        if isinstance(part, f.Not):
            return f.Not(self.pushed(part.operand, routes, known))
        if isinstance(part, f.Or) and len(part.operands) < 2:
            return f.Or(tuple(self.pushed(each, routes, known) for each in part.operands))
        return self.pushed(part, routes, known)

    def _guard(self, routes: _Routes) -> tuple[Formula, ...]:
        """Lists the values that these variables can have."""
        self._copies += 1
        way = f.all_of(*(part for route in routes.values() for part in route))
        kept = frozenset(routes)
        return f.conjuncts(self._apart(f.exists(sorted(free_variables(way) - kept), way), kept))

    def _apart(self, formula: Formula, kept: frozenset[Var]) -> Formula:
        """Gives all other variables new names, so that they can't meet those around the formula."""
        names: dict[Var, Var] = {each: each for each in kept}

        def renamed(tree: Any) -> Any:
            if isinstance(tree, Var):
                return names.get(tree) or names.setdefault(tree, Var(f"s{next(self._numbers)}"))
            if isinstance(tree, f.Listed):
                return f.Listed(renamed(tree.term), tree.terms)
            if isinstance(tree, tuple):
                return tuple(map(renamed, tree))
            if not isinstance(tree, f.Formula):
                return tree
            return replace(tree, **{e.name: renamed(getattr(tree, e.name)) for e in fields(tree)})

        changed: Formula = renamed(formula)
        return changed
