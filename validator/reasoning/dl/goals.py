"""The classes and properties of which a constraint needs all the entailed members."""

from validator.compiler.constraint import Constraint, ShapeConstraint
from validator.compiler.shacl.view import View
from validator.logic.checks import Check, atoms_of
from validator.logic.terms import IRI
from validator.logic.vocabulary import RDF
from validator.reasoning.dl.schema import Schema


def goals_of(
    constraint: Constraint, check: Check, schema: Schema, view: View | None = None
) -> frozenset[IRI]:
    """Without the `view`, any class may be below one of a shape's."""
    goals = {atom.symbol for atom in atoms_of(check)}
    if isinstance(constraint, ShapeConstraint):
        reads = constraint.reads
        below = [view.below.get(each) if view else None for each in reads.classes]
        if reads.is_everything or constraint.references or not all(e and e.is_whole for e in below):
            return schema.symbols
        goals.update(reads.classes, reads.properties, *(each.classes for each in below if each))
    return schema.symbols if RDF.type in goals else schema.symbols & goals
