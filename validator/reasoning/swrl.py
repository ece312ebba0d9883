"""What a SWRL rule comes to: OWL axioms where they say the same, and joins where none does."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count

from validator.errors import UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.formulas import Formula, all_of, exists
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import OWL

_IDENTITY = (OWL.sameAs, OWL.differentFrom)
_MOST_ATOMS = 40


@dataclass(frozen=True, slots=True)
class Link:
    property: ex.Property
    subject: Var
    value: Var


@dataclass(frozen=True, slots=True)
class Join:
    """A rule's body: the classes and data ranges of its variables, and the links between them.

    `answers` has the variables of the head: one for a class, and two for a property.
    """

    members: tuple[tuple[Var, ex.Expression], ...]
    links: tuple[Link, ...]
    answers: tuple[Var, ...]

    @property
    def variables(self) -> list[Var]:
        ends = (end for link in self.links for end in (link.subject, link.value))
        return list(dict.fromkeys([*ends, *(variable for variable, _ in self.members)]))

    @property
    def compared(self) -> set[Var]:
        """Gives the variables by which two literals must have one value."""
        values = Counter(link.value for link in self.links)
        subjects = {link.subject for link in self.links}
        objects = {link.value for link in self.links if link.property.sort is ex.Sort.OBJECT}
        return {each for each, uses in values.items() if uses > 1} - subjects - objects


@dataclass(frozen=True, slots=True)
class JoinedHead:
    """One atom of a rule's head, with a body that no OWL axiom can state."""

    body: Join
    head: ex.Expression | ex.Property


def concluded_by(rule: ax.Rule) -> frozenset[IRI] | None:
    """Gives the classes and properties of a rule's head. None if it may make two names one."""
    parts = [part for atom in rule.head for part in ex.parts_of(atom.predicate)]
    symbols = frozenset(each.iri for each in parts if isinstance(each, ex.Class | ex.Property))
    merges = any(isinstance(each, ex.Cardinality | ex.OneOf) for each in parts)
    return None if merges or OWL.sameAs in symbols else symbols


def reduced(rule: ax.Rule) -> list[ax.SubClassOf | ax.SubPropertyOf | JoinedHead]:
    """Reduces each atom of the head. Raises `UnsupportedError` for a rule that is beyond us."""
    _require_plain(rule)
    found: list[ax.SubClassOf | ax.SubPropertyOf | JoinedHead] = []
    for atom in rule.head:
        body, head = _with_head(rule, atom)
        if isinstance(head, ex.Property):
            chain = _as_chain(body)
            found.append(ax.SubPropertyOf(chain, head) if chain else JoinedHead(body, head))
        else:
            tree = _as_tree(body)
            found.append(ax.SubClassOf(tree, head) if tree else JoinedHead(body, head))
    return found


def _require_plain(rule: ax.Rule) -> None:
    for atom in (*rule.body, *rule.head):
        if isinstance(atom.predicate, IRI):
            raise UnsupportedError(f"it uses the built-in {atom.predicate.local_name}")
        if isinstance(atom.predicate, ex.Property) and atom.predicate.iri in _IDENTITY:
            raise UnsupportedError(f"it has an atom of owl:{atom.predicate.iri.local_name}")
        if isinstance(atom.arguments[0], Literal):
            raise UnsupportedError("an atom of it is about a literal")
    if not rule.head:
        raise UnsupportedError("it has no head, and so forbids its body")
    if rule.body and not any(
        isinstance(each, Var) for atom in rule.body for each in atom.arguments
    ):
        # Read as names, undeclared variables would match nothing, and say nothing of it.
        raise UnsupportedError("none of its arguments is declared a swrl:Variable")
    if len(rule.body) > _MOST_ATOMS:
        raise UnsupportedError(f"its body passes the limit of {_MOST_ATOMS} atoms")
    bound = {
        each
        for atom in rule.body
        if isinstance(atom.predicate, ex.Property | IRI) or not ex.is_data_range(atom.predicate)
        for each in atom.arguments
    }
    for each in (each for atom in (*rule.body, *rule.head) for each in atom.arguments):
        if isinstance(each, Var) and each not in bound:
            raise UnsupportedError(f"no class or property of its body gives ?{each.name} a value")


def _with_head(rule: ax.Rule, head: ax.RuleAtom) -> tuple[Join, ex.Expression | ex.Property]:
    """Gives a body with no constants, and what its answers are then in."""
    members: list[tuple[Var, ex.Expression]] = []
    numbers = count(1)

    def variable(argument: ax.Argument) -> Var:
        if isinstance(argument, Var):
            return argument
        # No variable of the rule's own has a space in its name.
        members.append((Var(f"constant {next(numbers)}"), ex.OneOf((argument,))))
        return members[-1][0]

    def read(atom: ax.RuleAtom) -> tuple[ex.Expression | ex.Property, tuple[Var, ...]]:
        predicate, (first, *rest) = atom.predicate, atom.arguments
        assert not isinstance(predicate, IRI)
        if not isinstance(predicate, ex.Property):
            return predicate, (variable(first),)
        (second,) = rest
        if not isinstance(second, Var):
            return ex.HasValue(predicate, second), (variable(first),)
        if first == second:
            return ex.HasSelf(predicate), (second,)
        return predicate, (variable(first), second)

    links = []
    for predicate, ends in map(read, dict.fromkeys(rule.body)):
        if isinstance(predicate, ex.Property):
            links.append(Link(predicate, *ends))
        else:
            members.append((ends[0], predicate))
    concluded, answers = read(head)
    return Join(tuple(members), tuple(links), answers), concluded


def _steps_from(node: Var, links: list[Link]) -> Iterator[tuple[ex.Property, Var]]:
    """Takes the node's links out of the list, and yields where each leads."""
    own = [link for link in links if node in (link.subject, link.value)]
    links[:] = [link for link in links if link not in own]
    for link in own:
        if link.subject == node:
            yield link.property, link.value
        else:
            yield link.property.inverted(), link.subject


def _as_chain(body: Join) -> tuple[ex.Property, ...] | None:
    if body.members or body.compared:
        return None
    (node, end), links, chain = body.answers, [*body.links], []
    while node != end:
        steps = [*_steps_from(node, links)]
        if len(steps) != 1:
            return None
        prop, node = steps[0]
        chain.append(prop)
    return None if links else tuple(chain)


def _as_tree(body: Join) -> ex.Expression | None:
    """Rolls the body up into a class of its answer, if it is connected and has no cycle."""
    links, reached = [*body.links], [*body.answers]

    def rolled(node: Var) -> ex.Expression:
        parts = [expression for variable, expression in body.members if variable == node]
        for prop, other in [*_steps_from(node, links)]:
            reached.append(other)
            parts.append(ex.Some(prop, rolled(other)))
        if len(parts) > 1:
            return ex.Intersection(tuple(parts))
        return parts[0] if parts else ex.ANYTHING

    tree = rolled(body.answers[0])
    return tree if sorted(reached) == sorted(body.variables) and not body.compared else None


def join_formula(
    body: Join,
    answers: tuple[Var, ...],
    fresh: Callable[[], Var],
    member: Callable[[ex.Expression, Var], Formula],
    edge: Callable[[ex.Property, Var, Var], Formula],
) -> Formula:
    """Gives the formula of a body's answers. `member` and `edge` give those of its atoms."""
    own = dict(zip(body.answers, answers, strict=True))
    inner = {each: fresh() for each in body.variables if each not in own}
    renamed, keys = own | inner, {each: fresh() for each in sorted(body.compared)}
    parts: list[Formula] = []
    linked: set[Var] = set()
    for link in body.links:
        subject, value = renamed[link.subject], renamed[link.value]
        if link.value not in keys:
            parts.append(edge(link.property, subject, value))
        else:
            # The first link gives the variable its literal, and the others need only its value.
            written = fresh() if link.value in linked else value
            same = all_of(
                edge(link.property, subject, written), f.ValueOf(written, keys[link.value])
            )
            # Each needs a group of its own, in which to assign the key.
            parts.append(exists([fresh() if written == value else written], same))
        linked.update((link.subject, link.value))
    for variable, expression in body.members:
        term = renamed[variable]
        test = member(expression, term)
        is_bound = variable in linked or test == f.FALSE or term in f.bound_variables(test)
        parts.append(test if is_bound else all_of(f.Universe(term), test))
    return exists([*inner.values(), *keys.values()], all_of(*parts))


def with_members(body: Join, change: Callable[[ex.Expression], ex.Expression]) -> Join:
    return replace(body, members=tuple((each, change(cls)) for each, cls in body.members))
