"""Minimal Herbrand models by brute force. It shares no code with the product.

An expression is a class's name or a tuple, such as ("some", "r", "A"). A role "-r" is the inverse of r.
"""

from itertools import combinations, count

CLASSES, ROLE = "ABC", "r"


def draw(rng, depth, individuals, *, counts=True):
    if not depth or rng.random() < 0.25:
        return rng.choice(CLASSES)
    counting = ["min", "max"] if counts else []
    kind = rng.choice(["and", "or", "or", "not", "some", "only", "one", "value", *counting])
    role = rng.choice([ROLE, ROLE, f"-{ROLE}"])

    def inner():
        return draw(rng, depth - 1, individuals, counts=counts)

    if kind in ("and", "or"):
        first, second = inner(), inner()
        return first if canonical(first) == canonical(second) else (kind, first, second)
    if kind in ("one", "value"):
        return (kind, role, rng.choice(individuals)) if rng.random() < 0.5 else inner()
    if kind == "not":
        return kind, inner()
    return (
        (kind, role, inner())
        if kind in ("some", "only")
        else (kind, role, inner(), 2 if kind == "min" else 1)
    )


def canonical(e):
    if isinstance(e, tuple) and e[0] in ("and", "or"):
        return e[0], frozenset(map(canonical, e[1:]))
    return (
        e
        if not isinstance(e, tuple)
        else ("one", e[2])
        if e[0] == "one"
        else tuple(map(canonical, e))
    )


def turtle(e):
    if isinstance(e, str):
        return f":{e}"
    kind = e[0]
    if kind in ("and", "or"):
        return f"[owl:{'intersection' if kind == 'and' else 'union'}Of ({turtle(e[1])} {turtle(e[2])})]"
    if kind in ("not", "one"):
        return f"[owl:complementOf {turtle(e[1])}]" if kind == "not" else f"[owl:oneOf (:{e[2]})]"
    role = f"[owl:inverseOf :{ROLE}]" if e[1].startswith("-") else f":{ROLE}"
    demand = {"some": "someValuesFrom", "only": "allValuesFrom", "value": "hasValue"}.get(kind)
    demand = demand or f"{kind}QualifiedCardinality {e[3]}; owl:onClass"
    return f"[owl:onProperty {role}; owl:{demand} {turtle(e[2])}]"


def data_turtle(facts):
    return "".join(
        f":{f[1]} a :{f[0]} ." if len(f) == 2 else f":{f[1]} :r :{f[2]} ." for f in sorted(facts)
    )


def checks_turtle(checks):
    """Writes inclusions as constraints with the ids c0, c1 and so on."""
    return "".join(
        f"[] a owl:Axiom; icv:id 'c{n}'; owl:annotatedSource _:s{n}; "
        f"owl:annotatedProperty rdfs:subClassOf; owl:annotatedTarget {turtle(sup)} ."
        f" _:s{n} owl:intersectionOf ({turtle(sub)}) ."
        for n, (sub, sup) in enumerate(checks)
    )


def skolemized(e, numbers, *, positive):
    """Puts an expression in negation normal form, with a function for each value it requires."""
    if isinstance(e, str) or e[0] in ("one", "value"):
        return ("is" if positive else "not"), e
    if e[0] == "not":
        return skolemized(e[1], numbers, positive=not positive)
    if e[0] in ("and", "or"):
        return ("all" if (e[0] == "and") == positive else "any"), [
            skolemized(x, numbers, positive=positive) for x in e[1:]
        ]
    n = {"some": 1, "only": 1, "min": e[-1], "max": 2}[e[0]]
    inside, enough = e[0] != "only", positive == (e[0] in ("some", "min"))
    if enough:
        return (
            "has",
            e[1],
            [(next(numbers), skolemized(e[2], numbers, positive=inside)) for _ in range(n)],
        )
    return "lacks", e[1], [skolemized(e[2], numbers, positive=not inside) for _ in range(n)]


class World:
    """Holds a set of atoms: (class, x), (role, x, y), and ("=", x, y) for x and y that differ."""

    def __init__(self, atoms, individuals):
        self.atoms = atoms
        self.terms = {*individuals, *(t for atom in atoms if atom[0] == ROLE for t in atom[1:])}

    def same(self, x, y):
        return x == y or ("=", x, y) in self.atoms

    def linked(self, role, x, y):
        return ((ROLE, y, x) if role.startswith("-") else (ROLE, x, y)) in self.atoms

    def holds(self, e, x):
        if isinstance(e, str):
            return (e, x) in self.atoms
        kind = e[0]
        if kind in ("and", "or"):
            return (all if kind == "and" else any)(self.holds(each, x) for each in e[1:])
        if kind in ("not", "one", "value"):
            return (
                not self.holds(e[1], x)
                if kind == "not"
                else self.same(x, e[2])
                if kind == "one"
                else self.linked(e[1], x, e[2])
            )
        values = [
            y
            for y in self.terms
            if self.linked(e[1], x, y) and self.holds(e[2], y) == (kind != "only")
        ]
        n = len({frozenset(z for z in values if self.same(y, z)) for y in values})
        return {"some": n > 0, "only": n == 0, "min": n >= 2, "max": n <= 1}[kind]

    def satisfies(self, s, x):
        if s[0] in ("is", "not"):
            return self.holds(s[1], x) == (s[0] == "is")
        if s[0] in ("all", "any"):
            return (all if s[0] == "all" else any)(self.satisfies(each, x) for each in s[1])
        if s[0] == "has":
            apart = not any(self.same((f, x), (g, x)) for (f, _), (g, _) in combinations(s[2], 2))
            return apart and all(
                self.linked(s[1], x, (f, x)) and self.satisfies(t, (f, x)) for f, t in s[2]
            )
        values = [y for y in self.terms if self.linked(s[1], x, y)]
        groups = (
            [(y,) for y in values]
            if len(s[2]) == 1
            else [(y, z) for y in values for z in values if not self.same(y, z)]
        )
        return all(
            any(self.satisfies(t, y) for t, y in zip(s[2], group, strict=True)) for group in groups
        )

    def is_congruent(self):
        for _, x, y in (atom for atom in self.atoms if atom[0] == "="):
            if not self.same(y, x):
                return False
            for atom in self.atoms:
                for n in (n for n in range(1, len(atom)) if atom[n] == x):
                    other = (*atom[:n], y, *atom[n + 1 :])
                    if other not in self.atoms and other != ("=", y, y):
                        return False
        return True


def merges(s):
    if s[0] in ("is", "not"):
        return s[0] == "is" and s[1][0] == "one"
    parts = s[1] if s[0] in ("all", "any") else [t for _, t in s[2]] if s[0] == "has" else s[2]
    return (s[0] == "lacks" and len(parts) > 1) or any(map(merges, parts))


def invented(s, x):
    """Returns the atoms with Skolem terms that `s` could need at `x`.

    Returns None if it could invent an individual below a variable.
    """
    if s[0] in ("is", "not"):
        return set()
    if s[0] == "lacks":
        return None if any(invented(t, x) != set() for t in s[2]) else set()
    if s[0] == "has":
        parts = [invented(t, (f, x)) for f, t in s[2]]
        for f, _ in s[2]:
            link = (ROLE, (f, x), x) if s[1].startswith("-") else (ROLE, x, (f, x))
            parts.append({link, *((c, (f, x)) for c in CLASSES)})
    else:
        parts = [invented(t, x) for t in s[1]]
    return None if None in parts else set().union(*parts)


def has_value(s):
    if s[0] in ("is", "not"):
        return s[0] == "is" and s[1][0] == "value"
    return any(
        map(
            has_value,
            s[1] if s[0] in ("all", "any") else [t for _, t in s[2]] if s[0] == "has" else s[2],
        )
    )


def minimal_models(inclusions, assertions, facts, individuals, most=12):
    """Finds every minimal model by trying each set of atoms.

    Returns None for a case that it cannot try: more than `most` atoms are open, an inclusion
    invents individuals (only an assertion may), or invented individuals could be merged.
    """
    numbers = count()
    general = [
        skolemized(("or", ("not", sub), sup), numbers, positive=True) for sub, sup in inclusions
    ]
    stated = [(skolemized(e, numbers, positive=True), x) for e, x in assertions]
    extra = [invented(s, x) for s, x in stated]
    if None in extra or any(invented(s, "x") != set() for s in general):
        return None
    every, atoms = [*general, *(s for s, _ in stated)], set().union(*extra)
    terms = World(atoms, individuals).terms
    if atoms and any(map(merges, every)):
        return None
    atoms |= {(c, x) for c in CLASSES for x in individuals}
    if any(map(merges, every)) or any(map(has_value, every)):
        atoms |= {(ROLE, x, y) for x in terms for y in terms}
    if any(map(merges, every)):
        atoms |= {("=", x, y) for x in terms for y in terms if x != y}
    unknown, found = sorted(atoms - facts, key=str), []
    if len(unknown) > most:
        return None
    for size in range(len(unknown) + 1):
        for chosen in combinations(unknown, size):
            world = World(facts | {*chosen}, individuals)
            if (
                not any(smaller.atoms <= world.atoms for smaller in found)
                and all(world.satisfies(s, x) for s, x in stated)
                and all(world.satisfies(s, x) for s in general for x in world.terms)
                and world.is_congruent()
            ):
                found.append(world)
    return found
