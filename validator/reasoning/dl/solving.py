"""Having the reasoner solve parts: in batches, each shape once, and none that it solved last time."""

import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from validator.logic.modes import Reasoner
from validator.reasoning.dl.blame import blame_empty_classes, blame_inconsistency
from validator.reasoning.dl.parts import NUMBER, member_name
from validator.reasoning.dl.reasoners import IS_A, Asker, InconsistentError, Wanted
from validator.reasoning.dl.writing import both

Lines: TypeAlias = tuple[str, ...]
# Past these, a batch is slower than another start of Java. HermiT classifies each individual.
_LINES_IN_A_BATCH = {Reasoner.PELLET: 20_000, Reasoner.HERMIT: 600}
_MOST_CONTRADICTIONS = 5
_QUESTIONS_KEPT = 8
_MEMBER = re.compile(r":i([0-9]+)x([0-9]+)")
_UNNUMBERED = re.compile(f":i{NUMBER}x([0-9]+)")


@dataclass(frozen=True, slots=True)
class Question:
    """What is asked of every part: the general axioms, and the classes and properties wanted."""

    lines: Lines
    classes: frozenset[str]
    properties: tuple[str, ...]


@dataclass(slots=True)
class Solution:
    # A member's place, a property, and a class or another member's place.
    facts: list[tuple[int, str, str | int]] = field(default_factory=list)
    # None if the part is consistent. Empty if it is not, and nobody could tell why.
    contradiction: list[str] | None = None
    dropped: Sequence[str] = ()
    # For a member's place and a class, the lines by which it is in that class.
    reasons: dict[tuple[int, str], list[str]] = field(default_factory=dict)


class Memo:
    """The solutions of the latest run of each recent question."""

    def __init__(self) -> None:
        self._solved: dict[Question, dict[Lines, Solution]] = {}
        self._lock = threading.Lock()

    def solve(
        self, asker: Asker, question: Question, parts: Iterable[Lines]
    ) -> dict[Lines, Solution]:
        """Leaves parts out only once it has found some that are inconsistent."""
        wanted = dict.fromkeys(parts)
        earlier = self._solved.get(question, {})
        found = {each: earlier[each] for each in wanted if each in earlier}
        try:
            for batch in _batches([e for e in wanted if e not in found], asker.reasoner):
                _solve_batch(asker, question, batch, found)
        finally:
            with self._lock:
                self._solved.pop(question, None)
                kept = [*self._solved.items(), (question, found)]
                self._solved = dict(kept[-_QUESTIONS_KEPT:])
        return found


def places_in(lines: Iterable[str]) -> list[int]:
    """Lists the places of the members that some lines of a part name."""
    return sorted({int(each) for line in lines for each in _UNNUMBERED.findall(line)})


def find_reasons(
    question: Question, asked: Sequence[tuple[Lines, int, str]], seconds: float
) -> list[list[str]]:
    """Finds the lines by which each of these members of a part is in a class."""
    numbers = {lines: number for number, lines in enumerate(dict.fromkeys(e[0] for e in asked))}
    outsiders = []
    for index, (lines, place, cls) in enumerate(asked):
        member = _numbered(member_name(place), numbers[lines])
        outside = both([f"ObjectOneOf({member})", f"ObjectComplementOf({cls})"])
        outsiders.append(f"SubClassOf(:q{index} {outside})")
    blamed = blame_empty_classes([*_together(question, [*numbers]), *outsiders], seconds)
    return [[*map(_unnumbered, blamed.get(f":q{index}", []))] for index in range(len(asked))]


def _batches(parts: Sequence[Lines], reasoner: Reasoner) -> Iterator[list[Lines]]:
    batch: list[Lines] = []
    size = 0
    for each in parts:
        if batch and size + len(each) > _LINES_IN_A_BATCH[reasoner]:
            yield batch
            batch, size = [], 0
        batch.append(each)
        size += len(each)
    if batch:
        yield batch


def _solve_batch(
    asker: Asker, question: Question, batch: list[Lines], found: dict[Lines, Solution]
) -> None:
    while batch:
        lines = _together(question, batch)
        members = [
            _numbered(member_name(e), n) for n, own in enumerate(batch) for e in places_in(own)
        ]
        try:
            facts = asker.facts(lines, Wanted(members, question.properties))
            break
        except InconsistentError:
            if sum(e.contradiction is not None for e in found.values()) >= _MOST_CONTRADICTIONS:
                return
            blamed = blame_inconsistency(lines, asker.seconds)
            guilty = [int(number) for line in blamed for number, _ in _MEMBER.findall(line)]
            if not blamed and batch[1:]:
                half = len(batch) // 2
                _solve_batch(asker, question, batch[:half], found)
                batch = batch[half:]
                continue
            culprit = batch.pop(guilty[0] if guilty else 0)
            found[culprit] = Solution(contradiction=[*map(_unnumbered, blamed)])
            if not guilty:
                # The axioms have no model, whatever the data.
                return
    else:
        return
    solutions = [Solution(dropped=tuple(asker.dropped)) for _ in batch]
    for subject, link, value in sorted(facts):
        if not (start := _MEMBER.fullmatch(subject)):
            continue
        own, end = solutions[int(start[1])].facts, _MEMBER.fullmatch(value)
        if link == IS_A and value in question.classes:
            own.append((int(start[2]), link, value))
        elif end and end[1] == start[1]:
            own.append((int(start[2]), link, int(end[2])))
    found.update(zip(batch, solutions, strict=True))


def _together(question: Question, parts: Sequence[Lines]) -> list[str]:
    own = (_numbered(line, number) for number, lines in enumerate(parts) for line in lines)
    return [*question.lines, *own]


def _numbered(line: str, number: int) -> str:
    return line.replace(NUMBER, str(number))


def _unnumbered(line: str) -> str:
    return _MEMBER.sub(lambda found: member_name(int(found[2])), line)
