"""Checks most individuals as if there were no aliases, and looks up the few that are near one.

An individual is near an alias if it has one, or if the formula's properties lead from it to a name
that has one. For any other, the statements that bear on it are the same with and without aliases.
"""

from collections.abc import Iterator, Sequence

from validator.compiler.passes.split_faults import split_faults
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.individuals import has_alias
from validator.compiler.sparql.lookups import each_name, represented, step
from validator.compiler.sparql.lowering import Lowering, is_test
from validator.compiler.sparql.setting import Setting
from validator.compiler.sparql.suspects import made_by_aliases
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.expressions import parts_of
from validator.logic.formulas import Formula
from validator.logic.terms import IRI, Var

# These depend on which name stands for an individual.
_BY_NAME = f.IsNamed | f.InPart | f.Among


class _NoLookupError(Exception):
    """The formula is no plain tree of statements around its focus."""


def can_set_aliases_apart(formula: Formula, setting: Setting) -> bool:
    try:
        aliases_apart(formula, setting, q.group())
    except _NoLookupError:
        return False
    return True


def aliases_apart(formula: Formula, setting: Setting, plain: q.Group) -> q.Group:
    """Adds those near an alias to `plain`, the formula as planned for data with no aliases."""
    near, answers = _answers_near(formula, setting, None)
    far = q.group(q.Select((FOCUS,), plain, distinct=True), q.Minus(q.group(near)))
    return q.group(q.union(far, answers))


def under_aliases(formula: Formula, setting: Setting, as_written: Sequence[IRI]) -> q.Group:
    """Gives the formula's answers, given those that it has with no aliases. It takes few lookups."""
    return _answers_near(formula, setting, tuple(as_written))[1]


def _answers_near(
    formula: Formula, setting: Setting, as_written: tuple[IRI, ...] | None
) -> tuple[q.Select, q.Group]:
    """Gives the names that are looked up, and the answers among them."""
    lowering = Lowering(setting)
    last = [part for part in f.conjuncts(formula) if _is_about_the_name(part)]
    rest = split_faults(f.all_of(*(part for part in f.conjuncts(formula) if part not in last)))
    if not f.stands_alone(rest) or f.free_variables(formula) != {FOCUS}:
        raise _NoLookupError
    near, alias = _Near(rest, lowering, as_written), lowering.fresh("alias")
    names = q.union(*(q.group(*near.answers(each, alias)) for each in f.disjuncts(rest)))
    same = lowering.fresh("same")
    greatest = q.Select((q.Bind(q.call("MAX", alias), same),), q.group(names), group_by=(FOCUS,))
    individuals = q.Select((q.Bind(same, FOCUS),), q.group(greatest))
    return near.names, q.group(individuals, *map(near.narrowing, last))


def _is_about_the_name(part: Formula) -> bool:
    if isinstance(part, f.Not):
        return isinstance(part.operand, _BY_NAME)
    return isinstance(part, f.IsNamed | f.InPart)


class _Near:
    def __init__(
        self, formula: Formula, lowering: Lowering, as_written: tuple[IRI, ...] | None
    ) -> None:
        self._lowering = lowering
        self._fresh = lowering.fresh
        edges = [part for part in parts_of(formula) if isinstance(part, f.RoleAtom)]
        ways = [*dict.fromkeys(self._ways(FOCUS, FOCUS, edges, ()))]
        if as_written is not None:
            ways = made_by_aliases(formula) or ways
            ways += [q.group(q.Values(FOCUS, as_written))] if as_written else []
        self.names = q.Select((FOCUS,), q.group(q.union(*ways)), distinct=True)

    def _ways(
        self, variable: Var, here: Var, edges: Sequence[f.RoleAtom], back: tuple[q.Triple, ...]
    ) -> Iterator[q.Group]:
        """Yields the patterns that lead from a name with an alias back to the focus.

        Equal routes get the same variables, so that their patterns are equal.
        """
        yield q.group(has_alias(here, Var("other")), *back)
        onward, there = (
            [e for e in edges if variable in (e.subject, e.value)],
            Var(f"at{len(back)}"),
        )
        further = [edge for edge in edges if edge not in onward]
        for edge in onward:
            outward = edge.subject == variable
            end = edge.value if outward else edge.subject
            triple = (
                q.Triple(here, edge.role, there) if outward else q.Triple(there, edge.role, here)
            )
            yield from self._ways(
                end if isinstance(end, Var) else there, there, further, (triple, *back)
            )

    def narrowing(self, part: Formula) -> q.Element:
        if isinstance(part, f.Not) and isinstance(part.operand, f.Among):
            return q.Minus(self._lowering.pattern(part.operand))
        return q.Filter(self._lowering.condition(part))

    def answers(self, formula: Formula, alias: Var) -> list[q.Element]:
        parts = list(f.conjuncts(formula))
        enough = [part for part in parts if isinstance(part, f.AtLeast)][:1]
        too_few = {
            part: part.operand
            for part in parts
            if isinstance(part, f.Not) and isinstance(part.operand, f.AtLeast)
        }
        rest = f.all_of(*(part for part in parts if part not in enough and part not in too_few))
        return [
            self._with_enough(enough[0]) if enough else self.names,
            *self._looked_up(rest, {FOCUS}, may_negate=True),
            # After a MINUS, Jena would follow this path from every node that it has.
            *each_name(FOCUS, alias),
            *(q.Minus(q.group(self._with_enough(each))) for each in too_few.values()),
        ]

    def _with_enough(self, grouping: f.AtLeast) -> q.Select:
        name, body, same = grouping.variable, grouping.body, self._fresh("same")
        keyed: list[q.Element] = []
        if isinstance(body, f.Exists) and isinstance(key := f.conjuncts(body.body)[-1], f.ValueOf):
            name, body = key.term, f.all_of(*f.conjuncts(body.body)[:-1])
            keyed += self._lowering.pattern(f.ValueOf(same, key.value)).elements
        bound = {FOCUS}
        found = self._looked_up(body, bound, may_negate=True)
        if name not in bound or f.free_variables(grouping) != {FOCUS}:
            raise _NoLookupError
        values = represented([self.names, *found], [FOCUS], name, same, self._fresh)
        count = q.count_distinct(grouping.variable if keyed else same)
        return q.Select(
            (FOCUS,),
            q.group(values, *keyed),
            group_by=(FOCUS,),
            having=q.call(">=", count, grouping.count),
        )

    def _looked_up(self, formula: Formula, bound: set[Var], *, may_negate: bool) -> list[q.Element]:
        """Makes lookups for the formula from `bound`, and adds the variables that they bind to it.

        Each variable is bound to any one of its individual's names.
        """
        match formula:
            case f.ClassAtom() | f.RoleAtom():
                new = f.free_variables(formula) - bound
                found = step(formula, bound, min(new, default=self._fresh("name")), self._fresh)
                if found:
                    bound |= new
                    return found
            case _ if is_test(formula):
                by_name = any(isinstance(p, _BY_NAME | f.Equal) for p in parts_of(formula))
                if not by_name and f.free_variables(formula) <= bound:
                    return (
                        [] if formula == f.TRUE else [q.Filter(self._lowering.condition(formula))]
                    )
            case f.And(operands):
                return [
                    element
                    for operand in operands
                    for element in self._looked_up(operand, bound, may_negate=may_negate)
                ]
            case f.Exists(_, body):
                return self._looked_up(body, bound, may_negate=may_negate)
            # Jena would not look up one OPTIONAL inside another.
            case f.Not(operand) if may_negate and f.free_variables(operand) <= bound:
                inner, seen = (
                    self._looked_up(operand, {*bound}, may_negate=False),
                    self._fresh("met"),
                )
                return [
                    q.Optional(q.group(*inner, q.Bind(q.TRUE, seen))),
                    q.Filter(q.opposite(q.call("BOUND", seen))),
                ]
        raise _NoLookupError
