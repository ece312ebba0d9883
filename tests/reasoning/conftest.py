from contextlib import closing

import pytest

from tests.support.stores import PREFIXES
from validator.checking.answering import certain_answers
from validator.checking.setup import connect
from validator.logic.terms import term_text
from validator.reading.queries import read_query
from validator.targets.description import Description
from validator.targets.preparing import prepare, source_of

WAYS = ["materialize", "rewrite", "rewrite-on-fuseki"]


class Way:
    """A store that has no reasoner, and a mode of ours."""

    def __init__(self, store, mode, folder):
        self.store, self.mode, self.folder = store, mode, folder

    def answers(self, ontology, *queries, data=()):
        """For each query its rows in local names, and all that came with them."""
        where = self.store.source
        if data and "data" in where:
            where = {"data": data}
        description = Description(ontology=ontology, reasoning=self.mode, **where)
        target = prepare(description, source_of(description), for_checks=False)
        with closing(target.source.open()) as store:
            for query in queries:
                (self.folder / "query.rq").write_text(PREFIXES + query)
                file = read_query(self.folder / "query.rq")
                found = certain_answers(file.query, target, connect(target, store))
                yield (
                    {
                        tuple(term_text(t).removeprefix("http://example.org/") for t in row)
                        for row in found.rows
                    },
                    found,
                )


@pytest.fixture(params=WAYS)
def way(request, tmp_path):
    mode, _, place = request.param.partition("-on-")
    return Way(request.getfixturevalue(place or "embedded"), mode, tmp_path)


@pytest.fixture
def reason(way, check, write):
    def reason(ontology, constraints, data, **options):
        return check(
            way.store,
            constraints,
            data,
            ontology=write(ontology, "ontology.ttl"),
            reasoning=way.mode,
            **options,
        )

    return reason
