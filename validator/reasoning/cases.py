"""The classes that every case of a choice implies. A member has them whichever case is so."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Literal, Term
from validator.logic.vocabulary import is_built_in
from validator.reasoning import rules as r
from validator.reasoning.hierarchy import Hierarchy
from validator.reasoning.normalise import EVERYTHING, as_body
from validator.reasoning.witnesses import Node, Witnesses


def choice_of(limit: r.Limit) -> tuple[ex.Expression, tuple[ex.Expression, ...]] | None:
    """Gives the class whose members have a choice, and its cases, if that is what the limit is."""
    match limit.unused:
        case ax.SubClassOf(body, ex.Union() | ex.OneOf() as head) if (
            not ex.is_data_range(head) and as_body(body) == body
        ):
            return body, _cases(head)
    return None


def _cases(expression: ex.Expression) -> tuple[ex.Expression, ...]:
    return tuple(
        case
        for each in r.disjuncts_of(expression)
        for case in (
            [ex.OneOf((member,)) for member in each.members]
            if isinstance(each, ex.OneOf)
            else [each]
        )
    )


@dataclass(frozen=True, slots=True)
class NamedChoice:
    """A choice among named classes, with the types that each adds to those that the rules give."""

    body: ex.Expression
    gains: Mapping[IRI, frozenset[IRI]]


def named_choices(
    rules: r.Rules, roles: Hierarchy[ex.Property], classes: Hierarchy[IRI], witnesses: Witnesses
) -> dict[r.Limit, NamedChoice]:
    choices = {each: found for each in rules.limits if (found := choice_of(each))}
    if not choices:
        return {}
    implied, named = Implications(rules, roles, witnesses), {}
    for limit, (body, cases) in choices.items():
        names = [e.iri for e in cases if isinstance(e, ex.Class) and not is_built_in(e.iri)]
        if len(names) == len(cases):
            known = implied.by(body)
            named[limit] = NamedChoice(body, {each: classes.above(each) - known for each in names})
    return named


def rules_by_cases(
    rules: r.Rules, roles: Hierarchy[ex.Property], witnesses: Witnesses
) -> list[r.ClassRule]:
    """Finds rules that the choices imply, and that are new. With them, there may be more."""
    choices = [(each.source, found) for each in rules.limits if (found := choice_of(each))]
    if not choices:
        return []
    implied, new = Implications(rules, roles, witnesses), []
    for source, (body, cases) in choices:
        assert isinstance(source, Stated)
        if len(cases) == 1 and isinstance(cases[0], ex.OneOf):
            # An alias. With the other name's types and not its values, it would raise false alarms.
            continue
        known = set(implied.by(body))
        common = implied.by_each(body, cases) - known
        # The narrowest first, since its own rules give the classes above it.
        for cls in sorted(common, key=lambda each: (-len(implied.by(ex.Class(each))), each)):
            if cls not in known:
                new.append(r.ClassRule(body, cls, source))
                known |= implied.by(ex.Class(cls))
    stated = set(rules.classes)
    return [each for each in dict.fromkeys(new) if each not in stated]


class Implications:
    """Finds classes that the rules give each member of an expression. It can miss some."""

    def __init__(self, rules: r.Rules, roles: Hierarchy[ex.Property], witnesses: Witnesses) -> None:
        self._roles, self._witnesses, self._generators = roles, witnesses, rules.generators
        self._triggered: dict[Term, list[r.ClassRule | r.ValueRule]] = defaultdict(list)
        self._denied: dict[Term, list[ax.Axiom]] = defaultdict(list)
        self._found: dict[ex.Expression, _Member] = {}
        given: list[r.ClassRule | r.ValueRule] = [*rules.classes, *rules.values]
        for rule in given:
            for name in _names_in(rule.body) or [ex.THING.iri]:
                self._triggered[name].append(rule)
        for denial in rules.denials:
            for name in _names_in(denial.axiom):
                self._denied[name].append(denial.axiom)

    def by(self, expression: ex.Expression) -> set[IRI]:
        return self._member(expression).types

    def by_each(self, body: ex.Expression, cases: tuple[ex.Expression, ...]) -> set[IRI]:
        """Finds the classes that a member of the body has in each case that is possible for it."""
        members = [self._member(ex.Intersection((body, case))) for case in cases]
        possible = [each.types for each in members if not self._is_denied(each)]
        common = set.intersection(*possible) if possible else set()
        return {each for each in common if not is_built_in(each)}

    def _member(self, expression: ex.Expression) -> "_Member":
        if expression not in self._found:
            # Kept at once, so that a rule which asks about it again sees what is known so far.
            member = self._found[expression] = _Member()
            pending: list[Term] = [ex.THING.iri]
            for part in r.conjuncts_of(expression):
                pending += self._assume(part, member)
            while pending:
                for rule in self._triggered.get(pending.pop(), ()):
                    head = _head_of(rule)
                    if not member.has(head) and self._holds(rule.body, member):
                        pending += self._assume(head, member)
        return self._found[expression]

    def _assume(self, part: ex.Expression, member: "_Member") -> Iterator[Term]:
        """Notes a fact about the member, and yields the names whose rules may now apply."""
        match part:
            case ex.Class(cls):
                if part not in EVERYTHING:
                    member.types.add(cls)
                    yield cls
                if generator := self._generators.get(cls):
                    yield from (role.iri for role in self._roles.above(generator.role))
            case ex.Cardinality(prop, _, _, filler) if part.least():
                yield from self._assume(ex.Some(prop, filler or ex.ANYTHING), member)
            case ex.Some(prop) | ex.HasValue(prop) | ex.HasSelf(prop):
                member.facts.add(part)
                yield from (role.iri for role in self._roles.above(prop))
            case ex.OneOf((only,)):
                member.facts.add(part)
                yield only
            case ex.Union(operands):
                member.facts.add(part)
                yield from _names_in(part)
                for cls in set.intersection(*map(self.by, operands)) if operands else ():
                    yield from self._assume(ex.Class(cls), member)
            case _:
                member.facts.add(part)

    def _holds(self, body: ex.Expression, member: "_Member") -> bool:
        match body:
            case _ if body in EVERYTHING or member.has(body):
                return True
            case ex.Intersection(operands):
                return all(self._holds(each, member) for each in operands)
            case ex.Union(operands):
                return any(self._holds(each, member) for each in operands)
            case ex.OneOf(members):
                return any(member.has(ex.OneOf((each,))) for each in members)
            case ex.HasValue(prop) | ex.HasSelf(prop):
                below = self._roles.below(prop)
                return any(member.has(replace(body, property=each)) for each in below)
            case ex.Some():
                has_value = any(self._gives(each, body) for each in member.facts)
                return has_value or self._witnesses.holds(body, Node(member.types))
            case _:
                return False

    def _gives(self, fact: ex.Expression, wanted: ex.Some) -> bool:
        if not isinstance(fact, ex.Some | ex.HasValue | ex.HasSelf):
            return False
        if wanted.property not in self._roles.above(fact.property):
            return False
        if wanted.filler == ex.ANYTHING:
            return True
        if not isinstance(fact, ex.Some):
            is_literal = isinstance(fact, ex.HasValue) and not isinstance(fact.value, IRI)
            return wanted.filler == ex.THING and not is_literal
        may_be_literal = fact.filler == ex.ANYTHING and fact.property.sort is not ex.Sort.OBJECT
        if may_be_literal or ex.is_data_range(fact.filler):
            return wanted.filler == fact.filler
        return self._holds(wanted.filler, self._member(fact.filler))

    def _is_denied(self, member: "_Member") -> bool:
        def is_broken(axiom: ax.Axiom) -> bool:
            match axiom:
                case ax.DisjointClasses(operands):
                    return sum(self._holds(each, member) for each in operands) > 1
                case ax.SubClassOf(body, ex.NOTHING):
                    return self._holds(body, member)
            return False

        excluded = (each.operand for each in member.facts if isinstance(each, ex.Complement))
        return (
            member.has(ex.NOTHING)
            or any(self._holds(each, member) for each in excluded)
            or any(is_broken(each) for cls in member.types for each in self._denied.get(cls, ()))
        )


@dataclass(slots=True)
class _Member:
    """An individual's named classes, and the other expressions that it is in."""

    types: set[IRI] = field(default_factory=set)
    facts: set[ex.Expression] = field(default_factory=set)

    def has(self, expression: ex.Expression) -> bool:
        if isinstance(expression, ex.Class):
            return expression.iri in self.types
        return expression in self.facts


def _head_of(rule: r.ClassRule | r.ValueRule) -> ex.Expression:
    if isinstance(rule, r.ClassRule):
        return ex.Class(rule.head)
    return ex.HasSelf(rule.head) if rule.value is None else ex.HasValue(rule.head, rule.value)


def _names_in(tree: object) -> set[IRI | Literal]:
    members = (m for part in ex.parts_of(tree) if isinstance(part, ex.OneOf) for m in part.members)
    return {*r.symbols_of(tree), *members}.difference(each.iri for each in EVERYTHING)
