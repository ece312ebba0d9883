"""Rolling a query up: each tree of variables that need no name becomes a class of our own.

A reasoner that knows the members of those classes then knows the query's certain answers.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.conjunctive import ConjunctiveQuery, QueryAtom, UnionQuery
from validator.logic.statements import Stated
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import ICV


@dataclass(slots=True)
class RolledUp:
    branches: list[ConjunctiveQuery] = field(default_factory=list)
    definitions: list[Stated] = field(default_factory=list)
    # Why the branches may have fewer answers than the query, if they may.
    shortfall: str | None = None

    def define(self, cls: ex.Expression, term: Var) -> f.ClassAtom:
        name = IRI(f"{ICV.base}query:{len(self.definitions)}")
        self.definitions.append(Stated(ax.SubClassOf(cls, ex.Class(name)), "the query"))
        return f.ClassAtom(name, term)


class _NoTreeError(Exception):
    pass


def roll_up(query: UnionQuery) -> RolledUp:
    rolled = RolledUp()
    if query.branches[1:]:
        # An answer may fit one branch or another, and no one branch for certain.
        classes = [*filter(None, map(_as_one_class, query.branches))]
        if len(classes) == len(query.branches):
            atom = rolled.define(ex.Union(tuple(classes)), query.answers[0])
            rolled.branches.append(ConjunctiveQuery(query.answers, frozenset({atom})))
            return rolled
        rolled.shortfall = "a union is answered by cases only if it is of trees about one variable"
    rolled.branches += [_rolled(each, rolled) for each in query.branches]
    return rolled


def _as_one_class(query: ConjunctiveQuery) -> ex.Expression | None:
    if len(query.answers) != 1:
        return None
    left = set(query.atoms)
    try:
        cls = _class_of(query.answers[0], left, set(), _constants(query))
    except _NoTreeError:
        return None
    return cls if all(isinstance(each, f.Among | f.InRange) for each in left) else None


def _rolled(query: ConjunctiveQuery, rolled: RolledUp) -> ConjunctiveQuery:
    constants, atoms = _constants(query), set(query.atoms)
    named = {*query.answers, *constants}
    # Answer variables first, since a tree can end in a constant, but not in one of those.
    for root in (
        *query.answers,
        *(e for e in sorted(constants) if not ex.is_data_range(constants[e])),
    ):
        for atom, prop, other in [*_edges(root, atoms)]:
            if other in named or atom not in atoms:
                continue
            left = atoms - {atom}
            try:
                filler = _class_of(other, left, set(query.answers), constants)
            except _NoTreeError:
                continue
            atoms = left | {rolled.define(ex.Some(prop, filler), root)}
    used = {
        each
        for atom in atoms
        if not isinstance(atom, f.Among | f.InRange)
        for each in f.free_variables(atom)
    }
    if used - named:
        rolled.shortfall = (
            "a variable that is not selected stands for an unnamed individual only if it is in a "
            "tree that hangs from one selected variable, or from a constant"
        )
    kept = (each for each in atoms if not f.free_variables(each).isdisjoint(used))
    return ConjunctiveQuery(query.answers, frozenset(kept))


def _constants(query: ConjunctiveQuery) -> dict[Var, ex.Expression]:
    return {
        each.term: ex.OneOf(each.individuals) if isinstance(each, f.Among) else each.range
        for each in query.atoms
        if isinstance(each, f.Among | f.InRange)
    }


def _class_of(
    node: Var, left: set[QueryAtom], seen: set[Var], constants: dict[Var, ex.Expression]
) -> ex.Expression:
    """Gives the class for the tree below a variable, and takes its atoms out of `left`."""
    if node in constants:
        return constants[node]
    if node in seen:
        raise _NoTreeError
    seen.add(node)
    types = [each for each in left if isinstance(each, f.ClassAtom) and each.term == node]
    edges = [*_edges(node, left)]
    left.difference_update(types, (atom for atom, _, _ in edges))
    parts: list[ex.Expression] = [ex.Class(cls) for cls in sorted(each.cls for each in types)]
    for _, prop, other in edges:
        is_loop = other == node
        parts.append(
            ex.HasSelf(prop) if is_loop else ex.Some(prop, _class_of(other, left, seen, constants))
        )
    return ex.Intersection(tuple(parts)) if parts[1:] else parts[0] if parts else ex.ANYTHING


def _edges(node: Var, atoms: set[QueryAtom]) -> Iterator[tuple[f.RoleAtom, ex.Property, Var]]:
    for each in sorted(atoms, key=repr):
        if isinstance(each, f.RoleAtom) and isinstance(each.value, Var):
            if each.subject == node:
                yield each, ex.Property(each.role), each.value
            elif each.value == node:
                yield each, ex.Property(each.role).inverted(), each.subject
