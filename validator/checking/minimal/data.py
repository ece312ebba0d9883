"""The statements that one module needs, as facts for the solver, in parts that nothing connects."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from validator.checking.blanks import Surroundings
from validator.checking.minimal.constants import LITERAL, Constants, Groups, evaluated
from validator.checking.session import Session
from validator.compiler import algebra as q
from validator.compiler.ranges import in_range
from validator.compiler.translate import FOCUS
from validator.errors import SolverError
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.declarations import ANONYMOUS
from validator.logic.terms import IRI, Blank, Literal, Term, Var
from validator.logic.vocabulary import ICV
from validator.reasoning.minimal.clauses import SAME, THING, Clause
from validator.reasoning.minimal.notation import Notation
from validator.reasoning.minimal.program import clause_rule
from validator.reasoning.minimal.theory import Module

MOST_STATEMENTS = 2_000_000
# Small parts are solved together up to this many facts, since each start of the solver costs.
_FACTS_IN_A_BATCH = 1_000
_VALUE, _WHICH = Var("value"), Var("which")
# For a class or a property with its arity, its members or its pairs.
_Statements = Mapping[tuple[IRI, int], list[tuple[Term, ...]]]


@dataclass(slots=True)
class Part:
    facts: list[str] = field(default_factory=list)
    individuals: list[int] = field(default_factory=list)
    # The ontology's own statements about them.
    assertions: list[Clause] = field(default_factory=list)


def is_assertion(clause: Clause) -> bool:
    """Whether it starts from a named individual, and so is about that one's part alone."""
    start = next((atom.arguments for atom in clause.body if atom.symbol == THING), ())
    return bool(clause.constants) and Var("X") not in (*start, *clause.arguments)


class Data:
    def __init__(self, session: Session, module: Module, individuals: Iterable[IRI]) -> None:
        """`individuals` are those that the ontology has facts about."""
        self._module = module
        self._statements = _with_lasting_labels(_fetch(session, module))
        self._members: list[Term] = [*individuals] * (THING in module.symbols)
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
        """Call it once the program has named its data ranges."""
        numbers, groups = self.constants.numbers, self._connected()
        parts: dict[int, Part] = defaultdict(Part)
        literals: dict[int, set[int]] = defaultdict(set)
        for number, names in self.constants.names.items():
            if not isinstance(names[0], Literal):
                part = parts[groups.find(number)]
                part.individuals.append(number)
                named = any(isinstance(n, IRI) and not n.value.startswith(ANONYMOUS) for n in names)
                part.facts.append(
                    f"thing({number}). given({number})." + f" named({number})." * named
                )
        for member in map(numbers.__getitem__, self._members):
            parts[groups.find(member)].facts.append(f"member({member}).")
        for (symbol, arity), rows in self._statements.items():
            name = self.say.predicate(symbol, arity)
            for row in rows if symbol not in (THING, SAME) else ():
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
                    facts[number] += f" given_{name}({number})." * (answer == "true")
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
    """Whether two individuals can matter to each other by having one value, as under a key."""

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


def _wanted(module: Module) -> list[tuple[IRI, int]]:
    found = {(a.symbol, len(a.arguments)) for c in module.clauses for a in (*c.body, *c.head)}
    for part in ex.parts_of(tuple(module.checks.values())):
        if isinstance(part, f.ClassAtom | f.RoleAtom):
            found.add((part.symbol, 1 + isinstance(part, f.RoleAtom)))
    return sorted(
        (symbol, arity)
        for symbol, arity in found
        if isinstance(symbol, IRI)
        and symbol not in (THING, SAME)
        and not symbol.value.startswith(ICV.base)
    )


def _fetch(session: Session, module: Module) -> _Statements:
    """In one query, since a blank node's label holds only within one answer."""
    wanted = (
        _wanted(module)
        + [(SAME, 2)] * session.setting.aliases
        + [(THING, 1)] * (THING in module.symbols)
    )
    plain = session.without_aliases()
    plain.setting = replace(plain.setting, rewriting=None)

    def pattern(symbol: IRI, arity: int) -> q.Group:
        if arity == 2:
            return plain.pattern(f.RoleAtom(symbol, FOCUS, _VALUE))
        return plain.pattern(f.Universe(FOCUS) if symbol == THING else f.ClassAtom(symbol, FOCUS))

    if not wanted:
        return {}
    branches = [
        q.group(*pattern(*each).elements, q.Bind(Literal(str(n)), _WHICH))
        for n, each in enumerate(wanted)
    ]
    query = q.Select(
        (_WHICH, FOCUS, _VALUE), q.group(q.union(*branches)), limit=MOST_STATEMENTS + 1
    )
    statements: _Statements = {each: [] for each in wanted}
    by_number: dict[Term | None, tuple[IRI, int]] = {
        Literal(str(n)): each for n, each in enumerate(wanted)
    }
    terms: dict[Term, Term] = {}
    for count, row in enumerate(
        plain.stream(query) if plain.merges else plain.stream_counted(query)
    ):
        if count == MOST_STATEMENTS:
            raise SolverError(
                f"the data that bears on it passes the limit of {MOST_STATEMENTS:,} statements"
            )
        key = by_number.get(row.get(_WHICH.name))
        ends = tuple(
            terms.setdefault(t, t) for each in (FOCUS, _VALUE) if (t := row.get(each.name))
        )
        if not key or len(ends) != key[1]:
            raise session.cut("a row is incomplete")
        if not isinstance(ends[0], Literal):
            statements[key].append(ends)
    return statements


def _with_lasting_labels(statements: _Statements) -> _Statements:
    around = Surroundings()
    for (symbol, _), rows in statements.items():
        for row in rows:
            for way, node, other in (("to", row[0], row[-1]), ("from", row[-1], row[0])):
                if isinstance(node, Blank):
                    around.add(way, node, symbol, other)
    if not (labels := around.labels()):
        return statements
    return {
        key: [tuple(labels.get(t, t) for t in row) for row in rows]
        for key, rows in statements.items()
    }
