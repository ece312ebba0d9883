"""Finding out what shapes need to know of the data, before their formulas can be made."""

from collections.abc import Sequence, Set
from dataclasses import replace

from validator.compiler.constraint import Constraint, ShapeConstraint
from validator.compiler.shacl.definitions import definitions_behind
from validator.compiler.shacl.reads import Symbols, read_by
from validator.compiler.shacl.translate import ShapeTranslator
from validator.compiler.shacl.view import Below, View
from validator.compiler.sparql import algebra as q
from validator.logic.background import Background
from validator.logic.checks import FOCUS
from validator.logic.expressions import parts_of
from validator.logic.terms import IRI, Var
from validator.reasoning.knowledge import Knowledge
from validator.reasoning.shape_context import ShapeContext
from validator.reasoning.shape_inference import focus_nodes, problem_of
from validator.stores.session import Session
from validator.stores.subclasses import find_subclasses

_LINK, _VALUE, _ROUND = Var("link"), Var("value"), Var("round")
_NODES_IN_A_QUERY = 2_000
# Past this many subclasses in the data, a path is cheaper than a list.
_MOST_LISTED = 50


def find_view(
    session: Session, knowledge: Knowledge, given: ShapeContext, constraints: Sequence[Constraint]
) -> View:
    shapes = [each for each in constraints if isinstance(each, ShapeConstraint)]
    if not shapes:
        return View()
    view = View(
        background=given.background,
        described=_described(session, given.background),
        infers=bool(knowledge.program),
        rewrites=bool(knowledge.rewriter),
        absent=session.setting.absent,
        can_name=session.dialect.can_name,
    )
    return with_hierarchy(view, session, knowledge, _classes(shapes, given))


def with_hierarchy(view: View, session: Session, knowledge: Knowledge, classes: Set[IRI]) -> View:
    """Gives the view with the subclasses that these classes have, in the data or the background."""
    known, program, below = view.background.children, knowledge.program, {}
    for cls, (found, is_whole) in find_subclasses(session, classes, known).items():
        implied = program.classes.below(cls) if program else ()
        is_short = len(found) <= _MOST_LISTED or view.rewrites
        if known or view.background.members or (is_whole and is_short):
            below[cls] = Below(found, [e for e in found if e not in implied], is_whole=is_whole)
    return replace(view, below=below, classes=frozenset(classes))


def _classes(shapes: Sequence[ShapeConstraint], given: ShapeContext) -> set[IRI]:
    """Finds the classes of the constraints, of the recursive shapes behind them, and of the rules."""
    behind = definitions_behind(r for each in shapes for r in each.references).values()
    rules = (
        focus_nodes(shape, inference, ShapeTranslator(View()))
        for shape, inference in (given.rules if given.applies_rules else ())
        if not problem_of(shape, inference)
    )
    reads = [
        *(e.reads for e in shapes),
        *(e.reads for e in behind),
        read_by(parts_of(tuple(rules))),
    ]
    return set(Symbols.of_all(reads).classes)


def _described(session: Session, background: Background) -> frozenset[IRI]:
    """Finds the subjects of the models and the shapes of which the data says something."""
    stated: list[q.Element] = [q.Triple(FOCUS, _LINK, _VALUE)]
    if session.setting.materialized:
        stated.append(q.NotExists(q.group(q.InGraph(_ROUND, q.group(*stated)))))
    nodes, found = sorted(filter(session.dialect.can_name, background.outsiders)), set()
    for start in range(0, len(nodes), _NODES_IN_A_QUERY):
        where = q.group(q.Values(FOCUS, tuple(nodes[start : start + _NODES_IN_A_QUERY])), *stated)
        found |= {
            row.get(FOCUS.name) for row in session.rows(q.Select((FOCUS,), where, distinct=True))
        }
    return frozenset(each for each in found if isinstance(each, IRI))
