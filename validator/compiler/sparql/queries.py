"""The questions that are asked about a pattern in `x`."""

from collections.abc import Mapping, Sequence

from validator.compiler.passes.table import ON_QUERIES, apply_passes
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import Dialect
from validator.compiler.sparql.individuals import has_alias
from validator.compiler.sparql.lookups import each_name
from validator.compiler.sparql.printer import to_sparql
from validator.logic.checks import FOCUS
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import PREFIXES, RDF

COUNT = Var("count")
MARK = Var("mark")
WHICH = Var("which")
MARKS = (Literal("start"), Literal("end"))


def listing(pattern: q.Group, limit: int | None = None, *, in_order: bool = True) -> q.Select:
    """Selects the individuals. With a limit and in order, they are the same first few each time."""
    order = (FOCUS,) if in_order and limit is not None else ()
    return q.Select((FOCUS,), pattern, distinct=True, order_by=order, limit=limit)


def counting(pattern: q.Group, *, rows_are_distinct: bool = False) -> q.Select:
    """Counts the individuals. Counting the rows of a class reads no term, and is far quicker."""
    match pattern.elements:
        case [q.Triple(subject, IRI(), IRI())] if rows_are_distinct and subject == FOCUS:
            return q.Select((q.Bind(q.COUNT_ROWS, COUNT),), pattern)
    return q.Select((q.Bind(q.count_distinct(FOCUS), COUNT),), pattern)


def counting_under_aliases(cls: IRI) -> q.Select:
    """Counts a class's rows, and corrects that for the few members with an alias."""
    member, alias, step, same = (
        q.Triple(FOCUS, RDF.type, cls),
        Var("alias"),
        Var("step"),
        Var("same"),
    )
    rows, names, individuals = Var("rows"), Var("names"), Var("individuals")
    aliased = q.Select((FOCUS,), q.group(has_alias(FOCUS, step), member), distinct=True)
    greatest = q.Select(
        (FOCUS, q.Bind(q.call("MAX", alias), same)),
        q.group(aliased, *each_name(FOCUS, alias)),
        group_by=(FOCUS,),
    )
    both = (q.Bind(q.COUNT_ROWS, names), q.Bind(q.count_distinct(same), individuals))
    where = q.group(
        q.Select((q.Bind(q.COUNT_ROWS, rows),), q.group(member)), q.Select(both, q.group(greatest))
    )
    return q.Select((q.Bind(q.call("+", q.call("-", rows, names), individuals), COUNT),), where)


def with_count(query: q.Select, count: q.Select) -> q.Select:
    """Joins a query and its count, so that they see one state of the data and check each other."""
    return q.Select((*columns_of(query), COUNT), q.group(q.union(query, count)))


def numbered(queries: Sequence[q.Select]) -> q.Select:
    """Joins queries with the same columns into one. Each row has the number of its query."""
    branches = (q.group(each, q.Bind(Literal(str(n)), WHICH)) for n, each in enumerate(queries))
    return q.Select((*columns_of(queries[0]), WHICH), q.group(q.union(*branches)))


def row_count(query: q.Select) -> q.Select:
    return q.Select((q.Bind(q.call("COUNT", columns_of(query)[0]), COUNT),), q.group(query))


def first_match(pattern: q.Group, variable: Var = FOCUS) -> q.Select:
    return q.Select((variable,), pattern, limit=1)


def marked(query: q.Select) -> q.Select:
    """Adds a row at each end. A store that stops early in silence leaves one of them out."""
    start, end = (q.Bind(mark, MARK) for mark in MARKS)
    return q.Select((*columns_of(query), MARK), q.group(q.union(start, query, end)))


def query_text(
    query: q.Query,
    dialect: Dialect,
    graphs: Sequence[IRI] = (),
    prefixes: Mapping[str, str] = PREFIXES,
) -> str:
    planned, _ = apply_passes(ON_QUERIES, query, dialect)
    return to_sparql(planned, graphs, prefixes)


def columns_of(query: q.Select) -> tuple[Var, ...]:
    return tuple(each if isinstance(each, Var) else each.variable for each in query.projection)
