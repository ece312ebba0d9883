import json
import os
import pty
import subprocess

import pytest

from tests.support.command import OWL_ICV, owl_icv
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID, ONE_PRODUCER, on

GOOD = ":p a :Product; :hasProducer :m . :m a :Producer ."
BAD = GOOD + ":p1 a :Product ."
WARNING = (
    ":Product rdfs:subClassOf " + on(":name", "minCardinality 1; icv:severity 'warning'") + " ."
)
UNSUPPORTED = ":A rdfs:subClassOf [a owl:Restriction] ."


@pytest.fixture
def run(write):
    def run(constraints, data, *flags):
        return owl_icv("check", "-c", write(constraints), "--data", write(data, "data.ttl"), *flags)

    return run


@pytest.mark.parametrize(
    ("constraints", "data", "flags", "code"),
    [
        (HAS_PRODUCER, GOOD, [], 0),
        (HAS_PRODUCER, BAD, [], 1),
        (HAS_PRODUCER, BAD, ["--ask"], 1),
        (WARNING, GOOD, [], 1),
        (WARNING, GOOD, ["--fail-on", "error"], 0),
        (HAS_PRODUCER + UNSUPPORTED, BAD, [], 2),
        (HAS_PRODUCER + UNSUPPORTED, BAD, ["--skip-unsupported"], 1),
        (UNSUPPORTED, GOOD, ["--skip-unsupported"], 2),
        (HAS_PRODUCER, "", [], 2),
        (HAS_PRODUCER, "", ["--allow-empty"], 0),
    ],
)
def test_exit_code(run, constraints, data, flags, code):
    assert run(constraints, data, *flags).returncode == code


def test_json_has_the_promised_keys(run):
    report = json.loads(run(HAS_PRODUCER, BAD, "--format", "json").stdout)
    (entry,) = report["constraints"]

    assert report["status"] == "violated"
    assert entry["duration_seconds"] >= 0
    assert entry["samples"][0]["focus"] == "http://example.org/p1"
    assert entry.items() >= {
        "id": HAS_PRODUCER_ID,
        "axiom": "Product SubClassOf hasProducer some Producer",
        "kind": "missing-value",
        "severity": "error",
        "status": "violated",
        "violations": 1,
        "population": 2,
    }.items()  # fmt: skip


def test_text_leads_with_a_summary_and_puts_the_worst_first(run):
    lines = run(WARNING + HAS_PRODUCER + ":Unused rdfs:subClassOf :B .", BAD).stdout.splitlines()

    assert lines[0] == "Violated: 2 of 3 constraints violated, with 3 violations."
    assert [line.split()[0] for line in lines[2:] if line[:1].isupper()] == [
        "ERROR",
        "WARNING",
        "EMPTY",
    ]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--data", "none.ttl"], "none.ttl: No such file"),
        (["--data", "broken.ttl"], "broken.ttl, line 8"),
        ([], "either --endpoint URL or --data FILE"),
        (["--endpoint", "localhost:3030"], "starts with http://"),
        (
            ["--endpoint", "http://127.0.0.1:1/", "--deadline", "soon"],
            "--deadline: 'soon' is not a duration",
        ),
        (["--endpoint", "http://127.0.0.1:1/", "--user", "ann"], "OWL_ICV_PASSWORD"),
    ],
)
def test_bad_input_gets_one_message_and_an_error_report(write, tmp_path, flags, message):
    write(":a :b .", "broken.ttl")
    done = owl_icv("check", "-c", write(HAS_PRODUCER), "--format", "json", *flags, cwd=tmp_path)

    (line,) = done.stderr.splitlines()
    assert message in line
    assert (done.returncode, json.loads(done.stdout)["status"]) == (2, "error")


def test_progress_shows_on_a_terminal_and_stays_out_of_the_results(write):
    screen, terminal = pty.openpty()
    command = [
        *OWL_ICV,
        "check",
        "-c",
        write(HAS_PRODUCER),
        "--data",
        write(BAD, "data.ttl"),
        "--format",
        "json",
    ]
    done = subprocess.run(
        command, stdout=subprocess.PIPE, stderr=terminal, env=os.environ | {"TERM": "xterm"}
    )

    assert json.loads(done.stdout)["status"] == "violated"
    assert b"Checking" in os.read(screen, 10_000)


@pytest.mark.parametrize("flags", [[], ["--no-same-as"]])
def test_compiled_queries_run_as_printed(request, write, flags):
    arguments = ["compile", "-c", write(HAS_PRODUCER + ONE_PRODUCER), *flags]
    one, some = json.loads(owl_icv(*arguments, "--format", "json").stdout)["constraints"]

    assert some["formula"] == "Product(x) ∧ not (hasProducer(x, y1) ∧ Producer(y1))"
    assert some["plain"] in owl_icv(*arguments).stdout
    for name in ("fuseki", "fuseki_micro", "graphdb_rdfsplus", "graphdb_rl", "oxigraph"):
        endpoint = request.getfixturevalue(name)
        endpoint.load(BAD + ("" if flags else ":p :hasProducer :alias . :alias owl:sameAs :m ."))
        found = endpoint.query(some["select"])["results"]
        assert [endpoint.query(each["ask"])["boolean"] for each in (one, some)] == [False, True], (
            name
        )
        assert [row["x"]["value"] for row in found["bindings"]] == ["http://example.org/p1"], name
        assert endpoint.query(some["plain"])["results"] == found, name


def test_a_reader_that_stops_early_changes_no_exit_code(write):
    inputs = "-c", write(":p rdfs:domain :A ."), "--data", write(":a a :A; :p 1 .", "data.ttl")
    with subprocess.Popen([*OWL_ICV, "check", *inputs], stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 0
