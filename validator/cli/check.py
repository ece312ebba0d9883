"""`owl-icv check`."""

import json
import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

from validator.checking.baseline import Comparison, Known, read_baseline, write_baseline
from validator.checking.results import Report
from validator.checking.run import run_checks
from validator.checking.target import DEFAULT_LIMIT
from validator.cli.flags import DEFAULT_TARGET, Flags
from validator.cli.options import ReportFormat
from validator.cli.printing import print_sections
from validator.errors import InputError
from validator.logic.english import counted
from validator.monitor.settings import Target
from validator.reports.combined import combined_document
from validator.reports.junit import junit_report
from validator.reports.shacl import shacl_report
from validator.reports.text import text_report
from validator.stores.protocol import Store


@dataclass(frozen=True, slots=True)
class Reporting:
    output: ReportFormat
    limit: int | None
    fail_on: str
    baseline: Path | None
    update_baseline: bool

    @property
    def samples(self) -> int | None:
        if self.limit is None:
            return None if self.output is ReportFormat.SHACL else DEFAULT_LIMIT
        return self.limit or None


def check_once(flags: Flags, how: Reporting) -> NoReturn:
    try:
        targets = flags.settings().targets
        known = _known(targets, how)
    except InputError as error:
        # A program that reads the output must find an error there, and not nothing.
        if how.output is not ReportFormat.TEXT:
            _print({DEFAULT_TARGET: Report((), str(error))}, (), how, with_names=False)
        raise
    reports, found = {}, {}
    for target in targets:
        before = None if how.update_baseline else known.get(target.name, {})
        comparison = Comparison(before, how.samples) if how.baseline else None
        store = target.source.open()
        reports[target.name] = _run(target, store, how.samples, comparison)
        found[target.name] = comparison.found if comparison else {}
    _print(reports, targets, how, with_names=bool(flags.config))
    for name, report in reports.items():
        if report.error:
            print(f"owl-icv: {f'{name}: ' if flags.config else ''}{report.error}", file=sys.stderr)
    code = max(report.exit_code(how.fail_on) for report in reports.values())
    if how.baseline and how.update_baseline:
        if code == 2:
            raise InputError(f"{how.baseline} was left as it is, since not everything was checked")
        write_baseline(how.baseline, {**known, **found})
        total = sum(len(names) for each in found.values() for names in each.values())
        print(f"owl-icv: {how.baseline} now lists {counted(total, 'violation')}", file=sys.stderr)
    sys.stdout.flush()
    sys.stderr.flush()
    # Freeing the last store would take two seconds for each million statements.
    os._exit(code)


def _known(targets: Sequence[Target], how: Reporting) -> Mapping[str, Known]:
    if not how.baseline:
        if how.update_baseline:
            raise InputError("--update-baseline needs --baseline FILE")
        return {}
    if any(target.options.ask for target in targets):
        raise InputError("a baseline needs the violators, and --ask gives only verdicts")
    return {} if how.update_baseline and not how.baseline.exists() else read_baseline(how.baseline)


def _run(target: Target, store: Store, limit: int | None, comparison: Comparison | None) -> Report:
    errors = Console(stderr=True)
    columns = SpinnerColumn(), "Checking", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    progress = Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal)
    with progress, closing(store):
        task = progress.add_task(target.name, total=len(target.constraints.constraints))
        report = run_checks(
            target.constraints,
            store,
            target.source,
            replace(target.options, limit=limit),
            lambda _: progress.advance(task),
            comparison,
        )
    return comparison.applied(report) if comparison else report


def _print(
    reports: Mapping[str, Report], targets: Sequence[Target], how: Reporting, *, with_names: bool
) -> None:
    match how.output:
        case ReportFormat.JSON:
            (first, *_) = reports.values()
            print(
                json.dumps(combined_document(reports) if with_names else first.to_dict(), indent=2)
            )
        case ReportFormat.JUNIT:
            print(junit_report(reports, how.fail_on))
        case ReportFormat.SHACL:
            constraints = {each.name: each.constraints.constraints for each in targets}
            lines = shacl_report(
                [(each, constraints.get(name, ())) for name, each in reports.items()]
            )
            # Turtle is UTF-8, whatever the console's encoding.
            sys.stdout.buffer.writelines(
                f"{line}\n".encode(errors="backslashreplace") for line in lines
            )
        case _:
            sections = {name: text_report(each) for name, each in reports.items()}
            print_sections(sections, with_names=with_names)
