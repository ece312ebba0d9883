"""What is known of a literal that merely must exist, and where that is not enough."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import Check
from validator.logic.closure import reachable
from validator.logic.terms import IRI, Literal
from validator.reasoning.minimal.clauses import BEFORE, SAME, Clause, Function, Symbol
from validator.reasoning.minimal.data_ranges import ANY_LITERAL, are_apart, has_values, is_within
from validator.reasoning.rules import Limit

_UNKNOWN = "it requires a literal that may have no name, and the result depends on which it is"


def value_limits(clauses: Sequence[Clause], check: Check | None) -> Iterator[Limit]:
    """Yields a limit for each required literal of which too little is known.

    Enough is known if one of its ranges decides every other range that it can meet.
    """
    functions = dict.fromkeys(each for c in clauses for each in c.functions if each.is_data)
    if not functions:
        return
    sharing, ranges = _uses(clauses, check)
    compared = {role for clause in clauses for role in _compared(clause)}
    for function in functions:
        known = _required_ranges(function, clauses)
        roles = reachable([function.role.iri], sharing)
        met, many = (
            {each for role in roles for each in ranges[role]},
            not compared.isdisjoint(roles),
        )
        if not any(
            has_values(own, many=many)
            and all(is_within(own, e) or are_apart(own, e) for e in met | known)
            for own in known
        ):
            yield Limit(function.source, _UNKNOWN, frozenset([function.role.iri]))


def _required_ranges(function: Function, clauses: Sequence[Clause]) -> set[ex.Expression]:
    axioms = (each.source.axiom for each in clauses)
    ranges = (
        e.expression for e in axioms if isinstance(e, ax.Range) and e.property == function.role
    )
    return {
        each for each in (ANY_LITERAL, function.filler, *ranges) if each and ex.is_data_range(each)
    }


def _compared(clause: Clause) -> Iterator[Symbol]:
    """Yields the properties for which it matters whether two values are equal, as under a key."""
    edges = [
        a
        for a in (*clause.body, *clause.head)
        if len(a.arguments) == 2 and a.symbol not in (SAME, BEFORE)
    ]
    tested = [each.arguments[1] for each in clause.body if each in edges]
    if (
        len(set(tested)) < len(tested)
        or any(isinstance(each, Literal) for each in tested)
        or any(each.symbol == SAME for each in clause.body)
    ):
        yield from (each.symbol for each in edges)
        yield from (each.role.iri for each in clause.functions)


def _uses(
    clauses: Sequence[Clause], check: Check | None
) -> tuple[dict[Symbol, set[Symbol]], dict[Symbol, set[ex.Expression]]]:
    """Finds, for each property, those that may share its values, and the ranges asked of them."""
    sharing: dict[Symbol, set[Symbol]] = defaultdict(set)
    ranges: dict[Symbol, set[ex.Expression]] = defaultdict(set)
    for clause in clauses:
        atoms = [each for each in (*clause.body, *clause.head) if each.symbol not in (SAME, BEFORE)]
        for role in (each for each in atoms if len(each.arguments) == 2):
            for other in (each for each in atoms if each.arguments[-1] == role.arguments[1]):
                if len(other.arguments) == 2:
                    sharing[role.symbol].add(other.symbol)
                elif not isinstance(other.symbol, IRI):
                    ranges[role.symbol].add(other.symbol)
    parts = [*ex.parts_of(check)]
    tests = [each for each in parts if isinstance(each, f.InRange)]
    for edge in (each for each in parts if isinstance(each, f.RoleAtom)):
        ranges[edge.symbol].update(each.range for each in tests)
    return sharing, ranges
