"""From a formula to stratified rules that evaluate it in a model: Table 1 of the paper.

Where names can be merged, a variable holds only the first name of each individual.
"""

import json
from dataclasses import dataclass, replace
from itertools import count

from validator.logic import formulas as f
from validator.logic.formulas import Formula, bound_variables, free_variables
from validator.logic.terms import IRI, Var
from validator.reasoning.minimal.clauses import Atom
from validator.reasoning.minimal.notation import Notation, is_summary, rule


@dataclass(frozen=True, slots=True, kw_only=True)
class Bound:
    """Asks what surely holds, or what may, in a model that is known only between two bounds."""

    surely: bool
    # It comes before the predicates of the upper bound.
    upper: str = ""


class CheckRules:
    def __init__(self, notation: Notation, name: str = "e") -> None:
        self.rules: list[str] = []
        self._say = notation
        self._names = (f"{name}{number}" for number in count(1))

    def body(self, formula: Formula, bound: Bound | None = None) -> list[str]:
        """Gives the literals of a rule's body that list the formula's answers."""
        unbound = free_variables(formula) - bound_variables(formula)
        return [*self._firsts(unbound, bound), *self._literals(formula, bound)]

    def _firsts(self, variables: frozenset[Var], bound: Bound | None) -> list[str]:
        return [f"{_first(bound)}({self._say.term(each)})" for each in sorted(variables)]

    def _head(self, variables: frozenset[Var]) -> str:
        return f"{next(self._names)}({','.join(map(self._say.term, sorted(variables)))})"

    def _defined(self, variables: frozenset[Var], bound: Bound | None, *ways: Formula) -> str:
        head = self._head(variables)
        for way in ways:
            missing = self._firsts(variables - free_variables(way), bound)
            self.rules.append(rule(head, [*missing, *self.body(way, bound)]))
        return head

    def _literals(self, formula: Formula, bound: Bound | None) -> list[str]:
        say, free, level = self._say, free_variables(formula), _level(bound)
        firsts = self._firsts(free, bound)
        match formula:
            case f.ClassAtom(cls, term):
                return [level + say.atom(Atom(cls, (term,))), *firsts]
            case f.RoleAtom(role, subject, value):
                return [level + say.atom(Atom(role, (subject, value))), *firsts]
            case f.InRange(data_range, term):
                return [level + say.atom(Atom(data_range, (term,)))]
            case f.IsIndividual(term):
                return [f"{level}thing({say.term(term)})"]
            case f.IsNamed(term):
                return [f"{level}named({say.term(term)})"]
            case f.Universe(term):
                return [f"{level}member({say.term(term)})", *firsts]
            case f.Among(term, individuals, name):
                return [self._among(term, individuals, name, bound)]
            case f.Equal(one, other) | f.ValueOf(one, other) | f.Copy(one, other):
                # Literals with one value are one constant.
                return [f"{say.term(other)} = {say.term(one)}"]
            case f.Constant(term, value):
                return [f"{say.term(term)} = {json.dumps(value.text)}"]
            case f.And(operands):
                return [each for operand in operands for each in self._literals(operand, bound)]
            case f.Or(operands):
                return [self._defined(free, bound, *operands)] if operands else ["#false"]
            case f.Not(operand):
                opposite = bound and replace(bound, surely=not bound.surely)
                return [f"not {self._defined(free, opposite, operand)}"]
            case f.Exists(_, body):
                return [self._defined(free, bound, body)]
            case f.AtLeast():
                return [self._at_least(formula, bound)]
        raise AssertionError(formula)

    def _at_least(self, formula: f.AtLeast, bound: Bound | None) -> str:
        free, variable = free_variables(formula), self._say.term(formula.variable)
        each = self._defined(free | {formula.variable}, bound, formula.body)
        head = self._head(free)
        self.rules.append(rule(f"some_{head}", [each]))
        counted = f"{formula.count} <= #count {{ {variable} : {each} }}"
        self.rules.append(rule(head, [f"some_{head}", counted]))
        if bound and not bound.surely:
            self.rules.append(rule(head, [each, is_summary(variable)]))
        return head

    def _among(
        self, term: Var, individuals: tuple[IRI, ...], name: Var | None, bound: Bound | None
    ) -> str:
        say, head = self._say, next(self._names)
        for each in individuals:
            # Two of the names may be one constant already, so a name goes by its text.
            text = f",{json.dumps(each.value.encode('unicode_escape').decode())}" if name else ""
            body = [f"{_level(bound)}same({say.term(each)},X)", f"{_first(bound)}(X)"]
            self.rules.append(rule(f"{head}(X{text})", body))
        return f"{head}({','.join(say.term(each) for each in (term, name) if each)})"


def _level(bound: Bound | None) -> str:
    return bound.upper if bound and not bound.surely else ""


def _first(bound: Bound | None) -> str:
    return ("surely_first" if bound.surely else "maybe_first") if bound else "first"
