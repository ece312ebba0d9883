"""From the RDF form of a SWRL rule to the rule."""

from collections.abc import Iterator
from dataclasses import replace

from validator.errors import UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.terms import IRI, Blank, Literal, Term, Var
from validator.logic.vocabulary import OWL, RDF, SWRL
from validator.reading.entities import Entities
from validator.reading.expressions import ExpressionReader
from validator.reading.graph import Graph, Triple

# Protégé's switch.
_IS_ENABLED = IRI("http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled")
_IDENTITY = {SWRL.SameIndividualAtom: OWL.sameAs, SWRL.DifferentIndividualsAtom: OWL.differentFrom}
_SORTS = {SWRL.IndividualPropertyAtom: ex.Sort.OBJECT, SWRL.DatavaluedPropertyAtom: ex.Sort.DATA}
_STRUCTURE = (SWRL.body, SWRL.head, SWRL.arguments, RDF.first, RDF.rest)


def rules_in(graph: Graph) -> list[Term]:
    """Lists the nodes that have a rule's type, or its head."""
    headed = (subject for subject, predicate, _ in graph.triples if predicate == SWRL.head)
    return list(dict.fromkeys([*graph.instances(SWRL.Imp), *headed]))


def is_switched_off(graph: Graph, rule: Term) -> bool:
    switches = graph.values(rule, _IS_ENABLED)
    return any(isinstance(each, Literal) and each.text in ("false", "0") for each in switches)


def statements_of(graph: Graph, rule: Term) -> Iterator[Triple]:
    """Yields the statements of a rule, whose lists and atoms may have IRIs."""
    pending, seen = [rule], {rule}
    while pending:
        for triple in graph.triples_about(pending.pop()):
            yield triple
            _, predicate, value = triple
            links = graph.about(value)
            is_part = RDF.first in links or any(each.namespace == SWRL.base for each in links)
            if value not in seen and (
                isinstance(value, Blank) or (predicate in _STRUCTURE and is_part)
            ):
                seen.add(value)
                pending.append(value)


class RuleReader:
    """Reads one rule."""

    def __init__(self, graph: Graph, entities: Entities, parts: ExpressionReader) -> None:
        self._graph = graph
        self._entities = entities
        self._parts = parts
        self._variables: dict[Term, Var] = {}

    def rule(self, node: Term) -> ax.Rule:
        body, head = (
            tuple(map(self._atom, self._list(node, side))) for side in (SWRL.body, SWRL.head)
        )
        return ax.Rule(body, head)

    def _part(self, node: Term, link: IRI) -> Term:
        value = self._graph.take(node, link)
        if value is None:
            raise UnsupportedError(f"a part of the rule has no swrl:{link.local_name}")
        return value

    def _list(self, node: Term, link: IRI) -> list[Term]:
        return self._graph.take_list(self._part(node, link), f"swrl:{link.local_name}")

    def _atom(self, node: Term) -> ax.RuleAtom:
        about, parts = self._graph.about(node), self._parts
        types = self._graph.values(node, RDF.type)
        if SWRL.builtin in about:
            function = parts.iri(self._part(node, SWRL.builtin), "a built-in")
            return ax.RuleAtom(
                function, tuple(map(self._argument, self._list(node, SWRL.arguments)))
            )
        first = self._argument(self._part(node, SWRL.argument1))
        if SWRL.classPredicate in about:
            cls = parts.class_expression(self._part(node, SWRL.classPredicate))
            return ax.RuleAtom(cls, (first,))
        if SWRL.dataRange in about:
            data_range = parts.expression(self._part(node, SWRL.dataRange), data=True)
            return ax.RuleAtom(data_range, (first,))
        ends = first, self._argument(self._part(node, SWRL.argument2))
        for cls_of_atom, relation in _IDENTITY.items():
            if cls_of_atom in types:
                return ax.RuleAtom(ex.Property(relation), ends)
        prop = parts.property(self._part(node, SWRL.propertyPredicate))
        if prop.sort is ex.Sort.UNKNOWN:
            sorts = (sort for kind, sort in _SORTS.items() if kind in types)
            prop = replace(prop, sort=next(sorts, prop.sort))
        if prop.inverse:
            return ax.RuleAtom(prop.inverted(), ends[::-1])
        return ax.RuleAtom(prop, ends)

    def _argument(self, term: Term) -> ax.Argument:
        if not self._entities.is_variable(term):
            return self._parts.value(term)
        if term not in self._variables:
            name = term.local_name if isinstance(term, IRI) else "v"
            while Var(name) in self._variables.values():
                name += "_"
            self._variables[term] = Var(name)
        return self._variables[term]
