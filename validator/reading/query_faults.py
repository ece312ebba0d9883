"""Naming the word at which a query stops being SPARQL."""

import re
from collections.abc import Iterator
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

from validator.logic.english import shortened

_KEYWORDS = re.findall(
    r"\w+",
    """BASE PREFIX SELECT CONSTRUCT DESCRIBE ASK DISTINCT REDUCED AS FROM NAMED WHERE GROUP BY
    HAVING ORDER ASC DESC LIMIT OFFSET VALUES UNDEF OPTIONAL GRAPH SERVICE SILENT BIND MINUS UNION
    FILTER IN NOT EXISTS STR LANG LANGMATCHES DATATYPE BOUND IRI URI BNODE RAND ABS CEIL FLOOR ROUND
    CONCAT STRLEN UCASE LCASE ENCODE_FOR_URI CONTAINS STRSTARTS STRENDS STRBEFORE STRAFTER YEAR
    MONTH DAY HOURS MINUTES SECONDS TIMEZONE TZ NOW UUID STRUUID MD5 SHA1 SHA256 SHA384 SHA512
    COALESCE IF STRLANG STRDT sameTerm isIRI isURI isBlank isLiteral isNumeric REGEX SUBSTR REPLACE
    COUNT SUM MIN MAX AVG SAMPLE GROUP_CONCAT SEPARATOR true false a""",
)
_SPELLINGS = {each.upper(): each for each in _KEYWORDS}
# What other languages call them.
_OTHER_NAMES = {
    "LENGTH": "STRLEN",
    "LEN": "STRLEN",
    "UPPER": "UCASE",
    "LOWER": "LCASE",
    "SUBSTRING": "SUBSTR",
    "STARTSWITH": "STRSTARTS",
    "ENDSWITH": "STRENDS",
    "MATCHES": "REGEX",
    "LIKE": "REGEX",
    "CEILING": "CEIL",
    "AVERAGE": "AVG",
    "LANGUAGE": "LANG",
    "STRING": "STR",
    "ISBOUND": "BOUND",
    "ISBNODE": "isBlank",
    "ISNUMBER": "isNumeric",
    "AND": "&&",
    "OR": "||",
    "==": "=",
    "<>": "!=",
}
_WORD = re.compile(
    r"""<[^<>\s]*>|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|[?$]?[\w:]+(?:[.-][\w:]+)*|[=!<>&|]+|\S"""
)
_LONGEST_WORD = 40


def find_fault(text: str) -> tuple[int, str]:
    """Gives the offset of the fault in a query that does not parse, and words for it."""
    furthest = _furthest_failure(text)
    words = _WORD.finditer(text, text.rfind("\n", 0, furthest) + 1)
    # A parser reads an unknown word to its end, since a colon could make it a prefix.
    found = next(
        (e for e in words if e.end() > furthest or (e.end() == furthest and _is_unknown(e[0]))),
        None,
    )
    if not found:
        return len(text.rstrip()), "it ends too soon; look for a bracket that is not closed"
    word = found[0]
    if word in ('"', "'"):
        return found.start(), "a string is not closed"
    shown = repr(shortened(word, _LONGEST_WORD))
    meant = _OTHER_NAMES.get(word.upper())
    if not meant and _is_unknown(word):
        meant = next(
            (_SPELLINGS[e] for e in get_close_matches(word.upper(), _SPELLINGS, 1, 0.75)), None
        )
    cause = f"{shown} is not expected here"
    return found.start(), f"{cause}; did you mean {meant}?" if meant else cause


def _is_unknown(word: str) -> bool:
    return word.isidentifier() and word.upper() not in _SPELLINGS


def _furthest_failure(text: str) -> int:
    """Parses again, to see how far it gets. rdflib's error only gives the enclosing block."""
    from rdflib.plugins.sparql.parser import Query

    furthest = 0

    def note(_text: str, offset: int, *_: object) -> None:
        nonlocal furthest
        furthest = max(furthest, offset)

    tokens = [*_tokens(Query)]
    try:
        for token in tokens:
            token.set_fail_action(note)
        with suppress(Exception):
            # The parser would widen tabs, and so move every offset.
            Query.parse_string(text.replace("\t", " "), parse_all=True)
    finally:
        for token in tokens:
            token.set_fail_action(None)
    return furthest


def _tokens(grammar: Any) -> Iterator[Any]:
    seen, pending = {id(grammar)}, [grammar]
    while pending:
        rule = pending.pop()
        if not (inner := rule.recurse()):
            yield rule
        pending += [each for each in inner if id(each) not in seen]
        seen.update(map(id, inner))
