"""One cyclic module on one run's data, unfolded ever deeper until its bounds meet."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from validator.errors import SolverError, UnsupportedError
from validator.logic import formulas as f
from validator.logic.closure import on_cycles
from validator.logic.names import Names
from validator.logic.statements import Stated
from validator.logic.words import axiom_words
from validator.reasoning.minimal.bounds import Sections, add_checks, add_terms
from validator.reasoning.minimal.check_rules import CheckRules
from validator.reasoning.minimal.clauses import SAME, Clause
from validator.reasoning.minimal.data import Data, Part, batches, is_assertion
from validator.reasoning.minimal.notation import Rule
from validator.reasoning.minimal.program import (
    as_rule,
    check_rules,
    congruence,
    functions_of,
    model_rules,
)
from validator.reasoning.minimal.single_values import (
    downward_maxima,
    fixed_values,
    stated_values,
)
from validator.reasoning.minimal.solution import Ground, Solution, as_ground, ground_text
from validator.reasoning.minimal.solving import solve
from validator.reasoning.minimal.theory import Module
from validator.reasoning.rules import Limit

# For each round: the depth that is judged, the depth kept beyond what a check reads, and the phases.
ROUNDS = ((1, 1, 1), (2, 2, 2), (3, 2, 3), (4, 3, 4), (6, 5, 6), (12, 12, 12), (32, 32, 5))
# No round is begun that looks set to pass both this many atoms and so many times the first round's.
MOST_ATOMS, _MOST_GROWTH = 150_000, 12
_MOST_NAMED = 5
_ENDLESS = (
    "it is in a cycle of existentials, in which more unnamed values may violate than are listed"
)
_IN_PART = "it is in a cycle of existentials, and some individuals could not be decided"


@dataclass(frozen=True, slots=True)
class _Depths:
    judged: int
    deepest: int
    phases: int
    # Whether the finite model chooses its phases, which can make the search far harder.
    guesses: bool = False

    def fact(self) -> str:
        guesses = " guessing." if self.guesses else ""
        return f"unfold({self.judged},{self.deepest},{self.phases}).{guesses}"


@dataclass(frozen=True, slots=True, kw_only=True)
class _Outcome:
    """What one round shows of one check, in one batch."""

    depths: _Depths
    applies: set[Ground]
    applies_to_unnamed: bool
    violators: set[Ground]
    # Those that are shown to violate in every minimal model.
    always: set[Ground]
    # Nobody else violates down to the depth judged, and the population is known.
    is_decided: bool
    may_go_on: bool
    # A violator lies inside a cycle. It is most likely one of an endless line, which no depth ends.
    recurs: bool

    @property
    def is_final(self) -> bool:
        return self.is_decided and (self.recurs or not self.may_go_on)


@dataclass(slots=True)
class _Batch:
    parts: list[Part]
    has_model: bool = False
    guesses: bool = False
    outcomes: dict[int, _Outcome] = field(default_factory=dict)
    # For each round so far, its depth and its atoms.
    sizes: list[tuple[int, int]] = field(default_factory=list)

    def open_checks(self, count: int) -> list[int]:
        return [n for n in range(count) if not (self.has_model and self.outcomes[n].is_final)]

    def adapted(self, depths: _Depths) -> _Depths:
        is_decided = self.has_model and all(e.is_decided for e in self.outcomes.values())
        self.guesses |= bool(self.sizes) and not is_decided
        return replace(depths, guesses=self.guesses)

    def can_afford(self, depth: int) -> bool:
        if len(self.sizes) < 2:
            return True
        (earlier, fewer), (last, atoms) = self.sizes[-2:]
        expected = atoms * (atoms / fewer) ** ((depth - last) / (last - earlier))
        return bool(expected <= max(MOST_ATOMS, _MOST_GROWTH * self.sizes[0][1]))


class Unfolding(Solution):
    """A solution that has only proven violators, and says of each check whether there may be more.

    Making one raises `UnsupportedError` if it can't be told whether there is a model.
    """

    def __init__(
        self, module: Module, data: Data, seconds: float, original: Module, names: Names
    ) -> None:
        """Solves `module`. `original` has the existentials as stated, which messages name."""
        self._original, self._names = original, names
        self._batches: list[_Batch] = []
        # Pairs of functions that follow each other past the cut.
        self._cut: set[tuple[int, int]] = set()
        self._depths = _Depths(0, 0, 0)
        self._stopped: SolverError | None = None
        self._stated: dict[int, list[str]] = defaultdict(list)
        super().__init__(module, data, None, seconds)

    def _search(self) -> None:
        program, count = self.program(CheckRules(self.data.say)), len(self.module.checks)
        numbers = self.data.constants.numbers
        for (function, owner), value in stated_values(self.module, self.data).items():
            self._stated[owner].append(f"stated({function.number},{owner},{numbers[value]}).")
        waiting = self._batches = [*map(_Batch, batches(self.data.parts()))]
        radius = max((_radius(each.violation) for each in self.module.checks.values()), default=0)
        for judged, spare, phases in ROUNDS:
            depths = _Depths(judged, judged + radius + spare, phases)
            waiting = [e for e in waiting if not e.has_model or e.open_checks(count)]
            waiting = [each for each in waiting if each.can_afford(depths.deepest)]
            if not (waiting and self._unfold(program, waiting, depths)):
                break
        if not all(each.has_model for each in self._batches):
            raise self._refusal("whether there is a model")
        for number in range(count):
            for outcome in self._outcomes(number):
                self._found["applies", number] |= outcome.applies | outcome.violators
                self._found["violates", number] |= outcome.violators

    def _unfold(self, program: str, waiting: Sequence[_Batch], depths: _Depths) -> bool:
        """Runs one round, and says whether it kept within the caps."""
        count = len(self.module.checks)
        jobs = (
            {
                "facts": self._facts(each.parts, each.adapted(depths)),
                "judged": depths.judged,
                "checks": each.open_checks(count),
            }
            for each in waiting
        )
        try:
            answers = solve(program, jobs, self.seconds)
        except SolverError as error:
            if not self._depths.deepest:
                raise
            self._stopped = error
            return False
        self._depths = depths
        for batch, answer in zip(waiting, answers, strict=True):
            if answer is None:
                raise self._no_model(batch.parts)
            batch.sizes.append((depths.deepest, answer["size"]))
            self._cut.update((one, other) for _, one, other in answer["cut"])
            if answer["proven"] is not None:
                self._record(batch, answer)
        return True

    def _record(self, batch: _Batch, answer: dict[str, Any]) -> None:
        depths = replace(self._depths, guesses=batch.guesses)
        if not answer["cut"]:
            depths = replace(depths, judged=depths.deepest)
        possible, proven, always = (_sorted(answer[e]) for e in ("possible", "proven", "always"))
        cyclic = {f"f{e}" for e in on_cycles((one, other) for _, one, other in answer["cut"])}
        for _, one, other in answer["merged"]:
            self._merged.join(one, other)
        for number in batch.open_checks(len(self.module.checks)):
            agree = all(possible[e, number] == proven[e, number] for e in ("applies", "violates"))
            batch.outcomes[number] = _Outcome(
                depths=depths,
                applies=proven["applies", number],
                applies_to_unnamed=bool(proven["unnamed", number]),
                violators=proven["violates", number],
                always=always["violates", number],
                is_decided=agree and not answer["may_merge_more"],
                may_go_on=number in answer["deep"],
                recurs=any(_has_any(each, cyclic) for each in proven["violates", number]),
            )
        batch.has_model = True

    def _outcomes(self, number: int) -> list[_Outcome]:
        return [each.outcomes[number] for each in self._batches]

    def population(self, number: int) -> int:
        """Counts the data's individuals and the unnamed violators, as the rest may have no end."""
        is_met = any(each.applies_to_unnamed for each in self._outcomes(number))
        return super().population(number) or int(is_met)

    def limits(self, number: int) -> list[Limit]:
        outcomes = self._outcomes(number)
        is_decided = all(each.is_decided for each in outcomes)
        if is_decided and not any(each.may_go_on for each in outcomes):
            return []
        if not any(each.violators for each in outcomes):
            raise self._refusal("this constraint")
        return [Limit(self._cycle()[0], _ENDLESS if is_decided else _IN_PART, None)]

    def _cycle(self) -> list[Stated]:
        """Finds the axioms whose existentials go on past the cut."""
        numbers = on_cycles(self._cut) or {each for _, each in self._cut}
        cut = [each for each in self.functions.values() if each.number in numbers]
        own = functions_of(self._original)
        # A shared function stands for the existentials on its property.
        shared = {each.role for each in cut if each not in own}
        return list(dict.fromkeys(e.source for e in own if e in cut or e.role in shared))

    def _refusal(self, what: str) -> UnsupportedError:
        def words(stated: Stated) -> str:
            return f"`{axiom_words(stated.axiom, self._names)}`"

        sentences = [
            "the ontology's existentials run in a cycle, and unfolding it to a depth of "
            f"{self._depths.deepest} does not decide {what}: "
            + ", ".join(map(words, self._cycle()[:_MOST_NAMED]))
        ]
        beyond = [each.source for each in self.module.clauses if _leaves_the_forest(each)]
        if beyond:
            sentences.append(f"{words(beyond[0])} is outside ALCHI, which may be why")
        sentences.append("Leave one out of the ontology, or use the default semantics")
        if self._stopped:
            sentences.append(f"Any deeper, {str(self._stopped).rstrip('.')}")
        return UnsupportedError(". ".join(sentences) + ".")

    def program(
        self, rules: CheckRules, more: Iterable[str] = (), without: Stated | None = None
    ) -> str:
        module, say, sections = self.module, self.data.say, Sections()
        downward = downward_maxima(module)
        for clause in module.clauses:
            whole = as_rule(clause, say)
            if not is_assertion(clause) and clause.source != without:
                for each in _between_functions(whole) if clause in downward else [whole]:
                    sections.add_rule(each)
        add_checks(sections, module, say)
        sections.add("under", [*check_rules(module, rules), *more, *rules.rules])
        for each in (*model_rules(module, say), *([congruence("fF")] if module.merges else [])):
            sections.add_rule(each)
        for (function, maker), value in fixed_values(module).items():
            sections.add("base", [f"fixed({function.number},{maker.number},{say.term(value)})."])
        add_terms(sections, module, say)
        return sections.text()

    def _facts(self, parts: Sequence[Part], depths: _Depths) -> str:
        sections = Sections()
        sections.add("base", [depths.fact()])
        for part in parts:
            sections.add("base", part.facts)
            sections.add("base", (e for n in part.individuals for e in self._stated.get(n, ())))
            for clause in part.assertions:
                sections.add_rule(as_rule(clause, self.data.say))
        return sections.text()

    def _consistency_job(self, part: Part) -> dict[str, Any]:
        facts = self._facts([part], self._depths)
        return {"facts": facts, "sections": ["top", "over"], "only_consistency": True}

    def witness_job(self, part: Part, number: int, foci: Sequence[Ground]) -> dict[str, Any]:
        outcome = next(each for each in self._outcomes(number) if foci[0] in each.violators)
        job = super().witness_job(Part(), number, foci)
        return job | {
            "facts": f"{job['facts']}\n{self._facts([part], outcome.depths)}",
            "sections": ["top", "under"],
            "proofs": [f"must(violates,{number},{ground_text(each)})" for each in foci],
            "always": [each in outcome.always for each in foci],
        }


def _between_functions(whole: Rule) -> Iterator[Rule]:
    """Spares a maximum the pairs of one function's values, which equality merges in any case.

    A summary has the values of many owners, which the maximum would take for those of one.
    """
    (order,) = whole.tests
    one, other = order.split(" < ")
    yield replace(whole, tests=(*whole.tests, f"given({one})"))
    makers = f"made_by({one},F)", f"made_by({other},G)"
    yield Rule(whole.head, (*whole.body, *makers), (*whole.tests, "F != G"))


def _leaves_the_forest(clause: Clause) -> bool:
    """Says whether the clause can merge two terms, or link one to any but its owner and values."""
    edges = [each for each in clause.body if len(each.arguments) == 2]
    return not is_assertion(clause) and any(
        atom.symbol == SAME or len(edges) > 1 or clause.constants
        for atom in clause.head
        if len(atom.arguments) == 2
    )


def _sorted(atoms: Iterable[Any]) -> dict[tuple[str, int], set[Ground]]:
    found: dict[tuple[str, int], set[Ground]] = defaultdict(set)
    for _, (kind,), number, term in atoms:
        found[kind, number].add(as_ground(term))
    return found


def _has_any(term: Ground, functions: set[str]) -> bool:
    return not isinstance(term, int) and (term[0] in functions or _has_any(term[1], functions))


def _radius(formula: f.Formula) -> int:
    """Estimates how many steps from its focus a formula reads."""
    match formula:
        case f.And(operands) | f.Or(operands):
            return max(map(_radius, operands), default=0)
        case f.Not(operand):
            return _radius(operand)
        case f.Exists(_, body) | f.AtLeast(_, _, body):
            steps = sum(isinstance(each, f.RoleAtom) for each in f.conjuncts(body))
            return steps + _radius(body)
    return 0
