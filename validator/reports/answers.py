"""A query's answers, as text and as SPARQL's JSON results."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any

from validator.checking.answering import Answers
from validator.logic.terms import IRI, XSD_STRING, Blank, Literal, Term


def answers_document(answers: Answers, columns: Sequence[str]) -> dict[str, Any]:
    bindings = [dict(zip(columns, map(_binding, row), strict=True)) for row in answers.rows]
    return {
        "head": {"vars": list(columns)} if columns else {},
        **({"results": {"bindings": bindings}} if columns else {"boolean": bool(bindings)}),
        "exact": answers.exact,
        "consistent": answers.consistent,
        "clashes": [*map(asdict, answers.clashes)],
        "limits": [*map(asdict, answers.limits)],
    }


def _binding(term: Term) -> dict[str, str]:
    match term:
        case IRI(value):
            return {"type": "uri", "value": value}
        case Blank(label):
            return {"type": "bnode", "value": label}
        case Literal(text, datatype, language):
            kind = (
                {"xml:lang": language}
                if language
                else {}
                if datatype == XSD_STRING
                else {"datatype": datatype.value}
            )
            return {"type": "literal", "value": text, **kind}


def answers_text(answers: Answers, columns: Sequence[str]) -> Iterator[str]:
    """Yields the answers as tab-separated lines, under a line of the variables."""
    if not columns:
        yield "true" if answers.rows else "false"
        return
    yield "\t".join(f"?{column}" for column in columns)
    for row in answers.rows:
        yield "\t".join(answers.names.whole(term) for term in row)
