import pytest

import validator
from tests.support.owl import HAS_PRODUCER, ONE_PRODUCER, violators

DATA = """
:loose a :Product .
:g1 { :a a :Product; :hasProducer :m . :b a :Product . }
:g2 { :a a :Product; :hasProducer :m . :m a :Producer . :c a :Product . }
"""
G1, G2 = "http://example.org/g1", "http://example.org/g2"


@pytest.fixture(
    params=["embedded", "fuseki", "graphdb_rdfsplus", "virtuoso", "rdf4j", "blazegraph"]
)
def quad_store(request):
    return request.getfixturevalue(request.param)


def test_named_graphs(quad_store, check):
    assert violators(check(quad_store, HAS_PRODUCER, DATA, graphs=[G1])) == {"a", "b"}
    assert violators(check(quad_store, HAS_PRODUCER, graphs=[G1, G2])) == {"b", "c"}
    assert violators(check(quad_store, HAS_PRODUCER, union_graphs=True)) == {"b", "c", "loose"}


def test_a_statement_in_two_graphs_counts_once(quad_store, check):
    (result,) = check(quad_store, ONE_PRODUCER, DATA, graphs=[G1, G2]).constraints
    assert (result.violations, result.population) == (0, 3)


def test_a_mistyped_graph_is_an_error(quad_store, check):
    report = check(quad_store, HAS_PRODUCER, DATA, graphs=[G1, "http://example.org/g3"])
    assert report.status == "error"
    assert "<http://example.org/g3>" in report.error


def test_the_union_on_an_unknown_store_never_leaves_statements_out(fuseki, check):
    options = {"union_graphs": True, "store": "generic"}
    assert "in no graph" in check(fuseki, HAS_PRODUCER, DATA, **options).error
    fuseki.update("CLEAR DEFAULT")
    assert violators(check(fuseki, HAS_PRODUCER, **options)) == {"b", "c"}


def test_a_graph_name_cannot_change_the_query(write):
    with pytest.raises(validator.InputError, match="not an absolute IRI"):
        validator.check(write(HAS_PRODUCER), endpoint="http://127.0.0.1:1/", graphs=["urn:g> {} #"])


def test_the_kind_of_store_is_detected(store, check):
    assert check(store, HAS_PRODUCER, ":a a :Product .").store == store.name.partition("_")[0]
