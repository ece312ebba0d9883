"""Why an individual fails: what is wrong in one minimal model, and which choices lead to that one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from validator.checking.causes import Causes
from validator.checking.membership import Membership
from validator.checking.phrases import Clause, Phrases, sentence
from validator.checking.results import Sample
from validator.compiler.constraint import Constraint
from validator.explain.evidence import LABEL, TYPE, Branch, Evidence, Plan
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.english import listed, with_article
from validator.logic.names import Names
from validator.logic.terms import IRI, Blank, Term, focus_text
from validator.logic.words import nested_words
from validator.reasoning.minimal.check_rules import CheckRules
from validator.reasoning.minimal.clauses import SAME, Function, Symbol
from validator.reasoning.minimal.notation import rule
from validator.reasoning.minimal.solution import (
    Ground,
    Solution,
    Violator,
    as_ground,
    ground_text,
    root_number,
)
from validator.reasoning.minimal.solving import solve
from validator.reasoning.rules import is_auxiliary
from validator.stores.blank_nodes import whereabouts


class _Phrases(Phrases):
    def __init__(self, names: Names) -> None:
        super().__init__(names)
        self.unnamed: dict[Term, str] = {}
        self.unnamed_literals: set[Term] = set()

    def is_literal(self, term: Term) -> bool:
        return term in self.unnamed_literals or super().is_literal(term)

    def value(self, term: Term) -> str:
        return "an unnamed one" if term in self.unnamed else super().value(term)

    def subject(self, term: Term) -> str:
        return self.unnamed.get(term) or self.names.term(term)


class Messages:
    def __init__(
        self, solution: Solution, constraint: Constraint, reach: set[Symbol], names: Names
    ) -> None:
        self._solution, self._constraint, self._say = solution, constraint, _Phrases(names)
        self._number = list(solution.module.checks).index(constraint.id)
        branches = Plan(constraint.axiom).branches
        self._branches = [
            b for b in branches if b.topic not in (LABEL, TYPE) and b.pattern != f.FALSE
        ]
        chosen = (a for c in solution.module.clauses if len(c.head) > 1 for a in c.head)
        self._options = [
            (symbol, arity)
            for symbol, arity in dict.fromkeys((a.symbol, len(a.arguments)) for a in chosen)
            if symbol in reach and not (isinstance(symbol, IRI) and is_auxiliary(symbol))
        ]

    def samples(self, violators: Sequence[Violator]) -> list[Sample]:
        solution, rules = self._solution, CheckRules(self._solution.data.say)
        program = solution.program(rules, [*self._rules(rules)])
        parts = solution.data.parts()
        part_of = {each: number for number, part in enumerate(parts) for each in part.individuals}
        asked: dict[int, list[Violator]] = defaultdict(list)
        for each in violators:
            asked[part_of[root_number(each.ground)]].append(each)
        jobs = (
            {
                "facts": solution.data.text([parts[number]])
                + "".join(f" focus({ground_text(v.ground)})." for v in own),
                "violations": [f"violates({self._number},{ground_text(v.ground)})" for v in own],
            }
            for number, own in asked.items()
        )
        answers = (each for part in solve(program, jobs, solution.seconds) for each in part)
        ordered = (each for own in asked.values() for each in own)
        samples = {v: self._sample(v, answer) for v, answer in zip(ordered, answers, strict=True)}
        return [samples[each] for each in violators]

    def _rules(self, rules: CheckRules) -> Iterator[str]:
        say = self._solution.data.say
        yield "origin(F,X) :- focus(F), stands_for(F,X)."
        for number, branch in enumerate(self._branches):
            assert isinstance(branch.pattern, f.Formula)
            columns = ",".join(map(say.term, branch.columns))
            yield rule(
                f"row(F,{number},({columns},))", ["origin(F,X)", *rules.body(branch.pattern)]
            )
        yield "row(F,-1,(X,)) :- origin(F,X)."
        yield "near(F,F) :- focus(F)."
        for (_, arity), name in list(say.predicates.items()):
            if arity == 2:
                yield from (f"near(F,Y) :- focus(F), {name}({ends})." for ends in ("F,Y", "Y,F"))
        for number, (symbol, arity) in enumerate(self._options):
            name, ends = say.predicate(symbol, arity), "X" if arity == 1 else "X,Y"
            yield f"choice(F,{number},({ends},)) :- near(F,X), {name}({ends})" + (
                ", X != Y." if symbol == SAME else "."
            )

    def _term(self, plain: Any) -> Term:
        if isinstance(plain, str):
            return IRI(plain.encode().decode("unicode_escape"))
        return self._known(as_ground(plain))

    def _known(self, ground: Ground) -> Term:
        term = self._solution.term(ground)
        if not isinstance(ground, int):
            function = self._solution.functions[ground[0]]
            self._say.unnamed_literals.update([term] * function.is_data)
            role, owner = function.role, self._say.subject(self._known(ground[1]))
            name, noun = self._say.names.entity(role.iri), self._noun(function)
            self._say.unnamed[term] = (
                f"the unnamed {noun or 'one'} whose {name} is {owner}"
                if role.inverse
                else f"the unnamed {noun or name} of {owner}"
            )
        return term

    def _noun(self, function: Function) -> str | None:
        """Its class, if the property alone would not tell its value from another unnamed one."""
        others = (each for each in self._solution.functions.values() if each.role == function.role)
        filler = function.filler
        if isinstance(filler, ex.Class) and any(each.filler != filler for each in others):
            return None if filler == ex.THING else self._say.names.entity(filler.iri)
        return None

    def _sample(self, violator: Violator, answer: dict[str, Any]) -> Sample:
        evidence, constraint, say = Evidence(), self._constraint, self._say
        here = self._known(violator.ground)
        for _, _, number, (_, *row) in answer["rows"]:
            terms = [*map(self._term, row)]
            if number < 0:
                here = terms[0]
            else:
                branch: Branch = self._branches[number]
                evidence.add(branch.topic, *terms)
        membership = Membership(evidence, say, lambda cls: {cls}, lambda _: None)
        assert constraint.axiom
        clauses = Causes(evidence, say, membership).of(constraint.axiom, here)
        clauses = clauses or [Clause(f"does not satisfy {constraint.words}")]
        subject = say.subject(violator.focus)
        choices = self._choices(answer["choices"], here)
        text = sentence(subject, clauses)
        match constraint.axiom:
            case ax.SubClassOf(ex.Class(sub), ex.Class(sup)) if (
                f"{subject} is {self._a(sub)}" in choices
            ):
                text = f"it must be {self._a(sup)}, and it is not"
        if choices:
            text = f"if {listed(choices, ' and ')}, then {text}"
        scope = "every minimal model" if answer["always"] else "some minimal models"
        scope += ". For example" * (answer["always"] and bool(choices))
        kind = next((clause.kind for clause in clauses if clause.kind), constraint.kind)
        aliases = tuple(focus_text(each) for each in violator.names if each != violator.focus)
        if isinstance(root := self._known(root_number(violator.ground)), Blank):
            hints = whereabouts(self._solution.data.fetched.around, root, say.names)
            text += f". {'It' if root == violator.focus else say.subject(root)} {hints}"
        return Sample(
            focus_text(violator.focus),
            f"In {scope}: {text}",
            kind.value,
            None,
            aliases,
        )

    def _a(self, cls: IRI) -> str:
        return with_article(self._say.names.entity(cls))

    def _choices(self, found: list[Any], focus: Term) -> list[str]:
        """Those about the individual itself come first."""
        say, words = self._say, {}
        for _, _, number, (_, *row) in found:
            symbol, _ = self._options[number]
            subject, *rest = map(self._term, row)
            if not isinstance(symbol, IRI):
                text = f"is in {nested_words(symbol, say.names)}"
            elif symbol == SAME:
                text = f"is {say.subject(rest[0])}"
                if (f"{say.subject(rest[0])} is {say.subject(subject)}") in words:
                    continue
            elif not rest:
                text = f"is {self._a(symbol)}"
            elif rest[0] in say.unnamed:
                text = f"has an unnamed {say.names.entity(symbol)}"
            else:
                text = f"has the {say.names.entity(symbol)} {say.value(rest[0])}"
            words[f"{say.subject(subject)} {text}"] = subject != focus
        return sorted(words, key=lambda each: (words[each], each))
