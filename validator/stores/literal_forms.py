"""Whether a store keeps literals as they were written, told by reading only.

A store that keeps values finds a statement by another spelling of its value, which it does not hold.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto

from validator.compiler.sparql import algebra as q
from validator.logic.checks import FOCUS
from validator.logic.datatypes import BUILT_INS, NUMERIC_FAMILIES, family_of, is_well_formed
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import XSD
from validator.stores.session import Session

VALUE, _NUMBER = Var("value"), Var("number")
_TEXTS = XSD.terms("string anyURI hexBinary base64Binary")
BY_VALUE = tuple(iri for iri, known in BUILT_INS.items() if known.family not in _TEXTS)
_STATEMENTS_READ = 10_000
_VALUES_READ = 20
_PATTERNS_IN_A_QUERY = 50


class Loss(Enum):
    """What a store forgets of a literal."""

    SPELLING = auto()
    # An xsd:int comes back as an xsd:integer, or an xsd:dateTimeStamp as an xsd:dateTime.
    DATATYPE = auto()
    # Whether a time had a zone.
    ZONE = auto()


def sample_values(session: Session, patterns: Sequence[q.Group]) -> list[list[Literal]]:
    """Gives a few values of `VALUE` in each pattern: one of each datatype that has other spellings."""
    found: dict[str, dict[IRI, Literal]] = defaultdict(dict)
    branches = [
        q.group(_some_values(pattern), q.Bind(Literal(str(number)), _NUMBER))
        for number, pattern in enumerate(patterns)
    ]
    for start in range(0, len(branches), _PATTERNS_IN_A_QUERY):
        where = q.group(q.union(*branches[start : start + _PATTERNS_IN_A_QUERY]))
        for row in session.rows(q.Select((_NUMBER, VALUE), where)):
            number, value = row.get(_NUMBER.name), row.get(VALUE.name)
            if isinstance(number, Literal) and isinstance(value, Literal) and _respelt(value):
                found[number.text].setdefault(value.datatype, value)
    return [[*found[str(number)].values()] for number in range(len(patterns))]


def _some_values(pattern: q.Group) -> q.Select:
    where = q.group(
        q.Select((VALUE,), pattern, limit=_STATEMENTS_READ),
        q.Filter(q.one_of(q.call("DATATYPE", VALUE), BY_VALUE)),
    )
    return q.Select((VALUE,), where, distinct=True, limit=_VALUES_READ)


def find_losses(session: Session, values: Mapping[IRI, Sequence[Literal]]) -> set[tuple[IRI, Loss]]:
    """Finds what the store forgets of each datatype, given some values of some properties."""
    examples = {value.datatype: (prop, value) for prop, own in values.items() for value in own}
    if session.dialect.rewrites_literals:
        losses = (Loss.SPELLING, Loss.ZONE) if session.dialect.changes_zones else (Loss.SPELLING,)
        return {(datatype, loss) for datatype in examples for loss in losses}
    probes = [
        (datatype, loss, _matches_without_holding(prop, other))
        for datatype, (prop, value) in examples.items()
        for loss, other in _disguises(value)
    ]
    answers = session.have_matches([pattern for *_, pattern in probes]) if probes else []
    matched = [probe for probe, has_match in zip(probes, answers, strict=True) if has_match]
    if any(loss is None for _, loss, _ in matched):
        return set()
    return {(datatype, loss) for datatype, loss, _ in matched if loss}


def _disguises(value: Literal) -> Iterator[tuple[Loss | None, Literal]]:
    """Yields literals of the same value, each with the loss that a match for it would show."""
    if text := _respelt(value):
        yield Loss.SPELLING, Literal(text, value.datatype)
    if value.datatype == XSD.dateTime and re.search(r"(Z|[+-]..:..)$", value.text):
        yield Loss.DATATYPE, Literal(value.text, XSD.dateTimeStamp)
    if value.datatype == XSD.integer:
        yield Loss.DATATYPE, Literal(value.text, XSD.long)
    # Jena's memory models match by value, and keep what was written. Only they match across these.
    if family_of(value.datatype) == XSD.decimal and re.fullmatch(r"-?[0-9]+(\.0+)?", value.text):
        other = XSD.integer if value.datatype == XSD.decimal else XSD.decimal
        yield None, Literal(value.text.partition(".")[0], other)


def _respelt(value: Literal) -> str | None:
    """Writes the same value in another way, if there is one."""
    text, family = value.text, family_of(value.datatype)
    if not is_well_formed(value):
        return None
    if family == XSD.boolean:
        return {"true": "1", "false": "0", "1": "true", "0": "false"}[text]
    if family in (*NUMERIC_FAMILIES, XSD.duration):
        other = re.sub(r"[0-9.]", r"0\g<0>", text, count=1)
    elif family in (XSD.dateTime, XSD.time):
        other = re.sub(r"(:..:..)(?:\.([0-9]+))?", r"\1.\g<2>0", text, count=1)
    else:
        other = text[:-1] + "+00:00" if text.endswith("Z") else re.sub("[+-]00:00$", "Z", text)
    return other if other != text else None


def _matches_without_holding(prop: IRI, value: Literal) -> q.Group:
    # The datatype goes as text, or the store would rewrite it here too.
    is_held = q.both(
        q.call("=", q.call("STR", VALUE), value.text),
        q.call("=", q.call("STR", q.call("DATATYPE", VALUE)), value.datatype.value),
    )
    return q.group(
        q.Select((FOCUS,), q.group(q.Triple(FOCUS, prop, value)), limit=1),
        q.NotExists(q.group(q.Triple(FOCUS, prop, VALUE), q.Filter(is_held))),
    )
