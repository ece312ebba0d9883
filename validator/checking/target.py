"""A prepared target: everything that a run needs, read and compiled."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from validator.checking.memory import Memory
from validator.checking.policy import Policy
from validator.checking.shrinking import Shrinking
from validator.compiler.constraints import ConstraintSet
from validator.logic.shapes import ShapeQuery
from validator.reasoning.knowledge import Reasoning
from validator.stores.source import Source

DEFAULT_LIMIT = 10
DEFAULT_NAME = "default"


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    limit: int | None = DEFAULT_LIMIT  # Samples for each constraint; None for all.
    ask: bool = False
    skip_unsupported: bool = False
    strict: bool = False
    concurrency: int | None = None
    explain_for: float | None = None
    shrinking: Shrinking = field(default_factory=Shrinking)
    policies: Mapping[str, Policy] = field(default_factory=dict)

    def policy_of(self, constraint_id: str) -> Policy:
        return self.policies.get(constraint_id, Policy())


@dataclass(frozen=True, slots=True, kw_only=True)
class Target:
    name: str = DEFAULT_NAME
    source: Source
    constraints: ConstraintSet
    reasoning: Reasoning
    options: Options = field(default_factory=Options)
    # Its feed: an RDF Patch log, or a query for what has changed.
    changes: Path | None = None
    changes_query: ShapeQuery | None = None
    memory: Memory = field(default_factory=Memory)
