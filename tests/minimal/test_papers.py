"""The examples of Motik, Horrocks and Sattler 2009, and those of Tao et al. 2010 that compare the two."""

import re
from pathlib import Path

import pytest

import validator
from tests.support.owl import on


def sub(one, other):
    return f"{one} rdfs:subClassOf {other} ."


def some(prop, filler):
    return on(prop, f"someValuesFrom {filler}")


def both(*operands):
    return f"[owl:intersectionOf ({' '.join(operands)})]"


def either(*operands):
    return f"[owl:unionOf ({' '.join(operands)})]"


HAS_SSN = sub(":Person", some(":hasSSN", ":SSN"))
CATS = sub(":Tiger", ":Carnivore") + sub(":Leopard", ":Carnivore")
A_CHILD = sub(":HasChild", some(":hasChild", ":Child"))
TWO_CHILDREN = sub(":TwoChildren", on(":hasChild", "minQualifiedCardinality 2; owl:onClass :Child"))
PETER = ":Peter a :HasChild, :TwoChildren"
IAN = ":Ian a :Vegetarian; :eats :soup ."
NOT_MEATY = ":NotMeaty owl:equivalentClass [owl:complementOf :Meaty] ."
ONE_SPOUSE = sub(":Person", on(":marriedTo", "maxQualifiedCardinality 1; owl:onClass :Person"))
SPOUSES = ":Peter a :Person; :marriedTo :Ann, :Mary . :Ann a :Person . :Mary a :Person ."
TAXES = HAS_SSN + sub(":PersonTR", ":Person")
KNOWN_SSN = sub(":PersonTR", some(":hasSSN", both("icv:Named", ":SSN")))
MAKES_A = f":A owl:equivalentClass {some(':hasProducer', ':Producer')} ."
C1_OR_C2 = either(":C1", ":C2")
# The ontology, the constraints, the data, and the violators: of what is known, and in some minimal model.
EXAMPLES = {
    "1, 8": ("", HAS_SSN, ":Peter a :Person .", "Peter", "Peter"),
    "1, 8 as an axiom": (HAS_SSN, HAS_SSN, ":Peter a :Person .", "Peter", ""),
    "12-17": (sub(":Student", ":Person"), HAS_SSN, ":Peter a :Student; :hasSSN :n . :n a :SSN . :Paul a :Student .", "Paul", "Paul"),
    "A2": ("", HAS_SSN, ":Peter a :Student .", "", ""),
    "18-21": (sub(":Cat", either(":Tiger", ":Leopard")), CATS, ":Shere a :Cat .", "", "Shere"),
    "22": (sub(":Cat", either(both(":Tiger", ":Carnivore"), both(":Leopard", ":Carnivore"))), CATS, ":Shere a :Cat .", "", ""),
    "23-25": ("", ":Woman owl:disjointWith :Man .", ":Alice a :Woman . :Bob a :Man .", "", ""),
    "26-31": (A_CHILD + sub(":HasHappyChild", some(":hasChild", both(":Child", ":Happy"))), TWO_CHILDREN, f"{PETER}, :HasHappyChild .", "Peter", ""),
    # OWL's intersection is of a set, so the second existential of (34) has to be written another way.
    "32-34": (sub(":HasChild", both(some(":hasChild", ":Child"), on(":hasChild", "minQualifiedCardinality 1; owl:onClass :Child"))), TWO_CHILDREN, f"{PETER} .", "Peter", ""),
    "35": (A_CHILD, TWO_CHILDREN, f"{PETER} .", "Peter", "Peter"),
    "36-38": ("", sub(":Vegetarian", on(":eats", "allValuesFrom [owl:complementOf :Meaty]")), IAN, "", ""),
    "39": ("", sub(both(":Vegetarian", some(":eats", ":Meaty")), "owl:Nothing"), IAN, "", ""),
    "40-41": (NOT_MEATY, sub(":Vegetarian", on(":eats", "allValuesFrom :NotMeaty")), IAN, "Ian", "Ian"),
    "40-41 and a fact": (NOT_MEATY, sub(":Vegetarian", on(":eats", "allValuesFrom :NotMeaty")), f"{IAN} :soup a :NotMeaty .", "", ""),
    "42-47": (sub(":Cat", ":Pet") + sub(some(":hasPet", ":Pet"), ":PetOwner"), sub(":CatOwner", both(some(":hasPet", ":Cat"), ":PetOwner")), ":John a :CatOwner; :hasPet :Garfield . :Garfield a :Cat .", "", ""),
    "48": ("", ":Cat owl:disjointWith :Dog .", ":Garfield a :Cat .", "", ""),
    "50-53 as printed": ("", ONE_SPOUSE, ":Peter a :Person; :marriedTo :Ann, :Mary .", "", ""),
    "50-53 as meant": ("", ONE_SPOUSE, SPOUSES, "Peter", "Peter"),
    "50-53 as an axiom": (ONE_SPOUSE, ONE_SPOUSE, SPOUSES, "", ""),
    "54": ("", ":marriedTo rdfs:domain :Person .", ":Peter :marriedTo :Ann .", "Peter", "Peter"),
    "56": ("", ":marriedTo rdfs:range :Person .", ":Peter :marriedTo :Ann .", "Peter", "Peter"),
    "57-58": (TAXES + sub(":Return", some(":by", ":PersonTR")), sub(":PersonTR", "icv:Named"), ":r a :Return . :Ann a :PersonTR .", "", "_"),
    "57, 59": (TAXES, KNOWN_SSN, ":Peter a :PersonTR . :Ann a :PersonTR; :hasSSN :n . :n a :SSN .", "Peter", "Peter"),
    "7.1": (sub(":A", either(":B", both(":C", "[owl:complementOf :D]"))), sub(":B", "owl:Nothing"), ":x a :A, :C .", "", ""),
    "Tao 3 as printed": (MAKES_A, sub(":Product", ":A"), ":p a :Product, :A .", "", ""),
    "Tao 3 as meant": (MAKES_A, sub(":Product", some(":hasProducer", ":Producer")), ":p a :Product, :A .", "p", ""),
    "Tao 4": (f":B owl:equivalentClass {some(':hasProducer', '[owl:oneOf (:m1 :m2)]')} .", sub(":Product", some(":hasProducer", both(":Producer", "icv:Named"))), ":p a :Product, :B . :m1 a :Producer . :m2 a :Producer .", "p", ""),
    "Tao 5": (sub(":Product", C1_OR_C2), sub(":C1", some(":categoryType", "owl:Thing")), ":p a :Product .", "", "p"),
    "Tao 7": (f":a a {C1_OR_C2} .", sub(":C", C1_OR_C2), ":a a :C .", "a", ""),
    "Tao 9": (":a a [owl:oneOf (:b :c)] .", sub(":D", on(":R", "maxCardinality 2")), ":d a :D; :R :a, :b, :c .", "d", ""),
}  # fmt: skip


def both_verdicts(check, store, ontology, constraints, data):
    def verdict(semantics):
        report = check(store, constraints, data, ontology=ontology, semantics=semantics)
        assert report.status != "error", report
        foci = {sample.focus for result in report.constraints for sample in result.samples}
        return " ".join(
            sorted("_" if each.startswith("_:") else each.rpartition("/")[2] for each in foci)
        )

    return verdict("epistemic"), verdict("minimal-model")


@pytest.mark.parametrize("name", EXAMPLES)
def test_example(embedded, check, write, name):
    ontology, constraints, data, *expected = EXAMPLES[name]
    path = write(f"[] a owl:Ontology . {ontology}", "o.ttl")
    assert [*both_verdicts(check, embedded, path, constraints, data)] == expected


def test_the_table_in_the_docs(fuseki, tmp_path):
    page = (Path(__file__).parents[2] / "docs/semantics.md").read_text()
    rows = re.findall(r"^\| `(.*)` \| `(.*)` \| `(.*)` \| (\w+) \| (\w+) \|$", page, re.M)

    def manchester(text, name):
        (tmp_path / name).write_text(f"Prefix: : <http://example.org/> Class: {text}")
        return tmp_path / name

    def check(store, constraints, data, **options):
        store.load(data)
        return validator.check(constraints, **store.source, **options)

    assert len(rows) >= 6
    for ontology, constraint, data, *expected in rows:
        files = manchester(ontology, "o.omn"), manchester(constraint, "c.omn")
        assert [each or "nobody" for each in both_verdicts(check, fuseki, *files, data)] == expected
