"""What a run found. These classes are part of the Python API."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from validator.compiler.constraint import Constraint, why_unsupported
from validator.explain.causes import Cause
from validator.explain.samples import Sample
from validator.logic.statements import Severity


class Status(StrEnum):
    OK = "ok"
    VIOLATED = "violated"
    ERROR = "error"
    UNSUPPORTED = "unsupported"


class Doubt(StrEnum):
    """A way in which a result may say less than it seems to."""

    INEXACT = "inexact"
    MASKED = "masked"
    EMPTY = "empty"


@dataclass(frozen=True, slots=True)
class Result:
    """What a run found for one constraint."""

    id: str
    axiom: str
    kind: str
    severity: Severity
    status: Status
    violations: int | None = None
    population: int | None = None
    duration_seconds: float = 0.0
    samples: tuple[Sample, ...] = ()
    reason: str | None = None
    warnings: tuple[str, ...] = ()
    label: str | None = None
    comment: str | None = None
    source: str = ""
    waived: int | None = None
    threshold: float | None = None
    # None where the store does the reasoning, since then it can't be told.
    exact: bool | None = None
    # "wholly" if inference makes it unable to fail, and "partly" if it hides wrong types.
    masked: str | None = None
    masking: str | None = None
    # How many of the violators a baseline lists.
    in_baseline: int | None = None
    # The population that a baseline or the ledger expected, if too much of it is lost.
    shrunk_from: int | None = None
    # In a preview, how many individuals the change makes violate it, and how many it relieves.
    new: int | None = None
    fixed: int | None = None

    @property
    def tolerated(self) -> bool:
        """Says whether it has violations, but no more than the baseline and threshold allow."""
        allowed = max(self.threshold or 0, self.in_baseline or 0)
        return bool(self.violations and self.violations <= allowed)

    @property
    def unlisted(self) -> int:
        """Counts the violators that are neither among the samples nor in the baseline."""
        shown = self.new or (self.violations or 0) - (self.in_baseline or 0)
        return max(shown - len(self.samples), 0)

    def fails_at(self, severity: str) -> bool:
        """Says whether its violations give exit 1 under this --fail-on."""
        is_severe = self.severity.rank <= Severity(severity).rank
        return self.status is Status.VIOLATED and is_severe and not self.tolerated

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        applies = {
            Doubt.INEXACT: self.exact is False,
            Doubt.MASKED: bool(self.masked),
            Doubt.EMPTY: self.population == 0,
        }
        return tuple(doubt for doubt in Doubt if applies[doubt])

    @property
    def succeeded(self) -> bool:
        return self.status in (Status.OK, Status.VIOLATED)


@dataclass(frozen=True, slots=True)
class Limit:
    """An axiom of the ontology that is not used in full, and the constraints that it may affect."""

    axiom: str
    source: str
    reason: str
    constraints: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Preview:
    """The statements that a previewed change adds and deletes, and those for other graphs."""

    added: int
    deleted: int
    unchecked: int = 0


@dataclass(frozen=True, slots=True)
class Report:
    """What one run found for one target."""

    constraints: tuple[Result, ...]
    error: str | None = None
    warnings: tuple[str, ...] = ()
    source: str = ""
    store: str | None = None
    duration_seconds: float = 0.0
    skip_unsupported: bool = False
    reasoning: str = "store"
    limits: tuple[Limit, ...] = ()
    # None if it was not tested, or the test failed.
    consistent: bool | None = None
    # One for each axiom of the ontology that the data contradicts, or that could not be tested.
    clashes: tuple[Result, ...] = ()
    semantics: str = "epistemic"
    # The mistakes in the data that the violations come from, with the one behind most first.
    causes: tuple[Cause, ...] = ()
    strict: bool = False
    interrupted: bool = False
    change: Preview | None = None
    # The test of consistency ran and found no clash, but one of the limits may hide one.
    may_hide_clash: bool = False

    @property
    def status(self) -> str:
        found = self.summary()
        unchecked = found["error"] or (found["unsupported"] and not self.skip_unsupported)
        unchecked = unchecked or not all(clash.succeeded for clash in self.clashes)
        if self.error or self.interrupted or unchecked or not (found["ok"] or found["violated"]):
            return "error"
        if self.strict and (any(self.doubts().values()) or (self.change and self.change.unchecked)):
            return "error"
        return "violated" if found["violated"] or self.clashes or self.shrunk() else "conforms"

    @property
    def conforms(self) -> bool:
        return self.status == "conforms"

    def summary(self) -> dict[str, int]:
        counts = Counter(result.status for result in self.constraints)
        return {status.value: counts[status] for status in Status}

    def shrunk(self) -> list[Result]:
        """Lists the results whose population has fallen so far that data may have been lost."""
        return [each for each in self.constraints if each.shrunk_from is not None]

    def doubts(self) -> dict[str, int]:
        """Counts the results that may say less than they seem to. --strict fails on any."""
        counts = Counter(doubt for result in self.constraints for doubt in result.doubts)
        return {doubt.value: counts[doubt] for doubt in Doubt}

    def refusal_of(self, result: Result) -> str | None:
        """Says why --strict does not accept a result, if it doesn't."""
        if self.strict and result.doubts:
            return f"the result is {' and '.join(result.doubts)}, which --strict refuses"
        return None

    def exit_code(self, fail_on: str = "info") -> int:
        if self.status == "error":
            return 2
        if self.clashes or self.shrunk():
            return 1
        return int(any(each.fails_at(fail_on) for each in self.constraints))

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "error": self.error,
            "warnings": list(self.warnings),
            "source": self.source,
            "store": self.store,
            "duration_seconds": self.duration_seconds,
            "reasoning": self.reasoning,
            "semantics": self.semantics,
            "consistent": self.consistent,
            "clashes": [_plain(asdict(clash)) for clash in self.clashes],
            "limits": [_plain(asdict(limit)) for limit in self.limits],
            "summary": self.summary(),
            "doubts": self.doubts(),
            "interrupted": self.interrupted,
            "change": asdict(self.change) if self.change else None,
            "causes": [_plain(asdict(cause)) for cause in self.causes],
            "constraints": [_plain(asdict(result)) for result in self.constraints],
        }


def overall_status(reports: Iterable[Report]) -> str:
    return max((report.status for report in reports), key=("conforms", "violated", "error").index)


def worst_first(result: Result) -> tuple[int, int, int, str]:
    order = (Status.ERROR, Status.VIOLATED, Status.UNSUPPORTED, Status.OK)
    return (
        order.index(result.status),
        result.severity.rank,
        -(result.violations or result.new or 0),
        result.id,
    )


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, tuple):
        return [*map(_plain, value)]
    return value.value if isinstance(value, StrEnum) else value


def unchecked(constraint: Constraint, reason: str | None) -> Result:
    """Makes a result with no count. An unsupported constraint has its own reason."""
    unsupported = why_unsupported(constraint)
    return Result(
        constraint.id,
        constraint.words,
        constraint.kind.value,
        constraint.severity,
        Status.UNSUPPORTED if unsupported else Status.ERROR,
        reason=unsupported or reason,
        label=constraint.notes.label,
        comment=constraint.notes.comment,
        source=constraint.source,
    )
