"""`owl-icv query`."""

import json
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from validator.checking.answering import as_query, certain_answers, rewritten
from validator.checking.setup import connect, set_up
from validator.cli.flags import Flags
from validator.cli.options import Format
from validator.cli.progress import Activity
from validator.compiler.notation import notation
from validator.compiler.sparql.queries import query_text
from validator.compiler.sparql.setting import Setting
from validator.errors import InputError
from validator.logic.english import counted
from validator.logic.formulas import any_of
from validator.logic.modes import Mode
from validator.logic.names import Names
from validator.reading.queries import QueryFile, read_query
from validator.reports.answers import answers_document, answers_text
from validator.reports.sections import clash_lines, failure_lines, limit_lines
from validator.targets.inputs import read_inputs

_MOST_LISTED = 10


def answer_query(flags: Flags, path: Path, output: Format, *, show_rewriting: bool) -> int:
    file = read_query(path)
    if show_rewriting:
        with Activity("Rewriting"):
            document = _rewriting(flags, file)
        print(
            json.dumps(document, indent=2)
            if output is Format.JSON
            else "\n".join(_rewriting_text(document))
        )
        return 0
    with Activity("Reading the ontology") as activity:
        target = flags.prepared(for_checks=False)
        compiled = replace(target.constraints, names=_with_prefixes(target.constraints.names, file))
        target = replace(target, constraints=compiled)
        activity.show("Answering")
        with closing(target.source.open()) as store:
            answers = certain_answers(file.query, target, connect(target, store))
    if output is Format.JSON:
        print(json.dumps(answers_document(answers, file.columns), indent=2))
    else:
        print("\n".join(answers_text(answers, file.columns)))
    notes = [f"Warning: {warning}" for warning in (*compiled.warnings, *answers.warnings)]
    if answers.consistent is False:
        notes.append(
            "Inconsistent: the data contradicts the ontology, so these answers mean little."
        )
    lines = [line for each in answers.clashes if each.succeeded for line in clash_lines(each)]
    lines += failure_lines([each for each in answers.clashes if not each.succeeded], _MOST_LISTED)
    lines += limit_lines(
        [each for each in answers.limits if each.constraints], _MOST_LISTED, "this query"
    )
    notes += [line.plain for line in lines]
    if file.columns:
        notes.append(counted(len(answers.rows), "answer"))
    for note in notes:
        print(note, file=sys.stderr)
    return (
        2 if not all(clash.succeeded for clash in answers.clashes) else int(bool(answers.clashes))
    )


def _rewriting(flags: Flags, file: QueryFile) -> dict[str, str | list[str]]:
    flags = replace(flags, given={**flags.given, "reasoning": Mode.REWRITE})
    given = flags.description()
    if given.endpoint or given.data:
        target = flags.prepared(for_checks=False)
        with closing(target.source.open()) as store:
            setup = set_up(target, connect(target, store), (), prunes=False)
        compiled, knowledge = target.constraints, setup.knowledge
        setting, graphs = setup.session.setting, setup.session.graphs
    else:
        compiled, reasoning = read_inputs(given, for_checks=False)
        knowledge, graphs = reasoning.offline(aliases=False), ()
        setting = Setting(aliases=False, rewriting=knowledge.rewriter)
    if not knowledge.program:
        raise InputError(
            "there is nothing to rewrite by; give --ontology, or a store that holds one"
        )
    names = knowledge.program.names(_with_prefixes(compiled.names, file))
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


def _with_prefixes(names: Names, file: QueryFile) -> Names:
    return Names(names.prefixes | file.prefixes, names.labels)
