"""`doctor --deep`: the store's verdicts beside the embedded store's, on the user's own data.

Both get the same formula, so a difference is a fault in how one of them answers SPARQL.
"""

import random
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from validator.checking.setup import Setup
from validator.compiler.constraint import Constraint
from validator.compiler.shacl.reads import Symbols, symbols_of
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.dialects import EMBEDDED
from validator.diagnosis.findings import Finding, Level
from validator.errors import IcvError, TooLargeError
from validator.logic.background import Statement
from validator.logic.checks import FOCUS, Check
from validator.logic.english import counted, listed
from validator.logic.expressions import parts_of
from validator.logic.formulas import Among, Formula, all_of
from validator.logic.terms import IRI, Blank, Term
from validator.logic.vocabulary import RDF
from validator.stores.copies import MOST_COPIED, Copy, stated_statements
from validator.stores.neighbourhoods import routes_in, statements_along
from validator.stores.probes import require_life
from validator.stores.session import Session

# With no more statements than this, every individual is compared.
FEW_STATEMENTS = 50_000
_SAMPLED = 50
_MOST_LISTED = 9_000
_TOPIC = "deep"


@dataclass(frozen=True, slots=True)
class _Comparison:
    """How many individuals were compared, and the words for each kind of difference."""

    individuals: int
    differences: Sequence[str] = ()


class Recheck:
    def __init__(self, setup: Setup, constraints: Sequence[Constraint], deadline: float) -> None:
        self._setup, self._constraints, self._deadline = setup, constraints, deadline
        self._copies: dict[int, Copy | None] = {}

    def findings(self) -> Iterator[Finding]:
        compared: dict[str, int] = {}
        left_out: dict[str, list[str]] = {}
        for each in self._constraints:
            try:
                found = self._compare(each)
                if found.differences:
                    # A write between the two readings would also make one.
                    self._copies.clear()
                    found = self._compare(each)
            except IcvError as error:
                require_life(self._setup.session, error)
                left_out.setdefault(str(error), []).append(each.id)
                continue
            compared[each.id] = found.individuals
            if found.differences:
                message = f"For {each.words}, the store {' and '.join(found.differences)}."
                advice = "Don't rely on this count. Check an export with --data."
                yield Finding(_TOPIC, Level.WARNING, message, advice, (each.id,))
        for reason, ids in left_out.items():
            message = f"{counted(len(ids), 'constraint')} could not be checked again: {reason}."
            yield Finding(_TOPIC, Level.WARNING, message, constraints=tuple(ids))
        verdicts, constraints = counted(sum(compared.values()), "verdict"), len(compared)
        message = (
            f"The embedded store was asked for {verdicts} of {counted(constraints, 'constraint')}."
        )
        yield Finding(_TOPIC, Level.NOTE, message)

    def _compare(self, constraint: Constraint) -> _Comparison:
        session, check = self._setup.session_for(constraint), self._setup.check_of(constraint)
        if session.is_impossible(check.population):
            return _Comparison(0)
        if copy := self._whole_copy(FEW_STATEMENTS):
            return self._of_all(session, _on(copy, session), check)
        if found := self._of_a_sample(session, check):
            return found
        if copy := self._whole_copy(MOST_COPIED):
            return self._of_all(session, _on(copy, session), check)
        raise TooLargeError("they read too much of the data, even for a few individuals")

    def _of_all(self, theirs: Session, ours: Session, check: Check) -> _Comparison:
        """Compares the counts, and the named violators if they can be listed."""
        formulas = {"applies it to": check.population, "finds": check.violation}
        counts = {verb: (theirs.count(e), ours.count(e)) for verb, e in formulas.items()}
        differences: list[str] = []
        if max(counts["finds"]) < _MOST_LISTED:
            found = (_named(e.listing(check.violation, None, small=True)) for e in (theirs, ours))
            differences += self._differences(*found)
        differences = differences or [
            f"{verb} {their:,} where the embedded store {verb} {our:,}"
            for verb, (their, our) in counts.items()
            if their != our
        ]
        return _Comparison(counts["applies it to"][1], differences)

    def _of_a_sample(self, session: Session, check: Check) -> _Comparison | None:
        """The store gets its usual query for all, since a fault may show only in that."""
        plain = replace(session, setting=replace(session.setting, dialect=EMBEDDED))
        routes = routes_in(plain.pattern(check.violation))
        if routes is None:
            return None
        violators = session.listing(check.violation, _MOST_LISTED, small=False)
        sample = _drawn(violators, session)
        if len(violators) < _MOST_LISTED:
            sample |= _drawn(session.listing(check.population, _MOST_LISTED, small=False), session)
        chosen = tuple(sorted(sample))
        if not (chosen and routes):
            return _Comparison(0)
        if (statements := statements_along(session, routes, chosen)) is None:
            return None
        among: Formula = all_of(Among(FOCUS, chosen), check.violation)
        ours = _on(self._copy_of(statements), session).listing(among, None, small=True)
        return _Comparison(len(chosen), [*self._differences(sample & {*violators}, {*ours})])

    def _differences(self, theirs: Iterable[Term], ours: Iterable[Term]) -> Iterator[str]:
        one, other = set(theirs), set(ours)
        for verb, terms in (("misses", other - one), ("wrongly accuses", one - other)):
            if terms:
                yield f"{verb} {listed(sorted(map(self._setup.names.term, terms)), most=3)}"

    def _whole_copy(self, most: int) -> Copy | None:
        if most not in self._copies:
            try:
                statements = stated_statements(self._setup.session, self._properties(), most)
                self._copies[most] = self._copy_of(statements)
            except TooLargeError:
                self._copies[most] = None
        return self._copies[most]

    def _properties(self) -> set[IRI] | None:
        """Finds the properties that the queries read. None for all."""
        triples = (
            part
            for each in self._constraints
            for formula in (
                self._setup.check_of(each).population,
                self._setup.check_of(each).violation,
            )
            for part in parts_of(self._setup.session_for(each).pattern(formula))
            if isinstance(part, q.Triple)
        )
        reads = Symbols.of_all(map(symbols_of, triples))
        return None if reads.is_everything else {RDF.type, *reads.properties}

    def _copy_of(self, statements: Iterable[Statement]) -> Copy:
        copy = Copy(self._setup.session.store.location, self._deadline)
        copy.add(statements)
        return copy


def _on(copy: Copy, session: Session) -> Session:
    return Session(copy, replace(session.setting, dialect=EMBEDDED))


def _named(terms: Iterable[Term]) -> list[Term]:
    return [each for each in terms if not isinstance(each, Blank)]


def _drawn(terms: Sequence[Term], session: Session) -> set[IRI]:
    named = sorted(e for e in terms if isinstance(e, IRI) and session.dialect.can_name(e))
    return set(random.sample(named, min(len(named), _SAMPLED)))
