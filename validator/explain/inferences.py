"""Which of the facts in a message were inferred, and by which axioms."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property

from validator.compiler.owl.translate import Translator
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.individuals import alias_pairs
from validator.compiler.sparql.setting import Setting
from validator.errors import TimeLimitError
from validator.explain import faults as r
from validator.explain.evidence import Evidence, Question
from validator.explain.faults import Account, Reason
from validator.explain.wording import MOST_FAULTS_SHOWN
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS, atoms_of
from validator.logic.english import MOST_LISTED
from validator.logic.expressions import Property
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Blank, Term, Var
from validator.logic.vocabulary import RDF
from validator.reasoning import rules
from validator.reasoning.dl.completion import Completion
from validator.reasoning.program import Program
from validator.reasoning.redundancy import implied_types
from validator.reasoning.role_paths import in_order
from validator.reasoning.saturation import premise
from validator.stores.allowance import Allowance

_VALUE, _LINK, _NAME, _ROUND = map(Var, ("n1", "link", "name", "round"))
_TOLD, _TOLD_BACKWARDS = "told", "told backwards"
_MOST_RULES_TRIED = 25
_MOST_NOTES = 3
Fact = r.IsA | r.Count


class Inferences:
    """Finds the inferred facts of a message, and their axioms, in two rounds of questions.

    The first shows what the hierarchies explain. The second tries other rules.
    """

    def __init__(
        self, program: Program, setting: Setting, completion: Completion | None = None
    ) -> None:
        self._completion = completion
        self._whole_program = program
        self._setting = setting

    @cached_property
    def _program(self) -> Program:
        absent = self._setting.absent
        return self._whole_program.without(absent) if absent else self._whole_program

    def told_types(self) -> list[Question]:
        return [*self._told(_TOLD, [RDF.type])]

    def first_questions(self, violation: f.Formula) -> list[Question]:
        """Asks what the data itself states of the focus, for each atom that may be inferred."""
        questions: list[Question] = []
        for atom in dict.fromkeys(atoms_of(violation)):
            if isinstance(atom, f.ClassAtom):
                if atom.term == FOCUS and self._may_be_inferred(atom.cls):
                    questions += self.told_types()
            elif FOCUS in (atom.subject, atom.value):
                role = Property(atom.role, inverse=atom.subject != FOCUS)
                below = in_order(self._program.roles.below(role))
                if self._may_be_inferred(role):
                    questions += self._told(_TOLD, [e.iri for e in below if not e.inverse])
                    questions += self._told(_TOLD_BACKWARDS, [e.iri for e in below if e.inverse])
        return list(dict.fromkeys(questions))

    def second_questions(self, account: Account, evidence: Evidence) -> list[Question]:
        """Asks which rules apply, for each inferred fact that no hierarchy explains."""
        questions = []
        for fact, axioms in self.notes(account, evidence):
            for rule in () if axioms else self._rules(_symbol_of(fact)):
                columns = (FOCUS,) if isinstance(fact, r.IsA) else (FOCUS, _VALUE)
                questions.append(
                    Question(rule, columns, premise(rule, FOCUS, _VALUE, Translator("i")))
                )
        return questions

    def ask_the_reasoner(self, accounts: Iterable[Account], allowance: Allowance) -> None:
        """Has it find the axioms behind the types that it added. A message can do without."""
        if self._completion:
            facts = (fact for e in accounts for fact in _facts_in((*e.context, *e.faults)))
            types = [(each.who, each.cls) for each in facts if isinstance(each, r.IsA)]
            with suppress(TimeLimitError):
                self._completion.prepare_reasons(types, allowance.for_a_query())

    def notes(self, account: Account, *evidence: Evidence) -> list[tuple[Fact, list[Stated]]]:
        """Lists the inferred facts of a message, each with its axioms if those are known."""
        context = account.context
        if account.is_context_obvious:
            context = tuple(each for each in context if isinstance(each, r.IsA))
        facts = dict.fromkeys(_facts_in((*context, *account.faults)))
        notes = (
            self._type(fact, evidence) if isinstance(fact, r.IsA) else self._values(fact, evidence)
            for fact in facts
            if self._may_be_inferred(_symbol_of(fact))
        )
        # One note for each class or property is enough.
        first = {_symbol_of(note[0]): note for note in reversed([*filter(None, notes)])}
        return [*reversed(first.values())][:_MOST_NOTES]

    def redundant_types(self, focus: Term, evidence: Evidence) -> tuple[Reason, ...]:
        program, told = self._whole_program, self._told_types(focus, evidence)
        classes = program.classes
        return tuple(
            r.RedundantType(
                focus,
                sup,
                sub,
                tuple(classes.axioms_between(sub, sup)) if sup in classes.above(sub) else (),
            )
            for sub in told
            for sup in implied_types(program, sub)
            if sup in told
        )

    def _may_be_inferred(self, symbol: IRI | Property) -> bool:
        hierarchy = (
            self._program.classes.below(symbol)
            if isinstance(symbol, IRI)
            else self._program.roles.below(symbol)
        )
        by_cases = self._completion and self._completion.has_added(symbol)
        return len(hierarchy) > 1 or bool(by_cases or self._rules(symbol))

    def _rules(self, symbol: IRI | Property) -> Sequence[rules.Rule]:
        """Lists the rules, other than the hierarchies and plain facts, that can infer it."""
        program = self._program
        if isinstance(symbol, IRI):
            below = sorted(program.classes.below(symbol))
            definitions = (rule for each in below for rule in program.definitions.get(each, ()))
            general = (rule for rule in definitions if not isinstance(rule.body, ex.OneOf))
            # The simplest first, since a longer one may itself rest on the class.
            simplest = sorted(general, key=lambda rule: len(rules.conjuncts_of(rule.body)))
            joins = (rule for each in below for rule in program.joins.get(each, ()))
            tried: list[rules.Rule] = [*simplest, *joins]
            return tried[:_MOST_RULES_TRIED]
        roles = in_order(program.roles.below(symbol))
        found: list[rules.Rule] = [rule for each in roles for rule in program.chains.get(each, ())]
        found += [
            rule for each in roles for rule in program.values.get(each, ()) if not rule.is_fact
        ]
        found += [rule for each in roles for rule in program.joins.get(each, ())]
        return found[:_MOST_RULES_TRIED]

    def _told(self, topic: str, links: list[IRI]) -> Iterator[Question]:
        """Asks for the statements of these properties that the focus, by any name, is in."""
        if not links:
            return
        for name in (FOCUS, _NAME) if self._setting.aliases else (FOCUS,):
            subject, value = (name, _VALUE) if topic == _TOLD else (_VALUE, name)
            elements = [*alias_pairs(FOCUS, name, Var("step")).elements] if name != FOCUS else []
            statement = q.Triple(subject, _LINK if links[1:] else links[0], value)
            only_links = q.Filter(q.one_of(_LINK, tuple(links)))
            elements += [statement, only_links if links[1:] else q.Bind(links[0], _LINK)]
            if self._setting.materialized:
                elements.append(q.NotExists(q.group(q.InGraph(_ROUND, q.group(statement)))))
            yield Question(topic, (FOCUS, _LINK, _VALUE), q.group(*elements))

    @staticmethod
    def _told_types(who: Term, evidence: Evidence) -> list[IRI]:
        told = evidence.about(_TOLD, who)
        return [cls for link, cls in told if link == RDF.type and isinstance(cls, IRI)]

    def _type(self, fact: r.IsA, evidence: Sequence[Evidence]) -> tuple[Fact, list[Stated]] | None:
        program, who, cls = self._program, fact.who, fact.cls
        told = [*self._told_types(who, evidence[0]), *program.stated_types.get(who, ())]
        if cls in told:
            return None
        for each in told:
            if each in program.classes.below(cls):
                return fact, program.classes.axioms_between(each, cls)
        by_cases = self._completion.reasons(who, cls) if self._completion else None
        # Of a blank node, the reasoner's axioms are those of others like it.
        for rule in self._rules(cls) if by_cases is None or isinstance(who, Blank) else ():
            if evidence[-1].has(rule, who):
                upwards = program.classes.axioms_between(rules.conclusion_of(rule), cls)
                return fact, [rule.source, *upwards]
        return fact, by_cases or []

    def _values(
        self, fact: r.Count, evidence: Sequence[Evidence]
    ) -> tuple[Fact, list[Stated]] | None:
        roles, who, role = self._program.roles, fact.who, _symbol_of(fact)
        assert isinstance(role, Property)
        told: dict[Property, set[Term]] = {}
        for topic in (_TOLD, _TOLD_BACKWARDS):
            for link, value in evidence[0].about(topic, who):
                if isinstance(link, IRI):
                    told.setdefault(Property(link, inverse=topic != _TOLD), set()).add(value)
        inferred = [value for value in fact.values if value not in told.get(role, ())]
        routes = [
            (told[e], roles.axioms_between(e, role))
            for e in in_order(roles.below(role) & told.keys())
        ]
        routes.sort(key=lambda route: len(route[1]))
        routes += [
            ({value for (value,) in evidence[-1].about(rule, who)}, [rule.source])
            for rule in self._rules(role)
        ]
        for values, axioms in routes:
            if explained := tuple(value for value in inferred if value in values):
                return r.Count(who, role, explained), axioms
        # With no route, the value may only go by another of its names. The second round tells.
        is_first_round = len(evidence) == 1
        return (r.Count(who, role, tuple(inferred)), []) if inferred and is_first_round else None


def _symbol_of(fact: Fact) -> IRI | Property:
    if isinstance(fact, r.IsA):
        return fact.cls
    assert isinstance(fact.path, Property)
    return fact.path


def _facts_in(reasons: Sequence[Reason]) -> Iterator[Fact]:
    """Yields the types and values of the focus itself that a message shows."""
    for reason in reasons[: MOST_FAULTS_SHOWN + 1]:
        match reason:
            case r.IsA():
                yield reason
            case r.Count(who, path, values):
                yield r.Count(who, path, values[:MOST_LISTED])
            case r.Link(who, path, value):
                yield r.Count(who, path, (value,))
            case _:
                yield from _facts_in(r.inner_reasons(reason))
