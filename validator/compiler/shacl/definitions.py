"""The formulas of the recursive shapes that references lead to."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from validator.compiler.shacl.reads import Symbols, read_by
from validator.compiler.shacl.recursion import Reference, marked
from validator.compiler.shacl.translate import ShapeTranslator
from validator.compiler.shacl.view import View
from validator.logic.checks import FOCUS
from validator.logic.expressions import parts_of
from validator.logic.formulas import Formula, all_of
from validator.logic.shapes import Shape
from validator.logic.vocabulary import ICV

# The graph that marks the nodes which some constraint asks about.
ASKED = ICV.asked


@dataclass(frozen=True)
class Definition:
    """A recursive shape as a formula, true of each node that is asked about and breaks it."""

    formula: Formula
    references: Sequence[Reference]

    @cached_property
    def reads(self) -> Symbols:
        return read_by(parts_of(self.formula))


def definition_of(shape: Shape, view: View) -> Definition:
    translator, asked = ShapeTranslator(view), marked(shape, FOCUS, ASKED)
    return Definition(all_of(asked, translator.breaks(shape, FOCUS, asked)), translator.references)


@lru_cache(maxsize=4096)
def plain_definition(shape: Shape) -> Definition:
    """Gives the definition for any data."""
    return definition_of(shape, View())


def definitions_behind(
    references: Iterable[Reference], define: Callable[[Shape], Definition] = plain_definition
) -> dict[Shape, Definition]:
    """Finds the shapes that the references lead to, at any depth."""
    found: dict[Shape, Definition] = {}
    pending = [each.shape for each in references]
    for shape in pending:
        if shape not in found:
            found[shape] = define(shape)
            pending += [each.shape for each in found[shape].references]
    return found
