"""Folding an ontology into an atom: every way in which stored statements entail it.

For OWL 2 QL this gives the answers of PerfectRef on the atom, with the hierarchies kept as lists
and not multiplied out.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count, pairwise

from validator.compiler.owl import translate as t
from validator.errors import UnsupportedError
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.formulas import FALSE, TRUE, Formula, all_of, any_of, exists
from validator.logic.paths import Path, choice, without_steps
from validator.logic.terms import IRI, Literal, Var
from validator.reasoning import rules as r
from validator.reasoning.normalise import EVERYTHING
from validator.reasoning.program import Program
from validator.reasoning.role_paths import RolePaths, in_order, is_recursive
from validator.reasoning.swrl import join_formula

MOST_STEPS = 2_000
_DEEPEST = 25
_USE_RULES = "; --reasoning materialize has no such limit"
_RECURSIVE = "it is recursive, and rewriting follows it for only one step" + _USE_RULES
_BESIDE_A_PATH = "it gives values that a property path can't follow" + _USE_RULES


@dataclass(frozen=True, slots=True)
class Expansion:
    """The formula that an atom is rewritten to, and the axioms that it does not use in full."""

    formula: Formula
    limits: tuple[r.Limit, ...]


class Rewriter:
    """Rewrites atoms by a program's rules.

    `unused` are classes and properties that no stored statement has. Queries leave them out.
    """

    def __init__(self, program: Program, unused: frozenset[IRI] = frozenset()) -> None:
        self.absent = program.underivable(unused) if unused else unused
        self._program = program.without(self.absent) if unused else program
        self._unused = unused
        self.individuals = program.individuals
        self._done: dict[tuple[f.Atom, bool], Expansion | str] = {}

    def expand(self, atom: f.ClassAtom | f.RoleAtom, *, aliases: bool) -> Formula:
        return self._expansion(atom, aliases=aliases).formula

    def limits_on(
        self, atoms: Iterable[f.ClassAtom | f.RoleAtom], *, aliases: bool
    ) -> list[r.Limit]:
        return [limit for atom in atoms for limit in self._expansion(atom, aliases=aliases).limits]

    def _expansion(self, atom: f.ClassAtom | f.RoleAtom, *, aliases: bool) -> Expansion:
        """Rewrites an atom, and keeps the result. Raises `UnsupportedError` if it is too large."""
        if (atom, aliases) not in self._done:
            try:
                unfolding = _Unfolding(self._program, self._unused, aliases=aliases)
                self._done[atom, aliases] = unfolding.of(atom)
            except UnsupportedError as error:
                self._done[atom, aliases] = str(error)
        found = self._done[atom, aliases]
        if isinstance(found, str):
            raise UnsupportedError(found)
        return found


class _Unfolding:
    def __init__(self, program: Program, unused: frozenset[IRI], *, aliases: bool) -> None:
        self._program = program
        self._unused = unused
        self._aliases = aliases
        self._numbers = count(1)
        self._steps = 0
        self._limits: dict[r.Limit, None] = {}
        # The rules being unfolded, each with the variable that it is about.
        self._open: list[tuple[r.Rule, Var]] = []
        # For each variable, the classes that it is being shown to be in. A proof needs none of them.
        self._settled: dict[Var, frozenset[IRI]] = defaultdict(frozenset)

    def of(self, atom: f.ClassAtom | f.RoleAtom) -> Expansion:
        if isinstance(atom, f.ClassAtom):
            formula = self._class(atom.cls, atom.term)
        elif isinstance(atom.value, IRI):
            formula = self._body(ex.HasValue(ex.Property(atom.role), atom.value), atom.subject)
        elif atom.value == atom.subject:
            formula = self._body(ex.HasSelf(ex.Property(atom.role)), atom.subject)
        else:
            formula = self._role([ex.Property(atom.role)], atom.subject, atom.value)
        return Expansion(formula, tuple(self._limits))

    def _fresh(self) -> Var:
        return Var(f"r{next(self._numbers)}")

    def _step(self, rule: r.Rule) -> None:
        self._steps += 1
        if self._steps > MOST_STEPS or len(self._open) > _DEEPEST:
            first = self._open[0][0] if self._open else rule
            raise UnsupportedError(
                f"its rewriting passes the limit of {MOST_STEPS:,} rules, or of {_DEEPEST} inside "
                f"one another, at the axiom {self._program.words([first.source])}. "
                "Leave that axiom out, or use --reasoning materialize."
            )

    def _limit(self, rule: r.Rule, reason: str) -> None:
        self._limits[r.Limit(rule.source, reason, frozenset({r.conclusion_of(rule)}))] = None

    @contextmanager
    def _inside(self, rule: r.Rule, term: Var) -> Iterator[None]:
        self._step(rule)
        self._open.append((rule, term))
        yield
        self._open.pop()

    def _may_enter(self, rule: r.Rule, term: Var) -> bool:
        """Refuses a rule that is already being unfolded, which would be useless or never end."""
        about = [each for entered, each in self._open if entered == rule]
        if about and term not in about:
            self._limit(rule, _RECURSIVE)
        return not about

    def _class(self, cls: IRI, term: Var) -> Formula:
        program, before = self._program, self._settled[term]
        below = sorted(program.classes.below(cls) - before)
        self._settled[term] = before.union(below)
        stored = tuple(each for each in below if not (r.is_auxiliary(each) or each in self._unused))
        named: set[IRI] = set()
        by_filler: dict[ex.Expression, list[r.ClassRule]] = defaultdict(list)
        others: list[r.ClassRule] = []
        for rule in (rule for each in below for rule in program.definitions.get(each, ())):
            if isinstance(rule.body, ex.OneOf):
                named.update(member for member in rule.body.members if isinstance(member, IRI))
            elif isinstance(rule.body, ex.Some) and rule.body.filler in EVERYTHING:
                by_filler[rule.body.filler].append(rule)
            else:
                others.append(rule)
        ways: list[Formula] = [
            f.Typed(stored, term) if stored else FALSE,
            f.Among(term, tuple(sorted(named))) if named else FALSE,
        ]
        for filler, rules in by_filler.items():
            ways.append(
                self._some(
                    [rule.body.property for rule in rules if isinstance(rule.body, ex.Some)],
                    filler,
                    term,
                )
            )
        for rule in others:
            if not self._is_subsumed(rule.body, term) and self._may_enter(rule, term):
                with self._inside(rule, term):
                    ways.append(self._members(rule.body, term))
        for join in (join for each in below for join in program.joins.get(each, ())):
            if self._may_enter(join, term):
                ways.append(self._joined(join, term))
        self._settled[term] = before
        return any_of(*ways)

    def _joined(self, rule: r.JoinRule, *answers: Var) -> Formula:
        def edge(prop: ex.Property, subject: Var, value: Var) -> Formula:
            return self._role([prop], subject, value)

        with self._inside(rule, answers[0]):
            return join_formula(rule.body, answers, self._fresh, self._body, edge)

    def _joined_values(
        self, roles: set[ex.Property], subject: Var, value: Var
    ) -> Iterator[Formula]:
        for role in in_order(roles):
            ends = (value, subject) if role.inverse else (subject, value)
            for rule in self._program.joins.get(ex.Property(role.iri), ()):
                if any(entered == rule for entered, _ in self._open):
                    self._limit(rule, _RECURSIVE)
                else:
                    # Its value may be a literal, which is the subject of nothing.
                    yield all_of(self._joined(rule, *ends), f.IsIndividual(subject))

    def _is_subsumed(self, body: ex.Expression, term: Var) -> bool:
        """Says whether a part of the body alone already puts the term in the class at hand."""
        program, settled = self._program, self._settled[term]

        def is_enough(part: ex.Expression) -> bool:
            if not isinstance(part, ex.Some | ex.HasValue | ex.HasSelf):
                return isinstance(part, ex.Class) and part.iri in settled
            domains = {ex.Some(role, ex.ANYTHING) for role in program.roles.above(part.property)}
            classes = settled & program.implied_by(part.property)
            return any(
                rule.body in domains for c in classes for rule in program.definitions.get(c, ())
            )

        return any(map(is_enough, r.conjuncts_of(body)))

    def _members(self, body: ex.Expression, term: Var) -> Formula:
        formula = self._body(body, term)
        return (
            formula
            if formula == FALSE or f.stands_alone(formula)
            else all_of(f.Universe(term), formula)
        )

    def _body(self, body: ex.Expression, term: Var) -> Formula:
        match body:
            case _ if ex.is_data_range(body):
                return f.InRange(body, term)
            case ex.Class(iri):
                if body in EVERYTHING:
                    return TRUE if body == ex.ANYTHING else f.IsIndividual(term)
                return FALSE if body == ex.NOTHING else self._class(iri, term)
            case ex.Intersection():
                return self._all(r.conjuncts_of(body), term)
            case ex.Union(operands):
                return any_of(*(self._members(operand, term) for operand in operands))
            case ex.OneOf(members):
                individuals = tuple(each for each in members if isinstance(each, IRI))
                return f.Among(term, individuals) if individuals else FALSE
            case ex.Some(prop, filler):
                return self._some([prop], filler, term)
            case ex.HasValue(prop, wanted):
                value = self._fresh()
                edge = self._role([prop], term, value, wanted=wanted)
                if isinstance(edge, f.Linked) and isinstance(wanted, IRI):
                    return f.Linked(edge.path, term, wanted)
                return exists(
                    [value], all_of(self._body(t.value_as_expression(wanted), value), edge)
                )
            case ex.HasSelf(prop):
                value = self._fresh()
                return exists(
                    [value], all_of(self._role([prop], term, value), f.Equal(term, value))
                )
            case _:
                raise AssertionError(body)

    def _all(self, parts: tuple[ex.Expression, ...], term: Var) -> Formula:
        restrictions = (part for part in parts if isinstance(part, ex.Some | ex.HasValue))
        implied = {cls for part in restrictions for cls in self._program.implied_by(part.property)}
        formula: Formula = TRUE
        # A class comes last, to be looked up for the few that meet the rest.
        for part in sorted(parts, key=lambda each: isinstance(each, ex.Class)):
            if formula != FALSE and not (isinstance(part, ex.Class) and part.iri in implied):
                formula = all_of(formula, self._body(part, term))
        return formula

    def _some(self, props: list[ex.Property], filler: ex.Expression, term: Var) -> Formula:
        if isinstance(filler, ex.Class) and filler.iri in self._program.implied_by(
            props[0].inverted()
        ):
            filler = ex.THING
        value = self._fresh()
        test = self._body(filler, value)
        if test == FALSE:
            return FALSE
        return exists(
            [value], all_of(self._role(props, term, value, any_value=filler in EVERYTHING), test)
        )

    def _role(
        self,
        props: Iterable[ex.Property],
        subject: Var,
        value: Var,
        *,
        wanted: IRI | Literal | None = None,
        any_value: bool = False,
    ) -> Formula:
        """Gives the ways in which the subject has the value by one of the properties.

        `wanted` is the only value that matters. With `any_value`, one for each subject will do.
        """
        program = self._program
        below = {role for prop in props for role in program.roles.below(prop)}
        chains = [rule for role in in_order(below) for rule in program.chains.get(role, ())]
        if any_value:
            chains = [c for c in chains if c.chain[0] not in program.roles.below(c.head)]
        paths, covered = self._paths([c.head for c in chains if is_recursive(program, c)])
        path = without_steps(choice(*paths, *in_order(below - covered)), self._unused)
        stored: Formula = f.Linked(path, subject, value) if path else FALSE
        if paths or any(role.inverse for role in below):
            stored = all_of(stored, f.IsIndividual(subject))
        ways = [stored, *self._given(below, subject, value, wanted)]
        ways += self._joined_values(below, subject, value)
        for rule in chains:
            if rule.head in covered:
                continue
            if any(entered == rule for entered, _ in self._open):
                self._limit(rule, _RECURSIVE)
                continue
            nodes = [subject, *(self._fresh() for _ in rule.chain[1:]), value]
            with self._inside(rule, subject):
                links = [
                    self._role([link], *ends)
                    for link, ends in zip(rule.chain, pairwise(nodes), strict=True)
                ]
            ways.append(exists(nodes[1:-1], all_of(*links)))
        formula = any_of(*ways)
        # A variable that is assigned in a group can't be matched there too, so it gets its own.
        assigns = any(isinstance(part, f.Binding) for part in f.conjuncts(formula))
        return f.Or((formula,)) if assigns else formula

    def _paths(self, heads: list[ex.Property]) -> tuple[list[Path], set[ex.Property]]:
        """Gives paths for the recursive roles, and the roles that those paths cover."""
        program = self._program

        def visit(rule: r.RoleRule, *, regular: bool) -> None:
            self._step(rule)
            if not regular:
                self._limit(rule, _RECURSIVE)
            for role in {role for link in rule.chain for role in program.roles.below(link)}:
                for join in program.joins.get(ex.Property(role.iri), ()):
                    self._limit(join, _BESIDE_A_PATH)
                for each in (
                    *program.values.get(role, ()),
                    *program.values.get(role.inverted(), ()),
                ):
                    if each.value or set(rule.chain) != {rule.head}:
                        self._limit(each, _BESIDE_A_PATH)

        paths, covered = [], set[ex.Property]()
        for head in sorted(heads, key=lambda role: -len(program.roles.below(role))):
            if head not in covered:
                paths.append(RolePaths(program, visit).path(head))
                covered |= program.roles.below(head)
        return paths, covered

    def _given(
        self, roles: set[ex.Property], subject: Var, value: Var, wanted: IRI | Literal | None
    ) -> Iterator[Formula]:
        """Yields formulas for the values that the ontology states, or gives a class's members."""
        rows: list[tuple[IRI, IRI | Literal]] = []
        for role in in_order(roles):
            for rule in self._program.values.get(role, ()):
                if (
                    isinstance(wanted, IRI)
                    and rule.value not in (None, wanted)
                    and not self._aliases
                ):
                    continue
                if rule.is_fact:
                    rows += r.facts_of(rule)
                else:
                    yield self._giving(rule, subject, value)
            for rule in self._program.values.get(role.inverted(), ()):
                if rule.is_fact:
                    rows += [(b, a) for a, b in r.facts_of(rule) if isinstance(b, IRI)]
                elif rule.value is None:
                    yield self._giving(rule, subject, value)
                elif isinstance(rule.value, IRI):
                    yield self._giving(rule, value, subject)
        if rows:
            yield f.Pairs(tuple(dict.fromkeys(rows)), subject, value)

    def _giving(self, rule: r.ValueRule, owner: Var, value: Var) -> Formula:
        if not self._may_enter(rule, owner):
            return FALSE
        with self._inside(rule, owner):
            return all_of(self._members(rule.body, owner), r.given_value(rule, owner, value))
