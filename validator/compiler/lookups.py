"""Following statements from individuals that are already bound, through their aliases.

The usual shape of an atom over aliases reads its whole class or property. That is far too much
for explaining a few individuals.
"""

from validator.compiler import algebra as q
from validator.compiler.individuals import ALIASES, is_individual, representative
from validator.compiler.lowering import Lowering
from validator.logic import formulas as f
from validator.logic.paths import Repeat
from validator.logic.terms import Var
from validator.logic.vocabulary import RDF

_ANY_NAME = Repeat(ALIASES.path, or_none=True)


def from_bound(formula: f.Formula, start: Var, lowering: Lowering) -> q.Group:
    parts, bound = list(f.conjuncts(formula)), {start}
    elements: list[q.Element] = []
    while parts and isinstance(atom := parts[0], f.ClassAtom | f.RoleAtom):
        ends = f.free_variables(atom)
        if len(ends & bound) != 1 or (isinstance(atom, f.RoleAtom) and len(ends) != 2):
            break
        (known,), name = ends & bound, lowering.fresh("name")
        # A literal has no other names, though some name may be said to be owl:sameAs it.
        is_alias = q.either(
            q.both(is_individual(known), is_individual(name)), q.same_term(known, name)
        )
        elements += [q.Triple(known, _ANY_NAME, name), q.Filter(is_alias)]
        if isinstance(atom, f.ClassAtom):
            elements.append(q.Triple(name, RDF.type, atom.cls))
        else:
            (new,), other = ends - bound, lowering.fresh("name")
            subject, value = (name, other) if atom.subject == known else (other, name)
            elements += [
                q.Triple(subject, atom.role, value),
                *representative(other, new, lowering.fresh),
            ]
        bound |= ends
        parts.pop(0)
    return q.group(*elements, *lowering.pattern(f.all_of(*parts)).elements)
