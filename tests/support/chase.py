"""The top of the one minimal model of a Horn ontology. It shares no code with the product.

Expressions are those of `minimal_models.py`. An unnamed individual is a function and its owner.
"""

from collections import defaultdict

from tests.support.minimal_models import CLASSES


def draw(rng, depth, *, left):
    """Draws one side of an inclusion that has no disjunction."""
    if not depth or rng.random() < 0.3:
        return rng.choice(CLASSES)
    kind = rng.choice(["and", "some"] if left else ["and", "some", "only", "only"])
    if kind != "and":
        return kind, rng.choice(["r", "r", "-r"]), draw(rng, depth - 1, left=left)
    return "and", rng.choice(CLASSES), ("some", "r", draw(rng, depth - 1, left=left))


def depth_of(term):
    return 0 if isinstance(term, str) else 1 + depth_of(term[1])


class Chase:
    """Applies the inclusions until nothing changes, and invents nobody below `deepest`."""

    def __init__(self, inclusions, facts, deepest, most):
        self.classes, self.values = defaultdict(set), defaultdict(set)
        self.deepest, self.is_cut, self._changed = deepest, False, True
        for name, *ends in facts:
            self._link(name, *ends) if len(ends) == 2 else self._add(name, *ends, ())
        while self._changed and len(self.classes) <= most:
            self._changed = False
            for x in list(self.classes):
                for number, (sub, sup) in enumerate(inclusions):
                    if self.holds(sub, x):
                        self._add(sup, x, (number,))
        self.is_done = not self._changed

    def _link(self, role, x, y):
        self._changed |= y not in self.values[role, x]
        self.values[role, x].add(y)
        self.values[role[1:] if role[0] == "-" else f"-{role}", y].add(x)
        self.classes[x] |= set()
        self.classes[y] |= set()

    def _add(self, e, x, place):
        if isinstance(e, str):
            self._changed |= e not in self.classes[x]
            self.classes[x].add(e)
        elif e[0] == "and":
            for side in (1, 2):
                self._add(e[side], x, (*place, side))
        elif e[0] == "only":
            for y in list(self.values[e[1], x]):
                self._add(e[2], y, (*place, 0))
        elif depth_of(x) == self.deepest:
            self.is_cut = True
        else:
            self._link(e[1], x, (place, x))
            self._add(e[2], (place, x), (*place, 0))

    def holds(self, e, x):
        if isinstance(e, str):
            return e in self.classes[x]
        if e[0] in ("and", "or"):
            return (all if e[0] == "and" else any)(self.holds(each, x) for each in e[1:])
        if e[0] in ("not", "one", "value"):
            if e[0] == "not":
                return not self.holds(e[1], x)
            return x == e[2] if e[0] == "one" else e[2] in self.values[e[1], x]
        n = sum(self.holds(e[2], y) == (e[0] != "only") for y in self.values[e[1], x])
        return {"some": n > 0, "only": n == 0, "min": n >= 2, "max": n <= 1}[e[0]]
