"""What reading a set of files gives: each axiom with its notes, and whatever else was there."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import TYPE_CHECKING

from validator.logic.axioms import Axiom, Rule
from validator.logic.expressions import Datatype, Expression, Property
from validator.logic.names import Names
from validator.logic.terms import IRI

if TYPE_CHECKING:
    from validator.logic.shapes import Shape


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFO = "info"

    @property
    def rank(self) -> int:
        """Gives the place in the order of severity, which is 0 for the most severe."""
        return list(Severity).index(self)


@dataclass(frozen=True, slots=True)
class Notes:
    """An axiom's annotations."""

    id: str | None = None
    severity: Severity | None = None
    label: str | None = None
    comment: str | None = None
    role: str | None = None


@dataclass(frozen=True, slots=True)
class Stated:
    """An axiom, with where it was stated and its annotations."""

    axiom: Axiom
    source: str
    notes: Notes = Notes()
    # The model's own terms that it would otherwise apply to, as a check.
    exempt: tuple[IRI, ...] = ()


@dataclass(frozen=True, slots=True)
class Leftover:
    """Statements that are no axiom, declaration or annotation that we can read."""

    text: str
    key: str  # The same in full IRIs, for an id that doesn't depend on prefixes.
    reason: str
    source: str
    notes: Notes = Notes()
    terms: frozenset[IRI] = frozenset()  # The names in it.
    is_about_individuals: bool = False
    # Follows the reason in a report, and is no part of the id.
    hint: str = ""
    # A SWRL rule is no check, but can infer. `rule` is None if it can't be read.
    is_rule: bool = False
    rule: Rule | None = None

    @property
    def why(self) -> str:
        return f"{self.reason}; {self.hint}" if self.hint else self.reason


@dataclass(slots=True)
class Ontology:
    axioms: list[Stated] = field(default_factory=list)
    leftovers: list[Leftover] = field(default_factory=list)
    datatypes: list[Datatype] = field(default_factory=list)
    names: Names = field(default_factory=Names)
    sources: list[str] = field(default_factory=list)
    # Those declared, for a constraint that wants a value to be an owl:Class.
    classes: frozenset[IRI] = frozenset()
    # Those with targets.
    shapes: list["Shape"] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Of the sources, those that only an import named, and those that have SHACL.
    imported: set[str] = field(default_factory=set)
    with_shapes: set[str] = field(default_factory=set)
    # Every name in these files, and in those that were read along with them.
    vocabulary: frozenset[IRI] = frozenset()
    # In all those files: what each named restriction stands for, or None if it can't be read.
    restrictions: Mapping[IRI, Expression | None] = field(default_factory=dict)
    # In all those files: the terms of each built-in class, such as owl:ObjectProperty.
    declared: Mapping[IRI, frozenset[IRI]] = field(default_factory=dict)
    # Its classes, properties and header, and the individuals that only describe them.
    own_terms: frozenset[IRI] = frozenset()
    # What it says of its terms, which a store that holds the ontology shows as data.
    remarks: list[tuple[IRI, IRI | Property]] = field(default_factory=list)
    # The annotation properties that have a domain or a range, each with its source.
    bounded_annotations: list[tuple[IRI, str]] = field(default_factory=list)

    def with_rules(self) -> "Ontology":
        """Gives a copy for inference, in which the rules that can be read are axioms."""
        rules = [Stated(e.rule, e.source, e.notes) for e in self.leftovers if e.rule]
        rest = [each for each in self.leftovers if not each.rule]
        return replace(self, axioms=[*self.axioms, *rules], leftovers=rest)
