"""From a data range to a condition that is true or false for every term, and never an error."""

import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from validator.compiler.sparql.algebra import (
    FALSE,
    TRUE,
    Expression,
    both,
    call,
    either,
    one_of,
    opposite,
    when,
)
from validator.compiler.sparql.dialects import GENERIC
from validator.compiler.sparql.patterns import portable_pattern
from validator.compiler.sparql.values import (
    ORDERED_TIMES,
    Value,
    as_date_time,
    as_number,
    length,
    matches,
)
from validator.errors import UnsupportedError
from validator.logic import expressions as ex
from validator.logic.datatypes import (
    ALL_DECIMALS,
    BUILT_INS,
    NUMERIC_FAMILIES,
    ZONE,
    family_of,
    is_built_in_datatype,
    is_well_formed,
)
from validator.logic.names import Names
from validator.logic.spelling import nearest_miss
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import OWL, RDF, RDFS, XSD
from validator.logic.words import FACET_SYMBOLS

_LENGTHS = {XSD.length: "=", XSD.minLength: ">=", XSD.maxLength: "<="}
_TEXT_FAMILIES = (XSD.string, XSD.anyURI, RDF.PlainLiteral, RDF.langString)
_UNCHECKED_XSD = XSD.terms("QName NOTATION ID IDREF IDREFS ENTITY ENTITIES NMTOKENS")
_ANY_LITERAL = (RDFS.Literal, XSD.anySimpleType, XSD.anyAtomicType)
_show = Names().term


def in_range(data_range: ex.Expression, value: Value) -> Expression:
    match data_range:
        case ex.Datatype(iri, None) if iri in _ANY_LITERAL:
            return call("isLiteral", value.term)
        case ex.Datatype(iri, None):
            return _never_an_error(_in_datatype(iri, value))
        case ex.Datatype(_, definition) if definition:
            return in_range(definition, value)
        case ex.Facets(base, facets):
            root = _root(base)
            tests = [_facet(facet, limit, root, value) for facet, limit in facets]
            return both(in_range(base, value), _never_an_error(both(*tests)))
        case ex.Intersection(operands):
            return both(*(in_range(operand, value) for operand in operands))
        case ex.Union(operands):
            return either(*(in_range(operand, value) for operand in operands))
        case ex.Complement(operand):
            return both(call("isLiteral", value.term), opposite(in_range(operand, value)))
        case ex.OneOf(members):
            return _never_an_error(
                _enumerated([m for m in members if isinstance(m, Literal)], value)
            )
        case _:
            raise UnsupportedError("a datatype is defined by a class expression")


def require_testable(data_ranges: Iterable[ex.Expression]) -> None:
    """Raises `UnsupportedError` for a data range that no query can test."""
    for data_range in data_ranges:
        in_range(data_range, Value(Var("value"), GENERIC))


def _never_an_error(condition: Expression) -> Expression:
    # A FILTER drops a row whose condition fails to evaluate, even under a negation.
    return call("COALESCE", condition, FALSE)


def _in_datatype(iri: IRI, value: Value) -> Expression:
    if iri in (RDF.langString, RDF.PlainLiteral):
        return either(
            value.tagged(), value.well_formed(XSD.string) if iri == RDF.PlainLiteral else FALSE
        )
    if iri.value.startswith(XSD.base) and iri not in (*BUILT_INS, *_UNCHECKED_XSD):
        near = nearest_miss(iri, BUILT_INS)
        hint = f"; did you mean {_show(near[0])}?" if near else ""
        raise UnsupportedError(f"{_show(iri)} is not a datatype of XML Schema{hint}")
    family = family_of(iri)
    member = value.well_formed(family)
    if iri in ALL_DECIMALS:
        return either(member, value.is_fraction())
    if iri == family:
        return member
    known = BUILT_INS[iri]
    if family == XSD.decimal:
        whole = matches(value.text, r"[+-]?[0-9]*(\.0*)?")
        return both(member, whole, value.within(known.least, known.most))
    return both(member, matches(value.text, known.pattern) if known.pattern else TRUE)


def _root(base: ex.Datatype) -> IRI:
    """Finds the built-in datatype that a datatype restricts."""
    match base.definition:
        case (ex.Datatype() as inner) | ex.Facets(inner, _):
            return _root(inner)
        case None if is_built_in_datatype(base.iri):
            return base.iri
        case _:
            raise UnsupportedError(
                f"facets need a built-in datatype, and {_show(base.iri)} is none"
            )


def _require_well_formed(literal: Literal) -> None:
    if not is_well_formed(literal):
        raise UnsupportedError(f"the literal {_show(literal)} is ill-formed")


def _fraction(literal: Literal) -> Fraction:
    try:
        return Fraction(literal.text)
    except ValueError:
        raise UnsupportedError(f"a fraction can't be compared with {_show(literal)}") from None


def _facet(facet: IRI, limit: Literal, root: IRI, value: Value) -> Expression:
    _require_well_formed(limit)
    family = family_of(root)
    if facet in FACET_SYMBOLS and family in NUMERIC_FAMILIES:
        is_exact = family_of(limit.datatype) == XSD.decimal
        if limit.datatype == OWL.rational or (root in ALL_DECIMALS and is_exact):
            return value.against(FACET_SYMBOLS[facet], _fraction(limit))
        if root in ALL_DECIMALS and family_of(limit.datatype) in NUMERIC_FAMILIES:
            above, below = (
                call(XSD.double, call(e, value.text, "/")) for e in ("STRBEFORE", "STRAFTER")
            )
            return when(
                value.is_fraction(),
                call(FACET_SYMBOLS[facet], call("/", above, below), limit),
                _compared(value, FACET_SYMBOLS[facet], limit, family),
            )
    if facet in FACET_SYMBOLS:
        return _compared(value, FACET_SYMBOLS[facet], limit, family)
    if facet == XSD.pattern:
        return matches(value.text, portable_pattern(limit.text))
    if facet == RDF.langRange and family in (RDF.PlainLiteral, RDF.langString):
        return call("langMatches", value.language, limit.text)
    measure = _measure(facet, family, value.text)
    if measure is None:
        raise UnsupportedError(f"{_show(facet)} is not a facet that applies to {_show(family)}")
    if not re.fullmatch(r"\+?[0-9]{1,18}", limit.text):
        raise UnsupportedError(f"{_show(facet)} is {_show(limit)}, which is not a whole number")
    return call(_LENGTHS.get(facet, "<="), measure, int(limit.text))


def _measure(facet: IRI, family: IRI, text: Expression) -> Expression | None:
    def without(pattern: str, source: Expression = text) -> Expression:
        return call("REPLACE", source, pattern, "")

    if facet in _LENGTHS and family in _TEXT_FAMILIES:
        return length(text)
    if facet in _LENGTHS and family == XSD.hexBinary:
        return call("/", call("STRLEN", text), 2)
    if facet in _LENGTHS and family == XSD.base64Binary:
        return call("FLOOR", call("/", call("*", call("STRLEN", without("[ =]")), 3), 4))
    if family != XSD.decimal:
        return None
    fraction = call("STRLEN", without("0+$", call("STRAFTER", text, ".")))
    if facet == XSD.totalDigits:
        return call("+", call("STRLEN", without(r"^[+\-0]+|\..*")), fraction)
    return fraction if facet == XSD.fractionDigits else None


def _compared(value: Value, operator: str, limit: Literal, family: IRI) -> Expression:
    limit_family = family_of(limit.datatype)
    if family in NUMERIC_FAMILIES and limit_family in NUMERIC_FAMILIES:
        number = as_number(value.text) if family == XSD.decimal else call(family, value.text)
        if family != XSD.decimal and (finite := value.finite_text()) != value.text:
            number = when(call("CONTAINS", value.text, "INF"), call(XSD.double, finite), number)
        bound = (
            as_number(Literal(limit.text)) if limit_family == XSD.decimal else value.finite(limit)
        )
        if limit_family == XSD.decimal and abs(Decimal(limit.text)) < 10**18:
            bound = Literal(limit.text, XSD.decimal)
        if limit.text == "NaN":
            return FALSE
        return both(call("!=", value.text, "NaN"), call(operator, number, bound))
    if family in ORDERED_TIMES and limit_family == family:
        return _compared_in_time(value, operator, limit, family)
    if family in (*NUMERIC_FAMILIES, *ORDERED_TIMES):
        raise UnsupportedError(
            f"the bound {_show(limit)} can't be compared with an {_show(family)}"
        )
    raise UnsupportedError(f"SPARQL 1.1 has no order on {_show(family)}")


def _compared_in_time(value: Value, operator: str, limit: Literal, family: IRI) -> Expression:
    """Compares a date or a time with the limit of a facet.

    A time with no zone is on one side of a time with one only if it is so in every zone.
    """

    def compare(text: Expression, limit_text: str) -> Expression:
        return call(operator, as_date_time(text, family), as_date_time(Literal(limit_text), family))

    zoned = call("REGEX", value.text, f"{ZONE}$")
    earliest, latest = ("+14:00", "-14:00") if ">" in operator else ("-14:00", "+14:00")
    same = compare(value.text, limit.text)
    if re.search(f"{ZONE}$", limit.text):
        mixed = compare(call("CONCAT", value.text, earliest), limit.text)
        return when(zoned, same, FALSE if operator == "=" else mixed)
    mixed = compare(value.text, limit.text + latest)
    return when(zoned, FALSE if operator == "=" else mixed, same)


def _enumerated(literals: list[Literal], value: Value) -> Expression:
    groups: dict[tuple[IRI, str], list[Literal]] = defaultdict(list)
    for literal in literals:
        _require_well_formed(literal)
        groups[family_of(literal.datatype), literal.language.lower()].append(literal)
    return either(
        *(
            _equals_any(family, language, group, value)
            for (family, language), group in groups.items()
        )
    )


def _equals_any(family: IRI, language: str, literals: list[Literal], value: Value) -> Expression:
    def among(text: Expression, options: list[str]) -> Expression:
        return one_of(text, tuple(map(Literal, dict.fromkeys(options))))

    texts = [literal.text for literal in literals]
    if language:
        return both(call("=", call("LCASE", value.language), language), among(value.text, texts))
    if any(literal.datatype == OWL.rational for literal in literals):
        equals = (value.against("=", _fraction(literal)) for literal in literals)
        return both(_in_datatype(OWL.rational, value), either(*equals))
    if family == XSD.decimal:
        test = among(value.canonical(family), [*map(_number_key, texts)])
    elif family == XSD.boolean:
        truths = ["true" if text in ("true", "1") else "false" for text in texts]
        test = among(value.canonical(family), truths)
    elif family in (*NUMERIC_FAMILIES, XSD.dateTime):
        test = either(
            *(_compared(value, "=", literal, family) for literal in literals),
            among(value.text, texts),
        )
    elif family in ORDERED_TIMES:
        test = among(value.zoned_text(), [re.sub("[+-]00:00$", "Z", text) for text in texts])
    else:
        test = among(value.text, texts)
    # The cheap test first: most values fail it.
    return both(test, value.well_formed(family))


def _number_key(text: str) -> str:
    """Gives the text that `Value.canonical` makes of a decimal."""
    whole, _, fraction = text.lstrip("+-").partition(".")
    digits = f"{whole.lstrip('0')}.{fraction.rstrip('0')}"
    return f"n-{digits}" if text.startswith("-") and digits != "." else f"n{digits}"
