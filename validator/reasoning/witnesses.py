"""What is known of the individuals that merely must exist.

A witness is never a value that a constraint sees. It matters in that it can give its owner a type,
and in that it may be impossible. Its types are worked out apart from its owner's, which is exact
for OWL 2 QL. Where the owner could matter, the axiom becomes a limit.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.datatypes import BUILT_INS, family_of
from validator.logic.normal_forms import as_disjoint_properties
from validator.logic.statements import Stated
from validator.logic.terms import IRI
from validator.reasoning import rules as r
from validator.reasoning.hierarchy import Hierarchy
from validator.reasoning.normalise import EVERYTHING


@dataclass(slots=True)
class Node:
    """An individual of which only these types and properties are known."""

    types: set[IRI]
    # The properties by which it has some value: for a witness, those that lead to its owner.
    roles: frozenset[ex.Property] = frozenset()


class Witnesses:
    """What is known of each generator's witness.

    With `hopeful`, each witness also has the types that some owner might give it.
    """

    def __init__(
        self, rules: r.Rules, roles: Hierarchy[ex.Property], *, hopeful: bool = False
    ) -> None:
        self._rules = rules
        self._roles = roles
        self._hopeful = hopeful
        self._triggered: dict[IRI, list[r.ClassRule]] = defaultdict(list)
        for rule in rules.classes:
            for symbol in r.symbols_of(rule.body):
                self._triggered[symbol].append(rule)
        self.reflexive = frozenset(
            role
            for rule in rules.values
            if rule.value is None and rule.body in EVERYTHING
            for role in (*roles.above(rule.head), *roles.above(rule.head.inverted()))
        )
        self.nodes = {
            cls: Node(set(r.symbols_of(each.filler)), roles.above(each.role.inverted()))
            for cls, each in rules.generators.items()
            if not self._is_literal(each)
        }
        while sum(map(self.complete, self.nodes.values())):
            pass

    def complete(self, node: Node) -> bool:
        """Adds the types that follow, and says whether there were any."""
        before = len(node.types)
        pending = self._symbols_at(node)
        while pending:
            for rule in self.rules_using(pending.pop()):
                if rule.head not in node.types and self.holds(rule.body, node):
                    node.types.add(rule.head)
                    pending += self._symbols(rule.head)
        return len(node.types) > before

    def rules_using(self, symbol: IRI) -> list[r.ClassRule]:
        return self._triggered.get(symbol, [])

    def _symbols_at(self, node: Node) -> list[IRI]:
        """Lists symbols of which any body that holds of the node mentions at least one."""
        symbols = [each.iri for each in EVERYTHING] + [p.iri for p in node.roles | self.reflexive]
        return symbols + [symbol for cls in node.types for symbol in self._symbols(cls)]

    def _symbols(self, cls: IRI) -> list[IRI]:
        generator = self._rules.generators.get(cls)
        return [
            cls,
            *(role.iri for role in (self._roles.above(generator.role) if generator else ())),
        ]

    def holds(self, body: ex.Expression, node: Node) -> bool:
        match body:
            case ex.Class(iri):
                return body in EVERYTHING or iri in node.types
            case ex.Intersection(operands):
                return all(self.holds(operand, node) for operand in operands)
            case ex.Union(operands):
                return any(self.holds(operand, node) for operand in operands)
            case ex.HasSelf(prop):
                return prop in self.reflexive
            case ex.HasValue(prop):
                return self._hopeful and prop in node.roles
            case ex.Some(prop, filler):
                return (
                    (prop in node.roles and (self._hopeful or filler in EVERYTHING))
                    or (prop in self.reflexive and self.holds(filler, node))
                    or any(self.provides(each, body) for each in self._generators_of(node))
                )
            case _:
                return False

    def _generators_of(self, node: Node) -> Iterator[r.Generator]:
        return filter(None, map(self._rules.generators.get, node.types))

    def provides(self, generator: r.Generator, wanted: ex.Some) -> bool:
        """Says whether the generator's witness is a value that meets the restriction."""
        if wanted.property not in self._roles.above(generator.role):
            return False
        if node := self.nodes.get(generator.cls):
            return self.holds(wanted.filler, node)
        if wanted.filler == ex.ANYTHING or wanted.filler in self.ranges_of(generator):
            return True
        return self._hopeful and ex.is_data_range(wanted.filler)

    def ranges_of(self, generator: r.Generator) -> dict[ex.Expression, tuple[Stated, ...]]:
        """Gives the data ranges that a literal witness is in, whatever its owner."""
        ranges: dict[ex.Expression, tuple[Stated, ...]] = {generator.filler: (generator.source,)}
        for denial in self._rules.denials:
            match denial.axiom:
                case ax.SubClassOf(ex.Some(prop, ex.ANYTHING), ex.Only(same, data_range)):
                    if prop == same and prop in self._roles.above(generator.role):
                        ranges[data_range] = denial.sources
        return ranges

    @staticmethod
    def _is_literal(generator: r.Generator) -> bool:
        return generator.role.sort is ex.Sort.DATA or ex.is_data_range(generator.filler)

    def impossible(self) -> dict[IRI, tuple[Stated, ...]]:
        """Finds the generators whose witness can't exist, each with the axioms that forbid it."""
        found: dict[IRI, tuple[Stated, ...]] = {}
        by_symbol: dict[IRI, list[r.Denial]] = defaultdict(list)
        for denial in self._rules.denials:
            for symbol in r.symbols_of(denial.axiom):
                by_symbol[symbol].append(denial)
        for cls, generator in self._rules.generators.items():
            node = self.nodes.get(cls, Node(set()))
            symbols = {*self._symbols_at(node), *self._symbols(cls)}
            denials = (denial for symbol in sorted(symbols) for denial in by_symbol.get(symbol, ()))
            if generator.filler == ex.NOTHING:
                found[cls] = ()
            elif (
                clash := next(
                    (d.sources for d in denials if self._breaks(generator, d.axiom)), None
                )
            ) or (cls not in self.nodes and (clash := _clashing(self.ranges_of(generator)))):
                found[cls] = clash
        pending = list(found)
        while pending:
            lost = pending.pop()
            for cls, node in self.nodes.items():
                if lost in node.types and cls not in found:
                    found[cls] = (self._rules.generators[lost].source, *found[lost])
                    pending.append(cls)
        return found

    def _breaks(self, generator: r.Generator, axiom: ax.Axiom) -> bool:
        node = self.nodes.get(generator.cls)
        if properties := as_disjoint_properties(axiom):
            edges = self._roles.above(generator.role), node.roles if node else frozenset()
            return any(sum(prop in edge for prop in properties) > 1 for edge in edges)
        match axiom:
            case ax.DisjointClasses(operands) if node:
                return sum(self.holds(operand, node) for operand in operands) > 1
            case ax.SubClassOf(body, ex.NOTHING) if node:
                return self.holds(body, node)
            case _:
                return False

    def widened(self, expression: ex.Expression) -> ex.Expression:
        """Widens a rule's body, so that a witness counts as a value."""
        match expression:
            case _ if ex.is_data_range(expression):
                return expression
            case ex.Intersection(operands) | ex.Union(operands):
                return replace(expression, operands=tuple(map(self.widened, operands)))
            case ex.Some(prop, filler):
                owners = [
                    ex.Class(cls)
                    for cls, generator in self._rules.generators.items()
                    if self.provides(generator, expression)
                ]
                named = ex.Some(prop, self.widened(filler))
                return ex.Union((named, *owners)) if owners else named
            case _:
                return expression


def _clashing(ranges: dict[ex.Expression, tuple[Stated, ...]]) -> tuple[Stated, ...]:
    families = {
        family_of(each.iri): sources
        for each, sources in ranges.items()
        if isinstance(each, ex.Datatype) and each.iri in BUILT_INS
    }
    return tuple(s for sources in families.values() for s in sources) if len(families) > 1 else ()
