"""The statements of one constraint file, and which of them have been understood."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import TypeAlias

import pyoxigraph as ox

from validator.errors import InputError, UnsupportedError
from validator.logic.bulk import collector_paused
from validator.logic.names import Names
from validator.logic.terms import IRI, Blank, Term, writable_iri
from validator.logic.vocabulary import RDF, is_built_in
from validator.reading.fetching import is_remote
from validator.reading.files import RdfFile, from_oxigraph
from validator.reading.json_ld import UNMAPPED
from validator.reading.limits import LONGEST_LIST, MOST_STATEMENTS

Triple: TypeAlias = tuple[Term, IRI, Term]

_CELL = (RDF.first, RDF.rest)
_SKETCH_DEPTH = 3
_SKETCH_WIDTH = 6


class BrokenListError(UnsupportedError):
    """A list is not well formed, or is not there."""


class Graph:
    def __init__(
        self,
        name: str,
        triples: Iterable[Triple],
        prefixes: dict[str, str],
        folders: tuple[str, ...] = (),
    ) -> None:
        """Indexes the statements.

        `folders` has the IRI against which a file with no base resolved its relative IRIs.
        """
        self.name = name
        self.prefixes = prefixes
        self.folders = folders
        # The IRI of its file, if it came from one.
        self.location = ""
        self.is_imported = False
        # Read as OWL 2 does, with what no check has a use for: anonymous individuals, membership
        # of owl:Thing, and expressions that no axiom uses.
        self.is_strict = False
        # What the user should know of how it was read.
        self.warnings: list[str] = []
        self.triples: dict[Triple, None] = {}
        self.used: set[Triple] = set()
        self._about: dict[Term, dict[IRI, list[Term]]] = defaultdict(dict)
        self._mentions: dict[Term, list[Triple]] = defaultdict(list)
        for triple in triples:
            self._add(triple)

    @classmethod
    def merged(cls, graphs: Sequence["Graph"]) -> "Graph":
        triples = (triple for graph in graphs for triple in graph.triples)
        folders = tuple({folder for graph in graphs for folder in graph.folders})
        return cls(graphs[0].name, triples, {}, folders)

    def _add(self, triple: Triple) -> None:
        if triple not in self.triples:
            subject, predicate, value = triple
            self.triples[triple] = None
            self._about[subject].setdefault(predicate, []).append(value)
            self._mentions[value].append(triple)

    def about(self, subject: Term) -> dict[IRI, list[Term]]:
        return self._about.get(subject, {})

    def triples_about(self, subject: Term) -> Iterator[Triple]:
        for predicate, values in self.about(subject).items():
            for value in values:
                yield subject, predicate, value

    def values(self, subject: Term, predicate: IRI) -> list[Term]:
        return self.about(subject).get(predicate, [])

    def mentions(self, value: Term) -> list[Triple]:
        return self._mentions.get(value, [])

    def instances(self, cls: IRI) -> list[Term]:
        return [subject for subject, predicate, _ in self.mentions(cls) if predicate == RDF.type]

    def iri(self, term: Term, wanted: str, names: Names | None = None) -> IRI:
        """Gives the term if it is an IRI that a store could have, or raises `UnsupportedError`."""
        if not isinstance(term, IRI):
            found = "a blank node" if isinstance(term, Blank) else (names or Names()).term(term)
            raise UnsupportedError(f"{found} stands where the IRI of {wanted} is needed")
        if term.value.startswith(UNMAPPED):
            raise UnsupportedError(f"the JSON-LD context does not map {term.local_name}")
        if term.value.startswith(self.folders):
            raise UnsupportedError(
                f"{term.local_name} is a relative IRI and the file sets no base, "
                "so it would match nothing in a store"
            )
        return term

    def take(self, subject: Term, predicate: IRI) -> Term | None:
        """Gives the one value of a predicate, if any, and counts its statement as understood."""
        values = self.values(subject, predicate)
        if len(values) > 1:
            raise UnsupportedError(
                f"one node has {len(values)} values of {Names().prefixed(predicate)}; "
                "write each in a node of its own"
            )
        self.used.update((subject, predicate, value) for value in values)
        return values[0] if values else None

    def take_list(self, head: Term, owner: str = "") -> list[Term]:
        """Gives a list's items, and counts it as understood. Errors name `owner`, its predicate."""
        the_list = f"the list of {owner}" if owner else "the list"
        items: list[Term] = []
        seen: set[Term] = set()
        while head != RDF.nil:
            if head in seen:
                raise BrokenListError(f"{the_list} runs in a circle")
            seen.add(head)
            if len(seen) > LONGEST_LIST:
                raise BrokenListError(f"{the_list} passes the limit of {LONGEST_LIST:,} items")
            if not isinstance(head, Blank) and self.about(head).keys().isdisjoint(_CELL):
                raise BrokenListError(self._no_list(head, the_list, is_start=not items))
            for link in _CELL:
                count = len(self.values(head, link))
                if count != 1:
                    found = f"{count} values of" if count else "no"
                    raise BrokenListError(
                        f"cell {len(seen)} of {the_list} has {found} rdf:{link.local_name}"
                    )
            first, rest = self.values(head, RDF.first)[0], self.values(head, RDF.rest)[0]
            self.used.update([(head, RDF.first, first), (head, RDF.rest, rest)])
            items.append(first)
            head = rest
        return items

    def _no_list(self, term: Term, the_list: str, *, is_start: bool) -> str:
        name = Names(self.prefixes).term(term)
        place = f"{the_list} is {name}" if is_start else f"{the_list} goes on at {name}"
        if isinstance(term, IRI) and not self.about(term) and not is_built_in(term):
            return f"{place}, but a list of that name is in none of the files"
        return f"{place}, which is no list"

    def items_of(self, head: Term) -> list[Term]:
        """Gives the items of a list, well formed or not, and counts nothing as understood."""
        cells, seen = [head], {head}
        for cell in cells:
            onward = [each for each in self.values(cell, RDF.rest) if each not in seen]
            seen.update(onward)
            cells += onward
        return [item for cell in cells for item in self.values(cell, RDF.first)]

    def borrow_list(self, head: IRI, home: "Graph") -> None:
        """Makes another file's list readable here. Its statements still belong to that file."""
        pending: list[Term] = [head]
        while pending:
            node = pending.pop()
            own = home.about(node)
            if not own or RDF.first in self.about(node):
                continue
            if isinstance(node, Blank):
                if node in self._about:
                    continue
            else:
                own = {link: own[link] for link in _CELL if link in own}
            self._about[node] = self.about(node) | own
            pending += own.get(RDF.rest, ())
            pending += (e for values in own.values() for e in values if isinstance(e, Blank))

    def take_tree(self, triples: Iterable[Triple]) -> None:
        """Counts these as dealt with, and all that hangs from them by blank nodes."""
        pending = list(triples)
        seen: set[Term] = set()
        while pending:
            triple = pending.pop()
            self.used.add(triple)
            if isinstance(triple[2], Blank) and triple[2] not in seen:
                seen.add(triple[2])
                pending.extend(self.triples_about(triple[2]))

    def sketch(self, term: Term, names: Names, depth: int = _SKETCH_DEPTH) -> str:
        """Writes a node much as Turtle would, so that someone can find it in the file."""
        if not isinstance(term, Blank):
            return names.term(term).replace("icv:unmapped:", "")
        if depth == 0:
            return "[...]"
        if RDF.first in self.about(term):
            items: list[str] = []
            cell: Term = term
            while self.values(cell, RDF.first) and len(items) <= _SKETCH_WIDTH:
                items.append(self.sketch(self.values(cell, RDF.first)[0], names, depth - 1))
                cell = next(iter(self.values(cell, RDF.rest)), RDF.nil)
            return f"({' '.join(_shortened(items))})"
        pairs = sorted(
            f"{self.sketch(predicate, names)} {self.sketch(value, names, depth - 1)}"
            for _, predicate, value in list(self.triples_about(term))[: _SKETCH_WIDTH * 2]
        )
        return f"[{'; '.join(_shortened(pairs))}]"

    def sketch_triple(self, triple: Triple, names: Names) -> str:
        if isinstance(triple[0], Blank):
            return self.sketch(triple[0], names)
        return " ".join(self.sketch(term, names) for term in triple)


@collector_paused()
def graph_of(file: RdfFile, quads: Iterable[ox.Quad]) -> Graph:
    # One object for each term saves memory, and lets most comparisons stop at identity.
    term, link = cache(from_oxigraph), cache(writable_iri)
    triples = [
        (term(quad.subject), link(quad.predicate.value), term(quad.object))
        for quad in islice(quads, MOST_STATEMENTS + 1)
    ]
    if not triples:
        raise InputError(f"{file.name}: the file is empty: it has no RDF statements")
    if len(triples) > MOST_STATEMENTS:
        raise InputError(f"{file.name}: it passes the limit of {MOST_STATEMENTS:,} statements")
    # Against a web address, a relative IRI means what its author meant.
    folders = () if is_remote(file.base) else (file.base.rpartition("/")[0] + "/",)
    graph = Graph(file.name, triples, file.prefixes, folders)
    graph.location = file.base
    graph.warnings += file.warnings
    return graph


def _shortened(parts: list[str]) -> list[str]:
    return parts if len(parts) <= _SKETCH_WIDTH else [*parts[:_SKETCH_WIDTH], "..."]
