"""Regular paths over properties. Build them with the functions, which simplify as they go."""

from __future__ import annotations

from collections.abc import Callable, Container
from dataclasses import dataclass, replace
from typing import TypeAlias

from validator.logic.expressions import Property
from validator.logic.terms import IRI


@dataclass(frozen=True, slots=True)
class Sequence:
    steps: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class Choice:
    options: tuple[Path, ...]


@dataclass(frozen=True, slots=True)
class Repeat:
    """A path taken once or more, or with `or_none` any number of times.

    `or_none` needs a bound start, or a store would list every node that it has.
    """

    path: Path
    or_none: bool = False


@dataclass(frozen=True, slots=True)
class Maybe:
    """A path taken once or not at all."""

    path: Path


@dataclass(frozen=True, slots=True)
class AnyBut:
    """One step by any other property than these. Only a shape's query has one."""

    excluded: tuple[Property, ...]
    inverse: bool = False


Path: TypeAlias = Property | Sequence | Choice | Repeat | Maybe | AnyBut


def sequence(*steps: Path) -> Path:
    return steps[0] if len(steps) == 1 else Sequence(steps)


def options_of(path: Path) -> tuple[Path, ...]:
    return path.options if isinstance(path, Choice) else (path,)


def choice(*paths: Path) -> Path:
    options = tuple(dict.fromkeys(option for path in paths for option in options_of(path)))
    return options[0] if len(options) == 1 else Choice(options)


def repeat(path: Path) -> Repeat:
    return Repeat(choice(*(o.path if isinstance(o, Repeat) else o for o in options_of(path))))


def map_steps(path: Path, change: Callable[[Property], Path]) -> Path:
    match path:
        case Sequence(steps):
            return Sequence(tuple(map_steps(step, change) for step in steps))
        case Choice(options):
            return choice(*(map_steps(option, change) for option in options))
        case Repeat(inner, or_none):
            return Repeat(map_steps(inner, change), or_none=or_none)
        case Maybe(inner):
            return Maybe(map_steps(inner, change))
        case AnyBut():
            return path
        case _:
            return change(path)


def without_steps(path: Path, unused: Container[IRI]) -> Path | None:
    """Leaves out the ways that take one of these properties. None if that leaves no way.

    The path must not be able to stay where it is.
    """
    match path:
        case Sequence(steps):
            kept = [each for step in steps if (each := without_steps(step, unused))]
            return Sequence(tuple(kept)) if len(kept) == len(steps) else None
        case Choice(options):
            kept = [each for option in options if (each := without_steps(option, unused))]
            return choice(*kept) if kept else None
        case Repeat(inner) | Maybe(inner):
            rest = without_steps(inner, unused)
            return rest and replace(path, path=rest)
        case _:
            return None if isinstance(path, Property) and path.iri in unused else path


def backwards(path: Path) -> Path:
    match path:
        case Sequence(steps):
            return Sequence(tuple(map(backwards, reversed(steps))))
        case Choice(options):
            return Choice(tuple(map(backwards, options)))
        case Repeat(inner) | Maybe(inner):
            return replace(path, path=backwards(inner))
        case AnyBut(excluded, inverse):
            return AnyBut(excluded, inverse=not inverse)
        case _:
            return path.inverted()


def may_stay(path: Path) -> bool:
    """Says whether the path leads from any term to itself, in no steps."""
    match path:
        case Sequence(steps):
            return all(map(may_stay, steps))
        case Choice(options):
            return any(map(may_stay, options))
        case Repeat(inner, or_none):
            return or_none or may_stay(inner)
        case _:
            return isinstance(path, Maybe)


def moving(path: Path) -> Path:
    """Gives the path without its ways of no steps. Each step that may stay doubles its size."""
    match path:
        case Sequence((first, *others)):
            rest = sequence(*others)
            head, tail = moving(first), moving(rest)
            both = Sequence((head, *(tail.steps if isinstance(tail, Sequence) else (tail,))))
            ways: list[Path] = [both]
            if may_stay(rest):
                ways.append(head)
            if may_stay(first):
                ways.append(tail)
            return choice(*ways)
        case Choice(options):
            return choice(*map(moving, options))
        case Repeat(inner):
            return repeat(moving(inner))
        case Maybe(inner):
            return moving(inner)
        case _:
            return path


def path_text(path: Path, step_text: Callable[[Property], str]) -> str:
    """Writes the path in SPARQL's notation."""

    def operand(inner: Path) -> str:
        text = path_text(inner, step_text)
        return f"({text})" if isinstance(inner, Sequence | Choice) else text

    match path:
        case Sequence(steps):
            return "/".join(map(operand, steps))
        case Choice(options):
            return "|".join(map(operand, options))
        case Repeat(inner, or_none):
            return f"({path_text(inner, step_text)}){'*' if or_none else '+'}"
        case Maybe(inner):
            return f"({path_text(inner, step_text)})?"
        case AnyBut(excluded, inverse):
            text = f"!({'|'.join(map(step_text, excluded))})"
            return f"^({text})" if inverse else text
        case _:
            return f"^{step_text(path)}" if path.inverse else step_text(path)
