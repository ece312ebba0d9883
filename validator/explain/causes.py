"""Grouping violations, across constraints, by what would have to change in the data."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from heapq import nsmallest

from validator.compiler.constraint import AxiomConstraint, Constraint, ShapeConstraint
from validator.explain import faults as r
from validator.explain.descriptions import a_member
from validator.explain.faults import Reason
from validator.explain.samples import Sample
from validator.explain.structure import Step, leaves_of, ways_to_break
from validator.logic import formulas as f
from validator.logic.english import agreeing, listed, shortened, with_article
from validator.logic.names import Names, printable
from validator.logic.paths import Path
from validator.logic.shape_words import path_words
from validator.logic.terms import IRI, Blank, Term, focus_text
from validator.reasoning.program import Program

_EXAMPLES = 5
_NAMED_IN_A_MESSAGE = 2
_LONGEST_AXIOM = 150


class CauseKind(StrEnum):
    NO_TYPE = "no-type"
    WRONG_TYPE = "wrong-type"
    MISSING_VALUE = "missing-value"
    EXCESS_VALUE = "excess-value"
    INVALID_VALUE = "invalid-value"
    OTHER = "other"


@dataclass(frozen=True, slots=True)
class Cause:
    """One kind of mistake in the data, and the violations that it leads to. Part of the Python API."""

    kind: str
    message: str
    # How many individuals have the mistake, and the first few. They need not be the violators.
    individuals: int
    examples: tuple[str, ...]
    violations: int
    constraints: tuple[str, ...]
    # If false, the two counts are lower bounds.
    complete: bool


@dataclass(frozen=True, slots=True)
class Mistake:
    """What is wrong with one individual, in terms that several constraints can share."""

    kind: CauseKind
    path: Path | None = None
    # The classes of which one is required.
    wanted: tuple[IRI, ...] = ()
    # The id of the only constraint that can have it.
    constraint: str | None = None


@dataclass(slots=True)
class Survey:
    """The mistakes behind the violations of one constraint."""

    constraint: Constraint
    violations: int
    # For each mistake, who has it, and whom that makes a violator.
    found: dict[Mistake, dict[Term, list[Term]]] = field(default_factory=dict)
    examined: int = 0
    # Where every violator must have the same mistake: that, and those who are known by name.
    shared: tuple[Mistake, Sequence[Term]] | None = None

    def add(self, violator: Term, faults: Sequence[Reason]) -> None:
        self.examined += 1
        mistakes = [each for fault in faults for each in _mistakes(fault)]
        for who, mistake in mistakes or [(violator, own_mistake(self.constraint))]:
            self.found.setdefault(mistake, {}).setdefault(who, []).append(violator)


def own_mistake(constraint: Constraint) -> Mistake:
    return Mistake(CauseKind.OTHER, constraint=constraint.id)


def shared_mistake(constraint: Constraint) -> Mistake | None:
    """Gives the mistake that all of a constraint's violators have. None if they must be examined."""
    if isinstance(constraint, ShapeConstraint):
        return _mistake_of_shape(constraint)
    if not isinstance(constraint, AxiomConstraint):
        return own_mistake(constraint)
    ways = ways_to_break(constraint.check)
    leaves = [leaf for way in ways for part in way.wrong for leaf in leaves_of(part)]
    if any(isinstance(leaf, f.ClassAtom) and not holds for leaf, holds in leaves):
        return None
    found = {
        _mistake_of_step(leaf, holds=holds) for leaf, holds in leaves if isinstance(leaf, Step)
    }
    return None if len(found) > 1 else next(iter(found), own_mistake(constraint))


def _mistake_of_step(step: Step, *, holds: bool) -> Mistake:
    if not holds:
        return Mistake(CauseKind.MISSING_VALUE, step.prop)
    is_count = step.least > 1 or step.filler == f.TRUE
    return Mistake(CauseKind.EXCESS_VALUE if is_count else CauseKind.INVALID_VALUE, step.prop)


def _mistake_of_shape(constraint: ShapeConstraint) -> Mistake | None:
    name, path = constraint.rule.component.name, constraint.rule.shape.path
    if constraint.rule.component.query:
        return own_mistake(constraint)
    if name == "class":
        return None
    if not path or name in ("closed", "equals"):
        return own_mistake(constraint)
    if name in ("minCount", "qualifiedMinCount", "hasValue"):
        return Mistake(CauseKind.MISSING_VALUE, path)
    is_count = name in ("maxCount", "qualifiedMaxCount")
    return Mistake(CauseKind.EXCESS_VALUE if is_count else CauseKind.INVALID_VALUE, path)


def _mistakes(fault: Reason) -> list[tuple[Term, Mistake]]:
    """Finds the innermost mistakes in a fault, each with who has it."""
    match fault:
        case r.IsNotA(who, wanted, types):
            return [
                (who, Mistake(CauseKind.WRONG_TYPE if types else CauseKind.NO_TYPE, wanted=wanted))
            ]
        case r.Link(who, path, _, about):
            inner = [each for reason in about for each in _mistakes(reason)]
            return inner or [(who, Mistake(CauseKind.INVALID_VALUE, path))]
        case r.TooFew(who, count, least, _, rejected):
            inner = [
                each for link in rejected for reason in link.about for each in _mistakes(reason)
            ]
            if inner and len(count.values) + len(rejected) >= least:
                return inner
            return [(who, Mistake(CauseKind.MISSING_VALUE, count.path)), *inner]
        case r.LacksValues(who, count):
            return [(who, Mistake(CauseKind.MISSING_VALUE, count.path))]
        case r.TooMany(who, count):
            return [(who, Mistake(CauseKind.EXCESS_VALUE, count.path))]
        case r.NoAlternative(_, faults):
            return [each for inner in faults for each in _mistakes(inner)]
    return []


@dataclass(slots=True)
class _Group:
    """The individuals with one cause, and for each constraint the violators that they make."""

    named: set[Term] = field(default_factory=set)
    # A blank node's label holds for one constraint only.
    blank: dict[str, set[Term]] = field(default_factory=lambda: defaultdict(set))
    violators: dict[str, set[Term]] = field(default_factory=lambda: defaultdict(set))
    # The whole count of each constraint that has no other cause.
    totals: dict[str, int] = field(default_factory=dict)
    complete: bool = True

    def add(self, constraint: str, individuals: Collection[Term]) -> None:
        blank = [each for each in individuals if isinstance(each, Blank)]
        if blank:
            self.blank[constraint].update(blank)
            individuals = set(individuals).difference(blank)
        self.named.update(individuals)


# A mistake, and for a lack of types everything that is required of the same individual.
_Key = tuple[Mistake, tuple[tuple[IRI, ...], ...]]


def group_causes(
    surveys: Sequence[Survey], names: Names, program: Program | None
) -> tuple[Cause, ...]:
    """Gives the causes, with the one behind the most violations first."""
    groups: dict[_Key, _Group] = defaultdict(_Group)
    required = _required_types(surveys, program)
    for survey in surveys:
        name = survey.constraint.id
        if survey.shared:
            mistake, known = survey.shared
            group = groups[mistake, ()]
            group.add(name, known)
            group.totals[name] = survey.violations
            group.complete &= len(known) == survey.violations
        for mistake, individuals in survey.found.items():
            for who, violators in individuals.items():
                key: _Key = (mistake, ())
                if mistake.wanted:
                    key = Mistake(mistake.kind), required[_identity(who, name)]
                groups[key].add(name, [who])
                groups[key].violators[name].update(violators)
                groups[key].complete &= survey.examined == survey.violations
    constraints = {each.constraint.id: each.constraint for each in surveys}
    causes = (_cause(key, group, constraints, names) for key, group in groups.items())
    return tuple(sorted(causes, key=lambda each: (-each.violations, each.message)))


def _identity(who: Term, constraint: str) -> object:
    return (who, constraint) if isinstance(who, Blank) else who


def _required_types(
    surveys: Iterable[Survey], program: Program | None
) -> dict[object, tuple[tuple[IRI, ...], ...]]:
    """Finds the types that each individual lacks, without those that another of them implies."""
    lacking: dict[object, frozenset[tuple[IRI, ...]]] = defaultdict(frozenset)
    for survey in surveys:
        for mistake, individuals in survey.found.items():
            for who in individuals if mistake.wanted else ():
                lacking[_identity(who, survey.constraint.id)] |= {mistake.wanted}
    strongest = {each: tuple(_strongest(sorted(each), program)) for each in set(lacking.values())}
    return {who: strongest[demands] for who, demands in lacking.items()}


def _strongest(
    demands: list[tuple[IRI, ...]], program: Program | None
) -> Iterator[tuple[IRI, ...]]:
    def above(cls: IRI) -> Collection[IRI]:
        return program.classes.above(cls) if program else (cls,)

    def implies(one: tuple[IRI, ...], other: tuple[IRI, ...]) -> bool:
        return all(any(cls in above(each) for cls in other) for each in one)

    for demand in demands:
        stronger = (each for each in demands if each != demand and implies(each, demand))
        # Of two that imply each other, the first stays.
        if not any(each < demand or not implies(demand, each) for each in stronger):
            yield demand


def _cause(key: _Key, group: _Group, constraints: dict[str, Constraint], names: Names) -> Cause:
    counts = {name: len(each) for name, each in group.violators.items()} | group.totals
    blanks = max(map(len, group.blank.values()), default=0)
    individuals = max([len(group.named) + blanks, *group.totals.values()])
    complete = group.complete and (not blanks or len(group.blank) == 1)
    examples = nsmallest(_EXAMPLES, group.named, key=focus_text)
    shown = [*map(names.term, examples[:_NAMED_IN_A_MESSAGE])]
    predicate = _predicate(key, individuals, constraints, names)
    if complete and individuals == len(shown):
        message = f"{listed(shown, ' and ')} {predicate}"
    else:
        noun = "individual" if group.named else "blank node"
        number = f"{individuals:,}" if complete else f"At least {individuals:,}"
        message = f"{number} {agreeing(individuals, noun, noun + 's')} {predicate}"
        message += f", such as {listed(shown, ' and ')}" if shown else ""
    return Cause(
        key[0].kind.value,
        message,
        individuals,
        tuple(map(focus_text, examples)),
        sum(counts.values()),
        tuple(sorted(counts, key=lambda name: (-counts[name], name))),
        complete=complete,
    )


def _predicate(key: _Key, number: int, constraints: dict[str, Constraint], names: Names) -> str:
    mistake, required = key
    has = agreeing(number, "has", "have")
    path = path_words(mistake.path, names) if mistake.path else ""
    options = (listed((a_member(cls, names) for cls in each), " or ") for each in required)
    must = f"must {agreeing(number, 'be', 'each be')} {listed(options, ' and ')}"
    match mistake.kind:
        case CauseKind.NO_TYPE:
            return f"{has} no type, and {must}"
        case CauseKind.WRONG_TYPE:
            return f"{has} other types, but {must}"
        case CauseKind.MISSING_VALUE:
            return f"{agreeing(number, 'lacks', 'lack')} a required value of {path}"
        case CauseKind.EXCESS_VALUE:
            return f"{has} too many values of {path}"
        case CauseKind.INVALID_VALUE:
            return f"{has} a value of {path} that is not allowed"
        case CauseKind.OTHER:
            constraint = constraints[mistake.constraint or ""]
            words = printable(shortened(constraint.notes.label or constraint.words, _LONGEST_AXIOM))
            return f"{agreeing(number, 'breaks', 'break')} `{words}`"


def cause_words(sample: Sample, names: Names) -> str | None:
    """Says what a sample's first fault has in common with others, whatever their constraints."""

    def shown(text: str) -> str:
        is_name = text.startswith("<") and " " not in text
        return names.entity(IRI(text[1:-1])) if is_name else "a path"

    fault = next(iter(sample.faults), None)
    if not fault:
        return None
    if fault.kind in ("unexpected-type", "non-specific-type") and fault.lacks:
        return f"not {listed((with_article(shown(each)) for each in fault.lacks), ' or ')}"
    if fault.kind in ("missing-value", "excess-value") and fault.path:
        amount = "too few" if fault.kind == "missing-value" else "too many"
        return f"{amount} values of {shown(fault.path)}"
    return None
