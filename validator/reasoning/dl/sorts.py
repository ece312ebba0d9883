"""Which properties have literals for values. OWL 2 DL must know, and a file need not say."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.closure import reachable
from validator.logic.normal_forms import as_disjoint_properties, as_property_inclusions
from validator.logic.terms import IRI, Literal


class Sorts:
    def __init__(self, axioms: Iterable[ax.Axiom]) -> None:
        self._alike: dict[IRI, set[IRI]] = defaultdict(set)
        declared: dict[IRI, ex.Sort] = {}
        used: dict[IRI, ex.Sort] = {}
        for axiom in axioms:
            for part in ex.parts_of(axiom):
                if isinstance(part, ex.Property) and part.sort is not ex.Sort.UNKNOWN:
                    # Inverting a property makes it an object property, whatever was declared.
                    (used if part.inverse else declared).setdefault(part.iri, part.sort)
            for prop, sort in _uses(axiom):
                used.setdefault(prop.iri, sort)
            related = [(*each.chain, each.sup) for each in as_property_inclusions(axiom)]
            for group in (*related, as_disjoint_properties(axiom)):
                for each in group:
                    self._alike[each.iri].update(other.iri for other in group)
        self._sorts = used | declared
        for name, sort in [*self._sorts.items()]:
            if not self._alike.get(name, set()) <= self._sorts.keys():
                self._sorts = dict.fromkeys(self.alike(name), sort) | self._sorts
        self.data = frozenset(name for name, sort in self._sorts.items() if sort is ex.Sort.DATA)
        self.objects = frozenset(self._sorts.keys() - self.data)

    def alike(self, prop: IRI) -> set[IRI]:
        """Gives the properties that must be of the same sort, itself included."""
        return reachable([prop], self._alike)

    def data_given(self, with_literals: Iterable[IRI]) -> frozenset[IRI]:
        """Gives the data properties, where the statements decide what the axioms leave open."""
        open_ones = (each for each in with_literals if each not in self._sorts)
        return self.data | reachable(open_ones, self._alike)


def _uses(axiom: ax.Axiom) -> Iterator[tuple[ex.Property, ex.Sort]]:
    for part in ex.parts_of(axiom):
        match part:
            case ex.HasValue(prop, value) | ax.PropertyAssertion(_, prop, value):
                yield prop, ex.Sort.DATA if isinstance(value, Literal) else ex.Sort.OBJECT
            case (
                ex.Some(prop, filler)
                | ex.Only(prop, filler)
                | ax.Range(prop, filler)
                | ex.Cardinality(prop, _, _, filler)
            ) if filler and filler != ex.ANYTHING:
                yield prop, ex.Sort.DATA if ex.is_data_range(filler) else ex.Sort.OBJECT
            case ex.HasSelf(prop) | ax.InverseProperties(prop):
                yield prop, ex.Sort.OBJECT
            case ax.Characteristic(prop, trait) if trait is not ax.Trait.FUNCTIONAL:
                yield prop, ex.Sort.OBJECT
            case ax.SubPropertyOf((_, _, *_), prop):
                yield prop, ex.Sort.OBJECT
