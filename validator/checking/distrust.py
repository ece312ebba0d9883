"""The constraints that a store may answer wrongly, so that they are checked on a copy."""

from functools import cache

from validator.compiler.constraint import Constraint, ShapeConstraint
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.algebra import call
from validator.errors import UnsupportedError
from validator.logic import formulas as f
from validator.logic.checks import Check
from validator.logic.expressions import Property, parts_of
from validator.logic.paths import AnyBut, Repeat
from validator.logic.terms import IRI, Literal, Var
from validator.logic.vocabulary import XSD
from validator.stores.session import Session

_S, _VALUE = Var("x"), Var("value")
_IS_STRING = call("=", call("DATATYPE", _VALUE), XSD.string)
_IS_PLAIN = call("sameTerm", _VALUE, call("STR", _VALUE))
_LITERAL_ON_A_PATH = "the store gives up a repeated path at a literal, and the data has one there"
_TWO_STRINGS = 'the store keeps "text" and "text"^^xsd:string apart, and the data has the second'


class Distrust:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._has_literals = cache(self._has_a_literal)
        self._string_forms = cache(self._forms_of_strings)

    def of(self, constraint: Constraint, check: Check) -> str | None:
        """Says why the store is not to be asked, if it is not."""
        dialect, is_shape = self._session.dialect, isinstance(constraint, ShapeConstraint)
        session = self._session.without_aliases() if is_shape else self._session
        try:
            if dialect.needs_vetting or dialect.only_lists:
                session.pattern(check.population)
                session.pattern(check.violation)
            if dialect.stops_at_literals and self._may_reach_a_literal(session, check):
                return _LITERAL_ON_A_PATH
        except UnsupportedError as error:
            return str(error)
        if dialect.has_two_strings and isinstance(constraint, ShapeConstraint):
            return _TWO_STRINGS if self._may_meet_both_strings(constraint, check) else None
        return None

    def beyond_a_copy(self, check: Check) -> str | None:
        """Says why the check can't be made even on a copy, if that is so."""
        spoilt = self._session.dialect.spoilt_datatypes
        for each in filter(spoilt.__contains__, parts_of(check) if spoilt else ()):
            assert isinstance(each, IRI)
            return f"the store changes each {each.local_name} as it loads it; check the files with --data"
        return None

    def _may_reach_a_literal(self, session: Session, check: Check) -> bool:
        patterns = (session.pattern(check.population), session.pattern(check.violation))
        steps = parts_of(tuple(each for each in parts_of(patterns) if isinstance(each, Repeat)))
        return any(
            isinstance(each, AnyBut)
            or (isinstance(each, Property) and not each.inverse and self._has_literals(each.iri))
            for each in steps
        )

    def _has_a_literal(self, prop: IRI) -> bool:
        pattern = q.group(q.Triple(_S, prop, _VALUE), q.Filter(call("isLiteral", _VALUE)))
        return self._session.dialect.can_name(prop) and self._session.have_matches([pattern])[0]

    def _may_meet_both_strings(self, constraint: ShapeConstraint, check: Check) -> bool:
        """An axiom compares literals by their text, and a shape by the store's own equality."""
        parts = [*parts_of(check.violation)]
        has_constants = bool(constraint.queries) or any(
            isinstance(each, f.Listed) and any(isinstance(term, Literal) for term in each.terms)
            for each in parts
        )
        values = [each.value for each in parts if isinstance(each, f.RoleAtom | f.Linked)]
        compares = len(set(values)) < len(values) or any(
            isinstance(each, f.Equal) or (isinstance(each, f.AtLeast) and each.count > 1)
            for each in parts
        )
        if not (has_constants or compares):
            return False
        forms = [
            *map(
                self._string_forms,
                filter(self._session.dialect.can_name, constraint.reads.properties),
            )
        ]
        return any(typed for _, typed in forms) and (
            has_constants or any(plain for plain, _ in forms)
        )

    def _forms_of_strings(self, prop: IRI) -> list[bool]:
        """Says whether the property has a plain string as a value, and whether it has a typed one."""
        statement = q.Triple(_S, prop, _VALUE)
        forms = (q.both(_IS_STRING, each) for each in (_IS_PLAIN, q.opposite(_IS_PLAIN)))
        return self._session.have_matches([q.group(statement, q.Filter(each)) for each in forms])
