"""A check in the form that a person would write. It is shown, and never sent.

It compares literals as the store does, and takes them to be well formed.
"""

from dataclasses import replace

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import Expression, both, call, either, one_of, opposite
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.datatypes import BUILT_INS
from validator.logic.formulas import Formula
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import RDF, RDFS, XSD

_ORDERS = {"minInclusive": ">=", "minExclusive": ">", "maxInclusive": "<=", "maxExclusive": "<"}
_LENGTHS = {"length": "=", "minLength": ">=", "maxLength": "<="}


def by_terms(formula: Formula) -> Formula:
    """Compares literals as terms, where the formula compares their values."""
    match formula:
        case f.And(operands) | f.Or(operands):
            return replace(formula, operands=tuple(map(by_terms, operands)))
        case f.Not(operand):
            return f.Not(by_terms(operand))
        case f.AtLeast(count, _, f.Exists((value,), f.And((*parts, f.ValueOf(term))))) if (
            term == value
        ):
            return f.AtLeast(count, value, f.all_of(*parts))
        case f.Exists(_, f.And((f.RoleAtom() as edge, f.ValueOf(term, key)))) if edge.value == term:
            return replace(edge, value=key)
        case f.Exists(_, body) | f.AtLeast(_, _, body):
            return replace(formula, body=by_terms(body))
        case _:
            return formula


def plain_test(test: Formula) -> Expression | None:
    """Gives a short form of a test of a term, if it has one."""
    match test:
        case f.InRange(data_range, term):
            found = _in_range(data_range, term)
        case f.Passes("datatype", term, [IRI() as datatype]):
            found = call("=", call("DATATYPE", term), datatype)
        case f.Passes("in", term, terms):
            found = one_of(term, terms)
        case f.Passes(name, term, [Literal() as limit]) if name != "pattern":
            found = _facet(name, term, limit)
        case f.Compared("<" | "<=" as order, term, other):
            found = call(order, term, other)
        case _:
            found = None
    return found and call("COALESCE", found, q.FALSE)


def _in_range(data_range: ex.Expression, term: Var) -> Expression | None:
    match data_range:
        case ex.Datatype(RDFS.Literal | RDF.PlainLiteral | RDF.langString):
            return None
        case ex.Datatype(iri, None) if iri in BUILT_INS and BUILT_INS[iri].family == XSD.decimal:
            known, is_whole = BUILT_INS[iri], call("=", term, call("FLOOR", term))
            return both(
                call("isNumeric", term),
                q.TRUE if iri == XSD.decimal else is_whole,
                q.TRUE if known.least is None else call(">=", term, known.least),
                q.TRUE if known.most is None else call("<=", term, known.most),
            )
        case ex.Datatype(iri, None):
            return call("=", call("DATATYPE", term), iri)
        case ex.Datatype(_, definition) if definition:
            return _in_range(definition, term)
        case ex.OneOf(members):
            return one_of(term, members)
        case ex.Facets(base, facets):
            parts = [
                _in_range(base, term),
                *(_facet(e.local_name, term, limit) for e, limit in facets),
            ]
        case ex.Intersection(operands) | ex.Union(operands):
            parts = [_in_range(each, term) for each in operands]
        case ex.Complement(operand) if inner := _in_range(operand, term):
            return both(call("isLiteral", term), opposite(inner))
        case _:
            return None
    known_parts = [each for each in parts if each]
    join = either if isinstance(data_range, ex.Union) else both
    return join(*known_parts) if len(known_parts) == len(parts) else None


def _facet(name: str, term: Var, limit: Literal) -> Expression | None:
    if name in _ORDERS:
        return call(_ORDERS[name], term, limit)
    if name in _LENGTHS:
        return call(_LENGTHS[name], call("STRLEN", call("STR", term)), int(limit.text))
    return call("REGEX", term, f"^({limit.text})$") if name == "pattern" else None
