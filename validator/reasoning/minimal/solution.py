"""One module on one run's data: who violates each of its checks in some minimal model."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from validator.logic.identity import digest
from validator.logic.names import FULL_NAMES
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Blank, Term, focus_text
from validator.logic.words import axiom_words
from validator.reasoning.minimal.check_rules import CheckRules
from validator.reasoning.minimal.clauses import Function
from validator.reasoning.minimal.constants import Groups, foremost
from validator.reasoning.minimal.data import Data, Part, batches, is_assertion
from validator.reasoning.minimal.program import (
    check_rules,
    clause_rule,
    functions_of,
    general_rules,
)
from validator.reasoning.minimal.solving import solve
from validator.reasoning.minimal.theory import Module
from validator.reasoning.normalise import NAMED_AS_DIFFERENT
from validator.reasoning.rules import Limit

# A constant's number, or a function's name and its argument.
Ground: TypeAlias = "int | tuple[str, Ground]"
_MOST_SUSPECTS = 20


@dataclass(frozen=True, slots=True)
class Violator:
    focus: Term
    names: tuple[Term, ...]
    ground: Ground


class NoModelError(Exception):
    def __init__(self, individuals: Sequence[Term], axioms: Sequence[Stated]) -> None:
        self.individuals = individuals
        self.axioms = axioms


class EndlessError(Exception):
    """The names that the ontology merges close a cycle of existentials."""


def as_ground(plain: Any) -> Ground:
    return plain if isinstance(plain, int) else (plain[0], as_ground(plain[1]))


def ground_text(term: Ground) -> str:
    return str(term) if isinstance(term, int) else f"{term[0]}({ground_text(term[1])})"


def root_number(term: Ground) -> int:
    return term if isinstance(term, int) else root_number(term[1])


class Solution:
    """The outcome of solving one module.

    Making one raises `NoModelError`, `EndlessError` or `SolverError`.
    """

    def __init__(self, module: Module, data: Data, depth: int | None, seconds: float) -> None:
        self.module, self.data = module, data
        self.seconds, self._depth = seconds, depth
        self.functions = {f"f{each.number}": each for each in functions_of(self.module)}
        self._found: dict[tuple[str, int], set[Ground]] = defaultdict(set)
        self._merged = Groups()
        self._search()

    def _search(self) -> None:
        data, program = self.data, self.program(CheckRules(self.data.say))
        grouped = list(batches(data.parts()))
        answers = solve(program, ({"facts": data.text(each)} for each in grouped), self.seconds)
        for batch, answer in zip(grouped, answers, strict=True):
            if answer is None:
                raise self._no_model(batch)
            for name, *arguments in answer:
                if name == "endless":
                    raise EndlessError
                if name == "merged":
                    self._merged.join(*arguments)
                else:
                    self._found[name, arguments[0]].add(as_ground(arguments[1]))

    @staticmethod
    def _words(function: Function) -> str:
        return f"`{axiom_words(function.source.axiom, FULL_NAMES)}`"

    def program(
        self, rules: CheckRules, more: Iterable[str] = (), without: Stated | None = None
    ) -> str:
        module, say = self.module, self.data.say
        # The assertions go with their parts, but are printed here too so that their names are known.
        texts = {each: clause_rule(each, say, guarded=module.merges) for each in module.clauses}
        general = [
            text
            for each, text in texts.items()
            if not is_assertion(each) and each.source != without
        ]
        heads = check_rules(module, rules)
        return "\n".join(
            [
                *general,
                *heads,
                *more,
                *rules.rules,
                *general_rules(module, say, self._depth),
                "#show.",
            ]
        )

    def _consistency_job(self, part: Part) -> dict[str, Any]:
        return {"facts": self.data.text([part]), "only_consistency": True}

    def witness_job(self, part: Part, number: int, foci: Sequence[Ground]) -> dict[str, Any]:
        """Asks the solver for a model in which each of a part's violators violates."""
        texts = [*map(ground_text, foci)]
        return {
            "facts": self.data.text([part]) + "".join(f" focus({each})." for each in texts),
            "violations": [f"violates({number},{each})" for each in texts],
        }

    def _no_model(self, batch: list[Part]) -> NoModelError:
        """Finds a part that has none, and the axioms without which it would have one."""

        def have_models(parts: Sequence[Part], without: Stated | None = None) -> list[bool]:
            program = self.program(CheckRules(self.data.say), without=without)
            return solve(program, map(self._consistency_job, parts), self.seconds)

        parts = batch or [Part()]
        part = parts[have_models(parts).index(False)]
        # Choices and denials first, since there may be too many to try.
        clauses = sorted(self.module.clauses, key=lambda each: len(each.head) == 1)
        suspects = list(dict.fromkeys(c.source for c in clauses if not is_assertion(c)))
        needed = [each for each in suspects[:_MOST_SUSPECTS] if all(have_models([part], each))]
        involved = needed or [c.source for c in clauses if c.source != NAMED_AS_DIFFERENT]
        return NoModelError(
            [*map(self.data.constants.term, part.individuals)], list(dict.fromkeys(involved))
        )

    def term(self, ground: Ground) -> Term:
        """Gives the term for one of the solver's.

        A Skolem term is a blank node, whose label lasts as long as its axiom and its owner do.
        """
        if isinstance(ground, int):
            return self.data.constants.term(ground)
        function = self.functions[ground[0]]
        siblings = [each for each in self.functions.values() if each.source == function.source]
        place = (
            f"{self._words(function)} {siblings.index(function)} {focus_text(self.term(ground[1]))}"
        )
        return Blank(f"u{digest(place, 10)}")

    def limits(self, number: int) -> list[Limit]:
        """Says why a check may have more violators. Raises `UnsupportedError` if none is known."""
        return []

    def population(self, number: int) -> int:
        return len(self._individuals(self._found["applies", number]))

    def violators(self, number: int) -> list[Violator]:
        found = []
        for same in self._individuals(self._found["violates", number]):
            names = self.data.constants.names
            known = [n for e in same for n in (names[e] if isinstance(e, int) else [self.term(e)])]
            iris = tuple(sorted(each for each in known if isinstance(each, IRI)))
            found.append(Violator(foremost(known), iris, min(same, key=ground_text)))
        return found

    def _individuals(self, terms: Iterable[Ground]) -> list[list[Ground]]:
        """Groups terms into individuals. Names that every minimal model merges are one."""
        groups: dict[Ground, list[Ground]] = defaultdict(list)
        for term in terms:
            groups[self._merged.find(term) if isinstance(term, int) else term].append(term)
        return list(groups.values())
