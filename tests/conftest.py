import signal
from contextlib import ExitStack

import pytest

import validator
from tests.support import other_stores, stores
from tests.support.monitor import Monitor

# A job in the background starts with SIGINT ignored, and so would the commands that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)

REASONING_STORES = ["fuseki_micro", "graphdb_rdfsplus", "graphdb_rl"]
ALL_STORES = ["embedded", "fuseki", "oxigraph", "virtuoso", *REASONING_STORES]
# These get the random tests and those of values, and not every test of a store.
FURTHER_STORES = ["rdf4j", "blazegraph", "fuseki6"]
# Each repeats, on a slow store or a large file, what a quicker case tests too.
LONG = (
    "checking/test_papers.py::test_example[graphdb_rl",
    "test_reasoning_store_gives_every_verdict[graphdb_rl]",
    "test_reasoning_store_gives_every_verdict[fuseki_micro]",
    "test_rewriting_gives_the_same_on_every_store[graphdb_rl]",
    "test_the_fourteen_queries_and_the_twelve_constraints[rewrite",
    "test_an_update_to_lubm_shows_at_metrics[fuseki_micro]",
    "test_every_axiom_is_checked_or_listed[brick]",
    "test_a_public_model_gets_a_short_report_with_every_sample_explained[SKOS]",
    "test_published_shapes_on_their_examples",
    "test_the_suite[fuseki]",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if any(each in item.nodeid for each in LONG):
            item.add_marker(pytest.mark.long)


@pytest.fixture
def embedded(tmp_path):
    return stores.Files(tmp_path / "data.trig")


@pytest.fixture(scope="session")
def fuseki_folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuseki")


@pytest.fixture(scope="session")
def fuseki_server(fuseki_folder):
    with stores.fuseki(fuseki_folder) as url:
        yield url


@pytest.fixture(scope="session")
def fuseki_logged(fuseki_server, fuseki_folder):
    url = f"{fuseki_server}/logged_plain"
    return stores.Endpoint("fuseki", url, url, log=fuseki_folder / "plain.rdfp")


@pytest.fixture(scope="session")
def fuseki_hidden_rdfs(fuseki_server):
    return stores.Endpoint("fuseki", f"{fuseki_server}/hidden", f"{fuseki_server}/hidden")


@pytest.fixture(scope="session")
def fuseki_micro_logged(fuseki_server, fuseki_folder):
    url = f"{fuseki_server}/logged_micro"
    return stores.Endpoint("fuseki_micro", url, url, log=fuseki_folder / "micro.rdfp")


@pytest.fixture(scope="session")
def fuseki(fuseki_server):
    return stores.Endpoint("fuseki", f"{fuseki_server}/plain", f"{fuseki_server}/plain")


@pytest.fixture(scope="session")
def fuseki_micro(fuseki_server):
    return stores.Endpoint("fuseki_micro", f"{fuseki_server}/micro", f"{fuseki_server}/micro")


@pytest.fixture(scope="session")
def fuseki_rdfs(fuseki_server):
    return stores.Endpoint("fuseki_rdfs", f"{fuseki_server}/rdfs", f"{fuseki_server}/rdfs")


@pytest.fixture(scope="session")
def fuseki_mini(fuseki_server):
    return stores.Endpoint("fuseki_mini", f"{fuseki_server}/mini", f"{fuseki_server}/mini")


@pytest.fixture(scope="session")
def fuseki_full(fuseki_server):
    return stores.Endpoint("fuseki_full", f"{fuseki_server}/full", f"{fuseki_server}/full")


@pytest.fixture(scope="session")
def graphdb_rdfsplus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("graphdb")
    with stores.graphdb(folder, "graphdb_rdfsplus", ruleset="rdfsplus-optimized") as endpoint:
        yield endpoint


@pytest.fixture(scope="session")
def graphdb_rl(tmp_path_factory):
    folder = tmp_path_factory.mktemp("graphdb")
    with stores.graphdb(
        folder, "graphdb_rl", ruleset="owl2-rl", disable_sameAs="false"
    ) as endpoint:
        yield endpoint


@pytest.fixture(scope="session")
def oxigraph(tmp_path_factory):
    with other_stores.oxigraph(tmp_path_factory.mktemp("oxigraph")) as endpoint:
        yield endpoint


@pytest.fixture(scope="session")
def virtuoso(tmp_path_factory):
    with other_stores.virtuoso(tmp_path_factory.mktemp("virtuoso")) as endpoint:
        yield endpoint


@pytest.fixture(scope="session")
def rdf4j(tmp_path_factory):
    with other_stores.rdf4j(tmp_path_factory.mktemp("rdf4j")) as endpoint:
        yield endpoint


@pytest.fixture(scope="session")
def blazegraph(tmp_path_factory):
    with other_stores.blazegraph(tmp_path_factory.mktemp("blazegraph")) as endpoint:
        yield endpoint


@pytest.fixture(scope="session")
def fuseki6(tmp_path_factory):
    with other_stores.fuseki6(tmp_path_factory.mktemp("fuseki6")) as endpoint:
        yield endpoint


@pytest.fixture(params=[*ALL_STORES, *FURTHER_STORES])
def any_store(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=ALL_STORES)
def store(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=ALL_STORES[1:])
def endpoint(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=REASONING_STORES)
def reasoning_store(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def write(tmp_path):
    """Writes Turtle, with the usual prefixes, to a file."""

    def write(turtle, name="constraints.ttl"):
        path = tmp_path / name
        path.write_text(stores.PREFIXES + turtle, encoding="utf-8")
        return path

    return write


@pytest.fixture
def check(write):
    def check(store, constraints, data=None, /, **options):
        if data is not None:
            store.load(data)
        return validator.check(write(constraints), **store.source, **{"limit": 0} | options)

    return check


@pytest.fixture
def monitor(tmp_path, write):
    with ExitStack() as held:
        yield Monitor(tmp_path, write, held)
