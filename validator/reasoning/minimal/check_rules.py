"""From a formula to stratified rules that evaluate it in a model: Table 1 of the paper.

Where names can be merged, a variable holds only the first name of each individual.
"""

import json
from itertools import count

from validator.logic import formulas as f
from validator.logic.formulas import Formula, bound_variables, free_variables
from validator.logic.terms import IRI, Var
from validator.reasoning.minimal.clauses import Atom
from validator.reasoning.minimal.notation import Notation, rule


class CheckRules:
    def __init__(self, notation: Notation) -> None:
        self.rules: list[str] = []
        self._say = notation
        self._numbers = count(1)

    def body(self, formula: Formula) -> list[str]:
        """Gives the literals of a rule's body that list the formula's answers."""
        unbound = free_variables(formula) - bound_variables(formula)
        return [
            *(f"first({self._say.term(each)})" for each in sorted(unbound)),
            *self._literals(formula),
        ]

    def _defined(self, variables: frozenset[Var], *ways: Formula) -> str:
        arguments = ",".join(map(self._say.term, sorted(variables)))
        head = f"e{next(self._numbers)}({arguments})"
        for way in ways:
            missing = [
                f"first({self._say.term(v)})" for v in sorted(variables - free_variables(way))
            ]
            self.rules.append(rule(head, [*missing, *self.body(way)]))
        return head

    def _literals(self, formula: Formula) -> list[str]:
        say, free = self._say, free_variables(formula)
        firsts = [f"first({say.term(each)})" for each in sorted(free)]
        match formula:
            case f.ClassAtom(cls, term):
                return [say.atom(Atom(cls, (term,))), *firsts]
            case f.RoleAtom(role, subject, value):
                return [say.atom(Atom(role, (subject, value))), *firsts]
            case f.InRange(data_range, term):
                return [say.atom(Atom(data_range, (term,)))]
            case f.IsIndividual(term):
                return [f"thing({say.term(term)})"]
            case f.IsNamed(term):
                return [f"named({say.term(term)})"]
            case f.Universe(term):
                return [f"member({say.term(term)})", *firsts]
            case f.Among(term, individuals, name):
                return [self._among(term, individuals, name)]
            case f.Equal(one, other) | f.ValueOf(one, other) | f.Copy(one, other):
                # Literals with one value are one constant.
                return [f"{say.term(other)} = {say.term(one)}"]
            case f.Constant(term, value):
                return [f"{say.term(term)} = {json.dumps(value.text)}"]
            case f.And(operands):
                return [each for operand in operands for each in self._literals(operand)]
            case f.Or(operands):
                return [self._defined(free, *operands)] if operands else ["#false"]
            case f.Not(operand):
                return [f"not {self._defined(free, operand)}"]
            case f.Exists(_, body):
                return [self._defined(free, body)]
            case f.AtLeast(least, variable, body):
                each = self._defined(free | {variable}, body)
                head = f"e{next(self._numbers)}({','.join(map(say.term, sorted(free)))})"
                self.rules.append(rule(f"some_{head}", [each]))
                counted = f"{least} <= #count {{ {say.term(variable)} : {each} }}"
                self.rules.append(rule(head, [f"some_{head}", counted]))
                return [head]
        raise AssertionError(formula)

    def _among(self, term: Var, individuals: tuple[IRI, ...], name: Var | None) -> str:
        say, head = self._say, f"e{next(self._numbers)}"
        for each in individuals:
            # Two of the names may be one constant already, so a name goes by its text.
            text = f",{json.dumps(each.value.encode('unicode_escape').decode())}" if name else ""
            self.rules.append(rule(f"{head}(X{text})", [f"same({say.term(each)},X)", "first(X)"]))
        return f"{head}({','.join(say.term(each) for each in (term, name) if each)})"
