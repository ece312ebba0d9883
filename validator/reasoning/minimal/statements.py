"""Reading from a store the statements that one module needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.queries import WHICH, listing
from validator.errors import SolverError
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.terms import IRI, Blank, Literal, Term, Var
from validator.logic.vocabulary import ICV
from validator.reasoning.minimal.clauses import SAME, THING
from validator.reasoning.minimal.theory import Module
from validator.stores.blank_nodes import DIRECTIONS, LINK, NEIGHBOUR, Surroundings, relabel
from validator.stores.session import Session

MOST_STATEMENTS = 2_000_000
_VALUE = Var("value")
_Key = tuple[IRI, int]
_Rows = list[tuple[Term, ...]]


@dataclass(frozen=True, slots=True)
class Fetched:
    # For a class or a property with its arity, its members or its pairs.
    statements: Mapping[_Key, _Rows]
    # All that is said of each blank node, which tells it from the others.
    around: Surroundings = field(default_factory=Surroundings)


def fetch(session: Session, module: Module) -> Fetched:
    plain = replace(session, setting=replace(session.setting, aliases=False, rewriting=None))
    keys = _wanted(module)
    if session.setting.aliases:
        keys.append((SAME, 2))
    if THING in module.symbols:
        keys.append((THING, 1))
    branches = [(plain.pattern(_atom(*key)), (FOCUS, _VALUE)[: key[1]]) for key in keys]
    found = _rows(plain, branches) if branches else []
    if not any(isinstance(term, Blank) for rows in found for row in rows for term in row):
        return Fetched(dict(zip(keys, found, strict=True)))
    # Ask again in one query, since a blank node's label holds only within one answer.
    found.clear()
    blanks = _blank_nodes(plain, keys)
    branches += [(q.group(blanks, step), (FOCUS, LINK, NEIGHBOUR)) for step in DIRECTIONS.values()]
    found = _rows(plain, branches)
    return _labelled(dict(zip(keys, found, strict=False)), found[len(keys) :])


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


def _atom(symbol: IRI, arity: int) -> f.Formula:
    if arity == 2:
        return f.RoleAtom(symbol, FOCUS, _VALUE)
    return f.Universe(FOCUS) if symbol == THING else f.ClassAtom(symbol, FOCUS)


def _blank_nodes(session: Session, keys: Sequence[_Key]) -> q.Select:
    places = [_atom(*key) for key in keys]
    places += [f.RoleAtom(symbol, _VALUE, FOCUS) for symbol, arity in keys if arity == 2]
    anywhere = q.union(*map(session.pattern, places))
    return listing(q.group(anywhere, q.Filter(q.call("isBlank", FOCUS))))


def _rows(session: Session, branches: Sequence[tuple[q.Group, tuple[Var, ...]]]) -> list[_Rows]:
    """Asks for all the patterns in one query, and gives the rows of each, in its own columns."""
    numbers = [Literal(str(number)) for number in range(len(branches))]
    where = q.union(
        *(
            q.group(*pattern.elements, q.Bind(number, WHICH))
            for number, (pattern, _) in zip(numbers, branches, strict=True)
        )
    )
    selected = dict.fromkeys(each for _, columns in branches for each in columns)
    query = q.Select((WHICH, *selected), q.group(where), limit=MOST_STATEMENTS + 1)
    found: dict[Term | None, tuple[tuple[Var, ...], _Rows]] = {
        number: (columns, []) for number, (_, columns) in zip(numbers, branches, strict=True)
    }
    terms: dict[Term, Term] = {}
    for count, row in enumerate(session.stream_whole(query)):
        if count == MOST_STATEMENTS:
            raise SolverError(
                f"the data that bears on it passes the limit of {MOST_STATEMENTS:,} statements"
            )
        try:
            columns, rows = found[row.get(WHICH.name)]
            ends = tuple(terms.setdefault(t := row[each.name], t) for each in columns)
        except KeyError:
            raise session.cut("a row is incomplete") from None
        if not isinstance(ends[0], Literal):
            rows.append(ends)
    return [rows for _, rows in found.values()]


def _labelled(statements: Mapping[_Key, _Rows], around: Sequence[_Rows]) -> Fetched:
    """Gives blank nodes the labels that they have under the default semantics."""
    surroundings = Surroundings()
    for way, rows in zip(DIRECTIONS, around, strict=True):
        for row in rows:
            surroundings.add(way, *row)
    labels = surroundings.labels()
    relabelled = {key: [relabel(row, labels) for row in rows] for key, rows in statements.items()}
    return Fetched(relabelled, surroundings.relabelled(labels))
