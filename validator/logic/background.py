"""The statements that come with shapes, which they see as if those were in the data."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

from validator.logic.terms import IRI, Term
from validator.logic.vocabulary import ICV, RDF, RDFS

Statement: TypeAlias = tuple[Term, IRI, Term]

# The named graphs of a copy. Its default graph has the data and our inferences, and no background.
DATA = ICV.data  # The data alone. It is filled only if we infer.
STATED = ICV.stated  # The data and the background.
ENTAILED = ICV.entailed  # Those and our inferences.
SHAPES_GRAPH = ICV.shapes  # What $shapesGraph stands for.


class Background:
    """`statements` are those of the models, the ontologies and the --shapes files.

    `outsiders` are the subjects of the models and the --shapes files, which are no focus nodes
    unless the data describes them too.
    """

    def __init__(
        self,
        statements: Sequence[Statement] = (),
        outsiders: Iterable[Term] = (),
        shapes_graph: Sequence[Statement] = (),
    ) -> None:
        self.statements = statements
        self.outsiders = frozenset(each for each in outsiders if isinstance(each, IRI))
        self.shapes_graph = shapes_graph

    @cached_property
    def _by_property(self) -> Mapping[IRI, Sequence[tuple[Term, Term]]]:
        pairs: dict[IRI, list[tuple[Term, Term]]] = defaultdict(list)
        for subject, prop, value in self.statements:
            pairs[prop].append((subject, value))
        return dict(pairs)

    @property
    def properties(self) -> Collection[IRI]:
        return self._by_property.keys()

    def pairs(self, prop: IRI) -> Sequence[tuple[Term, Term]]:
        """Lists the subject and the value of each statement with this property."""
        return self._by_property.get(prop, ())

    @cached_property
    def members(self) -> Mapping[Term, Sequence[Term]]:
        """For each class, those that are stated to have it."""
        return self._subjects_by_value(RDF.type)

    @cached_property
    def children(self) -> Mapping[Term, Sequence[Term]]:
        """For each class, its direct subclasses."""
        return self._subjects_by_value(RDFS.subClassOf)

    def _subjects_by_value(self, prop: IRI) -> Mapping[Term, Sequence[Term]]:
        subjects: dict[Term, list[Term]] = defaultdict(list)
        for subject, value in self.pairs(prop):
            subjects[value].append(subject)
        return dict(subjects)
