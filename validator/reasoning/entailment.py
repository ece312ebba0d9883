"""Whether inference alone makes a constraint hold, whatever the data says.

This looks for the common ways, and can miss others. What it finds is so.
"""

from itertools import permutations

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.normal_forms import as_inclusion, as_key, as_property_inclusions
from validator.logic.terms import IRI
from validator.logic.vocabulary import ICV
from validator.logic.words import nested_words
from validator.reasoning import rules as r
from validator.reasoning.normalise import EVERYTHING
from validator.reasoning.program import Program
from validator.reasoning.witnesses import Node


class Entailment:
    """Tells whether a program's rules make a constraint hold.

    `merges` and `invents` say whether names are made one, and missing values made up.
    """

    def __init__(self, program: Program, *, merges: bool, invents: bool = False) -> None:
        self._program = program
        self._merges = program.rules.merges if merges else []
        self._invents = invents

    def effect_on(self, axiom: ax.Axiom) -> str | None:
        """Says how inference makes the axiom hold, if it does, in words that follow its name."""
        if key := as_key(axiom):
            owner = self._node(key.owner)
            for rule in self._merges:
                if (
                    rule.keys
                    and set(rule.keys) <= set(key.properties)
                    and not rule.shared
                    and self._in(rule.body, owner)
                ):
                    return self._merging("those that share a key", rule)
            return None
        if inclusions := as_property_inclusions(axiom):
            return (
                "adds the statements that it asks for"
                if all(map(self._includes, inclusions))
                else None
            )
        if isinstance(axiom, ax.EquivalentClasses):
            effects = [self._ensures(b, self._node(a)) for a, b in permutations(axiom.operands, 2)]
            return effects[0] if all(effects) else None
        inclusion = as_inclusion(axiom)
        return self._ensures(inclusion.sup, self._node(inclusion.sub)) if inclusion else None

    def effect_on_types(self, axiom: ax.Axiom) -> str | None:
        """Says how inference hides values of the wrong class, where the axiom can still fail."""
        inclusion = as_inclusion(axiom)
        for part in r.conjuncts_of(inclusion.sup) if inclusion else ():
            if inclusion and isinstance(part, ex.Some | ex.Cardinality | ex.Only) and part.filler:
                only = ex.Only(part.property, part.filler)
                if effect := self._ensures(only, self._node(inclusion.sub)):
                    return effect
        return None

    def _includes(self, axiom: ax.SubPropertyOf) -> bool:
        roles = self._program.roles
        if len(axiom.chain) == 1:
            return axiom.sup in roles.above(axiom.chain[0])
        return any(
            len(rule.chain) == len(axiom.chain)
            and all(
                link in roles.above(given)
                for link, given in zip(rule.chain, axiom.chain, strict=True)
            )
            for head in roles.below(axiom.sup)
            for rule in self._program.chains.get(head, ())
        )

    def _node(self, expression: ex.Expression) -> Node:
        parts = r.conjuncts_of(expression)
        edges = (part.property for part in parts if isinstance(part, ex.Some | ex.HasValue))
        node = Node(
            {ICV.Named, *(part.iri for part in parts if isinstance(part, ex.Class))},
            frozenset(role for edge in edges for role in self._program.roles.above(edge)),
        )
        node.types.update(rule.head for rule in self._program.with_body(expression))
        self._program.witnesses.complete(node)
        return node

    def _in(self, body: ex.Expression, node: Node) -> bool:
        return self._program.witnesses.holds(body, node)

    def _ensures(self, demand: ex.Expression, node: Node) -> str | None:
        program, names = self._program, self._program.ontology.names
        match demand:
            case ex.Class(iri) if iri in node.types and iri != ICV.Named:
                return f"gives each of them the type {names.entity(iri)}"
            case ex.Intersection(operands):
                effects = [self._ensures(operand, node) for operand in operands]
                return effects[0] if all(effects) else None
            case ex.Union(operands):
                return next(
                    filter(None, (self._ensures(operand, node) for operand in operands)), None
                )
            case ex.Only(prop, filler) if filler not in EVERYTHING and self._ensures(
                filler, self._value(prop, node)
            ):
                return f"gives every value of {names.entity(prop.iri)} the type {nested_words(filler, names)}"
            case ex.HasValue(prop, value):
                givers = (
                    rule
                    for role in program.roles.below(prop)
                    for rule in program.values.get(role, ())
                )
                if any(rule.value == value and self._in(rule.body, node) for rule in givers):
                    return "adds the value that it asks for"
            case ex.Some() if self._invents and self._in_witness(demand, node):
                return "invents a blank node for a missing value"
            case ex.Cardinality(prop, bound, count, filler):
                some = (
                    self._ensures(ex.Some(prop, filler or ex.ANYTHING), node)
                    if count == 1
                    else None
                )
                merged = self._merged(prop, node) if count and bound is not ex.Bound.MIN else None
                return {
                    ex.Bound.MIN: some,
                    ex.Bound.MAX: merged,
                    ex.Bound.EXACTLY: some and merged,
                }[bound]
        return None

    def _in_witness(self, demand: ex.Some, node: Node) -> bool:
        generators = filter(None, map(self._program.rules.generators.get, node.types))
        return any(self._program.witnesses.provides(each, demand) for each in generators)

    def _value(self, prop: ex.Property, owner: Node) -> Node:
        back = self._program.roles.above(prop.inverted())
        types: set[IRI] = {
            rule.head
            for role in back
            for rule in self._program.witnesses.rules_using(role.iri)
            if isinstance(rule.body, ex.Some)
            and rule.body.property in back
            and self._in(rule.body.filler, owner)
        }
        node = Node(types, back)
        self._program.witnesses.complete(node)
        return node

    def _merged(self, prop: ex.Property, node: Node) -> str | None:
        back = self._program.roles.above(prop.inverted())
        for rule in self._merges if prop.sort is not ex.Sort.DATA else ():
            if (
                len(rule.keys) == 1
                and rule.keys[0] in back
                and self._in(rule.shared or ex.THING, node)
                and self._in(rule.body, self._value(prop, node))
            ):
                return self._merging("the values", rule)
        return None

    def _merging(self, whom: str, rule: r.MergeRule) -> str:
        return f"makes {whom} one individual, by {self._program.words([rule.source])}"
