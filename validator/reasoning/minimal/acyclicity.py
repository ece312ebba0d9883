"""Whether grounding ends, by model-summarising acyclicity (Cuenca Grau et al. 2013).

One individual is given every class and property, every choice is taken, and each function has one
value. If no value then leads back to its own function, no Skolem term nests a function twice.
"""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

from validator.reasoning.minimal.clauses import BEFORE, SAME, Argument, Skolem
from validator.reasoning.minimal.notation import Notation, rule
from validator.reasoning.minimal.program import functions_of
from validator.reasoning.minimal.theory import Module


class _Summary(Notation):
    def term(self, term: Argument) -> str:
        return str(term.function.number) if isinstance(term, Skolem) else super().term(term)


def skolem_depth(module: Module) -> int | None:
    """Finds how deep Skolem terms nest. None if they may do so without end."""
    if not functions_of(module):
        return 0
    owners, depths = _owners(module), {0: 0}
    try:
        for number in TopologicalSorter(owners).static_order():
            depths[number] = max((depths[each] + 1 for each in owners[number]), default=0)
    except CycleError:
        return None
    return max(depths.values())


def _owners(module: Module) -> dict[int, set[int]]:
    """Finds, for each function, those whose values it may be applied to. 0 is a named individual."""
    import clingo

    say, rules = _Summary(lambda _: 0), ["thing(0). named(0). same(X,X) :- thing(X)."]
    for clause in module.clauses:
        body = [say.atom(each) for each in clause.body if each.symbol != BEFORE]
        for atom in (each for each in clause.head if each.symbol != SAME):
            rules.append(rule(say.atom(atom), body))
            for term in atom.arguments:
                while isinstance(term, Skolem):
                    rules.append(rule(f"owner({say.term(term)},{say.term(term.owner)})", body))
                    if not term.function.is_data:
                        rules.append(rule(f"thing({say.term(term)})", body))
                    term = term.owner
    rules += [f"{name}({','.join('0' * arity)})." for (_, arity), name in say.predicates.items()]
    control = clingo.Control(["--warn=none"])
    control.add("\n".join(rules))
    control.ground([("base", [])])
    owners: dict[int, set[int]] = defaultdict(set)
    for found in control.symbolic_atoms.by_signature("owner", 2):
        value, owner = (each.number for each in found.symbol.arguments)
        owners[value].add(owner)
    return owners
