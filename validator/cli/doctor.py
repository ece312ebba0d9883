"""`owl-icv doctor`."""

import json
from contextlib import closing

from validator.cli.flags import Flags
from validator.cli.options import Format
from validator.cli.printing import print_sections
from validator.diagnosis.doctor import Finding, diagnose
from validator.monitor.settings import Target
from validator.reports.diagnosis import (
    STATUSES,
    diagnosis_document,
    diagnosis_status,
    diagnosis_text,
)


def show_diagnosis(flags: Flags, output: Format) -> int:
    found = {target.name: _examine(target) for target in flags.settings().targets}
    status = diagnosis_status([finding for findings in found.values() for finding in findings])
    if output is not Format.JSON:
        print_sections(
            {name: diagnosis_text(each) for name, each in found.items()},
            with_names=bool(flags.config),
        )
    elif flags.config:
        targets = [{"name": name} | diagnosis_document(each) for name, each in found.items()]
        print(json.dumps({"status": status, "targets": targets}, indent=2))
    else:
        print(json.dumps(diagnosis_document(*found.values()), indent=2))
    return STATUSES.index(status)


def _examine(target: Target) -> list[Finding]:
    options = target.options
    with closing(target.source.open()) as store:
        return diagnose(
            target.constraints,
            options.reasoning,
            store,
            target.source,
            skip_unsupported=options.skip_unsupported,
        )
