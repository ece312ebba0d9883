"""Fetching the facts around violators.

One query for each batch, because a blank node's label means nothing outside the answer it came in.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Protocol, TypeAlias

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.individuals import alias_pairs
from validator.compiler.sparql.lookups import each_name, from_bound
from validator.compiler.sparql.lowering import Lowering
from validator.compiler.sparql.queries import listing
from validator.errors import CutAnswerError
from validator.explain.evidence import UNBOUND, Branch, Evidence
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.terms import IRI, Literal, Term, Var, focus_text, term_text
from validator.logic.vocabulary import XSD
from validator.stores.blank_nodes import DIRECTIONS, LINK, NEIGHBOUR, Surroundings, only_blank
from validator.stores.session import Session

_MOST_ROWS = 50_000
_ROWS_FOR_A_BLANK_NODE = 100
_BRANCH, _ALIAS = Var("branch"), Var("alias")
_ALIASES = Branch("aliases", (FOCUS, _ALIAS), alias_pairs(FOCUS, _ALIAS, Var("step")))
_Facts: TypeAlias = Mapping[Branch, list[tuple[Term, ...]]]


class Plan(Protocol):
    @property
    def branches(self) -> list[Branch]: ...


def about_named(
    session: Session, wanted: Sequence[tuple[Plan, Sequence[IRI | Literal]]]
) -> list[Evidence]:
    """What several plans have in common is asked once, about all of their individuals."""
    asked: dict[Branch, set[IRI | Literal]] = defaultdict(set)
    for plan, foci in wanted:
        for branch in _branches(session, plan):
            asked[branch].update(foci)
    lowering = Lowering(session.setting)
    groups = {
        branch: _seeded(session, branch, tuple(sorted(foci, key=focus_text)), lowering)
        for branch, foci in asked.items()
    }
    facts = _fetch(session, groups, (), _MOST_ROWS)
    filed = {branch: _filed(facts, branch) for branch in facts}
    return [
        Evidence.joined((filed[branch] for branch in _branches(session, plan)), foci)
        for plan, foci in wanted
    ]


def about_blank(session: Session, plan: Plan, violation: f.Formula, count: int) -> Evidence:
    """Blank nodes can't be named in a query, so they are found again."""
    around = [
        Branch(way, (FOCUS, LINK, NEIGHBOUR), q.group(step)) for way, step in DIRECTIONS.items()
    ]
    lowering = Lowering(session.setting)
    groups = {
        each: _lowered(session, each, lowering) for each in (*_branches(session, plan), *around)
    }
    seed = listing(session.pattern(only_blank(violation)), count)
    facts = _fetch(session, groups, (seed,), _MOST_ROWS + _ROWS_FOR_A_BLANK_NODE * count)
    surroundings = Surroundings()
    for way, branch in zip(DIRECTIONS, around, strict=True):
        for row in facts[branch]:
            surroundings.add(way, *row)
    labels, evidence = surroundings.labels(), Evidence()
    for branch, rows in facts.items():
        for row in rows:
            evidence.add(branch.topic, *(labels.get(term, term) for term in row))
    evidence.foci = list(labels.values())
    return evidence


def _filed(facts: _Facts, branch: Branch) -> Evidence:
    evidence = Evidence()
    for row in facts[branch]:
        evidence.add(branch.topic, *row)
    return evidence


def _branches(session: Session, plan: Plan) -> list[Branch]:
    own = [each for each in plan.branches if each.pattern != f.FALSE]
    return own + [_ALIASES] * session.setting.aliases


def _lowered(session: Session, branch: Branch, lowering: Lowering) -> q.Group:
    pattern = branch.pattern
    if isinstance(pattern, q.Group):
        return pattern
    if branch.among:
        return session.pattern(f.all_of(only_blank(branch.among), pattern))
    return lowering.pattern(pattern)


def _seeded(
    session: Session, branch: Branch, foci: tuple[IRI | Literal, ...], lowering: Lowering
) -> q.Group:
    pattern, iris = branch.pattern, tuple(each for each in foci if isinstance(each, IRI))
    if not isinstance(pattern, q.Group) and session.setting.dialect.needs_vetting:
        if branch.among:
            return session.pattern(f.all_of(branch.among, pattern, f.Among(FOCUS, iris)))
    elif (branch.among or iris != foci) and not isinstance(pattern, q.Group):
        return session.pattern(f.all_of(f.Listed(FOCUS, foci), pattern), small=True)
    seed = q.Values(FOCUS, iris)
    if session.setting.looks_up_aliases:
        if branch is _ALIASES:
            return q.group(seed, *each_name(FOCUS, _ALIAS))
        if not isinstance(pattern, q.Group):
            return from_bound(pattern, seed, lowering)
    return q.group(seed, *_lowered(session, branch, lowering).elements)


def _fetch(
    session: Session, groups: Mapping[Branch, q.Group], seed: tuple[q.Element, ...], most_rows: int
) -> _Facts:
    numbered = [
        q.group(*group.elements, q.Bind(Literal(str(number), XSD.integer), _BRANCH))
        for number, group in enumerate(groups.values())
    ]
    columns = dict.fromkeys(column for branch in groups for column in branch.columns)
    where = q.group(*seed, q.union(*numbered))
    rows = session.rows(q.Select((_BRANCH, *columns), where, distinct=True, limit=most_rows))
    if len(rows) >= most_rows:
        raise CutAnswerError(f"more than {most_rows:,} statements bear on it")
    facts: _Facts = {branch: [] for branch in groups}
    by_number = {str(number): each for number, each in enumerate(facts.items())}
    try:
        for row in rows:
            branch, found = by_number[term_text(row[_BRANCH.name])]
            unbound = {each.name: UNBOUND for each in branch.columns[1:] if branch.among}
            found.append(tuple((unbound | row)[column.name] for column in branch.columns))
    except KeyError:
        raise CutAnswerError("a row of the answer is incomplete") from None
    return facts
