"""From the value of sh:path to a path."""

from validator.errors import TooLargeError, UnsupportedError
from validator.logic import paths as p
from validator.logic.expressions import Property
from validator.logic.terms import Blank, Term, in_n_triples
from validator.logic.vocabulary import RDF, SH
from validator.reading.graph import Graph
from validator.reading.limits import DEEPEST

_MOST_STEPS = 200
# Each step that may be skipped doubles the size of the query.
_MOST_OPTIONAL = 8
_FORMS = SH.terms("alternativePath inversePath zeroOrMorePath oneOrMorePath zeroOrOnePath")


class PathReader:
    """Reads one path."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._open: list[Term] = []
        self._steps = self._optional = 0

    def read(self, node: Term) -> tuple[p.Path, str]:
        """Gives the path, and its text in Turtle."""
        if not isinstance(node, Blank):
            self._steps += 1
            if self._steps > _MOST_STEPS:
                raise TooLargeError(f"a path has more than {_MOST_STEPS} steps")
            return Property(self._graph.iri(node, "a property")), in_n_triples(node)
        if node in self._open:
            raise UnsupportedError("a path contains itself")
        if len(self._open) >= DEEPEST:
            raise TooLargeError(f"a path is nested more than {DEEPEST} deep")
        self._open.append(node)
        found = self._compound(node)
        self._open.pop()
        return found

    def _compound(self, node: Blank) -> tuple[p.Path, str]:
        about = self._graph.about(node)
        if RDF.first in about:
            steps, written = self._list(node)
            return p.sequence(*steps), written
        forms = [form for form in _FORMS if form in about]
        if len(forms) != 1 or len(about[forms[0]]) != 1:
            raise UnsupportedError("a blank node in sh:path is not one of SHACL's paths")
        (form,), (value,) = forms, about[forms[0]]
        if form == SH.alternativePath:
            options, written = self._list(value)
            return p.choice(*options), f"[ sh:alternativePath {written} ]"
        inner, written = self.read(value)
        self._optional += form in (SH.zeroOrMorePath, SH.zeroOrOnePath)
        if self._optional > _MOST_OPTIONAL:
            raise TooLargeError(f"a path has more than {_MOST_OPTIONAL} parts that may be empty")
        path: p.Path = p.Repeat(inner, or_none=form == SH.zeroOrMorePath)
        if form in (SH.inversePath, SH.zeroOrOnePath):
            path = p.backwards(inner) if form == SH.inversePath else p.Maybe(inner)
        return path, f"[ sh:{form.local_name} {written} ]"

    def _list(self, head: Term) -> tuple[list[p.Path], str]:
        items = [*map(self.read, self._graph.take_list(head))]
        if not items:
            raise UnsupportedError("a path has an empty list")
        return [path for path, _ in items], f"( {' '.join(written for _, written in items)} )"
