"""Existentials in a cycle, whose minimal models have no end."""

import json

import pytest

import validator
from tests.support import needs
from tests.support.command import owl_icv
from validator.errors import SolverError
from validator.reasoning.minimal import unfolding

pytestmark = pytest.mark.usefixtures("solver_in_process")

HEADER = "Prefix: : <http://example.org/> ObjectProperty: p ObjectProperty: q "
LINE = "Class: A SubClassOf: p some A "
ALTERNATING = "Class: B SubClassOf: p only C DisjointWith: C Class: C SubClassOf: p only B "
STEPS = " ".join(f"Class: S{n} SubClassOf: p only S{n + 1}" for n in range(7))
UNITS = "Class: A SubClassOf: p some B Class: B SubClassOf: q some A "
NAMED = "<urn:owl-icv:Named>"


@pytest.fixture
def minimal(embedded, tmp_path):
    def minimal(ontology, constraint, facts=""):
        (tmp_path / "o.omn").write_text(HEADER + ontology)
        (tmp_path / "c.omn").write_text(f"{HEADER} Class: {constraint}")
        embedded.load(f":a a :A, :Top . {facts}")
        options = {"ontology": tmp_path / "o.omn", "semantics": "minimal-model", "limit": 0}
        return validator.check(tmp_path / "c.omn", **embedded.source, **options)

    return minimal


def violators(result):
    foci = (each.focus for each in result.samples)
    return "".join(sorted("_" if each.startswith("_:") else each[-1] for each in foci))


DECIDED = {
    "grandparents": (LINE, "A SubClassOf: p some (p some A)", "", ""),
    "two steps down": (UNITS, "Top SubClassOf: p only (q only Top)", "", "a"),
    "inherited for ever": (LINE + "Class: Top SubClassOf: p only Top", "A SubClassOf: Top", "", ""),
    "seen from below": (LINE, "A SubClassOf: Top or (inverse p some A)", "", ""),
    "derived from below": (LINE + "Class: B EquivalentTo: p some A", "A SubClassOf: B", "", ""),
    "no support from infinity": (
        LINE + "Class: B EquivalentTo: p some B",
        "Top SubClassOf: B",
        "",
        "a",
    ),
    "by turns": (LINE + ALTERNATING, "A SubClassOf: B or C", ":a a :B .", ""),
    "one violator, far down": (LINE + STEPS, "S7 SubClassOf: Top", ":a a :S0 .", "_"),
    "a choice at each step": (LINE + ", B or C", "A SubClassOf: B or C", "", ""),
    "a choice that violates": (LINE + ", B or C", "Top SubClassOf: p only B", "", "a"),
    "a choice by turns": (LINE + ", B or C " + ALTERNATING, "B SubClassOf: p some C", "", ""),
    "a choice that fails far down": (
        f"{LINE} {STEPS} Class: S7 DisjointWith: A Class: Top SubClassOf: S0 or B",
        "Top SubClassOf: B",
        "",
        "",
    ),
    "a line that may end": (
        "Class: A SubClassOf: B or (p some A)",
        "Top SubClassOf: B or (p some B)",
        ":b a :A, :Top, :B .",
        "a",
    ),
    "a count": (LINE, "A SubClassOf: p max 1", ":b a :A; :p :a .", "b"),
    "functional": (
        LINE + "ObjectProperty: p Characteristics: Functional",
        "A SubClassOf: p exactly 1 A",
        ":a :p :b .",
        "",
    ),
    "a value that is a constant": (
        LINE
        + ", p some (D and (q value k)) Class: D SubClassOf: q some B Class: C EquivalentTo: q value k "
        "Class: C SubClassOf: D ObjectProperty: q Characteristics: Functional Individual: k",
        "C SubClassOf: q exactly 1 B",
        "",
        "",
    ),
    "transitive": (
        LINE + "ObjectProperty: p Characteristics: Transitive",
        "Top SubClassOf: p max 1",
        "",
        "a",
    ),
    "a cycle that the data never enters": (
        "Class: B SubClassOf: p some B Class: A SubClassOf: p some C",
        "A SubClassOf: p some B",
        "",
        "a",
    ),
}


@pytest.mark.parametrize("name", DECIDED)
def test_decided(minimal, name):
    *case, expected = DECIDED[name]
    report = minimal(*case)
    (result,) = report.constraints
    assert (violators(result), result.violations) == (expected, len(expected)), result
    assert (result.exact, report.consistent) == (True, True)


def test_an_endless_line_of_violators_is_a_limit_and_the_named_ones_are_all_listed(minimal):
    report = minimal(LINE, "A SubClassOf: B", ":b a :A, :B .")

    (result,), (limit,) = report.constraints, report.limits
    assert (violators(result).strip("_"), result.exact, report.exit_code()) == ("a", False, 1)
    assert limit.axiom == "A SubClassOf p some A"
    assert "more unnamed values may violate" in limit.reason
    assert "In every minimal model: the unnamed p of b is an A, but it is not a B" in [
        each.message for each in result.samples
    ]


def test_a_message_names_the_choice(minimal):
    (result,) = minimal(LINE + ", B or C", "Top SubClassOf: B").constraints
    assert result.samples[0].message.startswith("In some minimal models: if a is a C, then")


@pytest.mark.parametrize(("owner", "population"), [("A", 2), ("B", 1), ("C", 0)])
def test_the_population_does_not_depend_on_the_depth(minimal, owner, population):
    (result,) = minimal(UNITS, f"{owner} SubClassOf: A or B", ":b a :A .").constraints
    assert (result.violations, result.population) == (0, population)


def test_a_clash_far_down_is_found(minimal):
    report = minimal(f"{LINE} {STEPS} Class: S7 DisjointWith: A", "A SubClassOf: A", ":a a :S0 .")
    assert (report.consistent, report.conforms) == (False, False)


@pytest.mark.parametrize(
    ("more", "constraint"),
    [("", "S7 SubClassOf: Top"), ("Class: S7 DisjointWith: A", "A SubClassOf: p some A")],
)
@pytest.mark.parametrize("cap", ["rounds", "solver"])
def test_a_fault_below_the_last_round_is_no_all_clear(minimal, monkeypatch, more, constraint, cap):
    solve = unfolding.solve

    def fail(*_):
        raise SolverError("it passed the deadline")

    def once(*given):
        monkeypatch.setattr(unfolding, "solve", fail)
        return solve(*given)

    if cap == "rounds":
        monkeypatch.setattr(unfolding, "ROUNDS", unfolding.ROUNDS[:1])
    else:
        monkeypatch.setattr(unfolding, "solve", once)

    report = minimal(f"{LINE} {STEPS} {more}", constraint, ":a a :S0 .")

    (result,) = report.constraints
    assert (result.status, result.violations, report.exit_code()) == ("unsupported", None, 2)
    assert "`A SubClassOf p some A`" in result.reason
    assert ("deadline" in result.reason) == (cap == "solver")


def test_an_ontology_with_only_infinite_models_is_refused_with_the_reason(minimal, monkeypatch):
    monkeypatch.setattr(unfolding, "ROUNDS", unfolding.ROUNDS[:2])
    ontology = (
        LINE
        + "ObjectProperty: p Characteristics: InverseFunctional Class: Top SubClassOf: inverse p max 0"
    )
    (result,) = minimal(ontology, "A SubClassOf: p some A").constraints
    assert result.status == "unsupported"
    assert "whether there is a model" in result.reason
    assert "`p InverseFunctional` is outside ALCHI" in result.reason


def test_compile_prints_the_program_and_promises_nothing(tmp_path):
    (path := tmp_path / "o.omn").write_text(HEADER + LINE)
    flags = "-c", path, "--ontology", path, "--semantics", "minimal-model", "--format", "json"
    (entry,) = json.loads(owl_icv("compile", *flags).stdout)["constraints"]
    assert (entry["unsupported"], entry["exact"]) == (None, None)
    assert "run in a cycle" in entry["program"]


def test_ssn_on_its_own_example(tmp_path):
    folder = needs.shared("data/sosa-ssn")
    (path := tmp_path / "c.omn").write_text(
        "Prefix: : <http://www.w3.org/ns/sosa/> ObjectProperty: madeBySensor ObjectProperty: isResultOf "
        f"Class: Observation SubClassOf: madeBySensor some {NAMED} "
        "Class: Sample SubClassOf: isResultOf some Sampling"
    )
    report = validator.check(
        path,
        ontology=[folder / "sosa.ttl", folder / "ssn.ttl"],
        data=folder / "examples/ice-core.ttl",
        semantics="minimal-model",
        ignore_imports=True,
    )
    assert [(e.violations, e.population, e.exact) for e in report.constraints] == [
        (1, 1, True),
        (0, 3, True),
    ]
