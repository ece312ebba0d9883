"""The data as the reasoner gets it: in parts that can't bear on each other.

A statement joins two individuals only if an axiom could pass something along it that is not known
already. Otherwise each end is only told that it has such a value. Most parts are then one
individual, and many have the same lines.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache

from validator.errors import UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.statements import Leftover, Stated
from validator.logic.terms import IRI, Literal, Term
from validator.logic.vocabulary import ICV, OWL
from validator.reasoning.dl.known import Known
from validator.reasoning.dl.polarity import is_settled
from validator.reasoning.dl.schema import Module
from validator.reasoning.dl.writing import LITERAL, THING, Writer, both
from validator.reasoning.minimal.constants import Groups
from validator.reasoning.rules import Limit, symbols_of

# Stands for the number of a part, and for the subject of a line. No literal has either.
NUMBER, _SUBJECT = "\0", "\1"
_NO_TYPES: frozenset[IRI] = frozenset()


def member_name(index: int) -> str:
    return f":i{NUMBER}x{index}"


@dataclass(frozen=True, slots=True, eq=False)
class Part:
    """Some individuals, and what is said of them. The lines name them by their places."""

    members: list[Term]
    lines: tuple[str, ...]
    # For the lines that are axioms of the ontology.
    sources: dict[str, Stated] = field(default_factory=dict)


def individuals_in(axiom: ax.Axiom) -> list[IRI]:
    found: list[object] = []
    for part in ex.parts_of(axiom):
        match part:
            case ex.OneOf(members) | ax.DifferentIndividuals(members):
                found += members
            case ex.HasValue(_, value):
                found.append(value)
            case ax.SameIndividuals(first, second):
                found += first, second
    return [*ax.individuals_of(axiom), *(each for each in found if isinstance(each, IRI))]


class Splitter:
    def __init__(self, module: Module, known: Known, writer: Writer) -> None:
        self._module, self._known, self._writer = module, known, writer
        self._uses = module.uses
        self._numbers: dict[Term, int] = {}
        self._groups = Groups()
        self._own: dict[int, set[str]] = defaultdict(set)
        self._links: list[tuple[str, int, int]] = []
        self._axioms: list[tuple[int, ax.Axiom, Stated]] = []
        self._in_short = cache(self._line_in_short)
        self._limits: dict[IRI, Limit] = {}

    @property
    def limits(self) -> list[Limit]:
        """Gives a limit for each property of which a value that matters was held back."""
        return [*self._limits.values()]

    def parts(self) -> list[Part]:
        known, read = self._known, self._uses.read
        for who in known.everyone:
            self._number(who)
        for who, types in known.types.items():
            if wanted := types & read:
                self._own[self._number(who)].update(map(self._type_line, wanted))
        for prop in sorted(known.pairs.keys() & read):
            self._add_values(ex.Property(prop), known.pairs[prop])
        if self._uses.may_equate:
            for one, other in known.pairs.get(OWL.differentFrom, ()):
                if one != other and not isinstance(other, Literal):
                    self._link("DifferentIndividuals(", one, other)
        for axiom, source in self._module.axioms:
            self._add_axiom(axiom, source)
        if ICV.Named in read:
            for who, number in self._numbers.items():
                self._own[number].update(
                    [self._type_line(ICV.Named)] if known.is_named(who) else []
                )
        return [*self._grouped()]

    def _number(self, who: Term) -> int:
        return self._numbers.setdefault(who, len(self._numbers))

    def _type_line(self, cls: IRI) -> str:
        return f"ClassAssertion({self._writer.name('c', cls)} {_SUBJECT})"

    def _link(self, start: str, one: Term, other: Term) -> None:
        ends = self._number(one), self._number(other)
        self._groups.join(*ends)
        self._links.append((start, *ends))

    def _add_axiom(self, axiom: ax.Axiom, source: Stated) -> None:
        # Aliases are one member already, and the rules test those that are said to differ.
        is_needless = isinstance(axiom, ax.SameIndividuals) or (
            isinstance(axiom, ax.DifferentIndividuals) and not self._uses.may_equate
        )
        named = [] if is_needless else individuals_in(axiom)
        if numbers := [self._number(self._known.foremost(each)) for each in named]:
            self._axioms.append((numbers[0], axiom, source))
            for each in numbers:
                self._groups.join(each, numbers[0])

    def _add_values(self, prop: ex.Property, pairs: Iterable[tuple[Term, Term]]) -> None:
        writer, types = self._writer, self._known.types
        name, inverse, is_data = writer.role(prop), prop.inverted(), writer.is_data(prop)
        for subject, value in pairs:
            onward = self._in_short(prop, types.get(value, _NO_TYPES))
            own = self._own[self._number(subject)]
            if is_data or isinstance(value, Literal):
                own.add(onward or self._value_line(prop, value))
                continue
            back = self._in_short(inverse, types.get(subject, _NO_TYPES))
            if onward and back and not self._uses.joins_all:
                own.add(onward)
                self._own[self._number(value)].add(back)
            else:
                self._link(f"ObjectPropertyAssertion({name} ", subject, value)

    def _line_in_short(self, prop: ex.Property, types: frozenset[IRI]) -> str | None:
        """Says that there is a value with these types. None if an axiom could tell more of it."""
        above = self._module.roles.above(prop)
        demands = [cls for each in above for cls in self._uses.demands.get(each, ())]
        is_rigid = any(each.iri in self._uses.rigid for each in above)
        if is_rigid or any(is_settled(each, types) is None for each in demands):
            return None
        told = sorted(types & symbols_of(tuple(demands)) & self._uses.read)
        return self._some_line(prop, both([self._writer.name("c", each) for each in told]))

    def _some_line(self, prop: ex.Property, cls: str) -> str:
        kind, filler = ("Data", LITERAL) if self._writer.is_data(prop) else ("Object", cls)
        return (
            f"ClassAssertion({kind}SomeValuesFrom({self._writer.role(prop)} {filler}) {_SUBJECT})"
        )

    def _value_line(self, prop: ex.Property, value: Term) -> str:
        try:
            if not (isinstance(value, Literal) and self._writer.is_data(prop)):
                raise UnsupportedError(
                    "OWL 2 DL lets no property have both literals and individuals"
                )
            literal = self._writer.literal(value)
            return f"DataPropertyAssertion({self._writer.role(prop)} {_SUBJECT} {literal})"
        except UnsupportedError as error:
            if prop.iri not in self._limits:
                text = f"a value of {self._known.names.entity(prop.iri)}"
                source = Leftover(text, "", "", "the data")
                self._limits[prop.iri] = Limit(source, f"it was held back, since {error}", None)
            return self._some_line(prop, THING)

    def _grouped(self) -> Iterator[Part]:
        def group_of(number: int) -> int:
            return 0 if self._uses.joins_all else self._groups.find(number)

        members: dict[int, list[Term]] = defaultdict(list)
        links: dict[int, list[tuple[str, int, int]]] = defaultdict(list)
        axioms: dict[int, list[tuple[ax.Axiom, Stated]]] = defaultdict(list)
        for who, number in self._numbers.items():
            members[group_of(number)].append(who)
        for link in self._links:
            links[group_of(link[1])].append(link)
        for number, axiom, source in self._axioms:
            axioms[group_of(number)].append((axiom, source))
        shared: dict[tuple[str, ...], tuple[str, ...]] = {}
        for group, own in members.items():
            part = self._part(own, links.get(group, []), axioms.get(group, []))
            yield Part(part.members, shared.setdefault(part.lines, part.lines), part.sources)

    def _part(
        self,
        members: list[Term],
        links: list[tuple[str, int, int]],
        axioms: list[tuple[ax.Axiom, Stated]],
    ) -> Part:
        numbers = self._numbers
        if members[1:]:
            # In an order that rests on what is said of them, so that alike parts get the same lines.
            members.sort(key=lambda who: (sorted(self._own[numbers[who]]), repr(who)))
        names = {numbers[who]: member_name(index) for index, who in enumerate(members)}
        lines = {
            line.replace(_SUBJECT, name)
            for number, name in names.items()
            for line in self._own[number] or [f"ClassAssertion({THING} {_SUBJECT})"]
        }
        lines.update(f"{start}{names[one]} {names[other]})" for start, one, other in links)
        sources = {
            line: source
            for axiom, source in axioms
            for line in self._writer.axiom(axiom, lambda e: names[numbers[self._known.foremost(e)]])
        }
        return Part(members, tuple(sorted(lines.union(sources))), sources)
