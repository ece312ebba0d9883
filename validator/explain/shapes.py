"""The faults of a shape's component: one for each of SHACL's validation results.

The store lists them, by the same formulas whose union is the violation.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice

from validator.compiler.kinds import Kind
from validator.compiler.shacl import translate as s
from validator.compiler.shacl.constraints import rules_of
from validator.compiler.shacl.queries import columns_of
from validator.compiler.shacl.view import View
from validator.explain import faults as r
from validator.explain.derivation import Typing
from validator.explain.evidence import TYPE, UNBOUND, Evidence, Question
from validator.explain.faults import Reason
from validator.explain.samples import Fault, with_details
from validator.explain.wording import Wording
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.expressions import Property
from validator.logic.shapes import QueryForm, Rule
from validator.logic.terms import IRI, Literal, Term, Var, in_n_triples, term_text
from validator.reading.notes import preferred_text

_VALUE, _TYPE = Var("n1"), Var("n2")
_MOST_INNER_RULES = 20
_COUNTED = ("minCount", "maxCount", "qualifiedMinCount", "qualifiedMaxCount", "hasValue")
_COMPARED = ("uniqueLang", "lessThan", "lessThanOrEquals")
_Row = dict[Var, Term]


class ShapeResults:
    """Finds the validation results of one rule's violators."""

    def __init__(
        self, rule: Rule, view: View, wording: Wording, may_be_broken: Callable[[Rule], bool]
    ) -> None:
        self._rule, self._view, self._wording = rule, view, wording
        self._translator = translator = s.ShapeTranslator(view)
        shape, component = rule.shape, rule.component
        # Another component's parameter may be named like one of SHACL's.
        self._name = "sparql" if component.query else component.name
        self._population = translator.population(rule)
        self._kinds = translator.faults(shape, component, FOCUS, self._population)
        self._selected: Mapping[str, Var] = {}
        if component.query and component.query.form is QueryForm.SELECT:
            self._selected = columns_of(component.query)
            columns = tuple(self._selected.values())
            rows = f.Selected(component.query, FOCUS, self._population, columns)
            value = self._selected.get("value", None if shape.path else FOCUS)
            self._kinds = [s.Fault(rows, columns, value)]
        # Every violator then has the one result, and the store need not be asked.
        self._is_plain = len(self._kinds) == 1 and not self._kinds[0].columns
        is_nested = any(each.path for each in rule.chain[:-1])
        self._arrivals = translator.arrivals(rule) if is_nested else []
        parts = component.shapes if component.name in ("node", "and") else ()
        inner = (each for part in parts for each in rules_of(part.definition))
        direct = (each for each in inner if not any(e.path for e in each.chain[:-1]))
        self._inner = [*islice(filter(may_be_broken, direct), _MOST_INNER_RULES)]
        self._alternatives = component.shapes if component.name == "xone" else ()
        self.questions = [*self._questions()]

    def _questions(self) -> Iterator[Question]:
        translator, shape, component = self._translator, self._rule.shape, self._rule.component
        for number, kind in enumerate(() if self._is_plain else self._kinds):
            yield self._question("result", number, kind.columns, kind.formula)
        for number, way in enumerate(self._arrivals):
            yield self._question("arrival", number, way.columns, way.formula)
        values = translator.values(shape, FOCUS, _VALUE)
        scope = f.exists([FOCUS], f.all_of(self._population, values))
        if component.query:
            return
        if component.name in _COUNTED:
            counting = f.all_of(values, translator.qualifies(component, _VALUE, scope))
            yield self._question("values", 0, (_VALUE,), counting)
        if component.name == "class":
            typed = f.all_of(values, self._view.types(_VALUE, _TYPE))
            yield Question(TYPE, (_VALUE, _TYPE), typed)
            if s.is_own_value(shape):
                yield Question(TYPE, (FOCUS, _VALUE), self._view.types(FOCUS, _VALUE))
        tests = [partial(translator.fails, each.shape, each.component) for each in self._inner]
        tests += [partial(translator.breaks, each) for each in self._alternatives]
        for number, fails in enumerate(tests):
            yield self._question("inner", number, (_VALUE,), f.all_of(values, fails(_VALUE, scope)))
            if s.is_own_value(shape):
                yield self._question("own", number, (), fails(FOCUS, self._population))

    def _question(
        self, topic: str, number: int, columns: tuple[Var, ...], formula: f.Formula
    ) -> Question:
        return Question((self, topic, number), (FOCUS, *columns), formula, self._population)

    def _about(
        self, topic: str, number: int, focus: Term, evidence: Evidence
    ) -> list[tuple[Term, ...]]:
        return evidence.about((self, topic, number), focus)

    def _rows(self, focus: Term, evidence: Evidence) -> list[tuple[s.Fault, _Row]]:
        found = []
        for number, kind in enumerate(self._kinds):
            for terms in [()] if self._is_plain else self._about("result", number, focus, evidence):
                bound = zip(kind.columns, terms, strict=True)
                found.append((kind, {FOCUS: focus} | {c: t for c, t in bound if t != UNBOUND}))
        if self._name != "uniqueLang":
            return found
        by_tag = {_tag(row[kind.value or FOCUS]): (kind, row) for kind, row in found}
        return list(by_tag.values())

    def faults(self, focus: Term, evidence: Evidence, typing: Typing) -> tuple[Reason, ...]:
        return tuple(self._fault(*each, evidence, typing) for each in self._rows(focus, evidence))

    def results(
        self, focus: Term, evidence: Evidence, faults: tuple[Reason, ...], kind: Kind
    ) -> tuple[Fault, ...]:
        """Gives SHACL's results, which repeat for each way in which a target leads to the focus."""
        rows = zip(self._rows(focus, evidence), faults, strict=True)
        found = tuple(with_details(self._result(*row), fault, kind) for row, fault in rows)
        ways = sum(
            len(self._about("arrival", n, focus, evidence)) for n in range(len(self._arrivals))
        )
        return found * max(ways, 1)

    def _result(self, kind: s.Fault, row: _Row) -> Fault:
        name, path = self._name, self._rule.shape.written_path
        link = row[kind.columns[0]] if name == "closed" else self._column("path", row)
        value = row.get(kind.value) if kind.value and name != "uniqueLang" else None
        return Fault(
            in_n_triples(link) if isinstance(link, IRI) else path,
            in_n_triples(value) if value else None,
            tuple(map(in_n_triples, self._messages(row, value))),
        )

    def _column(self, name: str, row: _Row) -> Term | None:
        return row[FOCUS] if name == "this" else row.get(self._selected.get(name, _TYPE))

    def _messages(self, row: _Row, value: Term | None) -> list[Literal]:
        if not (query := self._rule.component.query):
            return list(self._rule.messages)
        if isinstance(own := self._column("message", row), Literal):
            return [own]
        fixed = {"value": value, **dict(query.bindings)}

        def filled(found: re.Match[str]) -> str:
            term = self._column(found[1], row) or fixed.get(found[1])
            if isinstance(term, Literal):
                return term.text
            return self._wording.value(term) if term else found[0]

        return [
            replace(m, text=re.sub(r"\{[?$](\w+)\}", filled, m.text)) for m in self._rule.messages
        ]

    def _fault(self, kind: s.Fault, row: _Row, evidence: Evidence, typing: Typing) -> Reason:
        focus, path, component = row[FOCUS], self._rule.shape.path, self._rule.component
        value = row.get(kind.value) if kind.value else None
        if component.query:
            message = preferred_text(self._messages(row, value), any_language=True)
            return r.FoundByQuery(focus, None if kind.value == FOCUS else value, message)
        if value is None:
            return self._wrong_count(focus, evidence)
        if component.name == "closed":
            stray = Property(IRI(term_text(row[kind.columns[0]])))
            return r.StrayStatement(focus, r.Link(focus, stray, value))
        if component.name == "equals" and kind is self._kinds[-1]:
            theirs = Property(IRI(term_text(component.terms[0])))
            return r.Link(focus, theirs, value, (r.IsNoValueOf(value, path),))
        fault: Reason
        if component.name == "class" and isinstance(value, Literal):
            fault = r.FailsTest(value, f.IsIndividual(_VALUE))
        elif component.name == "class":
            fault = typing(evidence, value, (IRI(term_text(component.terms[0])),))
        else:
            other = row[kind.columns[-1]] if component.name in _COMPARED else None
            fails = partial(self._fails, focus, value, evidence)
            broken = tuple(each for number, each in enumerate(self._inner) if fails(number))
            met = tuple(each for number, each in enumerate(self._alternatives) if not fails(number))
            fault = r.BreaksComponent(value, component, other, broken, met)
        return r.Link(focus, path, value, (fault,)) if path and kind.value != FOCUS else fault

    def _wrong_count(self, focus: Term, evidence: Evidence) -> Reason:
        shape, component = self._rule.shape, self._rule.component
        if not shape.path:
            return r.BreaksComponent(focus, component)
        values = tuple(value for (value,) in self._about("values", 0, focus, evidence))
        count = r.Count(focus, shape.path, values, component, s.is_own_value(shape))
        if component.name == "hasValue":
            return r.LacksValues(focus, count, component.terms)
        bound = int(term_text(component.terms[0]))
        if component.name in ("maxCount", "qualifiedMaxCount"):
            return r.TooMany(focus, count, bound)
        return r.TooFew(focus, count, bound)

    def _fails(self, focus: Term, value: Term, evidence: Evidence, number: int) -> bool:
        """Says whether the value breaks one of the inner rules, or one of the alternatives."""
        is_own = value == focus and bool(self._about("own", number, focus, evidence))
        return is_own or (value,) in self._about("inner", number, focus, evidence)


def _tag(term: Term) -> str:
    return term.language.lower() if isinstance(term, Literal) else ""
