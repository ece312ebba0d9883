"""The limits behind which the data may be inconsistent, though it breaks no denial.

The known facts are a model of the rules. Where they break an axiom that is not used, more facts
must mend that. The axiom is a suspect if it may be that none can, or that they lead to a denial.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from validator.compiler.owl.translate import Translator, translate
from validator.errors import UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.closure import reachable
from validator.logic.statements import Stated
from validator.logic.terms import IRI
from validator.logic.vocabulary import OWL
from validator.reasoning import rules as r
from validator.reasoning.cases import NamedChoice
from validator.reasoning.normalise import ALWAYS_DENIED, EVERYTHING, as_body
from validator.reasoning.program import Program
from validator.reasoning.repairs import can_be_mended
from validator.reasoning.swrl import Join
from validator.reasoning.witness_limits import witnesses_under

# Stands for one more individual, which a new value may be.
_NEWCOMER = ex.THING.iri
_SAID_TO_DIFFER = Translator().members(ex.Some(ex.Property(OWL.differentFrom), ex.ANYTHING), FOCUS)


@dataclass(frozen=True, slots=True)
class Suspect:
    """A limit that may hide a clash, unless one of these formulas has no answer."""

    limit: r.Limit
    signs: tuple[f.Formula, ...]


def find_suspects(program: Program, choices: dict[r.Limit, NamedChoice]) -> list[Suspect]:
    if not program.limits:
        return []
    hazards = _Hazards(program, choices)
    needed = (_SAID_TO_DIFFER,) if _has_a_model_of_one(program) else ()
    return [
        Suspect(each, (*needed, *_breaches(each, program)))
        for each in program.limits
        if hazards.may_follow(each)
    ]


def _breaches(limit: r.Limit, program: Program) -> Iterator[f.Formula]:
    """Yields, if there is one, a formula that has an answer wherever the axiom needs mending."""
    if not limit.unused:
        return
    try:
        violation = translate(limit.unused).violation
    except UnsupportedError:
        return
    owners = witnesses_under(program.rules, program.roles, program.hopeful, limit.unused)
    yield f.any_of(violation, *(f.ClassAtom(each, FOCUS) for each in sorted(owners)))


def _has_a_model_of_one(program: Program) -> bool:
    """Says whether a lone individual that has every class and property meets the ontology."""
    rules = program.rules
    return (
        all(each.sources[0] in ALWAYS_DENIED for each in rules.denials)
        and all(each.count == 1 for each in rules.generators.values())
        and all(_can_be_mended(each, merging=True) for each in program.limits)
    )


def _can_be_mended(limit: r.Limit, *, merging: bool) -> bool:
    if not isinstance(limit.source, Stated):
        # What can't be read is known only by its names. In a class expression, they may deny.
        return limit.source.is_about_individuals or "anonymous individual" not in limit.reason
    return can_be_mended(limit.unused or limit.source.axiom, merging=merging)


class _Hazards:
    """Knows the classes and properties whose new members may lead to a clash."""

    def __init__(self, program: Program, choices: dict[r.Limit, NamedChoice]) -> None:
        self._program, self._choices = program, choices
        rules = program.rules
        # What a new member of each symbol may give, other than by the hierarchy of classes.
        self._gives: dict[IRI, set[IRI]] = defaultdict(set)
        self._disjoint: dict[IRI, list[ax.DisjointClasses]] = defaultdict(list)
        self._denied: set[IRI] = set()
        for denial in rules.denials:
            if isinstance(denial.axiom, ax.DisjointClasses):
                for symbol in _read_by(denial.axiom):
                    self._disjoint[symbol].append(denial.axiom)
            else:
                self._denied |= _read_by(denial.axiom)
        for merge in rules.merges:
            self._denied |= _read_by(merge.body) | _read_by((merge.keys, merge.shared))
        for cls, generator in rules.generators.items():
            node = program.hopeful.nodes.get(cls)
            self._gives[cls] |= {generator.role.iri, *(node.types if node else ())}
        for limit in program.limits:
            self._add(limit)
        given_by: dict[IRI, set[IRI]] = defaultdict(set)
        for rule in rules:
            for symbol in _read_by(r.premise_of(rule)):
                given_by[r.conclusion_of(rule)].add(symbol)
                if not r.is_subclass(rule):
                    self._gives[symbol].add(r.conclusion_of(rule))
        for symbol, gains in self._gives.items():
            for each in gains:
                given_by[each].add(symbol)
        parts = ex.parts_of(tuple(each.axiom for each in program.ontology.axioms))
        given_by[_NEWCOMER].update(each.iri for each in parts if isinstance(each, ex.Property))
        self._risky = reachable({*self._denied, *self._disjoint}, given_by)

    def _add(self, limit: r.Limit) -> None:
        if choice := self._choices.get(limit):
            read = _read_by(choice.body)
        elif isinstance(limit.source, Stated):
            read = _read_by(limit.unused or limit.source.axiom)
        else:
            read = set(limit.source.terms)
        if limit.symbols is None or not _can_be_mended(limit, merging=False):
            self._denied |= read
        for symbol in read:
            self._gives[symbol] |= limit.symbols or set()

    def may_follow(self, limit: r.Limit) -> bool:
        """Says whether mending a breach of the limit's axiom may end in a clash."""
        if limit.symbols is None or not _can_be_mended(limit, merging=False):
            return True
        choice = self._choices.get(limit)
        if choice and any(self._is_free(each, choice) for each in choice.gains.values()):
            return False
        return not self._risky.isdisjoint(limit.symbols)

    def _is_free(self, gains: frozenset[IRI], choice: NamedChoice) -> bool:
        """Says whether a case is open to any individual that is in none of the other cases."""

        def is_another_case(each: ex.Expression) -> bool:
            return (
                isinstance(each, ex.Class)
                and each.iri not in gains
                and not self._program.classes.above(each.iri).isdisjoint(choice.gains)
            )

        return self._denied.isdisjoint(gains) and all(
            self._risky.isdisjoint(self._gives.get(cls, ()))
            and all(
                [each for each in axiom.operands if not is_another_case(each)] == [ex.Class(cls)]
                for axiom in self._disjoint.get(cls, ())
            )
            for cls in gains
        )


def _read_by(tree: object) -> set[IRI]:
    """Gives the symbols whose new members can bring an individual under a body or an axiom."""
    symbols = set(r.symbols_of(tree)).difference(each.iri for each in EVERYTHING)
    return symbols | {_NEWCOMER} if _is_of_anyone(tree) else symbols


def _is_of_anyone(tree: object) -> bool:
    """Says whether it may apply to an individual of which nothing is known."""
    match tree:
        case ax.SubClassOf(body) | ax.HasKey(body):
            positive = as_body(body)
            return _is_of_anyone(positive or body)
        case ax.DisjointClasses(operands) | ax.EquivalentClasses(operands) | ex.Union(operands):
            return any(map(_is_of_anyone, operands))
        case ex.Intersection(operands):
            return all(map(_is_of_anyone, operands))
        case ex.Cardinality():
            return not tree.least()
        case Join(members=members):
            return any(_is_of_anyone(each) for _, each in members)
    return tree in EVERYTHING or isinstance(tree, ex.Only | ex.Complement)
