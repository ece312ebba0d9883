"""Reading SPARQL Update. Its text is never sent: each WHERE becomes a query tree of ours.

Only the outline is read here. Data goes to Oxigraph's parser, and patterns to rdflib's, which
takes a millisecond for each statement.
"""

import re
from collections.abc import Iterator
from io import BytesIO
from typing import NamedTuple

from validator.changes.writes import Edit, Modification, Template, Write
from validator.compiler.shacl.queries import outline, template_of
from validator.compiler.sparql import algebra as q
from validator.errors import InputError, UnsupportedError
from validator.logic.english import shortened
from validator.logic.names import printable
from validator.logic.shapes import QueryForm, ShapeQuery
from validator.logic.terms import IRI, Blank, Literal, Var
from validator.logic.vocabulary import ICV
from validator.reading.files import RdfFile, from_oxigraph

_TOKEN = re.compile(
    r"#[^\n\r]*"
    r'|"""(?:[^"\\]|\\.|"(?!""))*+"""' r"|'''(?:[^'\\]|\\.|'(?!''))*+'''"
    r'|"(?:[^"\\\n]|\\.)*+"' r"|\'(?:[^\'\\\n]|\\.)*+\'"
    r'|<[^<>"{}|^`\x00-\x20]*+>'
    r"|[?$@]?(?:[\w:%-]|\\.|\.(?=[\w:%\\-]))++|\S",
    re.S,
)  # fmt: skip
_DEFAULT = ICV.default
_ANY = "?s ?p ?o"


class _Token(NamedTuple):
    text: str
    start: int

    @property
    def keyword(self) -> str:
        return self.text.upper()


def read_update(text: str, name: str) -> Write:
    return _Reader(text, name).operations()


class _Reader:
    def __init__(self, text: str, name: str, prologue: str = "", place: str | None = None) -> None:
        self._text, self._name, self._prologue, self._own_place = text, name, prologue, place
        found = (_Token(each[0], each.start()) for each in _TOKEN.finditer(text))
        self._tokens = [each for each in found if not each.text.startswith("#")]
        self._tokens.append(_Token("", len(text)))
        self._at = 0

    def operations(self) -> Write:
        for each in self._tokens:
            if each.keyword in ("LOAD", "SERVICE"):
                cause = f"{each.keyword} is refused, since it would fetch from elsewhere"
                raise self._error(cause, each)
        found: list[Edit | Modification] = []
        while self._next.text:
            if self._next.keyword in ("PREFIX", "BASE"):
                count = 3 if self._next.keyword == "PREFIX" else 2
                self._prologue += " ".join(self._take().text for _ in range(count)) + " "
                continue
            found += self._operation()
            if self._next.text:
                self._expect(";")
        return found

    def _operation(self) -> Write:
        first = self._next
        if self._skip("INSERT", "DATA") or self._skip("DELETE", "DATA"):
            return [*self._data(self._block(), first, adds=first.keyword == "INSERT")]
        if self._skip("DELETE", "WHERE"):
            where = self._block()
            return [self._modification(first, {False: where}, where)]
        if first.keyword in ("WITH", "DELETE", "INSERT"):
            own = self._take().text if self._skip("WITH") else None
            templates = {
                w == "INSERT": self._block() for w in ("DELETE", "INSERT") if self._skip(w)
            }
            used = []
            while self._skip("USING"):
                if self._next.keyword == "NAMED":
                    raise self._error("USING NAMED is not covered; name the graph with GRAPH")
                used.append(self._take().text)
            self._expect("WHERE" if templates else "DELETE or INSERT")
            return [self._modification(first, templates, self._block(), own, used)]
        spelt_out = self._on_whole_graphs()
        return _Reader(spelt_out, self._name, self._prologue, self._place(first)).operations()

    def _on_whole_graphs(self) -> str:
        """Gives an update that does what CLEAR, DROP, CREATE, ADD, COPY or MOVE does."""
        verb = self._take()
        self._skip("SILENT")
        if verb.keyword in ("CLEAR", "DROP", "CREATE"):
            scopes = {"NAMED": [f"GRAPH ?g {{ {_ANY} }}"], "ALL": [_ANY, f"GRAPH ?g {{ {_ANY} }}"]}
            patterns = (
                scopes[self._take().keyword] if self._next.keyword in scopes else [self._graph()]
            )
            cleared = ";".join(f"DELETE WHERE {{ {each} }}" for each in patterns)
            return "" if verb.keyword == "CREATE" else cleared
        if verb.keyword not in ("ADD", "COPY", "MOVE"):
            raise self._error(f"{_shown(verb)} starts no update, as INSERT or DELETE does", verb)
        source = self._graph()
        self._expect("TO")
        if (goal := self._graph()) == source:
            return ""
        steps = [f"INSERT {{ {goal} }} WHERE {{ {source} }}"]
        if verb.keyword != "ADD":
            steps.insert(0, f"DELETE WHERE {{ {goal} }}")
        if verb.keyword == "MOVE":
            steps.append(f"DELETE WHERE {{ {source} }}")
        return ";".join(steps)

    def _graph(self) -> str:
        if self._skip("DEFAULT"):
            return _ANY
        self._skip("GRAPH")
        return f"GRAPH {self._take().text} {{ {_ANY} }}"

    def _data(self, block: list[_Token], first: _Token, *, adds: bool) -> Iterator[Edit]:
        graphs = (
            f"GRAPH {graph or f'<{_DEFAULT.value}>'} {{{e}}}" for graph, e in self._parts(block)
        )
        # With as many lines before it, so that an error names the right one.
        before = "\n" * self._text.count("\n", 0, block[0].start)
        file = RdfFile(self._name, "", is_data=True)
        file.resolves = False
        for quad in file.quads(BytesIO(f"{self._prologue}{before}{' '.join(graphs)}".encode())):
            subject, link, value, graph = map(from_oxigraph, quad)
            assert isinstance(link, IRI)
            if not adds and Blank in (type(subject), type(value)):
                raise self._error("DELETE DATA can't have a blank node; use DELETE WHERE", first)
            named = graph if isinstance(graph, IRI) and graph != _DEFAULT else None
            yield Edit(adds, (subject, link, value), named)

    def _modification(
        self,
        first: _Token,
        templates: dict[bool, list[_Token]],
        where: list[_Token],
        own_graph: str | None = None,
        used: list[str] | None = None,
    ) -> Modification:
        pattern = self._text[where[0].start : where[-1].start + 1]
        query = ShapeQuery(f"{self._prologue} SELECT * WHERE {pattern}", (), form=QueryForm.FREE)
        try:
            outline(query)
            edits = [
                Template(adds, each, self._name_of(graph or own_graph))
                for adds, block in templates.items()
                for graph, statements in self._parts(block)
                for each in self._patterns(statements)
            ]
            graphs = [*map(self._name_of, used)] if used else [self._name_of(own_graph)]
        except UnsupportedError as error:
            raise self._error(
                re.sub(r"^the query(, line \d+, column \d+)?: ", "", str(error)), first
            ) from None
        named = tuple(each for each in graphs if isinstance(each, IRI))
        return Modification(self._place(first), edits, query, named)

    def _patterns(self, statements: str) -> list[q.Triple]:
        text = f"{self._prologue} CONSTRUCT {{{statements}\n}} WHERE {{}}"
        return template_of(ShapeQuery(text, (), form=QueryForm.FREE))

    def _name_of(self, graph: str | None) -> IRI | Var | None:
        name = self._patterns(f"{graph} a <urn:graph>")[0].subject if graph else None
        if isinstance(name, Literal):
            raise UnsupportedError(f"{printable(graph or '')} can't name a graph")
        return name

    def _parts(self, block: list[_Token]) -> Iterator[tuple[str | None, str]]:
        """Splits a block of statements into runs, each with the name of its graph."""
        graph, start, tokens = None, 1, block
        for index, token in enumerate(tokens):
            opens = token.keyword == "GRAPH" and [
                e.text for e in tokens[index + 2 : index + 3]
            ] == ["{"]
            if opens or token.text == "}":
                start += tokens[min(start, index)].text == "."
                if start < index:
                    yield graph, self._text[tokens[start - 1].start + 1 : token.start]
                graph, start = (tokens[index + 1].text, index + 3) if opens else (None, index + 1)

    def _block(self) -> list[_Token]:
        """Takes the tokens from an opening brace to the one that closes it."""
        opening, start = self._next, self._at
        self._expect("{")
        depth = 1
        while depth:
            if not self._next.text:
                raise self._error("this { is not closed", opening)
            depth += {"{": 1, "}": -1}.get(self._take().text, 0)
        return self._tokens[start : self._at]

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self) -> _Token:
        if not (token := self._next).text:
            raise self._error("the update ends too soon")
        self._at += 1
        return token

    def _skip(self, *keywords: str) -> bool:
        ahead = self._tokens[self._at : self._at + len(keywords)]
        is_there = tuple(each.keyword for each in ahead) == keywords
        self._at += len(keywords) if is_there else 0
        return is_there

    def _expect(self, keyword: str) -> None:
        if not self._skip(keyword):
            raise self._error(f"{keyword} is needed here, and not {_shown(self._next)}")

    def _place(self, token: _Token) -> str:
        line = self._text.count("\n", 0, token.start) + 1
        return self._own_place or f"{self._name}, line {line}"

    def _error(self, cause: str, token: _Token | None = None) -> InputError:
        return InputError(f"{self._place(token or self._next)}: {cause}")


def _shown(token: _Token) -> str:
    return printable(shortened(token.text, 40)) or "the end"
