"""How axioms use their classes and properties: which they read, and which they only give members.

A symbol that axioms never read may be taken to hold of everything. That breaks none of them.
"""

from collections import defaultdict
from collections.abc import Container, Iterable
from itertools import permutations

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.normal_forms import (
    as_disjoint_properties,
    as_inclusion,
    as_property_inclusions,
)
from validator.logic.terms import IRI
from validator.logic.vocabulary import ICV, RDFS

EVERYTHING = (ex.THING, ex.ANYTHING, ex.Datatype(RDFS.Literal))


def class_inclusions(axiom: ax.Axiom) -> list[tuple[ex.Expression, ex.Expression]]:
    """Gives the inclusions that say the same, if there are any. Assertions give none."""
    match axiom:
        case ax.EquivalentClasses(operands):
            return [*permutations(operands, 2)]
        case ax.DisjointClasses(operands):
            # Only those of each operand with one other, if there are many: they are used alike.
            pairs = zip(operands, (*operands[1:], *operands[:1]), strict=True)
            few = permutations(operands, 2) if len(operands) < 10 else pairs
            return [(one, ex.Complement(other)) for one, other in few]
        case ax.DisjointUnion(whole, operands):
            union = ex.Union(operands)
            return [(whole, union), (union, whole), *class_inclusions(ax.DisjointClasses(operands))]
        case ax.Characteristic(prop, ax.Trait.INVERSE_FUNCTIONAL):
            return class_inclusions(ax.Characteristic(prop.inverted(), ax.Trait.FUNCTIONAL))
    inclusion = None if isinstance(axiom, ax.Assertion) else as_inclusion(axiom)
    return [(inclusion.sub, inclusion.sup)] if inclusion else []


def is_idle(axiom: ax.Axiom, needed: Container[IRI]) -> bool:
    """Says whether the axiom is true once all other symbols hold of everything."""
    if isinstance(axiom, ax.ClassAssertion):
        return _is_full(axiom.expression, needed)
    if isinstance(axiom, ax.DisjointClasses | ax.DisjointUnion):
        return False
    if inclusions := class_inclusions(axiom):
        return all(sub == ex.NOTHING or _is_full(sup, needed) for sub, sup in inclusions)
    roles = as_property_inclusions(axiom)
    return bool(roles) and not any(each.sup.iri in needed for each in roles)


def _is_full(cls: ex.Expression, needed: Container[IRI]) -> bool:
    match cls:
        case _ if cls in EVERYTHING:
            return True
        case ex.Class(iri):
            return cls != ex.NOTHING and iri not in needed
        case ex.Intersection(operands):
            return all(_is_full(each, needed) for each in operands)
        case ex.Union(operands):
            return any(_is_full(each, needed) for each in operands)
        case ex.Only(_, filler):
            return _is_full(filler, needed)
        case ex.Some(prop, filler):
            is_datatype = isinstance(filler, ex.Datatype) and not filler.definition
            return prop.iri not in needed and (is_datatype or _is_full(filler, needed))
        case ex.HasValue(prop) | ex.HasSelf(prop):
            return prop.iri not in needed
        case ex.Cardinality(prop, ex.Bound.MIN, count, filler) if count < 2:
            return not count or _is_full(ex.Some(prop, filler or ex.ANYTHING), needed)
    return False


def is_vacuous(axiom: ax.Axiom, present: Container[IRI]) -> bool:
    """Says whether the axiom is true while all other symbols hold of nothing."""
    if isinstance(axiom, ax.DisjointClasses):
        return sum(not _is_empty(each, present) for each in axiom.operands) < 2
    if isinstance(axiom, ax.DisjointUnion):
        return all(_is_empty(each, present) for each in (axiom.whole, *axiom.operands))
    if inclusions := class_inclusions(axiom):
        return all(_is_empty(sub, present) or sup in EVERYTHING for sub, sup in inclusions)
    if roles := as_property_inclusions(axiom):
        return all(any(link.iri not in present for link in each.chain) for each in roles)
    return sum(each.iri in present for each in as_disjoint_properties(axiom)) < 2


def _is_empty(cls: ex.Expression, present: Container[IRI]) -> bool:
    match cls:
        case ex.Class(iri):
            return cls not in EVERYTHING and iri not in present
        case ex.Intersection(operands):
            return any(_is_empty(each, present) for each in operands)
        case ex.Union(operands):
            return all(_is_empty(each, present) for each in operands)
        case ex.Some(prop, filler):
            return prop.iri not in present or _is_empty(filler, present)
        case ex.HasValue(prop) | ex.HasSelf(prop):
            return prop.iri not in present
        case ex.Cardinality(prop, _, _, filler) if cls.least():
            return _is_empty(ex.Some(prop, filler or ex.ANYTHING), present)
    return False


def is_settled(cls: ex.Expression, types: Container[IRI]) -> bool | None:
    """Says whether a term with these types is surely in the class, or surely not."""
    match cls:
        case _ if cls in EVERYTHING:
            return True
        case ex.Class(iri):
            return False if cls == ex.NOTHING else iri in types or None
        case ex.Complement(operand):
            inner = is_settled(operand, types)
            return None if inner is None else not inner
        case ex.Intersection(operands) | ex.Union(operands):
            found, decisive = {is_settled(e, types) for e in operands}, isinstance(cls, ex.Union)
            return decisive if decisive in found else None if None in found else not decisive
    return None


def holds_of_nobody_in_particular(axiom: ax.Axiom) -> bool:
    """Says whether an individual with no type and no value meets the axiom."""
    if isinstance(axiom, ax.DisjointClasses | ax.DisjointUnion) and any(map(_bare, axiom.operands)):
        return False
    return all(_bare(sup) or not _bare(sub) for sub, sup in class_inclusions(axiom))


def _bare(cls: ex.Expression) -> bool:
    match cls:
        case ex.Intersection(operands):
            return all(map(_bare, operands))
        case ex.Union(operands):
            return any(map(_bare, operands))
        case ex.Complement(operand):
            return not _bare(operand)
        case ex.Cardinality():
            return not cls.least()
    return cls in EVERYTHING or isinstance(cls, ex.Only)


class Uses:
    """What some axioms do with their symbols."""

    def __init__(self, axioms: Iterable[ax.Axiom] = ()) -> None:
        # The classes and properties whose statements can make an axiom demand something.
        self.read: set[IRI] = set()
        # For a property, the classes that an axiom may demand of all its values.
        self.demands: dict[ex.Property, set[ex.Expression]] = defaultdict(set)
        # The properties for which it matters who a value is: counted, chained or denied ones.
        self.rigid: set[IRI] = set()
        # Those of which an axiom may require a value.
        self.required: set[IRI] = set()
        # Whether any individual may bear on any other, as by a nominal or a key.
        self.joins_all = False
        self.may_equate = False
        self.has_loops = False
        for each in axioms:
            self.add(each)

    def add(self, axiom: ax.Axiom) -> None:
        for sub, sup in class_inclusions(axiom):
            self._scan(sub, positive=False)
            self._scan(sup, positive=True)
        for each in as_property_inclusions(axiom):
            self.read.update(link.iri for link in each.chain)
            self._fix(each.chain if each.chain[1:] else ())
        self._fix(as_disjoint_properties(axiom))
        match axiom:
            case ax.ClassAssertion(_, cls):
                self._scan(cls, positive=True)
            case ax.PropertyAssertion(_, prop, negative=True):
                self._fix([prop])
            case ax.HasKey(owner, properties):
                self._scan(owner, positive=False)
                self._fix(properties)
                self.read.add(ICV.Named)
                self.joins_all = self.may_equate = True

    def _fix(self, properties: Iterable[ex.Property]) -> None:
        for each in properties:
            self.read.add(each.iri)
            self.rigid.add(each.iri)

    def _scan(self, cls: ex.Expression, *, positive: bool) -> None:
        match cls:
            case _ if ex.is_data_range(cls) or cls in (*EVERYTHING, ex.NOTHING):
                pass
            case ex.Class(iri) if not positive:
                self.read.add(iri)
            case ex.Intersection(operands) | ex.Union(operands):
                for each in operands:
                    self._scan(each, positive=positive)
            case ex.Complement(operand):
                self._scan(operand, positive=not positive)
            case ex.OneOf():
                self.joins_all = True
                self.may_equate |= positive
            case ex.HasValue(prop, value) if positive:
                self.required.add(prop.iri)
                self.joins_all |= isinstance(value, IRI)
            case ex.HasValue(prop, value):
                self._at_least(1, prop, ex.OneOf((value,)), positive=False)
            case ex.HasSelf(prop):
                self.has_loops |= positive
                self._fix([] if positive else [prop])
            case ex.Some(prop, filler):
                self._at_least(1, prop, filler, positive=positive)
            case ex.Only(prop, filler):
                self._at_least(1, prop, ex.Complement(filler), positive=not positive)
            case ex.Cardinality(prop, _, _, qualifier):
                self._at_least(cls.least(), prop, qualifier or ex.ANYTHING, positive=positive)
                if (most := cls.most()) is not None:
                    self._at_least(most + 1, prop, qualifier or ex.ANYTHING, positive=not positive)

    def _at_least(
        self, count: int, prop: ex.Property, filler: ex.Expression, *, positive: bool
    ) -> None:
        if not count:
            return
        self._scan(filler, positive=positive)
        if positive:
            self.required.add(prop.iri)
        elif count == 1:
            self.read.add(prop.iri)
            self.demands[prop].add(ex.Complement(filler))
        else:
            self._fix([prop])
            self.may_equate |= prop.sort is not ex.Sort.DATA and not ex.is_data_range(filler)
