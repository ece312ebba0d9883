"""Which of a model's own terms its facts could make violators, and of which checks.

The facts stay known, since the data may lean on them. A term is exempt from as few checks as can
be, so that the others still see what the data says of it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import TypeAlias

from validator.compiler.owl.translate import population_of
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.closure import reachable
from validator.logic.normal_forms import as_inclusion, as_property_inclusions
from validator.logic.statements import Ontology
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import ICV, OWL, RDFS
from validator.reasoning.normalise import EVERYTHING
from validator.reasoning.rules import conjuncts_of

# A class that an individual is in, or a role by which it has a value.
_Mark: TypeAlias = IRI | ex.Property


class Exemptions:
    def __init__(self, infers: Ontology) -> None:
        axioms, terms = [each.axiom for each in infers.axioms], infers.own_terms
        facts = [fact for axiom in axioms for fact in _facts(axiom) if fact[0] in terms]
        # A declaration or a remark alone makes no individual.
        facts += [(term, OWL.Thing) for term in {term for term, _ in facts}]
        asserted = set(facts)
        facts += [each for each in infers.remarks if each not in asserted]
        facts += [(each, cls) for each in infers.classes for cls in (OWL.Class, RDFS.Class)]
        follows: dict[_Mark, set[_Mark]] = defaultdict(set)
        for mark, implied in (pair for axiom in axioms for pair in _implications(axiom)):
            follows[mark].add(implied)
        stated: dict[_Mark, list[IRI]] = defaultdict(list)
        for term, mark in facts:
            stated[mark].append(term)
        # For each mark, how many facts may give it to each term.
        self._marked: dict[_Mark, Counter[IRI]] = defaultdict(Counter)
        for mark, own in stated.items():
            for each in reachable([mark], follows):
                self._marked[each].update(own)

    def of(self, check: ax.Axiom) -> tuple[IRI, ...]:
        """Lists the terms that could break the check with no help from the data."""
        if isinstance(check, ax.Assertion | ax.Rule):
            return ()
        members = [self._having(_marks(each)) for each in population_of(check)]
        if isinstance(check, ax.DisjointClasses):
            counts = Counter(term for own in members for term in own)
            return tuple(sorted(term for term, count in counts.items() if count > 1))
        terms = set[IRI]().union(*members)
        if terms and (inclusion := as_inclusion(check)):
            demands = conjuncts_of(inclusion.sup)
            terms = {term for term in terms if any(self._may_fail(term, e) for e in demands)}
        return tuple(sorted(terms))

    def _having(self, marks: Iterable[_Mark]) -> set[IRI]:
        return {term for mark in marks for term in self._marked.get(mark, ())}

    def _may_fail(self, term: IRI, demand: ex.Expression) -> bool:
        match demand:
            case ex.Only(prop):
                return self._marked[prop][term] > 0
            case ex.Cardinality(prop, ex.Bound.MAX, count):
                return self._marked[prop][term] > count
            case _:
                return True


def _facts(axiom: ax.Axiom) -> Iterator[tuple[IRI, _Mark]]:
    match axiom:
        case ax.ClassAssertion(individual, expression):
            yield from ((individual, mark) for mark in _marks(expression))
        case ax.PropertyAssertion(subject, prop, value, negative=False):
            yield subject, prop
            if isinstance(value, IRI):
                yield value, prop.inverted()


def _marks(expression: ex.Expression) -> Iterator[_Mark]:
    """Yields marks of which each member of the class has one or more."""
    match expression:
        case ex.Class(iri) if expression not in EVERYTHING and iri != ICV.Named:
            yield iri
        case ex.Some(prop) | ex.HasValue(prop) | ex.HasSelf(prop):
            yield prop
        case ex.Cardinality(prop) if expression.least():
            yield prop
        case ex.Union(operands):
            yield from (mark for each in operands for mark in _marks(each))
        case ex.Intersection(operands):
            options = [[*_marks(each)] for each in operands]
            yield from next((each for each in options if OWL.Thing not in each), options[0])
        case ex.OneOf():
            pass
        case _:
            yield OWL.Thing


def _implications(axiom: ax.Axiom) -> Iterator[tuple[_Mark, _Mark]]:
    for each in as_property_inclusions(axiom):
        yield each.chain[0], each.sup
        yield each.chain[-1].inverted(), each.sup.inverted()
    pairs: list[tuple[ex.Expression, ex.Expression]] = []
    match axiom:
        case ax.EquivalentClasses((first, second)):
            pairs = [(first, second), (second, first)]
        case ax.Range(prop, filler) if not ex.is_data_range(filler):
            pairs = [(ex.Some(prop.inverted(), ex.THING), filler)]
        case ax.Rule(body, head):
            given = [*_marks_of_variables(body)]
            for variable, implied in _marks_of_variables(head):
                yield from ((mark, implied) for same, mark in given if same == variable)
        case _ if not isinstance(axiom, ax.Assertion) and (found := as_inclusion(axiom)):
            pairs = [(found.sub, found.sup)]
    for sub, sup in pairs:
        heads = [mark for part in conjuncts_of(sup) for mark in _marks(part)]
        yield from ((mark, implied) for mark in _marks(sub) for implied in heads)


def _marks_of_variables(atoms: Iterable[ax.RuleAtom]) -> Iterator[tuple[ax.Argument, _Mark]]:
    for atom in atoms:
        match atom.predicate, atom.arguments:
            case ex.Property() as prop, (subject, value):
                yield from ((subject, prop), (value, prop.inverted()))
            case ex.Class(iri), (Var() as variable,):
                yield variable, iri
