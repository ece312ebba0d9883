"""Giving samples to results whose counts are settled, within a budget of time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from validator.checking.results import Result
from validator.explain.requests import Explainer, Request
from validator.explain.samples import CHANGED, Sample, unexplained
from validator.explain.wording import Wording
from validator.logic.names import Names
from validator.logic.terms import Blank, Term, focus_text
from validator.stores.allowance import RAN_OUT, Allowance

LEAST_SECONDS = 10.0
_SECONDS_FOR_EACH_OF_ALL = 0.01
_MORE_TIME = "; --explain-for gives it more"


def default_budget(seconds_for_verdicts: float, samples_of_all: int) -> float:
    """Gives the seconds for explanations. `samples_of_all` is 0 unless every violator is wanted.

    It grows with the verdicts' time, since blank violators must be found again.
    """
    return max(LEAST_SECONDS, 2 * seconds_for_verdicts) + samples_of_all * _SECONDS_FOR_EACH_OF_ALL


class Samples:
    """The samples found so far. A violator that no explainer reaches gets a short message."""

    def __init__(self, names: Names) -> None:
        self._wording = Wording(names)
        self._found: dict[Request, list[Sample]] = defaultdict(list)
        self._failures: dict[Request, str] = {}

    def find(
        self,
        explainer: Explainer,
        requests: Sequence[Request],
        allowance: Allowance,
        on_progress: Callable[[int], None],
    ) -> None:
        """Has one explainer do these requests. `on_progress` hears how many more it has done."""
        for progress in explainer.explain([each for each in requests if each.foci], allowance):
            self._found[progress.request] += progress.found
            if progress.failure:
                self._failures[progress.request] = progress.failure
            on_progress(len(progress.found))

    def added_to(self, result: Result, request: Request | None, otherwise: str = CHANGED) -> Result:
        """Gives the result with its samples. `otherwise` says why any that did not fail is missing."""
        if not (request and request.foci):
            return result
        found, failure = self._found[request], self._failures.get(request)
        why = failure or otherwise
        short = [
            unexplained(request.constraint, each, self._wording, why)
            for each in _left_over(request, found)
        ]
        if short and failure:
            advice = _MORE_TIME if failure == RAN_OUT else ""
            warning = f"{len(short):,} of the samples have no details: {failure}{advice}"
            result = replace(result, warnings=(*result.warnings, warning))
        return replace(result, samples=tuple(sorted([*found, *short], key=_in_order)))


def _left_over(request: Request, found: Sequence[Sample]) -> Iterable[Term]:
    explained = {each.focus for each in found}
    missing = [each for each in request.foci if focus_text(each) not in explained]
    named = [each for each in missing if not isinstance(each, Blank)]
    # A blank violator is explained under a new label, so only their number tells who is left.
    blank = [each for each in missing if isinstance(each, Blank)]
    return named + blank[: max(len(request.foci) - len(found) - len(named), 0)]


def _in_order(sample: Sample) -> tuple[bool, str]:
    is_blank = sample.focus.startswith("_:")
    return is_blank, sample.message if is_blank else sample.focus
