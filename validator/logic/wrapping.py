"""How the embedded store keeps a literal's text and datatype."""

import re

from validator.logic.datatypes import BUILT_INS
from validator.logic.terms import IRI, Literal
from validator.logic.vocabulary import AS_WRITTEN, XSD

_DAY = "[1-9][0-9]{3}-[0-9]{2}-[0-9]{2}"
_NEVER = re.compile("(?!)")
# Oxigraph stores these datatypes as values, so "300"^^xsd:byte would come back as a good integer.
# Only the forms that it is sure to give back unchanged are left to it.
_KEPT_FORMS = {
    iri.value: _NEVER
    for iri, known in BUILT_INS.items()
    if known.family not in XSD.terms("string anyURI hexBinary base64Binary")
} | {
    XSD.integer.value: re.compile("0|-?[1-9][0-9]*"),
    XSD.decimal.value: re.compile(r"-?(0|[1-9][0-9]*)\.[0-9]*[1-9]"),
    XSD.boolean.value: re.compile("true|false"),
    XSD.date.value: re.compile(f"{_DAY}Z?"),
    XSD.dateTime.value: re.compile(f"{_DAY}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]Z?"),
}


def needs_wrapping(text: str, datatype: str) -> bool:
    kept = _KEPT_FORMS.get(datatype)
    return bool(kept and not kept.fullmatch(text))


def wrapped(literal: Literal) -> Literal:
    if needs_wrapping(literal.text, literal.datatype.value):
        return Literal(literal.text, IRI(AS_WRITTEN + literal.datatype.value))
    return literal


def unwrapped(literal: Literal) -> Literal:
    if literal.datatype.value.startswith(AS_WRITTEN):
        return Literal(literal.text, IRI(literal.datatype.value.removeprefix(AS_WRITTEN)))
    return literal
