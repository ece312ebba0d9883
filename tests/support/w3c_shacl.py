"""The W3C's SHACL tests, and validation reports as bags of results."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pyoxigraph as ox

import validator
from tests.support.needs import shared
from validator.reports.shacl import shacl_report
from validator.targets.description import Description
from validator.targets.inputs import read_inputs

SH = "http://www.w3.org/ns/shacl#"
COMPARED = [
    "focusNode",
    "resultPath",
    "value",
    "resultSeverity",
    "sourceShape",
    "sourceConstraintComponent",
    "sourceConstraint",
]


class Graph:
    def __init__(self, quads):
        self.quads = list(quads)
        self.about = defaultdict(lambda: defaultdict(list))
        for quad in self.quads:
            self.about[quad.subject][quad.predicate.value.rpartition("#")[2]].append(quad.object)

    @classmethod
    def read(cls, path):
        return cls(ox.parse(path=path, format=ox.RdfFormat.TURTLE, base_iri=path.as_uri()))

    def tree(self, node):
        """Writes a node as text, and a blank node by what it says, so that paths can be compared."""
        if not isinstance(node, ox.BlankNode):
            return str(node)
        return str(sorted((k, self.tree(v)) for k, vs in self.about[node].items() for v in vs))

    def results(self, report, keys=COMPARED):
        def shown(key, node):
            return (
                "_:" if isinstance(node, ox.BlankNode) and key != "resultPath" else self.tree(node)
            )

        return Counter(
            tuple((key, shown(key, node)) for key in keys for node in self.about[result][key])
            for result in self.about[report]["result"]
        )


@dataclass
class Case:
    name: str
    data: Path
    shapes: Path
    manifest: Graph
    expected: object

    def write_shapes(self, path):
        """Writes only the shapes to `path`.

        Most files also hold the data and the manifest, which -c would take for OWL assertions.
        """
        graph = Graph.read(self.shapes)
        pending = [q.subject for q in graph.quads if SH in q.predicate.value + str(q.object)]
        kept = {node for node in pending if not {"conforms", "focusNode"} & {*graph.about[node]}}
        pending = list(kept)
        for node in pending:
            below = {
                v for vs in graph.about[node].values() for v in vs if isinstance(v, ox.BlankNode)
            }
            pending += below - kept
            kept |= below
        quads = (
            q for q in graph.quads if q.subject in kept and "subClassOf" not in q.predicate.value
        )
        ox.serialize(quads, path, ox.RdfFormat.N_TRIPLES)


def path_of(node):
    return Path(url2pathname(urlsplit(node.value).path))


def cases(path=None):
    graph = Graph.read(path := path or shared("data/w3c-shacl/tests/manifest.ttl"))
    for about in list(graph.about.values()):
        for included in about["include"]:
            yield from cases(path_of(included))
        for action in about["action"]:
            data, shapes = (
                path_of(graph.about[action][k][0]) for k in ("dataGraph", "shapesGraph")
            )
            name = "/".join(path.with_suffix("").parts[-3:])
            yield Case(name, data, shapes, graph, about["result"][0])


def validate(shapes, **options):
    """Checks the shapes. Returns our report, the same as a W3C graph, and its report node."""
    report = validator.check(shapes, limit=0, **options)
    constraints = read_inputs(Description((shapes,), ignore_imports=True))[0].constraints
    graph = Graph(ox.parse("\n".join(shacl_report([(report, constraints)])), ox.RdfFormat.TURTLE))
    (node,) = (each for each, about in graph.about.items() if "conforms" in about)
    return report, graph, node
