"""Saying when most violations come from axioms of a model that look meant to infer."""

from collections.abc import Iterator, Mapping, Sequence

from validator.checking.results import Result
from validator.explain.causes import Cause, CauseKind
from validator.logic.english import shortened
from validator.logic.modes import Inferable

# With fewer, the user can as well read them all.
_MANY_VIOLATIONS = 50
_WHAT = {
    Inferable.VALUES: ("value restrictions", "to supply facts"),
    Inferable.DOMAINS: ("domains and ranges", "to give types"),
}


def inference_hints(
    results: Sequence[Result], causes: Sequence[Cause], inferable: Mapping[str, Inferable]
) -> Iterator[str]:
    total = sum(each.violations or 0 for each in results)
    untyped = sum(each.violations for each in causes if each.kind == CauseKind.NO_TYPE)
    for kind, (axioms, purpose) in _WHAT.items():
        own = [each for each in results if each.violations and inferable.get(each.id) is kind]
        count = sum(each.violations or 0 for each in own)
        # An individual of another type is a fault, whatever the model's authors meant.
        telling = min(count, untyped) if kind is Inferable.DOMAINS else count
        if telling >= _MANY_VIOLATIONS and 2 * telling > total:
            example = shortened(max(own, key=lambda each: each.violations or 0).axiom, 80)
            yield (
                f"{count:,} of the {total:,} violations are of {axioms}, such as `{example}`. "
                f"If the model means those {purpose}, pass --infer {kind} to make them infer."
            )
