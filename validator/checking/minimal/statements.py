"""Reading from a store the statements that one module needs."""

from collections.abc import Mapping
from dataclasses import replace

from validator.checking.blanks import Surroundings
from validator.checking.session import Session
from validator.compiler import algebra as q
from validator.compiler.translate import FOCUS
from validator.errors import SolverError
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.terms import IRI, Blank, Literal, Term, Var
from validator.logic.vocabulary import ICV
from validator.reasoning.minimal.clauses import SAME, THING
from validator.reasoning.minimal.theory import Module

MOST_STATEMENTS = 2_000_000
_VALUE, _WHICH = Var("value"), Var("which")
# For a class or a property with its arity, its members or its pairs.
Statements = Mapping[tuple[IRI, int], list[tuple[Term, ...]]]


def statements_for(session: Session, module: Module) -> Statements:
    return _with_lasting_labels(_fetch(session, module))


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


def _fetch(session: Session, module: Module) -> Statements:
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
    statements: Statements = {each: [] for each in wanted}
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


def _with_lasting_labels(statements: Statements) -> Statements:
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
