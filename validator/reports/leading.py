"""Choosing the causes that a report or a page opens with."""

from collections.abc import Sequence

from validator.explain.causes import Cause

MOST_LEADING = 5
# With no more violations than this, the samples show every one.
_FEW_VIOLATIONS = 10
# A cause behind less than this share of the first one's violations is no headline.
_LEAST_SHARE = 0.01


def leading_causes(causes: Sequence[Cause]) -> Sequence[Cause]:
    """Gives the first few, or none if they would only repeat a short list of violations."""
    says_more = any(each.violations > each.individuals for each in causes)
    if not says_more and sum(each.violations for each in causes) <= _FEW_VIOLATIONS:
        return ()
    least = causes[0].violations * _LEAST_SHARE
    return [each for each in causes[:MOST_LEADING] if each.violations >= least]
