"""`owl-icv doctor`."""

import json
from contextlib import closing

from validator.cli.flags import Flags
from validator.cli.options import Format
from validator.cli.printing import print_lines, print_target_name
from validator.cli.progress import Activity
from validator.diagnosis.doctor import diagnose
from validator.reports.diagnosis import (
    STATUSES,
    diagnosis_document,
    diagnosis_status,
    diagnosis_text,
)


def show_diagnosis(flags: Flags, output: Format, *, deep: bool) -> int:
    found = {}
    with Activity("Reading the constraints") as activity:
        for target in flags.settings().targets:
            activity.show("Examining the store")
            with closing(target.source.open()) as store:
                found[target.name] = diagnose(target, store, deep=deep)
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
