"""The certain answers of a union of conjunctive queries."""

from dataclasses import dataclass

from validator.checking.consistency import Consistency, find_clashes
from validator.checking.engines.sparql import SparqlEngine
from validator.checking.explaining import LEAST_SECONDS, Samples
from validator.checking.left_out_checks import unmet_checks
from validator.checking.limits import Limits
from validator.checking.reasoned_query import ReasonedQuery
from validator.checking.results import Limit, Result, worst_first
from validator.checking.setup import require_target_data, set_up
from validator.checking.target import Target
from validator.compiler.planner import plan
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.setting import Setting
from validator.logic import formulas as f
from validator.logic.checks import Check
from validator.logic.conjunctive import UnionQuery
from validator.logic.expressions import Property, Sort, parts_of
from validator.logic.modes import Mode
from validator.logic.names import Names
from validator.logic.terms import Term
from validator.reasoning import rules as r
from validator.reasoning.certain_answers import as_formula, existential_variables, rewritings
from validator.reasoning.knowledge import Knowledge
from validator.reasoning.witness_limits import query_limits
from validator.stores.allowance import Allowance
from validator.stores.session import Session

_SAMPLES_OF_A_CLASH = 3


@dataclass(frozen=True, slots=True)
class Answers:
    """A query's certain answers. With no answer variables, a match gives one empty row."""

    rows: tuple[tuple[Term, ...], ...]
    names: Names
    exact: bool | None
    limits: tuple[Limit, ...]
    warnings: tuple[str, ...]
    consistent: bool | None
    clashes: tuple[Result, ...]


def rewritten(query: UnionQuery, knowledge: Knowledge) -> list[f.Formula]:
    program = knowledge.program
    if not program:
        return [as_formula(each, query.answers, frozenset()) for each in query.branches]
    parts = parts_of(tuple(each.axiom for each in program.ontology.axioms))
    objects = frozenset(p.iri for p in parts if isinstance(p, Property) and p.sort is Sort.OBJECT)
    found = dict.fromkeys(each for own in query.branches for each in rewritings(own, program))
    return [as_formula(each, query.answers, objects) for each in found]


def as_query(query: UnionQuery, formula: f.Formula, setting: Setting) -> q.Query:
    pattern = plan(formula, setting, small=False).pattern
    return q.Select(query.answers, pattern, distinct=True) if query.answers else q.Ask(pattern)


def certain_answers(query: UnionQuery, target: Target, session: Session) -> Answers:
    """Finds all the certain answers, or raises `IcvError`. The target's checks infer nothing."""
    require_target_data(target, session, ())
    by_cases = ReasonedQuery(query, target) if target.reasoning.mode is Mode.DL else None
    target = by_cases.target if by_cases else target
    setup = set_up(target, session, (), prunes=False)
    unmet = unmet_checks(target, session, setup.knowledge.program)
    session, knowledge = setup.session, setup.knowledge
    formula = f.any_of(*rewritten(query, knowledge))
    doubts = _limits_on(query, formula, knowledge)
    tests: list[Consistency] = []
    if by_cases:
        placed = by_cases.place(setup, formula, doubts)
        setup, formula, doubts = placed.setup, placed.formula, placed.doubts
        session, tests = setup.session, [placed.consistency]
    rows: list[tuple[Term, ...]]
    if isinstance(select := as_query(query, formula, session.setting), q.Select):
        found = session.stream_counted(select)
        rows = [tuple(row[each.name] for each in query.answers) for row in found]
    else:
        rows = [()] if session.has_answer(formula) else []
    consistency = Consistency.of_all([find_clashes(setup, _SAMPLES_OF_A_CLASH), *tests])
    limits = Limits(knowledge)
    doubts += consistency.doubts
    limits.add(doubts, "query")
    limits.add(consistency.limits)
    samples = Samples(setup.names)
    requests = [each.to_explain for each in consistency.clashes if each.to_explain]
    samples.find(
        SparqlEngine(target, setup).explainer, requests, Allowance.of(LEAST_SECONDS), lambda _: None
    )
    clashes = [samples.added_to(each.result, each.to_explain) for each in consistency.clashes]
    return Answers(
        tuple(sorted(rows, key=repr)),
        target.constraints.names.with_prefixes(session.store.prefixes),
        exact=not (doubts or clashes or unmet) if knowledge.program or unmet else None,
        limits=(*unmet, *limits.listed()),
        warnings=knowledge.warnings,
        consistent=consistency.verdict,
        clashes=tuple(sorted(clashes, key=worst_first)),
    )


def _limits_on(query: UnionQuery, formula: f.Formula, knowledge: Knowledge) -> list[r.Limit]:
    program = knowledge.program
    if not program:
        return []
    limits = knowledge.limits_on_check(Check(formula, formula), aliases=knowledge.aliases)
    for each in filter(existential_variables, query.branches):
        limits[:0] = query_limits(
            program.rules, program.roles, program.witnesses, program.hopeful, each
        )
    return limits
