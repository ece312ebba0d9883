"""The formulas that Virtuoso is known to answer rightly. It gets others wrong with no error."""

from collections.abc import Iterator, Sequence

from validator.errors import UnsupportedError
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.datatypes import NUMERIC_FAMILIES, family_of
from validator.logic.paths import options_of
from validator.logic.terms import Literal
from validator.logic.vocabulary import RDF, RDFS, XSD

_FAMILIES = (*NUMERIC_FAMILIES, XSD.string, XSD.anyURI, RDF.langString, RDFS.Literal)


def require_vetted(formula: f.Formula, *, aliases: bool = False) -> None:
    for shape in ["data with owl:sameAs"] if aliases else _unvetted(formula):
        raise UnsupportedError(f"Virtuoso can give a wrong answer, with no error, for {shape}")


def is_name_test(part: f.Formula, beside: Sequence[f.Formula]) -> bool:
    names = part.operand if isinstance(part, f.Not) else part
    others = (each for each in beside if isinstance(each, f.ClassAtom | f.RoleAtom | f.Exists))
    return (
        isinstance(names, f.Among)
        and not names.name
        and any(names.term in f.bound_variables(o) for o in others)
    )


def _unvetted(formula: f.Formula) -> Iterator[str]:
    match formula:
        case f.And(operands):
            sources = [each for each in operands if f.stands_alone(each)]
            only_counts = sources and all(isinstance(each, f.AtLeast) for each in sources)
            if only_counts and any(
                each not in (sources[0], f.Not(f.IsNamed(FOCUS))) for each in operands
            ):
                yield "a class that is defined by a count"
            for operand in operands:
                yield from () if is_name_test(operand, operands) else _unvetted(operand)
        case f.Or(operands):
            for operand in operands:
                yield from _unvetted(operand)
        case f.Exists(_, body) | f.AtLeast(_, _, f.Exists(_, body) | body) if _has_restriction(
            body
        ):
            yield "a restriction inside another"
        case f.AtLeast(_, counted, f.Exists(_, body)):
            keys = [p for p in f.conjuncts(body) if isinstance(p, f.ValueOf) and p.value == counted]
            yield from _unvetted(
                f.all_of(*(part for part in f.conjuncts(body) if part not in keys))
            )
        case f.Not(inner) | f.Exists(_, inner) | f.AtLeast(_, _, inner):
            yield from _unvetted(inner)
        case f.RoleAtom(_, subject, value) if subject == value:
            yield "a link from an individual to itself"
        case f.Universe():
            yield "an axiom about all individuals"
        case f.Passes("nodeKind") | f.Passes("datatype", _, [XSD.string | RDF.langString]):
            pass
        case f.Passes() | f.Compared() | f.AnyLink() | f.Selected() | f.Equal():
            yield "this kind of SHACL constraint"
        case f.Among() | f.Listed() | f.Pairs() | f.Constant() | f.Copy():
            yield "a list of individuals or facts, or the disjointness of more than two"
        case f.ValueOf():
            yield "a comparison of literals between statements"
        case f.Linked(path) if not all(isinstance(o, ex.Property) for o in options_of(path)):
            yield "a property path"
        case f.InRange(data_range):
            yield from filter(None, map(_unvetted_value, ex.parts_of(data_range)))


def _has_restriction(formula: f.Formula) -> bool:
    return any(isinstance(part, f.Exists | f.AtLeast) for part in ex.parts_of(formula))


def _unvetted_value(part: object) -> str | None:
    match part:
        case ex.Datatype(iri, None) | Literal(_, iri) if family_of(iri) not in _FAMILIES:
            return f"the datatype {iri.local_name}"
        case Literal(text) if not text.isascii() or "\\" in text:
            return "a literal or a pattern with a backslash, or beyond ASCII"
    return None
