"""What a person reads: its order, its length, its doubts, and an interrupt."""

import json
import signal
import subprocess
import threading

import pytest

from tests.support.command import OWL_ICV, owl_icv
from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER, ONE_PRODUCER, on
from tests.support.processes import free_port
from tests.support.public_models import PUBLIC_MODELS

GOOD = ":p a :Product; :hasProducer :m . :m a :Producer ."
MANY = 200
MANY_CONSTRAINTS = "".join(
    f":C{n} rdfs:subClassOf {on(f':p{n}', 'minCardinality 1')} ." for n in range(MANY)
)
MANY_VIOLATORS = "".join(f":x{n}_{m} a :C{n} ." for n in range(MANY) for m in range(12))
# Flags for a result of each kind of doubt, with what the headline says of it.
DOUBTS = {
    "empty": (HAS_PRODUCER + ":Unused rdfs:subClassOf :B .", "", "1 applies to nothing"),
    "masked": (HAS_PRODUCER, ":hasProducer rdfs:range :Producer .", "1 is masked by inference"),
    "inexact": (
        HAS_PRODUCER,
        ":Thing rdfs:subClassOf [owl:unionOf (:Product :Service)] .",
        "1 may not be exact",
    ),
}


@pytest.fixture
def run(write):
    def run(constraints, data, *flags):
        return owl_icv("check", "-c", write(constraints), "--data", write(data, "data.ttl"), *flags)

    return run


def test_it_opens_with_the_cause_and_folds_its_constraints(run):
    domains = "".join(f":p{n} rdfs:domain :Person ." for n in range(8))
    lines = run(domains, "".join(f":ann :p{n} 1 ." for n in range(8))).stdout.splitlines()

    assert lines[0] == "Violated: 8 of 8 constraints violated, with 8 violations."
    assert lines[3] == "CAUSE ann has no type, and must be a Person (8 violations of 8 constraints)"
    assert len(lines) <= 20


def test_a_long_report_is_cut_and_says_what_it_left_out(run):
    unsupported = "".join(f":U{n} rdfs:subClassOf [a owl:Restriction] ." for n in range(50))
    empty = "".join(f":E{n} rdfs:subClassOf :F ." for n in range(50))
    done = run(MANY_CONSTRAINTS + unsupported + empty, MANY_VIOLATORS)

    assert len((done.stdout + done.stderr).splitlines()) <= 150
    assert "2,400 violations" in done.stdout
    assert "UNSUPPORTED 50 constraints" in done.stdout
    assert "more (--limit 0 lists them all)" in done.stdout


def test_limit_0_lists_everything(run):
    text = run(MANY_CONSTRAINTS, MANY_VIOLATORS, "--limit", "0").stdout

    assert sum(line.startswith("  - x") for line in text.splitlines()) == MANY * 12
    assert "--limit 0 lists" not in text


def test_an_error_of_the_whole_run_is_printed_once(write):
    url = f"http://127.0.0.1:{free_port()}/none"
    done = owl_icv("check", "-c", write(MANY_CONSTRAINTS), "--endpoint", url)

    (line,) = (done.stdout + done.stderr).splitlines()
    assert url in line
    assert done.returncode == 2


@pytest.mark.parametrize("doubt", DOUBTS)
def test_doubt_is_in_the_headline_and_strict_fails_on_it(run, write, doubt):
    constraints, ontology, words = DOUBTS[doubt]
    flags = ["--ontology", write(ontology, "ontology.ttl")] if ontology else []
    lenient, strict = run(constraints, GOOD, *flags), run(constraints, GOOD, *flags, "--strict")

    assert (lenient.returncode, strict.returncode) == (0, 2)
    assert lenient.stdout.startswith("In doubt: no violations of ")
    assert words in lenient.stdout.splitlines()[0]
    assert strict.stdout.startswith(f"In doubt: {words}, which --strict refuses")


def test_strict_accepts_a_result_that_is_free_of_doubt(run):
    done = run(HAS_PRODUCER, GOOD, "--strict")

    assert done.returncode == 0
    assert done.stdout.startswith("Conforms: no violations of 1 constraint.")


def test_no_format_passes_what_strict_refuses(run):
    def output(name):
        return run(DOUBTS["empty"][0], GOOD, "--strict", "--format", name).stdout

    report = json.loads(output("json"))

    assert (report["status"], report["doubts"]["empty"]) == ("error", 1)
    assert 'errors="1"' in output("junit")
    assert "conforms true" not in output("shacl")


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_prints_what_is_known(fuseki, write, sent):
    fuseki.load(":q a :Product; :maker :a, :b .")
    hung, ended = threading.Event(), threading.Event()

    def hang_on_the_second_constraint(exchange):
        if "/hasProducer>" in exchange.query and "/maker>" not in exchange.query:
            hung.set()
            ended.wait(60)
        else:
            exchange.reply(exchange.answer_of(fuseki))

    constraints = write(HAS_PRODUCER + ONE_PRODUCER.replace("hasProducer", "maker"))
    with front(hang_on_the_second_constraint) as server:
        command = [*OWL_ICV, "check", "-c", constraints, "--endpoint", server.url]
        # A generic store is asked about one constraint at a time.
        command += ["--store", "generic"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            assert hung.wait(60)
            process.send_signal(sent)
            text, _ = process.communicate(timeout=30)
        ended.set()

    assert process.returncode == 2
    assert text.startswith("Interrupted: 1 constraint went unchecked; 1 of 2 constraints violated")
    assert "  - q " in text


@pytest.mark.parametrize("name", ["RiC-O", "SKOS", "gist", "FIBO"])
def test_a_public_model_gets_a_short_report_with_every_sample_explained(name):
    model = PUBLIC_MODELS[name]
    files = [word for path in model.files for word in ("--data", path)]
    done = owl_icv("check", *model.arguments, *files, "--explain-for", "2m")

    assert (done.returncode, done.stderr) == (model.exit_code, "")
    assert model.says in done.stdout
    assert "not explained" not in done.stdout
    assert len(done.stdout.splitlines()) <= 150
