"""The hierarchy of classes that an ontology entails."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from validator.logic import expressions as ex
from validator.logic.closure import reachable
from validator.logic.modes import Reasoner
from validator.logic.statements import Ontology, Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL, RDFS, is_built_in
from validator.reasoning.dl.blame import blame_empty_classes, blame_inconsistency
from validator.reasoning.dl.completion import dropped_limit
from validator.reasoning.dl.reasoners import Asker, InconsistentError
from validator.reasoning.dl.schema import Schema
from validator.reasoning.dl.writing import NOTHING, THING
from validator.reasoning.rules import Limit


@dataclass(frozen=True, slots=True)
class Classification:
    limits: list[Limit]
    # For each class that can have a member, and owl:Thing, all that include it, itself too.
    above: Mapping[IRI, frozenset[IRI]] = field(default_factory=dict)
    # For each of the others, the axioms to blame. They are none if they could not be found.
    empty: Mapping[IRI, list[Stated]] = field(default_factory=dict)
    # The same for the whole ontology, if it has no model.
    contradiction: list[Stated] | None = None

    def equivalents(self, cls: IRI) -> list[IRI]:
        return sorted(each for each in self.above[cls] if cls in self.above[each] and each != cls)

    def ancestors(self, cls: IRI) -> set[IRI]:
        return {each for each in self.above[cls] if cls not in self.above[each]}

    def parents(self, cls: IRI) -> list[IRI]:
        ancestors = self.ancestors(cls)
        return sorted(ancestors.difference(*map(self.ancestors, ancestors)))


def classify(ontology: Ontology, reasoner: Reasoner, seconds: float) -> Classification:
    """Raises `SolverError` if the reasoner gives no answer."""
    schema, asker = Schema(ontology, reasoner), Asker(reasoner, seconds)
    writer = schema.writer()
    sources = {
        line: each.source
        for each in schema.entries
        if each.axiom and not each.problem and isinstance(each.source, Stated)
        for line in writer.axiom(each.axiom)
    }
    names = {writer.name("c", each): each for each in sorted(_classes_in(ontology))}
    lines = [*sources, *(f"Declaration(Class({each}))" for each in names)]

    def axioms(blamed: Iterable[str]) -> list[Stated]:
        return [*dict.fromkeys(sources[each] for each in blamed)]

    try:
        edges = asker.superclasses(lines)
    except InconsistentError:
        return Classification(
            schema.limits, contradiction=axioms(blame_inconsistency(lines, seconds))
        )
    names[THING] = OWL.Thing
    closed = {each: reachable([each, THING], edges) for each in names}
    empty = [each for each in names if NOTHING in closed[each]]
    blamed = blame_empty_classes(lines, seconds) if empty else {}
    return Classification(
        [*schema.limits, *(dropped_limit(asker, writer, each) for each in asker.dropped)],
        {
            names[name]: frozenset(names[each] for each in own if each in names)
            for name, own in closed.items()
            if NOTHING not in own
        },
        {names[each]: axioms(blamed.get(each, ())) for each in empty},
    )


def _classes_in(ontology: Ontology) -> set[IRI]:
    parts = ex.parts_of(tuple(each.axiom for each in ontology.axioms))
    used = (each.iri for each in parts if isinstance(each, ex.Class))
    declared = (*ontology.classes, *ontology.declared.get(RDFS.Class, ()))
    datatypes = {each.iri for each in ontology.datatypes}
    return {each for each in (*used, *declared) if not is_built_in(each)} - datatypes
