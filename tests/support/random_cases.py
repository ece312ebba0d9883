"""Random axioms and data, as nested tuples that can be written as Turtle."""

from datetime import UTC, datetime
from fractions import Fraction
from typing import NamedTuple


class Lit(NamedTuple):
    turtle: str
    value: tuple  # Equal for equal values. The first item names the value space.


def number(turtle, value):
    return Lit(turtle, ("number", Fraction(value)))


def moment(text, *fields):
    return Lit(f'"{text}"^^xsd:dateTime', ("dateTime", datetime(*fields, tzinfo=UTC)))


def ill_formed(turtle):
    return Lit(turtle, ("ill-formed", turtle))


TEXTS = [Lit('"a"', ("string", "a")), Lit('"a \\"b\\" {\\\\u0022}"', ("string", 'a "b" {\\u0022}'))]
WELL_FORMED = [
    *TEXTS,
    Lit('"a"^^xsd:token', ("string", "a")),
    Lit('"1"', ("string", "1")),
    Lit('"a"@en', ("lang", "a", "en")),
    number("1", 1),
    number('"01"^^xsd:integer', 1),
    number("1.0", 1),
    number('"1"^^xsd:int', 1),
    number("10", 10),
    number("300", 300),
    number("-2", -2),
    number("2.50", "2.5"),
    number("2.5", "2.5"),
    Lit("7.0e0", ("double", 7.0)),
    Lit('"7"^^xsd:double', ("double", 7.0)),
    Lit("true", ("boolean", True)),
    Lit('"1"^^xsd:boolean', ("boolean", True)),
    Lit('"2020-02-29"^^xsd:date', ("date", "2020-02-29")),
    moment("2020-03-01T00:30:00Z", 2020, 3, 1, 0, 30),
    moment("2020-02-29T23:00:00.0-01:30", 2020, 3, 1, 0, 30),
    moment("2021-01-01T00:00:00Z", 2021, 1, 1),
]
LITERALS = [
    *WELL_FORMED,
    ill_formed('"x"^^xsd:integer'),
    ill_formed('"300"^^xsd:byte'),
    ill_formed('"-1"^^xsd:nonNegativeInteger'),
    ill_formed('"2021-02-29"^^xsd:date'),
]
CLASSES = [":A", ":B", ":C"]
ROLES = [":p", ":q", ":r"]
ATTRIBUTES = [":d", ":e"]
NAMES = [f":i{n}" for n in range(6)]
NODES = [*NAMES, "_:u", "_:v"]
DATATYPES = [
    "xsd:integer", "xsd:decimal", "xsd:byte", "xsd:nonNegativeInteger", "xsd:string", "xsd:double",
    "xsd:boolean", "xsd:date", "xsd:dateTime", "rdfs:Literal", "rdf:PlainLiteral",
]  # fmt: skip
TRAITS = [
    "Functional",
    "InverseFunctional",
    "Transitive",
    "Symmetric",
    "Asymmetric",
    "Reflexive",
    "Irreflexive",
]
DECLARATIONS = "".join(
    [f"{name} a owl:Class .\n" for name in CLASSES]
    + [f"{name} a owl:ObjectProperty .\n" for name in ROLES]
    + [f"{name} a owl:DatatypeProperty .\n" for name in ATTRIBUTES]
)


def random_data(rng):
    def some(most):
        return range(rng.randint(most // 2, most))

    pick, literals = rng.choice, rng.sample(LITERALS, 8)
    data = [(pick(NODES), "a", pick(CLASSES)) for _ in some(12)]
    data += [(pick(NODES), pick(ROLES), pick(NODES)) for _ in some(22)]
    data += [(pick(NODES), pick(ATTRIBUTES), pick(literals)) for _ in some(18)]
    data += [(pick(NODES), pick(ROLES), pick(TEXTS)) for _ in range(rng.randint(0, 2))]
    data += [(pick(NODES), pick(ATTRIBUTES), pick(NODES)) for _ in range(rng.randint(0, 1))]
    data += [(":lonely", "a", pick(["owl:NamedIndividual", "owl:Thing"]))]
    # An axiom may enumerate any name, so each is an individual of the data.
    mentioned = {term for triple in data for term in triple}
    data += [(name, "a", "owl:NamedIndividual") for name in NAMES if name not in mentioned]
    if rng.random() < 0.5:
        data += [(pick(NODES), "owl:sameAs", pick(NODES)) for _ in some(4)]
    return data


def random_role(rng):
    return ("inverse", rng.choice(ROLES)) if rng.random() < 0.25 else rng.choice(ROLES)


def random_range(rng, depth):
    nested = ["and", "or", "not"] if depth > 0 else []
    form = rng.choice(["name", "name", "facets", "oneOf", *nested])
    if form == "name":
        return rng.choice(DATATYPES)
    if form == "oneOf":
        return ("literals", *rng.sample(WELL_FORMED, rng.randint(1, 4)))
    if form == "not":
        return ("dataNot", random_range(rng, depth - 1))
    if form != "facets":
        return (form, random_range(rng, depth - 1), random_range(rng, depth - 1))
    order = rng.choice(["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"])
    bound = rng.choice([number("1", 1), number("2.5", "2.5"), number("10", 10)])
    return rng.choice(
        [
            ("facet", "xsd:integer", order, bound),
            ("facet", "xsd:decimal", order, bound),
            ("facet", "xsd:dateTime", order, WELL_FORMED[-3]),
            ("facet", "xsd:string", rng.choice(["minLength", "maxLength"]), number("1", 1)),
            ("facet", "xsd:string", "pattern", Lit('"[a-z]+"', ("string", "[a-z]+"))),
        ]
    )


def random_class(rng, depth):
    forms = ["name"] * 5 + ["special", "oneOf"]
    if depth:
        forms += ["and", "or", "not", "self"] + [
            "some",
            "only",
            "value",
            "min",
            "max",
            "exactly",
        ] * 2
    form = rng.choice(forms)
    if form == "name":
        return rng.choice(CLASSES)
    if form == "special":
        return rng.choice(["owl:Thing", "owl:Thing", "owl:Nothing", "icv:Named", "icv:Named"])
    if form == "oneOf":
        return ("individuals", *rng.sample(NAMES, rng.randint(1, 3)))
    if form in ("and", "or"):
        return (form, *(random_class(rng, depth - 1) for _ in range(rng.randint(2, 3))))
    if form == "not":
        return (form, random_class(rng, depth - 1))
    if form == "self":
        return (form, random_role(rng))
    on_data = rng.random() < 0.35
    prop = rng.choice(ATTRIBUTES) if on_data else random_role(rng)
    if form == "value":
        return (form, prop, rng.choice(WELL_FORMED if on_data else NAMES))
    filler = random_range(rng, 1) if on_data else random_class(rng, depth - 1)
    if form in ("some", "only"):
        return (form, prop, filler)
    return (form, prop, rng.choice([None, filler]), rng.randint(0, 3))


def random_axiom(rng):
    def cls(depth=2):
        return random_class(rng, rng.randint(0, depth))

    def properties(count):
        if count == 2 and rng.random() < 0.3:
            return rng.sample(ATTRIBUTES, 2)
        return [rng.choice(ROLES), *(random_role(rng) for _ in range(count - 1))]

    role, attribute, name = rng.choice(ROLES), rng.choice(ATTRIBUTES), rng.choice(NAMES)
    fact = rng.choice([(role, rng.choice(NAMES)), (attribute, rng.choice(WELL_FORMED))])
    makers = [lambda: ("subClassOf", cls(1), random_class(rng, rng.randint(1, 3)))] * 14 + [
        lambda: ("subClassOf", cls(), cls()),
        lambda: ("equivalentClass", cls(), cls()),
        lambda: ("disjointClasses", *(cls(1) for _ in range(rng.randint(2, 4)))),
        lambda: ("disjointUnionOf", rng.choice(CLASSES), cls(1), cls(1)),
        lambda: ("hasKey", cls(1), *rng.sample([random_role(rng), *ATTRIBUTES], rng.randint(1, 2))),
        lambda: ("domain", rng.choice([random_role(rng), attribute]), cls()),
        lambda: ("range", random_role(rng), cls()),
        lambda: ("range", attribute, random_range(rng, 2)),
        lambda: ("range", attribute, random_range(rng, 0)),
        lambda: ("subPropertyOf", *properties(2)),
        lambda: ("equivalentProperty", *properties(2)),
        lambda: ("disjointProperties", *properties(rng.randint(2, 3))),
        lambda: ("inverseOf", role, random_role(rng)),
        lambda: ("chain", role, *(random_role(rng) for _ in range(rng.randint(2, 3)))),
        lambda: (rng.choice(TRAITS), random_role(rng)),
        lambda: (rng.choice(TRAITS[:2]), attribute),
        lambda: ("type", name, rng.choice([":A", ("not", cls(1)), ("some", role, cls(1))])),
        lambda: (rng.choice(["fact", "negativeFact"]), name, *fact),
        lambda: ("sameAs", *sorted(rng.sample(NAMES, 2))),
        lambda: ("different", *rng.sample(NAMES, rng.randint(2, 4))),
    ]
    return rng.choice(makers)()


def turtle(item):
    """Writes a term or an expression as Turtle."""
    if isinstance(item, Lit):
        return item.turtle
    if isinstance(item, str):
        return item
    form, *parts = item
    simple = {"inverse": "inverseOf", "not": "complementOf", "dataNot": "datatypeComplementOf"}
    lists = {"and": "intersectionOf", "or": "unionOf", "individuals": "oneOf", "literals": "oneOf"}
    demands = {"some": "someValuesFrom", "only": "allValuesFrom", "value": "hasValue"}
    if form in simple:
        return f"[owl:{simple[form]} {turtle(parts[0])}]"
    if form in lists:
        return f"[owl:{lists[form]} {rdf_list(parts)}]"
    if form == "facet":
        return f"[owl:onDatatype {parts[0]}; owl:withRestrictions ([xsd:{parts[1]} {parts[2].turtle}])]"
    if form == "self":
        demand = "owl:hasSelf true"
    elif form in demands:
        demand = f"owl:{demands[form]} {turtle(parts[1])}"
    else:
        prop, filler, count = parts
        name = {"exactly": ""}.get(form, form) + ("Qualified" if filler else "") + "Cardinality"
        demand = f"owl:{name[0].lower()}{name[1:]} {count}"
        if filler:
            demand += f"; owl:{'onDataRange' if prop in ATTRIBUTES else 'onClass'} {turtle(filler)}"
    return f"[a owl:Restriction; owl:onProperty {turtle(parts[0])}; {demand}]"


def rdf_list(items):
    return f"({' '.join(map(turtle, items))})"


def axiom_turtle(axiom):
    form, first, *rest = axiom
    groups = {
        "disjointClasses": "AllDisjointClasses",
        "disjointProperties": "AllDisjointProperties",
        "different": "AllDifferent",
    }
    if form in groups:
        return f"[] a owl:{groups[form]}; owl:members {rdf_list([first, *rest])} ."
    if form in TRAITS:
        return f"{turtle(first)} a owl:{form}Property ."
    if form == "fact":
        return f"{first} {rest[0]} {turtle(rest[1])} ."
    if form == "negativeFact":
        target = "targetValue" if isinstance(rest[1], Lit) else "targetIndividual"
        return (
            f"[] a owl:NegativePropertyAssertion; owl:sourceIndividual {first}; "
            f"owl:assertionProperty {rest[0]}; owl:{target} {turtle(rest[1])} ."
        )
    if form in ("disjointUnionOf", "hasKey", "chain"):
        return (
            f"{turtle(first)} owl:{form.replace('chain', 'propertyChainAxiom')} {rdf_list(rest)} ."
        )
    prefix = {"type": "rdf"} | dict.fromkeys(
        ["subClassOf", "subPropertyOf", "domain", "range"], "rdfs"
    )
    return f"{turtle(first)} {prefix.get(form, 'owl')}:{form} {turtle(rest[0])} ."


def data_turtle(data):
    return "".join(f"{s} {p} {turtle(o)} .\n" for s, p, o in data)
