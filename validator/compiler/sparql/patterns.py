"""From the regular expressions of xsd:pattern and sh:pattern to ones that every store reads alike."""

import re
import warnings
from functools import lru_cache

import pyoxigraph as ox

from validator.errors import UnsupportedError

# Java reads these as ASCII only, where XML Schema means all of Unicode.
_SHORTHANDS = {
    r"\d": r"\p{Nd}",
    r"\D": r"\P{Nd}",
    r"\w": r"[^\p{P}\p{Z}\p{C}]",
    r"\W": r"[\p{P}\p{Z}\p{C}]",
    r"\s": r"[ \t\n\r]",
    r"\S": r"[^ \t\n\r]",
}
_CLASS_OR_ESCAPE = re.compile(r"\[(?:\\.|[^\]\\])*\]|\\.", re.S)
_NOT_IN_PYTHON = re.compile(r"(\\\\)|\\[pPx]\{[^}]*\}|\\[iIcCzhHQER]|(?<=\()\?<\w+>|\\k<\w+>")
_LONE_BRACE = r"(?<![^(|^])(?<!\\.)\{"
_NOT_PORTABLE = {
    r"\(\?<?[=!]": "look-around",
    r"\\[1-9k]": "a back-reference",
    r"\(\?>": "an atomic group",
}
_WRAPPER = re.compile(r"\^\((?:\?:)?(.*)\)\$\(\?!\\n\\Z\)", re.S)


def portable_pattern(pattern: str) -> str:
    """Rewrites an xsd:pattern, unanchored, with block names and class subtraction spelt out."""
    from elementpath.regex import RegexError, translate_pattern

    try:
        python = translate_pattern(
            pattern, back_references=False, lazy_quantifiers=False, anchors=False
        )
        re.compile(python)
    except (RegexError, re.error, OverflowError) as error:
        raise UnsupportedError(
            f"xsd:pattern is not an XML Schema regular expression: {error}"
        ) from None
    body = _WRAPPER.fullmatch(python)
    assert body, python
    return _CLASS_OR_ESCAPE.sub(_portable_part, body.group(1))


def portable_search(pattern: str, flags: str, *, for_java: bool) -> tuple[str, str]:
    """Rewrites a pattern of SPARQL's REGEX, and its flags, so that every store reads them alike."""
    if set(flags) - set("smixq"):
        raise UnsupportedError(f"the flags {flags!r} are not among s, m, i, x and q")
    if "q" in flags:
        return re.sub(r"[\\.^$*+?()\[\]{}|]", r"\\\g<0>", pattern), "i" if "i" in flags else ""

    def portable(found: re.Match[str]) -> str:
        part = found.group()
        if re.search(r"(?<!\\)-\[", part):
            raise UnsupportedError("stores read the subtraction of character classes differently")
        if part.startswith("["):
            return "[" + re.sub(r"\\.|[\[&]", _inside_a_class, part[1:])
        if part == "{":
            # With nothing before it to repeat, it can only be the character.
            return r"\{"
        if part in "^$." and for_java:
            return _for_java(part, flags)
        return "" if part.isspace() and "x" in flags else _SHORTHANDS.get(part, part)

    text = re.sub(
        rf"{_CLASS_OR_ESCAPE.pattern}|[$^. \t\r\n]|{_LONE_BRACE}", portable, pattern, flags=re.S
    )
    plain_flags = flags.replace("x", "")
    if for_java:
        portable_search(pattern, flags, for_java=False)
    elif not is_searchable(text, plain_flags):
        raise UnsupportedError(f"the pattern {pattern!r} {_fault_in(pattern, plain_flags)}")
    return text, plain_flags


def _for_java(part: str, flags: str) -> str:
    """Spells out an anchor or a dot, since in Java more than a line feed ends a line."""
    if part == ".":
        return part if "s" in flags else r"[^\n]"
    if "m" in flags:
        return r"(?<![^\n])" if part == "^" else r"(?![^\n])"
    return part if part == "^" else r"\z"


def portable_replacement(replacement: str, pattern: str) -> str:
    """Drops each $N past the pattern's groups. It stands for no text, and makes Java fail."""
    groups = len(re.findall(r"\((?!\?)", _CLASS_OR_ESCAPE.sub("", pattern)))
    return re.sub(
        r"\\.|\$([0-9])", lambda e: "" if e[1] and int(e[1]) > groups else e[0], replacement
    )


def _fault_in(pattern: str, flags: str) -> str:
    """Says why a pattern can't be searched for."""
    parts = re.findall(
        rf"\(\?(?:<?[=!]|>)|\\[pP]\{{[^}}]*\}}|{_CLASS_OR_ESCAPE.pattern}|.", pattern, re.S
    )
    # Python reads the rest as XPath does, and says what is wrong. The offsets must stay.
    plain = _NOT_IN_PYTHON.sub(lambda found: found[1] or "." * len(found[0]), pattern)
    try:
        with warnings.catch_warnings(action="ignore"):
            re.compile(plain)
    except re.error as error:
        if "look-behind" not in error.msg:
            place = "" if error.pos is None else f", at character {error.pos + 1}"
            return f"is malformed: {error.msg}{place}"
    except (OverflowError, RecursionError):
        return "is too large"
    for part in parts:
        for form, name in _NOT_PORTABLE.items():
            if re.fullmatch(form, part):
                return f"has {name}, {part}, which not every store reads"
    for name in re.findall(r"\\[pP]\{[^}]*\}|\\[A-Za-z]", pattern.replace("\\\\", "")):
        if name[1] not in "xuU" and not is_searchable(name, flags):
            return f"has {name}, which not every store reads"
    if re.search(r"\{(?![0-9]+(,[0-9]*)?\})", "".join(each for each in parts if len(each) == 1)):
        return "is malformed: a { starts no count such as {2,5}; write \\{ for the character"
    return "is too large, or has a form that not every store reads"


def _inside_a_class(found: re.Match[str]) -> str:
    part = found.group()
    # Java and Rust both take a class inside another.
    return _SHORTHANDS.get(part, part) if part.startswith("\\") else "\\" + part


@lru_cache(maxsize=4096)
def is_searchable(pattern: str, flags: str) -> bool:
    """Says whether Oxigraph, which knows the fewest forms, accepts the pattern.

    A store that does not would fail each test with no error.
    """
    search = f'REGEX("", {ox.Literal(pattern)}, {ox.Literal(flags)})'
    return bool(ox.Store().query(f"ASK {{ BIND({search} AS ?found) FILTER(BOUND(?found)) }}"))


def _portable_part(match: re.Match[str]) -> str:
    part = match.group()
    if part.startswith("\\"):
        return _SHORTHANDS.get(part, part)
    # Surrogates can't be sent, and && and [ are operators inside a class in Java and Rust.
    inner = re.sub("-[\ud800-\udfff]", "-\ud7ff", part[1:])
    inner = re.sub("[\ud800-\udfff]-", "\ue000-", inner)
    inner = re.sub(r"\\.|([\[&])", lambda m: "\\" + m[1] if m[1] else m[0], inner)
    return "[" + inner
