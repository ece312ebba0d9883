"""One thing to check. There is a type for each place that it can come from."""

from dataclasses import dataclass, field
from typing import Any

from validator.compiler.kinds import Kind
from validator.compiler.shacl.reads import Symbols
from validator.compiler.shacl.recursion import Reference
from validator.logic.axioms import Axiom
from validator.logic.checks import Check
from validator.logic.formulas import Selected
from validator.logic.identity import digest
from validator.logic.shapes import Rule
from validator.logic.statements import Notes, Severity


@dataclass(frozen=True, slots=True, kw_only=True)
class Constraint:
    """What reports and metrics say of every constraint."""

    id: str
    words: str
    kind: Kind
    severity: Severity
    source: str
    notes: Notes = field(default_factory=Notes)
    # Changes when the axiom does, or a datatype that it uses. Ledgers store it.
    fingerprint: str = ""

    def heading(self) -> dict[str, Any]:
        """Gives these fields, from which a constraint of any type can be made."""
        return {name: getattr(self, name) for name in Constraint.__dataclass_fields__}


@dataclass(frozen=True, slots=True, kw_only=True)
class AxiomConstraint(Constraint):
    axiom: Axiom
    check: Check


@dataclass(frozen=True, slots=True, kw_only=True)
class ShapeConstraint(Constraint):
    """One component of a shape. Its check finds subclasses by a path, which a run may replace."""

    rule: Rule
    check: Check
    # The recursive shapes and the queries that the check has, and what it reads short of the former.
    references: tuple[Reference, ...]
    queries: tuple[Selected, ...]
    reads: Symbols


@dataclass(frozen=True, slots=True, kw_only=True)
class RedundantTypes(Constraint):
    """The check of --redundant-types, which is made from the ontology at each run."""


@dataclass(frozen=True, slots=True, kw_only=True)
class SwitchedOff(Constraint):
    """A stand-in for a shape that its author deactivated. It applies to nothing."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Unsupported(Constraint):
    """Something in a file that can't be checked, and so must be reported."""

    reason: str
    axiom: Axiom | None = None


def why_unsupported(constraint: Constraint) -> str | None:
    return constraint.reason if isinstance(constraint, Unsupported) else None


def population_key(constraint: Constraint) -> str:
    """Gives a text that constraints share if they apply to the same individuals. Ledgers store it."""
    if isinstance(constraint, AxiomConstraint | ShapeConstraint):
        return digest(repr(constraint.check.population), 16)
    return constraint.id
