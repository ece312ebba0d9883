"""The conditions of OWL 2 DL, which every profile shares, and EL's one on chains."""

from collections import defaultdict
from collections.abc import Iterator

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.closure import reachable
from validator.logic.datatypes import is_built_in_datatype, is_well_formed
from validator.logic.declarations import Declarations, Entity
from validator.logic.normal_forms import as_property_inclusions
from validator.logic.statements import Ontology
from validator.logic.terms import IRI, Literal
from validator.logic.vocabulary import OWL, is_built_in
from validator.reasoning.hierarchy import Hierarchy
from validator.reasoning.profiles.grammars import OWL_DATATYPES

_PROPERTIES = {Entity.OBJECT_PROPERTY, Entity.DATA_PROPERTY, Entity.ANNOTATION_PROPERTY}
_BUILT_IN = {
    **dict.fromkeys(OWL.terms("Thing Nothing"), Entity.CLASS),
    **dict.fromkeys(OWL.terms("topObjectProperty bottomObjectProperty"), Entity.OBJECT_PROPERTY),
    **dict.fromkeys(OWL.terms("topDataProperty bottomDataProperty"), Entity.DATA_PROPERTY),
    **dict.fromkeys(OWL_DATATYPES, Entity.DATATYPE),
}
_NEED_SIMPLE = set(ax.Trait) - {ax.Trait.TRANSITIVE, ax.Trait.SYMMETRIC, ax.Trait.REFLEXIVE}


class Conditions:
    def __init__(self, ontology: Ontology, declarations: Declarations) -> None:
        self._names = ontology.names
        self._kinds = declarations.kinds
        inclusions = [(i, s) for s in ontology.axioms for i in as_property_inclusions(s.axiom)]
        self._roles = Hierarchy(
            (sub, sup, stated)
            for each, stated in inclusions
            if len(each.chain) == 1
            for sub, sup in (
                (each.chain[0], each.sup),
                (each.chain[0].inverted(), each.sup.inverted()),
            )
        )
        chains = [each for each, _ in inclusions if len(each.chain) > 1]
        composite = [
            *(each.sup for each in chains),
            *map(ex.Property, OWL.terms("topObjectProperty bottomObjectProperty")),
        ]
        self._composite = {role.iri for each in composite for role in self._roles.above(each)}
        # From a property to those that must come after it, for the chains to be regular.
        self._later: dict[IRI, set[IRI]] = defaultdict(set)
        for each in chains:
            for link in _must_precede(each):
                self._later[link.iri] |= {role.iri for role in self._roles.above(each.sup)}
        self._ranges: dict[ex.Property, set[ex.Expression]] = defaultdict(set)
        for stated in ontology.axioms:
            if isinstance(stated.axiom, ax.Range):
                self._ranges[stated.axiom.property].add(stated.axiom.expression)

    def reasons(self, axiom: ax.Axiom) -> Iterator[str]:
        yield from self._typing(axiom)
        yield from self.global_reasons(axiom)

    def global_reasons(self, axiom: ax.Axiom) -> Iterator[str]:
        """Tests the conditions without which reasoning may not end."""
        for prop in _needing_simple(axiom):
            if prop.iri in self._composite:
                name = self._names.entity(prop.iri)
                yield f"{name} must be simple here, with no transitivity or chain at or below it"
        if isinstance(axiom, ax.SubPropertyOf) and len(axiom.chain) > 1:
            later = reachable((role.iri for role in self._roles.above(axiom.sup)), self._later)
            if any(link.iri in later for link in _must_precede(axiom)):
                yield "the chain is not regular: its properties depend on one another"

    def el_reasons(self, axiom: ax.Axiom) -> Iterator[str]:
        def ranges(prop: ex.Property) -> set[ex.Expression]:
            return {each for role in self._roles.above(prop) for each in self._ranges.get(role, ())}

        if isinstance(axiom, ax.SubPropertyOf) and ranges(axiom.sup) - ranges(axiom.chain[-1]):
            yield "the last property of a chain must have every range of the property above it"

    def _typing(self, axiom: ax.Axiom) -> Iterator[str]:
        for part in ex.parts_of(axiom):
            match part:
                case ex.Class(iri):
                    yield from self._must_be(iri, {Entity.CLASS}, {Entity.CLASS, Entity.DATATYPE})
                case ex.Datatype(iri):
                    yield from self._must_be(
                        iri, {Entity.DATATYPE}, {Entity.CLASS, Entity.DATATYPE}
                    )
                case ex.Property(iri):
                    yield from self._must_be(
                        iri, _PROPERTIES - {Entity.ANNOTATION_PROPERTY}, _PROPERTIES
                    )
                case Literal(datatype=datatype):
                    if is_built_in_datatype(datatype) and not is_well_formed(part):
                        yield f"{self._names.term(part)} is ill-formed"
        for prop, wanted in _sorts(axiom):
            kinds = self._kinds.get(prop.iri, set())
            if kinds and wanted not in kinds:
                yield f"{self._names.entity(prop.iri)} is used as {wanted}, and is not declared so"
        aliases = (axiom.first, axiom.second) if isinstance(axiom, ax.SameIndividuals) else ()
        for individual in (*ax.individuals_of(axiom), *aliases):
            if is_built_in(individual) and not individual.value.startswith("urn:"):
                yield f"the reserved name {self._names.prefixed(individual)} is used as an individual"

    def _must_be(self, name: IRI, wanted: set[Entity], exclusive: set[Entity]) -> Iterator[str]:
        shown = self._names.entity(name)
        kinds = {_BUILT_IN[name]} if name in _BUILT_IN else self._kinds.get(name, set())
        if is_built_in(name) and name not in _BUILT_IN:
            yield f"{shown} is a reserved name, and not {' or '.join(sorted(wanted))} of OWL 2"
        elif not kinds & wanted:
            yield f"{shown} is not declared as {' or '.join(sorted(wanted))}"
        elif len(kinds & exclusive) > 1:
            yield f"{shown} is declared as {' and '.join(sorted(kinds & exclusive))}"


def _must_precede(axiom: ax.SubPropertyOf) -> tuple[ex.Property, ...]:
    chain, sup = axiom.chain, axiom.sup
    if chain == (sup, sup) or sup.iri == OWL.topObjectProperty:
        return ()
    return chain[1:] if chain[0] == sup else chain[:-1] if chain[-1] == sup else chain


def _needing_simple(axiom: ax.Axiom) -> Iterator[ex.Property]:
    if isinstance(axiom, ax.Characteristic) and axiom.trait in _NEED_SIMPLE:
        yield axiom.property
    elif isinstance(axiom, ax.DisjointProperties):
        yield from axiom.properties
    yield from (
        p.property for p in ex.parts_of(axiom) if isinstance(p, ex.Cardinality | ex.HasSelf)
    )


def _sorts(axiom: ax.Axiom) -> Iterator[tuple[ex.Property, Entity]]:
    """Yields each property that the axiom needs to be of one kind, with that kind."""

    def kind(*, data: bool) -> Entity:
        return Entity.DATA_PROPERTY if data else Entity.OBJECT_PROPERTY

    for part in ex.parts_of(axiom):
        match part:
            case ex.HasValue(prop, value) | ax.PropertyAssertion(_, prop, value):
                yield prop, kind(data=isinstance(value, Literal))
            case ex.Some(prop, filler) | ex.Only(prop, filler) | ax.Range(prop, filler):
                yield prop, kind(data=ex.is_data_range(filler))
            case ax.Characteristic(prop, trait) if trait is not ax.Trait.FUNCTIONAL:
                yield prop, Entity.OBJECT_PROPERTY
            case ax.InverseProperties(first, second):
                yield from ((prop, Entity.OBJECT_PROPERTY) for prop in (first, second))
            case ax.SubPropertyOf(chain, sup):
                yield from (
                    (p, kind(data=len(chain) == 1 and sup.sort is ex.Sort.DATA)) for p in chain
                )
