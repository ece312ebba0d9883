"""Warnings about words in a file: a few examples, each with its line, and a count."""

import json
import re
from collections.abc import Collection, Iterator
from itertools import islice
from typing import IO
from xml.sax.saxutils import escape

from validator.logic.english import shortened
from validator.logic.names import printable
from validator.reading.limits import MEBIBYTE

_EXAMPLES = 3
_LONGEST_WORD = 160


class Source:
    """A file's text, in which words can be found again after it was parsed."""

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        self._name, self._stream, self._start = name, stream, stream.tell()

    def has(self, pattern: re.Pattern[bytes]) -> bool:
        return any(map(pattern.search, self._chunks()))

    def remark(self, words: Collection[str], form: str, what: str, effect: str) -> list[str]:
        """Gives one warning for all the words, or none. `form` is how to write one, as "<{}>"."""
        if not words:
            return []
        examples = []
        for word in islice(words, _EXAMPLES):
            line = self.line_of(word, form)
            shown = form.format(printable(shortened(word, _LONGEST_WORD)))
            examples.append(f"{shown} (line {line})" if line else shown)
        more = f" and {len(words) - _EXAMPLES:,} more" if len(words) > _EXAMPLES else ""
        return [f"{self._name}: {what}: {', '.join(examples)}{more}. {effect}"]

    def line_of(self, word: str, form: str) -> int | None:
        """Finds the first line that has the word, or else its end, which may follow a prefix."""
        ends = [word[cut.end() :] for cut in re.finditer("[/#:]", word)]
        spellings = [form.format(word), word, escape(word), json.dumps(word)[1:-1], *ends[-4:]]
        for spelling in filter(None, dict.fromkeys(spellings)):
            # A parser puts language tags in lower case.
            wanted, line = spelling.encode(errors="replace").lower(), 1
            for chunk in self._chunks():
                if (at := chunk.lower().find(wanted)) >= 0:
                    return line + chunk.count(b"\n", 0, at)
                line += chunk.count(b"\n")
        return None

    def _chunks(self) -> Iterator[bytes]:
        self._stream.seek(self._start)
        while chunk := self._stream.read(MEBIBYTE) + self._stream.readline(MEBIBYTE):
            yield chunk
