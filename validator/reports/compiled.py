"""What each constraint compiles to."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

from validator.checking.limits import Limits
from validator.checking.reaches import unbounded_offline
from validator.checking.routing import why_only_a_copy_can_answer, why_too_large
from validator.compiler.constraint import (
    Constraint,
    RedundantTypes,
    ShapeConstraint,
    why_unsupported,
)
from validator.compiler.constraints import ConstraintSet
from validator.compiler.notation import notation
from validator.compiler.passes.split_faults import split_faults
from validator.compiler.planner import plan
from validator.compiler.shacl.translate import translate_rule
from validator.compiler.shacl.view import Below, View
from validator.compiler.sparql.algebra import Ask
from validator.compiler.sparql.dialects import GENERIC
from validator.compiler.sparql.lowering import lower
from validator.compiler.sparql.plainly import by_terms
from validator.compiler.sparql.printer import to_sparql
from validator.compiler.sparql.queries import listing, query_text
from validator.compiler.sparql.setting import Setting
from validator.errors import UnsupportedError
from validator.logic.english import listed
from validator.logic.formulas import Formula
from validator.logic.modes import Mode
from validator.logic.names import Names, printable
from validator.logic.terms import IRI
from validator.reasoning.dl.goals import goals_of
from validator.reasoning.dl.java import TITLES
from validator.reasoning.knowledge import Knowledge, Reasoning
from validator.reasoning.minimal.acyclicity import skolem_depth
from validator.reasoning.minimal.notation import Notation
from validator.reasoning.minimal.program import printed


def compiled_entry(
    constraint: Constraint,
    names: Names,
    knowledge: Knowledge,
    setting: Setting,
    graphs: Sequence[IRI] = (),
    limits: Limits | None = None,
) -> dict[str, Any]:
    """Describes one constraint, and adds to `limits` those that affect it."""
    entry: dict[str, Any] = {
        "id": constraint.id,
        "axiom": constraint.words,
        "kind": constraint.kind.value,
        "severity": constraint.severity.value,
        "unsupported": why_unsupported(constraint),
        "exact": None,
        "formula": None,
        "plan": None,
        "ask": None,
        "select": None,
        "plain": None,
        "program": None,
        "copy": None,
    }
    if entry["unsupported"] or (isinstance(constraint, RedundantTypes) and not knowledge.program):
        return entry
    check, limits = knowledge.check_of(constraint), limits or Limits(knowledge)
    violation = check.violation
    aliases = setting.aliases and not isinstance(constraint, ShapeConstraint)
    setting = replace(setting, aliases=aliases, rewriting=knowledge.rewriter)
    if reason := why_only_a_copy_can_answer(constraint):
        return entry | {"formula": notation(violation, names), "copy": reason}
    if (dl := knowledge.dl) and knowledge.needs_reasoner(constraint, check):
        module_limits = dl.module(goals_of(constraint, check, dl)).limits
        limits.add(module_limits, constraint.id)
        return entry | {
            "exact": False if module_limits else None,
            "formula": notation(violation, names),
            "copy": f"it reads what {TITLES[dl.reasoner]} may infer",
        }
    try:
        if knowledge.theory and knowledge.needs_solver(constraint):
            module = knowledge.theory.module(constraint.id, check)
            say = Notation(
                lambda term: json.dumps(names.whole(term).encode("unicode_escape").decode())
            )
            omitted = knowledge.theory.limits_on(module, check)
            limits.add(omitted, constraint.id)
            depth = skolem_depth(module)
            return entry | {
                # With a cycle, that depends on the data.
                "exact": None if depth is None and not omitted else not omitted,
                "formula": notation(violation, names),
                "program": printed(module, say, depth),
            }
        if reason := why_too_large(knowledge, check, aliases=aliases):
            return entry | {"formula": notation(violation, names), "copy": reason}
        doubts = knowledge.limits_on(constraint, check)
        limits.add(doubts or (), constraint.id)
        large, small = (plan(violation, setting, small=each) for each in (False, True))
    except UnsupportedError as error:
        return entry | {"unsupported": str(error)}
    return entry | {
        "exact": None if doubts is None else not doubts,
        "formula": notation(violation, names),
        "plan": {"store": setting.dialect.name, "large": [*large.steps], "small": [*small.steps]},
        "ask": query_text(Ask(large.pattern), setting.dialect, graphs, names.prefixes),
        "select": query_text(listing(large.pattern), setting.dialect, graphs, names.prefixes),
        "plain": _plain_query(constraint, violation, setting, graphs, names),
    }


def _plain_query(
    constraint: Constraint,
    violation: Formula,
    setting: Setting,
    graphs: Sequence[IRI],
    names: Names,
) -> str:
    """Writes the query as a person would: for no aliases, tidy literals and any store."""
    if isinstance(constraint, ShapeConstraint):
        with suppress(UnsupportedError):
            below = dict.fromkeys(constraint.reads.classes, Below((), ()))
            violation = translate_rule(constraint.rule, View(below=below)).check.violation
    dialect = replace(GENERIC, subtracts_subqueries=True)
    plain = Setting(dialect, aliases=False, rewriting=setting.rewriting, is_for_reading=True)
    return to_sparql(
        listing(lower(split_faults(by_terms(violation)), plain)), graphs, names.prefixes
    )


def compiled_document(
    constraints: ConstraintSet, reasoning: Reasoning, setting: Setting, graphs: Sequence[IRI] = ()
) -> dict[str, Any]:
    knowledge, warnings = reasoning.offline(aliases=setting.aliases), list(constraints.warnings)
    limits = Limits(knowledge)
    if reasoning.mode is not Mode.STORE and not knowledge.program:
        warnings.append("the ontology is to come from the data, so these queries lack it")
    unbounded = unbounded_offline(constraints.constraints, reasoning, knowledge)
    return {
        "constraints": [
            compiled_entry(each, constraints.names, knowledge, setting, graphs, limits)
            | {"unbounded": unbounded.get(each.id)}
            for each in constraints.constraints
        ],
        "reasoning": reasoning.mode.value,
        "model": [*map(asdict, reasoning.placements)],
        "limits": [*map(asdict, limits.listed())],
        "definitions": list(constraints.definitions),
        "warnings": warnings,
    }


def compiled_text(document: dict[str, Any], *, exact: bool) -> Iterator[str]:
    """Writes all but the queries as SPARQL comments, so a query can be copied with its heading."""
    for warning in document["warnings"]:
        yield f"# Warning: {warning}\n"
    for definition in document["definitions"]:
        yield f"# Datatype: {definition}\n"
    if document["model"]:
        yield "# ==== Where each axiom of the model went"
        yield from (printable(line) for each in document["model"] for line in _placement(each))
        yield ""
    for limit in document["limits"]:
        yield printable(f"# Not used in full: {limit['axiom']}: {limit['reason']}.")
        yield f"#   It may affect {listed(limit['constraints']) or 'no constraint'}.\n"
    if not exact:
        yield "# These are the short forms. Those that are sent also allow for owl:sameAs, for a shape's"
        yield '# subclasses, and for literals such as 01 and "x"^^xsd:integer. --exact prints them.\n'
    for entry in document["constraints"]:
        yield f"# ==== {entry['id']} ({entry['kind']}, {entry['severity']})"
        yield f"# Axiom:   {entry['axiom']}"
        if entry["unsupported"]:
            yield f"# Unsupported: {printable(entry['unsupported'])}\n"
            continue
        if not entry["formula"]:
            yield "# Its query is made from the ontology in the data.\n"
            continue
        yield f"# DCQ-not: {entry['formula']}"
        if entry["unbounded"]:
            yield f"# A change runs it in full, since {entry['unbounded']}."
        if entry["copy"]:
            yield printable(f"# It is checked on a copy of the data, since {entry['copy']}.") + "\n"
            continue
        if entry["program"]:
            yield "# It is solved by this program, with the statements that it names as facts."
            yield f"{entry['program']}\n"
            continue
        if not exact:
            yield f"{entry['plain']}\n"
            continue
        large, small = (
            "; ".join(entry["plan"][size]) or "as translated" for size in ("large", "small")
        )
        yield f"# Plan for {entry['plan']['store']}: {large}"
        yield f"#   For a small population instead: {small}\n" if small != large else ""
        yield f"# Is it violated?\n{entry['ask']}\n"
        yield f"# By whom?\n{entry['select']}\n"


def _placement(placement: dict[str, Any]) -> Iterator[str]:
    parts = [(half, words) for half in ("infers", "checks") for words in placement[half]]
    if [words for _, words in parts] == [placement["axiom"]] or not parts:
        yield f"# {parts[0][0] if parts else 'ignored':8}{placement['axiom']}"
    else:
        yield f"# {'split':8}{placement['axiom']}"
        yield from (f"#   {half:8}{words}" for half, words in parts)
