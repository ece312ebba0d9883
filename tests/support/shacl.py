"""Short ways to write shapes' queries, and to read what a report found."""

EX = "http://example.org/"


def select(text, keyword="select"):
    """Writes the parameter of a query, with the prefix of the tests."""
    return f'sh:{keyword} """PREFIX : <{EX}> {text}"""'


def foci(report):
    """Gives the local names of all violators, of a report in which everything was checked."""
    assert report.status != "error", [each.reason for each in report.constraints]
    samples = [sample for result in report.constraints for sample in result.samples]
    assert [each.message for each in samples if "not explained" in each.message] == []
    return {"_:" if e.focus.startswith("_:") else e.focus.removeprefix(EX) for e in samples}
