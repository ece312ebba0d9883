"""Where the data contradicts the ontology."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from validator.checking.results import Result, Status, unchecked, worst_first
from validator.compiler.constraint import Constraint
from validator.compiler.constraints import compile_axiom
from validator.errors import StoreError, UnsupportedError
from validator.explain.explainer import Explainer, Finding
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.formulas import Formula
from validator.logic.identity import axiom_id
from validator.logic.statements import Severity, Stated
from validator.reasoning.knowledge import Knowledge, Mode, Reasoning
from validator.reasoning.program import Program
from validator.reasoning.rules import Denial
from validator.stores.probes import require_life
from validator.stores.session import Session

_IN_A_QUERY = 10
_SAME_OR_WRONG = "rewriting merges no names; if these are one individual, say so with owl:sameAs"


@lru_cache(maxsize=8)
def denial_constraints(program: Program) -> list[Constraint]:
    """Each goes by the axioms that it came from."""
    return [
        replace(
            compile_axiom(
                Stated(_as_written(denial), denial.sources[0].source), program.ontology.names
            ),
            id=axiom_id(denial.sources[0].axiom),
            words=program.words(denial.sources),
            severity=Severity.ERROR,
        )
        for denial in program.rules.denials
    ]


def _as_written(denial: Denial) -> ax.Axiom:
    """The user's own axiom where it says the same, since its messages read better."""
    match denial.axiom, denial.sources[0].axiom:
        case ax.SubClassOf(_, ex.Only() | ex.Cardinality()), ax.Characteristic() as own:
            return own
        case ax.SubClassOf(_, ex.Only(_, filler)), ax.Range(_, same) as own if filler == same:
            return own
        case _, ax.PropertyAssertion() as own:
            return own
    return denial.axiom


def find_clashes(
    session: Session,
    knowledge: Knowledge,
    explainer: Explainer,
    limit: int | None,
    *,
    ask: bool = False,
) -> tuple[Result, ...]:
    clashes = []
    denials = denial_constraints(knowledge.program) if knowledge.program else []
    if knowledge.merges_in_solver:
        denials = [each for each in denials if not _would_merge(each.axiom)]
    violations = (each.check.violation for each in denials if each.check)
    unasked = [each for each in violations if each not in knowledge.unbroken]
    unbroken = knowledge.unbroken | _unbroken(session, unasked)
    for constraint in denials:
        result = unchecked(constraint, None)
        try:
            knowledge.limits_on(constraint, session.setting, listed=False)
            violation = knowledge.check_of(constraint).violation
            if violation in unbroken or not session.has_answer(violation):
                continue
            result = replace(result, status=Status.VIOLATED)
            if not ask:
                count, foci = session.individuals(violation, limit)
                finding = Finding(replace(result, violations=count), constraint, foci)
                (result,) = explainer.with_samples([finding])
            if knowledge.mode is Mode.REWRITE and _would_merge(constraint.axiom):
                result = replace(result, warnings=(*result.warnings, _SAME_OR_WRONG))
        except (StoreError, UnsupportedError) as error:
            require_life(session, error)
            result = unchecked(constraint, str(error))
        clashes.append(result)
    return tuple(sorted(clashes, key=worst_first))


def knowledge_for_checks(reasoning: Reasoning, session: Session) -> Knowledge:
    """Rewriting takes two names for a clash, where a minimal model makes them one individual."""
    knowledge = reasoning.start(session)
    if not (knowledge.theory and knowledge.program and knowledge.mode is Mode.REWRITE):
        return knowledge
    denials = denial_constraints(knowledge.program)
    mergers = [each.check.violation for each in denials if each.check and _would_merge(each.axiom)]
    if _any_holds(session, mergers):
        knowledge.merges_in_solver = True
        knowledge.beyond_rules.update(each.source for each in knowledge.program.rules.merges)
    else:
        knowledge.unbroken.update(mergers)
    return knowledge


def _any_holds(session: Session, violations: Sequence[Formula]) -> bool:
    """True also if the store can't tell."""
    unbroken = _unbroken(session, violations)
    try:
        return any(session.has_answer(each) for each in violations if each not in unbroken)
    except (StoreError, UnsupportedError) as error:
        require_life(session, error)
        return True


def _unbroken(session: Session, violations: Sequence[Formula]) -> set[Formula]:
    """Those that a merged query shows to have no answer. The rest are to be asked about alone."""
    found: set[Formula] = set()
    for start in range(0, len(violations) * session.merges, _IN_A_QUERY):
        batch = violations[start : start + _IN_A_QUERY]
        try:
            answered = zip(batch, session.have_answers(batch), strict=True)
            found.update(violation for violation, has_one in answered if not has_one)
        except (StoreError, UnsupportedError) as error:
            require_life(session, error)
    return found


def is_consistent(clashes: tuple[Result, ...]) -> bool | None:
    if any(clash.status is Status.VIOLATED for clash in clashes):
        return False
    return None if clashes else True


def _would_merge(axiom: ax.Axiom | None) -> bool:
    match axiom:
        case ax.SubClassOf(_, ex.Cardinality(prop)) | ax.Characteristic(prop, ax.Trait.FUNCTIONAL):
            return prop.sort is not ex.Sort.DATA
        case _:
            return isinstance(axiom, ax.HasKey)
