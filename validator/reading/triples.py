"""From the main statement of an axiom to the axiom: OWL 2's mapping to RDF, read backwards."""

from collections.abc import Iterable

from validator.errors import UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.terms import IRI, Term
from validator.logic.vocabulary import CHARACTERISTIC_TYPES, OWL, RDF, RDFS, is_built_in
from validator.reading.expressions import CONSTRUCTORS, ExpressionReader, in_order
from validator.reading.graph import Graph, Triple

AXIOM_PREDICATES = (
    *RDFS.terms("subClassOf subPropertyOf domain range"),
    *OWL.terms("equivalentClass disjointWith disjointUnionOf hasKey sameAs differentFrom"),
    *OWL.terms("equivalentProperty propertyDisjointWith inverseOf propertyChainAxiom"),
)
# These axioms have a node of their own in place of one statement.
AXIOM_NODE_TYPES = OWL.terms(
    "AllDisjointClasses AllDisjointProperties AllDifferent NegativePropertyAssertion"
)


class TripleReader:
    def __init__(self, graph: Graph, parts: ExpressionReader) -> None:
        self._graph = graph
        self._parts = parts

    def axiom(self, triple: Triple) -> ax.Axiom:
        subject, predicate, value = triple
        parts = self._parts
        if predicate == RDF.type:
            return self._typing(subject, value)
        if not is_built_in(predicate):
            return ax.PropertyAssertion(
                parts.individual(subject), parts.property(predicate), parts.value(value)
            )
        if predicate in CONSTRUCTORS:
            # OWL 1 defines a class by putting the constructor on its name.
            definition = parts.as_class(parts.described(subject))
            return ax.EquivalentClasses(in_order([parts.class_expression(subject), definition]))
        return self._stated(subject, predicate.local_name, value)

    def _stated(self, subject: Term, predicate: str, value: Term) -> ax.Axiom:
        parts = self._parts
        match predicate:
            case "subClassOf":
                return ax.SubClassOf(parts.class_expression(subject), parts.class_expression(value))
            case "equivalentClass":
                return ax.EquivalentClasses(self._classes([subject, value]))
            case "disjointWith":
                return ax.DisjointClasses(self._classes([subject, value]))
            case "disjointUnionOf":
                whole = ex.Class(parts.iri(subject, "a class"))
                return ax.DisjointUnion(whole, self._classes(self._list(value, predicate, 1)))
            case "hasKey":
                keys = self._properties(self._list(value, predicate, 1))
                return ax.HasKey(parts.class_expression(subject), tuple(dict.fromkeys(keys)))
            case "domain":
                return ax.Domain(parts.property(subject), parts.class_expression(value))
            case "range":
                prop = parts.property(subject)
                return ax.Range(prop, parts.filler(prop, value))
            case "subPropertyOf":
                return ax.SubPropertyOf((parts.property(subject),), parts.property(value))
            case "propertyChainAxiom":
                chain = tuple(map(parts.property, self._list(value, predicate, 1)))
                return ax.SubPropertyOf(chain, parts.property(subject))
            case "equivalentProperty":
                return ax.EquivalentProperties(self._properties([subject, value]))
            case "propertyDisjointWith":
                return ax.DisjointProperties(self._properties([subject, value]))
            case "inverseOf":
                return ax.InverseProperties(*self._properties([subject, value]))
            case "sameAs":
                return ax.SameIndividuals(*self._individuals([subject, value]))
            case _:
                return ax.DifferentIndividuals(self._individuals([subject, value]))

    def _typing(self, subject: Term, cls: Term) -> ax.Axiom:
        parts = self._parts
        if isinstance(cls, IRI) and cls in CHARACTERISTIC_TYPES:
            trait = ax.Trait(cls.local_name.removesuffix("Property"))
            return ax.Characteristic(parts.property(subject), trait)
        if cls == OWL.NegativePropertyAssertion:
            source = parts.individual(self._part(subject, OWL.sourceIndividual))
            prop = parts.property(self._part(subject, OWL.assertionProperty))
            target = parts.value(self._part(subject, OWL.targetIndividual, OWL.targetValue))
            return ax.PropertyAssertion(source, prop, target, negative=True)
        if cls in AXIOM_NODE_TYPES:
            head = self._part(subject, OWL.members, OWL.distinctMembers)
            members = self._list(head, "members", 2)
            if cls == OWL.AllDisjointClasses:
                return ax.DisjointClasses(self._classes(members))
            if cls == OWL.AllDisjointProperties:
                return ax.DisjointProperties(self._properties(members))
            return ax.DifferentIndividuals(self._individuals(members))
        return ax.ClassAssertion(parts.individual(subject), parts.class_expression(cls))

    def _part(self, node: Term, *predicates: IRI) -> Term:
        for predicate in predicates:
            if (value := self._graph.take(node, predicate)) is not None:
                return value
        raise UnsupportedError(f"the axiom has no owl:{predicates[0].local_name}")

    def _list(self, head: Term, predicate: str, shortest: int) -> list[Term]:
        items = self._graph.take_list(head, f"owl:{predicate}")
        if len(items) < shortest:
            raise UnsupportedError(f"the axiom's list needs {shortest} or more members")
        return items

    def _classes(self, terms: Iterable[Term]) -> tuple[ex.Expression, ...]:
        return in_order(map(self._parts.class_expression, terms))

    def _properties(self, terms: Iterable[Term]) -> tuple[ex.Property, ...]:
        return tuple(sorted(map(self._parts.property, terms), key=lambda p: (p.inverse, p.iri)))

    def _individuals(self, terms: Iterable[Term]) -> tuple[IRI, ...]:
        return tuple(sorted(map(self._parts.individual, terms)))
