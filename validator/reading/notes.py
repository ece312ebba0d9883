"""An axiom's annotations: its id, severity, label and comment."""

import re
from collections.abc import Iterable
from dataclasses import fields

from validator.errors import InputError
from validator.logic.names import Names
from validator.logic.statements import Notes, Severity
from validator.logic.terms import IRI, Literal, Term
from validator.logic.vocabulary import ICV, RDFS
from validator.reading.graph import Graph

_ID = re.compile(r"\w[\w.:\-]{0,199}")
_ROLES = ("infer", "check", "ignore")
SETTINGS = (ICV.id, ICV.severity, ICV.role)
NOTED = {*SETTINGS, RDFS.label, RDFS.comment}


def preferred_text(values: Iterable[Term], *, any_language: bool = False) -> str | None:
    """Picks the untagged or English text, since the messages around it are English."""
    literals = sorted(
        (value for value in values if isinstance(value, Literal) and value.text.strip()),
        key=lambda literal: (literal.language, literal.text),
    )
    english = [each for each in literals if each.language.partition("-")[0] in ("", "en")]
    chosen = english or (literals if any_language else [])
    return chosen[0].text.strip() if chosen else None


def read_notes(graph: Graph, nodes: list[Term], place: str) -> Notes:
    """Reads the notes on any of the nodes that stand for one axiom."""

    def values(predicate: IRI) -> list[Term]:
        return [value for node in nodes for value in graph.values(node, predicate)]

    def setting(predicate: IRI) -> str | None:
        found = set(values(predicate))
        graph.used.update((node, predicate, value) for node in nodes for value in found)
        if not found:
            return None
        value = found.pop()
        if found or not isinstance(value, Literal):
            raise InputError(f"{place}: icv:{predicate.local_name} must be one string")
        return value.text

    def choice(predicate: IRI, allowed: Iterable[str]) -> str | None:
        text = setting(predicate)
        if text is not None and text.lower() not in allowed:
            raise InputError(
                f"{place}: icv:{predicate.local_name} is {Names().term(Literal(text))}; "
                f"it must be one of {', '.join(allowed)}"
            )
        return text and text.lower()

    given_id = setting(ICV.id)
    if given_id is not None and not _ID.fullmatch(given_id):
        raise InputError(
            f"{place}: icv:id is {Names().term(Literal(given_id))}; "
            "it must be up to 200 letters, digits, dots, colons, hyphens and underscores"
        )
    severity = choice(ICV.severity, list(Severity))
    return Notes(
        id=given_id,
        severity=Severity(severity) if severity else None,
        label=preferred_text(values(RDFS.label), any_language=True),
        comment=preferred_text(values(RDFS.comment), any_language=True),
        role=choice(ICV.role, _ROLES),
    )


def merge_notes(first: Notes, second: Notes, place: str) -> Notes:
    """Merges the notes of an axiom that is stated twice. Raises `InputError` if they conflict."""
    for name in ("id", "severity", "role"):
        one, other = getattr(first, name), getattr(second, name)
        if one and other and one != other:
            raise InputError(f"{place}: the axiom has two values of icv:{name}, {one} and {other}")
    names = [field.name for field in fields(Notes)]
    return Notes(**{name: getattr(first, name) or getattr(second, name) for name in names})
