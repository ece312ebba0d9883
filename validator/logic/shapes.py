"""SHACL shapes. They share parts freely, so they are compared by identity, or by `key`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from validator.logic.paths import Path
from validator.logic.statements import Notes
from validator.logic.terms import IRI, Literal, Node, Term
from validator.logic.vocabulary import SH


class QueryForm(Enum):
    SELECT = auto()  # Each row is a fault of $this.
    ASK = auto()  # It is true of each good $value.
    TARGET = auto()  # It lists ?this, which is not bound before.
    CONSTRUCT = auto()  # It infers about $this.
    FREE = auto()  # It is no shape's: the WHERE of an update, or a query for changes.


@dataclass(frozen=True, slots=True)
class ShapeQuery:
    """The query of a sh:sparql constraint, a component's validator, a target or a rule."""

    text: str
    prefixes: tuple[tuple[str, str], ...]
    # What $PATH stands for.
    path: Path | None = None
    form: QueryForm = QueryForm.SELECT
    # By name, the variables that have one value throughout: parameters, and $currentShape.
    bindings: tuple[tuple[str, Term], ...] = ()
    # Tells apart the values of the bindings, whatever the labels of their blank nodes.
    bindings_key: str = ""


@dataclass(frozen=True, slots=True, eq=False)
class Component:
    """One demand of a shape, named by its parameter: `minCount`, `class`, `or`."""

    name: str
    terms: tuple[IRI | Literal, ...] = ()
    # For a qualified count, its shape and then the siblings that a value must not conform to.
    shapes: tuple[Shape, ...] = ()
    query: ShapeQuery | None = None
    # The node, the messages and the severity of a sh:sparql constraint.
    node: Node | None = None
    messages: tuple[Literal, ...] = ()
    severity: IRI | None = None
    # The constraint component that defines it, if SHACL does not.
    defined_by: Node | None = None
    # Why it can't be checked.
    problem: str | None = None

    @property
    def iri(self) -> IRI:
        if isinstance(self.defined_by, IRI):
            return self.defined_by
        name = "SPARQL" if self.query else self.name[0].upper() + self.name[1:]
        return IRI(f"{SH.base}{name}ConstraintComponent")


@dataclass(frozen=True, slots=True)
class Target:
    kind: IRI
    term: Term
    query: ShapeQuery | None = None


@dataclass(frozen=True, slots=True, eq=False)
class ShapeInference:
    """A sh:rule. It has a `statement` or a `query`, unless it has a `problem`."""

    # That of its shape, and its own.
    order: tuple[float, float] = (0, 0)
    conditions: tuple[Shape, ...] = ()
    # Each end is a term, the values of a path from the focus node, or None for the focus node.
    statement: tuple[Term | Path | None, IRI, Term | Path | None] | None = None
    query: ShapeQuery | None = None
    # Why it can't be applied, and the property that it would infer if that is known.
    problem: str | None = None
    predicate: IRI | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Shape:
    node: Node
    source: str
    # A digest of all that it demands, at any depth short of a reference.
    key: str
    path: Path | None = None
    # The path in Turtle, as the file has it.
    written_path: str | None = None
    components: tuple[Component, ...] = ()
    properties: tuple[Shape, ...] = ()
    targets: tuple[Target, ...] = ()
    # One that can't be checked for each target that can't be used. The other targets still count.
    bad_targets: tuple[Component, ...] = ()
    inferences: tuple[ShapeInference, ...] = ()
    severity: IRI = SH.Violation
    messages: tuple[Literal, ...] = ()
    notes: Notes = field(default_factory=Notes)
    # Its author turned it off, or a part of it.
    switched_off: bool = False
    # If set, this is only a reference to a recursive shape, which is in there under its node.
    definitions: Mapping[Term, Shape] | None = None
    # What an earlier release listed as unsupported. A configuration file may have their ids.
    retired: tuple[Component, ...] = ()

    @property
    def definition(self) -> Shape:
        """The shape that a reference stands for, and otherwise this one."""
        return self if self.definitions is None else self.definitions[self.node]


@dataclass(frozen=True, slots=True)
class Rule:
    """One component of one shape, as a shape with targets reaches it through sh:property."""

    chain: tuple[Shape, ...]
    component: Component

    @property
    def shape(self) -> Shape:
        return self.chain[-1]

    @property
    def messages(self) -> tuple[Literal, ...]:
        return self.component.messages or self.shape.messages

    @property
    def severity(self) -> IRI:
        return self.component.severity or self.shape.severity
