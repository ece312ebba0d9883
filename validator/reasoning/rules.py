"""An ontology as Horn rules. Each rule remembers the axiom that it came from.

A body is a class expression that can only gain members as statements are added.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import TypeAlias

from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.axioms import Axiom
from validator.logic.statements import Leftover, Stated
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import ICV
from validator.reasoning.swrl import Join

# Classes of our own. Each stands for an expression, such as `teaches some Course`.
_AUXILIARY = ICV.base + "class:"


def auxiliary_class(key: str) -> IRI:
    return IRI(_AUXILIARY + key)


def is_auxiliary(cls: IRI) -> bool:
    return cls.value.startswith(_AUXILIARY)


@dataclass(frozen=True, slots=True)
class ClassRule:
    body: ex.Expression
    head: IRI
    source: Stated = field(compare=False)


@dataclass(frozen=True, slots=True)
class ValueRule:
    """Each member of the body has this value, or with None has itself."""

    body: ex.Expression
    head: ex.Property
    value: IRI | Literal | None
    source: Stated = field(compare=False)

    @property
    def is_fact(self) -> bool:
        return isinstance(self.body, ex.OneOf)


@dataclass(frozen=True, slots=True)
class RoleRule:
    chain: tuple[ex.Property, ...]
    head: ex.Property
    source: Stated = field(compare=False)

    def mirrored(self) -> "RoleRule":
        links = tuple(link.inverted() for link in reversed(self.chain))
        return RoleRule(links, self.head.inverted(), self.source)


@dataclass(frozen=True, slots=True)
class JoinRule:
    """A SWRL rule whose body is neither a tree nor a chain. Its head is never an inverse."""

    body: Join
    head: IRI | ex.Property
    source: Stated = field(compare=False)


@dataclass(frozen=True, slots=True)
class MergeRule:
    """Members of the body are one individual if they share a value, in `shared`, of each key."""

    body: ex.Expression
    keys: tuple[ex.Property, ...]
    shared: ex.Expression | None
    source: Stated = field(compare=False)


@dataclass(frozen=True, slots=True)
class Generator:
    """Each member of `cls` has a value that need have no name: its witness, which is in `filler`."""

    cls: IRI
    role: ex.Property
    filler: ex.Expression
    count: int
    source: Stated = field(compare=False)


@dataclass(frozen=True, slots=True)
class Denial:
    """If known facts break this axiom, then the knowledge base has no model."""

    axiom: Axiom
    sources: tuple[Stated, ...] = field(compare=False)


@dataclass(frozen=True, slots=True)
class Limit:
    """An axiom that is not used in full."""

    source: Stated | Leftover
    reason: str
    # The classes and properties that may lack members because of it. None if any may.
    symbols: frozenset[IRI] | None
    # The part of it that is left out, where that can be put as an axiom.
    unused: Axiom | None = None


Rule: TypeAlias = ClassRule | ValueRule | RoleRule | JoinRule


@dataclass(slots=True)
class Rules:
    classes: list[ClassRule] = field(default_factory=list)
    values: list[ValueRule] = field(default_factory=list)
    roles: list[RoleRule] = field(default_factory=list)
    joins: list[JoinRule] = field(default_factory=list)
    merges: list[MergeRule] = field(default_factory=list)
    generators: dict[IRI, Generator] = field(default_factory=dict)
    denials: list[Denial] = field(default_factory=list)
    limits: list[Limit] = field(default_factory=list)
    auxiliary: dict[IRI, ex.Expression] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Rule]:
        return chain(self.classes, self.values, self.roles, self.joins)


def symbols_of(tree: object) -> frozenset[IRI]:
    """Gives the classes and properties in an axiom or an expression."""
    return frozenset(p.iri for p in ex.parts_of(tree) if isinstance(p, ex.Class | ex.Property))


def premise_of(rule: Rule) -> object:
    return rule.chain if isinstance(rule, RoleRule) else rule.body


def conclusion_of(rule: Rule) -> IRI:
    return rule.head if isinstance(rule.head, IRI) else rule.head.iri


def is_subclass(rule: Rule) -> bool:
    """Says whether the rule only puts one named class below another."""
    if not isinstance(rule, ClassRule):
        return False
    return isinstance(rule.body, ex.Class) and rule.body not in (ex.THING, ex.ANYTHING)


def can_fire(rule: Rule, absent: Container[IRI]) -> bool:
    """Says whether the rule could apply while these classes and properties have no members."""
    if isinstance(rule, RoleRule):
        return not any(link.iri in absent for link in rule.chain)
    if isinstance(rule, JoinRule):
        are_linked = not any(link.property.iri in absent for link in rule.body.links)
        return are_linked and all(_can_hold(each, absent) for _, each in rule.body.members)
    return _can_hold(rule.body, absent)


def _can_hold(body: ex.Expression, absent: Container[IRI]) -> bool:
    match body:
        case ex.Class(iri) | ex.HasValue(ex.Property(iri)) | ex.HasSelf(ex.Property(iri)):
            return iri not in absent
        case ex.Some(prop, filler):
            return prop.iri not in absent and _can_hold(filler, absent)
        case ex.Intersection(operands):
            return all(_can_hold(each, absent) for each in operands)
        case ex.Union(operands):
            return any(_can_hold(each, absent) for each in operands)
        case _:
            return True


def conjuncts_of(expression: ex.Expression) -> tuple[ex.Expression, ...]:
    if isinstance(expression, ex.Intersection):
        return tuple(part for operand in expression.operands for part in conjuncts_of(operand))
    return (expression,)


def disjuncts_of(expression: ex.Expression) -> tuple[ex.Expression, ...]:
    if isinstance(expression, ex.Union):
        return tuple(part for operand in expression.operands for part in disjuncts_of(operand))
    return (expression,)


def facts_of(rule: ValueRule) -> list[tuple[IRI, IRI | Literal]]:
    members = rule.body.members if isinstance(rule.body, ex.OneOf) else ()
    return [(each, rule.value or each) for each in members if isinstance(each, IRI)]


def given_value(rule: ValueRule, owner: Var, value: Var) -> f.Formula:
    """Binds `value` to what the rule gives its owner."""
    if rule.value is None:
        return f.Copy(owner, value)
    return (
        f.Among(value, (rule.value,))
        if isinstance(rule.value, IRI)
        else f.Constant(value, rule.value)
    )
