"""Following statements from names that are already bound, through their aliases.

The usual shape of an atom over aliases reads its whole class or property. That is far too much
for a few individuals.
"""

from collections.abc import Iterable, Sequence

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.individuals import ALIASES, Fresh, is_individual
from validator.compiler.sparql.lowering import Lowering
from validator.logic import formulas as f
from validator.logic.paths import Repeat
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import RDF

_ANY_NAME = Repeat(ALIASES.path, or_none=True)


def each_name(known: Var, name: Var) -> list[q.Element]:
    # A literal has no other names, though some name may be said to be owl:sameAs it.
    is_alias = q.either(q.same_term(known, name), q.both(is_individual(known), is_individual(name)))
    return [q.Triple(known, _ANY_NAME, name), q.Filter(is_alias)]


def represented(
    elements: Sequence[q.Element], kept: Iterable[Var], name: Var, individual: Var, fresh: Fresh
) -> q.Select:
    """Selects `kept`, and binds `individual` to the greatest alias of `name`, as everywhere else."""
    alias, keys = fresh("alias"), tuple(sorted(kept))
    return q.Select(
        (*keys, q.Bind(q.call("MAX", alias), individual)),
        q.group(*elements, *each_name(name, alias)),
        group_by=(*keys, name),
    )


def step(
    atom: f.ClassAtom | f.RoleAtom, bound: set[Var], end: Var, fresh: Fresh
) -> list[q.Element] | None:
    """Looks the atom up from its one bound variable. `end` gets a name of a role's other end."""
    ends = f.free_variables(atom)
    if len(ends & bound) != 1:
        return None
    (known,), name = ends & bound, fresh("name")
    if isinstance(atom, f.ClassAtom):
        return [*each_name(known, name), q.Triple(name, RDF.type, atom.cls)]
    if atom.subject == atom.value:
        return None
    subject, value = (name, end) if atom.subject == known else (end, name)
    elements = [*each_name(known, name), q.Triple(subject, atom.role, value)]
    if isinstance(atom.value, IRI):
        alias = fresh("name")
        elements += [*each_name(end, alias), q.Filter(q.same_term(alias, atom.value))]
    return elements


def from_bound(formula: f.Formula, seed: q.Values, lowering: Lowering) -> q.Group:
    parts, bound, fresh = list(f.conjuncts(formula)), {seed.variable}, lowering.fresh
    elements: list[q.Element] = [seed]
    while parts and isinstance(atom := parts[0], f.ClassAtom | f.RoleAtom):
        end = fresh("name")
        if not (found := step(atom, bound, end, fresh)):
            break
        elements += found
        for new in f.free_variables(atom) - bound:
            elements = [represented(elements, bound, end, new, fresh)]
            bound.add(new)
        parts.pop(0)
    return q.group(*elements, *lowering.pattern(f.all_of(*parts)).elements)
