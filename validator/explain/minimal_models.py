"""Explaining a violator by one minimal model: what is wrong there, and which choices lead to it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from validator.errors import IcvError
from validator.explain import faults as r
from validator.explain.derivation import Derivation, without_types
from validator.explain.descriptions import a_member
from validator.explain.evidence import TYPE, Evidence
from validator.explain.questions import questions_for
from validator.explain.requests import Progress, Request
from validator.explain.samples import Sample, axiom_faults, kind_of
from validator.explain.structure import ways_to_break
from validator.explain.wording import Wording
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.english import listed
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
    root_number,
)
from validator.reasoning.minimal.solving import solve
from validator.reasoning.minimal.theory import Theory, symbols_in
from validator.reasoning.rules import is_auxiliary
from validator.stores.allowance import Allowance


class ModelExplainer:
    """Explains violators by the minimal models in which they violate.

    `solutions` has, for the id of each violated constraint, the solution that found it.
    """

    def __init__(self, solutions: Mapping[str, Solution], theory: Theory, names: Names) -> None:
        self._solutions, self._theory, self._names = solutions, theory, names

    def explain(
        self, requests: Sequence[Request], allowance: Allowance
    ) -> Iterator[Progress[Sample]]:
        for request in requests:
            solution = self._solutions[request.constraint.id]
            reach = self._theory.reach(symbols_in(request.check))
            try:
                samples = _Messages(solution, request, reach, self._names).samples(allowance)
            except IcvError as error:
                yield Progress(request, failure=str(error))
            else:
                yield Progress(request, samples)


class _Messages:
    def __init__(
        self, solution: Solution, request: Request, reach: set[Symbol], names: Names
    ) -> None:
        self._solution, self._request, self._names = solution, request, names
        self._unnamed: dict[Term, str] = {}
        self._unnamed_literals: set[Term] = set()
        self._say = Wording(names, self._unnamed, self._unnamed_literals)
        self._number = list(solution.module.checks).index(request.constraint.id)
        self._ways = ways_to_break(request.check)
        self._questions = [
            e for e in questions_for(self._ways, with_context=True) if e.topic != TYPE
        ]
        chosen = (a for c in solution.module.clauses if len(c.head) > 1 for a in c.head)
        self._options = [
            (symbol, arity)
            for symbol, arity in dict.fromkeys((a.symbol, len(a.arguments)) for a in chosen)
            if symbol in reach and not (isinstance(symbol, IRI) and is_auxiliary(symbol))
        ]

    def samples(self, allowance: Allowance) -> list[Sample]:
        allowance.left()
        solution, rules = self._solution, CheckRules(self._solution.data.say)
        program = solution.program(rules, [*self._rules(rules)])
        parts = solution.data.parts()
        part_of = {each: number for number, part in enumerate(parts) for each in part.individuals}
        wanted = set(self._request.foci)
        asked: dict[int, list[Violator]] = defaultdict(list)
        for each in solution.violators(self._number):
            if each.focus in wanted:
                asked[part_of[root_number(each.ground)]].append(each)
        jobs = (
            solution.witness_job(parts[number], self._number, [each.ground for each in own])
            for number, own in asked.items()
        )
        solved = solve(program, jobs, solution.seconds, allowance.left())
        answers = (each for part in solved for each in part)
        violators = (each for own in asked.values() for each in own)
        samples = (self._sample(*each) for each in zip(violators, answers, strict=True))
        return [*filter(None, samples)]

    def _rules(self, rules: CheckRules) -> Iterator[str]:
        say = self._solution.data.say
        yield "origin(F,X) :- focus(F), stands_for(F,X)."
        for number, question in enumerate(self._questions):
            assert isinstance(question.pattern, f.Formula)
            columns = ",".join(map(say.term, question.columns))
            yield rule(
                f"row(F,{number},({columns},))", ["origin(F,X)", *rules.body(question.pattern)]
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
        """Gives a solver's term as ours, and makes up words for one that has no name."""
        term = self._solution.term(ground)
        if not isinstance(ground, int):
            function = self._solution.functions[ground[0]]
            if function.is_data:
                self._unnamed_literals.add(term)
            role, owner = function.role, self._say.subject(self._known(ground[1]))
            name, noun = self._names.entity(role.iri), self._noun(function)
            self._unnamed[term] = (
                f"the unnamed {noun or 'one'} whose {name} is {owner}"
                if role.inverse
                else f"the unnamed {noun or name} of {owner}"
            )
        return term

    def _noun(self, function: Function) -> str | None:
        """Gives its class, if the property alone would not tell it from another unnamed value."""
        others = (each for each in self._solution.functions.values() if each.role == function.role)
        filler = function.filler
        if isinstance(filler, ex.Class) and any(each.filler != filler for each in others):
            return None if filler == ex.THING else self._names.entity(filler.iri)
        return None

    def _sample(self, violator: Violator, answer: dict[str, Any]) -> Sample | None:
        evidence, say = Evidence(), self._say
        evidence.unnamed_literals = self._unnamed_literals
        here = self._known(violator.ground)
        for _, _, number, (_, *row) in answer["rows"]:
            terms = [*map(self._term, row)]
            if number < 0:
                here = terms[0]
            else:
                evidence.add(self._questions[number].topic, *terms)
        account = Derivation(self._ways, evidence, without_types).account(here)
        if not account:
            return None
        choices = self._choices(answer["choices"], here)
        text = say.message(violator.focus, account)
        match account:
            case r.Account((r.IsNotA(_, (sup,)),), (r.IsA(_, sub),)) if (
                f"{say.subject(violator.focus)} is {a_member(sub, self._names)}" in choices
            ):
                text = f"it must be {a_member(sup, self._names)}, and it is not"
        if choices:
            text = f"if {listed(choices, ' and ')}, then {text}"
        scope = "some minimal models"
        if answer["always"]:
            scope = "every minimal model. For example" if choices else "every minimal model"
        if isinstance(root := self._known(root_number(violator.ground)), Blank):
            hints = say.whereabouts(root, self._solution.data.fetched.around)
            text += f". {'It' if root == violator.focus else say.subject(root)} {hints}"
        kind = self._request.constraint.kind
        return Sample(
            focus_text(violator.focus),
            f"In {scope}: {text}",
            kind_of(account.faults, kind).value,
            aliases=tuple(focus_text(each) for each in violator.names if each != violator.focus),
            faults=axiom_faults(account.faults, kind, say),
        )

    def _choices(self, found: list[Any], focus: Term) -> list[str]:
        """Words the choices that a model made, with those about the individual itself first."""
        say, names, words = self._say, self._names, {}
        for _, _, number, (_, *row) in found:
            symbol, _ = self._options[number]
            subject, *rest = map(self._term, row)
            if not isinstance(symbol, IRI):
                text = f"is in {nested_words(symbol, names)}"
            elif symbol == SAME:
                text = f"is {say.subject(rest[0])}"
                if (f"{say.subject(rest[0])} is {say.subject(subject)}") in words:
                    continue
            elif not rest:
                text = f"is {a_member(symbol, names)}"
            elif rest[0] in self._unnamed:
                text = f"has an unnamed {names.entity(symbol)}"
            else:
                text = f"has the {names.entity(symbol)} {say.value(rest[0])}"
            words[f"{say.subject(subject)} {text}"] = subject != focus
        return sorted(words, key=lambda each: (words[each], each))
