"""Adding to a saturated copy the facts that take a DL reasoner."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from validator.errors import SolverError, UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.background import Statement
from validator.logic.statements import Leftover, Stated
from validator.logic.terms import IRI, Blank, Literal, Term
from validator.logic.vocabulary import ICV, OWL, RDF, XSD
from validator.reasoning.dl.known import Known
from validator.reasoning.dl.parts import Part, Splitter, individuals_in, member_name
from validator.reasoning.dl.reasoners import IS_A, SAME, Asker
from validator.reasoning.dl.schema import Module, Schema
from validator.reasoning.dl.solving import Lines, Memo, Question, find_reasons, places_in
from validator.reasoning.dl.writing import Writer
from validator.reasoning.rules import Limit
from validator.stores.copies import Copy
from validator.stores.session import Session

# Like those of the rules, these facts are also in a graph of their own, which tells them from data.
_GRAPH = IRI(f"{ICV.base}round:reasoner")
_MOST_EXPLAINED = 30
_BOOLEANS = (Literal("true", XSD.boolean), Literal("false", XSD.boolean))


@dataclass(frozen=True, slots=True)
class Contradiction:
    """Some axioms, and the groups of individuals whose statements they can't hold of."""

    axioms: tuple[Stated, ...]
    groups: Sequence[Sequence[Term]]


class Completion:
    """What the reasoner made of a copy. Making one adds the facts, or raises `SolverError`."""

    def __init__(
        self, schema: Schema, memo: Memo, module: Module, session: Session, seconds: float
    ) -> None:
        assert isinstance(session.store, Copy)
        self._schema, self._memo, self._module = schema, memo, module
        self._asker, names = Asker(schema.reasoner, seconds), schema.ontology.names
        self._known = known = Known(session, module, names)
        literal = (
            p for p, own in known.pairs.items() if any(isinstance(v, Literal) for _, v in own)
        )
        self._writer = writer = Writer(schema.reasoner, schema.sorts.data_given(literal), names)
        # The names must not depend on the data, or no solution could be used again.
        for letter, symbols in (("c", module.classes | {ICV.Named}), ("p", module.properties)):
            for each in sorted(symbols):
                writer.name(letter, each)
        self._sources = {
            line: source
            for axiom, source in module.axioms
            if not individuals_in(axiom)
            for line in writer.axiom(axiom)
        }
        self._values = {f":v{number}": each for number, each in enumerate(self._possible_values())}
        self._question = self._asked()
        splitter = Splitter(module, known, writer)
        # With no individual, the axioms may still have no model.
        self._parts = splitter.parts() or [Part([], ())]
        self._solved = memo.solve(self._asker, self._question, (e.lines for e in self._parts))
        dropped = dict.fromkeys(line for each in self._solved.values() for line in each.dropped)
        self.limits = [*splitter.limits, *(dropped_limit(self._asker, writer, e) for e in dropped)]
        # For a type that was added, the part and the place of its individual.
        self._origins: dict[IRI, dict[Term, tuple[Part, int]]] = defaultdict(dict)
        new = [each for each in dict.fromkeys(self._statements()) if not session.store.has(each)]
        session.store.add(new)
        session.store.add(new, _GRAPH)
        self.has_merged = any(link == OWL.sameAs for _, link, _ in new)
        # Only the aliases are needed from here on.
        known.types, known.pairs, known.everyone = {}, {}, []

    @cached_property
    def contradictions(self) -> list[Contradiction]:
        found: dict[tuple[Stated, ...], list[list[Term]]] = defaultdict(list)
        for part in self._parts:
            solution = self._solved.get(part.lines)
            if solution and (blamed := solution.contradiction) is not None:
                members = [part.members[e] for e in places_in(blamed)] if blamed else part.members
                found[self._axioms_among(blamed, part)].append(members)
        return [Contradiction(*each) for each in found.items()]

    def forced_choice(self) -> Contradiction | None:
        """Finds why some names must be one individual, where it is not known which."""
        if isinstance(self._choice, SolverError):
            raise self._choice
        return self._choice

    @cached_property
    def _choice(self) -> Contradiction | SolverError | None:
        try:
            return self._keep_names_apart()
        except SolverError as error:
            return error

    def _keep_names_apart(self) -> Contradiction | None:
        if not self._module.uses.may_equate or self.contradictions:
            return None
        apart: dict[Lines, Part] = {}
        for lines, part in {each.lines: each for each in self._parts}.items():
            facts = self._solved[lines].facts
            later = {one for one, link, other in facts if link == SAME and int(other) < one}
            names = [member_name(each) for each in range(len(part.members)) if each not in later]
            if names[1:]:
                apart[*lines, f"DifferentIndividuals({' '.join(names)})"] = part
        # It is kept apart from the first question, which may be just as bare.
        question = Question((*self._question.lines, "Declaration(Class(:z2))"), frozenset(), ())
        for lines, solution in self._memo.solve(self._asker, question, apart).items():
            if (blamed := solution.contradiction) is not None:
                part = apart[lines]
                places = places_in(each for each in blamed if each != lines[-1])
                return Contradiction(
                    self._axioms_among(blamed, part), [[part.members[each] for each in places]]
                )
        return None

    def has_added(self, cls: object) -> bool:
        return cls in self._origins

    def prepare_reasons(self, types: Iterable[tuple[Term, IRI]], seconds: float) -> None:
        """Finds, with one start of Java, the axioms behind those of the types that were added."""
        asked = {
            (part.lines, place, self._writer.name("c", cls)): None
            for who, cls in types
            if (origin := self._origin(who, cls))
            for part, place in [origin]
        }
        new = [each for each in asked if each[1:] not in self._solved[each[0]].reasons]
        new = new[:_MOST_EXPLAINED]
        for (lines, place, cls), blamed in zip(
            new, find_reasons(self._question, new, seconds) if new else (), strict=True
        ):
            if blamed:
                self._solved[lines].reasons[place, cls] = blamed

    def reasons(self, who: Term, cls: IRI) -> list[Stated] | None:
        """Gives the axioms that were found for a type. None unless the reasoner added it."""
        if not (origin := self._origin(who, cls)):
            return None
        part, place = origin
        blamed = self._solved[part.lines].reasons.get((place, self._writer.name("c", cls)), [])
        return [*self._axioms_among(blamed, part)]

    def _origin(self, who: Term, cls: IRI) -> tuple[Part, int] | None:
        origins = self._origins.get(cls, {})
        if not isinstance(who, Blank):
            return origins.get(self._known.foremost(who))
        # A message knows a blank node by another label, so all that gained the type must be alike.
        alike = {(e[0].lines, e[1]): e for name, e in origins.items() if isinstance(name, Blank)}
        return next(iter(alike.values())) if len(alike) == 1 else None

    def _axioms_among(self, lines: Iterable[str], part: Part) -> tuple[Stated, ...]:
        found = {source for e in lines if (source := self._sources.get(e) or part.sources.get(e))}
        return tuple(dict.fromkeys(each for _, each in self._module.axioms if each in found))

    def _asked(self) -> Question:
        module, writer, uses = self._module, self._writer, self._module.uses
        having = (
            f"EquivalentClasses({name} {writer.expression(each)})"
            for name, each in self._values.items()
        )
        # Otherwise the rules have found every value that has a name.
        may_link = uses.joins_all or uses.has_loops or uses.rigid
        roles = map(ex.Property, sorted(module.goals & module.properties) if may_link else ())
        classes = (writer.name("c", each) for each in module.goals & module.classes)
        return Question(
            (*self._sources, *having),
            frozenset({*classes, *self._values}),
            tuple(writer.role(each) for each in roles if not writer.is_data(each)),
        )

    def _possible_values(self) -> Iterator[ex.HasValue]:
        """Yields the literals that may be entailed. Asked for as classes, they keep their form."""
        module = self._module
        for prop in map(ex.Property, sorted(module.goals & module.properties)):
            alike = self._schema.sorts.alike(prop.iri)
            if not self._writer.is_data(prop) or alike.isdisjoint(module.uses.required):
                continue
            about = (
                part
                for part in ex.parts_of(tuple(axiom for axiom, _ in module.axioms))
                if isinstance(part, ex.Restriction | ax.Range) and part.property.iri in alike
            )
            parts = [*ex.parts_of(tuple(about))]
            found = {each for each in parts if isinstance(each, Literal)}
            found.update(_BOOLEANS if XSD.boolean in parts else ())
            # Where a wider property is counted, a required value may be one that it has.
            for wider in (alike & module.uses.rigid) - {prop.iri}:
                found.update(v for _, v in self._known.pairs[wider] if isinstance(v, Literal))
            for each in sorted(found, key=repr):
                try:
                    self._writer.literal(each)
                except UnsupportedError:
                    continue
                yield ex.HasValue(prop, each)

    def _statements(self) -> Iterator[Statement]:
        known, meanings = self._known, self._writer.meanings
        for part in self._parts:
            solution = self._solved.get(part.lines)
            for place, link, value in solution.facts if solution else ():
                who = part.members[place]
                if isinstance(value, int):
                    other = part.members[value]
                    if link == SAME:
                        yield from [(who, OWL.sameAs, other)] if who != other else ()
                    elif link in self._question.properties:
                        is_known = (who, other) in known.pairs[meanings[link]]
                        yield from () if is_known else [(who, meanings[link], other)]
                elif has := self._values.get(value):
                    if not known.has_value(who, has.property.iri, has.value):
                        yield who, has.property.iri, has.value
                elif link == IS_A and (cls := meanings[value]) not in known.types.get(who, ()):
                    self._origins[cls][who] = part, place
                    yield from ((each, RDF.type, cls) for each in known.names_of(who))


def dropped_limit(asker: Asker, writer: Writer, said: str) -> Limit:
    """Makes a limit of a line in the reasoner's log."""
    source = Leftover(writer.in_words(said), "", "", f"{asker.title}'s log")
    return Limit(source, f"{asker.title} left it out", None)
