"""How terms are shown to people: by the user's labels and prefixes."""

import json
import re
from collections import Counter
from collections.abc import Mapping

from validator.logic.declarations import ANONYMOUS
from validator.logic.stand_ins import original_iri, original_tag
from validator.logic.terms import IRI, XSD_STRING, Blank, Literal, Term
from validator.logic.vocabulary import PREFIXES, XSD

_LONGEST_LITERAL = 120
_BARE_FORMS = {
    XSD.integer: re.compile(r"[+-]?[0-9]+"),
    XSD.decimal: re.compile(r"[+-]?[0-9]*\.[0-9]+"),
    XSD.boolean: re.compile("true|false"),
}


def printable(text: str) -> str:
    """Gives the text on one line, with nothing in it that a terminal would act on."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class Names:
    """Writes terms for people, by labels and prefixes."""

    def __init__(
        self, prefixes: Mapping[str, str] | None = None, labels: Mapping[IRI, str] | None = None
    ) -> None:
        self.prefixes = {**PREFIXES, **(prefixes or {})}
        self._prefix_of: dict[str, str] = {}
        for prefix, namespace in sorted(self.prefixes.items()):
            self._prefix_of.setdefault(namespace, prefix)
        # A label that two terms share would not say which one is meant.
        uses = Counter((labels or {}).values())
        self.labels = {iri: label for iri, label in (labels or {}).items() if uses[label] == 1}

    def with_prefixes(self, more: Mapping[str, str]) -> "Names":
        unnamed = {prefix: base for prefix, base in more.items() if base not in self._prefix_of}
        return Names({**unnamed, **self.prefixes}, self.labels) if unnamed else self

    def entity(self, iri: IRI) -> str:
        """Writes a class, a property or a datatype by its label, or else by its prefixed name."""
        label = self.labels.get(iri)
        if not label:
            return self.prefixed(iri)
        return f"'{printable(label)}'" if " " in label else printable(label)

    def prefixed(self, iri: IRI) -> str:
        if iri.value.startswith(ANONYMOUS):
            return "[]"
        iri = IRI(original_iri(iri.value))
        namespace = iri.namespace
        if namespace not in self._prefix_of:
            longer = [base for base in self._prefix_of if iri.value.startswith(base)]
            namespace = max(longer, key=len, default="")
        local = iri.value[len(namespace) :]
        if not namespace or not local:
            return printable(f"<{iri.value}>")
        prefix = self._prefix_of[namespace]
        return printable(f"{prefix}:{local}" if prefix else local)

    def term(self, term: Term) -> str:
        """Writes an individual or a value, as someone would search the data for it."""
        match term:
            case IRI():
                return self.prefixed(term)
            case Blank():
                return printable(f"_:{term.label}")
            case Literal():
                return self._literal(term)

    def whole(self, term: Term) -> str:
        """Writes a term as `term` does, but with no literal cut short."""
        return self._quoted(term, term.text) if isinstance(term, Literal) else self.term(term)

    def _literal(self, literal: Literal) -> str:
        text = literal.text
        if len(text) > _LONGEST_LITERAL:
            text = text[:_LONGEST_LITERAL] + "..."
        return self._quoted(literal, text)

    def _quoted(self, literal: Literal, text: str) -> str:
        bare = _BARE_FORMS.get(literal.datatype)
        if bare and bare.fullmatch(text):
            return text
        quoted = printable(json.dumps(text, ensure_ascii=False))
        if literal.language:
            return f"{quoted}@{printable(original_tag(literal.language))}"
        if literal.datatype == XSD_STRING:
            return quoted
        return f"{quoted}^^{self.prefixed(literal.datatype)}"


class FullNames(Names):
    """Names that depend on nothing but the term. Ids are hashed from these, so they are frozen."""

    def prefixed(self, iri: IRI) -> str:
        return f"<{iri.value}>"

    def _literal(self, literal: Literal) -> str:
        tag = f"@{literal.language.lower()}" if literal.language else f"^^{literal.datatype.value}"
        return json.dumps(literal.text) + tag


FULL_NAMES = FullNames()
