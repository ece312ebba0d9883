"""What shapes see beside the data."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from validator.logic.background import Background
from validator.logic.shapes import Shape, ShapeInference


@dataclass(frozen=True, slots=True, kw_only=True)
class ShapeContext:
    background: Background = field(default_factory=Background)
    # Each sh:rule with its shape, and whether the user asked for them to infer.
    rules: Sequence[tuple[Shape, ShapeInference]] = ()
    applies_rules: bool = False
    # A shape's query sees what an --ontology infers. Of a --model it sees the statements alone.
    queries_see_inferences: bool = False
