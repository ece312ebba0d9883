"""What each constraint compiles to."""

from collections.abc import Iterator, Sequence
from typing import Any

from validator.compiler.algebra import Ask
from validator.compiler.constraints import Constraint, ConstraintSet
from validator.compiler.lowering import Setting, lower
from validator.compiler.notation import notation
from validator.compiler.queries import listing, query_text
from validator.logic.names import Names, printable
from validator.logic.terms import IRI


def compiled_entry(
    constraint: Constraint, names: Names, setting: Setting, graphs: Sequence[IRI] = ()
) -> dict[str, Any]:
    entry: dict[str, Any] = {
        "id": constraint.id,
        "axiom": constraint.words,
        "kind": constraint.kind.value,
        "severity": constraint.severity.value,
        "unsupported": constraint.unsupported,
        "formula": None,
        "ask": None,
        "select": None,
    }
    if constraint.check:
        pattern = lower(constraint.check.violation, setting)
        entry["formula"] = notation(constraint.check.violation, names)
        entry["ask"] = query_text(Ask(pattern), setting.dialect, graphs, names.prefixes)
        entry["select"] = query_text(listing(pattern), setting.dialect, graphs, names.prefixes)
    return entry


def compiled_document(
    constraints: ConstraintSet, setting: Setting, graphs: Sequence[IRI] = ()
) -> dict[str, Any]:
    return {
        "constraints": [
            compiled_entry(each, constraints.names, setting, graphs)
            for each in constraints.constraints
        ],
        "definitions": list(constraints.definitions),
        "warnings": list(constraints.warnings),
    }


def compiled_text(document: dict[str, Any]) -> Iterator[str]:
    """Everything but the queries is a SPARQL comment, so a query can be copied with its heading."""
    for warning in document["warnings"]:
        yield f"# Warning: {warning}\n"
    for definition in document["definitions"]:
        yield f"# Datatype: {definition}\n"
    for entry in document["constraints"]:
        yield f"# ==== {entry['id']} ({entry['kind']}, {entry['severity']})"
        yield f"# Axiom:   {entry['axiom']}"
        if entry["unsupported"]:
            yield f"# Unsupported: {printable(entry['unsupported'])}\n"
            continue
        yield f"# DCQ-not: {entry['formula']}\n"
        yield f"# Is it violated?\n{entry['ask']}\n"
        yield f"# By whom?\n{entry['select']}\n"
