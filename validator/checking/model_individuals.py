"""Saying when many violations are by individuals that came with the model, such as its units."""

from collections.abc import Collection, Iterator, Set

from validator.checking.verdicts import Verdict
from validator.logic.english import agreeing, listed
from validator.logic.names import Names
from validator.logic.terms import IRI

_TELLING_SHARE = 0.2


def model_individual_hints(
    verdicts: Collection[Verdict], individuals: Set[IRI], names: Names
) -> Iterator[str]:
    total = sum(each.result.violations or 0 for each in verdicts)
    own = [focus for each in verdicts for focus in individuals & {*each.to_examine}]
    if own and len(own) >= _TELLING_SHARE * total:
        examples = listed(map(names.term, sorted(set(own))), " and ", most=2)
        yield (
            f"{len(own):,} of the {total:,} violations {agreeing(len(own), 'is', 'are')} by "
            f"individuals that the model describes: {examples}. If those are not yours to fix, "
            "pass --skip-model-individuals."
        )
