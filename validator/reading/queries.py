"""Reading a union of conjunctive queries from SPARQL."""

import re
from dataclasses import dataclass
from itertools import count, pairwise, product
from pathlib import Path
from typing import Any, TypeAlias

import rdflib
from rdflib.paths import InvPath, SequencePath
from rdflib.plugins.sparql.algebra import translateQuery

from validator.errors import InputError
from validator.logic import formulas as f
from validator.logic.conjunctive import MOST_QUERIES, ConjunctiveQuery, QueryAtom, UnionQuery
from validator.logic.expressions import OneOf
from validator.logic.names import printable
from validator.logic.terms import IRI, XSD_STRING, Literal, Var, is_absolute_iri
from validator.logic.vocabulary import OWL, RDF, SCHEMA_PREDICATES
from validator.reading.content import name_of, open_text, require_utf8
from validator.reading.limits import LARGEST_CONSTRAINT_FILE
from validator.reading.sparql import BadQueryError, described, parse_query

_CONSTRUCTS = {
    "Filter": "FILTER, or HAVING",
    "LeftJoin": "OPTIONAL",
    "Minus": "MINUS",
    "Graph": "GRAPH; name graphs with --graph",
    "Extend": "BIND, an expression or an aggregate",
    "AggregateJoin": "an aggregate",
    "Group": "GROUP BY",
    "Slice": "LIMIT or OFFSET",
    "OrderBy": "ORDER BY",
    "ToMultiSet": "VALUES or a subquery",
    "ServiceGraphPattern": "SERVICE",
}
# The compiler's own variables look like this.
_TAKEN = re.compile(r"[a-z]+[0-9]+|mark|count|which")
_Pattern: TypeAlias = tuple[Any, Any, Any]


@dataclass(frozen=True, slots=True)
class QueryFile:
    query: UnionQuery
    columns: tuple[str, ...]
    prefixes: dict[str, str]


def read_query(path: Path) -> QueryFile:
    with open_text(path, LARGEST_CONSTRAINT_FILE) as stream:
        text = stream.read().decode(errors="replace")
        require_utf8(stream, name_of(path))
    try:
        tree = parse_query(text)
        prefixes = {
            str(each.prefix or ""): str(each.iri) for each in tree[0] if each.name == "PrefixDecl"
        }
        algebra = translateQuery(tree).algebra
    except Exception as error:
        fault = error if isinstance(error, BadQueryError) else described(error)
        raise InputError(f"{path}{fault.place}: {fault}") from None
    return _read(path, algebra, text, prefixes, projects=bool(tree[1].projection))


def _read(
    path: Path, algebra: Any, text: str, prefixes: dict[str, str], *, projects: bool
) -> QueryFile:
    if algebra.name not in ("SelectQuery", "AskQuery"):
        kind = algebra.name.removesuffix("Query").upper()
        raise _refusal(path, f"it is a {kind}, and not a SELECT or an ASK")
    if algebra.datasetClause:
        raise _refusal(path, "it has FROM; name graphs with --graph")
    patterns = _branches(path, algebra.p)
    selected = algebra.PV if algebra.name == "SelectQuery" else []
    selected = list(dict.fromkeys(selected if projects else _in_written_order(selected, text)))
    where = " in one branch of a UNION" if patterns[1:] else ""
    branches = tuple(dict.fromkeys(_Reader(path).read(each, selected, where) for each in patterns))
    return QueryFile(UnionQuery(branches[0].answers, branches), tuple(map(str, selected)), prefixes)


def _in_written_order(variables: list[Any], text: str) -> list[Any]:
    """Sorts variables as the query first writes them. For SELECT *, rdflib gives no order."""
    written = re.findall(r"[?$](\w+)", text.partition("{")[2])
    return sorted(variables, key=lambda each: [*written, str(each)].index(str(each)))


def _branches(path: Path, node: Any) -> list[list[_Pattern]]:
    """Multiplies the unions out, into lists of triple patterns."""
    match node.name:
        case "BGP":
            return [node.triples]
        case "Project" | "Distinct" | "Reduced":
            return _branches(path, node.p)
        case "Union":
            found = _branches(path, node.p1) + _branches(path, node.p2)
        case "Join":
            pairs = product(_branches(path, node.p1), _branches(path, node.p2))
            found = [first + second for first, second in pairs]
        case other:
            raise _refusal(path, f"it has {_CONSTRUCTS.get(other, other)}")
    if len(found) > MOST_QUERIES:
        raise InputError(f"{path}: its unions multiply out to over {MOST_QUERIES} queries")
    return found


def _refusal(path: Path, reason: str) -> InputError:
    return InputError(f"{path}: the query is not conjunctive: {reason}")


class _Reader:
    """Reads one conjunctive query."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._atoms: set[QueryAtom] = set()
        self._variables: dict[object, Var] = {}
        self._numbers = count(1)

    def read(self, patterns: list[_Pattern], selected: list[Any], where: str) -> ConjunctiveQuery:
        for pattern in patterns:
            self._add(*pattern)
        for variable in selected:
            if variable not in self._variables:
                raise self._refusal(f"?{variable} is selected, and is in no triple pattern{where}")
        if not self._atoms:
            raise self._refusal(f"it has no triple pattern{where}")
        return ConjunctiveQuery(
            tuple(self._variables[each] for each in selected), frozenset(self._atoms)
        )

    def _add(self, subject: Any, predicate: Any, value: Any) -> None:
        if isinstance(predicate, InvPath):
            self._add(value, predicate.arg, subject)
        elif isinstance(predicate, SequencePath):
            nodes = [subject, *(rdflib.BNode() for _ in predicate.args[1:]), value]
            for step, (start, end) in zip(predicate.args, pairwise(nodes), strict=True):
                self._add(start, step, end)
        elif not isinstance(predicate, rdflib.URIRef):
            what = (
                f"the variable ?{predicate}"
                if isinstance(predicate, rdflib.Variable)
                else "a path with |, *, +, ? or !"
            )
            raise self._refusal(f"{what} stands where a property is needed")
        elif (role := self._iri(predicate)) in (*SCHEMA_PREDICATES, OWL.sameAs, OWL.differentFrom):
            raise self._refusal(
                f"it asks about {role.local_name}, which is part of OWL and no property of the data"
            )
        elif role != RDF.type:
            self._atoms.add(f.RoleAtom(role, self._term(subject), self._term(value)))
        elif isinstance(value, rdflib.URIRef):
            self._atoms.add(f.ClassAtom(self._iri(value), self._term(subject)))
        else:
            raise self._refusal(f"{printable(value.n3())} stands where a class is needed")

    def _term(self, term: Any) -> Var:
        # Two statements may write one value in two ways, so a literal is never shared.
        if term not in self._variables or isinstance(term, rdflib.Literal):
            if isinstance(term, rdflib.Variable):
                name = f"_{term}" if _TAKEN.fullmatch(term.lstrip("_")) else str(term)
            else:
                name = f"c{next(self._numbers)}"
            self._variables[term] = variable = Var(name)
            if isinstance(term, rdflib.URIRef):
                self._atoms.add(f.Among(variable, (self._iri(term),)))
            elif isinstance(term, rdflib.Literal):
                datatype = (
                    RDF.langString if term.language else IRI(str(term.datatype or XSD_STRING.value))
                )
                self._atoms.add(
                    f.InRange(OneOf((Literal(str(term), datatype, term.language or ""),)), variable)
                )
        return self._variables[term]

    def _iri(self, term: rdflib.URIRef) -> IRI:
        if not is_absolute_iri(str(term)):
            raise InputError(f"{self._path}: <{printable(str(term))}> is not an absolute IRI")
        return IRI(str(term))

    def _refusal(self, reason: str) -> InputError:
        return _refusal(self._path, reason)
