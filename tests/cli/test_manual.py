"""The manual's examples run as they are printed, and its links lead somewhere."""

import json
import re
import shlex
import shutil
import subprocess
import sys

import pytest
import typer.main

import validator
from tests.support.command import OWL_ICV, daemon, owl_icv, write_config
from tests.support.needs import ROOT, program
from tests.support.owl import HAS_PRODUCER
from validator.cli.main import app
from validator.monitor.config.loading import load_settings

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PRODUCTS = ROOT / "config/products"


def blocks(language, page="*"):
    texts = (each.read_text() for each in PAGES if each.match(f"{page}.md"))
    return [block for e in texts for block in re.findall(rf"```{language}\n(.*?)```", e, re.S)]


def block_with(words, language):
    (found,) = (each for each in blocks(language) if words in each)
    return found


def untimed(text):
    return re.sub(r"[\d.]+ s\.", "", text)


@pytest.mark.parametrize("page", ["README", "previews", "shacl"])
def test_a_check_prints_what_is_shown(page):
    (example,) = (each for each in blocks("console", page) if "config/products" in each)
    command, _, shown = example.removeprefix("$ owl-icv ").partition("\n")
    done = owl_icv(*command.split(), cwd=ROOT)
    assert done.returncode == 1
    assert untimed(done.stdout).startswith(untimed(shown))


def test_each_command_has_the_flags_that_it_is_given():
    commands = typer.main.get_command(app).commands
    text = "".join(blocks("sh") + blocks("console")).replace("\\\n", " ")
    lines = re.findall(r"^(?:\$ )?owl-icv (.*)", text, re.M)
    assert len(lines) >= 10
    for line in lines:
        name, *words = shlex.split(line.partition(" -- ")[0], comments=True)
        known = {flag for e in commands[name].params for flag in (*e.opts, *e.secondary_opts)}
        assert {each for each in words if each.startswith("-")} <= known, line


def test_the_python_example():
    code = block_with("validator.check(", "python")
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "")
    assert "saddle has 2 values" in done.stdout


def test_the_json_report_has_the_keys_that_are_shown(write):
    def keys(report):
        result = report["constraints"][0]
        sample = result["samples"][0]
        return [set(e) for e in (report, report["causes"][0], result, sample, sample["faults"][0])]

    data = write(":p1 a :Product; :hasProducer :m1 .", "data.ttl")
    done = owl_icv("check", "-c", write(HAS_PRODUCER), "--data", data, "--format", "json")
    assert keys(json.loads(done.stdout)) == keys(json.loads(block_with('"causes"', "json")))


def test_the_annotations_of_a_constraint(write):
    constraints = write(block_with("has-price", "turtle"))
    (result,) = validator.check(constraints, data=write(":a a :Product .", "data.ttl")).constraints
    assert (result.id, result.severity, result.violations) == ("has-price", "warning", 1)


@pytest.mark.parametrize("example", blocks("yaml"), ids=lambda each: each.partition(":")[0])
def test_a_configuration_loads(example, tmp_path, monkeypatch):
    shutil.copytree(PRODUCTS, tmp_path, dirs_exist_ok=True)
    monkeypatch.setenv("SLACK_WEBHOOK_URL", "http://127.0.0.1:1/hook")
    (tmp_path / "secrets").mkdir()
    (tmp_path / "secrets/mail-url").write_text("mailto://127.0.0.1:1?from=a@example.org")
    if "targets:" not in example:
        own = "name: products\ndata: data.ttl\nconstraints: constraints.ttl\n" + example
        example = "targets:\n  - " + own.replace("\n", "\n    ")
    (tmp_path / "config.yaml").write_text(example)
    assert [each.name for each in load_settings(tmp_path / "config.yaml").targets] == ["products"]


def test_the_recipes_for_a_running_daemon(fuseki_rdfs, tmp_path):
    for name in ("curl", "jq"):
        program(name)
    fuseki_rdfs.load((PRODUCTS / "data.ttl").read_text() + ":Bicycle rdfs:subClassOf :Product .")
    shutil.copy(PRODUCTS / "change.ru", tmp_path)
    own = {"constraints": PRODUCTS / "constraints.ttl"}
    targets = ({"name": name, **fuseki_rdfs.source, **own} for name in ("products", "default"))

    with daemon(tmp_path, "--config", write_config(tmp_path, *targets)) as icv:

        def here(text):
            text = text.replace("http://127.0.0.1:3030/products", fuseki_rdfs.url)
            return text.replace("http://127.0.0.1:12464", icv.url)

        def run(script):
            command = ["sh", "-c", here(script)]
            return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

        load = tmp_path / "load-the-data"
        load.write_text(f"#!/bin/sh\nexec >&2\n{here(block_with(':racer a :Bicycle', 'sh'))}")
        load.chmod(0o755)
        assert run(block_with("@change.ru", "sh")).stdout == "true\n"
        assert json.loads(run(block_with("Ticket 7", "sh")).stdout) == {"acknowledged": 1}
        assert "error" not in json.loads(run(block_with("/-/accept", "sh")).stdout)

        command, _, shown = block_with("owl-icv guard", "console").partition("\n")
        guarded = run(command.replace("$ owl-icv", shlex.join(OWL_ICV)))
        assert (guarded.returncode, guarded.stdout) == (1, here(shown))
        assert run(block_with("/-/release", "sh")).stdout == "false\n"


@pytest.mark.parametrize("page", PAGES, ids=lambda each: each.name)
def test_each_link_leads_somewhere(page):
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
        return {re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings}

    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / name if name else page
        assert path.exists(), name
        assert not anchor or anchor in anchors(path), f"{name}#{anchor}"
