"""`owl-icv compile`."""

import json
import sys
from collections.abc import Sequence
from typing import Any

from validator.cli.flags import Flags
from validator.cli.options import Format
from validator.cli.progress import Activity
from validator.compiler.constraints import ConstraintSet
from validator.compiler.sparql.dialects import GENERIC, REMOTE_DIALECTS
from validator.compiler.sparql.setting import Setting
from validator.logic.english import counted
from validator.logic.terms import IRI
from validator.reasoning.knowledge import Reasoning
from validator.reports.compiled import compiled_document, compiled_text
from validator.targets.inputs import read_inputs


def show_compiled(flags: Flags, output: Format, *, aliases: bool, exact: bool) -> int:
    def compiled(
        constraints: ConstraintSet, reasoning: Reasoning, store: str, graphs: Sequence[IRI]
    ) -> dict[str, Any]:
        activity.show("Compiling")
        setting = Setting(REMOTE_DIALECTS.get(store, GENERIC), aliases=aliases)
        return compiled_document(constraints, reasoning, setting, graphs)

    documents: list[dict[str, Any]]
    with Activity("Reading the constraints") as activity:
        if flags.config:
            targets = flags.settings().targets
            documents = [
                {"name": each.name}
                | compiled(each.constraints, each.reasoning, each.source.store, each.source.graphs)
                for each in targets
            ]
            accepted = [each.options.skip_unsupported for each in targets]
        else:
            given = flags.description()
            documents = [compiled(*read_inputs(given), given.store, [*map(IRI, given.graphs)])]
            accepted = [given.skip_unsupported]
    if output is Format.JSON:
        print(json.dumps({"targets": documents} if flags.config else documents[0], indent=2))
    else:
        for document in documents:
            if flags.config:
                print(f"######## Target {document['name']}\n")
            print("\n".join(compiled_text(document, exact=exact)))
    unsupported = sum(
        bool(entry["unsupported"])
        for document, skipped in zip(documents, accepted, strict=True)
        for entry in document["constraints"]
        if not skipped
    )
    if unsupported:
        print(
            f"owl-icv: {counted(unsupported, 'axiom')} can't be checked; see Unsupported above",
            file=sys.stderr,
        )
    return 2 if unsupported else 0
