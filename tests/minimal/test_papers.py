"""The examples of Motik, Horrocks and Sattler 2009, and those of Tao et al. 2010 that compare the two."""

import re
from pathlib import Path
from typing import NamedTuple

import pytest

import validator
from tests.support.command import owl_icv
from tests.support.owl import on

pytestmark = pytest.mark.usefixtures("solver_in_process")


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


class Example(NamedTuple):
    """The violators of what is known, and those in some minimal model. "_" is an unnamed one."""

    ontology: str
    constraints: str
    data: str
    known_violators: str
    minimal_model_violators: str


EXAMPLES = {
    "1, 8": Example(
        ontology="",
        constraints=HAS_SSN,
        data=":Peter a :Person .",
        known_violators="Peter",
        minimal_model_violators="Peter",
    ),
    "1, 8 as an axiom": Example(
        ontology=HAS_SSN,
        constraints=HAS_SSN,
        data=":Peter a :Person .",
        known_violators="Peter",
        minimal_model_violators="",
    ),
    "12-17": Example(
        ontology=sub(":Student", ":Person"),
        constraints=HAS_SSN,
        data=":Peter a :Student; :hasSSN :n . :n a :SSN . :Paul a :Student .",
        known_violators="Paul",
        minimal_model_violators="Paul",
    ),
    "A2": Example(
        ontology="",
        constraints=HAS_SSN,
        data=":Peter a :Student .",
        known_violators="",
        minimal_model_violators="",
    ),
    "18-21": Example(
        ontology=sub(":Cat", either(":Tiger", ":Leopard")),
        constraints=CATS,
        data=":Shere a :Cat .",
        known_violators="",
        minimal_model_violators="Shere",
    ),
    "22": Example(
        ontology=sub(":Cat", either(both(":Tiger", ":Carnivore"), both(":Leopard", ":Carnivore"))),
        constraints=CATS,
        data=":Shere a :Cat .",
        known_violators="",
        minimal_model_violators="",
    ),
    "23-25": Example(
        ontology="",
        constraints=":Woman owl:disjointWith :Man .",
        data=":Alice a :Woman . :Bob a :Man .",
        known_violators="",
        minimal_model_violators="",
    ),
    "26-31": Example(
        ontology=A_CHILD + sub(":HasHappyChild", some(":hasChild", both(":Child", ":Happy"))),
        constraints=TWO_CHILDREN,
        data=f"{PETER}, :HasHappyChild .",
        known_violators="Peter",
        minimal_model_violators="",
    ),
    # OWL's intersection is of a set, so the second existential of (34) has to be written another way.
    "32-34": Example(
        ontology=sub(
            ":HasChild",
            both(
                some(":hasChild", ":Child"),
                on(":hasChild", "minQualifiedCardinality 1; owl:onClass :Child"),
            ),
        ),
        constraints=TWO_CHILDREN,
        data=f"{PETER} .",
        known_violators="Peter",
        minimal_model_violators="",
    ),
    "35": Example(
        ontology=A_CHILD,
        constraints=TWO_CHILDREN,
        data=f"{PETER} .",
        known_violators="Peter",
        minimal_model_violators="Peter",
    ),
    "36-38": Example(
        ontology="",
        constraints=sub(":Vegetarian", on(":eats", "allValuesFrom [owl:complementOf :Meaty]")),
        data=IAN,
        known_violators="",
        minimal_model_violators="",
    ),
    "39": Example(
        ontology="",
        constraints=sub(both(":Vegetarian", some(":eats", ":Meaty")), "owl:Nothing"),
        data=IAN,
        known_violators="",
        minimal_model_violators="",
    ),
    "40-41": Example(
        ontology=NOT_MEATY,
        constraints=sub(":Vegetarian", on(":eats", "allValuesFrom :NotMeaty")),
        data=IAN,
        known_violators="Ian",
        minimal_model_violators="Ian",
    ),
    "40-41 and a fact": Example(
        ontology=NOT_MEATY,
        constraints=sub(":Vegetarian", on(":eats", "allValuesFrom :NotMeaty")),
        data=f"{IAN} :soup a :NotMeaty .",
        known_violators="",
        minimal_model_violators="",
    ),
    "42-47": Example(
        ontology=sub(":Cat", ":Pet") + sub(some(":hasPet", ":Pet"), ":PetOwner"),
        constraints=sub(":CatOwner", both(some(":hasPet", ":Cat"), ":PetOwner")),
        data=":John a :CatOwner; :hasPet :Garfield . :Garfield a :Cat .",
        known_violators="",
        minimal_model_violators="",
    ),
    "48": Example(
        ontology="",
        constraints=":Cat owl:disjointWith :Dog .",
        data=":Garfield a :Cat .",
        known_violators="",
        minimal_model_violators="",
    ),
    "50-53 as printed": Example(
        ontology="",
        constraints=ONE_SPOUSE,
        data=":Peter a :Person; :marriedTo :Ann, :Mary .",
        known_violators="",
        minimal_model_violators="",
    ),
    "50-53 as meant": Example(
        ontology="",
        constraints=ONE_SPOUSE,
        data=SPOUSES,
        known_violators="Peter",
        minimal_model_violators="Peter",
    ),
    "50-53 as an axiom": Example(
        ontology=ONE_SPOUSE,
        constraints=ONE_SPOUSE,
        data=SPOUSES,
        known_violators="",
        minimal_model_violators="",
    ),
    "54": Example(
        ontology="",
        constraints=":marriedTo rdfs:domain :Person .",
        data=":Peter :marriedTo :Ann .",
        known_violators="Peter",
        minimal_model_violators="Peter",
    ),
    "56": Example(
        ontology="",
        constraints=":marriedTo rdfs:range :Person .",
        data=":Peter :marriedTo :Ann .",
        known_violators="Peter",
        minimal_model_violators="Peter",
    ),
    "57-58": Example(
        ontology=TAXES + sub(":Return", some(":by", ":PersonTR")),
        constraints=sub(":PersonTR", "icv:Named"),
        data=":r a :Return . :Ann a :PersonTR .",
        known_violators="",
        minimal_model_violators="_",
    ),
    "57, 59": Example(
        ontology=TAXES,
        constraints=KNOWN_SSN,
        data=":Peter a :PersonTR . :Ann a :PersonTR; :hasSSN :n . :n a :SSN .",
        known_violators="Peter",
        minimal_model_violators="Peter",
    ),
    "7.1": Example(
        ontology=sub(":A", either(":B", both(":C", "[owl:complementOf :D]"))),
        constraints=sub(":B", "owl:Nothing"),
        data=":x a :A, :C .",
        known_violators="",
        minimal_model_violators="",
    ),
    "Tao 3 as printed": Example(
        ontology=MAKES_A,
        constraints=sub(":Product", ":A"),
        data=":p a :Product, :A .",
        known_violators="",
        minimal_model_violators="",
    ),
    "Tao 3 as meant": Example(
        ontology=MAKES_A,
        constraints=sub(":Product", some(":hasProducer", ":Producer")),
        data=":p a :Product, :A .",
        known_violators="p",
        minimal_model_violators="",
    ),
    "Tao 4": Example(
        ontology=f":B owl:equivalentClass {some(':hasProducer', '[owl:oneOf (:m1 :m2)]')} .",
        constraints=sub(":Product", some(":hasProducer", both(":Producer", "icv:Named"))),
        data=":p a :Product, :B . :m1 a :Producer . :m2 a :Producer .",
        known_violators="p",
        minimal_model_violators="",
    ),
    "Tao 5": Example(
        ontology=sub(":Product", C1_OR_C2),
        constraints=sub(":C1", some(":categoryType", "owl:Thing")),
        data=":p a :Product .",
        known_violators="",
        minimal_model_violators="p",
    ),
    "Tao 7": Example(
        ontology=f":a a {C1_OR_C2} .",
        constraints=sub(":C", C1_OR_C2),
        data=":a a :C .",
        known_violators="a",
        minimal_model_violators="",
    ),
    "Tao 9": Example(
        ontology=":a a [owl:oneOf (:b :c)] .",
        constraints=sub(":D", on(":R", "maxCardinality 2")),
        data=":d a :D; :R :a, :b, :c .",
        known_violators="d",
        minimal_model_violators="",
    ),
}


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

    assert len(rows) == page.count("\n| `") - page.count("\n| `--") > 0
    for ontology, constraint, data, *expected in rows:
        files = manchester(ontology, "o.omn"), manchester(constraint, "c.omn")
        assert [each or "nobody" for each in both_verdicts(check, fuseki, *files, data)] == expected


def test_the_command_in_the_docs(tmp_path, write):
    page = (Path(__file__).parents[2] / "docs/semantics.md").read_text()
    ontology, constraint, data = re.findall(r"^\| `(.*)` \| `(.*)` \| `(.*)` \|", page, re.M)[1]
    command, shown = re.search(r"^\$ owl-icv (.*)\n\.\.\.\n(.*)", page, re.M).groups()
    for name, text in (("vessels.omn", ontology), ("insured.omn", constraint)):
        (tmp_path / name).write_text(f"Prefix: : <http://example.org/> Class: {text}")
    (tmp_path / "fleet.ttl").write_text(write(data).read_text())

    assert shown in owl_icv(*command.split(), cwd=tmp_path).stdout
