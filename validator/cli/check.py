"""`owl-icv check`."""

import json
import os
import sys
from contextlib import closing
from dataclasses import replace
from typing import NoReturn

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
from validator.stores.protocol import Store


def check_once(flags: Flags, output: Format, limit: int, fail_on: str) -> NoReturn:
    try:
        targets = flags.settings().targets
    except InputError as error:
        # A program that reads the output must find an error there, and not nothing.
        if output is Format.JSON:
            print(json.dumps(Report((), str(error)).to_dict(), indent=2))
        raise
    reports = {}
    for target in targets:
        store = target.source.open()
        reports[target.name] = _run(target, store, limit)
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
    sys.stdout.flush()
    sys.stderr.flush()
    # Freeing the last store would take two seconds for each million statements.
    os._exit(max(report.exit_code(fail_on) for report in reports.values()))


def _run(target: Target, store: Store, limit: int) -> Report:
    errors = Console(stderr=True)
    columns = SpinnerColumn(), "Checking", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    progress = Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal)
    with progress, closing(store):
        task = progress.add_task(target.name, total=len(target.constraints.constraints))
        options = replace(target.options, limit=limit or None)
        return run_checks(
            target.constraints, store, target.source, options, lambda _: progress.advance(task)
        )
