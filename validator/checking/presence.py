"""What has become of those who no longer violate a constraint: are they fixed, or gone?"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property

from validator.checking.census import blank_traits
from validator.checking.matching import Entry, is_blank
from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.individuals import is_reserved
from validator.errors import StoreError, UnsupportedError
from validator.logic import formulas as f
from validator.logic.checks import FOCUS, Check
from validator.logic.terms import IRI, Blank, Var, focus_term, focus_text, term_text
from validator.logic.vocabulary import OWL, RDF
from validator.stores.session import Session

UNSTEADY = "the data changed while it was checked, so the answer was dropped"
_LINK, _VALUE = Var("link"), Var("value")
# In a larger population, a blank node that has left is taken to be fixed unless data was lost.
_MOST_BLANKS = 20_000


class Presence:
    """Asks the store only when called, which is only after a change.

    `session` is where the check was made, which may be a copy of only a part of `whole`.
    Only `movers`, if they are known, can have left the population.
    `is_queried` says that the violation's own query gives the violators, as it does unless a solver must.
    """

    def __init__(
        self,
        session: Session,
        whole: Session,
        check: Check,
        population: int,
        movers: Collection[IRI] | None,
        *,
        is_queried: bool,
    ) -> None:
        self._session, self._check, self._is_queried = session, check, is_queried
        self._whole, self.population = whole, population
        self._movers = None if movers is None else {*map(term_text, movers)}

    def gone(self, entries: Sequence[Entry], *, is_shrunk: bool) -> list[int]:
        """Finds those that have left the data.

        While data is lost, so has any that left the population, whatever remains of it.
        """
        if (movers := self._movers) is not None:
            entries = [e for e in entries if is_blank(e.name) or not movers.isdisjoint(_names(e))]
        members = self._among(self._check.population, entries) if self.population else set()
        outside = [e for e in entries if not is_blank(e.name) and members.isdisjoint(_names(e))]
        described = set() if is_shrunk else self._described(outside)
        named = [each.number for each in outside if described.isdisjoint(_names(each))]
        blank = [each for each in entries if is_blank(each.name)]
        return named + [each.number for each in blank if is_shrunk or not self._has_heir(each)]

    def back(self, entries: Sequence[Entry]) -> list[int]:
        """Finds those of the named ones that are in the population."""
        members = self._among(self._check.population, entries)
        return [each.number for each in entries if not members.isdisjoint(_names(each))]

    def require_steady(self, count: int, before: int, resolved: Sequence[Entry]) -> None:
        """Raises if the violators that the run has just missed are there after all.

        That is what a store gives which was emptied and loaded again while it was asked.
        """
        if not self._is_queried:
            return
        violation = self._check.violation
        if all(is_blank(each.name) for each in resolved):
            has_changed = count < before and 2 * self._session.count(violation) > count + before
        else:
            has_changed = bool(self._among(violation, resolved))
        if has_changed:
            raise StoreError(UNSTEADY)

    def _among(self, formula: f.Formula, entries: Sequence[Entry]) -> set[str]:
        """Finds those of the named entries that are answers of the formula."""
        terms = [t for each in entries if not isinstance(t := focus_term(each.name), Blank)]
        named = tuple(
            e for e in terms if not isinstance(e, IRI) or self._session.dialect.can_name(e)
        )
        iris = tuple(each for each in named if isinstance(each, IRI))
        if not named or self._session.is_impossible(formula):
            return set()
        among = f.Among(FOCUS, iris) if iris == named else f.Listed(FOCUS, named)
        try:
            found = self._session.listing(f.all_of(among, formula), None, small=True)
        except UnsupportedError:
            # Virtuoso can't be given a list beside every formula.
            found = self._session.listing(formula, None, small=False)
        return {*map(focus_text, found)} & {name for each in entries for name in _names(each)}

    def _described(self, entries: Sequence[Entry]) -> set[str]:
        """Finds those of which something is said, other than what a reasoner says of any term."""
        terms = (focus_term(name) for each in entries for name in _names(each))
        iris = tuple(e for e in terms if isinstance(e, IRI) and self._whole.dialect.can_name(e))
        if not iris:
            return set()
        says_nothing = q.either(
            q.one_of(_LINK, (OWL.sameAs,)),
            q.both(q.one_of(_LINK, (RDF.type,)), is_reserved(_VALUE)),
        )
        where = q.group(
            q.Values(FOCUS, iris),
            q.Triple(FOCUS, _LINK, _VALUE),
            q.Filter(q.opposite(says_nothing)),
        )
        rows = self._whole.stream_whole(q.Select((FOCUS,), where, distinct=True))
        return {focus_text(term) for row in rows for term in row.values()}

    @cached_property
    def _blank_members(self) -> dict[str, list[tuple[int, int]]] | None:
        """For each trait, the blank nodes of the population that have it, with how many they have."""
        if self.population > _MOST_BLANKS:
            return None
        owners: dict[str, list[tuple[int, int]]] = defaultdict(list)
        found = blank_traits(self._session, self._check.population) if self.population else {}
        for number, traits in enumerate(found.values()):
            for each in traits:
                owners[each].append((number, len(traits)))
        return owners

    def _has_heir(self, entry: Entry) -> bool:
        """Says whether the population has a blank node that is much like this one."""
        owners, old = self._blank_members, entry.traits or frozenset()
        if owners is None:
            return True
        shared = Counter(owner for each in old for owner in owners.get(each, ()))
        return any(2 * count > len(old) or count == size for (_, size), count in shared.items())


def _names(entry: Entry) -> Iterable[str]:
    return () if is_blank(entry.name) else {entry.name, *(entry.traits or ())}
