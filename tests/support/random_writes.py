"""Random writes on sparse random data, so that a change reaches some individuals and not all."""

import re

import pyoxigraph as ox

from tests.support import random_cases, random_ontologies, random_shapes
from tests.support.stores import PREFIXES

NAMES = [*random_cases.NAMES, *random_shapes.NODES[:4], ":e", ":j", ":k", ":l"]
CLASSES = [f":{each}" for each in "AABBCCDE"]
ROLES = [f":{each}" for each in "ppqqrrs"]
# The decimal is spelt as Oxigraph spells it, since that rewrites the files.
LITERALS = ['"a"', '"ab"', '"a"^^xsd:token', '"b"@en', "1", '"1"^^xsd:decimal', "2", "10"]
RECURSIVE = """
:R sh:targetClass :A; sh:property [sh:path :p; sh:node :S] .
:S sh:not [sh:class :C]; sh:property [sh:path :q; sh:node :R] .
:Q sh:targetClass :B; sh:sparql [sh:select '''SELECT $this {
    $this <http://example.org/p> ?y . ?z <http://example.org/r> ?y }'''] .
"""


def random_axioms(rng, count):
    axioms = (random_cases.axiom_turtle(random_cases.random_axiom(rng)) for _ in range(count))
    return [random_cases.DECLARATIONS + each for each in axioms]


def random_shape_set(rng, count):
    return [*(random_shapes.random_shape(rng, f":S{n}") for n in range(count)), RECURSIVE]


def random_ontology(rng):
    draw = random_ontologies.Draw(rng)
    return random_ontologies.DECLARATIONS + rng.choice([draw.rl, draw.rl, draw.ql])()


class Writer:
    """Draws updates, and keeps what it has written."""

    def __init__(self, rng, *, aliases):
        self._rng, self._aliases = rng, aliases
        self._stated = [self._statement() for _ in range(40)]
        self._stated += [":j owl:sameAs :k"] if aliases else []

    def data(self):
        return "".join(f"{each} .\n" for each in (*self._stated, self._blank(), self._blank()))

    def update(self):
        rng = self._rng
        if rng.random() < 0.25:
            return self._by_pattern()
        deleted = rng.sample(self._stated, rng.randint(0, 2)) + [self._statement()] * rng.randint(
            0, 1
        )
        added = [self._statement() for _ in range(rng.randint(0 if deleted else 1, 2))]
        self._stated = [each for each in self._stated if each not in deleted] + added
        # RDF4J's parser refuses a blank node anywhere after a DELETE DATA.
        first = f"INSERT DATA {{ {self._blank()} }}; " if rng.random() < 0.15 else ""
        # Virtuoso's refuses an operation with no statement.
        operations = {"DELETE": deleted, "INSERT": added}
        return first + "; ".join(
            f"{verb} DATA {{ {' . '.join(own)} }}" for verb, own in operations.items() if own
        )

    def _statement(self):
        pick, chance = self._rng.choice, self._rng.random()
        if chance < 0.35:
            return f"{pick(NAMES)} a {pick(CLASSES)}"
        if chance < 0.5:
            return f"{pick(NAMES)} {pick([':d', ':e'])} {pick(LITERALS)}"
        link = "owl:sameAs" if self._aliases and chance > 0.92 else pick(ROLES)
        return f"{pick(NAMES)} {link} {pick(NAMES)}"

    def _blank(self):
        pick = self._rng.choice
        return f"{pick(NAMES)} {pick(ROLES)} [a {pick(CLASSES)}; {pick(ROLES)} {pick(NAMES)}]"

    def _by_pattern(self):
        pick = self._rng.choice
        role, name = pick(ROLES), pick(NAMES)
        link = f"?x {role} {name}"
        return pick(
            [
                f"INSERT {{ ?b a {pick(CLASSES)} }} WHERE {{ ?x {role} ?b FILTER(isBlank(?b)) }}",
                f"DELETE {{ ?b {role} ?y }} WHERE {{ ?b {role} ?y FILTER(isBlank(?b)) }}",
                f"DELETE WHERE {{ {name} {role} ?y }}",
                f"DELETE {{ {link} }} INSERT {{ ?x {pick(ROLES)} {name} }} WHERE {{ {link} }}",
            ]
        )


def apply_update(store, update):
    """Makes the write in an endpoint, or in the file that stands for one."""
    if hasattr(store, "update"):
        # Virtuoso's console takes one operation at a time.
        for each in re.split(r"(?<=\}); ", update) if store.name == "virtuoso" else [update]:
            store.update(each)
        return
    engine = ox.Store()
    engine.load(path=store.path, format=ox.RdfFormat.TRIG)
    engine.update(PREFIXES + update)
    store.path.write_bytes(engine.dump(format=ox.RdfFormat.TRIG))
