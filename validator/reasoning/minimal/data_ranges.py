"""How data ranges stand to each other, as far as that is simple. False may mean "can't be told"."""

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from validator.logic import expressions as ex
from validator.logic.datatypes import ALL_DECIMALS, BUILT_INS, family_of, is_well_formed
from validator.logic.terms import IRI
from validator.logic.vocabulary import RDFS, XSD

ANY_LITERAL = ex.Datatype(RDFS.Literal)
_ENDLESS = Decimal("Infinity")
# A bound, and which side of it is meant: 1 for just above, and -1 for just below.
_End = tuple[Decimal, int]
_SIDES = {XSD.minInclusive: 0, XSD.minExclusive: 1, XSD.maxInclusive: 0, XSD.maxExclusive: -1}


@dataclass(frozen=True, slots=True, kw_only=True)
class _Interval:
    whole: bool = False
    low: _End = -_ENDLESS, 0
    high: _End = _ENDLESS, 0

    def overlap(self, other: "_Interval") -> "_Interval":
        low, high = max(self.low, other.low), min(self.high, other.high)
        if not (self.whole or other.whole):
            return _Interval(low=low, high=high)
        least, most = (
            low[0].to_integral_value(ROUND_CEILING),
            high[0].to_integral_value(ROUND_FLOOR),
        )
        # As an int, since Decimal would round a long number.
        least = Decimal(int(least) + 1) if (least, 0) < low else least
        most = Decimal(int(most) - 1) if (most, 0) > high else most
        return _Interval(whole=True, low=(least, 0), high=(most, 0))

    @property
    def is_empty(self) -> bool:
        return self.low > self.high


def _interval(data_range: ex.Expression) -> _Interval | None:
    match data_range:
        case ex.Datatype(iri, None) if iri in (XSD.decimal, *ALL_DECIMALS):
            return _Interval()
        case ex.Datatype(iri, None) if family_of(iri) == XSD.decimal:
            least, most = BUILT_INS[iri].least, BUILT_INS[iri].most
            low = -_ENDLESS if least is None else Decimal(least)
            high = _ENDLESS if most is None else Decimal(most)
            return _Interval(whole=True, low=(low, 0), high=(high, 0))
        case ex.Datatype(_, definition) if definition:
            return _interval(definition)
        case ex.Facets(base, facets) if found := _interval(base):
            for facet, bound in facets:
                is_number = family_of(bound.datatype) == XSD.decimal and bound.datatype in BUILT_INS
                if not (facet in _SIDES and is_number and is_well_formed(bound)):
                    return None
                end = Decimal(bound.text), _SIDES[facet]
                is_low = facet in (XSD.minInclusive, XSD.minExclusive)
                found = found.overlap(_Interval(low=end) if is_low else _Interval(high=end))
            return found
    return None


def _built_in(data_range: ex.Expression) -> IRI | None:
    """Gives the datatype of XML Schema that has all of the range's values, if one is known."""
    match data_range:
        case ex.Datatype(iri, None) if iri in BUILT_INS:
            return iri
        case ex.Datatype(_, inner) | ex.Facets(inner) if inner:
            return _built_in(inner)
    return None


def is_within(narrow: ex.Expression, wide: ex.Expression) -> bool:
    if wide in (narrow, ANY_LITERAL):
        return True
    if isinstance(narrow, ex.Union):
        return all(is_within(each, wide) for each in narrow.operands)
    if isinstance(wide, ex.Union) and any(is_within(narrow, each) for each in wide.operands):
        return True
    if (inner := _interval(narrow)) and (outer := _interval(wide)):
        return inner.overlap(outer) == inner
    base = _built_in(narrow)
    return bool(base and wide in (ex.Datatype(base), ex.Datatype(family_of(base))))


def are_apart(one: ex.Expression, other: ex.Expression) -> bool:
    if (some := _interval(one)) and (more := _interval(other)):
        return some.overlap(more).is_empty
    first, second = _built_in(one), _built_in(other)
    return bool(first and second and family_of(first) != family_of(second))


def has_values(data_range: ex.Expression, *, many: bool) -> bool:
    """Says whether the range has a value, or with `many` more than any data could use up."""
    if found := _interval(data_range):
        if many and found.whole:
            return found.high[0] - found.low[0] >= 2**31
        return found.low[0] < found.high[0] if many else not found.is_empty
    match data_range:
        case ex.Datatype(iri, None):
            return not many or iri != XSD.boolean
        case ex.Union(operands):
            return any(has_values(each, many=many) for each in operands)
        case ex.OneOf(members):
            return not many and bool(members)
    return False
