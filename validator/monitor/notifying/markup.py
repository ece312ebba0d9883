"""A summary as Slack, Teams or a mail shows it. Text from the data stays text.

In a chat, such text is always the label of a link to our own page, so no address in it becomes a
link. Slack has no escape for its marks and Teams has only a part of Markdown, so a mark is replaced
by a character that looks like it.
"""

import html
import json
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from validator.logic.english import counted
from validator.monitor.notifying.receivers import Service
from validator.monitor.notifying.summary import Line, Summary

_LOOKALIKES = {
    "*": "\N{ASTERISK OPERATOR}",
    "~": "\N{TILDE OPERATOR}",
    "`": "\N{MODIFIER LETTER GRAVE ACCENT}",
    "|": "\N{DIVIDES}",
    "\\": "\N{SET MINUS}",
    "<": "\N{SINGLE LEFT-POINTING ANGLE QUOTATION MARK}",
    ">": "\N{SINGLE RIGHT-POINTING ANGLE QUOTATION MARK}",
    "_": "\N{FULLWIDTH LOW LINE}",
    "@": "\N{FULLWIDTH COMMERCIAL AT}",
    "&": "\N{FULLWIDTH AMPERSAND}",
    "[": "\N{FULLWIDTH LEFT SQUARE BRACKET}",
    "]": "\N{FULLWIDTH RIGHT SQUARE BRACKET}",
    "{": "\N{FULLWIDTH LEFT CURLY BRACKET}",
}
# An underscore inside a word marks nothing, and nor does the @ of a mail address.
_CHAT_MARKS = r"[*~`|]|(?<![^\W_])[_@]|_(?![^\W_])"
_TEAMS_MARKS = _CHAT_MARKS + r"|[\\<>\[\]]|&(?=#?\w+;)|\{(?=\{)"
# The most sections, and examples in each. The first that fits is used.
_SIZES = ((10, 5), (10, 3), (10, 1), (5, 1), (3, 1), (1, 1), (1, 0), (0, 0))


def _inert(text: str, marks: str) -> str:
    return re.sub(marks, lambda found: _LOOKALIKES[found[0]], text)


def _slack(line: Line) -> str:
    return f"<{line.link}|{html.escape(_inert(line.text, _CHAT_MARKS), quote=False)}>"


def _teams(line: Line) -> str:
    return f"[{_inert(line.text, _TEAMS_MARKS)}]({line.link})"


class _Style(NamedTuple):
    line: Callable[[Line], str]
    heading: str
    item: str
    most_bytes: int


_STYLES = {
    Service.SLACK: _Style(_slack, "*{}*", "• {}", 7_000),
    Service.TEAMS: _Style(_teams, "**{}**\n", "- {}", 20_000),
    Service.MAIL: _Style(lambda line: f"{line.text}\n  {line.link}", "{}\n", "- {}", 100_000),
}


def marked_up(summary: Summary, service: Service, most_bytes: int | None = None) -> str:
    """Gives the body of one message, with as many examples as fit."""
    style = _STYLES[service]
    most = min(style.most_bytes, most_bytes or style.most_bytes)
    for sections, examples in _SIZES:
        body = "\n".join(_lines(summary, style, sections, examples))
        if len(json.dumps(body)) <= most:
            break
    return body


def _lines(summary: Summary, style: _Style, sections: int, examples: int) -> Iterator[str]:
    for section in summary.sections[:sections]:
        shown = section.examples[:examples]
        yield style.heading.format(style.line(section.heading))
        yield from (style.item.format(style.line(each)) for each in shown)
        if shown and section.total > len(shown):
            yield style.item.format(f"and {section.total - len(shown):,} more")
        yield ""
    left = len(summary.sections[sections:])
    more = f", with {counted(left, 'more cause')}" if left else ""
    yield style.line(Line(f"See all that changed{more}", summary.link))
