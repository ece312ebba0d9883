"""A module as a disjunctive logic program, with its checks as a stratified one on top.

The data adds `thing`, `literal`, `named` and `member` for each constant, its statements, and
`given_` before a data range for each literal in it.
"""

from collections.abc import Iterator
from itertools import permutations

from validator.logic.terms import IRI
from validator.reasoning.minimal.check_rules import CheckRules
from validator.reasoning.minimal.clauses import Clause, Function, Skolem, root_of
from validator.reasoning.minimal.data_ranges import ANY_LITERAL, are_apart, is_within
from validator.reasoning.minimal.notation import Notation, rule
from validator.reasoning.minimal.theory import Module


def functions_of(module: Module) -> list[Function]:
    return list(dict.fromkeys(each for clause in module.clauses for each in clause.functions))


def clause_rule(clause: Clause, say: Notation, *, guarded: bool = False) -> str:
    body = [*map(say.atom, clause.body)]
    if guarded:
        terms = (
            each for atom in clause.head for each in atom.arguments if isinstance(each, Skolem)
        )
        body += dict.fromkeys(f"not_too_deep({say.term(root_of(each))})" for each in terms)
    return rule(" ; ".join(map(say.atom, clause.head)), body)


def check_rules(module: Module, rules: CheckRules) -> list[str]:
    """Writes the rules for `applies` and `violates`.

    Each has the number of a check, and each name of an individual.
    """
    return [
        rule(f"{head}({number},N)", [*rules.body(formula), "stands_for(N,X)"])
        for number, check in enumerate(module.checks.values())
        for head, formula in (("applies", check.population), ("violates", check.violation))
    ]


def general_rules(module: Module, say: Notation, depth: int) -> Iterator[str]:
    """Yields the rules for terms, data ranges and equality. `depth` is that of Skolem terms.

    They come last, since they cover every predicate named so far.
    """
    functions = functions_of(module)
    for function in functions:
        term, role = f"f{function.number}(X)", function.role
        link = f"{say.predicate(role.iri, 2)}({f'{term},X' if role.inverse else f'X,{term}'})"
        kinds = ["value"] if function.is_data else ["thing", "member"]
        yield from (rule(f"{kind}({term})", [link]) for kind in kinds)
    yield from ("given(X) :- literal(X).", "term(X) :- thing(X).", "term(X) :- literal(X).")
    yield from ("term(X) :- value(X).", "same(X,X) :- term(X).")
    yield from _range_rules(say, unnamed=any(each.is_data for each in functions))
    if not module.merges:
        yield from ("first(X) :- term(X).", "stands_for(X,X) :- term(X).")
        return
    yield from ("same(Y,X) :- same(X,Y).", "same(X,Z) :- same(X,Y), same(Y,Z), X != Y, Y != Z.")
    yield ":- same(X,Y), literal(X), given(Y), X != Y."
    for name in ("named", "member", *(name for (_, n), name in say.predicates.items() if n == 1)):
        yield f"{name}(Y) :- {name}(X), same(X,Y), X != Y."
    for name in (name for (_, arity), name in say.predicates.items() if arity == 2):
        yield f"{name}(Y,Z) :- {name}(X,Z), same(X,Y), X != Y."
        yield f"{name}(Z,Y) :- {name}(Z,X), same(X,Y), X != Y."
    yield from ("later(X) :- same(X,Y), Y < X.", "first(X) :- term(X), not later(X).")
    yield from ("stands_for(X,X) :- first(X).", "stands_for(N,X) :- same(N,X), given(N), first(X).")
    yield "merged(X,Y) :- same(X,Y), given(X), given(Y), X < Y."
    for name in (f"f{each.number}" for each in functions):
        yield f"same({name}(X),{name}(Y)) :- same(X,Y), X < Y, term({name}(X)), term({name}(Y))."
        yield f"depth({name}(X),N+1) :- depth(X,N), term({name}(X)), N < {depth}."
    if functions:
        # Merging can close a cycle of existentials. A deep term is harmless if it equals a shallow one.
        yield from ("depth(X,0) :- given(X).", "not_too_deep(X) :- depth(X,_).")
        yield "known(X) :- same(X,Y), not_too_deep(Y)."
        yield "endless :- term(X), not known(X)."


def _range_rules(say: Notation, *, unnamed: bool) -> Iterator[str]:
    ranges = {s: name for (s, _), name in say.predicates.items() if not isinstance(s, IRI)}
    for symbol, name in ranges.items():
        yield f"{name}(X) :- given_{name}(X)."
        yield f":- {name}(X), given(X), not given_{name}(X)."
        if symbol == ANY_LITERAL:
            yield f"{name}(X) :- value(X)."
    for one, other in permutations(ranges, 2) if unnamed else ():
        if is_within(one, other):
            yield f"{ranges[other]}(X) :- {ranges[one]}(X), value(X)."
        elif are_apart(one, other):
            yield f":- {ranges[other]}(X), {ranges[one]}(X), value(X)."


def printed(module: Module, say: Notation, depth: int) -> str:
    rules = CheckRules(say)
    guarded = module.merges
    ontology = [clause_rule(each, say, guarded=guarded) for each in module.clauses]
    heads = check_rules(module, rules)
    general = [*general_rules(module, say, depth)]
    parts = ["% The ontology", *ontology, "% The constraint", *rules.rules, *heads]
    return "\n".join([*parts, "% Terms and equality", *general])
