"""The formulas for a reference to a recursive shape.

A shape that only leads back to itself, by sh:node on its properties, becomes a repeated path. For
any other, a copy of the data is first marked with the nodes that break it.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

from validator.logic import formulas as f
from validator.logic import paths as p
from validator.logic.expressions import Property
from validator.logic.formulas import Formula
from validator.logic.identity import digest
from validator.logic.shapes import Component, Shape
from validator.logic.terms import IRI, Var, term_text
from validator.logic.vocabulary import ICV

# The graph of the marks that are settled. A mark is the object, since a literal can have one too.
BROKEN = ICV.broken
MARKS = ICV.marks
# A shape with more parts than this would make too long a query, since it is written twice.
_MOST_UNROLLED = 60


@dataclass(frozen=True, slots=True)
class Reference:
    """A use of a recursive shape. `scope` lists the values of `term` that it is asked about."""

    shape: Shape
    term: Var
    scope: Formula


def mark_of(shape: Shape) -> IRI:
    return IRI(f"{ICV.base}shape:{digest(term_text(shape.node), 20)}")


def marked(shape: Shape, term: Var, graph: IRI) -> f.Linked:
    return f.Linked(Property(MARKS, inverse=True), term, mark_of(shape), graph)


def breaks_reference(shape: Shape, term: Var) -> Formula:
    return marked(shape, term, BROKEN)


@lru_cache(maxsize=4096)
def without_recursion(shape: Shape) -> Shape | None:
    """Gives a shape that says the same by a repeated path, if there is one."""

    def leads_back(component: Component) -> bool:
        return component.name == "node" and [e.node for e in component.shapes] == [shape.node]

    loops = [e.path for e in shape.properties if e.path and any(map(leads_back, e.components))]
    properties = tuple(
        replace(each, components=tuple(c for c in each.components if not leads_back(c)))
        for each in shape.properties
    )
    own = replace(shape, properties=properties)
    if shape.path or not loops or not _is_small_and_flat(own):
        return None
    onward = p.repeat(p.moving(p.choice(*loops)))
    below = Shape(shape.node, shape.source, "", onward, components=(Component("node", (), (own,)),))
    return replace(own, properties=(*properties, below))


def _is_small_and_flat(shape: Shape) -> bool:
    """Says whether a shape has few parts, and no reference among them."""
    parts = [shape]
    for each in parts:
        if each.definitions is not None or len(parts) > _MOST_UNROLLED:
            return False
        parts += [*each.properties, *(inner for c in each.components for inner in c.shapes)]
    return True
