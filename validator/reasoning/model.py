"""Splitting one ontology into what infers and what checks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.normal_forms import as_property_inclusions
from validator.logic.statements import Ontology, Stated
from validator.logic.vocabulary import ICV, OWL, RDFS
from validator.logic.words import axiom_words
from validator.reasoning.normalise import EVERYTHING
from validator.reasoning.rules import conjuncts_of

INFER, CHECK, IGNORE = "infer", "check", "ignore"
_SPECIAL = (OWL.Thing, OWL.Nothing, RDFS.Resource, ICV.Named)


@dataclass(frozen=True, slots=True)
class Placement:
    """Where an axiom went, in words. One that went nowhere was ignored on request."""

    axiom: str
    source: str
    infers: tuple[str, ...] = ()
    checks: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Split:
    infers: Ontology
    checks: Ontology
    placements: tuple[Placement, ...]


def split_model(model: Ontology) -> Split:
    halves = {
        role: replace(model, axioms=[], leftovers=[], shapes=model.shapes * (role == CHECK))
        for role in (INFER, CHECK, IGNORE)
    }
    placements = []
    for stated in model.axioms:
        role = stated.notes.role
        parts = [(role, stated.axiom)] if role else [*_parts(stated.axiom)]
        words: dict[str, list[str]] = {each: [] for each in halves}
        for half, axiom in parts:
            halves[half].axioms.append(Stated(axiom, stated.source, stated.notes))
            words[half].append(axiom_words(axiom, model.names))
        whole = axiom_words(stated.axiom, model.names)
        placements.append(Placement(whole, stated.source, tuple(words[INFER]), tuple(words[CHECK])))
    for leftover in model.leftovers:
        role = leftover.notes.role or CHECK
        halves[role].leftovers.append(leftover)
        went = ((leftover.text,) * (role == each) for each in (INFER, CHECK))
        placements.append(Placement(leftover.text, leftover.source, *went))
    return Split(halves[INFER], halves[CHECK], tuple(placements))


def _parts(axiom: ax.Axiom) -> Iterator[tuple[str, ax.Axiom]]:
    match axiom:
        case ax.SubClassOf(sub, sup) if _is_name(sub):
            yield from _demands(sub, sup)
        case ax.SubClassOf(ex.Some(_, filler), _) if filler in EVERYTHING:
            # This is a domain or a range, spelt out.
            yield CHECK, axiom
        case ax.SubClassOf(sub, sup):
            yield INFER if _is_name(sup) and sub not in EVERYTHING else CHECK, axiom
        case ax.EquivalentClasses((name, definition)) if _is_name(name):
            if _is_name(definition):
                yield INFER, axiom
            else:
                yield INFER, ax.SubClassOf(definition, name)
                yield from _demands(name, definition)
        case ax.DisjointUnion(whole, operands):
            yield INFER, ax.SubClassOf(ex.Union(operands), whole)
            yield CHECK, axiom
        case ax.Characteristic(_, ax.Trait.REFLEXIVE):
            yield INFER, axiom
        case _:
            infers = isinstance(axiom, ax.Assertion) or as_property_inclusions(axiom)
            yield INFER if infers else CHECK, axiom


def _demands(cls: ex.Expression, sup: ex.Expression) -> Iterator[tuple[str, ax.Axiom]]:
    """A name among the conjuncts is a superclass. The rest is what the members must have."""
    parts = conjuncts_of(sup)
    rest = tuple(part for part in parts if not _is_name(part) and part not in EVERYTHING)
    for part in parts:
        if part not in rest:
            yield INFER, ax.SubClassOf(cls, part)
    if len(rest) == len(parts):
        yield CHECK, ax.SubClassOf(cls, sup)
    elif rest:
        yield CHECK, ax.SubClassOf(cls, rest[0] if len(rest) == 1 else ex.Intersection(rest))


def _is_name(expression: ex.Expression) -> bool:
    return isinstance(expression, ex.Class) and expression.iri not in _SPECIAL
