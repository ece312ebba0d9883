"""`--reasoning dl`. Unrelated cases share one ontology, since each start of Java takes a second."""

import json
from contextlib import closing

import pytest

import validator
from tests.support.command import owl_icv
from validator.checking.run import run_on
from validator.targets.description import Description
from validator.targets.preparing import prepare, source_of

# Only the reasoner knows that a Parcel with a p that is Insured is Tracked.
CASES = """
Class: Parcel SubClassOf: Domestic or Export
Class: Domestic SubClassOf: Tracked or (p only (not Insured))
Class: Export SubClassOf: Tracked or (p only (not Insured))
"""
TRACKED = "Class: Tracked SubClassOf: q some owl:Thing"
PARCELS = ":a a :Parcel; :p :i . :b a :Parcel; :p :j . :c a :Parcel; :p :i; :q :x . :i a :Insured ."


def found(report):
    """Returns, for the first word of each constraint, the local names of its violators."""
    assert all(each.succeeded for each in report.constraints), report.constraints
    return {
        each.axiom.split()[0]: {e.focus.rpartition("/")[2][:2].rstrip(":") for e in each.samples}
        for each in report.constraints
    }


@pytest.fixture
def dl(omn, write):
    def dl(ontology, constraints, data, **options):
        options = options if "endpoint" in options else options | {"data": write(data, "data.ttl")}
        files = omn(constraints, "rules.omn"), omn(ontology, "ontology.omn")
        return validator.check(files[0], ontology=files[1], reasoning="dl", **options)

    return dl


@pytest.fixture
def no_reasons(monkeypatch):
    monkeypatch.setattr("validator.reasoning.dl.completion._MOST_EXPLAINED", 0)


MIXED = f"""{CASES}
Class: Vegan EquivalentTo: Dish and (r only Plant)  Class: Sorbet SubClassOf: Dish, r only Plant
Class: Settled EquivalentTo: Paid or Waived  Class: Ticket SubClassOf: Paid or Waived
DataProperty: rate  Class: Room SubClassOf: Single or Double
Class: Single SubClassOf: rate value 7  Class: Double SubClassOf: rate value 7
Class: Pair SubClassOf: (s max 1) or Odd  DisjointWith: Odd
"""
MIXED_RULES = f"""{TRACKED}
Class: Vegan SubClassOf: Labelled  Class: Ticket SubClassOf: Paid or Waived
Class: Booking SubClassOf: Settled  DataProperty: rate  Class: Room SubClassOf: rate value 7
Class: Pair SubClassOf: s only Known  Class: Plain SubClassOf: Labelled
"""
MIXED_DATA = f"""{PARCELS} [] a :Parcel; :p :i .
:d1 a :Sorbet . :d2 a :Dish; :r :leek . :leek a :Plant . :t1 a :Ticket, :Booking . :b2 a :Booking .
:r1 a :Room . :pa a :Pair; :s :k1, :k2 . :k1 a :Known . :pl a :Plain .
"""
MIXED_VIOLATORS = {
    "Tracked": {"a", "_"},
    "Vegan": {"d1"},
    "Ticket": {"t1"},
    "Booking": {"b2"},
    "Room": set(),
    "Pair": set(),
    "Plain": {"pl"},
}


def test_it_finds_types_values_and_aliases_by_cases_and_says_why(dl):
    report = dl(MIXED, MIXED_RULES, MIXED_DATA, explain_for=120, concurrency=1)

    assert found(report) == MIXED_VIOLATORS
    assert (report.consistent, report.limits, report.doubts()["inexact"]) == (True, (), 0)
    (tracked,) = (each for each in report.constraints if each.axiom.startswith("Tracked"))
    for sample in tracked.samples:
        assert "Inferred: it is a Tracked, by `" in sample.message
        assert "`Parcel SubClassOf Domestic or Export`" in sample.message


def test_hermit_agrees_on_an_endpoint(dl, oxigraph, no_reasons, starts):
    oxigraph.load(MIXED_DATA)
    report = dl(MIXED, MIXED_RULES, None, reasoner="hermit", **oxigraph.source)

    assert found(report) == MIXED_VIOLATORS
    assert (report.consistent, [each for each, _ in starts]) == (True, ["-c"])


def test_what_rules_answer_exactly_needs_no_java(dl, starts):
    report = dl("Class: Cat SubClassOf: Pet", "Class: Pet SubClassOf: Owned", ":c a :Cat .")

    assert (found(report), report.constraints[0].exact, starts) == ({"Pet": {"c"}}, True, [])


def test_an_inconsistency_names_its_axioms_and_individuals(dl, no_reasons):
    ontology = f"""{CASES} Class: Account SubClassOf: (r only Person) or (r only Firm)
        Class: Robot DisjointWith: Person, Firm"""
    report = dl(
        ontology, TRACKED, f"{PARCELS} :a1 a :Account; :r :r2 . :r2 a :Robot .", reasoner="hermit"
    )

    (clash,) = report.clashes
    assert (report.consistent, report.exit_code(), clash.axiom.count(";")) == (False, 1, 2)
    assert "Account SubClassOf" in clash.axiom
    assert "a1 and r2" in clash.samples[0].message
    assert (found(report), report.constraints[0].exact) == ({"Tracked": {"a"}}, False)


def test_a_count_is_refused_only_where_names_must_be_one_by_choice(dl):
    ontology, rule = "Class: Small SubClassOf: p max 2", "Class: Desk SubClassOf: p max 2"
    data = ":d a :Desk; :p :a, :b, :c . :e a :Small; :p :a, :b"

    (exact,) = dl(ontology, rule, f"{data} .", reasoner="hermit").constraints
    assert (exact.violations, exact.exact) == (1, True)
    (refused,) = dl(ontology, rule, f"{data}, :c .", reasoner="hermit").constraints
    assert refused.status == "unsupported"
    assert "Theorem 1" in refused.reason
    assert "Small SubClassOf p max 2 and the statements about a, b, c and e" in refused.reason


def test_alike_parts_are_solved_once_and_not_again_and_shapes_see_it(omn, write, starts):
    shape = ":S sh:targetClass :Tracked; sh:property [sh:path :q; sh:minCount 1] ."
    many = PARCELS + "".join(f":n{n} a :Parcel; :p :i; :q :x ." for n in range(200))
    given = Description(
        write(shape),
        ontology=omn(CASES, "o.omn"),
        data=write(many, "data.ttl"),
        reasoning="dl",
        reasoner="hermit",
    )
    target = prepare(given, source_of(given))

    with closing(target.source.open()) as store:
        assert run_on(target, store).constraints[0].violations == 1
        before = len(starts)
        write(f"{many} :late a :Parcel; :p :i .", "data.ttl")
        (result,) = run_on(target, store).constraints

    assert (result.violations, result.population, result.exact) == (2, 203, True)
    assert len(starts) == before
    assert all(text.count("\n") < 30 for _, text in starts)


def test_what_is_left_out_is_a_limit(dl, no_reasons):
    ontology = f"""{CASES} ObjectProperty: s Characteristics: Transitive
        Class: Crate SubClassOf: Tracked or (s max 2)
        DataProperty: kg  Class: Crate SubClassOf: Tracked or (kg only xsd:integer[< 5])"""
    report = dl(
        ontology, TRACKED, f"{PARCELS} :k a :Crate; :kg 'x'^^xsd:integer .", reasoner="hermit"
    )

    assert (found(report), report.constraints[0].exact) == ({"Tracked": {"a"}}, False)
    assert report.consistent is None
    reasons = {each.axiom: each.reason for each in report.limits if each.constraints}
    assert "outside OWL 2 DL" in reasons["Crate SubClassOf Tracked or (s max 2)"]
    assert "ill-formed" in reasons["a value of kg"]


def test_a_key_joins_members_by_cases(dl, no_reasons):
    ontology = f"{CASES} DataProperty: code  Class: Tracked HasKey: code"
    data = f"{PARCELS} :a :code 1 . :c :code 01 . :b :code 1 ."

    (result,) = dl(ontology, TRACKED, data, reasoner="hermit").constraints

    assert (result.population, result.violations, result.exact) == (1, 0, True)


def test_a_preview_reasons_before_and_after(dl, write, no_reasons):
    report = dl(
        CASES, TRACKED, PARCELS, change=write(":j a :Insured .", "change.ttl"), reasoner="hermit"
    )

    assert (found(report), report.constraints[0].new) == ({"Tracked": {"b"}}, 1)


@pytest.mark.parametrize(
    ("script", "said"),
    [
        ("exec sleep 30", "deadline"),
        ("echo java.lang.OutOfMemoryError; exit 3", "passed the limit of 2,048 MiB"),
        ("echo 'It all went pear-shaped' >&2", "failed: It all went pear-shaped"),
    ],
)
@pytest.mark.parametrize("reasoner", ["pellet", "hermit"])
def test_a_reasoner_that_gives_no_answer_is_an_error(
    script, said, reasoner, dl, tmp_path, monkeypatch
):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/java").write_text(f"#!/bin/sh\n{script}\n")
    (tmp_path / "bin/java").chmod(0o755)
    monkeypatch.setenv("JAVA_HOME", str(tmp_path))

    report = dl(
        CASES, TRACKED, PARCELS, reasoner=reasoner, deadline=0.3 if "sleep" in script else 60
    )

    assert (report.exit_code(), report.constraints[0].violations) == (2, None)
    assert said in report.constraints[0].reason


def test_it_says_what_to_install(dl, monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("JAVA_HOME", raising=False)
    monkeypatch.setattr("validator.reasoning.dl.java.find_spec", lambda _: None)

    with pytest.raises(validator.InputError, match=r"pip install '.\[dl\]'.* and Java"):
        dl(CASES, TRACKED, PARCELS)


def test_compile_says_who_answers_and_that_a_change_runs_it_in_full(omn):
    rules = omn(f"{TRACKED} Class: Parcel SubClassOf: Weighed", "rules.omn")
    flags = ["--reasoning", "dl", "--ontology", omn(CASES, "o.omn"), "-c", rules]

    parcel, tracked = json.loads(owl_icv("compile", *flags, "--format", "json").stdout)[
        "constraints"
    ]

    assert (parcel["copy"], parcel["exact"]) == (None, True)
    assert "Pellet" in tracked["copy"]
    assert "DL reasoner" in parcel["unbounded"]
