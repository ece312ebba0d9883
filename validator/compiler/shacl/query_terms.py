"""The terms, paths and expressions of a sh:sparql query, from rdflib's parse tree."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any, TypeGuard
from urllib.parse import urljoin

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import call
from validator.compiler.sparql.dialects import Dialect
from validator.compiler.sparql.patterns import is_searchable, portable_replacement, portable_search
from validator.errors import TooLargeError, UnsupportedError
from validator.logic import paths as p
from validator.logic.background import SHAPES_GRAPH
from validator.logic.expressions import Property, parts_of
from validator.logic.shapes import QueryForm, ShapeQuery
from validator.logic.terms import IRI, XSD_STRING, Blank, Literal, Var, is_absolute_iri
from validator.logic.vocabulary import AS_WRITTEN, PREFIXES, RDF, SH, XSD
from validator.logic.wrapping import wrapped

_CASTS = XSD.terms("boolean double float decimal integer date dateTime string")
_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
# These look at a term, and not at its value.
_OF_TERMS = ("BOUND", "STR", "LANG", "SAMETERM", "ISIRI", "ISURI", "ISBLANK", "ISLITERAL", "COUNT")
_CHAINS = {"ConditionalOrExpression": "||", "ConditionalAndExpression": "&&"}
_MOST_REPEATED = 50_000


def column(name: str) -> Var:
    """Gives the variable for a name in the user's query. None of the compiler's looks like it."""
    return Var(f"_{name}")


class Terms:
    """Translates the terms, paths and expressions of one query."""

    def __init__(
        self,
        query: ShapeQuery,
        prologue: Any,
        prebound: Mapping[str, Var],
        dialect: Dialect,
        pattern: Callable[[Any], q.Group],
    ) -> None:
        self._path = query.path
        self._how_to_declare = "" if query.form is QueryForm.FREE else " with sh:prefixes"
        self._prebound = prebound
        # A query can't name a blank node, so one that is a binding stays a variable.
        self.constants: dict[str, IRI | Literal] = {"shapesGraph": SHAPES_GRAPH} | {
            name: term for name, term in query.bindings if not isinstance(term, Blank)
        }
        self._wraps = dialect.wraps_literals
        self._short_numbers = dialect.has_short_numbers
        self._java_patterns = dialect.has_java_patterns
        self._pattern = pattern
        self._blanks: dict[str, Var] = {}
        self._base = ""
        self._prefixes = {**PREFIXES, "sh": SH.base, **dict(query.prefixes)}
        for each in prologue:
            if each.name == "Base":
                self._base = self._iri(each.iri).value
            else:
                self._prefixes[each.prefix or ""] = self._iri(each.iri).value

    def variable(self, name: Any) -> Var:
        if str(name) == "PATH":
            raise UnsupportedError("$PATH may only be a predicate, in a shape with a sh:path")
        return self._prebound.get(str(name)) or column(str(name))

    def is_named(self, part: object) -> TypeGuard[Var]:
        return isinstance(part, Var) and part not in self._blanks.values()

    @staticmethod
    def has_aggregate(columns: list[Var | q.Bind]) -> bool:
        calls = (part for part in parts_of(tuple(columns)) if isinstance(part, q.Call))
        return any(each.function in _AGGREGATES for each in calls)

    def _iri(self, tree: Any) -> IRI:
        if isinstance(tree, str):
            text = str(tree) if is_absolute_iri(tree) else urljoin(self._base, str(tree))
        elif (prefix := tree.prefix or "") in self._prefixes:
            text = self._prefixes[prefix] + (tree.localname or "").replace("\\", "")
        else:
            raise UnsupportedError(f"the prefix {prefix}: is not declared{self._how_to_declare}")
        if not is_absolute_iri(text):
            raise UnsupportedError(f"{text!r} in the query is not an absolute IRI")
        return IRI(text)

    def term(self, tree: Any) -> Var | IRI | Literal:
        match type(tree).__name__ if isinstance(tree, str) else tree.name:
            case "Variable":
                return self.constants.get(str(tree)) or self.variable(tree)
            case "BNode":
                return self._blanks.setdefault(tree, Var(f"blank_{len(self._blanks)}"))
            case "Literal":
                return Literal(str(tree), IRI(str(tree.datatype or XSD_STRING.value)))
            case "literal" if tree.lang:
                return Literal(str(tree.string), RDF.langString, str(tree.lang).lower())
            case "literal":
                datatype = XSD_STRING if tree.datatype is None else self._iri(tree.datatype)
                return Literal(str(tree.string), datatype)
            case _:
                return self._iri(tree)

    def stored(self, term: Var | IRI | Literal) -> Var | IRI | Literal:
        return wrapped(term) if self._wraps and isinstance(term, Literal) else term

    def triple(self, subject: Any, predicate: Any, value: Any) -> q.Triple:
        link: Var | IRI | p.Path
        if type(predicate).__name__ != "Variable":
            link = self._along(predicate)
        elif str(predicate) == "PATH" and self._path:
            link = self._path
        elif isinstance(named := self.term(predicate), Literal):
            raise UnsupportedError(f"${predicate} is a literal, and stands for a property")
        else:
            link = named
        if isinstance(link, Property) and not link.inverse:
            link = link.iri
        return q.Triple(self.stored(self.term(subject)), link, self.stored(self.term(value)))

    def _along(self, tree: Any) -> p.Path:
        match None if isinstance(tree, str) else tree.name:
            case "PathAlternative":
                return p.choice(*map(self._along, tree.part))
            case "PathSequence":
                return p.sequence(*map(self._along, tree.part))
            case "PathEltOrInverse":
                return p.backwards(self._along(tree.part))
            case "PathElt" if tree.mod == "?":
                return p.Maybe(self._along(tree.part))
            case "PathElt":
                inner = self._along(tree.part)
                return p.Repeat(inner, or_none=tree.mod == "*") if tree.mod else inner
            case "PathNegatedPropertySet" if tree.part:
                return p.AnyBut(tuple(map(self._step, tree.part)))
        return self._step(tree)

    def _step(self, tree: Any) -> Property:
        if not (isinstance(tree, str) or tree.name == "pname"):
            # rdflib's parser drops the property after the ^.
            raise UnsupportedError("a path with !^ or !() is not covered; write ^!property")
        return Property(self._iri(tree))

    def value(self, tree: Any) -> q.Expression:
        """Translates an expression whose value is to be computed with."""
        return self.value_of(self.expression(tree))

    def value_of(self, found: q.Expression) -> q.Expression:
        passes_terms = isinstance(found, q.Call) and found.function in ("IF", "COALESCE", "SAMPLE")
        if not (self._short_numbers and (isinstance(found, Var) or passes_terms)):
            return found
        text, datatype = call("STR", _small(found)), call("DATATYPE", found)
        too_long = q.both(
            q.one_of(datatype, XSD.terms("integer decimal")), call("!", call("isNumeric", found))
        )
        value = q.when(too_long, call(XSD.double, text), found)
        if not self._wraps:
            return value
        # The embedded store holds some literals under a datatype of ours, which has no values.
        own = call("IRI", call("STRAFTER", call("STR", datatype), AS_WRITTEN))
        return q.when(
            call("STRSTARTS", call("STR", datatype), AS_WRITTEN), call("STRDT", text, own), value
        )

    def _computed(self, operator: str, one: q.Expression, other: q.Expression) -> q.Expression:
        exact = call(operator, one, other)
        if not self._short_numbers or operator in "+-":
            return exact
        _small(exact)
        rough = call(operator, call(XSD.double, one), call(XSD.double, other))
        can_fail = q.both(
            call("isNumeric", one),
            call("!=", other, 0) if operator == "/" else call("isNumeric", other),
        )
        return call("+", call("COALESCE", exact, q.when(can_fail, rough, exact)), 0)

    def expression(self, tree: Any) -> q.Expression:
        name = "" if isinstance(tree, str) else tree.name
        if name.endswith("Expression") and list(tree) == ["expr"]:
            return self.expression(tree.expr)
        match name:
            case _ if name in _CHAINS:
                return call(_CHAINS[name], *map(self.value, [tree.expr, *tree.other]))
            case "AdditiveExpression" | "MultiplicativeExpression":
                found = self.value(tree.expr)
                for operator, other in zip(tree.op, tree.other, strict=True):
                    found = self._computed(operator, found, self.value(other))
                return found
            case "RelationalExpression" if tree.op.endswith("IN"):
                among = q.one_of(self.value(tree.expr), tuple(map(self.value, _items(tree.other))))
                return among if tree.op == "IN" else call("!", among)
            case "RelationalExpression":
                sides = self.value(tree.expr), self.value(tree.other)
                if tree.op == "=" and all(isinstance(each, Var) for each in sides):
                    # GraphDB makes a join of a bare one, which is wrong across a negation.
                    return call("COALESCE", call("=", *sides))
                return call(tree.op, *sides)
            case "UnaryNot":
                return call("!", self.value(tree.expr))
            case "UnaryMinus" | "UnaryPlus":
                return call("-" if name == "UnaryMinus" else "+", 0, self.value(tree.expr))
            case "Builtin_EXISTS" | "Builtin_NOTEXISTS":
                found = q.Exists(self._pattern(tree.graph))
                return found if name == "Builtin_EXISTS" else call("!", found)
            case "Function":
                if (function := self._iri(tree.iri)) not in _CASTS:
                    # A store that lacks it would drop each row with no error.
                    raise UnsupportedError(f"<{function.value}> is not a function of SPARQL 1.1")
                return call(function, *map(self.value, _items(tree.expr)))
            case _ if name.startswith("Aggregate_"):
                return self._aggregate(tree)
            case _ if name.startswith("Builtin_"):
                return self._built_in(name.removeprefix("Builtin_").upper(), tree)
        return self.term(tree)

    def _aggregate(self, tree: Any) -> q.Call:
        name = tree.name.removeprefix("Aggregate_").upper().replace("GROUPC", "GROUP_C")
        if isinstance(tree.vars, str) and tree.vars == "*":
            return q.Call("COUNT", (), distinct=bool(tree.distinct))
        read = self.expression if name in ("COUNT", "SAMPLE") else self.value
        separator = " " if tree.separator is None else str(tree.separator)
        values = read(tree.vars)
        arguments = (values, Literal(separator)) if name == "GROUP_CONCAT" else (values,)
        return q.Call(name, arguments, distinct=bool(tree.distinct))

    def _built_in(self, name: str, tree: Any) -> q.Expression:
        trees = [each for key in tree for each in _items(dict.__getitem__(tree, key))]
        if name == "DATATYPE" and self._wraps:
            datatype = call("STR", call(name, self.expression(trees[0])))
            return call("IRI", call("REPLACE", datatype, f"^{AS_WRITTEN}", ""))
        if name in (*_OF_TERMS, "COALESCE", "IF"):
            first = [self.value(trees.pop(0))] if name == "IF" else []
            terms = [*map(self.expression, trees)]
            if name == "BOUND" and not isinstance(terms[0], Var):
                return q.TRUE
            if name == "SAMETERM":
                same = (self.stored(each) if isinstance(each, Literal) else each for each in terms)
                # Jena would turn a bare sameTerm into a join.
                return call("COALESCE", call(name, *same))
            return call(name, *first, *terms)
        arguments = [*map(self.value, trees)]
        if name in ("REGEX", "REPLACE"):
            return self._search(name, arguments)
        return call(name, *arguments)

    def _search(self, name: str, arguments: list[q.Expression]) -> q.Call:
        """Makes a call of REGEX or REPLACE that means the same on every store, if its pattern is given."""
        text, pattern, *rest = arguments
        replacement = [rest.pop(0)] if name == "REPLACE" else []
        flags = rest[0] if rest else Literal("")
        if not (isinstance(pattern, Literal) and isinstance(flags, Literal)):
            return call(name, *arguments)
        if not is_searchable(pattern.text, flags.text):
            raise UnsupportedError(f"not every store reads the pattern {pattern.text!r}")
        if "q" in flags.text:
            return call(name, *arguments)
        with suppress(UnsupportedError):
            search, kept = portable_search(pattern.text, flags.text, for_java=self._java_patterns)
            safe = [
                portable_replacement(e.text, search) if isinstance(e, Literal) else e
                for e in replacement
            ]
            return call(name, text, search, *safe, *filter(None, [kept]))
        return call(name, *arguments)


def _small(expression: q.Expression) -> q.Expression:
    """Gives back an expression that is about to be repeated, or raises `TooLargeError`.

    Repeats that nest would grow without bound.
    """
    if next(islice(parts_of(expression), _MOST_REPEATED, None), None) is not None:
        raise TooLargeError("an expression of the query is nested too deep for Oxigraph; use BIND")
    return expression


def _items(tree: Any) -> list[Any]:
    """Gives a part of the parse tree as a list. rdflib writes an empty list as rdf:nil."""
    if isinstance(tree, str | dict):
        return [] if type(tree).__name__ == "URIRef" and str(tree) == RDF.nil.value else [tree]
    return list(tree or ())
