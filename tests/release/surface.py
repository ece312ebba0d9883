"""Measures what programs can depend on. Each measure is a set of lines that may only grow."""

import dataclasses
import hashlib
import inspect
import json
import shutil
from contextlib import contextmanager
from enum import EnumType
from pathlib import Path
from urllib.parse import quote

import typer

import validator
from tests.support.command import daemon, owl_icv, write_config
from tests.support.needs import shared
from validator.cli.main import app

INPUTS = Path(__file__).with_name("inputs")
FILES = ["-c", "rules.ttl", "-c", "shapes.ttl", "--ontology", "ontology.ttl"]
DATA = ["--data", "data.ttl"]
WAIVER = {"individual": ":waived", "reason": "Known.", "expires": "2999-01-01"}
TARGET = {
    "name": "t",
    "constraints": ["rules.ttl", "shapes.ttl"],
    "ontology": "ontology.ttl",
    "data": "data.ttl",
    "skip_unsupported": True,
    "redundant_types": True,
    "interval": "1h",
    "overrides": {"Product-hasProducer-some-Producer": {"threshold": 9, "waivers": [WAIVER]}},
}
CONSTRAINT = "/targets/t/constraints/Product-hasProducer-some-Producer"
INDIVIDUAL = f"{CONSTRAINT}/individual?focus={quote('http://example.org/lamp')}"
ROUTES = [
    *(f"GET {path}" for path in ("/", "/runbook", "/metrics", "/-/healthy", "/-/ready")),
    *(f"GET {path}" for path in ("/targets/t", CONSTRAINT, INDIVIDUAL)),
    *(f"GET /api/v1{path}" for path in ("/", "/targets", "/targets/t", CONSTRAINT, INDIVIDUAL)),
    f"GET /api/v1{CONSTRAINT}/violators?state=open&q=lamp&page=1&per_page=5",
    f"GET /api/v1{CONSTRAINT}/violators.csv",
    "GET /api/v1/targets/none",
    "POST /-/run?target=t&since=1",
    "POST /-/run?wait=false",
    "POST /-/reload",
]
PUBLISHED = {
    "-c": ["pizza/pizza.owl", "brick/BrickShape.ttl", "dcat-ap/3.0.1/shacl/shapes.ttl"],
    "--model": ["gist/gistCore.ttl", "wine/wine.rdf", "skos/skos.rdf"],
}


def copy_inputs(folder):
    shutil.copytree(INPUTS, folder, dirs_exist_ok=True)
    return write_config(folder, TARGET, state="state", retention="36000d")


def flags(_):
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            if parameter.param_type_name == "argument":
                yield f"{name} takes a file"
                continue
            for flag in parameter.opts:
                yield f"{name} {flag}" if parameter.is_flag else f"{name} {flag} VALUE"
                if isinstance(choices := parameter.type_descriptor.annotation, EnumType):
                    yield from (f"{name} {flag} {each}" for each in choices)
                if parameter.multiple:
                    yield f"{name} {flag} is repeatable"


def python_names(_):
    for name in validator.__all__:
        public = getattr(validator, name)
        yield name
        if dataclasses.is_dataclass(public):
            members = inspect.getmembers(public)
            yield from (f"{name}.{each}" for each, _ in members if not each.startswith("_"))
            yield from _parameters(name, public)
    yield from _parameters("check", validator.check)
    yield from _parameters("Report.exit_code", validator.Report.exit_code)


def _parameters(name, function):
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({each.name}=...)"
        if each.kind is not each.KEYWORD_ONLY:
            yield f"{name} takes {each.name} in place {place}"
        if each.default is not each.empty:
            yield f"{name} does not require {each.name}"


def key_paths(value, path):
    yield path
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from key_paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from key_paths(inner, f"{path}[]")


def json_keys(folder):
    config = ["--config", copy_inputs(folder)]
    (folder / "query.rq").write_text("SELECT ?x { ?x a <http://example.org/Product> }")
    query = ["query", "--ontology", "ontology.ttl", *DATA, "query.rq"]
    commands = {
        "check": ["check", *FILES, *DATA],
        "check --config": ["check", *config],
        "compile": ["compile", *FILES[:4], "--model", "ontology.ttl"],
        "compile --config": ["compile", *config],
        "doctor": ["doctor", *FILES, *DATA],
        "doctor --config": ["doctor", *config],
        "query": query,
        "query --show-rewriting": [*query, "--show-rewriting"],
        "profile": ["profile", "ontology.ttl"],
    }
    # Only as an ontology does that file have a limit, with its keys.
    with_limits = ("compile", ["compile", *FILES[:4], "--ontology", "ontology.ttl"])
    for name, arguments in [*commands.items(), with_limits]:
        done = owl_icv(*arguments, "--format", "json", cwd=folder)
        yield from key_paths(json.loads(done.stdout), f"{name}: ")


@contextmanager
def serving(folder):
    with daemon(folder, "--config", folder / "config.yaml") as running:
        yield running


def routes_and_metrics(folder):
    copy_inputs(folder)
    with serving(folder) as running:
        add_a_violator(folder, running)
        for sample in running.metrics():
            if sample.name.startswith("icv_"):
                yield f"{sample.name}{{{','.join(sorted(sample.labels))}}}"
        for route in ROUTES:
            reply = running.http.request(*route.split())
            media_type = reply.headers["Content-Type"].partition(";")[0]
            yield f"{route}: {reply.status_code} {media_type}"
            if media_type == "application/json":
                yield from key_paths(reply.json(), f"{route}: ")
            elif media_type == "text/csv":
                yield f"{route}: {reply.text.splitlines()[0].removeprefix(chr(0xFEFF))}"


def add_a_violator(folder, running):
    with (folder / "data.ttl").open("a") as data:
        data.write(":late a :Product .\n")
    return running.run()


def _ids(*arguments, **options):
    done = owl_icv("compile", *arguments, "--no-same-as", "--format", "json", **options)
    return [each["id"] for each in json.loads(done.stdout)["constraints"]]


def constraint_ids(folder):
    copy_inputs(folder)
    yield from _ids(*FILES, "--redundant-types", cwd=folder)
    yield from (f"--model: {each}" for each in _ids("--model", "rules.ttl", cwd=folder))


def published_ids(_):
    """As digests, since the names in them are other people's."""
    for flag, files in PUBLISHED.items():
        for file in files:
            ids = _ids(flag, shared(f"data/{file}"), "--ignore-imports")
            digest = hashlib.sha256(" ".join(sorted(ids)).encode()).hexdigest()[:16]
            yield f"{flag} {file}: {len(ids)} ids, {digest}"


MEASURES = [flags, python_names, json_keys, routes_and_metrics, constraint_ids, published_ids]
