"""From shapes to constraints: one for each component that a shape with targets reaches."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from validator.compiler.constraint import Constraint, ShapeConstraint, SwitchedOff, Unsupported
from validator.compiler.kinds import Kind
from validator.compiler.shacl.definitions import plain_definition
from validator.compiler.shacl.flaws import SoundParts
from validator.compiler.shacl.queries import outline
from validator.compiler.shacl.reads import read_by
from validator.compiler.shacl.term_tests import term_test
from validator.compiler.shacl.translate import translate_rule
from validator.compiler.shacl.view import View
from validator.compiler.sparql.dialects import GENERIC
from validator.errors import InputError, TooLargeError, UnsupportedError
from validator.logic import axioms as ax
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.identity import LocalNames, digest, readable_id, slug
from validator.logic.names import FULL_NAMES, Names
from validator.logic.shape_words import (
    component_key,
    demand_words,
    owner_words,
    path_words,
    rule_words,
)
from validator.logic.shapes import Component, Rule, Shape, Target
from validator.logic.statements import Severity
from validator.logic.terms import IRI, Blank, Literal, term_text
from validator.logic.vocabulary import SH
from validator.reading.limits import LARGEST
from validator.reading.notes import preferred_text

SEVERITIES = {SH.Violation: Severity.ERROR, SH.Warning: Severity.WARNING, SH.Info: Severity.INFO}
_KINDS = {
    name: kind
    for kind, names in {
        Kind.MISSING_VALUE: "minCount qualifiedMinCount hasValue",
        Kind.EXCESS_VALUE: "maxCount qualifiedMaxCount closed",
        Kind.UNEXPECTED_TYPE: "class datatype nodeKind",
        Kind.INVALID_VALUE: "minInclusive minExclusive maxInclusive maxExclusive "
        "minLength maxLength pattern languageIn in",
        Kind.UNIQUENESS: "uniqueLang",
        Kind.DISJOINTNESS: "disjoint not",
        Kind.RELATION: "equals lessThan lessThanOrEquals",
        Kind.DEFINITION: "node and or xone",
    }.items()
    for name in names.split()
}


def shape_constraints(shapes: Sequence[Shape], names: Names) -> list[Constraint]:
    found: dict[tuple[str, str], Constraint] = {}
    problems = _RecursionProblems()
    for shape in shapes:
        rules = [Rule((shape,), each) for each in shape.bad_targets]
        if (
            any(each.query or not isinstance(each.term, Blank) for each in shape.targets)
            or not rules
        ):
            rules += islice(rules_of(shape), LARGEST + 1)
        if len(rules) > LARGEST:
            place = f"{shape.source}, at {owner_words(shape, names)}"
            raise InputError(f"{place}: the shape passes the limit of {LARGEST:,} parts")
        for rule in rules:
            for constraint in _compiled(rule, names, problems):
                found[constraint.id, _origin(rule)] = constraint
    uses = Counter(name for name, _ in found)
    return [
        replace(each, id=f"{name}-{digest(origin)}") if uses[name] > 1 else each
        for (name, origin), each in found.items()
    ]


def switched_off(shapes: Sequence[Shape], names: Names) -> list[Constraint]:
    """Makes stand-ins for a file whose shapes are all deactivated, which is valid SHACL."""
    return [
        SwitchedOff(**_described(Rule((shape,), Component("checks nothing")), names).heading())
        for shape in shapes
        if shape.switched_off
    ]


def rules_of(shape: Shape, above: tuple[Shape, ...] = ()) -> Iterator[Rule]:
    chain = (*above, shape)
    yield from (Rule(chain, component) for component in shape.components)
    for inner in shape.properties:
        yield from rules_of(inner, chain)


def _origin(rule: Rule) -> str:
    """Gives a text that tells apart two rules that read alike."""
    nodes = [
        term_text(each.node) if isinstance(each.node, IRI) else each.key for each in rule.chain[1:]
    ]
    notes = [rule.shape.severity.value, *map(FULL_NAMES.term, rule.messages)]
    owner = owner_words(rule.chain[0], FULL_NAMES)
    return " ".join([owner, *nodes, *notes, _fingerprint(rule), rule.component.problem or ""])


def _id(rule: Rule) -> str:
    given = max((n for n, each in enumerate(rule.chain) if each.notes.id), default=None)
    if given is not None:
        own = replace(rule.chain[given], path=None)
        stem, rule = own.notes.id, Rule((own, *rule.chain[given + 1 :]), rule.component)
    else:
        stem = slug(owner_words(rule.chain[0], LocalNames()))
    names = LocalNames()
    words = demand_words(rule, names)
    return f"{stem}-{readable_id(words, names, digest(demand_words(rule, FULL_NAMES)))}"


def _fingerprint(rule: Rule) -> str:
    # Not the targets: a wider one brings new violators, and no new baseline.
    paths = [path_words(each.path, FULL_NAMES) for each in rule.chain if each.path]
    return digest(" ".join([*paths, component_key(rule.component)]), 16)


def _described(rule: Rule, names: Names) -> Constraint:
    shape = rule.shape
    message = None if rule.component.query else preferred_text(rule.messages, any_language=True)
    return Constraint(
        id=_id(rule),
        words=rule_words(rule, names),
        kind=_KINDS.get(rule.component.name, Kind.OTHER),
        severity=shape.notes.severity or SEVERITIES.get(rule.severity, Severity.ERROR),
        source=rule.chain[0].source,
        notes=replace(shape.notes, comment=message or shape.notes.comment),
        fingerprint=_fingerprint(rule),
    )


def _compiled(rule: Rule, names: Names, problems: "_RecursionProblems") -> list[Constraint]:
    """Gives the rule's constraint. If that is unsupported, a second checks what can be of it."""
    whole = _described(rule, names)
    try:
        return [_translated(rule, whole, problems)]
    except UnsupportedError as error:
        reason = str(error)
    if part := _sound_part(rule, whole, problems):
        reason += f" (the rest is checked as {part.id})"
    return [Unsupported(**whole.heading(), reason=reason), *filter(None, [part])]


def _sound_part(
    rule: Rule, whole: Constraint, problems: "_RecursionProblems"
) -> ShapeConstraint | None:
    def is_flawed(shape: Shape, component: Component) -> bool:
        aimed = replace(shape, targets=rule.chain[0].targets)
        try:
            _translated(Rule((aimed,), component), whole, problems)
        except TooLargeError:
            raise
        except UnsupportedError:
            return True
        return False

    with suppress(UnsupportedError):
        if rule.component.shapes and (rest := SoundParts(is_flawed).of(rule.shape, rule.component)):
            partly = replace(whole, id=f"{whole.id}-in-part", words=f"{whole.words}, in part")
            part = _translated(Rule(rule.chain, rest), partly, problems)
            return part if part.check.violation != f.FALSE else None
    return None


def _translated(
    rule: Rule, described: Constraint, problems: "_RecursionProblems"
) -> ShapeConstraint:
    translation = translate_rule(rule, View())
    check = translation.check
    parts = [*ex.parts_of(check.violation if check.violation != f.FALSE else check)]
    queries = _require_askable(parts)
    problems.require_none([each.shape for each in translation.references])
    return ShapeConstraint(
        **described.heading(),
        rule=rule,
        check=check,
        references=tuple(translation.references),
        queries=queries,
        reads=read_by(parts),
    )


def _require_askable(parts: Iterable[object]) -> tuple[f.Selected, ...]:
    """Raises `UnsupportedError` for a test or a query that can't be asked. Gives the queries."""
    queries = []
    for part in parts:
        if isinstance(part, f.Passes):
            _require_testable(part.test, part.arguments)
        elif isinstance(part, f.Selected):
            outline(part.query)
            queries.append(part)
    return tuple(dict.fromkeys(queries))


@lru_cache(maxsize=4096)
def _require_testable(test: str, arguments: tuple[IRI | Literal, ...]) -> None:
    term_test(f.Passes(test, FOCUS, arguments), GENERIC)


class _RecursionProblems:
    """Finds what can't be checked in the recursive shapes that a constraint leads to."""

    def __init__(self) -> None:
        self._sound: set[Shape] = set()
        self._flawed: dict[Shape, str] = {}

    def require_none(self, shapes: Sequence[Shape]) -> None:
        for start in shapes:
            if start not in self._flawed:
                try:
                    self._sound |= self._reached(start)
                except UnsupportedError as error:
                    self._flawed[start] = str(error)
            if start in self._flawed:
                raise UnsupportedError(self._flawed[start])

    def _reached(self, start: Shape) -> set[Shape]:
        reached, pending = set[Shape](), [start]
        for shape in pending:
            if shape not in reached and shape not in self._sound:
                reached.add(shape)
                definition = plain_definition(shape)
                _require_askable(ex.parts_of(definition.formula))
                pending += [each.shape for each in definition.references]
        return reached


def retired_ids(shapes: Sequence[Shape]) -> Iterator[str]:
    """Yields the ids of what an earlier release listed as unsupported, and now has no such id."""

    def ids(chain: tuple[Shape, ...]) -> Iterator[str]:
        yield from (_id(Rule(chain, each)) for each in chain[-1].retired)
        for inner in chain[-1].properties:
            yield from ids((*chain, inner))

    return (each for shape in shapes for each in ids((shape,)))


def like_axiom(rule: Rule) -> ax.Axiom | None:
    """Gives an axiom that inference would satisfy in the same way as the rule, if there is one."""
    targets, path = rule.chain[0].targets, rule.shape.path
    if sum(bool(each.path) for each in rule.chain[:-1]) or not isinstance(path, ex.Property | None):
        return None
    owner: ex.Expression = ex.THING
    match targets:
        case [target] if isinstance(target.term, IRI) and target.kind == SH.targetClass:
            owner = ex.Class(target.term)
        case [Target(SH.targetSubjectsOf | SH.targetObjectsOf, IRI() as prop) as target]:
            owner = ex.Some(ex.Property(prop, inverse=target.kind == SH.targetObjectsOf), ex.THING)
    if rule.component.query:
        return None
    match rule.component.name, rule.component.terms:
        case "class", [IRI() as cls]:
            return ax.SubClassOf(owner, ex.Only(path, ex.Class(cls)) if path else ex.Class(cls))
        case "hasValue", [value] if path:
            return ax.SubClassOf(owner, ex.HasValue(path, value))
        case "minCount", [least] if path and term_text(least) == "1":
            return ax.SubClassOf(owner, ex.Some(path, ex.THING))
    return None
