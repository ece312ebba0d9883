"""From the regular expressions of xsd:pattern to ones that every store reads alike."""

import re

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
_WRAPPER = re.compile(r"\^\((?:\?:)?(.*)\)\$\(\?!\\n\\Z\)", re.S)


def portable_pattern(pattern: str) -> str:
    """The pattern, unanchored, with block names and class subtraction spelt out."""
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


def _portable_part(match: re.Match[str]) -> str:
    part = match.group()
    if part.startswith("\\"):
        return _SHORTHANDS.get(part, part)
    # Surrogates can't be sent, and && and [ are operators inside a class in Java and Rust.
    inner = re.sub("-[\ud800-\udfff]", "-\ud7ff", part[1:])
    inner = re.sub("[\ud800-\udfff]-", "\ue000-", inner)
    inner = re.sub(r"\\.|([\[&])", lambda m: "\\" + m[1] if m[1] else m[0], inner)
    return "[" + inner
