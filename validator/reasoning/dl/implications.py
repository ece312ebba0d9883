"""Schema reasoning: what the ontology and the constraints together say of each constraint.

As in Motik et al. 2009, both kinds of axiom are read as ordinary OWL for this, and no data is.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from validator.errors import UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.closure import reachable
from validator.logic.modes import Reasoner
from validator.logic.normal_forms import as_disjoint_properties, as_property_inclusions
from validator.logic.statements import Ontology, Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import ICV
from validator.reasoning.dl.blame import blame_empty_classes, blame_inconsistency
from validator.reasoning.dl.polarity import Uses, class_inclusions, is_idle, is_vacuous
from validator.reasoning.dl.reasoners import Asker, InconsistentError
from validator.reasoning.dl.schema import Schema
from validator.reasoning.dl.writing import NOTHING
from validator.reasoning.normalise import as_body
from validator.reasoning.rules import symbols_of
from validator.stores.allowance import Allowance

# To find what others imply, each constraint gets a copy of the axioms that bear on it.
_MOST_COPIED = 20_000
_MOST_DISJOINT = 9
_MARK = ex.Class(IRI(f"{ICV.base}mark"))
_Axiom = tuple[ax.Axiom, Stated]


@dataclass(slots=True)
class Implications:
    """Each list of axioms is the reason, and is empty if that could not be found."""

    # Why the ontology, or it and the constraints, have no model at all.
    contradiction: list[Stated] | None = None
    # The constraints of which the ontology leaves nobody to check.
    idle: dict[Stated, list[Stated]] = field(default_factory=dict)
    entailed: dict[Stated, list[Stated]] = field(default_factory=dict)
    # Those under which some class can have no member that meets all the constraints.
    unmeetable: dict[Stated, list[Stated]] = field(default_factory=dict)
    implied: dict[Stated, list[Stated]] = field(default_factory=dict)
    unexamined: list[Stated] = field(default_factory=list)


def holds_of_known_facts(axiom: ax.Axiom) -> bool:
    """Says whether what is known meets the axiom, as a check, whenever the ontology entails it.

    That is not so of a choice, or of a value that merely must exist.
    """
    return all(as_body(sub) and _is_definite(sup) for sub, sup in class_inclusions(axiom))


def _is_definite(head: ex.Expression) -> bool:
    match head:
        case ex.Intersection(operands):
            return all(map(_is_definite, operands))
        case ex.Only(_, filler):
            return ex.is_data_range(filler) or _is_definite(filler)
        case ex.Complement(operand):
            return bool(as_body(operand))
        case ex.Cardinality(_, ex.Bound.MAX, count, filler):
            return count < 2 and bool(as_body(filler or ex.ANYTHING))
    return isinstance(head, ex.Class | ex.HasValue | ex.HasSelf)


class _Forward:
    """Finds the axioms that can apply to a member of some classes."""

    def __init__(self, axioms: Sequence[_Axiom]) -> None:
        self._always = [each for each in axioms if not is_vacuous(each[0], ())]
        self._using: dict[IRI, list[_Axiom]] = defaultdict(list)
        for each in axioms:
            for symbol in symbols_of(each[0]):
                self._using[symbol].append(each)

    def module(self, symbols: Iterable[IRI], without: Stated | None = None) -> list[_Axiom]:
        present, kept = set(symbols), dict[_Axiom, None]()
        pending = [*self._always, *(e for symbol in sorted(present) for e in self._using[symbol])]
        for each in pending:
            if each not in kept and each[1] is not without and not is_vacuous(each[0], present):
                kept[each] = None
                new = symbols_of(each[0]) - present
                present |= new
                pending += (other for symbol in sorted(new) for other in self._using[symbol])
        return [*kept]


class _Document:
    """Some axioms, and classes of our own that ask whether an expression can have a member."""

    def __init__(self, schema: Schema) -> None:
        self._schema, self._copies = schema, 0
        self.writer = schema.writer()
        self.sources: dict[str, Stated | None] = {}
        self.asked: dict[str, tuple[Stated, bool]] = {}

    def start_a_copy(self) -> None:
        self._copies += 1
        self.writer = self._schema.writer(f"x{self._copies}")

    def add(self, axioms: Iterable[_Axiom]) -> None:
        self.sources |= {line: own for axiom, own in axioms for line in self.writer.axiom(axiom)}

    def ask(self, check: Stated, cls: ex.Expression, *, is_a_breach: bool) -> None:
        name = f":q{len(self.asked)}"
        self.sources[f"SubClassOf({name} {self.writer.expression(cls)})"] = None
        self.asked[name] = check, is_a_breach

    def axioms(self, lines: Iterable[str]) -> list[Stated]:
        return [*dict.fromkeys(filter(None, map(self.sources.get, lines)))]


class SchemaReasoning:
    """Raises `SolverError` or `TimeLimitError` if the reasoner gives no answer."""

    def __init__(
        self, ontology: Ontology, checks: Sequence[Stated], reasoner: Reasoner, seconds: float
    ) -> None:
        own = [each for each in ontology.axioms if not isinstance(each.axiom, ax.Assertion)]
        self._schema = Schema(replace(ontology, axioms=[*own, *checks]), reasoner)
        self._allowance, self._reasoner = Allowance.of(seconds), reasoner
        # An axiom may be both in the ontology and a check, from one file.
        are_checks = set(map(id, checks))
        usable = [
            (each.axiom, each.source)
            for each in self._schema.entries
            if each.axiom and not each.problem and isinstance(each.source, Stated)
            if not isinstance(each.axiom, ax.Assertion | ax.HasKey)
        ]
        self._infers = [each for each in usable if id(each[1]) not in are_checks]
        self._checks = [each for each in usable if id(each[1]) in are_checks]
        self._breaches = {own: cls for axiom, own in self._checks if (cls := self._breach(axiom))}
        self._found = Implications(unexamined=[e for e in checks if e not in self._breaches])

    def find(self) -> Implications:
        for step in (self._by_the_ontology, self._together, self._by_the_others):
            if self._found.contradiction is None:
                step()
        return self._found

    def _breach(self, axiom: ax.Axiom) -> ex.Expression | None:
        """Gives a class that can have a member just if the axiom can be false."""
        ways = [ex.Intersection((sub, ex.Complement(sup))) for sub, sup in class_inclusions(axiom)]
        for each in as_property_inclusions(axiom):
            path: ex.Expression = _MARK
            for link in reversed(each.chain):
                path = ex.Some(link, path)
            ways.append(ex.Intersection((path, ex.Only(each.sup, ex.Complement(_MARK)))))
        is_long = (
            isinstance(axiom, ax.DisjointClasses | ax.DisjointUnion)
            and axiom.operands[_MOST_DISJOINT:]
        )
        try:
            self._schema.writer().expression(breach := ex.Union(tuple(ways)))
        except UnsupportedError:
            return None
        return breach if ways and not is_long else None

    def _by_the_ontology(self) -> None:
        symbols = symbols_of(tuple(each.axiom for each in self._breaches))
        if not (module := _Forward(self._infers).module(symbols)):
            return
        document, found = _Document(self._schema), self._found
        document.add(module)
        for check, breach in self._breaches.items():
            document.ask(check, breach, is_a_breach=True)
            if classes := _populations(check.axiom):
                document.ask(check, ex.Union(classes), is_a_breach=False)
        for (check, is_a_breach), axioms in self._empty(document):
            (found.entailed if is_a_breach else found.idle)[check] = axioms
        found.entailed = {e: why for e, why in found.entailed.items() if e not in found.idle}

    def _together(self) -> None:
        # A constraint that bans a class is meant to be met by having no member.
        checks = [
            e
            for e in self._checks
            if not any(sup == ex.NOTHING for _, sup in class_inclusions(e[0]))
        ]
        forward, document = _Forward([*self._infers, *checks]), _Document(self._schema)
        for axiom, check in checks:
            for cls in () if check in self._found.idle else _populations(axiom):
                module = forward.module(symbols_of(cls))
                if _may_clash(cls, module):
                    document.add(module)
                    document.ask(check, cls, is_a_breach=False)
        own = {source for _, source in checks}
        for (check, _), axioms in self._empty(document):
            # With no constraint to blame, one of its classes is empty by the ontology alone.
            if not (axioms and own.isdisjoint(axioms)):
                self._found.unmeetable[check] = axioms

    def _by_the_others(self) -> None:
        found = self._found
        settled = {*found.idle, *found.unmeetable}
        settled.update(each for each in found.entailed if holds_of_known_facts(each.axiom))
        others = [each for each in self._checks if each[1] not in settled]
        if len(others) < 2:
            return
        forward, document = (
            _Forward([*self._true_of_known_facts(), *others]),
            _Document(self._schema),
        )
        checks = {source for _, source in others}
        for check, breach in self._breaches.items():
            if check in settled:
                continue
            if len(document.sources) > _MOST_COPIED:
                found.unexamined.append(check)
                continue
            module = _bearing_on(breach, forward.module(symbols_of(breach), without=check))
            if any(source in checks for _, source in module):
                document.start_a_copy()
                document.add(module)
                document.ask(check, breach, is_a_breach=True)
        found.implied = {check: axioms for (check, _), axioms in self._empty(document)}

    def _true_of_known_facts(self) -> Iterator[_Axiom]:
        """Yields what of the ontology a check can rely on, with the hierarchy that the rest entails."""
        symbols = symbols_of(tuple(axiom for axiom, _ in self._checks))
        module = _Forward(self._infers).module(symbols)
        for axiom, source in module:
            halves = [ax.SubClassOf(*each) for each in class_inclusions(axiom)]
            wanted = (
                [axiom] if holds_of_known_facts(axiom) else filter(holds_of_known_facts, halves)
            )
            yield from ((each, source) for each in wanted)
        if all(holds_of_known_facts(axiom) for axiom, _ in module):
            return
        document = _Document(self._schema)
        document.add(module)
        try:
            edges, meanings = self._asker().superclasses(document.sources), document.writer.meanings
        except InconsistentError:
            self._found.contradiction = []
            return
        for sub in (each for each in meanings if meanings[each] in symbols):
            for sup in sorted(reachable([sub], edges) & meanings.keys() - {sub, NOTHING}):
                axiom = ax.SubClassOf(ex.Class(meanings[sub]), ex.Class(meanings[sup]))
                yield axiom, Stated(axiom, "")

    def _empty(self, document: _Document) -> list[tuple[tuple[Stated, bool], list[Stated]]]:
        """Lists the questions whose class can have no member, each with the axioms to blame."""
        lines = [*document.sources]
        try:
            empty = self._asker().empty_classes(lines) if document.asked else set()
        except InconsistentError:
            blamed = blame_inconsistency(lines, self._allowance.left())
            self._found.contradiction = document.axioms(blamed)
            return []
        names = [each for each in document.asked if each in empty]
        reasons: Mapping[str, list[str]] = (
            blame_empty_classes(lines, self._allowance.left()) if names else {}
        )
        return [(document.asked[each], document.axioms(reasons.get(each, ()))) for each in names]

    def _asker(self) -> Asker:
        return Asker(self._reasoner, self._allowance.left())


def _populations(axiom: ax.Axiom) -> tuple[ex.Expression, ...]:
    return tuple(dict.fromkeys(sub for sub, _ in class_inclusions(axiom)))


def _bearing_on(breach: ex.Expression, axioms: Sequence[_Axiom]) -> list[_Axiom]:
    """Leaves out the axioms that can play no part in making the class empty."""
    uses, kept = Uses([ax.ClassAssertion(_MARK.iri, breach)]), dict[_Axiom, None]()
    while more := [e for e in axioms if e not in kept and not is_idle(e[0], uses.read)]:
        for each in more:
            kept[each] = None
            uses.add(each[0])
    return [*kept]


def _may_clash(cls: ex.Expression, module: Sequence[_Axiom]) -> bool:
    """Says no if one individual that has every type, and is its own value, would be a member."""
    demands = [cls, *(sup for axiom, _ in module for _, sup in class_inclusions(axiom))]
    datatypes = {each for each in ex.parts_of(tuple(demands)) if isinstance(each, ex.Datatype)}
    denies = any(as_disjoint_properties(axiom) for axiom, _ in module)
    return denies or len(datatypes) > 1 or not all(map(_holds_of_one, demands))


def _holds_of_one(cls: ex.Expression) -> bool:
    match cls:
        case ex.Intersection(operands):
            return all(map(_holds_of_one, operands))
        case ex.Union(operands):
            return any(map(_holds_of_one, operands))
        case ex.Some(_, filler) | ex.Only(_, filler):
            return _holds_of_one(filler)
        case ex.Cardinality(_, _, _, filler):
            return cls.least() < 2 and cls.most() != 0 and _holds_of_one(filler or ex.THING)
        case ex.Datatype(_, definition):
            return not definition
    return isinstance(cls, ex.Class | ex.HasSelf) and cls != ex.NOTHING
