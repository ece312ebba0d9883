"""What an ontology says that its names are. Checks do without this; OWL 2's profiles need it."""

from dataclasses import dataclass, field
from enum import StrEnum

from validator.logic.terms import IRI
from validator.logic.vocabulary import ICV

# An anonymous individual is read as a name under this.
ANONYMOUS = ICV.base + "anonymous:"


class Entity(StrEnum):
    CLASS = "a class"
    DATATYPE = "a datatype"
    OBJECT_PROPERTY = "an object property"
    DATA_PROPERTY = "a data property"
    ANNOTATION_PROPERTY = "an annotation property"


@dataclass(frozen=True, slots=True)
class Oddity:
    """A statement that OWL 2's mapping from RDF can't read, though we can."""

    text: str
    source: str
    reason: str


@dataclass(slots=True)
class Declarations:
    kinds: dict[IRI, set[Entity]] = field(default_factory=dict)
    oddities: list[Oddity] = field(default_factory=list)
