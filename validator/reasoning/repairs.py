"""Whether a breach of an axiom can always be mended by adding facts."""

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.normal_forms import as_inclusion, as_key, as_property_inclusions
from validator.logic.terms import IRI
from validator.logic.vocabulary import BOTTOM_PROPERTIES, ICV, OWL
from validator.reasoning.rules import symbols_of

_NEVER_ADDED = {OWL.Nothing, OWL.differentFrom, ICV.Named, *BOTTOM_PROPERTIES}


def can_be_mended(axiom: ax.Axiom, *, merging: bool) -> bool:
    """Says whether more facts mend any breach. With `merging`, once all individuals are one."""

    def can_hold(each: ex.Expression) -> bool:
        return _can_be(each, positive=True, merging=merging)

    if inclusion := as_inclusion(axiom):
        return can_hold(inclusion.sup) or _can_be(inclusion.sub, positive=False, merging=merging)
    if inclusions := as_property_inclusions(axiom):
        return all(each.sup.iri not in _NEVER_ADDED for each in inclusions)
    match axiom:
        case ax.EquivalentClasses(operands):
            return all(map(can_hold, operands))
        case ax.Rule(_, head):
            classes = (e.predicate for e in head if isinstance(e.predicate, ex.Expression))
            is_added = bool(symbols_of(head)) and _NEVER_ADDED.isdisjoint(symbols_of(head))
            return is_added and all(map(can_hold, classes))
    return merging and bool(as_key(axiom))


def _can_be(expression: ex.Expression, *, positive: bool, merging: bool) -> bool:
    """Says whether adding facts can put any individual in the class, or else outside it."""

    def inner(each: ex.Expression) -> bool:
        return _can_be(each, positive=positive, merging=merging)

    match expression:
        case _ if ex.is_data_range(expression):
            return False
        case ex.Class(iri) | ex.HasValue(ex.Property(iri)) | ex.HasSelf(ex.Property(iri)):
            return positive and _is_added(iri)
        case ex.OneOf(members):
            return positive and merging and bool(members)
        case ex.Complement(operand):
            return _can_be(operand, positive=not positive, merging=merging)
        case ex.Intersection(operands) | ex.Union(operands):
            needs_all = positive == isinstance(expression, ex.Intersection)
            return (all if needs_all else any)(map(inner, operands))
        case ex.Some(prop, filler) | ex.Only(prop, filler):
            return _is_added(prop.iri) and inner(filler)
        case ex.Cardinality(prop, _, _, filler):
            if not (positive and _is_added(prop.iri)):
                return False
            least, most = expression.least(), expression.most()
            is_one = merging and prop.sort is not ex.Sort.DATA and inner(filler or ex.THING)
            if (most is not None and not (most and is_one)) or (merging and least > 1):
                return False
            return not least or inner(filler or ex.THING)
    return False


def _is_added(symbol: IRI) -> bool:
    return symbol not in _NEVER_ADDED
