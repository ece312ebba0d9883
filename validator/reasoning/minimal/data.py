"""The statements that one module needs, as facts for the solver, in parts that nothing connects."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from validator.compiler.sparql.ranges import in_range
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.declarations import ANONYMOUS
from validator.logic.terms import IRI, Literal, Term, Var
from validator.logic.vocabulary import ICV
from validator.reasoning.minimal.clauses import SAME, THING, Clause
from validator.reasoning.minimal.constants import LITERAL, Constants, Groups, evaluated
from validator.reasoning.minimal.notation import Notation
from validator.reasoning.minimal.program import clause_rule
from validator.reasoning.minimal.statements import Fetched
from validator.reasoning.minimal.theory import Module

# Small parts are solved together up to this many facts, since each start of the solver costs.
_FACTS_IN_A_BATCH = 1_000


@dataclass(slots=True)
class Part:
    """Some individuals and their facts, which nothing connects with any others."""

    facts: list[str] = field(default_factory=list)
    individuals: list[int] = field(default_factory=list)
    # The ontology's own statements about them.
    assertions: list[Clause] = field(default_factory=list)


def is_assertion(clause: Clause) -> bool:
    """Says whether the clause starts from a named individual, and so is about its part alone."""
    start = next((atom.arguments for atom in clause.body if atom.symbol == THING), ())
    return bool(clause.constants) and Var("X") not in (*start, *clause.arguments)


class Data:
    def __init__(self, fetched: Fetched, module: Module, individuals: Iterable[IRI]) -> None:
        """Numbers the terms. `individuals` are those that the ontology has facts about."""
        self._module = module
        self.fetched, self._statements = fetched, fetched.statements
        self._members: list[Term] = [*individuals] if THING in module.symbols else []
        self._members += [each for (each,) in self._statements.get((THING, 1), ())]
        stated = (term for rows in self._statements.values() for row in rows for term in row)
        own = [each for clause in module.clauses for each in clause.constants]
        aliases = [(row[0], row[1]) for row in self._statements.get((SAME, 2), ())]
        self.constants = Constants(
            [*stated, *own, *self._members, *_named_in(module)],
            (pair for pair in aliases if not any(isinstance(each, Literal) for each in pair)),
        )
        self.say = Notation(self.constants.numbers.__getitem__)

    def parts(self) -> list[Part]:
        """Splits the facts into parts. Call it once the program has named its data ranges."""
        numbers, groups = self.constants.numbers, self._connected()
        parts: dict[int, Part] = defaultdict(Part)
        literals: dict[int, set[int]] = defaultdict(set)
        for number, names in self.constants.names.items():
            if not isinstance(names[0], Literal):
                part = parts[groups.find(number)]
                part.individuals.append(number)
                named = any(isinstance(n, IRI) and not n.value.startswith(ANONYMOUS) for n in names)
                facts = f"thing({number}). given({number})."
                part.facts.append(f"{facts} named({number})." if named else facts)
        for member in map(numbers.__getitem__, self._members):
            parts[groups.find(member)].facts.append(f"member({member}).")
        for (symbol, arity), rows in self._statements.items():
            if not rows or symbol in (THING, SAME):
                continue
            name = self.say.predicate(symbol, arity)
            for row in rows:
                ends = [numbers[each] for each in row]
                parts[owner := groups.find(ends[0])].facts.append(
                    f"{name}({','.join(map(str, ends))})."
                )
                if isinstance(row[-1], Literal):
                    literals[owner].add(ends[-1])
        for clause in filter(is_assertion, self._module.clauses):
            parts[groups.find(self._first_individual(clause))].assertions.append(clause)
        about = self._about_literals()
        everywhere = {
            numbers[c] for e in self._module.clauses if not is_assertion(e) for c in e.constants
        }
        for owner, part in parts.items():
            own = {numbers[each] for clause in part.assertions for each in clause.constants}
            part.facts += [
                about[each] for each in literals[owner] | own | everywhere if each in about
            ]
        return list(parts.values())

    def text(self, parts: Iterable[Part]) -> str:
        guarded = self._module.merges
        return "\n".join(
            line
            for part in parts
            for line in (
                *part.facts,
                *(clause_rule(c, self.say, guarded=guarded) for c in part.assertions),
            )
        )

    def _first_individual(self, clause: Clause) -> int:
        return next(
            self.constants.numbers[each] for each in clause.constants if isinstance(each, IRI)
        )

    def _connected(self) -> Groups:
        numbers, groups, module = self.constants.numbers, Groups(), self._module
        by_literals = _joins_by_literals(module)
        for rows in self._statements.values():
            for subject, value in ((row[0], row[1]) for row in rows if len(row) == 2):
                if by_literals or not isinstance(value, Literal):
                    groups.join(numbers[subject], numbers[value])
        for clause in module.clauses:
            linking = [numbers[c] for c in clause.constants if by_literals or isinstance(c, IRI)]
            # What a rule says of a named individual may come from any other.
            for each in (
                linking if is_assertion(clause) or not linking else list(self.constants.names)
            ):
                groups.join(each, linking[0])
            if linking and not is_assertion(clause):
                break
        return groups

    def _about_literals(self) -> dict[int, str]:
        found = {
            n: names[0]
            for n, names in self.constants.names.items()
            if isinstance(names[0], Literal)
        }
        facts = {number: f"literal({number})." for number in found}
        literals = [each for each in found.values() if isinstance(each, Literal)]
        for (symbol, _), name in self.say.predicates.items():
            if not isinstance(symbol, IRI):
                inside = evaluated(in_range(symbol, LITERAL), literals)
                for number, answer in zip(found, inside, strict=True):
                    if answer == "true":
                        facts[number] += f" given_{name}({number})."
        return facts


def batches(parts: Iterable[Part]) -> Iterator[list[Part]]:
    batch: list[Part] = []
    size = 0
    for part in parts:
        if size >= _FACTS_IN_A_BATCH:
            yield batch
            batch, size = [], 0
        batch.append(part)
        size += len(part.facts) + len(part.assertions)
    yield batch


def _named_in(module: Module) -> Iterator[IRI]:
    for part in ex.parts_of(tuple(module.checks.values())):
        if isinstance(part, f.Among):
            yield from part.individuals
        elif isinstance(part, f.RoleAtom) and isinstance(part.value, IRI):
            yield part.value


def _joins_by_literals(module: Module) -> bool:
    """Says whether two individuals can matter to each other by having one value, as under a key."""

    def shares_a_value(pairs: Iterable[tuple[object, object]]) -> bool:
        subjects: dict[object, set[object]] = defaultdict(set)
        for subject, value in pairs:
            subjects[value].add(subject)
        return any(len(each) > 1 for each in subjects.values())

    for clause in module.clauses:
        roles = (
            a.arguments for a in clause.body if len(a.arguments) == 2 and a.symbol != ICV.before
        )
        if shares_a_value((subject, value) for subject, value in roles):
            return True
    # A count of anything but a term's own values groups by a shared one.
    return any(
        isinstance(part, f.AtLeast)
        and any(
            isinstance(e, f.RoleAtom) and e.subject == part.variable for e in ex.parts_of(part.body)
        )
        and FOCUS not in f.free_variables(part)
        for part in ex.parts_of(tuple(module.checks.values()))
    )
