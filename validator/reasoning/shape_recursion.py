"""Finding, in a copy of the data, the nodes that break each recursive shape.

The meaning is the well-founded one. A node breaks a shape only if a finite chain of faults shows it,
so a cycle of nodes with no other fault conforms. A cycle through a negation may leave some undecided.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import count

from validator.compiler.shacl.definitions import ASKED, definition_of
from validator.compiler.shacl.recursion import BROKEN, MARKS, Reference, mark_of, marked
from validator.compiler.shacl.view import View
from validator.compiler.sparql import algebra as q
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.formulas import Formula
from validator.logic.shapes import Shape
from validator.logic.terms import IRI, Term, Var
from validator.logic.vocabulary import ICV
from validator.stores.copies import Copy
from validator.stores.session import Session

_Marks = dict[Shape, set[Term]]


class Recursion:
    def __init__(self, copy: Copy, session: Session, view: View) -> None:
        self._copy, self._session = copy, session
        self._definition = cache(partial(definition_of, view=view))
        self._graphs = (IRI(f"{ICV.base}marks:{number}") for number in count())
        self._asked: _Marks = defaultdict(set)
        self._users: dict[Shape, set[Shape]] = defaultdict(set)

    def settle(self, references: Sequence[Reference]) -> set[Shape]:
        """Marks the nodes that break a shape. Gives the shapes that leave some node undecided."""
        self._ask(references)
        surely, graph = _Marks(), next(self._graphs)
        nothing = next(self._graphs)
        negates = any(
            _with_graphs(e.formula, BROKEN, BROKEN, nothing) != e.formula
            for e in map(self._definition, self._asked)
        )
        while True:
            possibly, possible_graph = self._least(graph)
            more, graph = self._least(possible_graph) if negates else (possibly, possible_graph)
            if more in (surely, possibly):
                self._copy.add_graph(graph, BROKEN)
                return {each for each in possibly if possibly[each] != more.get(each)}
            surely = more

    def _ask(self, references: Sequence[Reference]) -> None:
        """Marks the nodes that each shape is asked about, a step further in each round."""
        latest = ASKED
        while references:
            graph, grown = next(self._graphs), set[Shape]()
            for each in references:
                scope = _with_graphs(each.scope, ASKED, latest, latest)
                if new := self._answers(scope, each.term) - self._asked.get(each.shape, set()):
                    self._asked[each.shape] |= new
                    self._mark(each.shape, new, graph)
                    self._mark(each.shape, new, ASKED)
                    grown.add(each.shape)
            references = [each for shape in grown for each in self._definition(shape).references]
            latest = graph
        for shape in self._asked:
            for each in self._definition(shape).references:
                self._users[each.shape].add(shape)

    def _least(self, under_negation: IRI) -> tuple[_Marks, IRI]:
        """Finds who breaks each shape, with the marks of one graph standing under a negation."""
        broken: _Marks = {}
        graph, due = next(self._graphs), set(self._asked)
        while due:
            shape = due.pop()
            formula = _with_graphs(self._definition(shape).formula, BROKEN, graph, under_negation)
            unmarked = f.negate(marked(shape, FOCUS, graph))
            if new := self._answers(f.all_of(formula, unmarked), FOCUS):
                broken.setdefault(shape, set()).update(new)
                self._mark(shape, new, graph)
                due |= self._users[shape]
        return broken, graph

    def _answers(self, formula: Formula, term: Var) -> set[Term]:
        if self._session.is_impossible(formula):
            return set()
        query = q.Select((term,), self._session.pattern(formula), distinct=True)
        return {row[term.name] for row in self._session.rows(query)}

    def _mark(self, shape: Shape, nodes: Iterable[Term], graph: IRI) -> None:
        mark = mark_of(shape)
        self._copy.add(((mark, MARKS, each) for each in nodes), graph)


def _with_graphs(formula: Formula, old: IRI, plain: IRI, negated: IRI) -> Formula:
    """Has the atoms of one graph read another, which depends on whether they stand negated."""
    match formula:
        case f.Linked(graph=graph) if graph == old:
            return replace(formula, graph=plain)
        case f.And(operands) | f.Or(operands):
            changed = tuple(_with_graphs(each, old, plain, negated) for each in operands)
            return replace(formula, operands=changed)
        case f.Not(operand):
            return f.Not(_with_graphs(operand, old, negated, plain))
        case f.Exists(body=body) | f.AtLeast(body=body):
            return replace(formula, body=_with_graphs(body, old, plain, negated))
        case _:
            return formula
