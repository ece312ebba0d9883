"""Whether a query may leave a model's checks out of its reasoning.

By Theorem 1 of Motik et al. 2009, that loses no answer if the data meets them.
"""

from dataclasses import replace

from validator.checking.results import Limit, Result, Status
from validator.checking.run import run
from validator.checking.scope import NO_EXTRAS, Scope
from validator.checking.target import Target
from validator.compiler.constraint import AxiomConstraint, Constraint, Unsupported
from validator.reasoning.program import Program
from validator.reasoning.witness_limits import witnesses_under
from validator.stores.session import Session

_LOSES = "as a check it infers nothing, which may lose answers, since "


def unmet_checks(target: Target, session: Session, program: Program | None) -> list[Limit]:
    """Tests the axioms that check, and gives those that the data is not shown to meet."""
    checks = {
        each.id: each
        for each in target.constraints.constraints
        if isinstance(each, AxiomConstraint | Unsupported)
    }
    if not checks:
        return []
    asking = replace(target, options=replace(target.options, ask=True))
    report = run(asking, session, Scope(dict.fromkeys(checks), NO_EXTRAS))
    return [
        Limit(each.axiom, each.source, _LOSES + why, ("query",))
        for each in report.constraints
        if (why := _why_unmet(each, checks[each.id], program))
    ]


def _why_unmet(result: Result, check: Constraint, program: Program | None) -> str | None:
    if result.status is Status.VIOLATED:
        return "the data breaks it; `owl-icv check` says where"
    if not result.succeeded:
        return f"it could not be tested: {result.reason}"
    if result.exact is False:
        return "its test is not exact"
    # The theorem is about minimal models, in which a check applies to witnesses too.
    is_open = (
        program
        and isinstance(check, AxiomConstraint)
        and witnesses_under(program.rules, program.roles, program.hopeful, check.axiom)
    )
    return "a value that merely must exist could break it" if is_open else None
