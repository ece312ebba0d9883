"""The certain answers of a conjunctive query."""

from dataclasses import dataclass

from validator.checking.consistency import find_clashes, is_consistent
from validator.checking.results import Limit, Result
from validator.compiler.constraint import Constraint
from validator.compiler.constraints import ConstraintSet
from validator.compiler.kinds import Kind
from validator.compiler.planner import plan
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.setting import Setting
from validator.explain.explainer import Explainer
from validator.logic import formulas as f
from validator.logic.checks import Check
from validator.logic.conjunctive import ConjunctiveQuery
from validator.logic.expressions import Property, Sort, parts_of
from validator.logic.names import Names
from validator.logic.statements import Notes, Severity
from validator.logic.terms import Term
from validator.reasoning import rules as r
from validator.reasoning.certain_answers import as_formula, existential_variables, rewritings
from validator.reasoning.knowledge import Knowledge, Reasoning
from validator.reasoning.program import Program
from validator.reasoning.witness_limits import query_limits
from validator.stores.probes import open_session, require_data
from validator.stores.protocol import Store
from validator.stores.source import Source

_SAMPLES_OF_A_CLASH = 3


@dataclass(frozen=True, slots=True)
class Answers:
    """A query with no answer variables has one empty row if it has a match."""

    rows: tuple[tuple[Term, ...], ...]
    names: Names
    exact: bool | None
    limits: tuple[Limit, ...]
    warnings: tuple[str, ...]
    consistent: bool | None
    clashes: tuple[Result, ...]


def rewritten(query: ConjunctiveQuery, knowledge: Knowledge) -> list[f.Formula]:
    program = knowledge.program
    if not program:
        return [as_formula(query, query.answers, frozenset())]
    parts = parts_of(tuple(each.axiom for each in program.ontology.axioms))
    objects = frozenset(p.iri for p in parts if isinstance(p, Property) and p.sort is Sort.OBJECT)
    return [as_formula(each, query.answers, objects) for each in rewritings(query, program)]


def _unnamed_limits(query: ConjunctiveQuery, program: Program | None) -> list[r.Limit]:
    if not program or not existential_variables(query):
        return []
    atoms = (atom for atom in query.atoms if isinstance(atom, f.ClassAtom | f.RoleAtom))
    asked = {atom.symbol for atom in atoms}
    return list(query_limits(program.rules, program.roles, program.witnesses, asked))


def as_query(query: ConjunctiveQuery, formula: f.Formula, setting: Setting) -> q.Query:
    pattern = plan(formula, setting, small=False).pattern
    return q.Select(query.answers, pattern, distinct=True) if query.answers else q.Ask(pattern)


def certain_answers(
    query: ConjunctiveQuery, reasoning: Reasoning, names: Names, store: Store, source: Source
) -> Answers:
    """Raises `IcvError` unless it has them all."""
    session = open_session(store, source)
    require_data(session, source, [])
    knowledge = reasoning.start(session)
    formula = f.any_of(*rewritten(query, knowledge))
    as_constraint = Constraint(
        "query", "", Kind.OTHER, Severity.INFO, "", Notes(), check=Check(formula, formula)
    )
    doubts = knowledge.limits_on(
        as_constraint, session.setting, *_unnamed_limits(query, knowledge.program)
    )
    select = as_query(query, formula, session.setting)
    rows: list[tuple[Term, ...]]
    if isinstance(select, q.Select):
        rows = [
            tuple(row[each.name] for each in query.answers)
            for row in session.stream_counted(select)
        ]
    else:
        rows = [()] * session.has_answer(formula)
    explainer = Explainer(session, ConstraintSet((), names), knowledge.program)
    clashes = find_clashes(session, knowledge, explainer, _SAMPLES_OF_A_CLASH)
    return Answers(
        tuple(sorted(rows, key=repr)),
        names.with_prefixes(store.prefixes),
        None if doubts is None else not doubts and not clashes,
        knowledge.limits(),
        knowledge.warnings,
        is_consistent(clashes) if knowledge.program else None,
        clashes,
    )
