"""From a formula to a query tree.

Nothing here is correlated: a negation is a set difference and a cardinality is a grouping, so each
part is evaluated once. The planner changes that where it pays.
"""

from collections import Counter
from collections.abc import Sequence

from validator.compiler.shacl.queries import for_all_foci
from validator.compiler.shacl.term_tests import term_test
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import call, group
from validator.compiler.sparql.atoms import Atoms
from validator.compiler.sparql.individuals import in_part, is_individual
from validator.compiler.sparql.plainly import plain_test
from validator.compiler.sparql.ranges import in_range
from validator.compiler.sparql.setting import Setting
from validator.compiler.sparql.values import Value
from validator.compiler.sparql.vetting import is_name_test, require_vetted
from validator.logic import formulas as f
from validator.logic.formulas import Formula, free_variables, stands_alone
from validator.logic.terms import Var


def lower(formula: Formula, setting: Setting) -> q.Group:
    return Lowering(setting).pattern(formula)


class Lowering:
    """Turns formulas into patterns, with fresh variables."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._used: Counter[str] = Counter()
        self._atoms = Atoms(setting, self.fresh)

    def fresh(self, stem: str) -> Var:
        self._used[stem] += 1
        return Var(f"{stem}{self._used[stem]}")

    def pattern(self, formula: Formula) -> q.Group:
        """Gives a pattern for the formula's answers. It may repeat them, and bind more variables."""
        match formula:
            case f.Or(()):
                return group(q.Filter(q.FALSE))
            case f.Exists(_, body):
                return self.pattern(body)
            case f.Or(operands):
                return group(q.union(*map(self.pattern, operands)))
            case _:
                return self._conjunction(_flattened(f.conjuncts(formula)))

    def _conjunction(self, parts: Sequence[Formula]) -> q.Group:
        binds = [part for part in parts if isinstance(part, f.Binding)]
        tests = [part for part in parts if is_test(part) or self._is_listed(part, parts)]
        rest = [part for part in parts if part not in binds and part not in tests]
        guards = [part for part in rest if stands_alone(part)]
        sources, excluded = list(guards), []
        for part in rest:
            if isinstance(part, f.Not):
                excluded.append(_guarded(part.operand, guards))
            elif not stands_alone(part):
                guard = _guard(part, guards)
                sources = [source for source in sources if source not in guard]
                sources.append(f.any_of(*(f.all_of(*guard, each) for each in f.disjuncts(part))))
        joined = _connected([(each, self._source(each, len(sources))) for each in sources])
        exclusions = [element for formula in excluded for element in self._exclusion(formula)]
        filters = [q.Filter(self.condition(test)) for test in tests]
        return group(*joined, *map(self._bind, binds), *exclusions, *filters)

    def _is_listed(self, part: Formula, parts: Sequence[Formula]) -> bool:
        """Says whether a list of names is to be a filter, since Virtuoso joins VALUES wrongly."""
        return self._setting.dialect.needs_vetting and is_name_test(part, parts)

    def _source(self, formula: Formula, among: int) -> Sequence[q.Element]:
        match formula:
            case f.AtLeast(count, variable, body, rows):
                keys = _in_order(formula)
                enough = call(">=", q.COUNT_ROWS if rows else q.count_distinct(variable), count)
                return [q.Select(keys, self.pattern(body), group_by=keys, having=enough)]
            case f.Or(operands) if among == 1 or all(isinstance(o, f.Atom) for o in operands):
                return self.pattern(formula).elements
            case f.ClassAtom() | f.RoleAtom() if rewriting := self._setting.rewriting:
                expanded = rewriting.expand(formula, aliases=self._setting.aliases)
                if self._setting.dialect.needs_vetting:
                    require_vetted(expanded)
                # As one among several, so that the variables inside it stay its own.
                return self._source(expanded, 2)
            case f.Selected(query, term, focus, columns, value):
                bound = tuple(dict.fromkeys((term, value or term)))
                foci = q.Select(bound, self.pattern(focus), distinct=True)
                found = for_all_foci(query, foci, self._setting)
                return [q.Select((*bound, *columns), group(found), distinct=True)]
            case _ if isinstance(formula, f.Atom):
                return self._atoms.elements(formula)
            case _:
                return [q.Select(_in_order(formula), self.pattern(formula), distinct=True)]

    def _exclusion(self, formula: Formula) -> list[q.Element]:
        pattern = self.pattern(formula)
        if self._setting.dialect.subtracts_subqueries or not q.has_subquery(pattern):
            return [q.Minus(pattern)]
        # MINUS over a subquery takes quadratic time on GraphDB, and is wrong on Virtuoso.
        found = self.fresh("found")
        marked = q.Select((*_in_order(formula), q.Bind(q.TRUE, found)), pattern, distinct=True)
        return [q.Optional(group(marked)), q.Filter(q.opposite(call("BOUND", found)))]

    def _bind(self, formula: f.Binding) -> q.Bind:
        match formula:
            case f.Constant(term, value):
                return q.Bind(self._atoms.stored(value), term)
            case f.Copy(term, value):
                return q.Bind(term, value)
            case f.ValueOf(term, value):
                return q.Bind(Value(term, self._setting.dialect).key(), value)

    def condition(self, test: Formula) -> q.Expression:
        if self._setting.is_for_reading and (plain := plain_test(test)):
            return plain
        match test:
            case f.IsIndividual(term):
                return is_individual(term)
            case f.IsNamed(term):
                # Not isIRI, which Virtuoso finds true of a blank node.
                return q.both(is_individual(term), q.opposite(call("isBlank", term)))
            case f.Among(term, individuals):
                return call("COALESCE", q.one_of(term, individuals), q.FALSE)
            case f.InPart(term, index, count):
                return in_part(term, index, count)
            case f.Equal(term, other):
                return q.same_term(term, other)
            case f.Passes() | f.Compared():
                return term_test(test, self._setting.dialect)
            case f.InRange(data_range, term):
                inside = in_range(data_range, Value(term, self._setting.dialect))
                # Virtuoso's compiler fails on a bare isLiteral beside VALUES.
                return (
                    call("COALESCE", inside, q.FALSE)
                    if inside == call("isLiteral", term)
                    else inside
                )
            case f.Not(operand):
                return q.opposite(self.condition(operand))
            case f.And(operands):
                return q.both(*map(self.condition, operands))
            case f.Or(operands):
                return q.either(*map(self.condition, operands))
            case _:
                raise AssertionError(test)


def _in_order(formula: Formula) -> tuple[Var, ...]:
    return tuple(sorted(free_variables(formula)))


def _connected(sources: list[tuple[Formula, Sequence[q.Element]]]) -> list[q.Element]:
    """Orders the parts so that each shares a variable with one before it, where that can be.

    Subqueries go first: stores then run each once and look the triples up from its rows.
    """
    pending = sorted(sources, key=lambda source: isinstance(source[1][0], q.Triple))
    bound: set[Var] = set()
    ordered: list[q.Element] = []
    while pending:
        index = next((i for i, each in enumerate(pending) if bound & free_variables(each[0])), 0)
        formula, elements = pending.pop(index)
        bound |= free_variables(formula)
        ordered += elements
    return ordered


def is_test(formula: Formula) -> bool:
    match formula:
        case f.And(operands) | f.Or(operands):
            return all(map(is_test, operands))
        case f.Not(operand):
            return is_test(operand)
        case _:
            return isinstance(formula, f.Test)


def _flattened(parts: Sequence[Formula]) -> Sequence[Formula]:
    """Opens up a lone `Exists`, so that the store can start from whichever side is smaller."""
    others = [
        part for part in parts if stands_alone(part) and not isinstance(part, f.ClassAtom | f.Typed)
    ]
    if len(others) != 1 or not isinstance(others[0], f.Exists):
        return parts
    opened = (
        part.body if part is others[0] and isinstance(part, f.Exists) else part for part in parts
    )
    return f.conjuncts(f.all_of(*opened))


def _guard(formula: Formula, sources: Sequence[Formula]) -> list[Formula]:
    """Picks a few cheap sources that between them bind the formula's variables."""
    missing, guard = set(free_variables(formula)), []
    for source in sorted(sources, key=lambda each: not isinstance(each, f.ClassAtom | f.RoleAtom)):
        if missing & free_variables(source):
            guard.append(source)
            missing -= free_variables(source)
    assert not missing, formula
    return guard


def _guarded(formula: Formula, sources: Sequence[Formula]) -> Formula:
    return formula if stands_alone(formula) else f.all_of(*_guard(formula, sources), formula)
