"""Putting a JSON-LD document's outside contexts into it, since its parser fetches nothing."""

import json
import re
from pathlib import Path
from typing import IO, Any
from urllib.parse import urljoin, urlsplit
from urllib.request import url2pathname

from validator.errors import InputError
from validator.logic.names import printable
from validator.logic.vocabulary import ICV
from validator.reading.content import open_text
from validator.reading.fetching import Fetcher, is_remote
from validator.reading.limits import DEEPEST_IN_A_FILE, LARGEST_CONSTRAINT_FILE

# JSON-LD drops a key that its context doesn't map. In constraints, those are kept under this.
UNMAPPED = ICV.base + "unmapped:"
_ACCEPT = "application/ld+json, application/json;q=0.9"
_MOST_CONTEXTS = 1000
_FALSE_KEYWORD = re.compile(
    "@(?!(direction|graph|id|included|index|language|list|nest|none|reverse|set|type|value)$)"
    "[A-Za-z]+"
)


class JsonLdFile:
    """A document with all its contexts in it."""

    def __init__(self, stream: IO[bytes], name: str, base: str, fetcher: Fetcher | None) -> None:
        inliner = _Inliner(name, fetcher)
        self._document = inliner.inlined(_load(stream, name), base, 0)
        # What its contexts map names to, at any depth.
        self.terms = inliner.terms
        # Keys such as @Type, which a parser passes over.
        self.false_keywords = inliner.false_keywords

    def text(self, *, keep_unmapped: bool) -> str:
        document = self._document
        for node in _listed(document):
            if keep_unmapped and isinstance(node, dict):
                node["@context"] = [{"@vocab": UNMAPPED}, *_listed(node.get("@context") or [])]
        return json.dumps(document)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _load(stream: IO[bytes], name: str) -> Any:
    def once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            keys = [key for key, _ in pairs]
            twice = next(
                key for key, last in zip(keys, [*found, None], strict=False) if key != last
            )
            raise ValueError(f"one object has the key {twice!r} twice")
        return found

    try:
        return json.loads(stream.read().decode(), object_pairs_hook=once_each)
    except json.JSONDecodeError as error:
        place = f"{name}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON-LD: {error.msg}") from None
    except RecursionError:
        raise _too_deep(name) from None
    except ValueError as error:
        raise InputError(f"{name}: not valid JSON-LD: {printable(str(error))}") from None


def _too_deep(name: str) -> InputError:
    return InputError(f"{name}: it is nested past the limit of {DEEPEST_IN_A_FILE}")


class _Inliner:
    def __init__(self, name: str, fetcher: Fetcher | None) -> None:
        self._name = name
        self._fetcher = fetcher
        self._contexts: dict[str, list[Any] | None] = {}
        self.terms: dict[str, str] = {}
        self.false_keywords: dict[str, None] = {}

    def inlined(self, node: Any, base: str, depth: int, *, is_data: bool = True) -> Any:
        """Replaces each context in a node, in place. `is_data` is false in a context or a value."""
        if depth > DEEPEST_IN_A_FILE:
            raise _too_deep(self._name)
        if isinstance(node, list):
            for each in node:
                self.inlined(each, base, depth + 1, is_data=is_data)
        elif isinstance(node, dict):
            for key, value in node.items():
                if key == "@context":
                    node[key] = self._context(value, base, depth + 1)
                    continue
                if is_data and "@" in key and _FALSE_KEYWORD.fullmatch(key):
                    self.false_keywords[key] = None
                if isinstance(value, (dict, list)):
                    self.inlined(value, base, depth + 1, is_data=is_data and key != "@value")
        return node

    def _context(self, context: Any, base: str, depth: int) -> list[Any]:
        parts: list[Any] = []
        for part in _listed(context):
            if isinstance(part, str):
                parts += self._outside(part, base, depth)
                continue
            if isinstance(part, dict) and isinstance(part.get("@import"), str):
                parts += self._outside(part.pop("@import"), base, depth)
            parts.append(self.inlined(part, base, depth + 1, is_data=False))
            for term, meaning in part.items() if isinstance(part, dict) else ():
                iri = meaning.get("@id") if isinstance(meaning, dict) else meaning
                if isinstance(iri, str) and not term.startswith("@"):
                    self.terms[term] = iri
        if len(parts) > _MOST_CONTEXTS:
            raise InputError(f"{self._name}: it passes the limit of {_MOST_CONTEXTS:,} contexts")
        return parts

    def _outside(self, reference: str, base: str, depth: int) -> list[Any]:
        try:
            location = urljoin(base, reference)
        except ValueError:
            location = reference
        if location not in self._contexts:
            self._contexts[location] = None
            document = self._document(location, base)
            if not isinstance(document, dict) or "@context" not in document:
                raise InputError(f"{printable(location)}: it has no @context")
            self._contexts[location] = self._context(document["@context"], location, depth + 1)
        if (found := self._contexts[location]) is None:
            raise InputError(f"{printable(location)}: the context includes itself")
        return found

    def _document(self, location: str, base: str) -> Any:
        if is_remote(location) and self._fetcher:
            return self._fetcher.read(location, lambda stream: _load(stream, location), _ACCEPT)
        if location.startswith("file:") and not is_remote(base):
            path = Path(url2pathname(urlsplit(location).path))
            with open_text(path, LARGEST_CONSTRAINT_FILE) as stream:
                return _load(stream, str(path))
        raise InputError(
            f"{self._name}: its @context is at {printable(location)}. "
            "Put the context in the file, or pass --fetch-imports."
        )
