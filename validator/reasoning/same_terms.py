"""owl:sameAs between properties, or between classes. As in OWL 2 RL, it makes them equivalent."""

from collections.abc import Collection, Iterator
from itertools import starmap

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import group
from validator.compiler.sparql.individuals import ALIASES, has_alias
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic.checks import FOCUS
from validator.logic.statements import Ontology, Stated
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import RDF, SCHEMA_TYPES, is_built_in
from validator.stores.session import Session

_TERM, _ALIAS, _VALUE = Var("term"), Var("alias"), Var("value")
_TERMS_IN_A_QUERY = 2_000


def stated_equivalences(ontology: Ontology) -> Iterator[tuple[Stated, ax.Axiom]]:
    """Yields each owl:sameAs of the ontology that may join terms, with what it then says.

    A name that nothing declares may be either kind of term, in the data or in a query.
    """
    same = [(e, e.axiom) for e in ontology.axioms if isinstance(e.axiom, ax.SameIndividuals)]
    if not same:
        return
    terms = {term for kind in SCHEMA_TYPES for term in ontology.declared.get(kind, ())}
    individuals = {name for each in ontology.axioms for name in ax.individuals_of(each.axiom)}
    for stated, axiom in same:
        names = axiom.first, axiom.second
        if not terms.isdisjoint(names) or not individuals.issuperset(names):
            yield stated, _as_properties(*names)
            yield stated, _as_classes(*names)


def stored_equivalences(session: Session, ontology: Ontology | None) -> list[Stated]:
    """Reads the data's aliases of the classes and properties that it or the ontology uses."""
    if not session.setting.aliases:
        return []
    parts = [*ex.parts_of(tuple(each.axiom for each in ontology.axioms))] if ontology else []
    properties = {each.iri for each in parts if isinstance(each, ex.Property)}
    classes = {each.iri for each in parts if isinstance(each, ex.Class)}
    axioms = [
        *starmap(_as_properties, _aliases(session, properties, q.Triple(FOCUS, _TERM, _VALUE))),
        *starmap(_as_classes, _aliases(session, classes, q.Triple(FOCUS, RDF.type, _TERM))),
    ]
    return [Stated(each, session.store.location) for each in axioms]


def _aliases(session: Session, known: Collection[IRI], use: q.Triple) -> list[tuple[IRI, IRI]]:
    """Pairs each term that is known, or that has this use, with its other names."""
    aliased = has_alias(_TERM, _ALIAS)
    patterns = [group(aliased, q.Filter(q.Exists(group(use))))]
    names = sorted(e for e in known if session.dialect.can_name(e) and not is_built_in(e))
    for start in range(0, len(names), _TERMS_IN_A_QUERY):
        patterns.append(group(q.Values(_TERM, tuple(names[start:][:_TERMS_IN_A_QUERY])), aliased))
    pairs: set[tuple[IRI, IRI]] = set()
    for term in {term for each in patterns for term in _iris(session, _TERM, each)}:
        others = _iris(session, _ALIAS, group(q.Triple(term, ALIASES, _ALIAS))) - {term}
        pairs.update((min(term, each), max(term, each)) for each in others)
    return sorted(pairs)


def _iris(session: Session, variable: Var, pattern: q.Group) -> set[IRI]:
    rows = session.stream_whole(q.Select((variable,), pattern, distinct=True))
    return {term for row in rows if isinstance(term := row.get(variable.name), IRI)}


def _as_properties(first: IRI, second: IRI) -> ax.Axiom:
    return ax.EquivalentProperties((ex.Property(first), ex.Property(second)))


def _as_classes(first: IRI, second: IRI) -> ax.Axiom:
    return ax.EquivalentClasses((ex.Class(first), ex.Class(second)))
