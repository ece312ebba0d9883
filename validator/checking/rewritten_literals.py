"""The constraints that look at how a literal is written, in a store that may have changed that."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from validator.checking.results import Result
from validator.checking.setup import Setup
from validator.compiler.constraint import AxiomConstraint, Constraint, ShapeConstraint
from validator.compiler.sparql import algebra as q
from validator.errors import IcvError
from validator.logic import expressions as ex
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.datatypes import ZONE, family_of
from validator.logic.english import listed
from validator.logic.shapes import ShapeQuery
from validator.logic.terms import IRI, Literal, is_absolute_iri
from validator.logic.vocabulary import XSD
from validator.stores.literal_forms import BY_VALUE, VALUE, Loss, find_losses, sample_values
from validator.stores.session import Session

_OPENING = "the store may have rewritten"
_EFFECTS = {
    Loss.SPELLING: "it keeps their value, and not how they were written",
    Loss.DATATYPE: "it keeps their value, and not the exact datatype that they were given",
    Loss.ZONE: "it takes a time with no zone for UTC",
}
_LOOK_AT_THE_FORM = re.compile(r"(?i)\b(STR|DATATYPE)\s*\(\s*[?$](\w+)\s*\)")
_PREFIX = re.compile(r"(?i)\bPREFIX\s+([\w.-]*):\s*<([^>]*)>")


@dataclass(frozen=True, slots=True)
class _Look:
    """A test of a property's values, and the loss that would change its outcome."""

    prop: IRI
    loss: Loss
    # Only values of this family can be affected. None is for all.
    family: IRI | None
    # They are the values of the focus node itself.
    is_direct: bool = False

    def affected(self, values: Sequence[Literal], losses: set[tuple[IRI, Loss]]) -> list[IRI]:
        return [
            each.datatype
            for each in values
            if (each.datatype, self.loss) in losses
            and self.family in (None, family_of(each.datatype))
        ]


def doubt_of(result: Result) -> str | None:
    """Gives the result's warning about rewritten literals, if it has one."""
    return next((each for each in result.warnings if each.startswith(_OPENING)), None)


def find_rewritten(
    setup: Setup, session: Session, constraints: Sequence[Constraint]
) -> Iterator[tuple[str, str]]:
    """Yields the id of each constraint that such a change could decide, and a warning for it."""
    if session.dialect.rewrites_literals is False:
        return
    looks = [
        (each, look)
        for each in constraints
        if isinstance(each, AxiomConstraint | ShapeConstraint)
        for look in dict.fromkeys(_looks(each.check.violation))
        if session.dialect.can_name(look.prop)
    ]
    properties = sorted({look.prop for _, look in looks})
    patterns = [q.group(q.Triple(FOCUS, each, VALUE)) for each in properties]
    values = dict(zip(properties, sample_values(session, patterns), strict=True))
    losses = find_losses(session, values)
    suspects = [(each, look) for each, look in looks if look.affected(values[look.prop], losses)]
    own = _own_values(setup, session, [each for each in suspects if each[1].is_direct])
    name = setup.names.prefixed
    for constraint, look in suspects:
        for datatype in look.affected(own.get((constraint.id, look), values[look.prop]), losses)[
            :1
        ]:
            yield (
                constraint.id,
                f"{_OPENING} the {name(datatype)} values of {name(look.prop)}: "
                f"{_EFFECTS[look.loss]}. Check the files with --data to be sure.",
            )


def find_merged(setup: Setup, session: Session, constraints: Sequence[Constraint]) -> Iterator[str]:
    """Warns if shapes count values of which the store keeps one for 1 and 01."""
    if not session.dialect.rewrites_literals:
        return
    properties = sorted(
        {
            link.role
            for each in constraints
            if isinstance(each, ShapeConstraint)
            for part in ex.parts_of(each.check.violation)
            if isinstance(part, f.AtLeast) and part.count > 1
            for link in ex.parts_of(part.body)
            if isinstance(link, f.RoleAtom) and session.dialect.can_name(link.role)
        }
    )
    patterns = [q.group(q.Triple(FOCUS, each, VALUE)) for each in properties]
    values = zip(properties, sample_values(session, patterns), strict=True)
    if names := [setup.names.prefixed(prop) for prop, own in values if own]:
        yield (
            "the store rewrites literals as it loads them, so two spellings of one number or time "
            f"count as one value of {listed(names, ' and ', most=3)}"
        )


def _own_values(
    setup: Setup, session: Session, looks: Sequence[tuple[Constraint, _Look]]
) -> dict[tuple[str, _Look], list[Literal]]:
    """Samples the values of each constraint's own population, or gives nothing if that fails."""
    try:
        patterns = [
            session.pattern(
                f.all_of(setup.check_of(each).population, f.RoleAtom(look.prop, FOCUS, VALUE))
            )
            for each, look in looks
        ]
        found = sample_values(session, patterns)
    except IcvError:
        return {}
    return {(each.id, look): own for (each, look), own in zip(looks, found, strict=True)}


def _looks(violation: f.Formula) -> Iterator[_Look]:
    parts = [*ex.parts_of(violation)]
    links = [each for each in parts if isinstance(each, f.RoleAtom | f.Linked)]
    for part in parts:
        if isinstance(part, f.Selected):
            yield from _looks_in_a_query(part.query)
        elif isinstance(part, f.Passes | f.InRange):
            for loss, family in _weaknesses(part):
                for link in (each for each in links if each.value == part.term):
                    if isinstance(link, f.RoleAtom):
                        yield _Look(link.role, loss, family, is_direct=link.subject == FOCUS)
                    else:
                        yield from (_Look(each, loss, family) for each in _steps(link.path))


def _steps(path: object) -> list[IRI]:
    return [each.iri for each in ex.parts_of(path) if isinstance(each, ex.Property)]


def _weaknesses(test: f.Passes | f.InRange) -> Iterator[tuple[Loss, IRI | None]]:
    """Yields each loss that could change the outcome of a test, with the family that it bears on."""
    match test:
        case f.Passes("pattern" | "minLength" | "maxLength"):
            yield Loss.SPELLING, None
        case f.Passes("datatype", _, [IRI() as datatype]) if _is_merged(datatype):
            yield Loss.DATATYPE, family_of(datatype)
        case f.Passes("in", _, terms):
            for datatype in dict.fromkeys(e.datatype for e in terms if isinstance(e, Literal)):
                if datatype in BY_VALUE:
                    yield Loss.SPELLING, family_of(datatype)
        case f.Passes(_, _, [Literal() as limit]) if _is_local_time(limit):
            yield Loss.ZONE, family_of(limit.datatype)
        case f.InRange(data_range):
            for each in ex.parts_of(data_range):
                if isinstance(each, Literal) and _is_local_time(each):
                    yield Loss.ZONE, family_of(each.datatype)
                if isinstance(each, ex.Datatype) and each.iri == XSD.dateTimeStamp:
                    yield Loss.ZONE, XSD.dateTime
                if isinstance(each, ex.Facets) and XSD.pattern in dict(each.facets):
                    if each.base.definition:
                        yield Loss.SPELLING, None
                    elif each.base.iri in BY_VALUE:
                        yield Loss.SPELLING, family_of(each.base.iri)


def _is_local_time(literal: Literal) -> bool:
    return literal.datatype in (XSD.dateTime, XSD.time) and not re.search(f"{ZONE}$", literal.text)


def _is_merged(datatype: IRI) -> bool:
    is_whole = datatype != XSD.decimal and family_of(datatype) == XSD.decimal
    return is_whole or datatype == XSD.dateTimeStamp


def _looks_in_a_query(query: ShapeQuery) -> Iterator[_Look]:
    """Finds `property ?value` in the text, for each STR(?value) and DATATYPE(?value)."""
    prefixes = dict([*query.prefixes, *_PREFIX.findall(query.text)])
    for function, variable in _LOOK_AT_THE_FORM.findall(query.text):
        loss = Loss.SPELLING if function.upper() == "STR" else Loss.DATATYPE
        before = rf"(?:<([^<>\s]+)>|(?<![\w.-])([\w.-]*):([\w.-]+)|([$?]PATH))\s*[?$]{variable}\b"
        for whole, prefix, local, is_path in re.findall(before, query.text):
            if is_path:
                yield from (_Look(each, loss, None) for each in _steps(query.path))
            elif is_absolute_iri(iri := whole or prefixes.get(prefix, "") + local):
                yield _Look(IRI(iri), loss, None)
