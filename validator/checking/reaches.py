"""The reach of a target's constraints, with all that we or the store infer for them."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraint import Constraint, ShapeConstraint, Unsupported
from validator.compiler.owl.translate import Translator
from validator.compiler.shacl.recursion import Reference, mark_of
from validator.compiler.shacl.translate import ShapeTranslator
from validator.compiler.shacl.view import View
from validator.compiler.sparql.dialects import EMBEDDED, GRAPHDB, OXIGRAPH
from validator.errors import UnsupportedError
from validator.logic import formulas as f
from validator.logic.axioms import HasKey
from validator.logic.checks import FOCUS, Check
from validator.logic.modes import Mode
from validator.logic.reach import Key, Reach
from validator.logic.terms import IRI
from validator.reasoning import rules as r
from validator.reasoning.knowledge import Knowledge, Reasoning
from validator.reasoning.masking import applied_program
from validator.reasoning.powers import Power
from validator.reasoning.program import Program
from validator.reasoning.reaching import reach_of
from validator.reasoning.stored_schema import read_stored_schema

_USUAL_POWERS = Power.HIERARCHIES | Power.RANGES | Power.PROPERTIES | Power.DEFINITIONS


class Part(Enum):
    """What a formula of the reach is for. With an id or a number, it is the formula's key."""

    VIOLATORS = auto()
    POPULATION = auto()
    DENIAL = auto()
    # What a rule reads that makes two names one individual.
    MERGER = auto()


def reach_in(target: Target, setup: Setup) -> Reach:
    """Derives the reach for the data and the ontology as the setup found them."""
    checks: dict[str, Check] = {}
    references: list[Reference] = []
    for each in target.constraints.constraints:
        if not isinstance(each, Unsupported):
            checks[each.id] = setup.check_of(each)
        if isinstance(each, ShapeConstraint):
            references += setup.translated(each).references
    return _reach(
        checks,
        setup.knowledge,
        _programs_of_the_store(target, setup),
        _definitions(references, setup.view),
        aliases=setup.session.setting.aliases,
    )


def unbounded_in(target: Target, setup: Setup) -> dict[str, str]:
    """For the id of each constraint that has no bound on its reach, says why."""
    ids = [each.id for each in target.constraints.constraints if not isinstance(each, Unsupported)]
    if reason := why_always_in_full(target, setup):
        return dict.fromkeys(ids, reason)
    return _unbounded(ids, reach_in(target, setup))


def unbounded_offline(
    constraints: Sequence[Constraint], reasoning: Reasoning, knowledge: Knowledge
) -> dict[str, str]:
    """Does the same without asking a store, and so without its reasoner."""
    checks = {e.id: knowledge.check_of(e) for e in constraints if not isinstance(e, Unsupported)}
    if reason := _why_no_bound(reasoning, knowledge):
        return dict.fromkeys(checks, reason)
    shapes = (each for each in constraints if isinstance(each, ShapeConstraint))
    definitions = _definitions([r for each in shapes for r in each.references], View())
    return _unbounded(checks, _reach(checks, knowledge, (), definitions, aliases=False))


def why_always_in_full(target: Target, setup: Setup) -> str | None:
    """Says why no change to this target has a bound on its reach, if that is so."""
    reasoner = setup.masking.reasoner
    if setup.masking.warnings:
        return "the store's reasoner could not be examined"
    if reasoner and Power.INVENTION in reasoner.powers:
        return "the store's reasoner invents values"
    if setup.session.dialect.only_lists:
        return "the store failed a plain probe"
    return _why_no_bound(target.reasoning, setup.knowledge)


def _why_no_bound(reasoning: Reasoning, knowledge: Knowledge) -> str | None:
    if knowledge.theory:
        return "minimal models can depend on any statement"
    if reasoning.mode is Mode.DL:
        return "a DL reasoner's answers can depend on any statement"
    if reasoning.for_shapes.applies_rules and reasoning.for_shapes.rules:
        return "a sh:rule can infer anywhere"
    return None


def _unbounded(ids: Iterable[str], reach: Reach) -> dict[str, str]:
    return {name: why for name in ids if (why := reach.why_unbounded((Part.VIOLATORS, name)))}


def may_hide_a_reasoner(setup: Setup) -> bool:
    """Says whether the store is of a kind that can reason with no sign of it."""
    is_open = setup.session.dialect in (EMBEDDED, OXIGRAPH, GRAPHDB)
    return not (is_open or setup.masking.reasoner)


def _reach(
    checks: dict[str, Check],
    knowledge: Knowledge,
    of_the_store: Sequence[Program],
    definitions: dict[IRI, f.Formula],
    *,
    aliases: bool,
) -> Reach:
    formulas: dict[Key, f.Formula] = {}
    for name, check in checks.items():
        formulas[Part.VIOLATORS, name] = check.violation
        formulas[Part.POPULATION, name] = check.population
    for number, denial in enumerate(knowledge.denials):
        formulas[Part.DENIAL, number] = denial.check.violation
    own = [knowledge.program] if knowledge.program else []
    merging = [*of_the_store, *(own if knowledge.mode is Mode.MATERIALIZE else ())]
    for number, rule in enumerate(rule for each in merging for rule in each.rules.merges):
        formulas[Part.MERGER, number] = _read_by_merger(rule)
    rules = (rule for each in (*own, *of_the_store) for rule in each.rules)
    return reach_of(formulas, rules, definitions, aliases=aliases)


def _read_by_merger(rule: r.MergeRule) -> f.Formula:
    translator = Translator()
    keys = [translator.fresh() for _ in rule.keys]
    shared = (translator.is_in(rule.shared, each) for each in keys if rule.shared)
    return f.all_of(translator.key(HasKey(rule.body, rule.keys), FOCUS, keys), *shared)


def _programs_of_the_store(target: Target, setup: Setup) -> list[Program]:
    """Gives the rules that the store may apply. A log has none of what they infer."""
    session, reasoning = setup.session, target.reasoning
    if setup.masking.of_the_store:
        return [setup.masking.of_the_store]
    if not may_hide_a_reasoner(setup):
        return []
    schemas = [read_stored_schema(session.reading(session.graphs), with_memberships=False)]
    if reasoning.mode is Mode.STORE and reasoning.ontology:
        schemas.append(reasoning.ontology)
    programs = [applied_program(each, _USUAL_POWERS, setup.names) for each in schemas]
    for each in programs:
        each.rules = replace(each.rules, merges=[])
    return programs


def _definitions(references: Sequence[Reference], view: View) -> dict[IRI, f.Formula]:
    """Gives the formula behind the mark of each recursive shape that the references lead to."""
    found: dict[IRI, f.Formula] = {}
    pending = [each.shape for each in references]
    for shape in pending:
        if mark_of(shape) not in found:
            translator = ShapeTranslator(view)
            # One that can't be translated fails its constraints, whatever the data.
            found[mark_of(shape)] = f.FALSE
            with suppress(UnsupportedError):
                found[mark_of(shape)] = translator.breaks(shape, FOCUS, f.TRUE)
            pending += [each.shape for each in translator.references]
    return found
