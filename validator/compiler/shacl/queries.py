"""A sh:sparql query, asked once for all of its focus nodes.

SHACL binds $this to each focus node in turn. Here each group that needs $this is joined with the list
of them instead. The text becomes a tree of known parts, so nothing else in it can reach a store.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import Any

from validator.compiler.shacl.query_terms import Terms, column
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import GENERIC, Dialect
from validator.errors import UnsupportedError
from validator.logic.expressions import parts_of
from validator.logic.paths import may_stay
from validator.logic.shapes import ShapeQuery
from validator.logic.terms import IRI, Literal, Var
from validator.logic.wrapping import wrapped
from validator.reading.sparql import BadQueryError, parse_query

_FORBIDDEN = "SHACL does not allow {} in a shape's query".format
_OF_TEXT = (
    "IRI",
    "URI",
    "STR",
    "CONCAT",
    "REPLACE",
    "SUBSTR",
    "LCASE",
    "UCASE",
    "STRAFTER",
    "STRBEFORE",
    "COUNT",
)
_REFUSED = {
    "MinusGraphPattern": _FORBIDDEN("MINUS"),
    "ServiceGraphPattern": _FORBIDDEN("SERVICE"),
    "InlineData": _FORBIDDEN("VALUES"),
    "GraphGraphPattern": "the query has GRAPH; name graphs with --graph",
}


@lru_cache(maxsize=1024)
def _parsed(text: str) -> Any:
    try:
        return parse_query(text)
    except BadQueryError as error:
        raise UnsupportedError(f"sh:select{error.place}: {error}") from None


def for_all_foci(query: ShapeQuery, this: Var, foci: q.Select, dialect: Dialect) -> q.Select:
    prologue, tree = _parsed(query.text)
    if tree.name != "SelectQuery":
        raise UnsupportedError("sh:select must be a SELECT query")
    if tree.datasetClause:
        raise UnsupportedError("the query has FROM; name graphs with --graph")
    try:
        return _Converter(query, prologue, this, foci, dialect).whole(tree)
    except RecursionError:
        raise UnsupportedError("the query is nested too deep") from None


def columns_of(query: ShapeQuery) -> Mapping[str, Var]:
    """Gives the query's columns by its own names for them, without $this.

    Raises `UnsupportedError` if the query can't be asked.
    """
    this = Var("this")
    select = for_all_foci(query, this, q.Select((this,), q.group()), GENERIC)
    columns = (each if isinstance(each, Var) else each.variable for each in select.projection)
    named = {each.name.removeprefix(column("").name): each for each in columns if each != this}
    if "failure" in named:
        raise UnsupportedError("the query selects ?failure, which is not covered")
    return named


def _may_be_a_value(expression: q.Expression) -> bool:
    if isinstance(expression, q.Call):
        return expression.function not in _OF_TEXT
    return isinstance(expression, Literal) and expression != wrapped(expression)


class _Converter:
    def __init__(
        self, query: ShapeQuery, prologue: Any, this: Var, foci: q.Select, dialect: Dialect
    ) -> None:
        self._this = this
        self._foci = foci
        self._wraps = dialect.wraps_literals
        # The variables that hold a computed number or time, whose form may not be the data's.
        self._computed: set[Var] = set()
        self._numbers = count(1)
        self._terms = Terms(
            query, prologue, this, dialect, lambda tree: self._group(tree, bound=True)
        )

    def whole(self, tree: Any) -> q.Select:
        select = self.select(tree, outermost=True)
        for part in parts_of(select):
            if isinstance(part, q.Triple) and part.value in self._computed:
                raise UnsupportedError(
                    "on files, a computed value can be a statement's object only in the group that "
                    "computes it; compare the two in a FILTER"
                )
        return select

    def _joined_by_value(self, elements: list[q.Element]) -> Iterator[q.Element]:
        own = self._computed & {
            *self._in_scope(q.group(*(e for e in elements if isinstance(e, q.Bind | q.Union))))
        }
        for each in elements:
            if isinstance(each, q.Triple) and isinstance(each.value, Var) and each.value in own:
                stored = Var(f"stored_{next(self._numbers)}")
                yield replace(each, value=stored)
                yield q.Filter(q.call("=", *map(self._terms.value_of, (stored, each.value))))
            else:
                yield each

    def select(self, tree: Any, *, outermost: bool = False) -> q.Select:
        terms, this, limits = self._terms, self._this, tree.limitoffset
        if tree.valuesClause is not None:
            raise UnsupportedError(_FORBIDDEN("VALUES"))
        # At the end of the query it only spares the validator some results.
        if limits and not (outermost and limits.offset is None and int(limits.limit)):
            raise UnsupportedError("LIMIT and OFFSET apply to one focus node at a time")
        where = self._group(tree.where, always=True)
        keys = []
        for key in tree.groupby.condition if tree.groupby else ():
            if getattr(key, "name", None) != "GroupAs" or key.var is None:
                keys.append(
                    terms.expression(key.expr if getattr(key, "name", 0) == "GroupAs" else key)
                )
            else:
                bind = self._bind(key.expr, key.var)
                where, keys = q.group(*where.elements, bind), [*keys, bind.variable]
        group_by = tuple(key for key in keys if isinstance(key, Var))
        if len(group_by) < len(keys):
            raise UnsupportedError("give each expression in GROUP BY a name, with AS")
        projection: list[Var | q.Bind] = [
            self._bind(each.expr, each.evar) if each.evar else terms.variable(each.var)
            for each in tree.projection or ()
        ]
        if not projection:
            in_scope = self._in_scope(where)
            projection += dict.fromkeys([this, *in_scope] if outermost else in_scope)
        if this not in projection:
            raise UnsupportedError("the query, and each subquery, must select $this")
        having = q.both(*map(terms.value, tree.having.condition)) if tree.having else None
        if (group_by or having or terms.has_aggregate(projection)) and this not in group_by:
            raise UnsupportedError("a query with an aggregate must GROUP BY $this")
        return q.Select(
            tuple(projection),
            where,
            distinct=tree.modifier == "DISTINCT",
            group_by=group_by,
            having=having,
        )

    def _in_scope(self, group: q.Group) -> Iterator[Var]:
        for element in group.elements:
            match element:
                case q.Triple():
                    yield from filter(self._terms.is_named, parts_of(element))
                case q.Bind(_, variable):
                    yield variable
                case q.Optional(inner):
                    yield from self._in_scope(inner)
                case q.Union(branches):
                    yield from (each for branch in branches for each in self._in_scope(branch))
                case q.Select(projection) if element is not self._foci:
                    yield from (c if isinstance(c, Var) else c.variable for c in projection)

    def _bind(self, expression: Any, variable: Any) -> q.Bind:
        if self._terms.variable(variable) == self._this:
            raise UnsupportedError(_FORBIDDEN("AS $this"))
        bind = q.Bind(self._terms.expression(expression), self._terms.variable(variable))
        if self._wraps and _may_be_a_value(bind.expression):
            self._computed.add(bind.variable)
        return bind

    def _group(self, tree: Any, *, always: bool = False, bound: bool = False) -> q.Group:
        """Translates a group, and joins it with the focus nodes where it needs $this.

        `bound` is for the pattern of an EXISTS, which gets $this from the row that it tests.
        """
        if tree.name == "SubSelect":
            return q.group(self.select(tree))
        elements = [each for part in tree.part or () for each in self._elements(part, bound=bound)]
        elements = [*self._joined_by_value(elements)]
        uses_this = not bound and self._this in parts_of(tuple(elements))
        needed = always or (uses_this and not self._starts_with_this(elements))
        return q.group(self._foci, *elements) if needed else q.group(*elements)

    def _starts_with_this(self, elements: list[q.Element]) -> bool:
        for each in elements:
            if not isinstance(each, q.Triple):
                break
            if not isinstance(each.predicate, Var | IRI) and may_stay(each.predicate):
                break
            if self._this in (each.subject, each.value):
                return True
        return False

    def _elements(self, part: Any, *, bound: bool) -> Iterator[q.Element]:
        match part.name:
            case "TriplesBlock":
                for row in part.triples:
                    for start in range(0, len(row), 3):
                        yield self._terms.triple(*row[start : start + 3])
            case "Filter":
                yield q.Filter(self._terms.value(part.expr))
            case "Bind":
                yield self._bind(part.expr, part.var)
            case "OptionalGraphPattern":
                yield q.Optional(self._group(part.graph, bound=bound))
            case "GroupOrUnionGraphPattern":
                yield q.Union(tuple(self._group(each, bound=bound) for each in part.graph))
            case other:
                raise UnsupportedError(_REFUSED.get(other, f"the query has {other}"))
