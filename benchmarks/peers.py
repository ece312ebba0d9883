"""The other ways to find the same violations. Each gives a count for each rule."""

import subprocess
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor

import httpx
import pyoxigraph as ox

from benchmarks import servers
from benchmarks.rules import SHAPES, floor
from benchmarks.workloads import Workload

Counts = dict[str, int]
LONGEST = 30
_HTTP = httpx.Client(headers={"Accept": "application/sparql-results+json"}, timeout=LONGEST)
_SH = "http://www.w3.org/ns/shacl#"


def _count(url: str, query: str) -> int:
    # Fuseki stops at the timeout, and would otherwise work on under the next contender.
    limit = {"timeout": LONGEST - 1} if url.endswith("/data") else {}
    (row,) = (
        _HTTP.post(url, data={"query": query, **limit})
        .raise_for_status()
        .json()["results"]["bindings"]
    )
    return int(row["n"]["value"])


def one_scan(url: str, workload: Workload) -> None:
    assert sum(_count(url, query) for query in floor(workload.rules))


def literal_translation(url: str, workload: Workload) -> Counts:
    return {rule.id: _count(url, rule.literal_translation()) for rule in workload.rules}


def bare_counts(url: str, workload: Workload) -> Counts:
    with ThreadPoolExecutor(2) as pool:
        return dict(pool.map(lambda r: (r.id, _count(url, r.bare_query())), workload.rules))


def fuseki_shacl(url: str, workload: Workload) -> Counts:
    headers = {"Content-Type": "text/turtle", "Accept": "text/turtle"}
    reply = _HTTP.post(
        f"{url}/shacl?graph=default",
        content=workload.shacl.read_bytes(),
        headers=headers,
        timeout=600,
    )
    return _from_report(reply.raise_for_status().content, workload)


def load_alone(workload: Workload) -> None:
    load = (
        "import os, sys, pyoxigraph as o; s = o.Store(); s.bulk_load(path=sys.argv[1]); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", load, str(workload.whole)], check=True)


def jena_command(workload: Workload) -> Counts:
    command = servers.java(
        "shacl.shacl", "validate", "--shapes", workload.shacl, "--data", workload.whole
    )
    # Its log comes before the report.
    _, start, rest = subprocess.run(command, capture_output=True).stdout.partition(b"PREFIX")
    return _from_report(start + rest, workload)


def pyshacl(workload: Workload) -> Counts:
    command = [
        sys.executable,
        "-m",
        "pyshacl",
        "-f",
        "turtle",
        "-s",
        str(workload.shacl),
        str(workload.whole),
    ]
    return _from_report(subprocess.run(command, capture_output=True).stdout, workload)


def _from_report(turtle: bytes, workload: Workload) -> Counts:
    results: dict[object, dict[str, str]] = defaultdict(dict)
    for quad in ox.parse(turtle, ox.RdfFormat.TURTLE):
        results[quad.subject][quad.predicate.value] = str(quad.object)
    violators = defaultdict(set)
    for result in results.values():
        if shape := result.get(f"{_SH}sourceShape"):
            violators[shape].add(result[f"{_SH}focusNode"])
    return {rule.id: len(violators[f"<{SHAPES}{rule.id}>"]) for rule in workload.rules}
