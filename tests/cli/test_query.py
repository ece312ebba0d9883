import json
from types import SimpleNamespace

import pytest
from typer.testing import CliRunner

from tests.reasoning.test_chapter import FIGURE_8_1, FIGURE_8_6, FIGURE_8_8, TEACHERS
from tests.support.command import owl_icv
from tests.support.owl import on
from validator.cli.main import app
from validator.errors import InputError
from validator.reading.queries import read_query

REFUSED = {
    "SELECT ?x { ?x :p ?y OPTIONAL { ?y :q ?z } }": "not conjunctive: it has OPTIONAL",
    "SELECT ?x { { ?x :p ?y } UNION { ?z :q ?y } }": r"\?x is selected.* one branch of a UNION",
    "ASK { { ?x :p ?y } UNION { } }": "no triple pattern in one branch",
    "ASK { " + "{ ?x :p ?y } UNION { ?x :q ?y } " * 9 + "}": "over 500 queries",
    "SELECT ?x { ?x :p ?y FILTER(?y > 1) }": "it has FILTER",
    "SELECT (COUNT(?x) AS ?n) { ?x :p ?y }": "an aggregate",
    "SELECT ?x { ?x :p ?y } LIMIT 1": "LIMIT",
    "SELECT ?x { SERVICE <urn:elsewhere> { ?x :p ?y } }": "SERVICE",
    "SELECT ?x { ?x ?p ?y }": r"the variable \?p stands where a property",
    "SELECT ?x { ?x a ?c }": r"\?c stands where a class",
    "SELECT ?x { ?x :p+ ?y }": "a path with",
    "SELECT ?z { ?x :p ?y }": r"\?z is selected, and is in no triple pattern",
    "CONSTRUCT WHERE { ?x :p ?y }": "it is a CONSTRUCT",
    "INSERT DATA { :a :p :b }": "not valid SPARQL",
    "SELECT ?x { ?x nope:p ?y }": "not valid SPARQL.*nope",
    "SELECT ?x {\n?x :p }": r"line \d+, column \d+: not valid SPARQL",
}


def in_process(*arguments):
    """Runs a command without the second that Python takes to start."""
    done = CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False)
    return SimpleNamespace(returncode=done.exit_code, stdout=done.stdout, stderr=done.stderr)


@pytest.fixture
def ask(write, embedded):
    def ask(query, *flags, data=FIGURE_8_8, ontology=FIGURE_8_6, run=in_process):
        embedded.load(data)
        return run(
            "query",
            "--ontology",
            write(ontology),
            *embedded.arguments,
            *flags,
            write(query, "q.rq"),
        )

    return ask


def test_text_and_json(ask):
    assert ask(TEACHERS).stdout == "?x\ndupond\ndurand\n"
    assert ask("ASK { :dupond :TeachesIn/^:RegisteredIn [] }").stdout == "true\n"
    assert ask("ASK { :paul :TeachesIn [] }").stdout == "false\n"

    # The compiler has variables of these names too.
    query = 'SELECT ?mark ?r1 { ?r1 :name ?mark; :age "05"^^xsd:int; a :Student }'
    document = json.loads(
        ask(query, "--format", "json", data=':a :name "A"@en; :age 5; :RegisteredIn :c .').stdout
    )
    assert document["results"]["bindings"] == [
        {
            "mark": {"type": "literal", "value": "A", "xml:lang": "en"},
            "r1": {"type": "uri", "value": "http://example.org/a"},
        }
    ]


def test_answers_that_share_a_witness_are_one_individual(ask):
    done = ask(
        "SELECT ?a ?b { ?a :TeachesIn ?c . ?b :TeachesIn ?c }",
        data=":x a :Professor . :y a :Professor .",
    )
    assert done.stdout == "?a\t?b\nx\tx\ny\ty\n"


@pytest.mark.parametrize("mode", ["materialize", "rewrite"])
def test_unions(ask, mode):
    teacher = on(":teaches", "someValuesFrom :Course")
    ontology = f":Phd rdfs:subClassOf :Student . :Tutor rdfs:subClassOf {teacher} ."
    data = ":ann a :Phd, :Tutor; :in :x . :bob a :Tutor; :at :x . :cyd a :Porter; :in :x . :di a :Phd ."
    either = "{ ?x a :Student } UNION { ?x :teaches [a :Course] }"
    query = f"SELECT ?x {{ {either} {{ ?x :in :x }} UNION {{ ?x :at :x }} }}"
    done = ask(query, "--reasoning", mode, data=data, ontology=ontology)
    assert (done.stdout, done.stderr) == ("?x\nann\nbob\n", "2 answers\n")


@pytest.mark.parametrize(
    ("data", "ontology", "why"),
    [
        (":ann a :Tutor; :teaches :c .", "", None),
        (":ann a :Tutor . :bob :teaches :c .", "", "the data breaks it"),
        (
            ":ann a :Tutor . :bob a :Don .",
            f":Don rdfs:subClassOf {on(':teaches', 'someValuesFrom :Course')} .",
            "a value that merely must exist could break it",
        ),
    ],
)
def test_a_model_loses_no_answer_only_if_the_data_meets_its_checks(write, data, ontology, why):
    model = write(":teaches rdfs:domain :Teacher . :Tutor rdfs:subClassOf :Teacher .", "model.ttl")
    flags = ["--ontology", write(ontology, "more.ttl")] if ontology else []
    flags += ["--model", model, "--data", write(data, "data.ttl"), "--format", "json"]
    done = in_process("query", *flags, write("SELECT ?x { ?x a :Teacher }", "q.rq"))
    document = json.loads(done.stdout)
    assert (done.returncode, len(document["results"]["bindings"])) == (0, 1)
    assert document["exact"] is (why is None)
    assert [each["axiom"] for each in document["limits"]] == ["teaches Domain Teacher"] * bool(why)
    assert (why or "1 answer") in done.stderr


def test_inconsistent_data_is_not_answered_in_silence(ask):
    done = ask(TEACHERS, data=FIGURE_8_1)
    assert (done.returncode, "paul is a Staff and a Student" in done.stderr) == (1, True)


def test_the_printed_rewriting_runs_on_a_store_with_no_reasoner(write, fuseki):
    fuseki.load(FIGURE_8_8)
    printed = owl_icv(
        "query", "--ontology", write(FIGURE_8_6), "--show-rewriting", write(TEACHERS, "q.rq")
    ).stdout
    rows = fuseki.query(printed)["results"]["bindings"]
    assert sorted(row["x"]["value"][-6:] for row in rows) == ["dupond", "durand"]


def test_too_many_rewritings_are_refused_with_the_axiom(ask):
    ontology = "".join(
        f":C{n} rdfs:subClassOf {on(f':p{n}', 'someValuesFrom :D')} ." for n in range(20)
    )
    done = ask(
        "SELECT ?x { " + "".join(f"?x :p{n} [] ." for n in range(20)) + " }",
        ontology=ontology,
        run=owl_icv,
    )
    assert (done.returncode, "limit of 500 queries, at the axiom C" in done.stderr) == (2, True)


@pytest.mark.parametrize("query", REFUSED)
def test_refusal(write, query):
    with pytest.raises(InputError, match=REFUSED[query]):
        read_query(write(query, "q.rq"))


def test_literals_join_by_value_and_columns_keep_their_order(ask):
    data = ":a :d 1 . :b :e 1.0 . :c :e 2 ."
    assert (
        ask("# ?z first\nSELECT ?x ?z ?x { ?x :d ?y . ?z :e ?y }", data=data).stdout
        == "?x\t?z\na\tb\n"
    )
    assert ask("SELECT * { ?z :e 1 . ?x :d 1 }", data=data).stdout == "?z\t?x\nb\ta\n"
    assert ask("SELECT ?y { [] :d ?y . [] :e ?y }", data=data).stdout == "?y\n1\n"


@pytest.mark.parametrize(
    "axiom",
    [
        f":C rdfs:subClassOf {on(':p', 'someValuesFrom :D')} . :p a owl:TransitiveProperty .",
        f":A rdfs:subClassOf {on(':p', 'allValuesFrom :D')} .",
    ],
)
def test_what_rewriting_cannot_tell_of_a_witness_is_not_exact(ask, axiom):
    ontology = f":A rdfs:subClassOf {on(':p', 'someValuesFrom :C')} . {axiom}"
    done = ask(
        "SELECT ?x { ?x :p [a :D] }", "--format", "json", data=":a a :A .", ontology=ontology
    )
    assert json.loads(done.stdout)["exact"] is False


def test_virtuoso_is_not_asked_what_it_can_get_wrong(write, virtuoso):
    virtuoso.load(":a a :C; :p :b .")
    query = write("SELECT ?x { ?x :q ?y }", "q.rq")

    ontology = write(":p a owl:TransitiveProperty; rdfs:subPropertyOf :q .")
    done = owl_icv("query", "--ontology", ontology, *virtuoso.arguments, query)

    assert (done.returncode, done.stdout) == (2, "")
    assert "Virtuoso can give a wrong answer" in done.stderr
