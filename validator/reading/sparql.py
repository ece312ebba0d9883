"""SPARQL text to rdflib's parse tree, with errors that say where."""

import logging
import threading
from typing import Any

from validator.logic.names import printable
from validator.reading.limits import LONGEST_QUERY
from validator.reading.query_faults import find_fault

# rdflib logs a traceback for an ill-formed literal, which we report ourselves.
logging.getLogger("rdflib.term").setLevel(logging.ERROR)
# pyparsing's first use of a rule is not safe for two threads.
_ONE_AT_A_TIME = threading.Lock()


class BadQueryError(Exception):
    def __init__(self, cause: str, place: str = "") -> None:
        super().__init__(cause)
        self.place = place


def parse_query(text: str) -> Any:
    """Parses a query, or raises `BadQueryError`. An update does not parse."""
    from rdflib.plugins.sparql.parser import parseQuery

    if len(text) > LONGEST_QUERY:
        raise BadQueryError(f"the query passes the limit of {LONGEST_QUERY:,} characters")
    with _ONE_AT_A_TIME:
        try:
            return parseQuery(text)
        except Exception as error:
            raise (_located(text) if hasattr(error, "lineno") else described(error)) from None


def _located(text: str) -> BadQueryError:
    offset, cause = find_fault(text)
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return BadQueryError(f"not valid SPARQL: {printable(cause)}", f", line {line}, column {column}")


def described(error: Exception) -> BadQueryError:
    """Turns a failure of rdflib, which may be a bare Exception, into a `BadQueryError`."""
    if isinstance(error, RecursionError):
        return BadQueryError("the query has too many patterns, or is nested too deep")
    return BadQueryError(f"not valid SPARQL: {printable(str(error))}")
