"""What can be shown of the stack's files without Docker or Grafana."""

import re
import runpy
import subprocess
import sys

from ruamel.yaml import YAML

import validator
from tests.support.needs import ROOT

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = YAML(typ="safe").load(COMPOSE)["services"]


def test_the_compose_file_fits_its_schema():
    command = [
        sys.executable,
        "-m",
        "check_jsonschema",
        "--builtin-schema",
        "vendor.compose-spec",
        COMPOSE,
    ]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_images_are_pinned_ports_are_on_loopback_and_mounts_exist():
    dockerfiles = (ROOT / "Dockerfile").read_text() + (
        ROOT / "config/stack/fuseki.Dockerfile"
    ).read_text()
    images = re.findall(r"^FROM (\S+)", dockerfiles, re.M) + [
        s["image"] for s in SERVICES.values() if "image" in s
    ]
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    mounts = [
        v.partition(":")[0]
        for s in SERVICES.values()
        for v in s.get("volumes", [])
        if v.startswith(".")
    ]

    assert [image for image in images if not re.search(r":v?\d+\.\d+\.\d+", image)] == []
    assert [port for port in ports if not port.startswith("127.0.0.1:")] == []
    assert [mount for mount in mounts if not (ROOT / mount).exists()] == []
    assert re.findall(r"^USER (\S+)", dockerfiles, re.M) == ["10001", "10001"]


def test_the_sample_data_needs_graphdbs_reasoning(graphdb_rdfsplus):
    graphdb_rdfsplus.load_files([ROOT / "config/products/data.ttl"])
    report = validator.check(ROOT / "config/products/constraints.ttl", **graphdb_rdfsplus.source)
    assert [(each.violations, each.population) for each in report.constraints] == [
        (1, 4),
        (1, 4),
        (0, 4),
    ]


def test_the_committed_dashboards_are_the_generated_ones():
    rendered = runpy.run_path(str(ROOT / "dashboards/generate.py"))["rendered"]()
    assert {
        path.name: path.read_text() for path in (ROOT / "dashboards").glob("*.json")
    } == rendered
