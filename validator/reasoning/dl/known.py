"""What a saturated copy says of a module's classes and properties. Aliases are one individual."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.queries import listing
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.closure import reachable
from validator.logic.declarations import ANONYMOUS
from validator.logic.names import Names
from validator.logic.terms import IRI, Literal, Term, Var
from validator.logic.vocabulary import OWL
from validator.reasoning.dl.schema import Module
from validator.reasoning.minimal.constants import LITERAL, evaluated, foremost
from validator.stores.session import Session

_VALUE = Var("value")


class Known:
    def __init__(self, session: Session, module: Module, names: Names) -> None:
        self.names = names
        self._session = replace(session, setting=replace(session.setting, aliases=False))
        self._aliases: dict[Term, list[Term]] = {}
        self._foremost: dict[Term, Term] = {}
        self._by_value: dict[IRI, set[tuple[Term, str]]] = {}
        self._join_aliases()
        first = self.foremost
        types: dict[Term, set[IRI]] = defaultdict(set)
        for cls in sorted(module.classes):
            for who in self._members(f.ClassAtom(cls, FOCUS)):
                types[who].add(cls)
        shared: dict[frozenset[IRI], frozenset[IRI]] = {}
        self.types = {who: shared.setdefault(e := frozenset(own), e) for who, own in types.items()}
        self.pairs = {
            prop: {(first(subject), first(value)) for subject, value in self._pairs(prop)}
            for prop in (*module.properties & (module.uses.read | module.goals), OWL.differentFrom)
        }
        self.everyone = [*self._members(f.Universe(FOCUS))] if module.concerns_everyone else []

    def foremost(self, name: Term) -> Term:
        return self._foremost.get(name, name) if self._foremost else name

    def names_of(self, who: Term) -> list[Term]:
        return self._aliases.get(who, [who])

    def has_value(self, who: Term, prop: IRI, value: IRI | Literal) -> bool:
        """Says whether the individual has the value, however it is written."""
        if prop not in self._by_value:
            literals = [*{v for _, v in self.pairs[prop] if isinstance(v, Literal)}]
            keys = dict(zip(literals, evaluated(LITERAL.key(), literals), strict=True))
            self._by_value[prop] = {
                (s, keys[v]) for s, v in self.pairs[prop] if isinstance(v, Literal)
            }
        return isinstance(value, Literal) and (who, _key(value)) in self._by_value[prop]

    @staticmethod
    def is_named(who: Term) -> bool:
        return isinstance(who, IRI) and not who.value.startswith(ANONYMOUS)

    def _join_aliases(self) -> None:
        edges: dict[Term, list[Term]] = defaultdict(list)
        for one, other in self._pairs(OWL.sameAs):
            if not isinstance(other, Literal):
                edges[one].append(other)
                edges[other].append(one)
        for name in edges:
            if name not in self._foremost:
                names = reachable([name], edges)
                self._aliases[first := foremost(names)] = [*names]
                self._foremost.update(dict.fromkeys(names, first))

    def _members(self, formula: f.Formula) -> Iterator[Term]:
        rows = self._session.stream(listing(self._session.pattern(formula), in_order=False))
        return (self.foremost(row[FOCUS.name]) for row in rows)

    def _pairs(self, prop: IRI) -> Iterator[tuple[Term, Term]]:
        query = q.Select((FOCUS, _VALUE), q.group(q.Triple(FOCUS, prop, _VALUE)))
        return ((row[FOCUS.name], row[_VALUE.name]) for row in self._session.stream(query))


@lru_cache(maxsize=1024)
def _key(value: Literal) -> str:
    return next(evaluated(LITERAL.key(), [value]))
