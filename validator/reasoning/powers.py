"""The kinds of inference that a reasoner may do, and which of them an axiom takes."""

from enum import Flag, auto

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.normal_forms import as_property_inclusions


class Power(Flag):
    HIERARCHIES = auto()
    RANGES = auto()  # And domains.
    PROPERTIES = auto()  # Inverse, symmetric, transitive and equivalent ones.
    CHAINS = auto()
    DEFINITIONS = auto()
    ONLY = auto()
    FUNCTIONAL = auto()
    MAX_ONE = auto()
    KEYS = auto()
    INVENTION = auto()


def powers_needed(axiom: ax.Axiom) -> Power:
    match axiom:
        case ax.SubClassOf(ex.Class(), ex.Class()) | ax.SubPropertyOf((_,), _):
            return Power.HIERARCHIES
        case ax.Domain() | ax.Range():
            return Power.RANGES
        case ax.SubPropertyOf():
            return Power.CHAINS
        case ax.Characteristic(_, ax.Trait.FUNCTIONAL | ax.Trait.INVERSE_FUNCTIONAL):
            return Power.FUNCTIONAL
        case ax.Characteristic(_, ax.Trait.REFLEXIVE):
            return Power.INVENTION | Power.CHAINS
        case ax.HasKey():
            return Power.KEYS
        case ax.EquivalentClasses((ex.Class(), ex.Class())):
            return Power.PROPERTIES
    if as_property_inclusions(axiom):
        return Power.PROPERTIES
    needed = Power.DEFINITIONS
    for part in ex.parts_of(axiom):
        if isinstance(part, ex.Only):
            needed |= Power.ONLY
        elif isinstance(part, ex.Cardinality) and part.most():
            needed |= Power.MAX_ONE
    return needed
