"""Where the solver, the store and the rules meet, and literals that have no name."""

import pytest

import validator
from tests.support.command import owl_icv
from validator.logic import expressions as ex
from validator.logic.terms import Literal
from validator.logic.vocabulary import XSD
from validator.reasoning.minimal.data_ranges import are_apart, has_values, is_within

pytestmark = pytest.mark.usefixtures("solver_in_process")

HEADER = "Prefix: : <http://example.org/> ObjectProperty: p ObjectProperty: q DataProperty: u "
UNRELATED = "Class: E SubClassOf: D"


@pytest.fixture
def minimal(embedded, tmp_path):
    def minimal(ontology, constraint, facts, store=embedded, **options):
        (tmp_path / "o.omn").write_text(HEADER + ontology)
        (tmp_path / "c.omn").write_text(HEADER + constraint)
        options = {"ontology": tmp_path / "o.omn", "semantics": "minimal-model"} | options
        store.load(f":a a :A . {facts}")
        return validator.check(tmp_path / "c.omn", **store.source, **options)

    return minimal


@pytest.mark.parametrize("reasoning", ["rewrite", "materialize"])
@pytest.mark.parametrize(
    ("ontology", "facts"),
    [
        ("Class: A SubClassOf: (not B) or (not C)", ":a a :B, :C ."),
        ("Class: A SubClassOf: B or (not C) Class: B DisjointWith: F", ":a a :C, :F ."),
        ("Class: A SubClassOf: (p max 0) or (q max 0)", ":a :p :x; :q :y ."),
        (
            "Class: A SubClassOf: p max 2",
            ":a :p :x, :y, :z . :x owl:differentFrom :y, :z . :y owl:differentFrom :z .",
        ),
        ("Class: A SubClassOf: {x, y}", ":a owl:differentFrom :x, :y ."),
        (
            "ObjectProperty: p Characteristics: Functional",
            ":a :p :x, :y . :x owl:differentFrom :y .",
        ),
        ("Class: A SubClassOf: u max 1, u some integer, u some string", ""),
        ("Class: A SubClassOf: u some integer[>= 5], u only integer[<= 3]", ""),
    ],
)
def test_no_model(minimal, ontology, facts, reasoning):
    report = minimal(ontology, UNRELATED, facts, reasoning=reasoning)
    assert (report.consistent, report.conforms) == (False, False)


@pytest.mark.parametrize("reasoning", ["rewrite", "materialize"])
@pytest.mark.parametrize(
    ("ontology", "constraint", "facts", "violations"),
    [
        ("Class: A SubClassOf: B or {x}", "Class: A SubClassOf: B", ":a owl:differentFrom :x .", 0),
        (
            "ObjectProperty: p Characteristics: Functional",
            "Class: B DisjointWith: C",
            ":a :p :x, :y . :x a :B . :y a :C .",
            1,
        ),
        (
            "ObjectProperty: p Characteristics: Functional Class: A SubClassOf: p some B "
            "Individual: a Types: p some C",
            "Class: A SubClassOf: p only (B and C)",
            "",
            0,
        ),
        (
            "Class: A SubClassOf: u some (integer or string)",
            "Class: A SubClassOf: u only (decimal or string)",
            "",
            0,
        ),
        ("Class: A SubClassOf: u some integer", "Class: A SubClassOf: u only decimal", "", 0),
        ("Class: A SubClassOf: u some integer", "Class: A SubClassOf: u only string", "", 1),
        (
            "Class: A SubClassOf: u some integer[>= 21]",
            "Class: A SubClassOf: u only decimal[> 17.5]",
            "",
            0,
        ),
    ],
)
def test_exact(minimal, ontology, constraint, facts, violations, reasoning):
    report = minimal(ontology, constraint, facts, reasoning=reasoning)
    (result,) = report.constraints
    assert result.violations == violations
    assert "an individual, where" not in str(result.samples)
    assert (report.consistent, result.exact) == (True, True)


@pytest.mark.parametrize(
    ("ontology", "constraint"),
    [
        ("Class: A SubClassOf: p min 31 B", "Class: B SubClassOf: D"),
        ("Class: A SubClassOf: u min 3 xsd:boolean", "Class: A SubClassOf: u max 3"),
        (
            "Class: A SubClassOf: u some integer Class: A SubClassOf: u only integer[< 3]",
            "Class: A SubClassOf: u max 3",
        ),
    ],
)
def test_what_cannot_be_told_is_neither_exact_nor_consistent(minimal, ontology, constraint):
    report = minimal(ontology, constraint, "")
    assert (report.constraints[0].exact, report.consistent) == (False, None)


def test_a_blank_node_has_the_label_and_the_hints_of_the_default_semantics(minimal, store):
    facts = "[] a :A, :B; :name 'old' . :a a :D ."
    solved, known = (
        minimal(
            "Class: A SubClassOf: B or C", "Class: B SubClassOf: D", facts, store, semantics=each
        )
        .constraints[0]
        .samples[0]
        for each in ("minimal-model", "epistemic")
    )
    assert solved.focus == known.focus
    assert 'has name "old"' in solved.message


def test_the_unnamed_value_of_a_blank_node_can_be_found(minimal):
    constraint = "Class: B SubClassOf: <urn:owl-icv:Named>"
    report = minimal("Class: C SubClassOf: p some B", constraint, "[] a :C; :name 'old' .")
    assert 'is the blank node that has name "old"' in report.constraints[0].samples[0].message


@pytest.mark.parametrize(
    ("filler", "masked"), [("B", "wholly"), ("(B and <urn:owl-icv:Named>)", None)]
)
def test_an_existential_masks_the_constraint_that_repeats_it(minimal, filler, masked):
    report = minimal("Class: A SubClassOf: p some B", f"Class: A SubClassOf: p some {filler}", "")
    assert report.constraints[0].masked == masked


def test_the_doctor_does_not_call_a_solved_constraint_empty(tmp_path, write):
    (tmp_path / "o.omn").write_text(HEADER + "Class: A SubClassOf: B or C")
    flags = "--ontology", tmp_path / "o.omn", "--semantics", "minimal-model"
    data = write(":a a :A .", "d.ttl")
    done = owl_icv("doctor", *flags, "-c", write(":B rdfs:subClassOf :D ."), "--data", data)
    assert (done.returncode, "The solver takes 1 constraint" in done.stdout) == (0, True)


def test_bounds_agree_with_their_members():
    """Quarters stand for the decimals, since every bound is a half."""
    numbers = [each / 4 for each in range(-8, 13)]
    tests = {
        "minInclusive": float.__ge__,
        "minExclusive": float.__gt__,
        "maxInclusive": float.__le__,
        "maxExclusive": float.__lt__,
    }
    ranges = {
        ex.Facets(ex.Datatype(base), ((getattr(XSD, name), Literal(str(bound), XSD.decimal)),)): {
            n for n in numbers if holds(n, bound) and (base == XSD.decimal or n.is_integer())
        }
        for base in (XSD.decimal, XSD.integer)
        for name, holds in tests.items()
        for bound in (0.0, 0.5, 1.0)
    }
    for one, some in ranges.items():
        assert has_values(one, many=True)
        for other, more in ranges.items():
            assert are_apart(one, other) == some.isdisjoint(more), (one, other)
            assert is_within(one, other) == (some <= more), (one, other)
