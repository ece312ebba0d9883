"""A run as a function of a target, a session and a scope."""

from contextlib import closing
from dataclasses import replace

import pytest

from tests.support.fronts import front
from tests.support.owl import HAS_PRODUCER, HAS_PRODUCER_ID, ONE_PRODUCER, ONE_PRODUCER_ID
from validator.checking.run import Interrupted, Listeners, run, run_on
from validator.checking.scope import Scope
from validator.checking.setup import connect
from validator.logic.terms import IRI
from validator.reasoning import knowledge
from validator.targets.description import Description
from validator.targets.preparing import prepare, source_of

DATA = """
:a a :Product . :b a :Product . :c a :Product; :hasProducer :m, :n .
:m a :Producer . :n a :Producer ."""
SHAPE = ":S sh:targetClass :Product; sh:property [sh:path :hasProducer; sh:minCount 1] ."


@pytest.fixture
def target_of(write):
    def target_of(source, constraints=HAS_PRODUCER + ONE_PRODUCER, **options):
        description = Description(write(constraints), **source, **options)
        return prepare(description, source_of(description))

    return target_of


def run_once(target, **arguments):
    with closing(target.source.open()) as store:
        return run_on(target, store, **arguments)


def counts(report):
    return {each.id: (each.violations, each.population) for each in report.constraints}


def individuals(*names):
    return [IRI(f"http://example.org/{name}") for name in names]


def test_a_scope_of_constraints(embedded, target_of):
    embedded.load(DATA)
    report = run_once(target_of(embedded.source), scope=Scope.of_constraints([ONE_PRODUCER_ID]))

    assert counts(report) == {ONE_PRODUCER_ID: (1, 3)}


@pytest.mark.parametrize("name", ["embedded", "fuseki", "graphdb_rl", "oxigraph"])
def test_a_scope_of_individuals(request, name, target_of):
    store = request.getfixturevalue(name)
    store.load(DATA)
    scope = Scope.of_individuals(
        {
            HAS_PRODUCER_ID: individuals("a", "c", "m", "nobody"),
            ONE_PRODUCER_ID: [],
            "S-hasProducer-minCount-1": individuals("b"),
        }
    )
    report = run_once(target_of(store.source, HAS_PRODUCER + ONE_PRODUCER + SHAPE), scope=scope)

    assert counts(report) == {
        HAS_PRODUCER_ID: (1, None),
        ONE_PRODUCER_ID: (0, None),
        "S-hasProducer-minCount-1": (1, None),
    }
    assert [s.focus[-1] for each in report.constraints for s in each.samples] == ["a", "b"]


def test_one_session_gives_the_same_report_in_any_order(embedded, target_of, write):
    embedded.load(DATA + ":d a :Bike .")
    target = target_of(embedded.source, ontology=write(":Bike rdfs:subClassOf :Product .", "o.ttl"))

    def timeless(report):
        return [replace(each, duration_seconds=0) for each in report.constraints], report.causes

    with closing(target.source.open()) as store:
        session = connect(target, store)
        first = run(target, session)
        run(target, session, Scope.of_individuals({HAS_PRODUCER_ID: individuals("d")}))

        assert timeless(run(target, session)) == timeless(first)
    assert counts(first)[HAS_PRODUCER_ID] == (3, 4)


def test_the_verdicts_are_final_before_anything_is_explained(embedded, target_of):
    embedded.load(DATA)
    heard = []
    listeners = Listeners(
        on_verdicts=heard.append, on_progress=lambda stage, *_: heard.append(stage)
    )
    report = run_once(target_of(embedded.source), listeners=listeners)

    (early,) = (each for each in heard if not isinstance(each, str))
    assert heard.index(early) < heard.index("Explaining")
    assert (counts(early), early.exit_code()) == (counts(report), 1)
    assert [each.samples for each in early.constraints] == [(), ()]


def test_past_the_budget_a_sample_only_names_its_violator(embedded, target_of):
    embedded.load(DATA)
    report = run_once(target_of(embedded.source, HAS_PRODUCER, explain_for=1e-9))
    (result,) = report.constraints

    assert (result.violations, report.exit_code()) == (2, 1)
    assert [each.focus[-1] for each in result.samples] == ["a", "b"]
    assert all("not explained" in each.message for each in result.samples)
    assert "--explain-for" in result.warnings[0]


def test_a_store_that_fails_while_explaining_changes_no_count(fuseki, target_of):
    fuseki.load(DATA)
    settled = []

    def behave(exchange):
        exchange.reply(b"broken", 500) if settled else exchange.reply(exchange.answer_of(fuseki))

    with front(behave) as server:
        target = target_of({"endpoint": server.url})
        report = run_once(target, listeners=Listeners(on_verdicts=settled.append))

    assert counts(report) == {HAS_PRODUCER_ID: (2, 3), ONE_PRODUCER_ID: (1, 3)}
    assert report.exit_code() == 1
    assert all("not explained" in s.message for each in report.constraints for s in each.samples)


@pytest.mark.parametrize(("stage", "known"), [("Preparing", None), ("Explaining", 2)])
def test_an_interrupt_carries_what_is_known(embedded, target_of, stage, known):
    def interrupt(now, *_):
        if now == stage:
            raise KeyboardInterrupt

    embedded.load(DATA)
    with pytest.raises(Interrupted) as caught:
        run_once(
            target_of(embedded.source, HAS_PRODUCER), listeners=Listeners(on_progress=interrupt)
        )

    report = caught.value.report
    assert (report.interrupted, report.exit_code()) == (True, 2)
    assert report.constraints[0].violations == known


def test_a_class_that_comes_into_use_during_a_run_is_not_missed(fuseki, target_of, monkeypatch):
    """Queries leave out unused classes, so this write would otherwise look like no violation."""
    monkeypatch.setattr(knowledge, "FEW_SYMBOLS", 0)
    fuseki.load(":p a :Product; :hasProducer :m .")

    def write_once_planned(stage, *_):
        if stage == "Checking":
            fuseki.update("INSERT DATA { :p a :Recalled }")

    target = target_of(fuseki.source, ":Product owl:disjointWith :Recalled .")
    report = run_once(target, listeners=Listeners(on_progress=write_once_planned))

    assert report.constraints[0].violations == 1
