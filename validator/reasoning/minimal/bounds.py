"""Finite programs between which the infinite minimal models of a cyclic module lie.

The paper (section 7.3) shows that the models are forests, and decides them in a logic that is not
meant to be run. Here terms are kept single down to a depth, and each deeper one is mapped to a
*summary* of its root, its last two functions and a phase. A ground rule is *inner* if it has only
single terms. The program has these sections:

- `over`: inner rules hold. Any other derives all its heads on summaries, and may choose those on
  single terms. Every minimal model agrees on the single terms with a model of this, so what is a
  violation in none of these is none at all.
- `under`: a minimal model of the inner rules, and above it (`up_`) a finite model of all the rules
  that takes no other head of an inner choice. Unravelled, that one contains a minimal model which
  contains the first. So what is a violation everywhere between the two is a real one.
- `top` keeps the terms near the data single. `window` does so instead below any one unnamed term,
  `w(F)`, which lets `over` speak for every depth.

`unfold(Judged, Deepest, Phases)` gives the depths, and `guessing` lets `under` choose its phases.
Nothing here assumes ALCHI: equality and chains only leave the bounds further apart.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from validator.reasoning.minimal.check_rules import Bound, CheckRules
from validator.reasoning.minimal.notation import BORDER, Notation, Rule, is_single, is_summary, rule
from validator.reasoning.minimal.program import FIRST_NAMES, GIVEN_TERMS, functions_of
from validator.reasoning.minimal.theory import Module

_UP = "up_"
# `fF` is any function.
_SKOLEM = re.compile(r"\bf(\d+|F)\(([^()]*)\)")
_VARIABLE = re.compile(r"\b[A-Z]\w*")
_OWN_CLASSES = ("thing", "value", "term", "member", "named")

# `next(F,X,Y)` says that Y is F's value for X. `place` has a term's root, depth and last function.
_TERMS = """
@place(X,X,0,0) :- given(X).
@place(Y,R,D,F) :- @child(F,_,Y,R,D).
@made_by(X,F) :- @place(X,_,_,F).
@next(F,X,Y) :- @child(F,X,Y,_,_).
@next(F,X,Y) :- @want(F,X), stated(F,X,Y).
@next(F,X,Y) :- @want(F,X), @made_by(X,G), fixed(F,G,Y).
@new(F,X,R,D,G) :- @want(F,X), @place(X,R,D,G), not stated(F,X,_), not fixed(F,G,_).
@inside(F,X,R,D+1) :- @new(F,X,R,D,_), reach(R,K), D < K.
@beyond(F,X,R,D,G,K) :- @new(F,X,R,D,G), reach(R,K), D >= K.
"""
# The first name of an individual is its shallowest, and a summary comes after any other.
_NAMES = f"""
@earlier(Y,X) :- @same(X,Y), @place(X,_,D,_), @place(Y,_,E,_), (E,Y) < (D,X), {is_single("Y")}.
surely_first(X) :- first(X), not @earlier(_,X), {is_single("X")}.
maybe_first(X) :- @term(X), not later(X).
later(X) :- same(X,Y), @earlier(Y,X), {is_single("X")}.
"""
_FIXED = {
    "top": "reach(X,K) :- given(X), unfold(_,K,_).",
    "over": f"""
child(F,X,s(R,(F,G),E),R,E) :- beyond(F,X,R,D,G,K), unfold(_,_,P), E = K + 1 + (D - K) \\ P.
cut(G,F) :- beyond(F,_,_,_,G,_).
may_stand_for(X,X) :- maybe_first(X), {is_single("X")}.
may_stand_for(N,X) :- same(N,X), given(N), maybe_first(X).
{{ pick(X) : place(X,_,1,_), term(X), {is_single("X")} }} 1.
picking :- pick(_).
picked(F) :- pick(X), made_by(X,F).
""",
    "under": """
up_child(F,X,s(R,(F,G),K+1),R,K+1) :- up_beyond(F,X,R,_,G,K), not guessing.
1 { up_child(F,X,s(R,(F,G),E),R,E) : E = K+1..K+P } 1 :- up_beyond(F,X,R,_,G,K), unfold(_,_,P), guessing.
up_merged(X,Y) :- up_same(X,Y), given(X), given(Y), X < Y.
{ loose(X) } :- place(X,_,D,_), unfold(J,_,_), D > J.
""",
    "window": """
reach(X,0) :- given(X).
reach(w(F),K) :- function(F), unfold(_,K,_).
{ opened(F) : function(F) } 1.
child(F,X,w(F),w(F),0) :- new(F,X,R,_,_), given(R), opened(F).
:- opened(F), not term(w(F)).
rooted(F) :- opened(F), term(w(F)).
deep(N) :- may(violates,N,X), place(X,w(_),J,_), unfold(J,_,_).
""",
}


class Sections:
    """The text of a program, as it is gathered."""

    def __init__(self) -> None:
        self._lines: dict[str, list[str]] = defaultdict(list)

    def add(self, section: str, lines: Iterable[str]) -> None:
        self._lines[section] += lines

    def text(self) -> str:
        return "\n".join(
            line for name, own in self._lines.items() for line in (f"#program {name}.", *own)
        )

    def add_rule(self, whole: Rule) -> None:
        """Adds the forms that one rule of the infinite program takes."""
        flat = _Flat(whole)
        self.add("base", flat.wants(""))
        self.add("over", flat.outer())
        self.add("under", [*flat.wants(_UP), flat.upper()])
        if len(whole.head) < 2:
            self.add("base", [flat.inner()])
        else:
            self.add("over", [flat.inner()])
            self.add("under", flat.lower_choice())


class _Flat:
    """A rule with a variable for each of its Skolem terms."""

    def __init__(self, whole: Rule) -> None:
        # For each function and owner, the variable.
        self._values: dict[tuple[str, str], str] = {}
        body = tuple(map(self._flattened, whole.body))
        self._in_body = len(self._values)
        head = tuple(map(self._flattened, whole.head))
        self._steps = tuple(f"next({f},{x},{y})" for (f, x), y in self._values.items())
        self._body = body
        self._rule = Rule(head, (*body, *self._steps), whole.tests)
        self._variables = _variables([*self._rule.body, *head])

    def _flattened(self, atom: str) -> str:
        def variable(found: re.Match[str]) -> str:
            return self._values.setdefault((found[1], found[2]), f"V{len(self._values)}")

        while _SKOLEM.search(atom):
            atom = _SKOLEM.sub(variable, atom)
        return atom

    def wants(self, level: str) -> Iterator[str]:
        for index, (function, owner) in [*enumerate(self._values)][self._in_body :]:
            body = [level + each for each in (*self._body, *self._steps[:index])]
            yield rule(f"{level}want({function},{owner})", body)

    def _is_inner(self) -> list[str]:
        # Which owner a window's root has is not known.
        known = (f"{value} != w({function})" for (function, _), value in self._values.items())
        return [*map(is_single, self._variables), *known]

    def inner(self) -> str:
        return self._rule.text(*self._is_inner())

    def outer(self) -> Iterator[str]:
        body = [*self._rule.body, *map(_among_summaries, self._rule.tests)]
        for atom in self._rule.head:
            own = _variables([atom])
            ordered = [*dict.fromkeys([*own, *self._variables])]
            for index, variable in enumerate(ordered):
                head = atom if variable in own else f"{{ {atom} }}"
                yield rule(head, [*body, *map(is_single, ordered[:index]), is_summary(variable)])
            for (function, _), value in self._values.items():
                yield rule(f"{{ {atom} }}", [*body, f"{value} = w({function})"])

    def upper(self) -> str:
        head, body = (tuple(_UP + e for e in each) for each in (self._rule.head, self._rule.body))
        return Rule(head, body, self._rule.tests).text()

    def lower_choice(self) -> Iterator[str]:
        """Near the cut, a choice may be left to the upper model, which sees what lies below."""
        owners = (each for each in self._variables if each not in self._values.values())
        firm = [f"not loose({each})" for each in owners]
        yield self._rule.text(*firm)
        for atom in self._rule.head:
            yield replace(self._rule, head=()).text(*firm, _UP + atom, f"not {atom}")


def _variables(atoms: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(each for atom in atoms for each in _VARIABLE.findall(atom)))


def _among_summaries(test: str) -> str:
    """Relaxes a test of order, since two terms that differ may have one summary."""
    one, ordered, other = test.partition(" < ")
    return f"({one},{BORDER}) < ({other},{other})" if ordered else test


def add_checks(sections: Sections, module: Module, say: Notation) -> None:
    """Adds `may` and `must`, each with `applies` or `violates`, a check's number and a name."""
    for section, head, bound, stands_for in (
        ("over", "may", Bound(surely=False), "may_stand_for(N,X)"),
        ("over", "must", Bound(surely=True), "stands_for(N,X)"),
        ("under", "must", Bound(surely=True, upper=_UP), "stands_for(N,X)"),
    ):
        rules, heads = CheckRules(say, head), []
        for number, check in enumerate(module.checks.values()):
            applies, violates = (rules.body(e, bound) for e in (check.population, check.violation))
            heads.append(rule(f"{head}(applies,{number},N)", [*applies, stands_for, "given(N)"]))
            heads.append(rule(f"{head}(violates,{number},N)", [*violates, stands_for]))
            if bound.surely:
                heads.append(rule(f"must(unnamed,{number},0)", [*applies, "not given(X)"]))
        sections.add(section, [*heads, *rules.rules])


def add_terms(sections: Sections, module: Module, say: Notation) -> None:
    """Adds the rules that make terms. They come last, since they cover every predicate."""
    for section, text in _FIXED.items():
        sections.add(section, [text])
    sections.add("base", [*(each for each in GIVEN_TERMS if "same" not in each), *FIRST_NAMES])
    # On a summary, `same` says that two terms which differ may be merged.
    sections.add("base", [f"same(X,X) :- term(X), {is_single('X')}.", "#show."])
    functions = {each.number: each for each in functions_of(module)}
    makers = [f"@child({n},X,f{n}(X),R,D) :- @inside({n},X,R,D)." for n in functions]
    # A literal has no terms below it.
    sections.add("window", (f"function({n})." for n, e in functions.items() if not e.is_data))
    for section, text, level in (
        ("base", "\n".join([_TERMS, *makers]), ""),
        ("under", "\n".join([_TERMS, *makers]), _UP),
        ("over", _NAMES, ""),
        ("under", _NAMES, _UP),
    ):
        sections.add(section, [text.replace("@", level)])
    classes = [*_OWN_CLASSES, *(name for (_, n), name in say.predicates.items() if n == 1)]
    roles = ["same", *(name for (_, n), name in say.predicates.items() if n == 2)]
    atoms = [*(f"{each}(X)" for each in classes), *(f"{each}(X,Y)" for each in roles)]
    sections.add("under", (f"{_UP}{each} :- {each}." for each in atoms))
    # A term's type is its last function and its classes.
    sections.add("over", (f"picked({each}) :- pick(X), {each}(X)." for each in classes))
    sections.add("window", (f"rooted({each}) :- opened(F), {each}(w(F))." for each in classes))
