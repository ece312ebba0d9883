"""JUnit, the W3C's report, and the baseline."""

import json
from xml.etree import ElementTree

import pyshacl
import pytest
import rdflib
from rdflib import SH

from tests.support.command import owl_icv
from tests.support.owl import HAS_PRODUCER
from tests.support.stores import PREFIXES

SHAPE = (
    ":S sh:targetClass :Product; "
    "sh:property [sh:path :name; sh:datatype xsd:string; sh:severity sh:Warning] ."
)
UNSUPPORTED = """:T sh:targetClass :Product;
    sh:sparql [sh:select 'SELECT $this { GRAPH ?g { $this ?p ?o } }'] ."""
DATA = r":a a :Product; :name '<\u0001é\"\n'@en . [] a :Product ."
# What section 3.6 of the Recommendation requires of a report.
VALID_REPORT = f"""{PREFIXES}
[] sh:targetClass sh:ValidationReport; sh:property
    [sh:path sh:conforms; sh:minCount 1; sh:maxCount 1; sh:datatype xsd:boolean] .
[] sh:targetObjectsOf sh:result; sh:class sh:ValidationResult; sh:property
    [sh:path sh:focusNode; sh:minCount 1; sh:maxCount 1],
    [sh:path sh:resultSeverity; sh:minCount 1; sh:maxCount 1],
    [sh:path sh:sourceConstraintComponent; sh:minCount 1; sh:maxCount 1; sh:nodeKind sh:IRI] .
"""
BASELINE_FORMAT_1 = (
    '{"owl-icv-baseline": 1, "targets": '
    '{"default": {"Product-hasProducer-some-Producer": ["http://example.org/a"]}}}'
)


@pytest.fixture
def run(write):
    def run(constraints, data, *flags):
        return owl_icv("check", "-c", write(constraints), "--data", write(data, "data.ttl"), *flags)

    return run


def test_junit(run):
    def cases(done):
        root = ElementTree.fromstring(done.stdout)
        counts = [root.get(each) for each in ("tests", "failures", "errors", "skipped")]
        return done.returncode, counts, {c.get("name"): c[0].tag for c in root.iter("testcase")}

    every = HAS_PRODUCER + SHAPE + UNSUPPORTED
    assert cases(run(every, DATA, "--format", "junit"))[:2] == (2, ["3", "2", "1", "0"])
    assert cases(
        run(every, DATA, "--format", "junit", "--fail-on", "error", "--skip-unsupported")
    ) == (
        1,
        ["3", "1", "0", "1"],
        {
            "Product-hasProducer-some-Producer": "failure",
            "S-name-datatype-string": "system-out",
            "T-sparql-e5205d59": "skipped",
        },
    )
    assert cases(run("not Turtle", DATA, "--format", "junit")) == (
        2,
        ["1", "0", "1", "0"],
        {"run": "error"},
    )


@pytest.mark.parametrize(
    ("constraints", "data", "flags", "components"),
    [
        (HAS_PRODUCER + SHAPE, DATA, [], "DatatypeConstraintComponent OwlAxiom OwlAxiom"),
        (HAS_PRODUCER, "".join(f":p{n} a :Product ." for n in range(12)), [], "OwlAxiom " * 12),
        (HAS_PRODUCER, DATA, ["--ask"], "OwlAxiom"),
        (SHAPE, ":a a :Product .", [], ""),
        (SHAPE + UNSUPPORTED, ":a a :Product .", [], "NotChecked"),
        (SHAPE, "", [], "NotChecked"),
    ],
)
def test_the_w3c_report(run, constraints, data, flags, components):
    done = run(constraints, data, "--format", "shacl", *flags)

    report = rdflib.Graph().parse(data=done.stdout, format="turtle")
    assert pyshacl.validate(report, shacl_graph=rdflib.Graph().parse(data=VALID_REPORT))[0]
    found = (
        report.value(each, SH.sourceConstraintComponent) for each in report.objects(None, SH.result)
    )
    assert sorted(each.replace("#", ":").rpartition(":")[2] for each in found) == components.split()
    assert [each.value for each in report.objects(None, SH.conforms)] == [done.returncode == 0]
    assert {each.value for each in report.objects(None, SH.value)} <= {'<\x01é"\n'}


def test_a_baseline_fails_only_on_new_violators(run, tmp_path):
    flags = "--baseline", tmp_path / "baseline.json"
    assert "--update-baseline" in run(HAS_PRODUCER, DATA, *flags).stderr
    assert run(HAS_PRODUCER, DATA, *flags, "--update-baseline").returncode == 0
    saved = flags[1].read_text()
    assert run(HAS_PRODUCER, DATA + ":a owl:sameAs :z .", *flags).returncode == 0

    renamed = HAS_PRODUCER.replace("owl:onProperty", "icv:id 'other'; owl:onProperty")
    assert run(renamed, DATA, *flags).returncode == 0

    # As many as before, but not the same ones.
    done = run(HAS_PRODUCER, "[] a :Product . :b a :Product .", *flags, "--format", "json")
    (result,) = json.loads(done.stdout)["constraints"]
    assert (done.returncode, result["violations"], result["in_baseline"]) == (1, 2, 1)
    assert [each["focus"] for each in result["samples"]] == ["http://example.org/b"]

    assert (
        run(HAS_PRODUCER + UNSUPPORTED, ":c a :Product .", *flags, "--update-baseline").returncode
        == 2
    )
    assert flags[1].read_text() == saved


def test_lost_data_fails_against_a_baseline_until_it_is_updated(run, tmp_path):
    def shop(count):
        return ":m a :Producer ." + "".join(
            f":p{n} a :Product; :hasProducer :m ." for n in range(count)
        )

    flags = "--baseline", tmp_path / "baseline.json"
    run(HAS_PRODUCER, shop(40), *flags, "--update-baseline")

    done = run(HAS_PRODUCER, shop(20), *flags, "--format", "json")
    (result,) = json.loads(done.stdout)["constraints"]
    assert (done.returncode, result["population"], result["shrunk_from"]) == (1, 20, 40)

    renamed = HAS_PRODUCER.replace("owl:onProperty", "icv:id 'other'; owl:onProperty")
    assert run(renamed, shop(20), *flags).returncode == 1
    assert run(HAS_PRODUCER, shop(20), *flags, "--max-shrink", "50%").returncode == 0
    run(HAS_PRODUCER, shop(20), *flags, "--update-baseline")
    assert run(HAS_PRODUCER, shop(20), *flags).returncode == 0


def test_a_baseline_of_format_1_opens(run, tmp_path):
    (tmp_path / "baseline.json").write_text(BASELINE_FORMAT_1)
    done = run(HAS_PRODUCER, ":a a :Product .", "--baseline", tmp_path / "baseline.json")
    assert (done.returncode, "of which 0 new" in done.stdout) == (0, True)


def test_the_w3c_report_mentions_what_was_skipped_or_empty(run):
    done = run(
        HAS_PRODUCER + UNSUPPORTED, ":z a :Z .", "--format", "shacl", "--skip-unsupported", "--ask"
    )

    assert True in [
        each.toPython()
        for each in rdflib.Graph().parse(data=done.stdout).objects(None, SH.conforms)
    ]
    assert "# Skipped: T: sparql" in done.stdout
    assert "some Producer: no individual in the data falls under" in done.stdout
