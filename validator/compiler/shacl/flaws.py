"""Taking what can't be checked out of nested shapes, so that the rest of them still is.

A flawed part is taken to pass. That is done only where it can hide a violation and never make one,
so not under sh:not, sh:xone or a qualified maximum.
"""

from collections.abc import Callable
from dataclasses import replace

from validator.logic.shapes import Component, Shape

_MONOTONE = ("node", "and", "or", "qualifiedMinCount")


class SoundParts:
    """`is_flawed` says whether a component of a shape can't be checked as a whole."""

    def __init__(self, is_flawed: Callable[[Shape, Component], bool]) -> None:
        self._is_flawed = is_flawed
        self._known: dict[Shape, Shape] = {}

    def of(self, shape: Shape, component: Component) -> Component | None:
        """Gives what can be checked of a component, if anything can."""
        if not self._is_flawed(shape, component):
            return component
        if component.name not in _MONOTONE or not component.shapes:
            return None
        # The siblings of a qualified shape are negated.
        count = 1 if component.name == "qualifiedMinCount" else len(component.shapes)
        sound = map(self._of_shape, component.shapes[:count])
        rest = replace(component, shapes=(*sound, *component.shapes[count:]))
        return None if self._is_flawed(shape, rest) else rest

    def _of_shape(self, shape: Shape) -> Shape:
        if shape.definitions is not None:
            return shape
        if shape not in self._known:
            self._known[shape] = replace(
                shape,
                components=tuple(filter(None, (self.of(shape, e) for e in shape.components))),
                properties=tuple(map(self._of_shape, shape.properties)),
            )
        return self._known[shape]
