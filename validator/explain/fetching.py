"""Fetching the evidence about violators.

A batch takes one query, because a blank node's label means nothing outside the answer it came in.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.individuals import alias_pairs
from validator.compiler.sparql.lookups import each_name, from_bound
from validator.compiler.sparql.lowering import Lowering
from validator.compiler.sparql.queries import listing
from validator.errors import CutAnswerError
from validator.explain.evidence import ALIASES, UNBOUND, Evidence, Question
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.terms import IRI, Literal, Term, Var, focus_text, term_text
from validator.logic.vocabulary import XSD
from validator.stores.blank_nodes import (
    DIRECTIONS,
    LINK,
    NEIGHBOUR,
    Surroundings,
    only_blank,
    relabel,
)
from validator.stores.session import Session

MOST_ROWS = 50_000
_ROWS_FOR_A_BLANK_NODE = 100
_BRANCH, _ALIAS = Var("branch"), Var("alias")
OTHER_NAMES = Question(ALIASES, (FOCUS, _ALIAS), alias_pairs(FOCUS, _ALIAS, Var("step")))
_Answers: TypeAlias = Mapping[Question, list[tuple[Term, ...]]]


def about_named(
    session: Session, wanted: Iterable[tuple[Sequence[Question], Sequence[IRI | Literal]]]
) -> Evidence:
    """Asks some questions about each of several lists of violators. Each is asked only once."""
    asked: dict[Question, set[IRI | Literal]] = defaultdict(set)
    for questions, foci in wanted:
        for question in questions:
            asked[question].update(foci)
    lowering = Lowering(session.setting)
    groups = {
        each: _seeded(session, each, tuple(sorted(asked[each], key=focus_text)), lowering)
        for each in _answerable(session, asked)
    }
    evidence = Evidence()
    for question, rows in _fetch(session, groups, (), MOST_ROWS).items():
        for row in rows:
            evidence.add(question.topic, *row)
    return evidence


def about_blank(
    session: Session, questions: Sequence[Question], violation: f.Formula, count: int
) -> Evidence:
    """Finds up to `count` blank violators again, since a query can't name them, and asks about them.

    They are the nodes of the evidence's `surroundings`, under labels that last.
    """
    around = [
        Question(way, (FOCUS, LINK, NEIGHBOUR), q.group(each)) for way, each in DIRECTIONS.items()
    ]
    lowering = Lowering(session.setting)
    groups = {
        e: _lowered(session, e, lowering) for e in (*_answerable(session, questions), *around)
    }
    seed = listing(session.pattern(only_blank(violation)), count)
    answers = _fetch(session, groups, (seed,), MOST_ROWS + _ROWS_FOR_A_BLANK_NODE * count)
    surroundings = Surroundings()
    for way, question in zip(DIRECTIONS, around, strict=True):
        for row in answers[question]:
            surroundings.add(way, *row)
    labels, evidence = surroundings.labels(), Evidence()
    evidence.surroundings = surroundings.relabelled(labels)
    for question in answers.keys() - around:
        for row in answers[question]:
            evidence.add(question.topic, *relabel(row, labels))
    return evidence


def _answerable(session: Session, questions: Iterable[Question]) -> list[Question]:
    return [
        each
        for each in questions
        if isinstance(each.pattern, q.Group) or not session.is_impossible(each.pattern)
    ]


def _lowered(session: Session, question: Question, lowering: Lowering) -> q.Group:
    pattern = question.pattern
    if isinstance(pattern, q.Group):
        return pattern
    if question.among:
        return session.pattern(f.all_of(only_blank(question.among), pattern))
    return lowering.pattern(pattern)


def _seeded(
    session: Session, question: Question, foci: tuple[IRI | Literal, ...], lowering: Lowering
) -> q.Group:
    """Gives the question's pattern, narrowed to these violators."""
    pattern, iris = question.pattern, tuple(each for each in foci if isinstance(each, IRI))
    if not isinstance(pattern, q.Group) and session.dialect.needs_vetting:
        if question.among:
            return session.pattern(f.all_of(question.among, pattern, f.Among(FOCUS, iris)))
    elif (question.among or iris != foci) and not isinstance(pattern, q.Group):
        return session.pattern(f.all_of(f.Listed(FOCUS, foci), pattern), small=True)
    seed = q.Values(FOCUS, iris)
    if session.setting.looks_up_aliases:
        if question is OTHER_NAMES:
            return q.group(seed, *each_name(FOCUS, _ALIAS))
        if not isinstance(pattern, q.Group):
            return from_bound(pattern, seed, lowering)
    return q.group(seed, *_lowered(session, question, lowering).elements)


def _fetch(
    session: Session,
    groups: Mapping[Question, q.Group],
    seed: tuple[q.Element, ...],
    most_rows: int,
) -> _Answers:
    if not groups:
        return {}
    numbered = [
        q.group(*group.elements, q.Bind(Literal(str(number), XSD.integer), _BRANCH))
        for number, group in enumerate(groups.values())
    ]
    columns = dict.fromkeys(column for question in groups for column in question.columns)
    where = q.group(*seed, q.union(*numbered))
    rows = session.rows(q.Select((_BRANCH, *columns), where, distinct=True, limit=most_rows))
    if len(rows) >= most_rows:
        raise CutAnswerError(f"more than {most_rows:,} statements bear on it")
    answers: _Answers = {question: [] for question in groups}
    by_number = {str(number): each for number, each in enumerate(answers.items())}
    try:
        for row in rows:
            question, found = by_number[term_text(row[_BRANCH.name])]
            if question.among:
                row = {each.name: UNBOUND for each in question.columns[1:]} | row
            found.append(tuple(row[column.name] for column in question.columns))
    except KeyError:
        raise CutAnswerError("a row of the answer is incomplete") from None
    return answers
