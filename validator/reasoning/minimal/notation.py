"""Names in clingo's language. Nothing of the user's reaches a program but through these."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import ICV
from validator.reasoning.minimal.clauses import BEFORE, SAME, THING, Argument, Atom, Skolem, Symbol

# clingo sorts terms by their number of arguments: summaries have three, and Skolem terms one.
BORDER = "s(0,0)"
_OWN: dict[tuple[Symbol, int], str] = {
    (SAME, 2): "same",
    (THING, 1): "thing",
    (ICV.Named, 1): "named",
}


class Notation:
    def __init__(self, constant: Callable[[IRI | Literal], object]) -> None:
        self._constant = constant
        # By symbol and arity, since one IRI may be both a class and a property.
        self.predicates: dict[tuple[Symbol, int], str] = {}

    def predicate(self, symbol: Symbol, arity: int) -> str:
        if own := _OWN.get((symbol, arity)):
            return own
        if (symbol, arity) not in self.predicates:
            name = (
                re.sub(r"[^A-Za-z0-9]", "", symbol.local_name)[:40]
                if isinstance(symbol, IRI)
                else "Range"
            )
            self.predicates[symbol, arity] = (
                f"{'is' if arity == 1 else 'has'}{len(self.predicates)}_{name}"
            )
        return self.predicates[symbol, arity]

    def term(self, term: Argument) -> str:
        match term:
            case Var(name):
                return name.upper()
            case Skolem(function, owner):
                return f"f{function.number}({self.term(owner)})"
            case _:
                return str(self._constant(term))

    def atom(self, atom: Atom) -> str:
        arguments = [*map(self.term, atom.arguments)]
        if atom.symbol == BEFORE:
            return " < ".join(arguments)
        return f"{self.predicate(atom.symbol, len(arguments))}({','.join(arguments)})"


def rule(head: str, body: list[str]) -> str:
    return f"{head} :- {', '.join(body)}.".lstrip() if body else f"{head or '#false'}."


@dataclass(frozen=True, slots=True)
class Rule:
    """If all of the body holds and the tests pass, then some atom of the head holds."""

    head: tuple[str, ...]
    body: tuple[str, ...]
    # Comparisons, and atoms that the data alone decides.
    tests: tuple[str, ...] = ()

    def text(self, *more: str) -> str:
        return rule(" ; ".join(self.head), [*self.body, *self.tests, *more])


def is_summary(term: str) -> str:
    """Tests for a term that stands for many: see `bounds.py`."""
    return f"{term} > {BORDER}"


def is_single(term: str) -> str:
    return f"{term} < {BORDER}"
