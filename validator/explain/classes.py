"""Telling a wrong type from one that is only too general."""

from collections import defaultdict
from collections.abc import Iterable

from validator.compiler.constraint import AxiomConstraint, Constraint
from validator.compiler.sparql import algebra as q
from validator.explain.evidence import TYPE, Evidence
from validator.explain.faults import IsNotA
from validator.logic.axioms import SubClassOf
from validator.logic.closure import reachable
from validator.logic.expressions import Class, Property
from validator.logic.paths import repeat
from validator.logic.terms import IRI, Term, Var
from validator.logic.vocabulary import RDFS, is_built_in
from validator.reasoning.program import Program
from validator.stores.session import Session

_SUP = Var("sup")


class Classes:
    """The hierarchies of the store, the constraints and the ontology, taken together."""

    def __init__(self, constraints: Iterable[Constraint], program: Program | None) -> None:
        self._program = program
        self._parents: dict[IRI, set[IRI]] = defaultdict(set)
        self._superclasses: dict[IRI, set[IRI]] = {}
        for constraint in constraints:
            match constraint:
                case AxiomConstraint(axiom=SubClassOf(Class(sub), Class(sup))):
                    self._parents[sub].add(sup)

    def lack(
        self, session: Session, evidence: Evidence, who: Term, wanted: tuple[IRI, ...]
    ) -> IsNotA:
        """Makes the fault of a term that is in none of the classes. It may ask the store."""
        types = self._types(evidence, who)
        if not types:
            return IsNotA(who, wanted, ())
        wrong = types.difference(*(self._above(session, each) for each in wanted))
        return IsNotA(who, wanted, tuple(sorted(wrong or types)), too_general=not wrong)

    def _types(self, evidence: Evidence, who: Term) -> set[IRI]:
        """Gives the most specific that it is known to have."""
        program = self._program
        known = [
            *evidence.values(TYPE, who),
            *(program.stated_types.get(who, ()) if program else ()),
        ]
        types = {each for each in known if isinstance(each, IRI) and not is_built_in(each)}
        if not program:
            return types
        classes = program.classes
        return {each for each in types if not (classes.below(each) & types) - classes.above(each)}

    def _above(self, session: Session, cls: IRI) -> set[IRI]:
        if cls not in self._superclasses:
            inferred = self._program.classes.above(cls) if self._program else [cls]
            found = reachable(inferred, self._parents)
            upwards = repeat(Property(RDFS.subClassOf))
            above = q.group(q.union(*(q.Triple(sub, upwards, _SUP) for sub in sorted(found))))
            rows = session.rows(q.Select((_SUP,), above, distinct=True))
            stored = {term for row in rows if isinstance(term := row.get(_SUP.name), IRI)}
            self._superclasses[cls] = found | stored
        return self._superclasses[cls]
