"""How shapes see the data: with its hierarchy, our inferences, and the background."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeGuard

from validator.logic import formulas as f
from validator.logic import paths as p
from validator.logic.background import DATA, ENTAILED, STATED, Background
from validator.logic.expressions import Property
from validator.logic.formulas import FALSE, Formula, all_of, any_of, exists, negate
from validator.logic.terms import IRI, Literal, Term, Var
from validator.logic.vocabulary import ICV, RDF, RDFS

TYPED_BELOW = p.sequence(Property(RDF.type), p.repeat(Property(RDFS.subClassOf)))
# In a copy, the graph that marks the nodes which only the background describes.
OUTSIDERS = ICV.outsiders
# Past this many classes, one list of them is cheaper than a branch for each.
_MOST_BRANCHES = 50


@dataclass(frozen=True, slots=True)
class Below:
    """The classes below one class."""

    classes: Sequence[IRI]
    # Those of them whose members inference does not already put in the class.
    unimplied: Sequence[IRI]
    # If false, the data has more, which a query must find by a path.
    is_whole: bool = True


@dataclass(frozen=True, slots=True, kw_only=True)
class View:
    # Those that the shapes name. For one that is not in `below`, a query follows a path.
    classes: frozenset[IRI] = frozenset()
    below: Mapping[IRI, Below] = field(default_factory=dict)
    background: Background = field(default_factory=Background)
    # The subjects of the background that the data describes too.
    described: frozenset[IRI] = frozenset()
    # We infer, so an atom has more answers than were stated, the models' individuals among them.
    infers: bool = False
    rewrites: bool = False
    # Classes that are known to have no members.
    absent: frozenset[IRI] = frozenset()
    # Whether a query can hold an IRI. It can't hold some that are not valid.
    can_name: Callable[[IRI], bool] = lambda _: True
    # The store is a copy, which has the background in named graphs.
    is_copy: bool = False

    @property
    def stated_graph(self) -> IRI | None:
        """The graph in which an atom finds no inference."""
        if self.is_copy:
            return STATED
        return f.TOLD if self.infers else None

    @property
    def _told_graph(self) -> IRI:
        return DATA if self.is_copy else f.TOLD

    @property
    def entailed_graph(self) -> IRI | None:
        """The graph that has all that is known, if the default graph lacks some."""
        if not (self.is_copy and self.background.statements):
            return None
        return ENTAILED if self.infers else STATED

    def instance(self, cls: IRI, term: Var) -> Formula:
        """Makes the test for sh:class."""
        members = self._members(cls)
        if self.is_copy and members:
            return any_of(self._typed(cls, term), f.Typed(self._classes(cls), term, STATED))
        return any_of(self._typed(cls, term), self._listed(term, members))

    def targeted(self, cls: IRI, term: Var) -> Formula:
        """Lists the focus nodes of sh:targetClass."""
        members = self._members(cls)
        typed = self._typed(cls, term)
        if self.infers:
            typed = all_of(typed, negate(self._listed(term, self._outsiders(members))))
        return any_of(typed, self._listed(term, self.described.intersection(members)))

    def having(self, prop: Property, term: Var, other: Var) -> Formula:
        """Lists the focus nodes of sh:targetSubjectsOf, or for an inverse of sh:targetObjectsOf."""
        ends = {start for start, _ in self._rows(prop)}
        found = exists([other], _role(prop, term, other))
        if self.infers and ends:
            # One that a statement of the data leads to stays, though the data says no more of it.
            told = exists([other], f.Linked(prop, term, other, self._told_graph))
            found = any_of(told, all_of(found, negate(self._listed(term, self._outsiders(ends)))))
        return any_of(found, self._listed(term, self.described.intersection(ends)))

    def without_outsiders(self, term: Var) -> Formula:
        """Leaves out, of a query's answers, the nodes that only the background describes."""
        if not (self.is_copy and self.background.statements):
            return f.TRUE
        return negate(f.Typed((OUTSIDERS,), term, OUTSIDERS))

    def step(self, prop: Property, start: Var, end: Var) -> Formula:
        """Links the ends of one step of a path. As a property, rdf:type has the stated types."""
        rows = self._rows(prop)
        if prop.iri == RDF.type and self.stated_graph:
            stored: Formula = f.Linked(prop, start, end, self.stated_graph)
        elif rows and self.is_copy:
            stored = f.Linked(prop, start, end, self.entailed_graph)
        else:
            stored = _role(prop, start, end)
        if self.is_copy:
            return stored
        named = tuple(
            (subject, value)
            for subject, value in self.background.pairs(prop.iri)
            if isinstance(subject, IRI) and self.can_name(subject) and self._is_named(value)
        )
        ends = (end, start) if prop.inverse else (start, end)
        return any_of(stored, f.Pairs(named, *ends) if named else FALSE)

    def types(self, term: Var, cls: Var) -> Formula:
        """Links a term to each of its types, for a message."""
        inferred = f.RoleAtom(RDF.type, term, cls)
        return (
            any_of(inferred, self.step(Property(RDF.type), term, cls))
            if self.background.members
            else inferred
        )

    def is_plain(self, prop: Property) -> bool:
        """Says whether a step is one atom about the property, and no more."""
        return not (self._rows(prop) or (prop.iri == RDF.type and self.stated_graph))

    def leads_to_blanks(self, prop: Property) -> bool:
        """Says whether a step can reach a node of the background that no query can name."""
        return any(self._is_named(s) and not self._is_named(v) for s, v in self._rows(prop))

    def _is_named(self, term: Term) -> TypeGuard[IRI | Literal]:
        return isinstance(term, Literal) or (isinstance(term, IRI) and self.can_name(term))

    def _listed(self, term: Var, nodes: Iterable[Term]) -> Formula:
        named = sorted(each for each in nodes if isinstance(each, IRI) and self.can_name(each))
        return f.Listed(term, tuple(named)) if named else FALSE

    def _rows(self, prop: Property) -> Sequence[tuple[Term, Term]]:
        pairs = self.background.pairs(prop.iri)
        return [(value, subject) for subject, value in pairs] if prop.inverse else pairs

    def _outsiders(self, nodes: Iterable[Term]) -> set[IRI]:
        return set(self.background.outsiders.intersection(nodes) - self.described)

    def _classes(self, cls: IRI) -> tuple[IRI, ...]:
        return (cls, *self.below[cls].classes) if cls in self.below else (cls,)

    def _members(self, cls: IRI) -> set[Term]:
        members = self.background.members
        return (
            {each for c in self._classes(cls) for each in members.get(c, ())} if members else set()
        )

    def _typed(self, cls: IRI, term: Var) -> Formula:
        """Finds the members that the data and inference give a class."""
        own, below = f.ClassAtom(cls, term), self.below.get(cls)
        if not below:
            return any_of(own, f.Linked(TYPED_BELOW, term, cls))
        used = tuple(each for each in below.unimplied if each not in self.absent)
        if len(used) <= _MOST_BRANCHES or self.rewrites:
            known = any_of(own, *(f.ClassAtom(each, term) for each in used))
        else:
            known = any_of(own, f.Typed(used, term))
        if below.is_whole:
            return known
        above = Var(f"{term.name}_class")
        by_path = all_of(f.Listed(above, self._classes(cls)), f.Linked(TYPED_BELOW, term, above))
        return any_of(known, exists([above], by_path))


def _role(prop: Property, start: Var, end: Var) -> f.RoleAtom:
    return f.RoleAtom(prop.iri, end, start) if prop.inverse else f.RoleAtom(prop.iri, start, end)
