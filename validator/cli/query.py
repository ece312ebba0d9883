"""`owl-icv query`."""

import json
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from validator.checking.answering import as_query, certain_answers, rewritten
from validator.cli.flags import Flags
from validator.cli.options import Format
from validator.compiler.notation import notation
from validator.compiler.sparql.queries import query_text
from validator.compiler.sparql.setting import Setting
from validator.errors import InputError
from validator.logic.english import counted
from validator.logic.formulas import any_of
from validator.logic.names import Names
from validator.reading.queries import QueryFile, read_query
from validator.reasoning.knowledge import Mode
from validator.reports.answers import answers_document, answers_text
from validator.reports.text import clash_lines, limit_lines
from validator.stores.probes import open_session


def answer_query(flags: Flags, path: Path, output: Format, *, show_rewriting: bool) -> int:
    file = read_query(path)
    if show_rewriting:
        document = _rewriting(flags, file)
        print(
            json.dumps(document, indent=2)
            if output is Format.JSON
            else "\n".join(_rewriting_text(document))
        )
        return 0
    source = flags.source()
    compiled, reasoning = flags.inputs().load(source, for_checks=False)
    names = Names(compiled.names.prefixes | file.prefixes, compiled.names.labels)
    with closing(source.open()) as store:
        answers = certain_answers(file.query, reasoning, names, store, source)
    if output is Format.JSON:
        print(json.dumps(answers_document(answers, file.columns), indent=2))
    else:
        print("\n".join(answers_text(answers, file.columns)))
    notes = [f"Warning: {warning}" for warning in (*compiled.warnings, *answers.warnings)]
    if answers.consistent is False:
        notes.append(
            "Inconsistent: the data contradicts the ontology, so these answers mean little."
        )
    notes += [
        line.plain
        for line in (
            *clash_lines(answers.clashes),
            *limit_lines([each for each in answers.limits if each.constraints], "this query"),
        )
    ]
    if file.columns:
        notes.append(counted(len(answers.rows), "answer"))
    for note in notes:
        print(note, file=sys.stderr)
    return (
        2 if not all(clash.succeeded for clash in answers.clashes) else int(bool(answers.clashes))
    )


def _rewriting(flags: Flags, file: QueryFile) -> dict[str, str | list[str]]:
    source = flags.source() if flags.endpoint or flags.data else None
    compiled, reasoning = (
        replace(flags, reasoning=Mode.REWRITE).inputs().load(source, for_checks=False)
    )
    if source:
        with closing(source.open()) as store:
            session = open_session(store, source)
            knowledge, setting, graphs = reasoning.start(session), session.setting, session.graphs
    elif reasoning.ontology:
        knowledge, graphs = reasoning.offline(), ()
        setting = Setting(aliases=False, rewriting=knowledge.rewriter)
    else:
        raise InputError(
            "there is nothing to rewrite by; give --ontology, or a store that holds one"
        )
    assert knowledge.program
    names = knowledge.program.names(
        Names(compiled.names.prefixes | file.prefixes, compiled.names.labels)
    )
    formulas = rewritten(file.query, knowledge)
    query = as_query(file.query, any_of(*formulas), setting)
    return {
        "queries": [notation(formula, names) for formula in formulas],
        "sparql": query_text(query, setting.dialect, graphs, names.prefixes),
    }


def _rewriting_text(document: dict[str, str | list[str]]) -> Iterator[str]:
    yield "# The union of these, with the ontology folded into each atom:"
    yield from (f"#   {each}" for each in document["queries"])
    yield str(document["sparql"])
