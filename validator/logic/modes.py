"""The ways to reason, and the two meanings of a constraint."""

from enum import StrEnum


class Mode(StrEnum):
    STORE = "store"
    REWRITE = "rewrite"
    MATERIALIZE = "materialize"
    DL = "dl"


class Reasoner(StrEnum):
    PELLET = "pellet"
    HERMIT = "hermit"


class Semantics(StrEnum):
    EPISTEMIC = "epistemic"
    MINIMAL_MODEL = "minimal-model"


class Inferable(StrEnum):
    """The checks of a model that its authors may have meant to infer."""

    VALUES = "values"
    DOMAINS = "domains"
