"""A module as a disjunctive logic program, with its checks as a stratified one on top.

The data adds `thing`, `literal`, `named` and `member` for each constant, its statements, and
`given_` before a data range for each literal in it.
"""

from collections.abc import Iterator
from itertools import permutations

from validator.logic.terms import IRI
from validator.reasoning.minimal.check_rules import CheckRules
from validator.reasoning.minimal.clauses import BEFORE, Clause, Function, Skolem, root_of
from validator.reasoning.minimal.data_ranges import ANY_LITERAL, are_apart, is_within
from validator.reasoning.minimal.notation import Notation, Rule, rule
from validator.reasoning.minimal.theory import Module

GIVEN_TERMS = ("given(X) :- literal(X).", "term(X) :- literal(X).", "same(X,X) :- term(X).")
# With `later`, they pick the name that stands for an individual.
FIRST_NAMES = (
    "first(X) :- term(X), not later(X).",
    "stands_for(X,X) :- first(X).",
    "stands_for(N,X) :- same(N,X), given(N), first(X).",
    "merged(X,Y) :- same(X,Y), given(X), given(Y), X < Y.",
)


def functions_of(module: Module) -> list[Function]:
    return list(dict.fromkeys(each for clause in module.clauses for each in clause.functions))


def as_rule(clause: Clause, say: Notation) -> Rule:
    body = tuple(say.atom(each) for each in clause.body if each.symbol != BEFORE)
    tests = tuple(say.atom(each) for each in clause.body if each.symbol == BEFORE)
    return Rule(tuple(map(say.atom, clause.head)), body, tests)


def clause_rule(clause: Clause, say: Notation, *, guarded: bool = False) -> str:
    terms = (each for atom in clause.head for each in atom.arguments if isinstance(each, Skolem))
    guards = (f"not_too_deep({say.term(root_of(each))})" for each in terms if guarded)
    return as_rule(clause, say).text(*dict.fromkeys(guards))


def check_rules(module: Module, rules: CheckRules) -> list[str]:
    """Writes the rules for `applies` and `violates`.

    Each has the number of a check, and each name of an individual.
    """
    return [
        rule(f"{head}({number},N)", [*rules.body(formula), "stands_for(N,X)"])
        for number, check in enumerate(module.checks.values())
        for head, formula in (("applies", check.population), ("violates", check.violation))
    ]


def general_rules(module: Module, say: Notation, depth: int | None) -> Iterator[str]:
    """Yields the rules that no axiom states. `depth` is that of Skolem terms, if they have one.

    They come last, since they cover every predicate named so far.
    """
    yield from (each.text() for each in model_rules(module, say))
    yield from GIVEN_TERMS
    if not module.merges:
        yield from ("first(X) :- term(X).", "stands_for(X,X) :- term(X).")
        return
    yield from ("later(X) :- same(X,Y), Y < X.", *FIRST_NAMES)
    yield from (congruence(f"f{each.number}").text() for each in functions_of(module))
    if not depth:
        return
    # Merging can close a cycle of existentials. A deep term is harmless if it equals a shallow one.
    for name in (f"f{each.number}" for each in functions_of(module)):
        yield f"depth({name}(X),N+1) :- depth(X,N), term({name}(X)), N < {depth}."
    yield from ("depth(X,0) :- given(X).", "not_too_deep(X) :- depth(X,_).")
    yield "known(X) :- same(X,Y), not_too_deep(Y)."
    yield "endless :- term(X), not known(X)."


def model_rules(module: Module, say: Notation) -> Iterator[Rule]:
    """Yields what every model meets, about terms, data ranges and equality, but for `congruence`."""
    functions = functions_of(module)
    for function in functions:
        term, role = f"f{function.number}(X)", function.role
        link = f"{say.predicate(role.iri, 2)}({f'{term},X' if role.inverse else f'X,{term}'})"
        kinds = ["value"] if function.is_data else ["thing", "member"]
        yield from (Rule((f"{kind}({term})",), (link,)) for kind in kinds)
    yield from (Rule(("term(X)",), (each,)) for each in ("thing(X)", "value(X)"))
    yield from _range_rules(say, unnamed=any(each.is_data for each in functions))
    if module.merges:
        yield from _equality_rules(say)


def _range_rules(say: Notation, *, unnamed: bool) -> Iterator[Rule]:
    ranges = {s: f"{name}(X)" for (s, _), name in say.predicates.items() if not isinstance(s, IRI)}
    for symbol, atom in ranges.items():
        yield Rule((atom,), (), (f"given_{atom}",))
        yield Rule((), (atom,), ("given(X)", f"not given_{atom}"))
        if symbol == ANY_LITERAL:
            yield Rule((atom,), ("value(X)",))
    for one, other in permutations(ranges, 2) if unnamed else ():
        if is_within(one, other):
            yield Rule((ranges[other],), (ranges[one], "value(X)"))
        elif are_apart(one, other):
            yield Rule((), (ranges[other], ranges[one], "value(X)"))


def _equality_rules(say: Notation) -> Iterator[Rule]:
    same, differ = "same(X,Y)", "X != Y"
    yield Rule(("same(Y,X)",), (same,))
    yield Rule(("same(X,Z)",), (same, "same(Y,Z)"), (differ, "Y != Z"))
    yield Rule((), (same,), ("literal(X)", "given(Y)", differ))
    for name in ("named", "member", *(name for (_, n), name in say.predicates.items() if n == 1)):
        yield Rule((f"{name}(Y)",), (f"{name}(X)", same), (differ,))
    for name in (name for (_, arity), name in say.predicates.items() if arity == 2):
        yield Rule((f"{name}(Y,Z)",), (f"{name}(X,Z)", same), (differ,))
        yield Rule((f"{name}(Z,Y)",), (f"{name}(Z,X)", same), (differ,))


def congruence(function: str) -> Rule:
    one, other = f"{function}(X)", f"{function}(Y)"
    body = "same(X,Y)", f"term({one})", f"term({other})"
    return Rule((f"same({one},{other})",), body, ("X < Y",))


def printed(module: Module, say: Notation, depth: int | None) -> str:
    rules = CheckRules(say)
    guarded = module.merges and depth is not None
    ontology = [clause_rule(each, say, guarded=guarded) for each in module.clauses]
    heads = check_rules(module, rules)
    general = [*general_rules(module, say, depth)]
    parts = ["% The ontology", *ontology, "% The constraint", *rules.rules, *heads]
    if depth is None:
        parts.insert(0, "% Its existentials run in a cycle, so a run unfolds it only as needed.")
    return "\n".join([*parts, "% Terms and equality", *general])
