"""Probes: small queries with a known answer, one for each fault that some store is known to have.

One reads a few statements, and the rest none.
Each has the facts of a dialect that keep the fault from changing a count.
"""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import call, group
from validator.compiler.sparql.dialects import Dialect
from validator.compiler.sparql.printer import to_sparql
from validator.errors import StoreError, StoreUnavailableError
from validator.logic.expressions import Property
from validator.logic.paths import repeat
from validator.logic.terms import IRI, Literal, Term, Var, term_text
from validator.logic.vocabulary import ICV, XSD
from validator.stores.protocol import Row

Ask: TypeAlias = Callable[[str], Iterable[Row]]
ANSWER = Var("answer")
_AT_ONCE = 4
_STATEMENTS_READ = 20
_A, _B, _C, _NOTHING = (IRI(f"{ICV.base}probe:{each}") for each in ("a", "b", "c", "nothing"))
_X, _Y = Var("x"), Var("y")
_YES = Literal("yes")


@dataclass(frozen=True, slots=True)
class Remedy:
    """The facts of a dialect that keep a fault from changing a count, and what they do."""

    facts: tuple[str, ...]
    words: str
    # The fault is in how the store joins, subtracts or filters.
    is_grave: bool = False


_LISTS_ONLY = Remedy(("only_lists",), "Every constraint is checked on a copy.", is_grave=True)
_NO_MINUS = Remedy(("avoids_minus",), "Its queries do without MINUS.", is_grave=True)
_OTHER_FORM = "Its queries say that in another way."
LITERALS_IN_DOUBT = Remedy(
    ("rewrites_literals",),
    "It may change literals as it loads them, and a result that this can decide is flagged.",
)


@dataclass(frozen=True, slots=True)
class Probe:
    # What a store does that passes.
    topic: str
    pattern: q.Group
    expected: Sequence[Term]
    remedy: Remedy

    def is_allowed_for_in(self, dialect: Dialect) -> bool:
        # Vetting was tried against every kind of query, and a copy asks for none.
        is_spared = dialect.needs_vetting or dialect.only_lists
        return is_spared or all(getattr(dialect, each) for each in self.remedy.facts)


def _rows(columns: tuple[Var, ...], *rows: tuple[IRI | Literal, ...]) -> q.Table:
    return q.Table(columns, rows)


def _holds(topic: str, value: IRI | Literal, condition: q.Expression, remedy: Remedy) -> Probe:
    """Makes a probe of a condition on x. The second row keeps a store from taking x for a constant."""
    values = _rows((_X, ANSWER), (value, _YES), (value, _C))
    return Probe(topic, group(values, q.Filter(condition)), (_YES, _C), remedy)


def _fails(expression: q.Expression) -> q.Expression:
    return call("=", call("COALESCE", expression, "failed"), "failed")


_BOTH = q.Values(ANSWER, (_A, _B))
_PAIRS = _rows((ANSWER, _X), (_A, _B), (_A, _C), (_B, _C))
_WITH_TWO = q.Select(
    (ANSWER,), group(_PAIRS), group_by=(ANSWER,), having=call(">", q.count_distinct(_X), 1)
)
_NO_STATEMENT = q.Triple(_X, _NOTHING, _Y)
_IS_IRI = q.Filter(call("isIRI", _X))

PROBES = (
    Probe(
        "keeps a FILTER out of a MINUS beside it",
        group(_PAIRS, q.Minus(group(q.Values(ANSWER, (_A, _C)))), _IS_IRI),
        (_B,),
        # This fault marks RDF4J's engine, whose fault with paths only the right data would show.
        Remedy(("avoids_minus", "stops_at_literals"), _NO_MINUS.words, is_grave=True),
    ),
    Probe(
        "tells a node's link to itself from its other links",
        group(
            q.Select((ANSWER, _X), group(q.Triple(ANSWER, _X, _Y)), limit=_STATEMENTS_READ),
            q.Filter(q.Exists(group(q.Triple(ANSWER, _X, ANSWER)))),
            q.NotExists(group(q.Triple(ANSWER, _X, _Y), q.Filter(q.same_term(ANSWER, _Y)))),
        ),
        (),
        Remedy(("misreads_loops",), _OTHER_FORM, is_grave=True),
    ),
    Probe(
        "subtracts nothing by a MINUS that shares no variable",
        group(_BOTH, q.Minus(group(q.Values(_X, (_A, _C))))),
        (_A, _B),
        _LISTS_ONLY,
    ),
    Probe(
        "subtracts a grouping",
        group(_BOTH, q.Minus(group(_WITH_TWO))),
        (_B,),
        _NO_MINUS,
    ),
    Probe(
        "finds what an optional grouping lacks",
        group(
            _BOTH,
            q.Optional(group(q.Select((ANSWER, q.Bind(q.TRUE, _Y)), group(_WITH_TWO)))),
            q.Filter(q.opposite(call("BOUND", _Y))),
        ),
        (_B,),
        _LISTS_ONLY,
    ),
    Probe(
        "lets a FILTER inside NOT EXISTS see the row",
        group(
            _PAIRS,
            q.NotExists(group(q.Values(_Y, (_A, _C)), q.Filter(q.same_term(_X, _Y)))),
        ),
        (_A,),
        _LISTS_ONLY,
    ),
    Probe(
        "takes a VALUES of one row",
        group(q.Values(_X, (_A,)), q.Bind(call("COALESCE", _X), ANSWER)),
        (_A,),
        Remedy(("fails_on_one_row",), _OTHER_FORM),
    ),
    Probe(
        "takes a path before a MINUS and a FILTER",
        group(
            q.Triple(_A, repeat(Property(_NOTHING)), _X),
            q.Minus(group(_NO_STATEMENT)),
            _IS_IRI,
        ),
        (),
        _NO_MINUS,
    ),
    Probe(
        "takes a filtered UNION inside a UNION",
        group(
            q.union(
                q.Bind(_A, ANSWER),
                group(q.union(_NO_STATEMENT, q.Triple(_Y, _NOTHING, _X)), _IS_IRI),
            )
        ),
        (_A,),
        Remedy(("fails_on_nested_unions",), _OTHER_FORM),
    ),
    _holds("finds no language on an IRI", _A, _fails(call("LANG", _X)), _LISTS_ONLY),
    _holds("refuses to order a text and a number", _YES, _fails(call(">", _X, 1)), _LISTS_ONLY),
    _holds(
        "ends a text, and a line, where SPARQL's patterns do",
        Literal("a\rb\n"),
        q.opposite(q.either(call("REGEX", _X, "b$"), call("REGEX", _X, "^a$", "m"))),
        Remedy(("has_java_patterns",), _OTHER_FORM),
    ),
    _holds(
        "compares an infinite number",
        Literal("INF"),
        call(">", call(XSD.double, _X), 1),
        Remedy(("lacks_infinity",), _OTHER_FORM),
    ),
    _holds(
        "takes a plain literal and its xsd:string for one term",
        _YES,
        call("sameTerm", _X, call("STRDT", _X, XSD.string)),
        Remedy(("has_two_strings",), "A shape that may meet both is checked on a copy."),
    ),
    _holds(
        "keeps the spelling of a number",
        Literal("01", XSD.integer),
        call("=", call("STR", _X), "01"),
        LITERALS_IN_DOUBT,
    ),
)


def answers_to(ask: Ask, pattern: q.Group) -> list[str] | None:
    """Gives the texts of `ANSWER`, sorted. None if the store refuses the query."""
    try:
        rows = [*ask(to_sparql(q.Select((ANSWER,), pattern)))]
    except StoreUnavailableError:
        raise
    except StoreError:
        return None
    return sorted(term_text(row[ANSWER.name]) if ANSWER.name in row else "" for row in rows)


def failed_probes(ask: Ask) -> list[Probe]:
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        answers = pool.map(lambda each: answers_to(ask, each.pattern), PROBES)
        return [
            probe
            for probe, answer in zip(PROBES, answers, strict=True)
            if answer != sorted(map(term_text, probe.expected))
        ]


def allowing_for(dialect: Dialect, failed: Iterable[Probe]) -> Dialect:
    facts: dict[str, Any] = {fact: True for each in failed for fact in each.remedy.facts}
    return replace(dialect, **facts)
