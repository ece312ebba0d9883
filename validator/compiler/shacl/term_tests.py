"""SHACL's tests of terms, as conditions that are true or false, and never an error."""

from collections import defaultdict
from collections.abc import Sequence

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import (
    FALSE,
    Expression,
    both,
    call,
    either,
    one_of,
    opposite,
    when,
)
from validator.compiler.sparql.dialects import Dialect
from validator.compiler.sparql.patterns import portable_search
from validator.compiler.sparql.ranges import in_range
from validator.compiler.sparql.values import ORDERED_TIMES, Value, as_date_time, as_number, length
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.datatypes import NUMERIC_FAMILIES, ZONE, family_of
from validator.logic.terms import IRI, Literal, term_text
from validator.logic.vocabulary import RDF, XSD
from validator.logic.words import FACET_SYMBOLS


def term_test(test: f.Passes | f.Compared, dialect: Dialect) -> Expression:
    value = Value(test.term, dialect)
    if isinstance(test, f.Compared):
        condition = _compared(test.test, value, Value(test.other, dialect))
    else:
        condition = _passes(test.test, value, test.arguments, dialect)
    return call("COALESCE", condition, FALSE)


def _passes(
    test: str, value: Value, arguments: Sequence[IRI | Literal], dialect: Dialect
) -> Expression:
    texts = [*map(term_text, arguments)]
    is_blank, is_literal = call("isBlank", value.term), call("isLiteral", value.term)
    match test, arguments:
        case "in", _:
            return _among(value, arguments)
        case "datatype", [IRI() as datatype]:
            return value.tagged() if datatype == RDF.langString else value.exactly(datatype)
        case "nodeKind", [IRI() as kind]:
            # Not isIRI, which Virtuoso finds true of a blank node.
            kinds = {
                "BlankNode": is_blank,
                "Literal": is_literal,
                "IRI": opposite(either(is_blank, is_literal)),
            }
            return either(*map(kinds.__getitem__, kind.local_name.split("Or")))
        case "minLength" | "maxLength", _:
            operator = ">=" if test == "minLength" else "<="
            return both(opposite(is_blank), call(operator, length(value.text), int(texts[0])))
        case "pattern", _:
            search = portable_search(
                texts[0], "".join(texts[1:]), for_java=dialect.has_java_patterns
            )
            return both(
                opposite(is_blank), call("REGEX", value.text, *search[: 1 + bool(search[1])])
            )
        case "languageIn", _:
            return either(*(call("langMatches", value.language, tag) for tag in texts))
        case _, [Literal() as limit]:
            return _within(IRI(XSD.base + test), limit, value)
    raise AssertionError(test)


def _among(value: Value, terms: Sequence[IRI | Literal]) -> Expression:
    """Tests that the value is one of the terms. Literals go by text, as stores compare by value."""
    texts: dict[IRI | str, list[Literal]] = defaultdict(list)
    for each in terms:
        if isinstance(each, Literal):
            texts[each.language.lower() or each.datatype].append(Literal(each.text))
    tests = [one_of(value.term, tuple(each for each in terms if isinstance(each, IRI)))]
    for kind, options in texts.items():
        tagged = call("=", call("LCASE", value.language), kind)
        same_kind = value.typed(kind) if isinstance(kind, IRI) else tagged
        tests.append(both(same_kind, one_of(value.text, tuple(options))))
    return either(*(call("COALESCE", each, FALSE) for each in tests if each != FALSE))


def _within(facet: IRI, limit: Literal, value: Value) -> Expression:
    family = family_of(limit.datatype)
    if family == XSD.string:
        return both(value.exactly(XSD.string), call(FACET_SYMBOLS[facet], value.text, limit.text))
    families = NUMERIC_FAMILIES if family in NUMERIC_FAMILIES else (family,)
    ranges = (ex.Facets(ex.Datatype(each), ((facet, limit),)) for each in families)
    return either(*(in_range(each, value) for each in ranges))


def _compared(test: str, one: Value, other: Value) -> Expression:
    if test == "language":
        tags = (call("LCASE", each.language) for each in (one, other))
        return both(call("!=", one.language, ""), call("=", *tags))

    def both_are(*families: IRI) -> Expression:
        return both(*(either(*map(each.well_formed, families)) for each in (one, other)))

    def in_order(*ends: Expression) -> Expression:
        return call(test, *ends)

    numbers = both(
        *(call("!=", each.text, "NaN") for each in (one, other)),
        in_order(as_number(one.finite_text()), as_number(other.finite_text())),
    )
    truths = (call(XSD.integer, call(XSD.boolean, each.text)) for each in (one, other))
    cases = [
        (both_are(*NUMERIC_FAMILIES), numbers),
        (both(*(each.typed(XSD.string) for each in (one, other))), in_order(one.text, other.text)),
        (both_are(XSD.boolean), in_order(*truths)),
        *((both_are(each), in_order(*_moments(one, other, each))) for each in ORDERED_TIMES),
    ]
    condition: Expression = FALSE
    for applies, result in reversed(cases):
        condition = when(applies, result, condition)
    return condition


def _moments(early: Value, late: Value, family: IRI) -> list[Expression]:
    """Gives two times as dateTimes, to test that the first is the earlier.

    A time with no zone is before or after one with a zone only if it is so in every zone.
    """

    def zoned(value: Value) -> q.Call:
        return call("REGEX", value.text, f"{ZONE}$")

    def moment(own: Value, other: Value, zone: str) -> Expression:
        added = when(both(zoned(other), opposite(zoned(own))), zone, "")
        return as_date_time(call("CONCAT", own.text, added), family)

    return [moment(early, late, "-14:00"), moment(late, early, "+14:00")]
