"""Random shapes and data, in Turtle."""

NODES = [":a", ":b", ":c", ":d", "_:e"]
CLASSES = [":A", ":B", ":C"]
PROPERTIES = [":p", ":q", ":r"]
LITERALS = [
    "1",
    "2",
    "3",
    "2.5",
    "'ab'",
    "'abc'",
    "'b'@en",
    "'c'@en",
    "'b'@de",
    "true",
    "'2020-01-01'^^xsd:date",
]


def random_data(rng, *, plain=False):
    """Draws data as Turtle. `plain` leaves out what Virtuoso changes as it loads."""
    literals = [each for each in LITERALS if not (plain and each == "true")]
    lines = {f"{rng.choice(NODES)} a {rng.choice(CLASSES)} ." for _ in range(6)}
    for _ in range(rng.randint(8, 22)):
        value = rng.choice(NODES if rng.random() < 0.6 else literals)
        lines.add(f"{rng.choice(NODES)} {rng.choice(PROPERTIES)} {value} .")
    extras = [":B rdfs:subClassOf :A .", ":C rdfs:subClassOf :B .", ":a owl:sameAs :b ."]
    return "\n".join(sorted(lines) + [each for each in extras if rng.random() < 0.4])


def path(rng, depth=2):
    if not depth or rng.random() < 0.55:
        return rng.choice(PROPERTIES)
    form = rng.choice(
        ["sequence", "alternative", "inverse", "zeroOrMore", "oneOrMore", "zeroOrOne"]
    )
    if form in ("sequence", "alternative"):
        both = f"({path(rng, depth - 1)} {path(rng, depth - 1)})"
        return both if form == "sequence" else f"[sh:alternativePath {both}]"
    # pySHACL follows the steps of an inverted sequence in the wrong order.
    return f"[sh:{form}Path {path(rng, 0 if form == 'inverse' else depth - 1)}]"


def demand(rng, depth, *, has_path):
    def some(options):
        return " ".join(rng.sample(options, 2))

    def inner():
        return f"[{shape(rng, depth - 1)}]"

    def count():
        return rng.randint(0, 3)

    choices = [
        lambda: f"sh:class {rng.choice(CLASSES)}",
        lambda: (
            f"sh:datatype {rng.choice(['xsd:integer', 'xsd:string', 'rdf:langString', 'xsd:date'])}"
        ),
        lambda: f"sh:nodeKind sh:{rng.choice(['IRI', 'Literal', 'BlankNodeOrIRI', 'BlankNode'])}",
        lambda: f"sh:{rng.choice(['min', 'max'])}Length {rng.randint(1, 3)}",
        lambda: f"sh:pattern '{rng.choice(['^a', 'b$', '[0-9]'])}'",
        lambda: "sh:languageIn ('en')",
        lambda: f"sh:in ({some(NODES[:4])} {some(LITERALS)})",
        lambda: f"sh:hasValue {rng.choice(NODES[:4] + LITERALS[:2])}",
        lambda: f"sh:{rng.choice(['equals', 'disjoint'])} {rng.choice(PROPERTIES)}",
        lambda: f"sh:closed true; sh:ignoredProperties (rdf:type {some(PROPERTIES)})",
    ]
    if has_path:
        choices += [lambda: f"sh:{rng.choice(['min', 'max'])}Count {count()}"] * 4
        choices.append(lambda: "sh:uniqueLang true")

    def two_or_three():
        first, second, third = inner(), inner(), inner()
        return f"{first} {second} {third if rng.randint(0, 1) else ''}"

    if depth:
        choices += [
            lambda: f"sh:not {inner()}",
            lambda: f"sh:node [{shape(rng, depth - 1, has_path=False)}]",
            lambda: f"sh:property [{shape(rng, depth - 1, has_path=True)}]",
            lambda: f"sh:{rng.choice(['and', 'or', 'xone'])} ({two_or_three()})",
        ] * 2
    if depth and has_path:
        choices += [
            lambda: (
                f"sh:qualifiedValueShape {inner()}; sh:qualified{rng.choice(['Min', 'Max'])}Count {count()}"
            )
        ] * 2
    return rng.choice(choices)()


def shape(rng, depth, has_path=None):
    has_path = rng.random() < 0.6 if has_path is None else has_path
    drawn = path(rng)  # Drawn even if unused, so that each seed keeps its shapes.
    start = f"sh:path {drawn}; " if has_path else ""
    return start + demand(rng, depth, has_path=has_path)


def random_shape(rng, name):
    targets = [
        f"sh:targetClass {rng.choice(CLASSES)}",
        f"sh:targetClass {rng.choice(CLASSES)}",
        f"sh:target{rng.choice(['Subjects', 'Objects'])}Of {rng.choice(PROPERTIES)}",
        f"sh:targetNode {rng.choice(NODES[:4])}, {rng.choice([':nowhere', '1', ':a'])}",
    ]
    return f"{name} {'; '.join(rng.sample(targets, rng.choice([1, 1, 2])))}; {shape(rng, 2)} ."
