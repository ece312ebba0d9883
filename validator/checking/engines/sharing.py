"""Reading a property once, for all the constraints that would each read it again."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from validator.compiler.passes.split_faults import split_faults
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.queries import listing
from validator.errors import TooLargeError
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.expressions import parts_of
from validator.logic.formulas import Formula
from validator.logic.terms import IRI, Term, Var
from validator.logic.vocabulary import RDF
from validator.stores.session import Session

_CLASS, _VALUE = Var("class"), Var("value")
_MOST_SHARED_ROWS = 100_000
_MOST_CANDIDATES = 2_000


@dataclass(frozen=True, slots=True)
class SameDemand:
    """The violations of one demand, by the members of several classes."""

    violations: dict[IRI, Formula]
    failure: Formula

    @property
    def counts_values(self) -> bool:
        return any(isinstance(each, f.AtLeast) for each in parts_of(self.failure))


class _Bounds(NamedTuple):
    """How many values of a property a class's members may have."""

    cls: IRI
    role: IRI
    least: int
    most: int | None
    # Only individuals count towards the least.
    excludes_literals: bool


def with_the_same_demand(violations: Iterable[Formula]) -> list[SameDemand]:
    """Groups those that are a class and one failure. A group may have only one."""
    groups: dict[Formula, dict[IRI, Formula]] = defaultdict(dict)
    for each in violations:
        match each:
            case f.And((f.ClassAtom(cls), f.Not(demand) as failure)) if f.stands_alone(demand):
                groups[failure][cls] = each
    return [SameDemand(own, failure) for failure, own in groups.items()]


def list_by_demand(
    session: Session, demands: Sequence[SameDemand], *, small: bool
) -> dict[Formula, list[Term]]:
    """Lists the violators of all of them in one query."""
    queries = []
    for each in demands:
        classes = f.Listed(_CLASS, tuple(each.violations))
        members = f.all_of(classes, f.RoleAtom(RDF.type, FOCUS, _CLASS), each.failure)
        pattern = session.pattern(members, small=small)
        queries.append(q.Select((FOCUS, _CLASS), pattern, distinct=True, limit=_MOST_SHARED_ROWS))
    found: dict[Formula, list[Term]] = {v: [] for each in demands for v in each.violations.values()}
    for each, rows in zip(demands, session.rows_of_each(queries), strict=True):
        if len(rows) >= _MOST_SHARED_ROWS:
            raise TooLargeError("too many violate")
        for row in rows:
            focus, cls = row.get(FOCUS.name), row.get(_CLASS.name)
            if not (focus and isinstance(cls, IRI) and cls in each.violations):
                raise session.cut("a row is incomplete")
            found[each.violations[cls]].append(focus)
    return found


def with_the_same_count(violations: Iterable[Formula]) -> list[list[Formula]]:
    """Groups those that would each count the values of one property, for one class."""
    groups: dict[tuple[IRI, IRI], list[Formula]] = defaultdict(list)
    for each in violations:
        if (bounds := _bounds(each)) and (bounds.least > 1 or bounds.most is not None):
            groups[bounds.cls, bounds.role].append(each)
    return [each for each in groups.values() if len(each) > 1]


def list_by_count(session: Session, violations: Sequence[Formula]) -> dict[Formula, list[Term]]:
    """Counts plain rows once, and checks in full only those whose count breaks some bound.

    The store must give each statement once.
    """
    bounds = [each for violation in violations if (each := _bounds(violation))]
    rows = session.rows(listing(_candidates(bounds), _MOST_CANDIDATES, in_order=False))
    terms = (row.get(FOCUS.name) for row in rows)
    named = tuple(
        each for each in terms if isinstance(each, IRI) and session.dialect.can_name(each)
    )
    if not len(named) == len(rows) < _MOST_CANDIDATES:
        raise TooLargeError("a query can't list those who may violate")
    if not named:
        return {each: [] for each in violations}
    exact = [f.all_of(f.Among(FOCUS, named), each) for each in violations]
    return dict(zip(violations, session.listings(exact), strict=True))


def _candidates(bounds: Sequence[_Bounds]) -> q.Group:
    member, edge = q.Triple(FOCUS, RDF.type, bounds[0].cls), q.Triple(FOCUS, bounds[0].role, _VALUE)
    least = max(each.least for each in bounds)
    most = min((each.most for each in bounds if each.most is not None), default=None)
    few_enough = q.TRUE if most is None else q.call("<=", q.COUNT_ROWS, most)

    def having(condition: q.Expression) -> q.Select:
        return q.Select((FOCUS,), q.group(edge), group_by=(FOCUS,), having=condition)

    if not least:
        return q.group(having(q.opposite(few_enough)), member)
    within = having(q.both(q.call(">=", q.COUNT_ROWS, least), few_enough))
    ways = [q.group(member, q.Minus(q.group(within)))]
    if any(each.excludes_literals for each in bounds):
        with_a_literal = q.group(edge, q.Filter(q.call("isLiteral", _VALUE)))
        ways.append(q.group(q.Select((FOCUS,), with_a_literal), member))
    return q.group(q.union(*ways))


def _bounds(violation: Formula) -> _Bounds | None:
    """Reads a plain cardinality. Its least must be of terms, since two literals may be one value."""
    found = [each for way in f.disjuncts(split_faults(violation)) for each in _one_bound(way)]
    if len(found) != len(f.disjuncts(split_faults(violation))) or len({e[:2] for e in found}) != 1:
        return None
    most = min((each.most for each in found if each.most is not None), default=None)
    least, excludes = max(e.least for e in found), any(e.excludes_literals for e in found)
    return found[0]._replace(least=least, most=most, excludes_literals=excludes)


def _one_bound(way: Formula) -> Iterator[_Bounds]:
    match way:
        case f.And((f.ClassAtom(cls), f.AtLeast(count, counted, body))):
            value = body.variables[0] if isinstance(body, f.Exists) else counted
            edge = f.conjuncts(body.body if isinstance(body, f.Exists) else body)[0]
            if isinstance(edge, f.RoleAtom) and (edge.subject, edge.value) == (FOCUS, value):
                yield _Bounds(cls, edge.role, 0, count - 1, excludes_literals=False)
        case f.And(
            (f.ClassAtom(cls), f.Not(f.AtLeast(_, value, body) | f.Exists((value,), body) as n))
        ):
            edge, *tests = f.conjuncts(body)
            is_plain = isinstance(edge, f.RoleAtom) and (edge.subject, edge.value) == (FOCUS, value)
            if is_plain and isinstance(edge, f.RoleAtom) and tests in ([], [f.IsIndividual(value)]):
                least = n.count if isinstance(n, f.AtLeast) else 1
                yield _Bounds(cls, edge.role, least, None, excludes_literals=bool(tests))
