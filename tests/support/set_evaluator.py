"""The meaning of an axiom, in plain sets. It shares no code with the product."""

import operator
import re
from itertools import combinations

from tests.support.random_cases import ATTRIBUTES, Lit

ORDERS = {
    "minInclusive": operator.ge,
    "minExclusive": operator.gt,
    "maxInclusive": operator.le,
    "maxExclusive": operator.lt,
}
SPACES = {
    "xsd:decimal": "number",
    "xsd:string": "string",
    "xsd:double": "double",
    "xsd:boolean": "boolean",
    "xsd:date": "date",
    "xsd:dateTime": "dateTime",
}
INTEGERS = {"xsd:integer": (-1e9, 1e9), "xsd:byte": (-128, 127), "xsd:nonNegativeInteger": (0, 1e9)}


def is_individual(thing):
    """Tells an individual, which is the set of its names, from a data value, which is a tuple."""
    return isinstance(thing, frozenset)


class World:
    def __init__(self, data):
        self.aliases = {}
        for subject, predicate, value in data:
            if predicate == "owl:sameAs":
                merged = self.thing(subject) | self.thing(value)
                self.aliases.update(dict.fromkeys(merged, merged))
        facts = [(s, p, o) for s, p, o in data if p != "owl:sameAs" or s != o]
        self.types = {(self.thing(s), o) for s, p, o in facts if p == "a"}
        self.facts = {(self.thing(s), p, self.thing(o)) for s, p, o in facts if p != "a"}
        self.everyone = {s for s, _ in self.types}
        self.everyone |= {end for s, _, o in self.facts for end in (s, o) if is_individual(end)}

    def thing(self, term):
        return term.value if isinstance(term, Lit) else self.aliases.get(term, frozenset([term]))

    def pairs(self, prop):
        if isinstance(prop, tuple):
            return {(o, s) for s, o in self.pairs(prop[1])}
        return {(s, o) for s, p, o in self.facts if p == prop}

    def values(self, prop, thing):
        return {o for s, o in self.pairs(prop) if s == thing}

    def subjects(self, prop):
        return {s for s, _ in self.pairs(prop) if is_individual(s)}

    def in_range(self, data_range, thing):
        if is_individual(thing):
            return False
        space, value = thing[:2]
        match data_range:
            case "rdfs:Literal":
                return True
            case "rdf:PlainLiteral":
                return space in ("string", "lang")
            case str(name) if name in INTEGERS:
                low, high = INTEGERS[name]
                return space == "number" and value.denominator == 1 and low <= value <= high
            case str(name):
                return space == SPACES[name]
            case ("literals", *members):
                return thing in [member.value for member in members]
            case ("dataNot", inner):
                return not self.in_range(inner, thing)
            case ("and", *operands):
                return all(self.in_range(each, thing) for each in operands)
            case ("or", *operands):
                return any(self.in_range(each, thing) for each in operands)
            case ("facet", base, facet, Lit(_, (_, limit))):
                if not self.in_range(base, thing):
                    return False
                if facet == "pattern":
                    return bool(re.fullmatch(limit, value))
                if facet in ORDERS:
                    return ORDERS[facet](value, limit)
                return len(value) >= limit if facet == "minLength" else len(value) <= limit
        raise ValueError(data_range)

    def fits(self, prop, filler, thing):
        return self.in_range(filler, thing) if prop in ATTRIBUTES else self.in_class(filler, thing)

    def in_class(self, cls, thing):
        if not is_individual(thing):
            return False
        match cls:
            case "owl:Thing":
                return True
            case "icv:Named":
                return any(name.startswith(":") for name in thing)
            case str(name):
                return (thing, name) in self.types
            case ("individuals", *names):
                return thing in map(self.thing, names)
            case ("and", *operands):
                return all(self.in_class(each, thing) for each in operands)
            case ("or", *operands):
                return any(self.in_class(each, thing) for each in operands)
            case ("not", inner):
                return not self.in_class(inner, thing)
            case ("self", prop):
                return thing in self.values(prop, thing)
            case ("value", prop, value):
                return self.thing(value) in self.values(prop, thing)
            case ("some", prop, filler):
                return any(self.fits(prop, filler, each) for each in self.values(prop, thing))
            case ("only", prop, filler):
                return all(self.fits(prop, filler, each) for each in self.values(prop, thing))
            case (bound, prop, filler, count):
                anything = "rdfs:Literal" if prop in ATTRIBUTES else "owl:Thing"
                values = self.values(prop, thing)
                fitting = [each for each in values if self.fits(prop, filler or anything, each)]
                # A value of the wrong sort counts against an unqualified maximum.
                against = values if filler in (None, anything) else fitting
                return (bound == "max" or len(fitting) >= count) and (
                    bound == "min" or len(against) <= count
                )
        raise ValueError(cls)

    def members(self, cls):
        return {each for each in self.everyone if self.in_class(cls, each)}

    def verdict(self, axiom):
        """Returns the axiom's population and its violators."""
        form, *parts = axiom
        if form in ("type", "fact", "negativeFact", "sameAs"):
            name, *rest = parts
            cls = {"type": rest[0], "sameAs": ("individuals", *rest)}.get(form, ("value", *rest))
            holds = self.in_class(cls, self.thing(name)) != (form == "negativeFact")
            return {self.thing(name)}, set() if holds else {self.thing(name)}
        if form == "different":
            things = [*map(self.thing, parts)]
            return set(things), {each for each in things if things.count(each) > 1}
        if form in (
            "subClassOf",
            "equivalentClass",
            "disjointClasses",
            "disjointUnionOf",
            "hasKey",
        ):
            return self.class_verdict(form, parts)
        population, violators = self.property_verdict(form, parts)
        return population, {each for each in violators if is_individual(each)}

    def class_verdict(self, form, parts):
        if form == "subClassOf":
            population = self.members(parts[0])
            return population, {each for each in population if not self.in_class(parts[1], each)}
        if form == "hasKey":
            population = self.members(parts[0])
            return population, self.sharing(population, parts[1:])
        sets = [*map(self.members, parts)]
        population = set().union(*sets)
        if form == "equivalentClass":
            return population, sets[0] ^ sets[1]
        disjoint = sets if form == "disjointClasses" else sets[1:]
        violators = set().union(*(a & b for a, b in combinations(disjoint, 2)))
        if form == "disjointUnionOf":
            violators |= sets[0] ^ set().union(*disjoint)
        return population, violators

    def sharing(self, population, key):
        return {
            each
            for pair in combinations(population, 2)
            if all(self.values(prop, pair[0]) & self.values(prop, pair[1]) for prop in key)
            for each in pair
        }

    def property_verdict(self, form, parts):
        prop, *rest = parts
        pairs, subjects = self.pairs(prop), self.subjects(prop)
        flipped = self.pairs(("inverse", prop))

        def starts(found):
            return {s for s, _ in found}

        def chain(props):
            found = self.pairs(props[0])
            for each in props[1:]:
                found = {(s, o) for s, middle in found for o in self.values(each, middle)}
            return found

        match form:
            case "domain":
                return subjects, {s for s in subjects if not self.in_class(rest[0], s)}
            case "range":
                return subjects, {s for s, o in pairs if not self.fits(prop, rest[0], o)}
            case "Functional":
                return subjects, {s for s in subjects if len(self.values(prop, s)) > 1}
            case "InverseFunctional":
                return subjects, self.sharing(subjects, [prop])
            case "Transitive":
                return subjects, starts(chain([prop, prop]) - pairs)
            case "Symmetric":
                return subjects, starts(pairs - flipped)
            case "Asymmetric":
                return subjects, starts(pairs & flipped)
            case "Reflexive":
                return self.everyone, {s for s in self.everyone if (s, s) not in pairs}
            case "Irreflexive":
                return subjects, {s for s, o in pairs if s == o}
            case "chain":
                return self.subjects(rest[0]), starts(chain(rest) - pairs)
            case "subPropertyOf":
                return subjects, starts(pairs - self.pairs(rest[0]))
        population, other = set().union(*map(self.subjects, parts)), self.pairs(rest[0])
        if form == "equivalentProperty":
            return population, starts(pairs ^ other)
        if form == "inverseOf":
            back = self.pairs(("inverse", rest[0]))
            return population, starts(pairs - back) | starts(other - flipped)
        clashes = (self.pairs(a) & self.pairs(b) for a, b in combinations(parts, 2))
        return population, starts(set().union(*clashes))
