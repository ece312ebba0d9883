"""The two workloads, written to files, each with the counts that every contender must give."""

import random
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path

import pyoxigraph as ox

from benchmarks import university
from benchmarks.rules import PREFIXES, TYPE, Rule, Statement, violations
from tests.support.needs import shared

_SAME_AS = "<http://www.w3.org/2002/07/owl#sameAs>"
_BRICK_RULES = """SELECT DISTINCT ?cls ?prop ?value {
    ?cls rdfs:subClassOf/(owl:intersectionOf/rdf:rest*/rdf:first)? [owl:onProperty ?prop; owl:hasValue ?value]
    FILTER(isIRI(?cls)) } ORDER BY ?cls ?prop ?value"""
_BRICK_TYPES = """SELECT DISTINCT ?x ?cls {
    GRAPH ?g { ?x a ?told } ?told rdfs:subClassOf* ?cls FILTER(isIRI(?cls)) } ORDER BY ?x ?cls"""
_RDF = "PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>\n"


@dataclass(frozen=True, slots=True)
class Workload:
    name: str
    rules: list[Rule]
    folder: Path
    expected: dict[str, int]
    size: int

    @property
    def told(self) -> Path:
        return self.folder / "told.nt"

    @property
    def whole(self) -> Path:
        """Gives the file that also has the types that a reasoner would infer."""
        return self.folder / "whole.nt"

    @property
    def aliased(self) -> Path:
        """Gives the file like `whole`, but where one individual in a hundred has an alias.

        The alias holds some of the individual's statements.
        """
        return self.folder / "aliased.nt"

    @property
    def schema(self) -> Path:
        return self.folder / "schema.ttl"

    @property
    def owl(self) -> Path:
        return self.folder / "constraints.ttl"

    @property
    def shacl(self) -> Path:
        return self.folder / "shapes.ttl"


def dozen(folder: Path, size: int) -> Workload:
    def part(number: int) -> tuple[list[Statement], list[Statement]]:
        told = university.Department(number).statements
        return told, list(university.inferred_types(told, university.PARENTS))

    workload = _written("a dozen", university.RULES, folder, size, part)
    schema = (f"{sub} rdfs:subClassOf {sup} .\n" for sub, sup in university.PARENTS.items())
    workload.schema.write_text(PREFIXES + "".join(schema))
    return workload


def brick(folder: Path, size: int) -> Workload:
    """Writes copies of Brick's two buildings, with all but a few of the tags that Brick requires."""
    rules, statements, required = _brick()

    def part(number: int) -> tuple[list[Statement], list[Statement]]:
        rng = random.Random(number)
        own = {s for s, _, _ in statements} - {o for _, p, o in statements if p == TYPE}
        kept = [*statements, *(each for each in required if rng.random() >= university.FAULT_RATE)]

        def renamed(term: str) -> str:
            return f"{term[:-1]}-{number}>" if term in own else term

        return [(renamed(s), p, renamed(o)) for s, p, o in kept], []

    return _written("Brick", rules, folder, size, part)


@cache
def _brick() -> tuple[list[Rule], list[Statement], list[Statement]]:
    store, folder = ox.Store(), shared("data/brick")
    store.load(path=folder / "Brick.ttl")
    for name in ("rice_brick.ttl", "soda_brick.ttl"):
        store.load(path=folder / name, to_graph=ox.NamedNode("urn:buildings"))

    def rows(query: str) -> Iterator[tuple[str, ...]]:
        solutions = store.query(PREFIXES + _RDF + query)
        assert isinstance(solutions, ox.QuerySolutions)
        return (tuple(map(str, row)) for row in solutions)

    types = [(x, TYPE, cls) for x, cls in rows(_BRICK_TYPES) if x.startswith("<")]
    facts = [
        (s, p, o)
        for s, p, o in rows(
            "SELECT ?s ?p ?o { GRAPH ?g { ?s ?p ?o } FILTER(isIRI(?s)) } ORDER BY ?s ?p ?o"
        )
    ]
    used = {cls for _, _, cls in types}
    demands = [row for row in rows(_BRICK_RULES) if row[0] in used]
    rules = [
        Rule(f"brick-{n}", cls, prop, "value", value)
        for n, (cls, prop, value) in enumerate(demands)
    ]
    required = [
        (x, rule.prop, rule.argument) for x, _, cls in types for rule in rules if rule.cls == cls
    ]
    statements = list(dict.fromkeys([*facts, *types]))
    return rules, statements, sorted(set(required).difference(statements))


def _written(
    name: str,
    rules: list[Rule],
    folder: Path,
    size: int,
    part: Callable[[int], tuple[list[Statement], list[Statement]]],
) -> Workload:
    folder.mkdir(parents=True, exist_ok=True)
    expected, written = Counter[str](), 0
    paths = Workload(name, rules, folder, {}, 0)
    with (
        paths.told.open("w") as told_file,
        paths.whole.open("w") as whole_file,
        paths.aliased.open("w") as aliased_file,
    ):
        for number in count():
            if written >= size:
                break
            told, inferred = part(number)
            whole = [*told, *inferred]
            expected.update(dict(violations(rules, whole)))
            told_file.writelines(_lines(told))
            whole_file.writelines(_lines(whole))
            aliased_file.writelines(_lines(_with_aliases(whole, random.Random(number))))
            written += len(whole)
    paths.owl.write_text(PREFIXES + "".join(rule.owl() for rule in rules))
    paths.shacl.write_text(PREFIXES + "".join(rule.shacl() for rule in rules))
    return Workload(name, rules, folder, {rule.id: expected[rule.id] for rule in rules}, written)


def _with_aliases(statements: list[Statement], rng: random.Random) -> Iterator[Statement]:
    subjects = dict.fromkeys(subject for subject, _, _ in statements)
    alias = {each: f"{each[:-1]}-alias>" for each in subjects if rng.random() < 0.01}
    yield from ((name, _SAME_AS, other) for name, other in alias.items())
    for subject, predicate, value in statements:
        ends = (
            alias[end] if end in alias and rng.random() < 0.5 else end for end in (subject, value)
        )
        yield next(ends), predicate, next(ends)


def _lines(statements: Iterable[Statement]) -> Iterator[str]:
    return (f"{subject} {predicate} {value} .\n" for subject, predicate, value in statements)
