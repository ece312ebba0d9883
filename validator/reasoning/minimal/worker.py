"""clingo, in a process of its own so that it can be held to a time and a size.

It reads a job and then its parts from standard input, one JSON line each, and answers each in turn.
"""

import faulthandler
import json
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import clingo

# Symbols with their literals. None stands for a fact, which every model has.
_Atoms = dict[clingo.Symbol, int | None]
# The last function and the classes of a term.
_Type = frozenset[clingo.Symbol]
_MOST_TRIED = 12
_MOST_TYPES = 500


def _plain(symbol: clingo.Symbol) -> Any:
    """Turns a symbol into JSON: a number, a text, or a list of a name and its arguments."""
    if symbol.type == clingo.SymbolType.Function:
        return [symbol.name, *map(_plain, symbol.arguments)]
    return symbol.number if symbol.type == clingo.SymbolType.Number else symbol.string


class Models:
    """Searches the models of one ground program."""

    def __init__(self, *texts: str, sections: Sequence[str] = ()) -> None:
        # By default clingo tries to make bodies true, and so gets lost in the loops of summaries.
        signs = ["--sign-def=neg"] if sections else []
        self._control = clingo.Control(["--warn=none", "--heuristic=Domain", *signs])
        self._control.enable_cleanup = False
        for text in texts:
            self._control.add(text)
        self._control.ground([(each, []) for each in ("base", *sections)])
        self.size = len(self._control.symbolic_atoms)

    def atoms(self, name: str, arity: int) -> _Atoms:
        """Gives a predicate's atoms with their literals, but for those that no rule can derive."""
        found = self._control.symbolic_atoms.by_signature(name, arity)
        return {a.symbol: None if a.is_fact else a.literal for a in found if a.is_fact or a.literal}

    def literal(self, symbol: clingo.Symbol) -> int | None:
        atom = self._control.symbolic_atoms[symbol]
        assert atom is not None
        return None if atom.is_fact else atom.literal

    def one(self, assumed: Sequence[int] = (), asked: Iterable[int] = ()) -> set[int] | None:
        """Gives the literals asked that hold in one model of those assumed. None with no model."""
        with self._control.solve(assumptions=assumed, yield_=True) as models:
            return next(({*filter(each.is_true, asked)} for each in models), None)

    def in_some(self, atoms: _Atoms) -> list[clingo.Symbol]:
        possible = self._possible({each for each in atoms.values() if each})
        return [symbol for symbol, each in atoms.items() if not each or each in possible]

    def in_all(self, atoms: _Atoms) -> list[clingo.Symbol]:
        avoidable = self._possible({-each for each in atoms.values() if each})
        return [symbol for symbol, each in atoms.items() if not each or -each not in avoidable]

    def causes(self, choices: Sequence[int], effects: Sequence[int]) -> list[int]:
        """Finds choices that together bring about the effects, with none to spare.

        If all of them are not enough, it gives some that could have gone another way.
        """
        if not (choices and effects):
            return []
        with self._control.backend() as backend:
            reached = backend.add_atom()
            backend.add_rule([reached], effects)
        core: list[int] = []
        if self._control.solve([-reached, *choices], on_core=core.extend).satisfiable:
            return [each for each in choices[:_MOST_TRIED] if self.one([-each]) is not None]
        needed = [each for each in choices if each in core]
        for spare in needed[:_MOST_TRIED]:
            rest = [each for each in needed if each != spare]
            needed = rest if self.one([-reached, *rest]) is None else needed
        return needed

    def new_types(self, assumed: Sequence[int] = ()) -> Iterator[_Type]:
        """Yields the types that a picked term has in some model. None is ever yielded again."""
        traits = {s.arguments[0]: each for s, each in self.atoms("picked", 1).items() if each}
        for picking in filter(None, self.atoms("picking", 0).values()):
            while (true := self.one([picking, *assumed], traits.values())) is not None:
                with self._control.backend() as backend:
                    backend.add_rule([], [e if e in true else -e for e in traits.values()])
                yield frozenset(trait for trait, each in traits.items() if each in true)

    def _possible(self, literals: set[int]) -> set[int]:
        """Finds the literals that some model has. Each search tries for all that are not yet seen.

        clingo's brave mode settles for one more each time, so it searches once for each individual.
        """
        unseen = set(literals)
        while unseen and (found := self._with_any(unseen)):
            unseen -= found
        return literals - unseen

    def _with_any(self, literals: set[int]) -> set[int] | None:
        with self._control.backend() as backend:
            asking = backend.add_atom()
            backend.add_external(asking, clingo.TruthValue.Free)
            backend.add_rule([], [asking, *(-each for each in literals)])
            for each in literals:
                way = clingo.HeuristicType.True_ if each > 0 else clingo.HeuristicType.False_
                backend.add_heuristic(abs(each), way, 1, 1, [asking])
        found = self.one([asking], literals)
        self._control.release_external(asking)
        return found


def consequences(models: Models) -> list[Any] | None:
    """Gives the outcomes that some model has, and the mergers that all have. None with no model."""
    outcomes = models.atoms("applies", 2) | models.atoms("violates", 2) | models.atoms("endless", 0)
    mergers = models.atoms("merged", 2)
    if models.one() is None:
        return None
    return [*map(_plain, (*models.in_some(outcomes), *models.in_all(mergers)))]


def bounds(program: str, part: dict[str, Any]) -> dict[str, Any] | None:
    """Gives what may hold and what is proven, in one round of unfolding. None with no model."""
    over = Models(program, part["facts"], sections=["top", "over"])
    cut, may, must = over.atoms("cut", 2), over.atoms("may", 3), over.atoms("must", 3)
    mergers = over.atoms("merged", 2)
    if over.one() is None:
        return None
    passed = over.in_some(cut)

    def asked(atoms: _Atoms) -> _Atoms:
        return {
            symbol: literal
            for symbol, literal in atoms.items()
            if symbol.arguments[1].number in part["checks"]
            and not (passed and _depth(symbol.arguments[2]) > part["judged"])
        }

    must, merged = asked(must), over.in_all(mergers)
    found = {"possible": over.in_some(asked(may)), "always": over.in_all(must)}
    notes = {"size": over.size, "deep": [], "may_merge_more": False, "proven": None}
    if not passed:
        found["proven"] = over.in_some(must)
    else:
        under = Models(program, part["facts"], sections=["top", "under"])
        must, mergers = asked(under.atoms("must", 3)), under.atoms("up_merged", 2)
        if under.one() is not None:
            found["proven"] = under.in_some(must)
            notes["may_merge_more"] = len(under.in_all(mergers)) > len(merged)
            notes["deep"] = part["checks"] and _deep(program, part, over)
    found |= {"cut": passed, "merged": merged}
    return notes | {key: [*map(_plain, symbols)] for key, symbols in found.items()}


def _depth(term: clingo.Symbol) -> int:
    return 0 if term.type == clingo.SymbolType.Number else 1 + _depth(term.arguments[0])


def _deep(program: str, part: dict[str, Any], top: Models) -> list[int]:
    """Finds the checks that a term below the depth judged may violate.

    A window's root takes each type that a child of the data can have, then those of their children.
    """
    window = Models(program, part["facts"], sections=["window", "over"])
    deep = {
        s: e for s, e in window.atoms("deep", 1).items() if s.arguments[0].number in part["checks"]
    }
    traits = {s.arguments[0]: each for s, each in window.atoms("rooted", 1).items() if each}
    suspects = {each: deep[each] for each in window.in_some(deep)}
    found: list[clingo.Symbol] = []
    types = [*islice(top.new_types(), _MOST_TYPES + 1)] if suspects else []
    for own in types:
        if len(types) > _MOST_TYPES or len(found) == len(suspects):
            return [each.arguments[0].number for each in suspects]
        if own <= traits.keys():
            root = [each if trait in own else -each for trait, each in traits.items()]
            for symbol, literal in suspects.items():
                if (
                    symbol not in found
                    and window.one([*root, *filter(None, [literal])]) is not None
                ):
                    found.append(symbol)
            types += [e for e in islice(window.new_types(root), 2 * _MOST_TYPES) if e not in types]
    return [each.arguments[0].number for each in found]


def witnesses(models: Models, part: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Yields for each violation a model that has it, the choices behind it, and whether all do."""
    by_focus: dict[clingo.Symbol, _Atoms] = defaultdict(dict)
    for symbol, literal in (models.atoms("choice", 3) | models.atoms("row", 3)).items():
        by_focus[symbol.arguments[0]][symbol] = literal
    for index, violation in enumerate(map(clingo.parse_term, part["violations"])):
        own, literal = by_focus[violation.arguments[1]], models.literal(violation)
        proof = models.literal(clingo.parse_term(part.get("proofs", part["violations"])[index]))
        true = models.one([proof] if proof else [], filter(None, own.values())) or ()
        shown = {symbol: each for symbol, each in own.items() if not each or each in true}
        rows = {symbol: each for symbol, each in shown.items() if symbol.name == "row"}
        chosen = {each: symbol for symbol, each in shown.items() if each and symbol not in rows}
        # An unfolding's models are only some of the minimal ones, so it says which hold in all.
        known = part.get("always")
        always = known[index] if known else not literal or models.one([-literal]) is None
        # Where every model has it, the choices decide only how it comes about.
        effects = [*filter(None, rows.values() if always else [literal])]
        yield {
            "rows": [*map(_plain, rows)],
            "choices": [_plain(chosen[each]) for each in models.causes([*chosen], effects)],
            "always": always,
        }


def answer(program: str, part: dict[str, Any]) -> Any:
    if "judged" in part:
        return bounds(program, part)
    models = Models(program, part["facts"], sections=part.get("sections", ()))
    if "violations" in part:
        return [*witnesses(models, part)]
    return models.one() is not None if part.get("only_consistency") else consequences(models)


def main() -> None:
    job = json.loads(sys.stdin.readline())
    if sys.platform != "win32":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        most = job["memory"] if hard == resource.RLIM_INFINITY else min(job["memory"], hard)
        resource.setrlimit(resource.RLIMIT_DATA, (most, hard))
    for line in sys.stdin:
        # Grounding can't be interrupted from Python.
        faulthandler.dump_traceback_later(job["seconds"], exit=True)
        print(json.dumps(answer(job["program"], json.loads(line))))


if __name__ == "__main__":
    main()
