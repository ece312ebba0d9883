"""The built-in datatypes: which share a value space, and what a well-formed literal looks like.

The patterns use only what XPath, Java, Rust and Python read alike, since stores run them too.
"""

import re
from dataclasses import dataclass
from decimal import Decimal

from validator.logic.terms import IRI, Literal
from validator.logic.vocabulary import OWL, RDF, RDFS, XSD


@dataclass(frozen=True, slots=True)
class BuiltIn:
    """A built-in datatype: its value space, the pattern of its literals, and its bounds."""

    family: IRI  # The primitive datatype whose values this one takes.
    pattern: str | None = None
    least: int | None = None
    most: int | None = None


_INTEGER = "[+-]?[0-9]+"
_DECIMAL = r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)"
_FLOATING = f"{_DECIMAL}([eE][+-]?[0-9]+)?|[+-]?INF|NaN"
ZONE = "(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))"
_YEAR = "-?([1-9][0-9]*)?[0-9]{4}"
_FOURTH = "(0[48]|[2468][048]|[13579][26])"
_LEAP_YEAR = f"-?([1-9][0-9]*)?([0-9]{{2}}{_FOURTH}|({_FOURTH}|00)00)"
_MONTH = "(0[1-9]|1[0-2])"
_MONTH_DAY = f"({_MONTH}-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
_DATE = f"({_YEAR}-{_MONTH_DAY}|{_LEAP_YEAR}-02-29)"
_TIME = r"(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?)"
_SECONDS = r"[0-9]+(\.[0-9]+)?S"
_CLOCK = f"T([0-9]+H([0-9]+M)?({_SECONDS})?|[0-9]+M({_SECONDS})?|{_SECONDS})"
_DAY_TIME = f"([0-9]+D({_CLOCK})?|{_CLOCK})"
_YEAR_MONTH = "([0-9]+Y([0-9]+M)?|[0-9]+M)"
_BASE64 = "[A-Za-z0-9+/] ?"
# Every character beyond ASCII passes as a letter of an XML name.
_NAME_PART = r"[^\t\n\r -,/;-@\[-\^`{-~]"


def _integer(least: int | None, most: int | None) -> BuiltIn:
    return BuiltIn(XSD.decimal, _INTEGER, least, most)


BUILT_INS: dict[IRI, BuiltIn] = {
    XSD.integer: _integer(None, None),
    XSD.decimal: BuiltIn(XSD.decimal, _DECIMAL),
    XSD.nonNegativeInteger: _integer(0, None),
    XSD.positiveInteger: _integer(1, None),
    XSD.nonPositiveInteger: _integer(None, 0),
    XSD.negativeInteger: _integer(None, -1),
    XSD.long: _integer(-(2**63), 2**63 - 1),
    XSD.int: _integer(-(2**31), 2**31 - 1),
    XSD.short: _integer(-(2**15), 2**15 - 1),
    XSD.byte: _integer(-128, 127),
    XSD.unsignedLong: _integer(0, 2**64 - 1),
    XSD.unsignedInt: _integer(0, 2**32 - 1),
    XSD.unsignedShort: _integer(0, 2**16 - 1),
    XSD.unsignedByte: _integer(0, 255),
    XSD.double: BuiltIn(XSD.double, _FLOATING),
    XSD.float: BuiltIn(XSD.float, _FLOATING),
    XSD.boolean: BuiltIn(XSD.boolean, "true|false|1|0"),
    XSD.string: BuiltIn(XSD.string),
    XSD.normalizedString: BuiltIn(XSD.string, r"[^\t\n\r]*"),
    XSD.token: BuiltIn(XSD.string, r"([^\t\n\r ]+( [^\t\n\r ]+)*)?"),
    XSD.language: BuiltIn(XSD.string, "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*"),
    XSD.NMTOKEN: BuiltIn(XSD.string, f"{_NAME_PART}+"),
    XSD.Name: BuiltIn(XSD.string, rf"[^\t\n\r -9;-@\[-\^`{{-~]{_NAME_PART}*"),
    XSD.NCName: BuiltIn(XSD.string, r"[^\t\n\r -@\[-\^`{-~][^\t\n\r -,/:-@\[-\^`{-~]*"),
    XSD.anyURI: BuiltIn(XSD.anyURI),
    XSD.hexBinary: BuiltIn(XSD.hexBinary, "([0-9a-fA-F]{2})*"),
    XSD.base64Binary: BuiltIn(
        XSD.base64Binary, f"(({_BASE64}){{4}})*(({_BASE64}){{3}}=|({_BASE64}){{2}}= ?=)?"
    ),
    XSD.dateTime: BuiltIn(XSD.dateTime, f"{_DATE}T{_TIME}{ZONE}?"),
    XSD.dateTimeStamp: BuiltIn(XSD.dateTime, f"{_DATE}T{_TIME}{ZONE}"),
    XSD.date: BuiltIn(XSD.date, f"{_DATE}{ZONE}?"),
    XSD.time: BuiltIn(XSD.time, f"{_TIME}{ZONE}?"),
    XSD.gYear: BuiltIn(XSD.gYear, f"{_YEAR}{ZONE}?"),
    XSD.gYearMonth: BuiltIn(XSD.gYearMonth, f"{_YEAR}-{_MONTH}{ZONE}?"),
    XSD.gMonth: BuiltIn(XSD.gMonth, f"--{_MONTH}{ZONE}?"),
    XSD.gMonthDay: BuiltIn(XSD.gMonthDay, f"--({_MONTH_DAY}|02-29){ZONE}?"),
    XSD.gDay: BuiltIn(XSD.gDay, f"---(0[1-9]|[12][0-9]|3[01]){ZONE}?"),
    XSD.duration: BuiltIn(XSD.duration, f"-?P({_YEAR_MONTH}{_DAY_TIME}?|{_DAY_TIME})"),
    XSD.dayTimeDuration: BuiltIn(XSD.duration, f"-?P{_DAY_TIME}"),
    XSD.yearMonthDuration: BuiltIn(XSD.duration, f"-?P{_YEAR_MONTH}"),
}

NUMERIC_FAMILIES = (XSD.decimal, XSD.double, XSD.float)
# OWL's wider number types have the decimals and the fractions, with which no store computes.
ALL_DECIMALS = (OWL.real, OWL.rational)
FRACTION = f"{_INTEGER}/0*[1-9][0-9]*"
_OTHER_DATATYPES = (
    RDFS.Literal,
    *ALL_DECIMALS,
    *RDF.terms("PlainLiteral langString XMLLiteral HTML JSON"),
)


def is_built_in_datatype(iri: IRI) -> bool:
    return iri.value.startswith(XSD.base) or iri in _OTHER_DATATYPES


def family_of(datatype: IRI) -> IRI:
    if datatype in ALL_DECIMALS:
        return XSD.decimal
    return BUILT_INS[datatype].family if datatype in BUILT_INS else datatype


def is_well_formed(literal: Literal) -> bool:
    if literal.datatype in ALL_DECIMALS:
        # owl:real has no literals.
        return literal.datatype == OWL.rational and bool(re.fullmatch(FRACTION, literal.text))
    known = BUILT_INS.get(literal.datatype)
    if known is None or known.pattern is None:
        return True
    if not re.fullmatch(known.pattern, literal.text):
        return False
    return (known.least is None or Decimal(literal.text) >= known.least) and (
        known.most is None or Decimal(literal.text) <= known.most
    )
