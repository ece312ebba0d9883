"""Which classes and properties the rules infer, and from which."""

from collections import defaultdict
from functools import cached_property

from validator.compiler.shacl.reads import EVERY_SYMBOL, Symbols
from validator.logic import expressions as ex
from validator.logic.closure import reachable
from validator.logic.terms import IRI
from validator.logic.vocabulary import RDF
from validator.reasoning import rules as r
from validator.reasoning.normalise import EVERYTHING
from validator.reasoning.program import Program

# A class or a property. None stands for all individuals, which any statement can add to.
_Symbol = ex.Class | ex.Property | None


class Feeding:
    def __init__(self, program: Program | None) -> None:
        self._rules = program.rules if program else r.Rules()

    @cached_property
    def _premises(self) -> dict[_Symbol, set[_Symbol]]:
        premises: dict[_Symbol, set[_Symbol]] = defaultdict(set)
        for rule in self._rules:
            head = r.conclusion_of(rule)
            own = premises[ex.Class(head) if isinstance(rule.head, IRI) else ex.Property(head)]
            for part in ex.parts_of(r.premise_of(rule)):
                if isinstance(part, ex.Class | ex.Property):
                    own.add(type(part)(part.iri))
            if r.premise_of(rule) in EVERYTHING:
                own.add(None)
        return dict(premises)

    @cached_property
    def inferred(self) -> Symbols:
        return _as_symbols(set(self._premises))

    def widened(self, read: Symbols) -> Symbols:
        """Adds all that these can be inferred from."""
        classes = self.inferred.classes if RDF.type in read.properties else ()
        start: list[_Symbol] = [
            *map(ex.Class, (*read.classes, *classes)),
            *map(ex.Property, read.properties),
        ]
        found = reachable(start, self._premises)
        return EVERY_SYMBOL if read.is_everything or None in found else _as_symbols(found)


def _as_symbols(found: set[_Symbol]) -> Symbols:
    return Symbols(
        classes=frozenset(each.iri for each in found if isinstance(each, ex.Class)),
        properties=frozenset(each.iri for each in found if isinstance(each, ex.Property)),
    )
