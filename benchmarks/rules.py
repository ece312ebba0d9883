"""A benchmark's constraints, in each contender's language, and who breaks them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypeAlias

# Terms are written as in N-Triples.
Statement: TypeAlias = tuple[str, str, str]
TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
PREFIXES = """PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX sh: <http://www.w3.org/ns/shacl#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
PREFIX icv: <urn:owl-icv:>
"""
SHAPES = "urn:shape:"


@dataclass(frozen=True, slots=True)
class Rule:
    """A demand that each member of `cls` must meet. Its argument is a class, a value or a number."""

    id: str
    cls: str
    prop: str
    demand: Literal["some", "only", "value", "min", "max", "exactly", "strings"]
    argument: str = ""

    def owl(self) -> str:
        demand = {
            "some": "someValuesFrom",
            "only": "allValuesFrom",
            "value": "hasValue",
            "min": "minCardinality",
            "max": "maxCardinality",
            "exactly": "cardinality",
            "strings": "allValuesFrom xsd:string",
        }[self.demand]
        kind = "Datatype" if self.demand == "strings" else "Object"
        return (
            f"{self.prop} a owl:{kind}Property . {self.cls} rdfs:subClassOf [a owl:Restriction; "
            f'owl:onProperty {self.prop}; owl:{demand} {self.argument}; icv:id "{self.id}"] .\n'
        )

    def shacl(self) -> str:
        demand = {
            "some": "sh:qualifiedValueShape [sh:class {0}]; sh:qualifiedMinCount 1",
            "only": "sh:class {0}",
            "value": "sh:hasValue {0}",
            "min": "sh:minCount {0}",
            "max": "sh:maxCount {0}",
            "exactly": "sh:minCount {0}; sh:maxCount {0}",
            "strings": "sh:datatype xsd:string",
        }[self.demand].format(self.argument)
        # One node shape for each class, as a person would write them.
        return (
            f"<{SHAPES}{self.cls[1:]} a sh:NodeShape; sh:targetClass {self.cls}; "
            f"sh:property <{SHAPES}{self.id}> . <{SHAPES}{self.id}> sh:path {self.prop}; {demand}; "
            f'icv:id "{self.id}." .\n'
        )

    def literal_translation(self) -> str:
        """Writes the query of Tao et al. 2010: NOT EXISTS for negation, n variables for n values."""

        def values(count: int) -> str:
            edges = "".join(f"?x {self.prop} ?y{n} . " for n in range(count))
            return edges + "".join(
                f"FILTER(?y{a} != ?y{b}) " for a, b in combinations(range(count), 2)
            )

        def no(pattern: str) -> str:
            return f"FILTER NOT EXISTS {{ {pattern} }}"

        count = int(self.argument) if self.argument.isdigit() else 0
        member, edge = f"?x a {self.cls} .", f"?x {self.prop} ?y ."
        faults = {
            "some": [no(f"{edge} ?y a {self.argument}")],
            "only": [edge + no(f"?y a {self.argument}")],
            "value": [no(f"?x {self.prop} {self.argument}")],
            "min": [no(values(count))],
            "max": [values(count + 1)],
            "exactly": [no(values(count)), values(count + 1)],
            "strings": [f"{edge} FILTER(DATATYPE(?y) != xsd:string)"],
        }[self.demand]
        where = " UNION ".join(f"{{ {member} {fault} }}" for fault in faults)
        return f"{PREFIXES}SELECT (COUNT(DISTINCT ?x) AS ?n) {{ {where} }}"

    def bare_query(self) -> str:
        """Writes the plainest set-at-a-time query for the count. It trusts the data to be tidy."""
        member, edge = f"?x a {self.cls} .", f"?x {self.prop} ?y ."

        def rows(test: str) -> str:
            return (
                f"{{ SELECT ?x {{ {edge} }} GROUP BY ?x HAVING (COUNT(*) {test} {self.argument}) }}"
            )

        where = {
            "some": f"{member} MINUS {{ {edge} ?y a {self.argument} }}",
            "only": f"{member} {edge} MINUS {{ ?y a {self.argument} }}",
            "value": f"{member} MINUS {{ ?x {self.prop} {self.argument} }}",
            "min": f"{member} MINUS {rows('>=')}",
            "max": f"{rows('>')} {member}",
            "exactly": f"{member} MINUS {rows('=')}",
            "strings": f"{member} {edge} FILTER(DATATYPE(?y) != xsd:string)",
        }[self.demand]
        return f"{PREFIXES}SELECT (COUNT(DISTINCT ?x) AS ?n) {{ {where} }}"

    def is_met(self, values: set[str], members: dict[str, set[str]]) -> bool:
        match self.demand:
            case "some":
                return not values.isdisjoint(members[self.argument])
            case "only":
                return values <= members[self.argument]
            case "value":
                return self.argument in values
            case "strings":
                return all(value.endswith('"') for value in values)
        difference = len(values) - int(self.argument)
        return {"min": difference >= 0, "max": difference <= 0, "exactly": not difference}[
            self.demand
        ]


def violations(rules: Iterable[Rule], statements: Iterable[Statement]) -> Iterator[tuple[str, int]]:
    members: dict[str, set[str]] = defaultdict(set)
    values: dict[tuple[str, str], set[str]] = defaultdict(set)
    for subject, predicate, value in statements:
        if predicate == TYPE:
            members[value].add(subject)
        else:
            values[subject, predicate].add(value)
    for rule in rules:
        yield (
            rule.id,
            sum(not rule.is_met(values[x, rule.prop], members) for x in members[rule.cls]),
        )


def floor(rules: Iterable[Rule]) -> list[str]:
    """Gives the queries that are the floor of a pass: a count of each class and property used."""
    patterns = set()
    for rule in rules:
        patterns |= {f"?x a {rule.cls}", f"?x {rule.prop} ?y"}
        patterns |= {f"?x a {rule.argument}"} if rule.demand in ("some", "only") else set()
    return [f"SELECT (COUNT(*) AS ?n) {{ {pattern} }}" for pattern in sorted(patterns)]
