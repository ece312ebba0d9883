"""The W3C's suite, comparing each reported result and not only the verdict."""

import pytest

from tests.support.w3c_shacl import COMPARED, cases, validate

# The tests that expect a failure, with what each refusal says.
REFUSED = {
    "sparql/pre-binding/pre-binding-006": "must select $this",
    "sparql/pre-binding/unsupported-sparql-001": "MINUS",
    "sparql/pre-binding/unsupported-sparql-002": "VALUES",
    "sparql/pre-binding/unsupported-sparql-003": "SERVICE",
    "sparql/pre-binding/unsupported-sparql-004": "must select $this",
    "sparql/pre-binding/unsupported-sparql-005": "AS $this",
    "sparql/pre-binding/unsupported-sparql-006": "AS $value",
}


def problem(case, store, shapes):
    case.write_shapes(shapes)
    source = {"data": case.data}
    if store.name != "embedded":
        store.load_files([case.data])
        source = store.source
    report, graph, node = validate(shapes, **source, allow_empty=True, ignore_imports=True)
    reasons = [each.reason for each in report.constraints if each.reason]
    if case.expected.value.endswith("#Failure"):
        return (
            None
            if any(REFUSED[case.name] in r for r in reasons) and report.exit_code() == 2
            else reasons or "not refused"
        )
    if report.status == "error":
        return reasons
    manifest = case.manifest
    has_messages = any(
        manifest.about[r]["resultMessage"] for r in manifest.about[case.expected]["result"]
    )
    keys = [*COMPARED, "resultMessage"] if has_messages else COMPARED
    found, expected = graph.results(node, keys), manifest.results(case.expected, keys)
    if (
        found != expected
        or graph.about[node]["conforms"] != manifest.about[case.expected]["conforms"]
    ):
        return {"extra": found - expected, "missing": expected - found}
    return [
        s.message for r in report.constraints for s in r.samples if "does not satisfy" in s.message
    ]


@pytest.mark.parametrize("name", ["embedded", "fuseki"])
def test_the_suite(request, name, tmp_path):
    store, suite = request.getfixturevalue(name), list(cases())

    problems = {
        case.name: found for case in suite if (found := problem(case, store, tmp_path / "s.nt"))
    }

    assert not problems, "\n".join(f"{name}: {found}" for name, found in problems.items())
    assert (sum(case.name.startswith("core") for case in suite), len(suite)) == (98, 120)
