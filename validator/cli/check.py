"""`owl-icv check`."""

import json
import sys
from contextlib import closing
from dataclasses import replace

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

from validator.checking.results import Report
from validator.checking.runner import run_checks
from validator.cli.flags import Flags
from validator.cli.options import Format
from validator.cli.printing import print_sections
from validator.errors import InputError
from validator.monitor.settings import Target
from validator.reports.combined import combined_document
from validator.reports.text import text_report


def check_once(flags: Flags, output: Format, limit: int, fail_on: str) -> int:
    try:
        targets = flags.settings().targets
    except InputError as error:
        # A program that reads the output must find an error there, and not nothing.
        if output is Format.JSON:
            print(json.dumps(Report((), str(error)).to_dict(), indent=2))
        raise
    reports = {target.name: _run(target, limit) for target in targets}
    if output is Format.JSON:
        (first, *_) = reports.values()
        print(json.dumps(combined_document(reports) if flags.config else first.to_dict(), indent=2))
    else:
        print_sections(
            {name: text_report(each) for name, each in reports.items()},
            with_names=bool(flags.config),
        )
    for name, report in reports.items():
        if report.error:
            print(f"owl-icv: {f'{name}: ' if flags.config else ''}{report.error}", file=sys.stderr)
    return max(report.exit_code(fail_on) for report in reports.values())


def _run(target: Target, limit: int) -> Report:
    errors = Console(stderr=True)
    columns = SpinnerColumn(), "Checking", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    progress = Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal)
    with progress, closing(target.source.open()) as store:
        task = progress.add_task(target.name, total=len(target.constraints.constraints))
        options = replace(target.options, limit=limit or None)
        return run_checks(
            target.constraints, store, target.source, options, lambda _: progress.advance(task)
        )
