"""Which of the facts about a violator were inferred, and by which axioms."""

from collections.abc import Iterator

from validator.checking.phrases import Clause, Phrases
from validator.compiler.owl import translate as t
from validator.explain.evidence import TYPE, Evidence, Plan
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.english import listed, with_article
from validator.logic.names import Names
from validator.logic.normal_forms import as_inclusion
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Term, Var
from validator.logic.vocabulary import is_built_in
from validator.reasoning import rules as r
from validator.reasoning.program import Program
from validator.reasoning.redundancy import implied_types, told_type
from validator.reasoning.role_paths import in_order
from validator.reasoning.saturation import premise

_VALUE = Var("n1")
_TOLD_TYPES = "told types"
_MOST_RULES_TRIED = 25
_MOST_REASONS = 3


class Inferences:
    """Adds to a plan what it needs to know."""

    def __init__(self, plan: Plan, axiom: ax.Axiom | None, program: Program, names: Names) -> None:
        self._program = program
        self._names = names
        found = dict.fromkeys(_about_the_focus(axiom) if axiom else ())
        self._classes = [
            each.iri
            for each in found
            if isinstance(each, ex.Class)
            and (r.is_auxiliary(each.iri) or not is_built_in(each.iri))
        ]
        self._roles = [each for each in found if isinstance(each, ex.Property)]
        self._tried: dict[IRI | ex.Property, list[r.Rule]] = {}
        translator = t.Translator("i")
        plan.ask_for(_TOLD_TYPES, (FOCUS, _VALUE), told_type(FOCUS, _VALUE))
        for cls in self._classes:
            plan.ask_for(ex.Class(cls), (FOCUS,), f.ClassAtom(cls, FOCUS))
            rules = (
                rule
                for each in sorted(program.classes.below(cls))
                for rule in program.definitions.get(each, ())
            )
            # The simplest first, since a longer one may itself rest on the class.
            simple = sorted(
                (rule for rule in rules if not isinstance(rule.body, ex.OneOf)),
                key=lambda rule: len(r.conjuncts_of(rule.body)),
            )
            self._tried[cls] = [*simple[:_MOST_RULES_TRIED]]
            for rule in self._tried[cls]:
                plan.ask_for(rule, (FOCUS,), premise(rule, FOCUS, _VALUE, translator))
        for role in self._roles:
            below = in_order(program.roles.below(role))
            for each in below:
                plan.ask_for(("told", each), (FOCUS, _VALUE), f.Linked(each, FOCUS, _VALUE, f.TOLD))
            others: list[r.Rule] = [rule for each in below for rule in program.chains.get(each, ())]
            others += [
                rule for each in below for rule in program.values.get(each, ()) if not rule.is_fact
            ]
            self._tried[role] = others[:_MOST_RULES_TRIED]
            for other in self._tried[role]:
                plan.ask_for(other, (FOCUS, _VALUE), premise(other, FOCUS, _VALUE, translator))

    def types(self, evidence: Evidence, term: Term) -> set[IRI]:
        """The most specific that it is known to have."""
        known = {*evidence.values(TYPE, term), *self._program.stated_types.get(term, ())}
        types = {each for each in known if isinstance(each, IRI) and not is_built_in(each)}
        classes = self._program.classes
        return {each for each in types if not (classes.below(each) & types) - classes.above(each)}

    def about(self, evidence: Evidence, focus: Term) -> list[str]:
        reasons = [*(self._why_member(evidence, focus, cls) for cls in self._classes)]
        reasons += [self._why_values(evidence, focus, role) for role in self._roles]
        return [*filter(None, reasons)][:_MOST_REASONS]

    def redundant_types(self, evidence: Evidence, focus: Term) -> list[Clause]:
        classes, told = self._program.classes, self._told_types(evidence, focus)
        clauses = []
        for sub in told:
            for sup in (each for each in implied_types(self._program, sub) if each in told):
                why = (
                    f" ({self._by(classes.axioms_between(sub, sup))})"
                    if sup in classes.above(sub)
                    else ""
                )
                clauses.append(
                    Clause(
                        f"need not be stated to be {self._a(sup)}, since it is {self._a(sub)}{why}"
                    )
                )
        return clauses[:_MOST_REASONS]

    def _told_types(self, evidence: Evidence, focus: Term) -> list[IRI]:
        return [cls for (cls,) in evidence.about(_TOLD_TYPES, focus) if isinstance(cls, IRI)]

    def _why_member(self, evidence: Evidence, focus: Term, cls: IRI) -> str | None:
        program = self._program
        told = [*self._told_types(evidence, focus), *program.stated_types.get(focus, ())]
        if cls in told or not evidence.is_in(ex.Class(cls), focus):
            return None
        fact = f"it is {self._a(cls)}"
        for each in told:
            if each in program.classes.below(cls):
                return f"{fact}, by {self._by(program.classes.axioms_between(each, cls))}"
        for rule in self._tried[cls]:
            if evidence.about(rule, focus):
                upwards = program.classes.axioms_between(r.conclusion_of(rule), cls)
                return f"{fact}, by {self._by([rule.source, *upwards])}"
        return fact

    def _why_values(self, evidence: Evidence, focus: Term, role: ex.Property) -> str | None:
        def values(topic: object) -> list[Term]:
            return [value for (value,) in evidence.about(topic, focus)]

        program = self._program
        below = in_order(program.roles.below(role))
        routes = [(("told", each), program.roles.axioms_between(each, role)) for each in below]
        sources: list[tuple[object, list[Stated]]] = [
            *sorted(routes, key=lambda route: len(route[1]))
        ]
        sources += [(rule, [rule.source]) for rule in self._tried[role]]
        told = set(values(("told", role)))
        for topic, axioms in sources:
            if inferred := [value for value in values(topic) if value not in told]:
                shown, name = (
                    listed(map(Phrases(self._names).value, inferred)),
                    self._names.entity(role.iri),
                )
                fact = f"it is the {name} of {shown}" if role.inverse else f"its {name} is {shown}"
                return f"{fact}, by {self._by(axioms)}"
        return None

    def _a(self, cls: IRI) -> str:
        return with_article(self._names.entity(cls))

    def _by(self, sources: list[Stated]) -> str:
        axioms = [f"`{self._program.words([each])}`" for each in dict.fromkeys(sources)]
        if len(axioms) > 3:
            axioms[1:-1] = [f"{len(axioms) - 2} more"]
        return listed(axioms, " and ")


def _about_the_focus(axiom: ax.Axiom) -> Iterator[ex.Class | ex.Property]:
    """The classes that the violator may be in, and the properties that it may have."""

    def outermost(part: object) -> Iterator[ex.Class | ex.Property]:
        if isinstance(part, ex.Class | ex.Property):
            yield part
        elif isinstance(part, ex.Restriction):
            yield part.property
        elif isinstance(part, tuple):
            for item in part:
                yield from outermost(item)
        else:
            for name in getattr(part, "__dataclass_fields__", ()):
                yield from outermost(getattr(part, name))

    return outermost(as_inclusion(axiom) or axiom)
