"""Manchester, functional and OWL/XML, as RDF, so that one reader makes the axioms of every syntax."""

import json
import re
import subprocess
import sys
from itertools import accumulate
from typing import Any

from validator.errors import InputError
from validator.logic.names import printable
from validator.logic.vocabulary import OWL, PREFIXES, XSD
from validator.reading import horned
from validator.reading.horned import Syntax
from validator.reading.limits import DEEPEST_IN_A_FILE
from validator.reading.oddities import storable_iri, storable_tag

NAMES = {"omn": "Manchester syntax", "ofn": "functional syntax", "owx": "OWL/XML"}
_OPAQUE = re.compile(r'"(?:[^"\\]|\\.)*+"|<[^<>\s]*+>|#[^\n]*', re.S)
_TERM = re.compile(
    r'(?P<string>"(?:[^"\\]|\\.)*+")(?:@(?P<tag>[A-Za-z]+(?:-[A-Za-z0-9]+)*))?'
    r"|<(?P<iri>[A-Za-z][A-Za-z0-9+.-]*:[^<>\n\r]*+)>|<[^<>\s]*+>|#[^\n]*",
    re.S,
)
_NESTS = re.compile(r"\b(?:some|only|not|min|max|exactly|Annotations)\b")
_MISREAD = re.compile(
    r"(?<![\w:.-])(?:integer|decimal|float|string|that|"
    r"(?P<count>(?:min|max|exactly)\s+[0-9]+)(?=\s+(?:and|or|that)[\s(]))(?![\w:.-])"
)
_POSITION = re.compile(r"Byte(?:Position|Span)\((\d+)")
_CAUSE = re.compile(r'ValidityError\("((?:[^"\\]|\\.)*)"')
# Within these, its parser can neither overflow the stack nor backtrack for long.
_SAFE_DEPTH, _SAFE_NESTS = 5, 100
_SECONDS, _BYTES_A_SECOND = 10, 50_000


def as_turtle(text: str, syntax: Syntax, name: str) -> tuple[str, dict[str, str]]:
    """Converts a document to Turtle, and gives the prefixes that it declares too."""
    is_safe, preamble = True, ""
    if syntax != "owx":
        text = _TERM.sub(_storable, text)
        bare = _OPAQUE.sub(_blanked, text)
        depth = max(accumulate(1 if c == "(" else -1 for c in re.findall("[()]", bare)), default=0)
        if depth > DEEPEST_IN_A_FILE:
            raise InputError(f"{name}: brackets are nested past the limit of {DEEPEST_IN_A_FILE}")
        is_safe = depth <= _SAFE_DEPTH and len(_NESTS.findall(bare)) <= _SAFE_NESTS
        preamble = _standard_prefixes(bare, syntax)
        text = _spelt_out(text, bare) if syntax == "omn" else text
    text = preamble + text
    found = horned.convert(text, syntax) if is_safe else _convert_apart(text, syntax, name)
    if "error" in found:
        raise InputError(_described(found["error"], text, syntax, name))
    return found["turtle"], found["prefixes"]


def _storable(found: re.Match[str]) -> str:
    """Puts a stand-in for an odd IRI or language tag, which the parser would refuse."""
    if found["iri"]:
        return f"<{storable_iri(found['iri'])}>"
    return f"{found['string']}@{storable_tag(found['tag'])}" if found["tag"] else found[0]


def _blanked(found: re.Match[str]) -> str:
    return (" " if found[0].startswith("#") else "~") * len(found[0])


def _standard_prefixes(bare: str, syntax: Syntax) -> str:
    """Declares the standard prefixes that the file does not, without adding a line.

    OWL 2 declares most of them for every file, and py-horned-owl does not.
    """
    declared = set(re.findall(r"Prefix\s*[:(]\s*([\w-]*):", bare))
    form = "Prefix: {}: <{}> " if syntax == "omn" else "Prefix({}:=<{}>) "
    return "".join(form.format(*each) for each in PREFIXES.items() if each[0] not in declared)


def _spelt_out(text: str, bare: str) -> str:
    """Rewrites the forms of Manchester syntax that py-horned-owl misreads.

    It takes some keywords for names.
    """
    own = set(re.findall(r"(?:Class|Property|Individual):\s+(\w+)", bare))
    parts, end = [], 0
    for found in _MISREAD.finditer(bare):
        if found["count"] or found[0] not in own:
            spelt = "and" if found[0] == "that" else f"<{XSD.base}{found[0]}>"
            if found["count"]:
                spelt = f"{text[found.start() : found.end()]} <{OWL.Thing.value}>"
            parts += [text[end : found.start()], spelt]
            end = found.end()
    return "".join([*parts, text[end:]])


def _convert_apart(text: str, syntax: Syntax, name: str) -> dict[str, Any]:
    seconds = _SECONDS + len(text) // _BYTES_A_SECOND
    command = [sys.executable, "-P", horned.__file__]
    try:
        done = subprocess.run(
            command, input=json.dumps([text, syntax]).encode(), capture_output=True, timeout=seconds
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"{name}: reading it passed the limit of {seconds} s; look for a bracket that is not closed"
        ) from None
    if done.returncode:
        raise InputError(f"{name}: it is nested past the limit of what its parser can hold")
    found: dict[str, Any] = json.loads(done.stdout)
    return found


def _described(error: str, text: str, syntax: Syntax, name: str) -> str:
    stated, positions = _CAUSE.search(error), _POSITION.findall(error)
    cause, place = stated[1] if stated else error[:200], ""
    if positions:
        content, offset = text.encode(), int(positions[-1])
        place = f", line {content.count(10, 0, offset) + 1}"
        if syntax != "owx":
            words = content[offset : offset + 60].decode(errors="ignore").split()
            near = repr(words[0]) if words else "the end"
            cause = f"{cause}, at {near}" if stated else f"{near} is not expected here"
    return f"{name}{place}: not valid {NAMES[syntax]}: {printable(cause)}"
