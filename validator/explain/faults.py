"""What can be wrong with an individual, and the facts that bear on it, as plain data.

Each is about `who`. wording.py puts them in words, and causes.py groups them.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from validator.logic import formulas as f
from validator.logic.expressions import Property
from validator.logic.paths import Path
from validator.logic.shapes import Component, Rule, Shape
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Term

# What a value must be in order to count: a formula about it, or a shape's qualified count.
Filler: TypeAlias = f.Formula | Component
TermTest: TypeAlias = f.InRange | f.Among | f.IsNamed | f.IsIndividual


@dataclass(frozen=True, slots=True)
class Reason:
    """A fault, or a fact that bears on one."""

    who: Term


@dataclass(frozen=True, slots=True)
class Account:
    """Why one individual breaks one constraint."""

    faults: tuple[Reason, ...]
    # Why the constraint applies to it. A message leaves that out where it is obvious.
    context: tuple[Reason, ...] = ()
    is_context_obvious: bool = True


# Facts, which are wrong only inside a `Forbidden` or an `OnlyOneAllowed`.


@dataclass(frozen=True, slots=True)
class IsA(Reason):
    cls: IRI


@dataclass(frozen=True, slots=True)
class Is(Reason):
    """It meets a condition that is not about one class."""

    condition: f.Formula


@dataclass(frozen=True, slots=True)
class Link(Reason):
    """It has this value. The link is a fault if `about` holds faults of the value."""

    path: Path
    value: Term
    about: tuple[Reason, ...] = ()


@dataclass(frozen=True, slots=True)
class Count(Reason):
    """These are all of its values that count."""

    path: Path
    values: tuple[Term, ...]
    filler: Filler = f.TRUE
    # The path may also lead from the individual to itself, and that is not listed.
    besides_itself: bool = False


@dataclass(frozen=True, slots=True)
class IsItsOwn(Reason):
    prop: Property


# Faults.


@dataclass(frozen=True, slots=True)
class IsNotA(Reason):
    """It is in none of the classes, and one of them is required."""

    wanted: tuple[IRI, ...]
    # Its types that are beside the point, or else those that are too general. None if not known.
    types: tuple[IRI, ...] | None = None
    too_general: bool = False


@dataclass(frozen=True, slots=True)
class FailsTest(Reason):
    test: TermTest


@dataclass(frozen=True, slots=True)
class TooFew(Reason):
    count: Count
    least: int
    is_exact: bool = False
    # The values that don't count, each with the reason.
    rejected: tuple[Link, ...] = ()


@dataclass(frozen=True, slots=True)
class TooMany(Reason):
    count: Count
    most: int
    is_exact: bool = False


@dataclass(frozen=True, slots=True)
class LacksValues(Reason):
    """Particular values are required. `count` has those that it has instead."""

    count: Count
    wanted: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class IsNotItsOwn(Reason):
    prop: Property


@dataclass(frozen=True, slots=True)
class Forbidden(Reason):
    facts: tuple[Reason, ...]


@dataclass(frozen=True, slots=True)
class OnlyOneAllowed(Reason):
    facts: tuple[Reason, ...]


@dataclass(frozen=True, slots=True)
class NoAlternative(Reason):
    """Mending any one of the faults would do."""

    faults: tuple[Reason, ...]


@dataclass(frozen=True, slots=True)
class MissingStatement(Reason):
    """The link, with those inside it, leads to a value that `prop` should have too."""

    link: Link
    prop: Property
    value: Term


@dataclass(frozen=True, slots=True)
class SharedValue(Reason):
    """Several properties have one value, and only one of them may."""

    links: tuple[Link, ...]


@dataclass(frozen=True, slots=True)
class SharedKey(Reason):
    key: tuple[Link, ...]
    others: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class MergedNames(Reason):
    """These are all its names, and are meant to be different individuals."""

    names: tuple[Term, ...]


@dataclass(frozen=True, slots=True)
class RedundantType(Reason):
    implied: IRI
    stated: IRI
    axioms: tuple[Stated, ...]


@dataclass(frozen=True, slots=True)
class BreaksComponent(Reason):
    """It fails a SHACL component that has no like in OWL."""

    component: Component
    # The term that it was compared with, and the rules of an inner shape that it breaks.
    other: Term | None = None
    broken: tuple[Rule, ...] = ()
    # The shapes of a sh:xone that it conforms to.
    met: tuple[Shape, ...] = ()


@dataclass(frozen=True, slots=True)
class IsNoValueOf(Reason):
    """Under sh:equals, it is not reached by the shape's path, or with None is not the focus node."""

    path: Path | None


@dataclass(frozen=True, slots=True)
class StrayStatement(Reason):
    """A closed shape does not allow the link's property."""

    link: Link


@dataclass(frozen=True, slots=True)
class FoundByQuery(Reason):
    value: Term | None
    message: str | None


def inner_reasons(reason: Reason) -> tuple[Reason, ...]:
    """Gives the reasons that are directly inside one."""
    match reason:
        case Link(about=inner) | TooFew(rejected=inner) | NoAlternative(faults=inner):
            return inner
        case Forbidden(facts=inner) | OnlyOneAllowed(facts=inner):
            return inner
        case SharedValue(links=links) | SharedKey(key=links):
            return links
        case MissingStatement(link=link) | StrayStatement(link=link):
            return (link,)
        case TooMany(count=count):
            return (count,)
        case _:
            return ()
