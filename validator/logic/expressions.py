"""Class expressions and data ranges.

The two share their connectives, because a file without declarations may not say which it means.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum
from functools import cache
from typing import TypeAlias

from validator.logic.terms import IRI, Literal
from validator.logic.vocabulary import OWL, RDFS


class Sort(Enum):
    """What a property's values are meant to be."""

    OBJECT = "object"
    DATA = "data"
    UNKNOWN = "unknown"


@dataclass(frozen=True, slots=True)
class Property:
    iri: IRI
    inverse: bool = False
    # Left out of equality: it comes from other axioms, and doesn't change which property this is.
    sort: Sort = field(default=Sort.UNKNOWN, compare=False)

    def inverted(self) -> Property:
        return replace(self, inverse=not self.inverse, sort=Sort.OBJECT)


@dataclass(frozen=True, slots=True)
class Class:
    iri: IRI


@dataclass(frozen=True, slots=True)
class Datatype:
    iri: IRI
    definition: Expression | None = None


@dataclass(frozen=True, slots=True)
class Facets:
    base: Datatype
    facets: tuple[tuple[IRI, Literal], ...]


@dataclass(frozen=True, slots=True)
class Intersection:
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Union:
    operands: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Complement:
    operand: Expression


@dataclass(frozen=True, slots=True)
class OneOf:
    members: tuple[IRI | Literal, ...]


@dataclass(frozen=True, slots=True)
class Some:
    property: Property
    filler: Expression


@dataclass(frozen=True, slots=True)
class Only:
    property: Property
    filler: Expression


@dataclass(frozen=True, slots=True)
class HasValue:
    property: Property
    value: IRI | Literal


@dataclass(frozen=True, slots=True)
class HasSelf:
    property: Property


class Bound(StrEnum):
    MIN = "min"
    MAX = "max"
    EXACTLY = "exactly"


@dataclass(frozen=True, slots=True)
class Cardinality:
    property: Property
    bound: Bound
    count: int
    filler: Expression | None = None

    def least(self) -> int:
        return 0 if self.bound is Bound.MAX else self.count

    def most(self) -> int | None:
        return None if self.bound is Bound.MIN else self.count


Restriction: TypeAlias = Some | Only | HasValue | HasSelf | Cardinality
Expression: TypeAlias = (
    Class | Datatype | Facets | Intersection | Union | Complement | OneOf | Restriction
)

THING = Class(OWL.Thing)
NOTHING = Class(OWL.Nothing)
# Individuals and literals alike.
ANYTHING = Class(RDFS.Resource)


def is_data_range(expression: Expression) -> bool:
    match expression:
        case Datatype() | Facets():
            return True
        case OneOf(members):
            return any(isinstance(member, Literal) for member in members)
        case Intersection(operands) | Union(operands):
            return any(map(is_data_range, operands))
        case Complement(operand):
            return is_data_range(operand)
        case _:
            return False


def parts_of(tree: object) -> Iterator[object]:
    """Yields every node of an axiom, expression or formula, itself first."""
    pending = [tree]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, tuple):
            pending += reversed(node)
        else:
            kind: type = type(node)
            for name in _fields_backwards(kind):
                pending.append(getattr(node, name))


@cache
def _fields_backwards(kind: type) -> tuple[str, ...]:
    return () if kind is IRI else tuple(reversed(getattr(kind, "__dataclass_fields__", ())))
