"""Moving a query to a copy that a DL reasoner completes, where rewriting may miss answers."""

from dataclasses import dataclass, replace

from validator.checking.consistency import Consistency
from validator.checking.contradictions import found_by
from validator.checking.reasoned import reasoned_copy
from validator.checking.setup import Setup
from validator.checking.target import Target
from validator.compiler.constraint import AxiomConstraint
from validator.compiler.constraints import describe_axiom
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import Check
from validator.logic.conjunctive import UnionQuery
from validator.logic.statements import Stated
from validator.reasoning.certain_answers import as_formula
from validator.reasoning.dl.rolling_up import roll_up
from validator.reasoning.rules import Limit

_SAYS_NOTHING = Stated(ax.SubClassOf(ex.THING, ex.THING), "the query")


@dataclass(frozen=True, slots=True)
class Placed:
    """Where to ask, what to ask, and what keeps the answers from being exact."""

    setup: Setup
    formula: f.Formula
    doubts: list[Limit]
    # What the reasoner found, beside the denials that are still to be tested in the setup.
    consistency: Consistency


class ReasonedQuery:
    def __init__(self, query: UnionQuery, target: Target) -> None:
        self._query, self._rolled = query, roll_up(query)
        self.target = replace(target, reasoning=target.reasoning.defining(self._rolled.definitions))

    def place(self, setup: Setup, rewritten: f.Formula, doubts: list[Limit]) -> Placed:
        """Takes the query as the rules rewrite it, and what they leave in doubt."""
        knowledge, rolled = setup.knowledge, self._rolled
        assert knowledge.dl
        if not (doubts or knowledge.consistency_needs_reasoner()):
            return Placed(setup, rewritten, [], found_by(setup, None, None))
        objects = knowledge.dl.sorts.objects
        branches = (as_formula(each, self._query.answers, objects) for each in rolled.branches)
        # The rewriting stays, since a class can't join two statements by a literal.
        formula = f.any_of(rewritten, *(branches if doubts else ()))
        heading = describe_axiom(_SAYS_NOTHING, setup.names).heading()
        check = Check(formula, formula)
        asked = AxiomConstraint(**heading, axiom=_SAYS_NOTHING.axiom, check=check)
        local, consistency = reasoned_copy(self.target, setup, [asked], with_denials=True)
        limits = local.limits_on(asked, check) or []
        if rolled.shortfall:
            limits += [replace(e, reason=f"{e.reason}, and {rolled.shortfall}") for e in doubts]
        return Placed(local, formula, limits, consistency)
