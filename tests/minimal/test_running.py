"""Messages, what is fetched, refusals and caps, and the daemon."""

import json
import re
import sys

import clingo
import pytest

import validator
from tests.support.command import daemon, owl_icv
from tests.support.fronts import front
from tests.support.owl import on
from validator.reasoning.minimal import solving, statements, worker

VESSELS = ":Vessel rdfs:subClassOf [owl:unionOf (:Tanker :Ferry)] ."
INSURED = ":Tanker rdfs:subClassOf :Insured ."
ELSEWHERE = ":Port rdfs:subClassOf :Place ."
CYCLE = (
    f":Vessel rdfs:subClassOf {on(':owner', 'someValuesFrom :Firm')} . "
    f":Firm rdfs:subClassOf {on(':flagship', 'someValuesFrom :Vessel')} ."
)
# Twelve that differ, in eleven places: a solver takes very long to find that there is no way.
PIGEONS = (
    f":Vessel rdfs:subClassOf [owl:unionOf ({' '.join(f':H{n}' for n in range(13))})] ."
    + "".join(
        f":H{n} rdfs:subClassOf {on(':beside', f'allValuesFrom [owl:complementOf :H{n}]')} ."
        for n in range(13)
    )
)


@pytest.fixture
def minimal(check, write, embedded):
    def minimal(ontology, constraints, facts, store=embedded, **options):
        return check(
            store,
            constraints,
            facts,
            ontology=write(ontology, "o.ttl"),
            semantics="minimal-model",
            **options,
        )

    return minimal


@pytest.mark.parametrize(
    ("ontology", "constraint", "facts", "message"),
    [
        (
            VESSELS,
            INSURED,
            "",
            "In some minimal models: if v is a Tanker, then it must be an Insured, and it is not",
        ),
        (
            VESSELS + ":Ferry rdfs:subClassOf owl:Nothing .",
            INSURED,
            "",
            "In every minimal model: v is a Tanker, but it is not an Insured",
        ),
        (
            VESSELS,
            f":Tanker rdfs:subClassOf {on(':tons', 'allValuesFrom xsd:integer')} .",
            ":v :tons 1.0, 'x' .",
            'In some minimal models: if v is a Tanker, then v\'s tons is "x", which is not an xsd:integer',
        ),
        (
            f":Vessel rdfs:subClassOf {on(':owner', 'someValuesFrom :Firm')} .",
            ":Firm rdfs:subClassOf icv:Named .",
            "",
            "In every minimal model: the unnamed owner of v is a Firm, but it has no IRI, and needs one",
        ),
        (
            f":Vessel rdfs:subClassOf {on(':at', 'maxCardinality 2')} .",
            ":Port owl:disjointWith :Sea .",
            ":v :at :a, :b, :c . :a a :Port . :b a :Sea . :c a :Sea .",
            "In some minimal models: if a is",
        ),
        (
            VESSELS
            + ":Vessel rdfs:subClassOf [owl:unionOf (:Old :New)] . :Old owl:disjointWith :Tanker .",
            ":New rdfs:subClassOf :Insured .",
            ":v a :Tanker .",
            "In every minimal model: v is a New",
        ),
        (
            VESSELS
            + ":Vessel rdfs:subClassOf [owl:unionOf (:Old :New)] . :Old owl:disjointWith :Ferry .",
            f":Tanker rdfs:subClassOf {on(':tons', 'minCardinality 1')} .",
            "",
            "In some minimal models: if v is a Tanker, then v has no tons",
        ),
        (
            (
                f":Vessel rdfs:subClassOf {on(':part', 'someValuesFrom :Hull')}, "
                f"{on(':part', 'someValuesFrom :Mast')} ."
            ),
            ":Mast rdfs:subClassOf icv:Named .",
            "",
            "In every minimal model: the unnamed Mast of v is",
        ),
    ],
)
def test_message(minimal, ontology, constraint, facts, message):
    (result,) = minimal(ontology, constraint, f":v a :Vessel . {facts}").constraints
    assert result.samples[0].message.startswith(message)
    assert result.exact


def test_what_the_solver_used_is_no_limit(minimal):
    report = minimal(VESSELS + ":Hulk owl:disjointWith :Tanker .", INSURED, ":v a :Vessel .")
    assert (report.consistent, report.limits) == (True, ())


def test_on_every_store(minimal, store):
    report = minimal(
        VESSELS,
        INSURED,
        ":v a :Vessel . [] a :Vessel . :w a :Vessel, :Ferry . :x a :Vessel, :Insured .",
        store,
    )
    assert [(each.violations, each.population) for each in report.constraints] == [(2, 3)]


def test_only_what_matters_is_fetched_and_the_rest_stays_in_the_store(fuseki, write):
    fuseki.load(":v a :Vessel; :name 'V' . :p a :Port . :w a :Vessel; owl:sameAs :v .")
    with front(
        lambda e: e.reply(e.answer_of(fuseki), headers={"Fuseki-Request-Id": "1"})
    ) as server:
        report = validator.check(
            write(INSURED + ELSEWHERE),
            ontology=write(VESSELS, "o.ttl"),
            endpoint=server.url,
            semantics="minimal-model",
        )

    samples = {each.id: each.samples for each in report.constraints}
    assert [(s.focus, s.aliases) for s in samples["Tanker-SubClassOf-Insured"]] == [
        ("http://example.org/w", ("http://example.org/v",))
    ]
    assert "minimal" not in samples["Port-SubClassOf-Place"][0].message
    (fetch,) = (each.query for each in server.seen if "LIMIT 2000001" in each.query)
    assert [word in fetch for word in ("Ferry", "Port", "name")] == [True, False, False]


def test_cyclic_existentials_are_a_limit_only_where_they_matter(minimal):
    report = minimal(CYCLE, ":Vessel rdfs:subClassOf :Insured ." + ELSEWHERE, ":v a :Vessel .")

    assert {each.id: (each.status, each.exact) for each in report.constraints} == {
        "Vessel-SubClassOf-Insured": ("violated", False),
        "Port-SubClassOf-Place": ("ok", True),
    }


@pytest.mark.parametrize("constraints", [INSURED, ELSEWHERE])
def test_no_model_is_never_conforming(minimal, constraints):
    ontology = (
        VESSELS + ":Hulk owl:disjointWith :Tanker, :Ferry . :Tanker owl:disjointWith :Ferry ."
    )

    report = minimal(ontology, constraints, ":ok a :Vessel . :v a :Vessel, :Hulk .")

    (clash,) = report.clashes
    assert (report.consistent, report.conforms) == (False, False)
    assert clash.samples[0].focus == "http://example.org/v"
    assert "Hulk DisjointWith Tanker" in clash.axiom
    assert "Ferry DisjointWith Tanker" not in clash.axiom


@pytest.mark.parametrize("cap", ["deadline of 2 s", "limit of 100 MiB", "limit of 3 statements"])
def test_a_cap_fails_only_the_constraints_concerned(minimal, monkeypatch, cap):
    facts = "".join(
        f":v{a} a :Vessel; :beside :v{b} ." for a in range(14) for b in range(14) if a != b
    )
    ontology, options = PIGEONS, {"deadline": 2}
    if "MiB" in cap:
        monkeypatch.setattr(solving, "MOST_MEMORY", 100 << 20)
        ontology, options = (
            f"{ontology} :Vessel rdfs:subClassOf {on(':beside', 'maxCardinality 5')} .",
            {},
        )
        facts += "".join(f":v0 :beside :w{n} ." for n in range(40))
    if "statements" in cap:
        monkeypatch.setattr(statements, "MOST_STATEMENTS", 3)
    constraints = ":H0 rdfs:subClassOf :Insured ."
    if "MiB" not in cap:
        constraints += ELSEWHERE

    report = minimal(ontology, constraints, facts, **options)

    failed, *others = report.constraints
    assert (failed.status, failed.violations, report.exit_code()) == ("error", None, 2)
    assert cap in failed.reason
    assert all(each.status == "ok" for each in others)


def test_the_searches_do_not_grow_with_the_individuals_of_a_part(monkeypatch):
    models = worker.Models(
        "tanker(X) ; ferry(X) :- X = 1..500. violates(0,X) :- tanker(X). violates(1,X) :- ferry(X)."
    )
    searches, search = [], models.one
    monkeypatch.setattr(models, "one", lambda *given: searches.append(given) or search(*given))

    assert len(worker.consequences(models)) == 1000
    assert len(searches) <= 4


def test_without_the_extra_the_message_says_how_to_install_it(minimal, monkeypatch):
    monkeypatch.setitem(sys.modules, "clingo", None)
    with pytest.raises(validator.InputError, match=r"pip install '\.\[minimal-models\]'"):
        minimal(VESSELS, INSURED, ":v a :Vessel .")


def test_the_printed_program_runs(write):
    flags = (
        "-c",
        write(INSURED),
        "--ontology",
        write(VESSELS, "o.ttl"),
        "--semantics",
        "minimal-model",
    )
    (entry,) = json.loads(owl_icv("compile", *flags, "--format", "json").stdout)["constraints"]
    assert entry["program"] in owl_icv("compile", *flags).stdout

    vessel = re.search(r"\w+_Vessel", entry["program"])[0]
    control = clingo.Control(["--warn=none", "--enum-mode=brave", "0"])
    control.add(f"{entry['program']} thing(v). {vessel}(v). #show violates/2.")
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        assert [str(each) for each in models][-1] == "violates(0,v)"


def test_the_daemon_keeps_its_ledger_and_outlives_a_failure(fuseki, write, tmp_path):
    fuseki.load(":v a :Vessel . [] a :Vessel .")
    ontology = write(VESSELS + ":Hulk owl:disjointWith :Tanker, :Ferry .", "o.ttl")
    flags = "-c", write(INSURED), "--ontology", ontology, "--semantics", "minimal-model"
    with daemon(tmp_path, *flags, *fuseki.arguments, "--interval", "1h") as icv:
        assert icv.metric("icv_violations") == 2
        fuseki.update("INSERT DATA { :v a :Hulk }")
        assert (
            icv.run()["status"],
            icv.metric("icv_check_success"),
            icv.metric("icv_violations"),
        ) == ("error", 0, 2)

        fuseki.update("DELETE DATA { :v a :Hulk }; INSERT DATA { :v a :Insured . :w a :Vessel }")
        (run,) = icv.run()["targets"]
        assert (run["new"], run["resolved"]) == (1, 1)
        route = "/api/v1/targets/default/constraints/Tanker-SubClassOf-Insured/individual"
        assert (
            "if w is a Tanker"
            in icv.http.get(route, params={"focus": "http://example.org/w"}).json()["now"][
                "message"
            ]
        )
