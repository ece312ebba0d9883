"""Why a focus node breaks a shape's component: the facts to fetch, and what they say."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from validator.checking.phrases import Clause, Phrases, relative
from validator.checking.results import Fault
from validator.compiler.shacl import translate as s
from validator.compiler.shacl.constraints import rules_of
from validator.compiler.shacl.queries import columns_of
from validator.explain.evidence import LABEL, TYPE, UNBOUND, Branch, Evidence
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.datatypes import is_well_formed
from validator.logic.english import listed, with_article
from validator.logic.expressions import Property
from validator.logic.names import Names, printable
from validator.logic.shape_words import demand_words, path_words, shape_words
from validator.logic.shapes import Rule
from validator.logic.terms import IRI, Literal, Term, Var, in_n_triples, term_text
from validator.logic.vocabulary import RDF, RDFS, is_built_in
from validator.reading.notes import preferred_text

_VALUE, _TYPE = Var("n1"), Var("n2")
_MOST_SHOWN = 3
_MOST_INNER = 20
_COUNTED = ("minCount", "maxCount", "qualifiedMinCount", "qualifiedMaxCount", "hasValue")
_KINDS = {"IRI": "an IRI", "BlankNode": "a blank node", "Literal": "a literal"}
_WHY = {
    "minInclusive": "is not at least {}",
    "minExclusive": "is not more than {}",
    "maxInclusive": "is not at most {}",
    "maxExclusive": "is not less than {}",
    "minLength": "is not a text of at least {} characters",
    "maxLength": "is not a text of at most {} characters",
    "pattern": "does not match {}",
    "languageIn": "is not in the language {}",
    "in": "is not one of {}",
    "hasValue": "is not {}",
    "disjoint": "is also a value of {}",
    "equals": "is not a value of {}",
    "node": "does not conform to {}",
    "and": "does not conform to all of {}",
    "or": "conforms to none of {}",
    "xone": "does not conform to exactly one of {}",
    "not": "conforms to {}, and that is not allowed",
}
_Row = dict[Var, Term]


class ShapePlan:
    def __init__(self, rule: Rule, subclasses: s.Subclasses, names: Names) -> None:
        self._rule, self._names, self._say = rule, names, Phrases(names)
        shape, component = rule.shape, rule.component
        translator = s.ShapeTranslator(subclasses)
        self._population = translator.population(rule)
        self._faults = translator.faults(shape, component, FOCUS, self._population)
        self._selected = columns_of(component.query) if component.query else {}
        if component.query:
            columns = tuple(self._selected.values())
            rows = f.Selected(component.query, FOCUS, self._population, columns)
            self._faults = [
                s.Fault(rows, columns, self._selected.get("value", None if shape.path else FOCUS))
            ]
        self.branches = [Branch(LABEL, (FOCUS, _VALUE), f.RoleAtom(RDFS.label, FOCUS, _VALUE))]
        self._is_plain = len(self._faults) == 1 and not self._faults[0].columns
        for number, fault in enumerate(() if self._is_plain else self._faults):
            self._ask(number, fault.columns, fault.formula)
        self._arrivals = translator.arrivals(rule) if any(e.path for e in rule.chain[:-1]) else []
        for number, way in enumerate(self._arrivals):
            self._ask(("arrival", number), way.columns, way.formula)
        values = translator.values(shape, FOCUS, _VALUE)
        scope = f.exists([FOCUS], f.all_of(self._population, values))
        if component.name in _COUNTED:
            self._ask(
                "values",
                (_VALUE,),
                f.all_of(values, translator.qualifies(component, _VALUE, scope)),
            )
        if component.name == "class":
            typed = f.all_of(values, f.RoleAtom(RDF.type, _VALUE, _TYPE))
            self.branches.append(Branch(TYPE, (_VALUE, _TYPE), typed))
            own = f.RoleAtom(RDF.type, FOCUS, _VALUE) if s.is_own_value(shape) else f.FALSE
            self.branches.append(Branch(TYPE, (FOCUS, _VALUE), own))
        inner = (each for part in component.shapes for each in rules_of(part))
        direct = (each for each in inner if not any(e.path for e in each.chain[:-1]))
        self._inner = [*islice(direct, _MOST_INNER * (component.name in ("node", "and")))]
        for number, each in enumerate(self._inner):
            fails = translator.fails(each.shape, each.component, _VALUE, scope)
            self._ask(("inner", number), (_VALUE,), f.all_of(values, fails))
            if s.is_own_value(shape):
                fails = translator.fails(each.shape, each.component, FOCUS, self._population)
                self._ask(("own", number), (), fails)

    def _ask(self, topic: object, columns: tuple[Var, ...], formula: f.Formula) -> None:
        self.branches.append(Branch(topic, (FOCUS, *columns), formula, self._population))

    def _rows(self, evidence: Evidence, focus: Term) -> list[tuple[s.Fault, _Row]]:
        found = [
            (
                fault,
                {FOCUS: focus}
                | {c: t for c, t in zip(fault.columns, row, strict=True) if t != UNBOUND},
            )
            for number, fault in enumerate(self._faults)
            for row in ([()] if self._is_plain else evidence.about(number, focus))
        ]
        if self._rule.component.name != "uniqueLang":
            return found
        by_tag = {_tag(row[fault.value or FOCUS]): (fault, row) for fault, row in found}
        return list(by_tag.values())

    def faults(self, evidence: Evidence, focus: Term) -> tuple[Fault, ...]:
        """SHACL reports a node once for each way in which a target leads to it."""
        ways = sum(len(evidence.about(("arrival", n), focus)) for n in range(len(self._arrivals)))
        found = tuple(self._fault(*each) for each in self._rows(evidence, focus))
        return found * max(ways, 1)

    def _fault(self, fault: s.Fault, row: _Row) -> Fault:
        name, path = self._rule.component.name, self._rule.shape.written_path
        link = row[fault.columns[0]] if name == "closed" else self._column("path", row)
        value = row.get(fault.value) if fault.value and name != "uniqueLang" else None
        return Fault(
            in_n_triples(link) if isinstance(link, IRI) else path,
            in_n_triples(value) if value else None,
            tuple(map(in_n_triples, self._messages(row))),
        )

    def _column(self, name: str, row: _Row) -> Term | None:
        return row[FOCUS] if name == "this" else row.get(self._selected.get(name, _TYPE))

    def _messages(self, row: _Row) -> list[Literal]:
        if not self._rule.component.query:
            return list(self._rule.messages)
        if isinstance(own := self._column("message", row), Literal):
            return [own]

        def filled(found: re.Match[str]) -> str:
            term = self._column(found[1], row)
            if isinstance(term, Literal):
                return term.text
            return self._say.value(term) if term else found[0]

        return [
            replace(m, text=re.sub(r"\{[?$](\w+)\}", filled, m.text)) for m in self._rule.messages
        ]

    def clauses(self, evidence: Evidence, focus: Term) -> list[Clause]:
        rows = self._rows(evidence, focus)
        clauses = [self._clause(evidence, *each) for each in rows[:_MOST_SHOWN]]
        if more := len(rows) - len(clauses):
            clauses.append(Clause(f"has {more:,} more such fault{'s' * (more > 1)}"))
        return clauses

    def _clause(self, evidence: Evidence, fault: s.Fault, row: _Row) -> Clause:
        component, say = self._rule.component, self._say
        value = row.get(fault.value) if fault.value else None
        if component.query:
            text = preferred_text(self._messages(row), any_language=True)
            about = f" with {say.value(value)}" if value and fault.value != FOCUS else ""
            return Clause(
                f"is found by the shape's query{about}" + (f": {printable(text)}" if text else "")
            )
        if value is None:
            return self._count(evidence, row[FOCUS])
        if component.name == "closed":
            stray = Property(IRI(term_text(row[fault.columns[0]])))
            clause = say.has(stray, value)
            return replace(clause, text=f"{clause.text}, and the shape allows no such property")
        if component.name == "equals" and fault is self._faults[-1]:
            lack = (
                f"is not a value of {self._path_words()}"
                if self._rule.shape.path
                else "is not itself"
            )
            return say.has(Property(IRI(term_text(component.terms[0]))), value, [Clause(lack)])
        why = Clause(self._why(evidence, fault, row, value))
        return why if fault.value == FOCUS else self._has(value, why)

    def _path_words(self) -> str:
        assert self._rule.shape.path
        return path_words(self._rule.shape.path, self._names)

    def _has(self, value: Term, why: Clause) -> Clause:
        if isinstance(path := self._rule.shape.path, Property):
            return self._say.has(path, value, [why])
        return Clause(
            f"{self._path_words()} is {self._say.value(value)}{relative([why])}", possessive=True
        )

    def _count(self, evidence: Evidence, focus: Term) -> Clause:
        shape, component = self._rule.shape, self._rule.component
        wanted = self._names.term(component.terms[0])
        if not shape.path:
            return Clause(
                f"is not {wanted}"
                if component.name == "hasValue"
                else f"breaks {demand_words(self._rule, self._names)}"
            )
        values = [value for (value,) in evidence.about("values", focus)]
        which = "".join(
            f" that conforms to {shape_words(e, self._names)}" for e in component.shapes[:1]
        )
        which += " and to none of its siblings" * (len(component.shapes) > 1)
        if isinstance(shape.path, Property):
            has = self._say.has_count(
                shape.path,
                values,
                which.replace("conforms", "conform") if len(values) > 1 else which,
            )
        else:
            shown = f" ({listed(map(self._say.value, values))})" * bool(values)
            besides = " besides itself" * s.is_own_value(shape)
            number = f"{len(values):,} value{'s' * (len(values) != 1)}"
            has = f"has {number} of {self._path_words()}{besides}{which}{shown}"
        if component.name == "hasValue":
            return Clause(f"{has}, and needs {wanted}")
        verb = "is" if wanted == "1" else "are"
        if component.name.endswith("axCount"):
            return Clause(f"{has}, and at most {wanted} {verb} allowed")
        return Clause(f"{has}, and at least {wanted} {verb} required")

    def _why(self, evidence: Evidence, fault: s.Fault, row: _Row, value: Term) -> str:
        component, names = self._rule.component, self._names
        shown = [names.entity(t) if isinstance(t, IRI) else names.term(t) for t in component.terms]
        match component.name, component.terms:
            case "class", _:
                return f"is not {with_article(shown[0])}{self._types(evidence, value)}"
            case "datatype", [datatype]:
                is_one = isinstance(value, Literal) and value.datatype == datatype
                if is_one and isinstance(value, Literal) and not is_well_formed(value):
                    return f"is not a well-formed {shown[0]}"
                return f"is not {with_article(shown[0])}"
            case "nodeKind", [IRI() as kind]:
                return f"is not {' or '.join(_KINDS[each] for each in kind.local_name.split('Or'))}"
            case "uniqueLang", _:
                return f"has the same language as {self._say.value(row[fault.columns[-1]])}"
            case "lessThan" | "lessThanOrEquals", _:
                order = "less than" if component.name == "lessThan" else "at most"
                return f"is not {order} its {shown[0]} {self._say.value(row[fault.columns[-1]])}"
            case "pattern", _:
                shown = shown[:1]
        shown += [shape_words(each, names) for each in component.shapes]
        broken = listed(self._broken(evidence, row[FOCUS], value), " and ")
        return _WHY[component.name].format(listed(shown)) + f" (it breaks {broken})" * bool(broken)

    def _types(self, evidence: Evidence, value: Term) -> str:
        if isinstance(value, Literal):
            return " (it is a literal)"
        types: Sequence[Term] = evidence.values(TYPE, value)
        named = [
            with_article(self._names.entity(t))
            for t in types
            if isinstance(t, IRI) and not is_built_in(t)
        ]
        return f" (it is {listed(named, ' and ')})" if named else " (it has no type)" * (not types)

    def _broken(self, evidence: Evidence, focus: Term, value: Term) -> Iterator[str]:
        for number, each in enumerate(self._inner):
            as_itself = value == focus and evidence.about(("own", number), focus)
            if as_itself or (value,) in evidence.about(("inner", number), focus):
                yield f"`{demand_words(each, self._names)}`"


def _tag(term: Term) -> str:
    return term.language.lower() if isinstance(term, Literal) else ""
