"""The same focus nodes as pySHACL gives. ICV_RANDOM_SHAPES sets how many random shapes are drawn."""

import functools
import os
import random

import pyoxigraph as ox
import pyshacl
import pytest
import rdflib
from rdflib import SH

import validator
from tests.conftest import FURTHER_STORES
from tests.support import random_shapes
from tests.support.needs import shared
from tests.support.stores import PREFIXES
from tests.support.w3c_shacl import validate
from validator.compiler import planner

SHAPES = int(os.environ.get("ICV_RANDOM_SHAPES", "30"))
FIRST_SEED = int(os.environ.get("ICV_RANDOM_SEED", "0"))


def by_pyshacl(shapes, data):
    """For each component, its focus nodes. A blank one is `_:`."""
    _, report, _ = pyshacl.validate(
        data, shacl_graph=shapes, inference="none", max_validation_depth=50
    )

    def focus(result):
        node = report.value(result, SH.focusNode)
        if isinstance(node, rdflib.Literal):
            return f'"{node}"'
        return str(node) if isinstance(node, rdflib.URIRef) else "_:"

    return {focus(result) for result in report.objects(None, SH.result)}


@functools.cache
def expected_of(shape, data):
    return by_pyshacl(turtle(shape), turtle(data))


def by_us(results):
    foci = (sample.focus for result in results for sample in result.samples)
    return {"_:" if f.startswith("_:") else f[: f.rfind('"') + 1] or f for f in foci}


def turtle(text):
    return rdflib.Graph().parse(data=PREFIXES + text, format="turtle")


@pytest.mark.parametrize("seed", range(FIRST_SEED, FIRST_SEED + SHAPES // 10))
@pytest.mark.parametrize(
    "name", ["embedded", "fuseki", "oxigraph", "virtuoso", "graphdb_rdfsplus", *FURTHER_STORES]
)
def test_random_shapes(request, name, write, seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(planner, "ALWAYS_SMALL", 0)
    store, rng = request.getfixturevalue(name), random.Random(seed)
    data = random_shapes.random_data(rng, plain=name == "virtuoso")
    if name.startswith("graphdb"):
        # Its reasoner would add to these.
        data = "\n".join(
            line for line in data.splitlines() if "rdfs:" not in line and "owl:" not in line
        )
    store.load(data)
    shapes = [random_shapes.random_shape(rng, f":S{number}") for number in range(10)]
    files = {str(write(each, f"{number}.ttl")): each for number, each in enumerate(shapes)}
    report, problems = validator.check([*files], **store.source, limit=0, explain_for=300), []
    for file, shape in files.items():
        results = [each for each in report.constraints if each.source == file]
        found, expected = by_us(results), expected_of(shape, data)
        messages = (sample.message for each in results for sample in each.samples)
        # Virtuoso is not asked for the details of some, and finds no literal by its name.
        vague = [each for each in messages if "does not satisfy" in each and name != "virtuoso"]
        if not all(each.succeeded for each in results) or vague or found != expected:
            reasons = [each.reason or each.warnings for each in results]
            problems.append(f"{shape}\n  found {found}, expected {expected} {reasons} {vague}")

    assert not problems, "\n".join([data, *problems])


def examples():
    folder = shared("data")
    for shapes in (
        "dcat-ap-SHACL.ttl",
        "shacl/shapes.ttl",
        "shacl/range.ttl",
        "shacl/shapes_recommended.ttl",
    ):
        for data in sorted(folder.glob("dcat-ap/3.0.1/examples/*.ttl")):
            if not data.stem.endswith(("series-api", "series-combined")):
                yield folder / "dcat-ap/3.0.1" / shapes, data
    for data in sorted(folder.glob("dcat-ap/2.x/examples/*.nt")):
        yield folder / "dcat-ap/2.x/dcat-ap_2.0.1_shacl_shapes.ttl", data
    yield folder / "brick/BrickShape.ttl", folder / "brick/rice_brick.ttl"


def results(graph):
    """Each focus node with its component, and its path if that is a property."""

    def part(result, link):
        node = graph.value(result, link)
        return None if isinstance(node, rdflib.BNode) else node

    links = SH.focusNode, SH.resultPath, SH.sourceConstraintComponent
    return {tuple(part(each, link) for link in links) for each in graph.objects(None, SH.result)}


@functools.cache
def well_formed(shapes):
    """pySHACL stops at a property shape with no path, which we list as unsupported."""
    graph = rdflib.Graph().parse(shapes)
    for parent, each in list(graph.subject_objects(SH.property)):
        if not graph.value(each, SH.path):
            graph.remove((parent, SH.property, each))
    return graph


def test_published_shapes_on_their_examples():
    problems, found, reasons = [], 0, set()
    for shapes, data in examples():
        report, graph, _ = validate(shapes, data=data, ignore_imports=True, skip_unsupported=True)
        ours = rdflib.Graph().parse(
            data=ox.serialize(graph.quads, format=ox.RdfFormat.N_TRIPLES), format="nt"
        )
        theirs = pyshacl.validate(rdflib.Graph().parse(data), shacl_graph=well_formed(shapes))[1]
        found += len(results(ours))
        reasons |= {each.reason.rpartition("> ")[2] for each in report.constraints if each.reason}
        if differences := results(ours) ^ results(theirs):
            problems.append((shapes.name, data.name, len(results(ours)), [*differences][:3]))

    assert not problems, "\n".join(map(str, problems))
    assert found > 100
    # Slips in the published files, which pySHACL passes over or stops at.
    assert reasons == {
        "is in none of the files",
        "sh:shape is not a parameter of SHACL; did you mean sh:node?",
        "sh:dateTime is not a parameter of SHACL",
    }
