"""Expressions about the value of a literal.

They work from a literal's text and datatype, because stores disagree about which literals are
well formed and which are equal.
"""

from collections import defaultdict
from fractions import Fraction

from validator.compiler.sparql.algebra import TRUE, Expression, both, call, either, one_of, when
from validator.compiler.sparql.dialects import Dialect
from validator.logic.datatypes import BUILT_INS, FRACTION, ZONE, BuiltIn
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import AS_WRITTEN, OWL, XSD

# Each of these is compared as the dateTime at which it starts: what goes before and after its text.
_AS_DATE_TIME = {
    XSD.dateTime: ("", ""),
    XSD.date: ("", "T00:00:00"),
    XSD.gYearMonth: ("", "-01T00:00:00"),
    XSD.gYear: ("", "-01-01T00:00:00"),
    XSD.time: ("2000-01-01T", ""),
}
LARGEST_DOUBLE = "1.7976931348623157E308"
ORDERED_TIMES = tuple(_AS_DATE_TIME)
_ZONED_DAYS = XSD.terms("date time gYear gYearMonth gMonth gMonthDay gDay")


def matches(text: Expression, pattern: str) -> Expression:
    # The closing mark keeps Java's $ from matching before a final newline.
    return call("REGEX", call("CONCAT", text, ";"), f"^({pattern});$")


def length(text: Expression) -> Expression:
    # One character each, where a Java store would count two for an emoji.
    return call("STRLEN", call("REPLACE", text, "[^ -~]", "?"))


def as_date_time(text: Expression, family: IRI) -> Expression:
    before, after = _AS_DATE_TIME[family]
    if before or after:
        # Not one REPLACE: Oxigraph would read "$1T00" as the name of a group.
        day, zone = (call("REPLACE", text, f"^(.+?)({ZONE}?)$", part) for part in ("$1", "$2"))
        text = call("CONCAT", before, day, after, zone)
    return call(XSD.dateTime, text)


def as_number(text: Expression) -> Expression:
    # A decimal too large for the store still compares as a double.
    return call("COALESCE", call(XSD.decimal, text), call(XSD.double, text))


class Value:
    """Makes expressions about the term that one variable holds."""

    def __init__(self, variable: Var, dialect: Dialect) -> None:
        self.term = variable
        self.text = call("STR", variable)
        self.language = call("LANG", variable)
        self._dialect = dialect

    def tagged(self) -> Expression:
        # Virtuoso finds a tag on an IRI.
        return both(call("isLiteral", self.term), call("!=", self.language, ""))

    def typed(self, *datatypes: IRI) -> Expression:
        if self._dialect.wraps_literals:
            datatypes += tuple(
                IRI(AS_WRITTEN + each.value) for each in datatypes if each in BUILT_INS
            )
        return one_of(call("DATATYPE", self.term), datatypes)

    def finite_text(self) -> Expression:
        """Gives a number's text, with the largest double for INF if the store can't compare that."""
        if not self._dialect.lacks_infinity:
            return self.text
        return call("REPLACE", self.text, "INF", LARGEST_DOUBLE)

    def finite(self, limit: Literal) -> Literal:
        """Does the same for a constant."""
        is_infinite = self._dialect.lacks_infinity and limit.text.endswith("INF")
        return (
            Literal(limit.text.replace("INF", LARGEST_DOUBLE), XSD.double) if is_infinite else limit
        )

    def within(self, least: int | None, most: int | None) -> Expression:
        number = as_number(self.text)
        return both(
            TRUE if least is None else call(">=", number, least),
            TRUE if most is None else call("<=", number, most),
        )

    def well_formed(self, family: IRI) -> Expression:
        """Tests that the term is a well-formed literal of a datatype in the family."""
        by_pattern: dict[str | None, dict[IRI, BuiltIn]] = defaultdict(dict)
        for iri, known in BUILT_INS.items():
            if known.family == family:
                by_pattern[known.pattern][iri] = known
        if not by_pattern:
            return self.typed(family)
        return either(*(self._written_as(pattern, group) for pattern, group in by_pattern.items()))

    def is_fraction(self) -> Expression:
        return both(self.typed(OWL.rational), matches(self.text, FRACTION))

    def against(self, operator: str, limit: Fraction) -> Expression:
        """Compares a number or a fraction with a limit. It multiplies, since a quotient is rounded."""
        above = call("STRBEFORE", call("CONCAT", self.text, "/"), "/")
        below = when(call("CONTAINS", self.text, "/"), call("STRAFTER", self.text, "/"), "1")

        def compared(datatype: IRI) -> Expression:
            left = call("*", call(datatype, above), call(datatype, str(limit.denominator)))
            right = call("*", call(datatype, below), call(datatype, str(limit.numerator)))
            return call(operator, left, right)

        return call("COALESCE", compared(XSD.decimal), compared(XSD.double))

    def exactly(self, datatype: IRI) -> Expression:
        """Tests that the term is a well-formed literal of this very datatype."""
        if datatype == OWL.rational:
            return self.is_fraction()
        known = BUILT_INS.get(datatype)
        return self._written_as(known.pattern, {datatype: known}) if known else self.typed(datatype)

    def _written_as(self, pattern: str | None, datatypes: dict[IRI, BuiltIn]) -> Expression:
        typed = either(
            *(both(self.typed(iri), self.within(d.least, d.most)) for iri, d in datatypes.items())
        )
        if len(datatypes) > 1:
            typed = both(self.typed(*datatypes), typed)
        return both(typed, TRUE if pattern is None else matches(self.text, pattern))

    def key(self) -> Expression:
        """Computes a string that only equal literals share. An individual is its own key."""
        as_written = call("CONCAT", "?", call("STR", call("DATATYPE", self.term)), " ", self.text)
        cases: list[tuple[Expression, Expression]] = [
            (call("!", call("isLiteral", self.term)), self.term),
            (
                call("!=", self.language, ""),
                call("CONCAT", "@", call("LCASE", self.language), " ", self.text),
            ),
            *((self.well_formed(family), self.canonical(family)) for family in _KEYED_FAMILIES),
            (
                self.typed(*_ZONED_DAYS),
                call("CONCAT", "z", self._datatype_name(), self.zoned_text()),
            ),
        ]
        key: Expression = as_written
        for condition, result in reversed(cases):
            key = when(condition, result, key)
        return call("COALESCE", key, as_written)

    def canonical(self, family: IRI) -> Expression:
        text = self.text
        if family == XSD.decimal:
            digits = r"^n\+?(-?)0*([0-9]*)\.?([0-9]*?)0*$"
            trimmed = call("REPLACE", call("CONCAT", "n", text), digits, "n$1$2.$3")
            return call("REPLACE", trimmed, r"^n-\.$", "n.")
        if family in (XSD.double, XSD.float):
            # Adding zero makes the store write the number anew, and turns -0 into 0.
            return call("CONCAT", family.local_name, call("STR", call("+", call(family, text), 0)))
        if family == XSD.boolean:
            return when(one_of(text, (Literal("true"), Literal("1"))), "true", "false")
        if family == XSD.dateTime:
            return self._instant()
        return call("CONCAT", "s", text)

    def zoned_text(self) -> Expression:
        return call("REPLACE", self.text, "[+-]00:00$", "Z")

    def _datatype_name(self) -> Expression:
        return call("STRAFTER", call("STR", call("DATATYPE", self.term)), "#")

    def _instant(self) -> Expression:
        """Computes the minute in UTC and the seconds. SPARQL 1.1 can't change a time zone."""
        moment = call(XSD.dateTime, self.text)
        year, month, day, hour, minute, zone = (
            call(part, moment) for part in ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "TZ")
        )
        # This counts every fourth year as a leap year, which never makes two days one.
        leap_year = call("+", year, when(call(">", month, 2), 1, 0))
        days = call(
            "+",
            call("-", call("*", 367, year), call("FLOOR", call("/", call("*", 7, leap_year), 4))),
            call("FLOOR", call("/", call("*", 275, month), 9)),
            day,
        )
        zone_hours = call(XSD.integer, call("SUBSTR", zone, 1, 3))
        zone_minutes = call(XSD.integer, call("REPLACE", zone, "[0-9]+:", ""))
        offset = when(
            call("CONTAINS", zone, ":"), call("+", call("*", 60, zone_hours), zone_minutes), 0
        )
        minutes = call("-", call("+", call("*", 1440, days), call("*", 60, hour), minute), offset)
        return call(
            "CONCAT",
            when(call("=", zone, ""), "local", "utc"),
            call("STR", call(XSD.integer, minutes)),
            call("REPLACE", self.text, r"^.*T..:..(:..)((\.[0-9]*[1-9])?).*$", "$1$2"),
        )


_KEYED_FAMILIES = XSD.terms("string decimal boolean double float dateTime")
