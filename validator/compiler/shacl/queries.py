"""A shape's query, asked once for all of its focus nodes.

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
from validator.compiler.sparql.setting import Setting
from validator.errors import UnsupportedError
from validator.logic.background import SHAPES_GRAPH, Statement
from validator.logic.expressions import parts_of
from validator.logic.identity import digest
from validator.logic.paths import may_stay
from validator.logic.shapes import QueryForm, ShapeQuery
from validator.logic.terms import IRI, Blank, Literal, Var
from validator.logic.vocabulary import ICV
from validator.logic.wrapping import wrapped
from validator.reading.sparql import BadQueryError, parse_query

# The graph of a copy in which a query finds the blank nodes that it can't name.
HANDLES = ICV.handles
THIS = Var("this")
_KEYWORDS = {
    QueryForm.SELECT: "select",
    QueryForm.TARGET: "select",
    QueryForm.FREE: "select",
    QueryForm.ASK: "ask",
    QueryForm.CONSTRUCT: "construct",
}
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


@lru_cache(maxsize=1024)
def _parsed(text: str, keyword: str, form: QueryForm) -> Any:
    name = "the query" if form is QueryForm.FREE else f"sh:{keyword}"
    try:
        prologue, tree = parse_query(text)
    except BadQueryError as error:
        raise UnsupportedError(f"{name}{error.place}: {error}") from None
    if tree.name != f"{keyword.title()}Query":
        raise UnsupportedError(f"{name} must be a query of the form {keyword.upper()}")
    if tree.datasetClause:
        raise UnsupportedError("the query has FROM; name graphs with --graph")
    return prologue, tree


def for_all_foci(query: ShapeQuery, foci: q.Select, setting: Setting) -> q.Select:
    """Converts the query. `foci` selects $this, and then $value if that is another variable.

    An ASK query selects those for which it is true, and a CONSTRUCT query all of its variables.
    """
    prologue, tree = _parsed(query.text, _KEYWORDS[query.form], query.form)
    try:
        return _Converter(query, prologue, foci, setting).whole(tree)
    except RecursionError:
        raise UnsupportedError("the query is nested too deep") from None


def free_query(query: ShapeQuery, setting: Setting) -> q.Select:
    """Converts a query that has no focus nodes."""
    return for_all_foci(query, q.Select((THIS,), q.group()), setting)


@lru_cache(maxsize=4096)
def outline(query: ShapeQuery) -> q.Select:
    """Converts the query for no focus nodes. Raises `UnsupportedError` if it can't be asked."""
    bound = (THIS, Var("value")) if query.form is QueryForm.ASK else (THIS,)
    return for_all_foci(query, q.Select(bound, q.group()), Setting())


def columns_of(query: ShapeQuery) -> Mapping[str, Var]:
    """Gives the columns other than $this, by the query's own names."""
    columns = (e if isinstance(e, Var) else e.variable for e in outline(query).projection)
    return {each.name.removeprefix(column("").name): each for each in columns if each != THIS}


def template_of(query: ShapeQuery) -> list[q.Triple]:
    """Gives the statements that a CONSTRUCT query makes. Its blank nodes are variables."""
    prologue, tree = _parsed(query.text, "construct", query.form)
    if tree.template is None:
        raise UnsupportedError("the query has no template after CONSTRUCT")
    terms = Terms(query, prologue, {"this": THIS}, Setting().dialect, lambda _: q.group())
    return [
        q.Triple(*map(terms.term, row[start : start + 3]))  # type: ignore[arg-type]
        for row in tree.template
        for start in range(0, len(row), 3)
    ]


def handles_of(query: ShapeQuery) -> dict[Var, Statement]:
    """Gives each variable that stands for a blank node, with the statement that finds the node."""
    return {
        column(name): (IRI(f"{ICV.base}node:{digest(term.label, 16)}"), HANDLES, term)
        for name, term in query.bindings
        if isinstance(term, Blank)
    }


def _may_be_a_value(expression: q.Expression) -> bool:
    if isinstance(expression, q.Call):
        return expression.function not in _OF_TEXT
    return isinstance(expression, Literal) and expression != wrapped(expression)


class _Converter:
    def __init__(self, query: ShapeQuery, prologue: Any, foci: q.Select, setting: Setting) -> None:
        self._query, self._foci, self._graph = query, foci, setting.queried_graph
        self._bound = [each for each in foci.projection if isinstance(each, Var)]
        self._this = self._bound[0]
        # Nothing is bound before a target's query, so it may be any query.
        self._is_free = query.form in (QueryForm.TARGET, QueryForm.FREE)
        self._wraps = setting.dialect.wraps_literals
        # The variables that hold a computed number or time, whose form may not be the data's.
        self._computed: set[Var] = set()
        self._numbers = count(1)
        self._prebound = {"this": self._this}
        if query.form is QueryForm.ASK:
            self._prebound["value"] = self._bound[-1]
        self._terms = Terms(
            query,
            prologue,
            self._prebound,
            setting.dialect,
            lambda tree: self._group(tree, bound=True),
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

    def select(self, tree: Any, *, outermost: bool = False, bound: bool = False) -> q.Select:
        limits = tree.limitoffset
        limit = int(limits.limit) if limits and limits.limit is not None else None
        offset = int(limits.offset) if limits and limits.offset is not None else 0
        # At the end of a constraint's query, a limit only spares the validator some results.
        spares = outermost and limit and not offset and self._query.form is QueryForm.SELECT
        if not limits or spares:
            return self._unsliced(tree, outermost=outermost, bound=False)
        order = tuple(map(self._sort_key, tree.orderby.condition)) if tree.orderby else ()
        each = self._unsliced(tree, outermost=outermost, bound=True)
        each = replace(each, order_by=order, limit=limit, offset=offset)
        if self._is_free or bound:
            return each
        columns = tuple(c if isinstance(c, Var) else c.variable for c in each.projection)
        return q.Select(columns, q.group(self._foci, q.Lateral(q.group(each))))

    def _sort_key(self, tree: Any) -> q.Expression:
        key = self._terms.value(tree.expr)
        return q.call("DESC", key) if tree.order == "DESC" else key

    def _unsliced(self, tree: Any, *, outermost: bool, bound: bool) -> q.Select:
        terms, this = self._terms, self._this
        where = self._group(tree.where, always=True, bound=bound)
        if tree.valuesClause is not None:
            where = q.group(*where.elements, self._table(tree.valuesClause))
        keys = []
        for key in tree.groupby.condition if tree.groupby else ():
            is_wrapped = getattr(key, "name", None) == "GroupAs"
            if is_wrapped and key.var is not None:
                bind = self._bind(key.expr, key.var)
            elif isinstance(found := terms.expression(key.expr if is_wrapped else key), Var):
                keys.append(found)
                continue
            else:
                bind = q.Bind(found, Var(f"key_{next(self._numbers)}"))
            where, keys = q.group(*where.elements, bind), [*keys, bind.variable]
        projection = self._projection(tree, where, outermost=outermost)
        having = q.both(*map(terms.value, tree.having.condition)) if tree.having else None
        if not self._is_free:
            if this not in projection:
                raise UnsupportedError("the query, and each subquery, must select $this")
            if (having or terms.has_aggregate(projection)) and not keys:
                raise UnsupportedError("a query with an aggregate must GROUP BY $this")
            projection += [each for each in self._bound if each not in projection]
            keys += [each for each in self._bound if keys and each not in keys]
        elif self._query.form is QueryForm.FREE:
            projection = projection or [q.Bind(q.TRUE, Var(f"matches_{next(self._numbers)}"))]
        elif outermost and this not in parts_of(tuple(projection)):
            raise UnsupportedError("a target's query must select ?this")
        return q.Select(
            tuple(dict.fromkeys(projection)),
            where,
            distinct=tree.modifier == "DISTINCT",
            group_by=tuple(dict.fromkeys(keys)),
            having=having,
        )

    def _projection(self, tree: Any, where: q.Group, *, outermost: bool) -> list[Var | q.Bind]:
        if tree.name == "AskQuery":
            return [*self._bound]
        if not tree.projection:
            in_scope = self._in_scope(where)
            return [self._this, *in_scope] if outermost and not self._is_free else [*in_scope]
        columns: list[Var | q.Bind] = []
        for each in tree.projection:
            if each.evar:
                columns.append(self._bind(each.expr, each.evar))
            elif constant := self._terms.constants.get(str(each.var)):
                columns.append(q.Bind(constant, self._terms.variable(each.var)))
            else:
                columns.append(self._terms.variable(each.var))
        return columns

    def _table(self, tree: Any) -> q.Table:
        if not self._is_free:
            raise UnsupportedError(_FORBIDDEN("VALUES"))
        rows = []
        for row in tree.value or ():
            cells = [row] if isinstance(row, str | dict) else list(row)
            if any(type(each) is str for each in cells):
                raise UnsupportedError("UNDEF is not covered")
            terms = (self._terms.stored(self._terms.term(each)) for each in cells)
            rows.append(tuple(each for each in terms if not isinstance(each, Var)))
        return q.Table(tuple(map(self._terms.variable, tree.var)), tuple(rows))

    def _in_scope(self, group: q.Group) -> Iterator[Var]:
        for element in group.elements:
            match element:
                case q.Triple():
                    yield from filter(self._terms.is_named, parts_of(element))
                case q.Bind(_, variable):
                    yield variable
                case q.Table(columns):
                    yield from columns
                case q.InGraph(Var() as name, inner):
                    yield from (name, *self._in_scope(inner))
                case q.Optional(inner) | q.InGraph(_, inner):
                    yield from self._in_scope(inner)
                case q.Union(branches):
                    yield from (each for branch in branches for each in self._in_scope(branch))
                case q.Select(projection) if element is not self._foci:
                    yield from (c if isinstance(c, Var) else c.variable for c in projection)

    def _bind(self, expression: Any, variable: Any) -> q.Bind:
        fixed = {*dict(self._query.bindings), *(() if self._is_free else self._prebound)}
        if str(variable) in fixed:
            raise UnsupportedError(_FORBIDDEN(f"AS ${variable}"))
        bind = q.Bind(self._terms.expression(expression), self._terms.variable(variable))
        if self._wraps and _may_be_a_value(bind.expression):
            self._computed.add(bind.variable)
        return bind

    def _group(self, tree: Any, *, always: bool = False, bound: bool = False) -> q.Group:
        """Translates a group, and joins it with the focus nodes where it needs $this.

        `bound` is for the pattern of an EXISTS, which gets $this from the row that it tests.
        """
        if tree.name == "SubSelect":
            return q.group(self.select(tree, bound=bound))
        elements = [each for part in tree.part or () for each in self._elements(part, bound=bound)]
        elements = [*map(self._in_graph, self._joined_by_value(elements))]
        used = {each for each in parts_of(tuple(elements)) if isinstance(each, Var)}
        handles = [
            q.InGraph(HANDLES, q.group(q.Triple(handle, link, variable)))
            for variable, (handle, link, _) in handles_of(self._query).items()
            if (always or variable in used) and isinstance(handle, IRI)
        ]
        unbound = (each in used and not self._starts_with(each, elements) for each in self._bound)
        if not (bound or self._is_free) and (always or any(unbound)):
            return q.group(self._foci, *handles, *elements)
        return q.group(*handles, *elements)

    def _in_graph(self, element: q.Element) -> q.Element:
        if self._graph and isinstance(element, q.Triple):
            return q.InGraph(self._graph, q.group(element))
        return element

    @staticmethod
    def _starts_with(variable: Var, elements: list[q.Element]) -> bool:
        """Says whether the first statements of a group bind the variable."""
        for element in elements:
            each = element.group.elements[0] if isinstance(element, q.InGraph) else element
            if not isinstance(each, q.Triple):
                break
            if not isinstance(each.predicate, Var | IRI) and may_stay(each.predicate):
                break
            if variable in (each.subject, each.value):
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
            case "GraphGraphPattern" if self._query.form is QueryForm.FREE:
                if isinstance(name := self._terms.term(part.term), Literal):
                    raise UnsupportedError("a literal can't name a graph")
                yield q.InGraph(name, self._group(part.graph))
            case "ServiceGraphPattern" if self._query.form is QueryForm.FREE:
                raise UnsupportedError("SERVICE is refused, since it would fetch from elsewhere")
            case "GraphGraphPattern":
                if self._terms.term(part.term) != SHAPES_GRAPH:
                    raise UnsupportedError("the query has GRAPH; name graphs with --graph")
                outer, self._graph = self._graph, SHAPES_GRAPH
                yield q.Union((self._group(part.graph, bound=bound),))
                self._graph = outer
            case "InlineData":
                yield self._table(part)
            case "MinusGraphPattern" if self._is_free:
                yield q.Minus(self._group(part.graph))
            case other:
                raise UnsupportedError(_FORBIDDEN(other.removesuffix("GraphPattern").upper()))
