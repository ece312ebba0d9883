"""`owl-icv check`."""

import json
import os
import signal
import sys
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NoReturn

from rich.text import Text

from validator.changes.files import write_in
from validator.changes.preview import preview
from validator.changes.writes import Write
from validator.checking.baseline import Comparison, Known, read_baseline, write_baseline
from validator.checking.results import Report
from validator.checking.run import INTERRUPTED, Interrupted, Listeners, run_on
from validator.checking.target import DEFAULT_LIMIT, DEFAULT_NAME, Target
from validator.cli.flags import Flags
from validator.cli.options import ReportFormat
from validator.cli.printing import print_lines, print_target_name
from validator.cli.progress import Activity
from validator.errors import InputError
from validator.logic.english import counted
from validator.reports.combined import combined_document
from validator.reports.headline import headline
from validator.reports.junit import junit_report
from validator.reports.shacl import shacl_report
from validator.reports.text import MOST_LINES, Length, details
from validator.stores.protocol import Store


@dataclass(frozen=True, slots=True, kw_only=True)
class Reporting:
    """The flags of `check` that say how to report, and when to fail."""

    output: ReportFormat
    limit: int | None
    fail_on: str
    baseline: Path | None
    update_baseline: bool
    change: Path | None = None

    @property
    def samples(self) -> int | None:
        if self.limit is None:
            return None if self.output is ReportFormat.SHACL else DEFAULT_LIMIT
        return self.limit or None

    def length(self, targets: int) -> Length:
        if self.limit is None:
            # Two lines go to each target's name.
            return Length(lines=MOST_LINES if targets == 1 else MOST_LINES // targets - 2)
        return Length(lists_all=not self.limit)


def check_once(flags: Flags, how: Reporting) -> NoReturn:
    # A pipeline that cancels a job sends SIGTERM, and wants what is known just as much.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    targets, known, write = _prepared(flags, how)
    reports: dict[str, Report] = {}
    found: dict[str, Known] = {}
    for target in targets:
        if flags.config and how.output is ReportFormat.TEXT:
            print_target_name(target.name, is_first=not reports)
        before = None if how.update_baseline else known.get(target.name, Known())
        comparison = (
            Comparison(before, how.samples, target.options.shrinking) if how.baseline else None
        )
        if any(each.interrupted for each in reports.values()):
            report = Report((), INTERRUPTED, interrupted=True)
        else:
            store = target.source.open()
            report = (
                _previewed(target, store, how, *write)
                if write
                else _run(target, store, how, comparison)
            )
        reports[target.name], found[target.name] = (
            report,
            comparison.found if comparison else Known(),
        )
        if report.error:
            named = f"{target.name}: " if flags.config else ""
            print(f"owl-icv: {named}{report.error}", file=sys.stderr)
        if how.output is ReportFormat.TEXT:
            lines = details(report, how.length(len(targets)))
            is_unheaded = report.error and (lines or flags.config)
            print_lines([Text("Not checked.", "bold red"), *lines] if is_unheaded else lines)
    _print_document(reports, targets, how, with_names=bool(flags.config))
    code = max(report.exit_code(how.fail_on) for report in reports.values())
    if how.baseline and how.update_baseline:
        if code == 2:
            raise InputError(f"{how.baseline} was left as it is, since not everything was checked")
        write_baseline(how.baseline, {**known, **found})
        total = sum(len(names) for each in found.values() for names in each.violators.values())
        print(f"owl-icv: {how.baseline} now lists {counted(total, 'violation')}", file=sys.stderr)
    sys.stdout.flush()
    sys.stderr.flush()
    # Freeing the last store would take two seconds for each million statements.
    os._exit(code)


def _prepared(
    flags: Flags, how: Reporting
) -> tuple[Sequence[Target], Mapping[str, Known], tuple[Write, list[str]] | None]:
    try:
        with Activity("Reading the constraints"):
            targets = flags.settings().targets
        if how.change and (how.baseline or any(each.options.ask for each in targets)):
            raise InputError(
                "--change compares the violators before and after, so it takes no --baseline or --ask"
            )
        return targets, _known(targets, how), write_in(how.change) if how.change else None
    except (InputError, KeyboardInterrupt) as error:
        # A program that reads the output must find an error there, and not nothing.
        report = Report(
            (), str(error) or INTERRUPTED, interrupted=isinstance(error, KeyboardInterrupt)
        )
        _print_document({DEFAULT_NAME: report}, (), how, with_names=False)
        raise


def _known(targets: Sequence[Target], how: Reporting) -> Mapping[str, Known]:
    if not how.baseline:
        if how.update_baseline:
            raise InputError("--update-baseline needs --baseline FILE")
        return {}
    if any(target.options.ask for target in targets):
        raise InputError("a baseline needs the violators, and --ask gives only verdicts")
    return {} if how.update_baseline and not how.baseline.exists() else read_baseline(how.baseline)


def _run(target: Target, store: Store, how: Reporting, comparison: Comparison | None) -> Report:
    """Runs one target. In text, its headline is printed as soon as the counts are final."""
    target = replace(target, options=replace(target.options, limit=how.samples))

    def announce(report: Report) -> None:
        if how.output is ReportFormat.TEXT and not report.error:
            with activity.paused():
                print_lines(headline(report))

    with Activity("Opening the data") as activity, closing(store):
        listeners = Listeners(tracker=comparison, on_progress=activity.show, on_verdicts=announce)
        try:
            return run_on(target, store, listeners=listeners)
        except Interrupted as interrupt:
            announce(interrupt.report)
            return interrupt.report


def _previewed(
    target: Target, store: Store, how: Reporting, write: Write, warnings: list[str]
) -> Report:
    target = replace(target, options=replace(target.options, limit=how.samples))
    with Activity("Judging the change"), closing(store):
        report = preview(target, store, write, warnings)
    if how.output is ReportFormat.TEXT and not report.error:
        print_lines(headline(report))
    return report


def _print_document(
    reports: Mapping[str, Report], targets: Sequence[Target], how: Reporting, *, with_names: bool
) -> None:
    """Prints the formats that programs read, which hold all targets in one document."""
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
