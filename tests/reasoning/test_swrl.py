"""SWRL rules infer, or are limits."""

import json
import random
import re
from itertools import product

import pytest

import validator
from tests.support.command import owl_icv
from tests.support.owl import on, violators

HEADER = """@prefix swrl: <http://www.w3.org/2003/11/swrl#> .
    :x a swrl:Variable . :y a swrl:Variable . :z a swrl:Variable . :w a swrl:Variable .
    :age a owl:DatatypeProperty . :code a owl:DatatypeProperty ."""
NO_FLAG = ":Flag rdfs:subClassOf owl:Nothing ."
UNCLE = "parent(x y) brother(y z) -> uncle(x z)"
NO_UNCLE = f":Person rdfs:subClassOf {on(':uncle', 'maxCardinality 0')} ."
FAMILY = ":ann a :Person; :parent :bob . :bob a :Person; :brother :carl ."


def atoms(text):
    return [(name, ends.split()) for name, ends in re.findall(r"(\w+)\((.*?)\)", text)]


def atom(name, ends):
    terms = [each if each.isdigit() else f":{each}" for each in ends]
    if name == "greaterThan":
        function = f"<http://www.w3.org/2003/11/swrlb#{name}>"
        return f"[a swrl:BuiltinAtom; swrl:builtin {function}; swrl:arguments ({' '.join(terms)})]"
    arguments = "; ".join(f"swrl:argument{n} {each}" for n, each in enumerate(terms, 1))
    if name == "sameAs":
        return f"[a swrl:SameIndividualAtom; {arguments}]"
    if len(terms) == 1:
        return f"[a swrl:ClassAtom; swrl:classPredicate :{name}; {arguments}]"
    kind = "Datavalued" if name in ("age", "code") else "Individual"
    return f"[a swrl:{kind}PropertyAtom; swrl:propertyPredicate :{name}; {arguments}]"


def rules(*texts):
    turtle = HEADER
    for text in texts:
        body, head = (" ".join(atom(*each) for each in atoms(side)) for side in text.split("->"))
        turtle += f"[] a swrl:Imp; swrl:body ({body}); swrl:head ({head}) ."
    return turtle


FLAGGED = {
    "A(x) p(x y) B(y) -> Flag(x)": (":a a :A; :p :b . :b a :B . :c a :A; :p :a .", {"a"}),
    "p(x y) q(y x) -> Flag(x)": (":a :p :b . :b :q :a . :c :p :b .", {"a"}),
    "p(b x) -> Flag(x)": (":b :p :a . :c :p :d .", {"a"}),
    "age(x 5) -> Flag(x)": (":a :age 5.0 . :b :age 6 .", {"a"}),
    "age(x y) code(x y) -> Flag(x)": (":a :age 5; :code 5.0 . :b :age 5; :code 6 .", {"a"}),
    "age(x y) code(z y) -> Flag(x)": (":a :age 5 . :c :code 5.0 . :b :age 6 .", {"a"}),
    "A(x) B(y) -> Flag(x)": (":a a :A . :b a :B .", {"a"}),
    "p(x y) q(x y) -> Flag(y)": (":a :p :b; :q :c . :c owl:sameAs :b . :d :p :e .", {"c"}),
}


@pytest.mark.parametrize("rule", FLAGGED)
def test_a_rule_infers(reason, rule):
    data, expected = FLAGGED[rule]
    report = reason(rules(rule), NO_FLAG, data)
    assert violators(report) == expected
    assert not report.limits


def closure(texts, facts, people):
    """Applies the rules by trying every value for every variable."""
    facts, size = set(facts), -1
    while size != len(facts):
        size = len(facts)
        for text, values in product(texts, product(people, repeat=3)):
            given = dict(zip("xyz", values, strict=True))
            body, head = (
                {(name, *(given.get(e, e) for e in ends)) for name, ends in atoms(side)}
                for side in text.split("->")
            )
            if body <= facts:
                facts |= head
    return facts


def random_rule(rng):
    def some(terms):
        if rng.random() < 0.3:
            return f"{rng.choice('AB')}({rng.choice(terms)})"
        return f"{rng.choice('pqr')}({rng.choice(terms)} {rng.choice(terms)})"

    body = " ".join([some("xyz"), *(some("xxxyyyzza") for _ in range(rng.randint(0, 2)))])
    known = [end for _, ends in atoms(body) for end in ends]
    return f"{body} -> {some(known)}"


@pytest.mark.parametrize("seed", range(25))
def test_random_rules_agree_with_trying_every_value(reason, way, seed):
    rng, people = random.Random(seed), "abcd"
    texts = [random_rule(rng) for _ in range(3)]
    facts = {(rng.choice("AB"), rng.choice(people)) for _ in range(3)}
    facts |= {(rng.choice("pqr"), *rng.choices(people, k=2)) for _ in range(9)}
    data = "".join(f":{f[1]} :{f[0]} :{f[2]} ." if f[2:] else f":{f[1]} a :{f[0]} ." for f in facts)
    probes = {(cls,): f"owl:intersectionOf (:{cls})" for cls in "AB"}
    probes |= {(p, v): f"owl:onProperty :{p}; owl:hasValue :{v}" for p in "pqr" for v in people}
    constraints = "".join(
        f"[{body}; icv:id '{''.join(key)}'] rdfs:subClassOf owl:Nothing ."
        for key, body in probes.items()
    )
    known = closure(texts, facts, people)

    report = reason(rules(*texts), constraints, data, explain_for=0.001)

    assert len(report.constraints) == len(probes)
    for result in report.constraints:
        expected = {f[1] for f in known if "".join((f[0], *f[2:])) == result.id}
        found = {sample.focus[-1] for sample in result.samples}
        assert result.succeeded, result.reason
        assert found == expected if result.exact else found <= expected, (texts, result.id)
        assert result.exact or way.mode == "rewrite"


def test_a_model_uses_its_rules_and_names_them(way, write):
    way.store.load(FAMILY)
    model = write(rules(UNCLE) + NO_UNCLE)
    report = validator.check(model=model, reasoning=way.mode, **way.store.source)
    assert violators(report) == {"ann"}
    words = "Rule: parent(?x, ?y), brother(?y, ?z) -> uncle(?x, ?z)"
    assert words in report.constraints[0].samples[0].message


def test_compile_shows_that_a_rule_infers(write):
    done = owl_icv("compile", "--model", write(rules(UNCLE) + NO_UNCLE), "--format", "json")
    (placed,) = (each for each in json.loads(done.stdout)["model"] if "Rule" in each["axiom"])
    assert (placed["infers"], placed["checks"]) == ([placed["axiom"]], [])


@pytest.mark.parametrize(
    ("rule", "reason_given", "inexact"),
    [
        (
            "Person(x) age(x y) greaterThan(y 9) -> uncle(x x)",
            "greaterThan",
            {"Person-uncle-max-0"},
        ),
        ("parent(s t) -> uncle(s t)", "swrl:Variable", {"Person-uncle-max-0"}),
        ("Person(x) -> uncle(x y)", "gives ?y a value", {"Person-uncle-max-0"}),
        (
            "parent(x y) -> sameAs(x y)",
            "owl:sameAs",
            {"Person-uncle-max-0", "parent-Domain-Person"},
        ),
    ],
)
@pytest.mark.parametrize("semantics", ["epistemic", "minimal-model"])
def test_any_other_rule_limits_what_reads_its_head(
    embedded, write, semantics, rule, reason_given, inexact
):
    embedded.load(FAMILY)
    model = write(rules(rule) + NO_UNCLE + ":parent rdfs:domain :Person .")
    report = validator.check(model=model, semantics=semantics, **embedded.source)
    assert report.exit_code() == 0
    assert {each.id for each in report.constraints if not each.exact} == inexact
    assert any(reason_given in each.reason for each in report.limits)


def test_minimal_models_use_a_rule_after_a_choice(embedded, check, write):
    ontology = rules("A(x) p(x y) -> Flag(y)", "B(x) p(x y) -> Flag(y)")
    ontology += ":C rdfs:subClassOf [owl:unionOf (:A :B)] ."
    report = check(
        embedded,
        ":D rdfs:subClassOf :Flag .",
        ":c a :C; :p :d . :d a :D . :e a :D .",
        ontology=write(ontology, "ontology.ttl"),
        semantics="minimal-model",
    )
    assert violators(report) == {"e"}


def test_a_join_that_an_unnamed_value_may_match_is_a_limit(reason):
    ontology = rules("p(x y) q(x y) -> Flag(x)") + ":p rdfs:subPropertyOf :q ."
    report = reason(
        ontology + f":A rdfs:subClassOf {on(':p', 'minCardinality 1')} .", NO_FLAG, ":a a :A ."
    )
    assert report.constraints[0].exact is False


def test_a_rule_that_is_switched_off_infers_nothing(reason):
    off = "a swrl:Imp; <http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled> false"
    assert not violators(reason(rules(UNCLE).replace("a swrl:Imp", off), NO_UNCLE, FAMILY))


def test_a_rule_is_no_constraint(embedded, check):
    report = check(embedded, rules(UNCLE) + NO_UNCLE, FAMILY)
    assert sorted(each.status for each in report.constraints) == ["ok", "unsupported"]
