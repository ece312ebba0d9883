"""`owl-icv doctor`."""

import json
from contextlib import closing

from validator.checking.target import DEFAULT_NAME
from validator.cli.flags import Flags
from validator.cli.options import Format
from validator.cli.printing import print_lines, print_target_name
from validator.cli.progress import Activity
from validator.diagnosis.doctor import diagnose
from validator.diagnosis.findings import Finding
from validator.diagnosis.schema import NO_DATA, examine_schema
from validator.logic.modes import Mode
from validator.reasoning.dl.java import require_reasoner
from validator.reports.diagnosis import (
    STATUSES,
    diagnosis_document,
    diagnosis_status,
    diagnosis_text,
)
from validator.targets.inputs import read_inputs


def show_diagnosis(flags: Flags, output: Format, *, deep: bool) -> int:
    found: dict[str, list[Finding]] = {}
    with Activity("Reading the constraints") as activity:
        if _has_no_data(flags):
            given = flags.description()
            require_reasoner("with no --endpoint or --data, doctor only reasons, and so")
            inputs = read_inputs(given)
            activity.show("Reasoning about the constraints")
            found[DEFAULT_NAME] = [
                *examine_schema(*inputs, given.deadline, is_asked_for=True),
                NO_DATA,
            ]
        for target in () if found else flags.settings().targets:
            activity.show("Examining the store")
            with closing(target.source.open()) as store:
                found[target.name] = diagnose(target, store, deep=deep)
            activity.show("Reasoning about the constraints")
            found[target.name] += examine_schema(
                target.constraints,
                target.reasoning,
                target.source.deadline,
                is_asked_for=target.reasoning.mode is Mode.DL,
            )
    status = diagnosis_status([finding for findings in found.values() for finding in findings])
    if output is not Format.JSON:
        for number, (name, findings) in enumerate(found.items()):
            if flags.config:
                print_target_name(name, is_first=not number)
            print_lines(diagnosis_text(findings))
    elif flags.config:
        targets = [{"name": name} | diagnosis_document(each) for name, each in found.items()]
        print(json.dumps({"status": status, "targets": targets}, indent=2))
    else:
        print(json.dumps(diagnosis_document(*found.values()), indent=2))
    return STATUSES.index(status)


def _has_no_data(flags: Flags) -> bool:
    given = flags.description()
    sources = flags.config, flags.target, given.endpoint, given.data, given.constraints_graphs
    return not any(sources)
