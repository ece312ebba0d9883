"""The one place where a query tree becomes SPARQL 1.1, and where text is escaped."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import count

from validator.compiler.sparql import algebra as q
from validator.errors import InputError
from validator.logic.paths import Path, path_text
from validator.logic.terms import IRI, XSD_STRING, Literal, Var, is_absolute_iri, is_stored_blank
from validator.logic.vocabulary import PREFIXES, RDF, XSD

_WIDTH = 100
_REPEATS_FOR_A_PREFIX = 50
_INDENT = "  "
_INFIX = {"&&", "||", "=", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/"}
_ESCAPES = str.maketrans(
    {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t", "\b": "\\b", "\f": "\\f"}
)
_SAFE_PREFIX = re.compile(r"([A-Za-z][A-Za-z0-9_\-]*)?")
_SAFE_LOCAL_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_\-]*")
# Some parsers expand \u before they look for strings, even after an escaped backslash.
_BEFORE_CODE_POINT = re.compile(r"(?<=\\)(?=[uU])")
_AFTER_BACKSLASH = re.compile(r"(?<=\\)[uU]")
_LANGUAGE_TAG = re.compile("[A-Za-z]+(-[A-Za-z0-9]+)*")
_BARE = {XSD.integer: re.compile("-?[0-9]+"), XSD.boolean: re.compile("true|false")}


def to_sparql(
    query: q.Query, graphs: Sequence[IRI] = (), prefixes: Mapping[str, str] = PREFIXES
) -> str:
    printer = _Printer(prefixes)
    dataset = "".join(f"\nFROM {_bracketed(graph)}" for graph in graphs)
    if isinstance(query, q.Ask):
        body = f"ASK{dataset} {printer.group(query.where)}"
    else:
        body = printer.select(query, dataset)
    return printer.with_prefixes(body)


def to_update(insert: q.Insert) -> str:
    printer = _Printer({})
    statement = printer.group(q.group(insert.statement))
    return printer.with_prefixes(
        f"INSERT {{ GRAPH {_bracketed(insert.graph)} {statement} }}\n"
        f"WHERE {{ {printer.group(insert.where)} FILTER NOT EXISTS {statement} }}"
    )


def _bracketed(iri: IRI) -> str:
    if not (is_absolute_iri(iri.value) or is_stored_blank(iri)):
        raise InputError(f"{iri.value!r} is not an absolute IRI")
    return f"<{iri.value}>"


def _indented(text: str) -> str:
    return _INDENT + text.replace("\n", "\n" + _INDENT)


def _laid_out(opening: str, parts: Sequence[str], separator: str, closing: str) -> str:
    line = f"{separator} ".join(parts)
    if len(line) <= _WIDTH and "\n" not in line:
        return f"{opening}{line}{closing}"
    return (
        f"{opening.rstrip()}\n{_indented(f'{separator}{chr(10)}'.join(parts))}\n{closing.lstrip()}"
    )


class _Printer:
    def __init__(self, prefixes: Mapping[str, str]) -> None:
        self._prefix_of = {
            base: name
            for name, base in sorted(prefixes.items(), reverse=True)
            if _SAFE_PREFIX.fullmatch(name) and is_absolute_iri(base)
        }
        self._used: set[tuple[str, str]] = set()

    def with_prefixes(self, text: str) -> str:
        """Declares the prefixes that the text, as printed so far, has used."""
        declared = [f"PREFIX {name}: {_bracketed(IRI(base))}" for name, base in sorted(self._used)]
        return "\n".join([*declared, text])

    def select(self, query: q.Select, dataset: str = "") -> str:
        columns = [
            self.term(column) if isinstance(column, Var) else f"({self._assignment(column)})"
            for column in query.projection
        ]
        distinct = "DISTINCT " if query.distinct else ""
        text = f"SELECT {distinct}{' '.join(columns)}{dataset} WHERE {self.group(query.where)}"
        if query.group_by:
            text += f" GROUP BY {' '.join(map(self.term, query.group_by))}"
        if query.having:
            text += f" HAVING ({self.expression(query.having)})"
        if query.order_by:
            text += f" ORDER BY {' '.join(map(self._sort_key, query.order_by))}"
        if query.limit is not None:
            text += f" LIMIT {query.limit:d}"
        return f"{text} OFFSET {query.offset:d}" if query.offset else text

    def _sort_key(self, key: q.Expression) -> str:
        text = self.expression(key)
        return text if isinstance(key, q.Call) and key.function == "DESC" else f"({text})"

    def group(self, group: q.Group) -> str:
        if len(group.elements) == 1 and isinstance(group.elements[0], q.Select):
            return self._element(group.elements[0])
        return _laid_out("{ ", [*map(self._element, group.elements)], "", " }")

    def _element(self, element: q.Element) -> str:
        match element:
            case q.Triple(subject, predicate, value):
                return f"{self._cell(subject)} {self._predicate(predicate)} {self._cell(value)} ."
            case q.Union(branches):
                texts = [*map(self.group, branches)]
                return (" UNION " if sum(map(len, texts)) < _WIDTH else "\nUNION ").join(texts)
            case q.Minus(group):
                return f"MINUS {self.group(group)}"
            case q.NotExists(group):
                return f"FILTER NOT EXISTS {self.group(group)}"
            case q.Optional(group):
                return f"OPTIONAL {self.group(group)}"
            case q.Lateral(group):
                return f"LATERAL {self.group(group)}"
            case q.InGraph(name, group):
                return f"GRAPH {self.term(name)} {self.group(group)}"
            case q.Filter(condition):
                return f"FILTER({self.expression(condition)})"
            case q.Bind():
                return f"BIND({self._assignment(element)})"
            case q.Values(variable, terms):
                self._abbreviate(terms)
                return _laid_out(
                    f"VALUES {self.term(variable)} {{ ", self._rows(terms, " "), "", " }"
                )
            case q.Table(columns, rows):
                self._abbreviate([term for row in rows for term in row])
                lines = [f"({' '.join(map(self._cell, row))})" for row in rows]
                return _laid_out(
                    f"VALUES ({' '.join(map(self.term, columns))}) {{ ", lines, "", " }"
                )
            case q.Select():
                return _laid_out("{ ", [self.select(element)], "", " }")

    def _abbreviate(self, terms: Sequence[IRI | Literal]) -> None:
        """Makes up a prefix for each namespace that a long list repeats. Stores parse that faster."""
        if len(terms) < _REPEATS_FOR_A_PREFIX:
            return
        uses = Counter(term.namespace for term in terms if isinstance(term, IRI))
        for base, repeats in uses.items():
            if (
                repeats >= _REPEATS_FOR_A_PREFIX
                and base not in self._prefix_of
                and is_absolute_iri(base)
            ):
                names = (f"ns{number}" for number in count(1))
                self._prefix_of[base] = next(n for n in names if n not in self._prefix_of.values())

    def _cell(self, term: Var | IRI | Literal) -> str:
        """Prints a term where no expression may stand. A u after a backslash is itself escaped."""
        if not isinstance(term, Literal):
            return self.term(term)
        text = _AFTER_BACKSLASH.sub(lambda u: f"\\u{ord(u[0]):04X}", term.text.translate(_ESCAPES))
        if not term.language:
            is_plain = term.datatype == XSD_STRING
            return f'"{text}"' if is_plain else f'"{text}"^^{self.term(term.datatype)}'
        if not _LANGUAGE_TAG.fullmatch(term.language):
            raise InputError(f"{term.language!r} is not a language tag")
        return f'"{text}"@{term.language}'

    def _rows(self, items: Sequence[q.Expression], separator: str) -> list[str]:
        """Lays out many short items, several to a line."""
        rows = [""]
        for text in map(self.expression, items):
            if rows[-1] and len(rows[-1]) + len(text) > _WIDTH - 20:
                rows.append("")
            rows[-1] += separator + text if rows[-1] else text
        return rows

    def _predicate(self, predicate: Var | IRI | Path) -> str:
        if isinstance(predicate, Var | IRI):
            return "a" if predicate == RDF.type else self.term(predicate)
        return path_text(predicate, lambda step: self.term(step.iri))

    def _assignment(self, bind: q.Bind) -> str:
        return f"{self.expression(bind.expression)} AS {self.term(bind.variable)}"

    def expression(self, expression: q.Expression) -> str:
        if isinstance(expression, q.Exists):
            return f"EXISTS {self.group(expression.group)}"
        if not isinstance(expression, q.Call):
            return self.term(expression)
        function, arguments = expression.function, expression.arguments
        if function in _INFIX:
            operands = [*map(self._operand, arguments)]
            short = sum(map(len, operands)) < _WIDTH
            return (f" {function} " if short else f"\n{function} ").join(operands)
        if function == "COUNT" and not arguments:
            return "COUNT(DISTINCT *)" if expression.distinct else "COUNT(*)"
        if function == "!":
            inner = arguments[0]
            twice = isinstance(inner, q.Call) and inner.function == "!"
            return f"!({self.expression(inner)})" if twice else f"!{self._operand(inner)}"
        if function == "IN":
            return _laid_out(
                f"{self._operand(arguments[0])} IN (", self._rows(arguments[1:], ", "), ",", ")"
            )
        if function == "GROUP_CONCAT":
            values, separator = map(self.expression, arguments)
            distinct = "DISTINCT " if expression.distinct else ""
            return f"GROUP_CONCAT({distinct}{values}; SEPARATOR={separator})"
        name = self.term(function) if isinstance(function, IRI) else function
        opening = f"{name}(DISTINCT " if expression.distinct else f"{name}("
        return _laid_out(opening, [*map(self.expression, arguments)], ",", ")")

    def _operand(self, expression: q.Expression) -> str:
        text = self.expression(expression)
        compound = isinstance(expression, q.Call) and expression.function in (*_INFIX, "IN")
        return _laid_out("(", [text], "", ")") if compound else text

    def term(self, term: Var | IRI | Literal) -> str:
        match term:
            case Var(name):
                return f"?{name}"
            case IRI():
                prefix = self._prefix_of.get(term.namespace)
                if prefix is None or not _SAFE_LOCAL_NAME.fullmatch(term.local_name):
                    return _bracketed(term)
                self._used.add((prefix, term.namespace))
                return f"{prefix}:{term.local_name}"
            case Literal():
                return self._literal(term)

    def _literal(self, literal: Literal) -> str:
        if literal.datatype in _BARE and _BARE[literal.datatype].fullmatch(literal.text):
            return literal.text
        pieces = [
            f'"{piece.translate(_ESCAPES)}"' for piece in _BEFORE_CODE_POINT.split(literal.text)
        ]
        text = pieces[0] if len(pieces) == 1 else f"CONCAT({', '.join(pieces)})"
        if literal.language:
            return f"STRLANG({text}, {self._literal(Literal(literal.language))})"
        if literal.datatype == XSD_STRING:
            return text
        datatype = self.term(literal.datatype)
        return f"{text}^^{datatype}" if len(pieces) == 1 else f"STRDT({text}, {datatype})"
