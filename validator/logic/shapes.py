"""SHACL shapes. They share parts freely, so they are compared by identity, or by `key`."""

from __future__ import annotations

from dataclasses import dataclass, field

from validator.logic.paths import Path
from validator.logic.statements import Notes
from validator.logic.terms import IRI, Literal, Node, Term
from validator.logic.vocabulary import SH


@dataclass(frozen=True, slots=True)
class ShapeQuery:
    """The SELECT query of a sh:sparql constraint."""

    text: str
    prefixes: tuple[tuple[str, str], ...]
    # What $PATH stands for.
    path: Path | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Component:
    """One demand of a shape, named by its parameter: `minCount`, `class`, `or`."""

    name: str
    terms: tuple[IRI | Literal, ...] = ()
    # For a qualified count, its shape and then the siblings that a value must not conform to.
    shapes: tuple[Shape, ...] = ()
    query: ShapeQuery | None = None
    # The node and the messages of a sh:sparql constraint.
    node: Node | None = None
    messages: tuple[Literal, ...] = ()
    # Why it can't be checked.
    problem: str | None = None

    @property
    def iri(self) -> IRI:
        name = "SPARQL" if self.name == "sparql" else self.name[0].upper() + self.name[1:]
        return IRI(f"{SH.base}{name}ConstraintComponent")


@dataclass(frozen=True, slots=True)
class Target:
    kind: IRI
    term: Term


@dataclass(frozen=True, slots=True, eq=False)
class Shape:
    node: Node
    source: str
    # A digest of all that it demands, at any depth.
    key: str
    path: Path | None = None
    # The path in Turtle, as the file has it.
    written_path: str | None = None
    components: tuple[Component, ...] = ()
    properties: tuple[Shape, ...] = ()
    targets: tuple[Target, ...] = ()
    severity: IRI = SH.Violation
    messages: tuple[Literal, ...] = ()
    notes: Notes = field(default_factory=Notes)
    # Its author turned it off, or a part of it.
    switched_off: bool = False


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
