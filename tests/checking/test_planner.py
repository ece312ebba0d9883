"""Each pass, before and after. That they keep the answers is in test_random_axioms.py."""

import re
from dataclasses import replace
from typing import NamedTuple

import pytest

from tests.support.owl import on
from validator.compiler.planner import plan
from validator.compiler.sparql import dialects
from validator.compiler.sparql.lowering import lower
from validator.compiler.sparql.printer import to_sparql
from validator.compiler.sparql.queries import listing, query_text
from validator.compiler.sparql.setting import Setting
from validator.targets.description import Description
from validator.targets.inputs import read_inputs

GROUPED = "{{ SELECT ?x WHERE {{ {} }} GROUP BY ?x HAVING (COUNT({}) >= {}) }}".format


class Case(NamedTuple):
    """The pattern for a demand on :p of each :C, before and after planning."""

    demand: str
    dialect: dialects.Dialect
    small_population: bool
    before: str
    after: str


CASES = {
    "lookup by OPTIONAL": Case(
        demand="someValuesFrom :D",
        dialect=dialects.FUSEKI,
        small_population=True,
        before="?x a :C . MINUS { ?x :p ?y1 . ?y1 a :D . }",
        after="?x a :C . OPTIONAL { ?x :p ?y1 . ?y1 a :D . BIND(true AS ?seen1) } FILTER(!BOUND(?seen1))",
    ),
    "lookup by NOT EXISTS": Case(
        demand="hasValue :v",
        dialect=dialects.OXIGRAPH,
        small_population=True,
        before="?x a :C . MINUS { ?x :p :v . }",
        after="?x a :C . FILTER NOT EXISTS { ?x :p :v . }",
    ),
    "class last": Case(
        demand="allValuesFrom :D",
        dialect=dialects.FUSEKI,
        small_population=False,
        before="?x a :C . ?x :p ?y1 . MINUS { ?y1 a :D . }",
        after="?x :p ?y1 . MINUS { ?y1 a :D . } ?x a :C .",
    ),
    "narrow grouping": Case(
        demand="maxCardinality 2",
        dialect=dialects.GRAPHDB,
        small_population=True,
        before=GROUPED("?x :p ?y1 .", "DISTINCT ?y1", 3) + " ?x a :C .",
        after=GROUPED("?x a :C . ?x :p ?y1 .", "DISTINCT ?y1", 3) + " ?x a :C .",
    ),
    "rows first": Case(
        demand="maxCardinality 2",
        dialect=dialects.OXIGRAPH,
        small_population=False,
        before=GROUPED("?x :p ?y1 .", "DISTINCT ?y1", 3) + " ?x a :C .",
        after=GROUPED(GROUPED("?x :p ?y1 .", "*", 3) + " ?x :p ?y1 .", "DISTINCT ?y1", 3)
        + " ?x a :C .",
    ),
    "distinct, then count": Case(
        demand="maxCardinality 2",
        dialect=dialects.VIRTUOSO,
        small_population=False,
        before=GROUPED("?x :p ?y1 .", "DISTINCT ?y1", 3) + " ?x a :C .",
        after=(
            "{ SELECT ?x WHERE { SELECT DISTINCT ?x ?y1 WHERE { ?x :p ?y1 . } } "
            "GROUP BY ?x HAVING (COUNT(?y1) >= 3) } ?x a :C ."
        ),
    ),
    "faults apart": Case(
        demand="cardinality 1",
        dialect=replace(dialects.FUSEKI, slow_at_distinct=False),
        small_population=False,
        before="?x a :C . MINUS { ?x :p ?y1 . MINUS "
        + GROUPED("?x :p ?y2 .", "DISTINCT ?y2", 2)
        + " FILTER(!isLiteral(?y1)) }",
        after="{ ?x a :C . MINUS { ?x :p ?y1 . FILTER(!isLiteral(?y1)) } } UNION { "
        + GROUPED("?x :p ?y2 .", "DISTINCT ?y2", 2)
        + " ?x a :C . }",
    ),
}


def violation_of(write, turtle):
    (constraint,) = read_inputs(Description((write(turtle),)))[0].constraints
    return constraint.check.violation


def text(pattern):
    query = to_sparql(listing(pattern), prefixes={"": "http://example.org/"})
    return " ".join(query.partition("WHERE")[2].split())[2:-2]


@pytest.mark.parametrize("name", CASES)
def test_pass(write, name):
    demand, dialect, small, before, after = CASES[name]
    violation = violation_of(
        write, f":p a owl:ObjectProperty . :C rdfs:subClassOf {on(':p', demand)} ."
    )
    setting = Setting(dialect, aliases=False)

    planned = plan(violation, setting, small=small)

    assert (text(lower(violation, setting)), text(planned.pattern)) == (before, after)
    assert len(planned.steps) == 1


def test_jena_is_made_to_evaluate_a_later_grouping_once(write):
    pattern = lower(
        violation_of(write, ":C owl:hasKey (:p) ."), Setting(dialects.FUSEKI, aliases=False)
    )
    wrapped = [
        bool(re.search(r">= 2\)\s*} GROUP BY \?y1", query_text(listing(pattern), each)))
        for each in (dialects.GRAPHDB, dialects.FUSEKI)
    ]
    assert wrapped == [False, True]


def test_only_those_near_an_alias_are_looked_up_through_aliases(write):
    violation = violation_of(write, f":C rdfs:subClassOf {on(':p', 'allValuesFrom :D')} .")
    setting = Setting(dialects.FUSEKI, aliases=True)

    before, after = lower(violation, setting), plan(violation, setting, small=False).pattern
    plain = plan(violation, replace(setting, aliases=False), small=False).pattern

    assert text(plain) not in text(before)
    far, near = after.elements[0].branches
    assert far.elements[0].where == plain
    assert "?x :p ?at0" in text(far.elements[1].group)
    assert "#sameAs>)* ?name" in text(near)
