"""The W3C's validation report, in Turtle."""

from collections.abc import Iterator, Mapping, Sequence

from validator.checking.results import Report, Result, Status
from validator.checking.run import INTERRUPTED
from validator.compiler.constraint import Constraint, ShapeConstraint
from validator.compiler.shacl.constraints import SEVERITIES
from validator.explain.samples import Fault
from validator.logic.identity import digest
from validator.logic.names import printable
from validator.logic.shapes import Rule
from validator.logic.statements import Severity
from validator.logic.terms import IRI, Literal, Node, focus_term, in_n_triples
from validator.logic.vocabulary import ICV, SH
from validator.reports.headline import shrinkage_words

_SEVERITY_IRIS = {severity: iri for iri, severity in SEVERITIES.items()}
_Pairs = list[tuple[str, str | None]]


def shacl_report(runs: Sequence[tuple[Report, Sequence[Constraint]]]) -> Iterator[str]:
    """Yields the lines. What went unchecked is a result too, or the report would say all is well."""
    results = [
        result
        for report, constraints in runs
        for result in _results(
            report, {e.id: e.rule for e in constraints if isinstance(e, ShapeConstraint)}
        )
    ]
    yield f"@prefix sh: <{SH.base}> .\n@prefix icv: <{ICV.base}> .\n"
    yield from (f"# {printable(each)}" for report, _ in runs for each in _cautions(report))
    yield "[] a sh:ValidationReport ;"
    for result in results:
        lines = "".join(f" ;\n        {link} {value}" for link, value in result if value)
        yield f"    sh:result [\n        a sh:ValidationResult{lines}\n    ] ;"
    yield f"    sh:conforms {'false' if results else 'true'} ."


def _cautions(report: Report) -> Iterator[str]:
    """Yields the warnings. They become comments, since any result would make `sh:conforms` false."""
    yield from (f"Warning: {each}" for each in report.warnings)
    for result in report.constraints:
        if result.status is Status.UNSUPPORTED and report.skip_unsupported:
            yield f"Skipped: {result.axiom}: {result.reason}"
        yield from (f"Warning: {result.axiom}: {each}" for each in result.warnings)


def _results(report: Report, rules: Mapping[str, Rule]) -> Iterator[_Pairs]:
    if report.error:
        yield _not_checked(ICV.run, report.error)
        return
    if report.interrupted:
        yield _not_checked(ICV.run, INTERRUPTED)
    for result in (*report.clashes, *report.constraints):
        rule = rules.get(result.id)
        if refusal := report.refusal_of(result):
            yield _not_checked(_iri_of(result), f"{result.axiom}: {refusal}")
        if result.shrunk_from is not None:
            yield _not_checked(
                _iri_of(result), f"data may have been lost: {shrinkage_words(result)}"
            )
        if result.status is Status.VIOLATED:
            yield from _violations(result, rule)
        elif result.reason and not (
            result.status is Status.UNSUPPORTED and report.skip_unsupported
        ):
            yield _not_checked(_iri_of(result), f"{result.axiom}: {result.reason}")


def _violations(result: Result, rule: Rule | None) -> Iterator[_Pairs]:
    severity = _SEVERITY_IRIS[result.severity]
    if rule and SEVERITIES.get(rule.severity, Severity.ERROR) is result.severity:
        severity = rule.severity
    source: _Pairs = [
        ("sh:resultSeverity", _term(severity)),
        (
            "sh:sourceShape",
            _node(rule.shape.node, rule.shape.key) if rule else _term(_iri_of(result)),
        ),
        ("sh:sourceConstraintComponent", _term(rule.component.iri if rule else ICV.OwlAxiom)),
        ("icv:id", _text(result.id)),
    ]
    if rule and rule.component.node:
        source.append(("sh:sourceConstraint", _node(rule.component.node, result.id)))
    for sample in result.samples:
        focus = in_n_triples(focus_term(sample.focus))
        # An axiom has one result for each violator, however many faults that has.
        for fault in (sample.faults or [Fault(rule.shape.written_path)]) if rule else [Fault()]:
            messages = fault.messages or [_text(sample.message)]
            yield [
                ("sh:focusNode", focus),
                ("sh:resultPath", fault.path),
                ("sh:value", _own_label(fault.value, focus, result.id)),
                ("sh:resultMessage", ", ".join(messages)),
                *source,
            ]
    if result.unlisted or not (result.violations or result.new):
        who = f"{result.unlisted:,} violators are" if result.unlisted else "its violators are"
        message = _text(f"{result.axiom} is violated, and {who} not listed")
        yield [("sh:focusNode", _term(_iri_of(result))), ("sh:resultMessage", message), *source]


def _own_label(value: str | None, focus: str, constraint: str) -> str | None:
    """Gives a blank value a label of its own, since another answer may use the store's label again."""
    if value and value.startswith("_:") and value != focus:
        return f"_:v{digest(constraint + focus + value, 12)}"
    return value


def _not_checked(what: IRI, reason: str) -> _Pairs:
    return [
        ("sh:focusNode", _term(what)),
        ("sh:resultMessage", _text(f"Not checked: {reason}")),
        ("sh:resultSeverity", "sh:Violation"),
        ("sh:sourceShape", _term(what)),
        ("sh:sourceConstraintComponent", "icv:NotChecked"),
    ]


def _iri_of(result: Result) -> IRI:
    return IRI(f"{ICV.base}constraint:{result.id}")


def _node(node: Node, key: str) -> str:
    return _term(node) if isinstance(node, IRI) else f"_:s{digest(key, 12)}"


def _term(iri: IRI) -> str:
    is_shacl = iri.namespace == SH.base and iri.local_name.isalpha()
    return f"sh:{iri.local_name}" if is_shacl else in_n_triples(iri)


def _text(text: str) -> str:
    return in_n_triples(Literal(text))
