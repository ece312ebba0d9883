"""Finding a store's own words in the body of an error."""

import html
import re

from validator.logic.english import shortened
from validator.logic.names import printable

_LONGEST = 300
_EXCEPTION = re.compile(r"(?:[a-z][\w$]*\.)+([A-Z][\w$]*(?:Exception|Error))\b:? ?")
_STACK_FRAME = re.compile(r"\s+(at \S+\(|\.\.\. \d+ more)")
# Blazegraph repeats the query before its words, and Virtuoso after them.
_ECHO = re.compile(r"SPARQL-QUERY: queryStr=.*?\n(?=java\.|org\.|com\.)|\s+SPARQL query:.*", re.S)


def cause_in(body: str) -> str:
    """Leaves out markup, an echo of the query, a stack trace and the exceptions that only wrap."""
    if re.match(r"\s*<(!doctype|html|\?xml)", body, re.I):
        body = re.sub(r"<(head|style|script)\b.*?</\1>", " ", body, flags=re.I | re.S)
        body = html.unescape(re.sub(r"<[^<>]*>", " ", body))
    lines = _ECHO.sub("", body).splitlines()
    end = next((n for n, line in enumerate(lines) if _STACK_FRAME.match(line)), len(lines))
    text = " ".join(" ".join(lines[:end]).split())
    if wrappers := [*_EXCEPTION.finditer(text[: _LONGEST * 10])]:
        text = f"{wrappers[-1][1]}: {text[wrappers[-1].end() :]}".removesuffix(": ")
    return printable(shortened(text, _LONGEST))
