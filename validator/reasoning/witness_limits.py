"""Where an individual that merely must exist could matter in a way that is not followed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from validator.compiler.owl.translate import population_of
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.checks import atoms_of
from validator.logic.closure import reachable
from validator.logic.conjunctive import ConjunctiveQuery
from validator.logic.terms import IRI
from validator.logic.vocabulary import RDFS, XSD
from validator.reasoning import rules as r
from validator.reasoning.hierarchy import Hierarchy
from validator.reasoning.normalise import EVERYTHING, as_body
from validator.reasoning.witnesses import Node, Witnesses

_UNNAMED = "it requires a value that may have no name, and "
_NAMED_ONLY = "it is not applied to the values that merely must exist"
_ANY_LITERAL = (ex.ANYTHING, ex.Datatype(RDFS.Literal))


def witness_limits(
    rules: r.Rules, roles: Hierarchy[ex.Property], sure: Witnesses, hopeful: Witnesses
) -> Iterator[r.Limit]:
    """Yields a limit for each generator whose witness may matter in a way that is not followed."""
    if not rules.generators:
        return
    doubtful = hopeful.impossible().keys() - sure.impossible().keys()
    premises = [*map(r.premise_of, rules), *(denial.axiom for denial in rules.denials)]
    premises += [(merge.body, merge.shared) for merge in rules.merges]
    sought: dict[ex.Property, set[ex.Some]] = defaultdict(set)
    for part in ex.parts_of(tuple(premises)):
        if isinstance(part, ex.Some):
            sought[part.property].add(part)
    used = r.symbols_of(tuple(premises))
    used_values = {
        part.property for part in ex.parts_of(tuple(premises)) if isinstance(part, ex.HasValue)
    }
    givers = [
        each for each in _givers(rules) if any(role.iri in used for role in roles.above(each.head))
    ]
    chains = [rule for rule in rules.roles if len(rule.chain) > 1]
    for cls, generator in rules.generators.items():
        edge, node = roles.above(generator.role), hopeful.nodes.get(cls)
        symbols = frozenset({role.iri for role in edge} | (node.types if node else set()))
        wanted = (some for role in edge for some in sought.get(role, ()))
        given = [each.head.iri for each in givers if node and hopeful.holds(each.body, node)]
        for join in rules.joins:
            if _may_match(join, edge, node, hopeful):
                yield r.Limit(join.source, _NAMED_ONLY, frozenset({r.conclusion_of(join)}))
        if not node and _literal_may_matter(generator, edge, rules.denials, used_values):
            reason = "it requires a literal, and other axioms narrow down which"
        elif _may_be_merged(generator, roles, rules.merges, hopeful):
            reason = _UNNAMED + "another axiom may identify it with a named one"
        elif cls in doubtful or any(
            hopeful.provides(generator, s) != sure.provides(generator, s) for s in wanted
        ):
            reason = _UNNAMED + "its types depend on its owner's"
        elif given:
            reason = _UNNAMED + "that has values of its own"
        elif node and any(
            _passes_through(rule, edge, node.roles, roles, sought) for rule in chains
        ):
            reason = _UNNAMED + "a chain of properties may pass through it"
        else:
            continue
        unused = ax.SubClassOf(ex.Class(cls), ex.Some(generator.role, generator.filler))
        yield r.Limit(generator.source, reason, symbols.union(given), unused)


def _may_match(
    rule: r.JoinRule, edge: frozenset[ex.Property], node: Node | None, hopeful: Witnesses
) -> bool:
    """Says whether a witness could be the value of one of the rule's variables."""
    links = {role for link in rule.body.links for role in (link.property, link.property.inverted())}
    classes = (each for _, each in rule.body.members)
    return not edge.isdisjoint(links) or bool(node and any(hopeful.holds(e, node) for e in classes))


def _may_be_merged(
    generator: r.Generator,
    roles: Hierarchy[ex.Property],
    merges: Iterable[r.MergeRule],
    hopeful: Witnesses,
) -> bool:
    node = hopeful.nodes.get(generator.cls)
    says_more = generator.filler not in EVERYTHING or generator.count > 1
    for merge in merges if node else ():
        match merge.keys:
            case () if node and hopeful.holds(merge.body, node):
                return True
            case (key,) if key in roles.above(generator.role.inverted()):
                if says_more or key not in roles.equivalents(generator.role.inverted()):
                    return True
    return False


def _passes_through(
    rule: r.RoleRule,
    edge: frozenset[ex.Property],
    back: frozenset[ex.Property],
    roles: Hierarchy[ex.Property],
    sought: dict[ex.Property, set[ex.Some]],
) -> bool:
    if (edge | back).isdisjoint(rule.chain):
        return False
    if rule.chain != (rule.head, rule.head) or rule.head in edge & back:
        return True
    # Transitivity gives nobody a first value, so it matters only where a kind of value is sought.
    above = roles.above(rule.head) | roles.above(rule.head.inverted())
    return any(some.filler not in EVERYTHING for role in above for some in sought.get(role, ()))


def query_limits(
    rules: r.Rules,
    roles: Hierarchy[ex.Property],
    sure: Witnesses,
    hopeful: Witnesses,
    query: ConjunctiveQuery,
) -> Iterator[r.Limit]:
    """Yields a limit for each witness of which a query may ask more than rewriting finds."""
    asked = {atom.symbol for atom in atoms_of(tuple(query.atoms))}
    for cls, node in hopeful.nodes.items():
        generator = rules.generators[cls]
        edges = roles.above(generator.role) | node.roles
        gained = node.types - sure.nodes[cls].types
        heads = [rules.generators[each].role for each in gained if each in rules.generators]
        heads += [each.head for each in _givers(rules) if hopeful.holds(each.body, node)]
        heads += [
            each.head for each in rules.roles if each.chain[1:] and edges.intersection(each.chain)
        ]
        if gained & asked or any(role.iri in asked for head in heads for role in roles.above(head)):
            reason = _UNNAMED + "the query asks more of it than rewriting finds"
            yield r.Limit(generator.source, reason, frozenset())


def witnesses_under(
    rules: r.Rules, roles: Hierarchy[ex.Property], hopeful: Witnesses, axiom: ax.Axiom
) -> set[IRI]:
    """Finds the generators that may bring a witness, or a statement about one, under the axiom."""
    symbols = r.symbols_of(axiom).difference(each.iri for each in EVERYTHING)
    bodies = [*map(as_body, population_of(axiom))]
    givers = [e for e in _givers(rules) if any(p.iri in symbols for p in roles.above(e.head))]
    bodies += [each.body for each in givers]
    found: set[IRI] = set()
    owners: dict[IRI, list[IRI]] = defaultdict(list)
    for cls, generator in rules.generators.items():
        node = hopeful.nodes.get(cls)
        edges = {role.iri for role in roles.above(generator.role)}
        if not symbols.isdisjoint(edges) or (
            node and any(not body or hopeful.holds(body, node) for body in bodies)
        ):
            found.add(cls)
        for each in rules.generators.keys() & (node.types if node else ()):
            owners[each].append(cls)
    return reachable(found, owners)


def _givers(rules: r.Rules) -> list[r.ValueRule]:
    """Lists the rules that could give a witness a value, but for reflexivity, which is followed."""
    return [v for v in rules.values if not v.is_fact and (v.value or v.body not in EVERYTHING)]


def _literal_may_matter(
    generator: r.Generator,
    edge: frozenset[ex.Property],
    denials: Iterable[r.Denial],
    used_values: set[ex.Property],
) -> bool:
    """Says whether there may be too few literals to choose from, or the choice may be a known one."""
    heads = [each.axiom.sup for each in denials if isinstance(each.axiom, ax.SubClassOf)]
    bearing = [head for head in heads if isinstance(head, ex.Restriction) and head.property in edge]
    ranges = {head.filler for head in bearing if isinstance(head, ex.Only)}
    caps = [head for head in bearing if isinstance(head, ex.Cardinality)]
    says_more = generator.filler not in (*_ANY_LITERAL, *ranges)
    if any(
        says_more or generator.count > cap.count or cap.property != generator.role for cap in caps
    ):
        return True
    narrowest = {generator.filler, *ranges}.difference(_ANY_LITERAL)
    few = any(
        not isinstance(each, ex.Datatype) or each.definition or each.iri == XSD.boolean
        for each in narrowest
    )
    return len(narrowest) > 1 or (few and (generator.count > 1 or not used_values.isdisjoint(edge)))
