"""An ontology made ready for reasoning: its rules, hierarchies and limits."""

from collections import defaultdict
from collections.abc import Container, Iterable
from copy import copy
from dataclasses import replace
from functools import cached_property

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.names import Names
from validator.logic.statements import Ontology, Stated
from validator.logic.terms import IRI, Term
from validator.logic.words import axiom_words, expression_words
from validator.reasoning import rules as r
from validator.reasoning.cases import rules_by_cases
from validator.reasoning.hierarchy import Hierarchy
from validator.reasoning.normalise import EVERYTHING, NAMED_AS_DIFFERENT, normalise
from validator.reasoning.swrl import with_members
from validator.reasoning.witness_limits import witness_limits
from validator.reasoning.witnesses import Node, Witnesses

# Nobody writes the axiom behind this.
_DIFFER = "owl:differentFrom, as the data states it"


class Program:
    def __init__(self, ontology: Ontology, *, merging: bool) -> None:
        self.ontology = ontology
        rules = normalise(ontology, merging=merging)
        roles = _role_hierarchy(rules)
        self.witnesses = Witnesses(rules, roles)
        while by_cases := rules_by_cases(rules, roles, self.witnesses):
            rules.classes += by_cases
            self.witnesses = Witnesses(rules, roles)
        self.hopeful = Witnesses(rules, roles, hopeful=True) if rules.generators else self.witnesses
        unnamed = witness_limits(rules, roles, self.witnesses, self.hopeful)
        self.limits = tuple(dict.fromkeys([*rules.limits, *unnamed]))
        self._index(_widened(rules, self.witnesses))
        given = (rule.value for rule in self.rules.values if isinstance(rule.value, IRI))
        asserted = (name for each in ontology.axioms for name in ax.individuals_of(each.axiom))
        self.individuals = tuple(sorted({*asserted, *given}))
        self.stated_types: dict[Term, list[IRI]] = defaultdict(list)
        for each in self.rules.classes:
            for member in each.body.members if isinstance(each.body, ex.OneOf) else ():
                self.stated_types[member].append(each.head)
        self._implied: dict[ex.Property, set[IRI]] = {}

    def _index(self, rules: r.Rules) -> None:
        self.rules = rules
        self.roles = _role_hierarchy(rules)
        self.classes = Hierarchy(
            (rule.body.iri, rule.head, rule.source)
            for rule in rules.classes
            if isinstance(rule.body, ex.Class) and rule.body not in EVERYTHING
        )
        # By their heads, the rules that the hierarchies don't cover.
        self.definitions: dict[IRI, list[r.ClassRule]] = defaultdict(list)
        self.chains: dict[ex.Property, list[r.RoleRule]] = defaultdict(list)
        self.values: dict[ex.Property, list[r.ValueRule]] = defaultdict(list)
        self.joins: dict[IRI | ex.Property, list[r.JoinRule]] = defaultdict(list)
        for join in rules.joins:
            self.joins[join.head].append(join)
        for definition in rules.classes:
            if not isinstance(definition.body, ex.Class) or definition.body in EVERYTHING:
                self.definitions[definition.head].append(definition)
        for chain in dict.fromkeys(_both_ways(rules)):
            if len(chain.chain) > 1:
                self.chains[chain.head].append(chain)
        for value in rules.values:
            self.values[value.head].append(value)

    @cached_property
    def symbols(self) -> frozenset[IRI]:
        """Gives the classes and properties that the rules read or infer."""
        premises = r.symbols_of(tuple(map(r.premise_of, self.rules)))
        return premises.union(map(r.conclusion_of, self.rules))

    def underivable(self, unused: Iterable[IRI]) -> frozenset[IRI]:
        """Finds, among symbols that the data does not use, those that no rule can give a member."""
        absent = {*unused, *self.rules.auxiliary}
        waiting = list(self.rules)
        while True:
            waiting = [rule for rule in waiting if r.conclusion_of(rule) in absent]
            derived = {r.conclusion_of(rule) for rule in waiting if r.can_fire(rule, absent)}
            if not derived:
                return frozenset(absent)
            absent -= derived

    def without(self, absent: Container[IRI]) -> "Program":
        """Gives a copy that lacks the rules which need one of these symbols."""
        rules, pruned = self.rules, copy(self)
        Program._index(
            pruned,
            replace(
                rules,
                classes=[rule for rule in rules.classes if r.can_fire(rule, absent)],
                values=[rule for rule in rules.values if r.can_fire(rule, absent)],
                roles=[rule for rule in rules.roles if r.can_fire(rule, absent)],
                joins=[rule for rule in rules.joins if r.can_fire(rule, absent)],
            ),
        )
        return pruned

    def names(self, names: Names) -> Names:
        """Adds words for the auxiliary classes."""
        own = {
            cls: f"in ({expression_words(each, names)})"
            for cls, each in self.rules.auxiliary.items()
        }
        return Names(names.prefixes, names.labels | own)

    def words(self, sources: Iterable[Stated]) -> str:
        names = self.ontology.names
        words = (
            _DIFFER if s == NAMED_AS_DIFFERENT else axiom_words(s.axiom, names) for s in sources
        )
        return "; ".join(dict.fromkeys(words))

    def with_body(self, body: ex.Expression) -> list[r.ClassRule]:
        symbol = min(r.symbols_of(body), default=None)
        return [
            rule
            for rule in (self.witnesses.rules_using(symbol) if symbol else ())
            if rule.body == body
        ]

    def types_of(self, cls: IRI) -> set[IRI]:
        """Finds the types that every member of the class has."""
        node, size = Node({cls}), 0
        while size != len(node.types):
            size = len(node.types)
            self.witnesses.complete(node)
            for rule in self.rules.values:
                if not rule.is_fact and self.witnesses.holds(rule.body, node):
                    node.types |= self.implied_by(rule.head)
        return node.types

    def implied_by(self, prop: ex.Property) -> set[IRI]:
        """Finds the types of whatever has a value of the property."""
        if prop not in self._implied:
            node = Node(set(), self.roles.above(prop))
            self.witnesses.complete(node)
            self._implied[prop] = node.types
        return self._implied[prop]


def _both_ways(rules: r.Rules) -> list[r.RoleRule]:
    return [each for rule in rules.roles for each in (rule, rule.mirrored())]


def _role_hierarchy(rules: r.Rules) -> Hierarchy[ex.Property]:
    inclusions = (rule for rule in _both_ways(rules) if len(rule.chain) == 1)
    return Hierarchy((rule.chain[0], rule.head, rule.source) for rule in inclusions)


def _widened(rules: r.Rules, witnesses: Witnesses) -> r.Rules:
    widen = witnesses.widened

    def widen_denial(axiom: ax.Axiom) -> ax.Axiom:
        match axiom:
            case ax.DisjointClasses(operands):
                return ax.DisjointClasses(tuple(map(widen, operands)))
            case ax.SubClassOf(
                ex.Some(prop, ex.ANYTHING), ex.Only(same) | ex.Cardinality(same)
            ) if prop == same:
                return axiom
            case ax.SubClassOf(body, head):
                return ax.SubClassOf(widen(body), head)
            case ax.HasKey(owner, properties) if owner != ex.Some(properties[0], ex.ANYTHING):
                return ax.HasKey(widen(owner), properties)
            case _:
                return axiom

    denials = [replace(denial, axiom=widen_denial(denial.axiom)) for denial in rules.denials]
    denials += [
        r.Denial(ax.SubClassOf(ex.Class(cls), ex.NOTHING), (rules.generators[cls].source, *clash))
        for cls, clash in witnesses.impossible().items()
    ]
    classes = (
        replace(each, body=body)
        for each in rules.classes
        for body in r.disjuncts_of(widen(each.body))
    )
    return replace(
        rules,
        classes=list(dict.fromkeys(classes)),
        values=list(dict.fromkeys(replace(each, body=widen(each.body)) for each in rules.values)),
        joins=[replace(each, body=with_members(each.body, widen)) for each in rules.joins],
        merges=[
            replace(each, shared=widen(each.shared)) if each.shared else each
            for each in (
                m
                if any(m.body == ex.Some(k, ex.ANYTHING) for k in m.keys)
                else replace(m, body=widen(m.body))
                for m in rules.merges
            )
        ],
        denials=list(dict.fromkeys(denials)),
    )
