"""Collecting the axioms that are not used in full, and the constraints that each may affect."""

from collections import defaultdict
from collections.abc import Iterable

from validator.checking.results import Limit
from validator.logic.statements import Stated
from validator.reasoning import rules as r
from validator.reasoning.knowledge import Knowledge


class Limits:
    def __init__(self, knowledge: Knowledge) -> None:
        self._program = knowledge.program
        self._affected: dict[r.Limit, set[str]] = defaultdict(set)
        self.add(knowledge.own_limits)

    def add(self, limits: Iterable[r.Limit], constraint_id: str | None = None) -> None:
        for limit in limits:
            self._affected[limit].update([constraint_id] if constraint_id else [])

    def axiom_of(self, limit: r.Limit) -> str:
        if not isinstance(limit.source, Stated):
            return limit.source.text
        assert self._program
        return self._program.words([limit.source])

    def listed(self) -> tuple[Limit, ...]:
        """Gives them as reports do, with the one that affects most first."""
        merged: dict[tuple[str, str, str], set[str]] = defaultdict(set)
        for limit, ids in list(self._affected.items()):
            merged[self.axiom_of(limit), limit.source.source, limit.reason] |= ids
        found = (Limit(*each, tuple(sorted(ids))) for each, ids in merged.items())
        return tuple(sorted(found, key=lambda limit: (-len(limit.constraints), limit.axiom)))
