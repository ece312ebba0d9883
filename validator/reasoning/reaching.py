"""Deriving the reach of checks from their formulas, and from the rules that infer what they read.

It may have more ways than a check takes, and never has fewer.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import count
from typing import TypeAlias

from validator.compiler.owl.translate import Translator
from validator.compiler.shacl.reads import Symbols, patterns_of, symbols_of
from validator.logic import formulas as f
from validator.logic import paths as p
from validator.logic.checks import FOCUS
from validator.logic.expressions import Property
from validator.logic.formulas import Formula, free_variables
from validator.logic.reach import Jump, Key, Move, Moves, Reach, State, Step
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import OWL, RDF
from validator.reasoning import rules as r
from validator.reasoning.saturation import VALUE, premise

ABOUT_EVERYONE = "it depends on who is an individual, which any statement can change"
HAS_A_QUERY = "it has a SPARQL query of its own"
_UNCONNECTED = "it reads statements to which no path leads from the individual"
# A property gets states of its own at each use, until a formula has this many. Then uses share.
_MOST_OWN_STATES = 80

_States: TypeAlias = dict[Var, State]
# For each property whose rules are being followed, the states before and after it.
_Open: TypeAlias = Mapping[Property, tuple[State, State]]
# Gives the formula in `FOCUS` that a mark of a recursive shape stands for.
Definitions: TypeAlias = Mapping[IRI, Formula]


def reach_of(
    formulas: Mapping[Key, Formula],
    rules: Iterable[r.Rule] = (),
    definitions: Definitions | None = None,
    *,
    aliases: bool = False,
) -> Reach:
    """Derives the ways of formulas in `FOCUS`. With `aliases`, each way also follows owl:sameAs."""
    builder = _Builder(rules, definitions or {}, aliases=aliases)
    foci = {formula: builder.add(formula) for formula in dict.fromkeys(formulas.values())}
    return Reach(dict(builder.moves), {key: foci[each] for key, each in formulas.items()})


class _Builder:
    def __init__(self, rules: Iterable[r.Rule], definitions: Definitions, *, aliases: bool) -> None:
        self.moves: Moves = defaultdict(list)
        self._definitions, self._aliases = definitions, aliases
        self._class_rules: dict[IRI, list[r.Rule]] = defaultdict(list)
        self._role_rules: dict[IRI, list[r.Rule]] = defaultdict(list)
        for rule in dict.fromkeys(rules):
            by_head = self._class_rules if isinstance(rule.head, IRI) else self._role_rules
            by_head[r.conclusion_of(rule)].append(rule)
        self._numbers = count(1)
        self._last = self._first_own = 0
        # A test leads nowhere, so all its uses can share its states.
        self._tests: dict[IRI, State] = {}
        self._shared_roles: dict[Property, tuple[State, State]] = {}
        # Rules refer to each other too deeply for recursion.
        self._pending: list[Callable[[], object]] = []

    def add(self, formula: Formula) -> State:
        self._first_own = self._last
        focus = self._node()
        self._visit(formula, {FOCUS: focus}, {})
        while self._pending:
            self._pending.pop()()
        return focus

    def _state(self) -> State:
        self._last = next(self._numbers)
        return self._last

    def _node(self) -> State:
        """Makes a state for a variable, which stands for all the names of an individual."""
        state = self._state()
        for inverse in (False, True) if self._aliases else ():
            self._move(state, Step(OWL.sameAs, inverse), state)
        return state

    def _move(self, start: State, move: Move, end: State) -> State:
        self.moves[start].append((move, end))
        return end

    def _visit(self, formula: Formula, known: _States, open_roles: _Open) -> _States:
        """Adds the formula's ways from its known variables, and gives the states of them all."""
        match formula:
            case f.And(operands):
                return self._conjunction(operands, known, open_roles)
            case f.Or(operands):
                branches = [self._visit(each, known, open_roles) for each in operands]
                joined = {each: self._node() for each in free_variables(formula) - known.keys()}
                for branch in branches:
                    for variable in joined.keys() & branch.keys():
                        self._move(branch[variable], None, joined[variable])
                return known | joined
            case f.Not(operand):
                self._visit(operand, known, open_roles)
                return known
            case f.Exists(_, body) | f.AtLeast(_, _, body):
                free = free_variables(formula)
                hidden = free_variables(body) - free
                outer = {each: state for each, state in known.items() if each not in hidden}
                found = self._visit(body, outer, open_roles)
                return {each: found[each] for each in free & found.keys()} | known
            case f.RoleAtom(role, subject, value):
                return self._edge(Property(role), subject, value, known, open_roles)
            case f.Linked(_, term, IRI() as mark) if mark in self._definitions:
                known = self._with(term, known)
                self._move(known[term], None, self._test(mark))
                return known
            case f.Linked(path, subject, value):
                return self._edge(path, subject, value, known, open_roles)
            case f.AnyLink(subject, link, value):
                return self._edge(p.AnyBut(()), subject, value, known, open_roles) | {
                    link: self._state()
                }
            case _:
                return self._about_terms(formula, known)

    def _conjunction(
        self, operands: Iterable[Formula], known: _States, open_roles: _Open
    ) -> _States:
        def lateness(part: Formula) -> int:
            free, bound = free_variables(part), f.bound_variables(part)
            if free <= known.keys():
                return 0
            if isinstance(part, f.ValueOf | f.Copy):
                return 2 if free & known.keys() else 5
            if free & known.keys() and free <= bound | known.keys():
                return 1
            return 3 if isinstance(part, f.Among | f.Listed | f.Pairs) else 4 if bound else 5

        parts = list(operands)
        while parts:
            part = min(parts, key=lateness)
            parts.remove(part)
            known = self._visit(part, known, open_roles)
        return known

    def _about_terms(self, formula: Formula, known: _States) -> _States:
        match formula:
            case f.ClassAtom() | f.Typed():
                known = self._with(formula.term, known)
                for cls in formula.classes if isinstance(formula, f.Typed) else (formula.cls,):
                    self._move(known[formula.term], None, self._test(cls))
            case f.Among(term, names) | f.Listed(term, names):
                known = self._with(term, known, names)
            case f.Pairs(rows, subject, value):
                known = self._with(subject, known, (each for each, _ in rows))
                known = self._with(value, known, (each for _, each in rows))
            case f.ValueOf(one, other) | f.Copy(one, other) if known.keys() & {one, other}:
                state = known.get(one) or known[other]
                known = {one: state, other: state} | known
            case f.Universe(term):
                self._anywhere(known, ABOUT_EVERYONE, Symbols(is_everything=True))
                known = self._with(term, known)
            case f.Selected(query):
                reads = Symbols.of_all(map(symbols_of, patterns_of(query)))
                self._anywhere(known, HAS_A_QUERY, reads)
        for variable in free_variables(formula) - known.keys():
            is_value = isinstance(formula, f.Constant | f.Among)
            known = self._with(variable, known, () if is_value else None)
        return known

    def _with(
        self, variable: Var, known: _States, terms: Iterable[object] | None = None
    ) -> _States:
        """Gives a state to a variable that no statement leads to. It is one of `terms`, or any."""
        if variable in known:
            return known
        names = None if terms is None else frozenset(e for e in terms if isinstance(e, IRI))
        start = next(iter(known.values()))
        return known | {variable: self._move(start, Jump(names, _UNCONNECTED), self._node())}

    def _anywhere(self, known: _States, reason: str, reads: Symbols) -> None:
        state = self._move(next(iter(known.values())), Jump(None, reason), self._state())
        for cls in reads.classes:
            self._move(state, None, self._test(cls))
        for link in reads.properties:
            self._along(Property(link), state, {})
        if reads.is_everything:
            self._move(state, Step(None), self._state())

    def _edge(
        self, path: p.Path, subject: Var, value: Var | IRI, known: _States, open_roles: _Open
    ) -> _States:
        if subject not in known and isinstance(value, Var) and value in known:
            return known | {subject: self._along(p.backwards(path), known[value], open_roles)}
        known = self._with(subject, known)
        if isinstance(value, Var):
            return {value: self._along(path, known[subject], open_roles)} | known
        is_plain = isinstance(path, Property) and not path.inverse and not self._aliases
        if is_plain and isinstance(path, Property) and not self._is_inferred(path.iri):
            self._move(known[subject], Step(path.iri, end=value), self._state())
        else:
            self._along(path, known[subject], open_roles)
        return known

    def _is_inferred(self, link: IRI) -> bool:
        return link in self._role_rules or (link == RDF.type and bool(self._class_rules))

    def _along(self, path: p.Path, start: State, open_roles: _Open) -> State:
        """Adds the path's ways, and gives the state at its end."""
        match path:
            case p.Sequence(steps):
                for step in steps:
                    start = self._along(step, start, open_roles)
                return start
            case p.Choice(options):
                end = self._node()
                for option in options:
                    self._move(self._along(option, start, open_roles), None, end)
                return end
            case p.Repeat(inner) | p.Maybe(inner):
                before, end = self._move(start, None, self._state()), self._node()
                self._move(self._along(inner, before, open_roles), None, end)
                if p.may_stay(path):
                    self._move(start, None, end)
                if isinstance(path, p.Repeat):
                    self._move(end, None, before)
                return end
            case p.AnyBut(_, inverse):
                end = self._move(start, Step(None, inverse), self._node())
                for link in [*self._role_rules, RDF.type]:
                    self._move(self._role(Property(link, inverse), start, open_roles), None, end)
                return end
            case _:
                return self._role(path, start, open_roles)

    def _role(self, role: Property, start: State, open_roles: _Open) -> State:
        if not self._is_inferred(role.iri):
            return self._move(start, Step(role.iri, role.inverse), self._node())
        is_shared = self._last - self._first_own > _MOST_OWN_STATES
        ends = open_roles.get(role) or (self._shared_roles.get(role) if is_shared else None)
        if not ends:
            ends = self._state(), self._state()
            self._shared_roles.update({role: ends} if is_shared else {})
            still_open = {} if is_shared else {**open_roles, role: ends}
            self._pending.append(partial(self._infer_role, role, *ends, still_open))
        self._move(start, None, ends[0])
        return self._move(ends[1], None, self._node())

    def _infer_role(self, role: Property, start: State, end: State, open_roles: _Open) -> None:
        below, given = [role], set[object]()
        for each in below:
            self._move(start, Step(each.iri, each.inverse), end)
            if each.iri == RDF.type:
                self._infer_any_class(start, inverse=each.inverse)
            for rule in self._role_rules.get(each.iri, ()):
                assert isinstance(rule.head, Property)
                is_backwards = rule.head.inverse != each.inverse
                if isinstance(rule, r.RoleRule) and len(rule.chain) == 1:
                    sub = rule.chain[0].inverted() if is_backwards else rule.chain[0]
                    below += [] if sub in below else [sub]
                elif isinstance(rule, r.ValueRule) and rule.is_fact:
                    given.update(pair[not is_backwards] for pair in r.facts_of(rule))
                else:
                    first, last = (VALUE, FOCUS) if is_backwards else (FOCUS, VALUE)
                    body = premise(rule, FOCUS, VALUE, Translator())
                    if after := self._visit(body, {first: start}, open_roles).get(last):
                        self._move(after, None, end)
        if names := frozenset(each for each in given if isinstance(each, IRI)):
            self._move(start, Jump(names), end)

    def _infer_any_class(self, start: State, *, inverse: bool) -> None:
        member = self._move(start, Jump(None, _UNCONNECTED), self._node()) if inverse else start
        for cls in [*self._class_rules]:
            self._move(member, None, self._test(cls))

    def _test(self, name: IRI) -> State:
        """Gives the state that tests a term for a class, or for a recursive shape."""
        if name not in self._tests:
            self._tests[name] = self._state()
            self._pending.append(partial(self._define, name))
        return self._tests[name]

    def _define(self, name: IRI) -> None:
        state = self._tests[name]
        if name in self._definitions:
            self._visit(self._definitions[name], {FOCUS: state}, {})
            return
        self._move(state, Step(RDF.type, end=name), self._state())
        for rule in self._class_rules.get(name, ()):
            self._visit(premise(rule, FOCUS, VALUE, Translator()), {FOCUS: state}, {})
