"""Axioms in OWL's functional syntax, one to a line, under short names of our own.

The names keep odd IRIs, blank nodes and imports from the reasoner, and tell its answers apart.
"""

import re
from collections.abc import Callable, Collection, Container, Iterable, Sequence
from itertools import combinations, pairwise
from typing import TypeAlias

from validator.errors import UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.datatypes import BUILT_INS, is_well_formed
from validator.logic.modes import Reasoner
from validator.logic.names import Names
from validator.logic.normal_forms import as_inclusion, as_property_inclusions
from validator.logic.terms import IRI, Literal
from validator.logic.vocabulary import ICV, OWL, RDF, RDFS, XSD
from validator.reasoning.profiles.grammars import OWL_DATATYPES

BASE = "urn:x#"
THING, NOTHING, LITERAL = "owl:Thing", "owl:Nothing", "rdfs:Literal"
Individuals: TypeAlias = Callable[[IRI], str]
_DATES = XSD.terms("date time gYear gYearMonth gMonth gMonthDay gDay")
_FACETS = {
    *XSD.terms("minInclusive minExclusive maxInclusive maxExclusive"),
    *XSD.terms("length minLength maxLength pattern"),
    RDF.langRange,
}
_BOUNDS = {ex.Bound.MIN: "Min", ex.Bound.MAX: "Max", ex.Bound.EXACTLY: "Exact"}
_MIRRORED = {
    ax.Trait.FUNCTIONAL: ax.Trait.INVERSE_FUNCTIONAL,
    ax.Trait.INVERSE_FUNCTIONAL: ax.Trait.FUNCTIONAL,
}
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")
_TAG = re.compile("[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*")


def document(lines: Iterable[str]) -> str:
    prefixes = {"": BASE, "owl": OWL.base, "rdfs": RDFS.base}
    head = (f"Prefix({prefix}:=<{base}>)" for prefix, base in prefixes.items())
    return "\n".join([*head, "Ontology(<urn:x>", *lines, ")\n"])


class Writer:
    """Raises `UnsupportedError` for what is not OWL 2, or is beyond the reasoner."""

    def __init__(
        self, reasoner: Reasoner, data_properties: Container[IRI], names: Names, suffix: str = ""
    ) -> None:
        """Writers with different suffixes share no name."""
        self._data, self._shown, self._suffix = data_properties, names, suffix
        self._datatypes = {*OWL_DATATYPES, *(_DATES if reasoner is Reasoner.PELLET else ())}
        self._names: dict[tuple[str, IRI], str] = {}
        self.meanings: dict[str, IRI] = {}

    def name(self, letter: str, iri: IRI) -> str:
        """Names a class (c), a property (p) or an individual (i)."""
        if (letter, iri) not in self._names:
            name = self._names[letter, iri] = f":{letter}{len(self._names)}{self._suffix}"
            self.meanings[name] = iri
        return self._names[letter, iri]

    def in_words(self, text: str) -> str:
        """Puts the user's names back into something that the reasoner said."""

        def original(found: re.Match[str]) -> str:
            iri = self.meanings.get(f":{found[1] or found[2]}")
            return self._shown.entity(iri) if iri else found[0]

        return re.sub(rf"<{BASE}(\w+)>|\b([cp][0-9]+)\b", original, text)

    def is_data(self, prop: ex.Property) -> bool:
        return prop.iri in self._data

    def axiom(self, axiom: ax.Axiom, who: Individuals | None = None) -> list[str]:
        who = who or self._individual
        match axiom:
            case ax.EquivalentClasses(operands):
                return self._equivalent([self.expression(each, who) for each in operands])
            case ax.DisjointClasses(operands):
                return self._disjoint([self.expression(each, who) for each in operands])
            case ax.DisjointUnion(whole, operands):
                halves = (
                    ax.EquivalentClasses((whole, ex.Union(operands))),
                    ax.DisjointClasses(operands),
                )
                return [line for each in halves for line in self.axiom(each, who)]
            case ax.HasKey(owner, properties):
                # A key holds only among those with an IRI, and here a blank node has one too.
                named = self.expression(ex.Intersection((owner, ex.Class(ICV.Named))), who)
                objects, data = (
                    " ".join(self.role(e) for e in properties if self.is_data(e) == is_data)
                    for is_data in (False, True)
                )
                # HermiT does not apply a key whose class is no name.
                keyed = self.name("k", IRI(named))
                return [f"SubClassOf({named} {keyed})", f"HasKey({keyed} ({objects}) ({data}))"]
            case ax.Domain(prop, cls) if not prop.inverse:
                return [
                    f"{self._kind(prop)}PropertyDomain({self.role(prop)} {self.expression(cls, who)})"
                ]
            case ax.Range(prop, cls) if not prop.inverse:
                return [
                    f"{self._kind(prop)}PropertyRange({self.role(prop)} {self._filler(prop, cls, who)})"
                ]
            case ax.Characteristic(prop, trait):
                if trait is not ax.Trait.FUNCTIONAL:
                    self._require_objects(prop)
                trait = _MIRRORED.get(trait, trait) if prop.inverse else trait
                return [f"{trait}{self._kind(prop)}Property({self.name('p', prop.iri)})"]
            case ax.InverseProperties(first, second) if not (first.inverse or second.inverse):
                self._require_objects(first, second)
                if first == second:
                    return [f"SymmetricObjectProperty({self.role(first)})"]
                return [f"InverseObjectProperties({self.role(first)} {self.role(second)})"]
            case ax.DisjointProperties(properties):
                return [self._apart(*pair) for pair in combinations(properties, 2)]
            case ax.ClassAssertion(individual, cls):
                return [f"ClassAssertion({self.expression(cls, who)} {who(individual)})"]
            case ax.PropertyAssertion(subject, prop, value, negative):
                has = ex.HasValue(prop, value)
                if negative or prop.inverse or self.is_data(prop) or isinstance(value, Literal):
                    cls = ex.Complement(has) if negative else has
                    return self.axiom(ax.ClassAssertion(subject, cls), who)
                return [f"ObjectPropertyAssertion({self.role(prop)} {who(subject)} {who(value)})"]
            case ax.SameIndividuals(first, second):
                return [f"SameIndividual({who(first)} {who(second)})"] if first != second else []
            case ax.DifferentIndividuals(individuals):
                names = [*map(who, individuals)]
                if twice := [a for a, b in pairwise(sorted(names)) if a == b]:
                    return [f"ClassAssertion({NOTHING} {twice[0]})"]
                return [f"DifferentIndividuals({' '.join(names)})"] if names[1:] else []
        if inclusion := as_inclusion(axiom):
            sub, sup = (self.expression(each, who) for each in (inclusion.sub, inclusion.sup))
            return [f"SubClassOf({sub} {sup})"]
        return [*map(self._included, as_property_inclusions(axiom))]

    def expression(self, cls: ex.Expression, who: Individuals | None = None) -> str:
        who = who or self._individual
        if ex.is_data_range(cls):
            raise UnsupportedError("it has a data range where OWL 2 DL needs a class")
        match cls:
            case ex.Class(iri):
                special = {ex.THING: THING, ex.ANYTHING: THING, ex.NOTHING: NOTHING}
                return special.get(cls) or self.name("c", iri)
            case ex.Intersection(operands):
                return both([self.expression(each, who) for each in operands])
            case ex.Union(operands):
                return _joined("Union", NOTHING, [self.expression(each, who) for each in operands])
            case ex.Complement(operand):
                return f"ObjectComplementOf({self.expression(operand, who)})"
            case ex.OneOf(members):
                names = [who(each) for each in members if isinstance(each, IRI)]
                return f"ObjectOneOf({' '.join(names)})" if names else NOTHING
        assert isinstance(cls, ex.Restriction)
        return self._restriction(cls, who)

    def role(self, prop: ex.Property) -> str:
        name = self.name("p", prop.iri)
        if prop.inverse:
            self._require_objects(prop)
        return f"ObjectInverseOf({name})" if prop.inverse else name

    def literal(self, value: Literal) -> str:
        is_odd_tag = value.language and not _TAG.fullmatch(value.language)
        if is_odd_tag or _CONTROL.search(value.text) or not is_well_formed(value):
            raise UnsupportedError(f"{self._shown.term(value)} is ill-formed")
        quoted = '"' + value.text.replace("\\", "\\\\").replace('"', '\\"') + '"'
        if value.language:
            return f"{quoted}@{value.language.lower()}"
        if value.datatype not in BUILT_INS and value.datatype != OWL.rational:
            raise self._unknown(value.datatype)
        return f"{quoted}^^{self._range(ex.Datatype(value.datatype))}"

    def _individual(self, iri: IRI) -> str:
        return self.name("i", iri)

    def _kind(self, prop: ex.Property) -> str:
        return "Data" if self.is_data(prop) else "Object"

    def _require_objects(self, *properties: ex.Property) -> None:
        for each in filter(self.is_data, properties):
            raise self._mixed(each)

    def _mixed(self, prop: ex.Property) -> UnsupportedError:
        name = self._shown.entity(prop.iri)
        return UnsupportedError(f"{name} is used both as an object and as a data property")

    def _unknown(self, datatype: IRI) -> UnsupportedError:
        return UnsupportedError(f"the reasoner has no datatype {self._shown.prefixed(datatype)}")

    def _restriction(self, cls: ex.Restriction, who: Individuals) -> str:
        prop = cls.property
        kind, role = self._kind(prop), self.role(prop)
        match cls:
            case ex.Some(_, filler):
                return f"{kind}SomeValuesFrom({role} {self._filler(prop, filler, who)})"
            case ex.Only(_, filler):
                return f"{kind}AllValuesFrom({role} {self._filler(prop, filler, who)})"
            case ex.HasValue(_, value):
                if isinstance(value, Literal) != self.is_data(prop):
                    raise self._mixed(prop)
                written = self.literal(value) if isinstance(value, Literal) else who(value)
                return f"{kind}HasValue({role} {written})"
            case ex.HasSelf():
                self._require_objects(prop)
                return f"ObjectHasSelf({self.name('p', prop.iri)})"
            case ex.Cardinality(_, bound, count, qualifier):
                counted = self._filler(prop, qualifier or ex.ANYTHING, who)
                return f"{kind}{_BOUNDS[bound]}Cardinality({count} {role} {counted})"

    def _filler(self, prop: ex.Property, filler: ex.Expression, who: Individuals) -> str:
        if filler != ex.ANYTHING and ex.is_data_range(filler) != self.is_data(prop):
            raise self._mixed(prop)
        return self._range(filler) if self.is_data(prop) else self.expression(filler, who)

    def _range(self, values: ex.Expression) -> str:
        match values:
            case ex.Datatype(_, definition) if definition:
                return self._range(definition)
            case ex.Datatype(RDFS.Literal) | ex.ANYTHING:
                return LITERAL
            case ex.Datatype(iri):
                if iri not in self._datatypes:
                    raise self._unknown(iri)
                return f"<{iri.value}>"
            case ex.Facets(base) if base.iri in _DATES:
                raise UnsupportedError(
                    f"neither reasoner compares {self._shown.prefixed(base.iri)}"
                )
            case ex.Facets(base, facets) if not base.definition and dict(facets).keys() <= _FACETS:
                limits = " ".join(f"<{name.value}> {self.literal(value)}" for name, value in facets)
                return f"DatatypeRestriction({self._range(base)} {limits})"
            case ex.Intersection(operands) | ex.Union(operands):
                parts = list(dict.fromkeys(map(self._range, operands)))
                kind = type(values).__name__
                return f"Data{kind}Of({' '.join(parts)})" if parts[1:] else parts[0]
            case ex.Complement(operand):
                return f"DataComplementOf({self._range(operand)})"
            case ex.OneOf(members) if all(isinstance(each, Literal) for each in members):
                literals = (self.literal(each) for each in members if isinstance(each, Literal))
                return f"DataOneOf({' '.join(literals)})"
        raise UnsupportedError("it has a data range that OWL 2 does not have")

    def _included(self, axiom: ax.SubPropertyOf) -> str:
        chain, sup = axiom.chain, axiom.sup
        if sup.inverse:
            chain, sup = tuple(each.inverted() for each in reversed(chain)), sup.inverted()
        if chain[1:]:
            self._require_objects(*chain, sup)
            if chain == (sup, sup):
                return f"TransitiveObjectProperty({self.role(sup)})"
            links = " ".join(map(self.role, chain))
            return f"SubObjectPropertyOf(ObjectPropertyChain({links}) {self.role(sup)})"
        if self.is_data(chain[0]) != self.is_data(sup):
            raise self._mixed(sup)
        return f"Sub{self._kind(sup)}PropertyOf({self.role(chain[0])} {self.role(sup)})"

    def _apart(self, one: ex.Property, other: ex.Property) -> str:
        if self.is_data(one) != self.is_data(other):
            raise self._mixed(one)
        if one == other:
            return self.axiom(ax.Domain(one, ex.NOTHING))[0]
        return f"Disjoint{self._kind(one)}Properties({self.role(one)} {self.role(other)})"

    @staticmethod
    def _equivalent(classes: Sequence[str]) -> list[str]:
        classes = list(dict.fromkeys(classes))
        if classes[1:] and _has_a_name(classes):
            return [f"EquivalentClasses({' '.join(classes)})"]
        return [f"SubClassOf({sub} {sup})" for sub, sup in pairwise([*classes, *classes[:1]])]

    @staticmethod
    def _disjoint(classes: Sequence[str]) -> list[str]:
        if _has_a_name(classes) and len(set(classes)) == len(classes) > 1:
            return [f"DisjointClasses({' '.join(classes)})"]
        return [f"SubClassOf({both(pair)} {NOTHING})" for pair in combinations(classes, 2)]


def both(classes: Collection[str]) -> str:
    return _joined("Intersection", THING, classes)


def _joined(kind: str, neutral: str, classes: Collection[str]) -> str:
    operands = list(dict.fromkeys(classes))
    if len(operands) < 2:
        return operands[0] if operands else neutral
    return (
        f"Object{kind}Of({' '.join(operands if _has_a_name(operands) else [neutral, *operands])})"
    )


def _has_a_name(classes: Iterable[str]) -> bool:
    """Pellet's explanations crash on a list of classes in which none is a name."""
    return any("(" not in each for each in classes)
