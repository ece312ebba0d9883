"""The ways to reason, and the two meanings of a constraint."""

from enum import StrEnum


class Mode(StrEnum):
    STORE = "store"
    REWRITE = "rewrite"
    MATERIALIZE = "materialize"


class Semantics(StrEnum):
    EPISTEMIC = "epistemic"
    MINIMAL_MODEL = "minimal-model"
