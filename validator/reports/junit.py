"""JUnit XML: a suite for each target, and a case for each constraint. It fails when the exit code does."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from validator.checking.results import Report, Result, Status
from validator.checking.run import INTERRUPTED
from validator.logic.english import counted
from validator.logic.names import printable
from validator.reports.headline import share_words, shrinkage_words

_COUNTS = {"tests": "testcase", "failures": "failure", "errors": "error", "skipped": "skipped"}


def junit_report(reports: Mapping[str, Report], fail_on: str) -> str:
    root = Element("testsuites", name="owl-icv")
    for target, report in reports.items():
        suite = SubElement(root, "testsuite", name=target, time=f"{report.duration_seconds:.3f}")
        if report.error or report.interrupted:
            case = SubElement(suite, "testcase", classname=target, name="run")
            SubElement(case, "error", message=printable(report.error or INTERRUPTED))
        for result in report.clashes:
            _add_case(suite, f"{target}.consistency", result, report, fail_on)
        for result in report.constraints:
            _add_case(suite, target, result, report, fail_on)
        if report.warnings:
            SubElement(suite, "system-err").text = _lines(*report.warnings)
    for element in (root, *root):
        element.attrib |= {key: str(len([*element.iter(tag)])) for key, tag in _COUNTS.items()}
    indent(root)
    text: bytes = tostring(root, encoding="us-ascii", xml_declaration=True)
    return text.decode()


def _add_case(suite: Element, group: str, result: Result, report: Report, fail_on: str) -> None:
    seconds = f"{result.duration_seconds:.3f}"
    case = SubElement(suite, "testcase", classname=group, name=result.id, time=seconds)
    notes = [*result.warnings]
    if not result.succeeded:
        is_accepted = result.status is Status.UNSUPPORTED and report.skip_unsupported
        message = printable(f"{result.axiom}: {result.reason}")
        SubElement(case, "skipped" if is_accepted else "error", message=message)
    elif refusal := report.refusal_of(result):
        SubElement(case, "error", message=printable(f"{result.axiom}: {refusal}"))
    elif result.shrunk_from is not None:
        SubElement(case, "failure", message=printable(shrinkage_words(result)), type="shrunk")
    if result.status is Status.VIOLATED:
        heading = f"{result.axiom}: {share_words(result)}"
        details = [*filter(None, [result.comment]), *(each.message for each in result.samples)]
        if result.samples and result.unlisted:
            details.append(f"... and {counted(result.unlisted, 'other')}")
        if result.fails_at(fail_on):
            failure = SubElement(case, "failure", message=printable(heading), type=result.kind)
            failure.text = _lines(*details)
        else:
            notes = [heading, *details, *notes]
    if notes:
        SubElement(case, "system-out").text = _lines(*notes)


def _lines(*texts: str) -> str:
    return "\n".join(map(printable, texts))
