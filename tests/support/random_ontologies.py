"""Random ontologies, data and tree-shaped queries, in Turtle and SPARQL."""

from itertools import count

from tests.support.owl import on

CLASSES, ROLES, INDIVIDUALS = "ABCDE", "pqrs", "abcde"
# OWL 2 DL keeps these out of chains' heads, so that they may be counted and be disjoint.
SIMPLE = "pq"
DECLARATIONS = "".join(
    f":{name} a owl:{kind} .\n"
    for names, kind in [(CLASSES, "Class"), (ROLES, "ObjectProperty"), (INDIVIDUALS, "NamedIndividual")]
    for name in names
)  # fmt: skip


def both(*operands, connective="intersectionOf"):
    return f"[a owl:Class; owl:{connective} ({' '.join(operands)})]"


class Draw:
    def __init__(self, rng):
        self.rng = rng

    def one(self, *makers):
        return self.rng.choice(makers)()

    def name(self, names):
        return f":{self.rng.choice(names)}"

    def cls(self):
        return self.name(CLASSES)

    def role(self, names=ROLES, inverse=0.3):
        name = self.name(names)
        return f"[owl:inverseOf {name}]" if self.rng.random() < inverse else name

    def data(self):
        types = [f"{self.name(INDIVIDUALS)} a {self.cls()} ." for _ in range(4)]
        return "\n".join(types + [self.link() for _ in range(6)]) + "\n"

    def link(self):
        return f"{self.name(INDIVIDUALS)} {self.name(ROLES)} {self.name(INDIVIDUALS)} ."

    def ql(self):
        def basic():
            return self.one(self.cls, self.cls, lambda: on(self.role(), "someValuesFrom owl:Thing"))

        def some():
            return on(
                self.role(), f"someValuesFrom {self.one(self.cls, self.cls, lambda: 'owl:Thing')}"
            )

        def positive():
            return self.one(
                lambda: f"{basic()} rdfs:subClassOf {self.cls()} .",
                lambda: f"{basic()} rdfs:subClassOf {some()} .",
                lambda: f"{self.cls()} rdfs:subClassOf {both(self.cls(), some())} .",
                lambda: (
                    f"{self.name(ROLES)} rdfs:{self.rng.choice(['domain', 'range'])} {self.cls()} ."
                ),
                lambda: f"{self.name(ROLES)} rdfs:subPropertyOf {self.role()} .",
            )

        def rare():
            first, second = self.rng.sample(ROLES, 2)
            one, other = self.rng.sample(CLASSES, 2)
            trait = self.rng.choice(["Symmetric", "Asymmetric", "Reflexive"])
            return self.one(
                lambda: f":{one} owl:disjointWith :{other} .",
                lambda: f"{self.cls()} rdfs:subClassOf [a owl:Class; owl:complementOf {basic()}] .",
                lambda: f":{first} owl:propertyDisjointWith :{second} .",
                lambda: f":{first} owl:inverseOf :{second} .",
                lambda: f":{first} a owl:{trait}Property .",
                lambda: f"{self.name(INDIVIDUALS)} a {self.cls()} .",
                self.link,
            )

        return "\n".join([*(positive() for _ in range(6)), rare()]) + "\n"

    def body(self, depth=2, inverse=0):
        def pair(connective):
            return both(self.cls(), some(), connective=connective)

        def some():
            return on(self.role(inverse=inverse), f"someValuesFrom {self.body(depth - 1, inverse)}")

        if not depth:
            return self.cls()
        return self.one(
            self.cls,
            some,
            lambda: pair("intersectionOf"),
            lambda: pair("unionOf"),
            lambda: both(*(f":{name}" for name in self.rng.sample(CLASSES, 2))),
            lambda: on(self.name(ROLES), f"hasValue {self.name(INDIVIDUALS)}"),
        )

    def rl_axiom(self, inverse=0):
        simple, value = self.name(SIMPLE), f"hasValue {self.name(INDIVIDUALS)}"
        return self.one(
            lambda: f"{self.body(inverse=inverse)} rdfs:subClassOf {self.cls()} .",
            lambda: f"{self.body(inverse=inverse)} rdfs:subClassOf {self.cls()} .",
            lambda: f"{self.cls()} rdfs:subClassOf {self.cls()} .",
            lambda: (
                f"{self.cls()} rdfs:subClassOf {on(self.name(ROLES), f'allValuesFrom {self.cls()}')} ."
            ),
            lambda: (
                f"{self.cls()} owl:equivalentClass {both(self.cls(), on(self.name(ROLES), value))} ."
            ),
            lambda: (
                f"{self.name(ROLES)} rdfs:{self.rng.choice(['domain', 'range'])} {self.cls()} ."
            ),
            lambda: self.rng.choice(
                [
                    ":p rdfs:subPropertyOf :q .",
                    ":q rdfs:subPropertyOf :r .",
                    ":r rdfs:subPropertyOf :s .",
                    ":p owl:inverseOf :q .",
                ]
            ),
            lambda: (
                f"{self.name('rs')} a "
                f"owl:{self.rng.choice(['Transitive', 'Transitive', 'Symmetric'])}Property ."
            ),
            lambda: self.rng.choice(
                [
                    f":r owl:propertyChainAxiom ({simple} :q) .",
                    f":s owl:propertyChainAxiom (:s {self.name('pqr')}) .",
                    f":s owl:propertyChainAxiom ({simple} :s) .",
                ]
            ),
        )

    def rl(self):
        one, other = self.rng.sample(CLASSES, 2)
        a, b = self.rng.sample(INDIVIDUALS, 2)
        rare = [
            f":{one} owl:disjointWith :{other} .",
            (
                f"{self.name(SIMPLE)} a "
                f"owl:{self.rng.choice(['Functional', 'InverseFunctional', 'Irreflexive'])}Property ."
            ),
            f":{one} rdfs:subClassOf {on(self.name(SIMPLE), 'maxCardinality 1')} .",
            f":{one} owl:hasKey ({self.name(SIMPLE)}) .",
            f":{a} owl:differentFrom :{b} .",
            self.link(),
        ]
        axioms = [self.rl_axiom() for _ in range(5)] + self.rng.sample(rare, self.rng.randrange(3))
        return "\n".join(axioms) + "\n"

    def beyond(self):
        """Draws an ontology that mixes existentials with RL axioms, and so fits no one profile."""
        some = [
            f"{self.cls()} rdfs:subClassOf {on(self.role(), f'someValuesFrom {self.cls()}')} ."
            for _ in range(2)
        ]
        either = f"{self.cls()} rdfs:subClassOf {both(':A', ':B', connective='unionOf')} ."
        rare = [either, ":D owl:disjointWith :E .", ":p a owl:FunctionalProperty .", "", "", ""]
        return (
            "\n".join([*some, *(self.rl_axiom(0.3) for _ in range(3)), self.rng.choice(rare)])
            + "\n"
        )

    def expression(self, depth):
        """Draws any class expression of OWL 2 DL that has no data range."""
        if not depth:
            return self.cls()

        def inner():
            return self.expression(self.rng.randrange(depth))

        def joined(connective):
            first, second = inner(), inner()
            return first if first == second else both(first, second, connective=connective)

        def counted():
            bound, number = self.rng.choice(
                [("min", 1), ("min", 2), ("max", 0), ("max", 1), ("max", 2)]
            )
            number = f'"{number}"^^xsd:nonNegativeInteger'
            plain = f"{bound}Cardinality {number}"
            qualified = f"{bound}QualifiedCardinality {number}; owl:onClass {inner()}"
            return on(self.role(SIMPLE), self.rng.choice([plain, qualified]))

        def listed():
            members = self.rng.sample(INDIVIDUALS, self.rng.choice([1, 2]))
            return both(*(f":{each}" for each in members), connective="oneOf")

        makers = {
            self.cls: 3,
            lambda: joined("unionOf"): 4,
            lambda: joined("intersectionOf"): 2,
            lambda: f"[a owl:Class; owl:complementOf {inner()}]": 2,
            lambda: on(self.role(), f"someValuesFrom {inner()}"): 5,
            lambda: on(self.role(), f"allValuesFrom {inner()}"): 3,
            lambda: on(self.role(), f"hasValue {self.name(INDIVIDUALS)}"): 1,
            lambda: on(self.role(SIMPLE), "hasSelf true"): 0.5,
            counted: 1.5,
            listed: 0.5,
        }
        return self.rng.choices([*makers], [*makers.values()])[0]()

    def dl(self):
        """Draws an ontology in OWL 2 DL. It is small, so that some of its results are exact."""
        one, other = self.rng.sample(CLASSES, 2)
        a, b = self.rng.sample(INDIVIDUALS, 2)

        def expression():
            return self.expression(self.rng.choice([1, 1, 2]))

        def axiom():
            return self.one(
                lambda: f"{self.cls()} rdfs:subClassOf {expression()} .",
                lambda: f"{self.cls()} rdfs:subClassOf {expression()} .",
                lambda: f"{self.cls()} rdfs:subClassOf {self.cls()} .",
                lambda: f"{expression()} rdfs:subClassOf {self.cls()} .",
                lambda: f"{self.expression(1)} rdfs:subClassOf {self.expression(1)} .",
                lambda: f"{self.cls()} owl:equivalentClass {expression()} .",
                lambda: f"{self.name(ROLES)} rdfs:domain {self.expression(1)} .",
                lambda: f"{self.name(ROLES)} rdfs:range {self.expression(1)} .",
                lambda: f"{self.name(INDIVIDUALS)} a {expression()} .",
            )

        traits = ["Functional", "InverseFunctional", "Irreflexive", "Asymmetric", "Reflexive"]
        others = [
            *[f":{one} owl:disjointWith :{other} ."] * 2,
            f"{self.cls()} owl:disjointUnionOf (:{one} :{other}) .",
            f"owl:Thing rdfs:subClassOf {self.expression(1)} .",
            f"{self.name(SIMPLE)} a owl:{self.rng.choice(traits)}Property .",
            f"{self.name('rs')} a owl:TransitiveProperty .",
            f"{self.name('pq')} a owl:SymmetricProperty .",
            f":p rdfs:subPropertyOf {self.role('qrs')} .",
            self.rng.choice([":p owl:inverseOf :q .", ":p owl:propertyDisjointWith :q ."]),
            f":r owl:propertyChainAxiom ({self.role(SIMPLE)} {self.role(SIMPLE)}) .",
            f":s owl:propertyChainAxiom (:s {self.role('pqr')}) .",
            f":{a} owl:differentFrom :{b} .",
        ]
        axioms = [axiom() for _ in range(self.rng.randint(2, 5))]
        return "\n".join(axioms + self.rng.sample(others, self.rng.randrange(4))) + "\n"

    def tree(self):
        """Draws a query in ?x, and the class expression that has the same members."""
        numbers = count()

        def grow(node, depth):
            patterns, parts = [], ["owl:Thing"]
            if self.rng.random() < 0.4:
                parts.append(self.cls())
                patterns.append(f"{node} a {parts[-1]} .")
            for _ in range(self.rng.choice([1, 1, 2]) if depth else 0):
                child, role, inverse = (
                    f"?y{next(numbers)}",
                    self.name(ROLES),
                    self.rng.random() < 0.4,
                )
                inner, filler = grow(child, self.rng.randrange(depth))
                patterns += [
                    f"{child} {role} {node} ." if inverse else f"{node} {role} {child} .",
                    inner,
                ]
                parts.append(
                    on(f"[owl:inverseOf {role}]" if inverse else role, f"someValuesFrom {filler}")
                )
            return " ".join(patterns), both(*parts) if parts[1:] else parts[0]

        return grow("?x", 3)
