"""Telling what kind of store an endpoint is by what it answers, since a proxy may hide its name."""

from collections.abc import Iterable, Mapping

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql import dialects as d
from validator.logic.terms import IRI, Literal, Var, term_text
from validator.logic.vocabulary import RDF, XSD
from validator.stores.known_answers import ANSWER, Ask, answers_to
from validator.stores.protocol import Row

# GraphDB answers this pattern with its rule sets.
RULE_SETS = IRI("http://www.ontotext.com/owlim/system#listRulesets")
_QUAD_STORAGE = IRI("http://www.openlinksw.com/schemas/virtrdf#QuadStorage")
_ASSIGN = IRI("http://jena.apache.org/ARQ/property#assign")
_HINT = "http://www.bigdata.com/queryHints#"
_X, _Y = Var("x"), Var("y")


def _says(dialect: d.Dialect, *pattern: q.Element) -> q.Group:
    return q.group(*pattern, q.Bind(Literal(dialect.name), ANSWER))


# To any other store, each branch is a statement that it lacks.
FIRST_QUESTION = q.Select(
    (ANSWER,),
    q.group(
        q.union(
            _says(d.GRAPHDB, q.Select((_X,), q.group(q.Triple(_X, RULE_SETS, _Y)), limit=1)),
            _says(
                d.VIRTUOSO, q.Select((_X,), q.group(q.Triple(_X, RDF.type, _QUAD_STORAGE)), limit=1)
            ),
            _says(
                d.BLAZEGRAPH,
                q.Triple(IRI(f"{_HINT}Query"), IRI(f"{_HINT}optimizer"), Literal("Static")),
            ),
            q.Triple(ANSWER, _ASSIGN, Literal(d.FUSEKI.name)),
        )
    ),
)
_SHORT = q.Bind(q.call("DATATYPE", Literal("5", XSD.short)), ANSWER)
# Other stores refuse these, so each is a query of its own.
_FURTHER_QUESTIONS = (
    (d.RDF4J, q.Bind(q.call(IRI(f"{RDF.base}isTriple"), 1), ANSWER), "false"),
    (d.OXIGRAPH, q.Lateral(q.group(_SHORT)), XSD.integer.value),
    (d.VIRTUOSO, q.Bind(q.call(IRI("bif:length"), "ab"), ANSWER), "2"),
)


def by_first_answer(rows: Iterable[Row], headers: Mapping[str, str]) -> d.Dialect | None:
    said = {term_text(term) for row in rows for term in row.values()}
    server = headers.get("Server", "").lower()
    # GraphDB is first, since it also has some of Jena's extensions.
    for each in (d.GRAPHDB, d.VIRTUOSO, d.BLAZEGRAPH, d.FUSEKI, d.OXIGRAPH):
        if each.name in said or each.name in server:
            return each
    return d.FUSEKI if "Fuseki-Request-Id" in headers else None


def by_further_answers(ask: Ask) -> d.Dialect | None:
    for dialect, element, sign in _FURTHER_QUESTIONS:
        if answers_to(ask, q.group(element)) == [sign]:
            return dialect
    return None
