"""`owl-icv classify`."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path

from validator.cli.flags import Flags
from validator.cli.options import HierarchyFormat
from validator.cli.progress import Activity
from validator.logic.modes import Reasoner
from validator.reading.imports import Importing, load_with_imports
from validator.reading.ontology import from_graphs
from validator.reasoning.dl.classification import classify
from validator.reasoning.dl.java import require_reasoner
from validator.reports.classification import (
    classification_document,
    classification_text,
    classification_turtle,
    remarks,
)


def show_hierarchy(flags: Flags, files: Sequence[Path], output: HierarchyFormat) -> int:
    given = flags.description()
    require_reasoner("classify")
    importing = Importing.of(ignore=given.ignore_imports, fetch=given.fetch_imports)
    with Activity("Reading the ontology") as activity:
        (ontology,) = from_graphs(load_with_imports([files], importing))
        activity.show("Classifying")
        found = classify(ontology, Reasoner(given.reasoner), given.deadline)
    names = ontology.names
    notes = [f"Warning: {each}" for each in (*ontology.warnings, *importing.warnings)]
    if output is HierarchyFormat.JSON:
        print(json.dumps(classification_document(found, names), indent=2))
    elif output is HierarchyFormat.TEXT:
        print("\n".join(classification_text(found, names)))
    else:
        notes += remarks(found, names)
        if found.contradiction is None:
            print("\n".join(classification_turtle(found, names)))
    for each in notes:
        print(each, file=sys.stderr)
    return int(found.contradiction is not None)
