import validator
from tests.support import lubm
from tests.support.needs import ROOT


def test_the_fourteen_queries_and_the_twelve_constraints(way):
    source = way.store.source if way.store.name != "embedded" else {"data": lubm.data()}
    if "endpoint" in source:
        way.store.load_files(lubm.data())

    answers = list(way.answers(lubm.ontology(), *lubm.QUERIES, data=lubm.data()))
    report = validator.check(
        ROOT / "config/lubm.ttl", ontology=lubm.ontology(), reasoning=way.mode, **source
    )

    assert [len(rows) for rows, _ in answers] == lubm.COUNTS
    assert all(found.exact and found.consistent for _, found in answers)
    assert report.conforms
    assert all(result.population and result.exact for result in report.constraints)
