"""One thing to check, from an axiom or from a shape."""

from dataclasses import dataclass

from validator.compiler.kinds import Kind
from validator.logic.axioms import Axiom
from validator.logic.checks import Check
from validator.logic.shapes import Rule
from validator.logic.statements import Notes, Severity


@dataclass(frozen=True, slots=True)
class Constraint:
    id: str
    words: str
    kind: Kind
    severity: Severity
    source: str
    notes: Notes
    axiom: Axiom | None = None
    # None if it is unsupported, and for a built-in one until the ontology is known.
    check: Check | None = None
    unsupported: str | None = None
    # Changes when the axiom does, or a datatype that it uses. Ledgers store it.
    fingerprint: str = ""
    rule: Rule | None = None
