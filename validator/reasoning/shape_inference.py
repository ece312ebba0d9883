"""Applying the sh:rule of shapes to a copy of the data, in their order, until nothing is new."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count, product

from validator.compiler.shacl.queries import THIS, for_all_foci, outline, template_of
from validator.compiler.shacl.translate import ShapeTranslator
from validator.compiler.shacl.view import View
from validator.compiler.sparql import algebra as q
from validator.errors import TooLargeError, UnsupportedError
from validator.logic import formulas as f
from validator.logic import paths as p
from validator.logic.background import Statement
from validator.logic.checks import FOCUS
from validator.logic.expressions import parts_of
from validator.logic.shapes import Shape, ShapeInference, ShapeQuery
from validator.logic.terms import IRI, Blank, Literal, Term, Var
from validator.stores.session import Session

_MOST_ROUNDS = 100


def focus_nodes(shape: Shape, inference: ShapeInference, translator: ShapeTranslator) -> f.Formula:
    """Lists the targets of a shape that meet the conditions of one of its rules."""
    targeted = translator.targeted(shape.targets, FOCUS)
    met = (f.negate(translator.breaks(each, FOCUS, targeted)) for each in inference.conditions)
    return f.all_of(targeted, *met)


def problem_of(shape: Shape, inference: ShapeInference) -> str | None:
    """Says why a rule can't be applied, if it can't."""
    translator = ShapeTranslator(View())
    try:
        focus_nodes(shape, inference, translator)
        if inference.query:
            outline(inference.query)
            template_of(inference.query)
    except UnsupportedError as error:
        return str(error)
    problems = [inference.problem, *(each.problem for each in shape.bad_targets)]
    if translator.references:
        problems.append("its condition is a recursive shape")
    return next(filter(None, problems), None)


def apply_rules(
    rules: Sequence[tuple[Shape, ShapeInference]],
    session: Session,
    view: View,
    add: Callable[[list[Statement]], int],
) -> None:
    """`add` stores what a rule infers, and says how much of that was new."""
    ordered = sorted(rules, key=lambda rule: rule[1].order)
    blanks = (Blank(f"inferred{number}") for number in count())
    for _ in range(_MOST_ROUNDS):
        new = 0
        for shape, inference in ordered:
            translator = ShapeTranslator(view)
            foci = focus_nodes(shape, inference, translator)
            if inference.query:
                found = _constructed(inference.query, foci, session, blanks)
            else:
                found = _stated(inference, foci, session, translator)
            new += add([(s, link, v) for s, link, v in found if not isinstance(s, Literal)])
        if not new:
            return
        # One that makes a new node would make another in each round.
        ordered = [each for each in ordered if not _makes_nodes(each[1])]
    raise TooLargeError(f"the rules still infer after {_MOST_ROUNDS} rounds")


def _makes_nodes(inference: ShapeInference) -> bool:
    if not inference.query:
        return False
    calls = (e.function for e in parts_of(outline(inference.query)) if isinstance(e, q.Call))
    return bool(_blanks_of(inference.query)) or any(
        each in ("BNODE", "UUID", "STRUUID", "RAND", "NOW") for each in calls
    )


def _blanks_of(query: ShapeQuery) -> set[Var]:
    parts = parts_of(tuple(template_of(query)))
    return {each for each in parts if isinstance(each, Var) and each.name.startswith("blank_")}


def _constructed(
    query: ShapeQuery, foci: f.Formula, session: Session, blanks: Iterator[Blank]
) -> Iterator[Statement]:
    listing = q.Select((FOCUS,), session.pattern(foci), distinct=True)
    template, fresh = template_of(query), _blanks_of(query)
    for row in session.rows(for_all_foci(query, listing, session.setting)):
        bound = row | {THIS.name: row[FOCUS.name]} | {each.name: next(blanks) for each in fresh}
        for each in template:
            subject, link, value = (
                bound.get(part.name) if isinstance(part, Var) else part
                for part in (each.subject, each.predicate, each.value)
            )
            if isinstance(subject, Term) and isinstance(link, IRI) and isinstance(value, Term):
                yield subject, link, value


def _stated(
    inference: ShapeInference, foci: f.Formula, session: Session, translator: ShapeTranslator
) -> Iterator[Statement]:
    assert inference.statement
    subject, link, value = inference.statement
    listing = q.Select((FOCUS,), session.pattern(foci), distinct=True)
    nodes = [row[FOCUS.name] for row in session.rows(listing)]

    def results(expression: Term | p.Path | None) -> dict[Term, list[Term]]:
        if expression is None or isinstance(expression, Term):
            return {each: [expression or each] for each in nodes}
        found = {each: [each] if p.may_stay(expression) else [] for each in nodes}
        end = translator.fresh()
        along = f.all_of(foci, translator.edge(p.moving(expression), FOCUS, end))
        for row in session.rows(q.Select((FOCUS, end), session.pattern(along), distinct=True)):
            found[row[FOCUS.name]].append(row[end.name])
        return found

    subjects, values = results(subject), results(value)
    return ((s, link, v) for each in nodes for s, v in product(subjects[each], values[each]))
