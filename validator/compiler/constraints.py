"""From an ontology to its constraints: each with an id, and a check or a reason for having none."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from validator.compiler.constraint import Constraint
from validator.compiler.kinds import Kind, kind_of
from validator.compiler.owl.translate import translate
from validator.compiler.shacl.constraints import shape_constraints, switched_off
from validator.compiler.sparql.ranges import require_testable
from validator.errors import InputError, UnsupportedError
from validator.logic.axioms import Axiom
from validator.logic.expressions import Datatype, parts_of
from validator.logic.formulas import InRange
from validator.logic.identity import axiom_digest, axiom_id, digest
from validator.logic.names import FULL_NAMES, Names
from validator.logic.statements import Leftover, Ontology, Severity, Stated
from validator.logic.words import axiom_words, expression_words


@dataclass(frozen=True, slots=True)
class ConstraintSet:
    constraints: tuple[Constraint, ...]
    names: Names
    # Datatype definitions, in words. They check nothing alone, and apply wherever they are named.
    definitions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def compile_constraints(ontology: Ontology, built_in: Sequence[Constraint] = ()) -> ConstraintSet:
    names = ontology.names
    constraints = [*built_in, *(compile_axiom(stated, names) for stated in ontology.axioms)]
    constraints += {each.id: each for each in map(_list, ontology.leftovers)}.values()
    shapes = shape_constraints(ontology.shapes, names)
    constraints += shapes or switched_off(ontology.shapes, names)
    definitions = []
    for datatype in ontology.datatypes:
        assert datatype.definition
        definitions.append(
            f"{names.entity(datatype.iri)} EquivalentTo {expression_words(datatype.definition, names)}"
        )
    distinct, warnings = _with_distinct_ids(constraints)
    ordered = tuple(sorted(distinct, key=lambda constraint: constraint.id))
    return ConstraintSet(ordered, names, tuple(definitions), (*ontology.warnings, *warnings))


def compile_axiom(stated: Stated, names: Names) -> Constraint:
    axiom, notes = stated.axiom, stated.notes
    constraint = Constraint(
        notes.id or axiom_id(axiom),
        axiom_words(axiom, names),
        kind_of(axiom),
        notes.severity or Severity.ERROR,
        stated.source,
        notes,
        axiom,
        fingerprint=_fingerprint(axiom),
    )
    try:
        check = translate(axiom)
        require_testable(part.range for part in parts_of(check) if isinstance(part, InRange))
    except UnsupportedError as error:
        return replace(constraint, unsupported=str(error))
    return replace(constraint, check=check)


def _fingerprint(axiom: Axiom) -> str:
    definitions = [
        expression_words(part.definition, FULL_NAMES)
        for part in parts_of(axiom)
        if isinstance(part, Datatype) and part.definition
    ]
    return digest(" ".join([axiom_words(axiom, FULL_NAMES), *definitions]), 16)


def _list(leftover: Leftover) -> Constraint:
    notes = leftover.notes
    return Constraint(
        notes.id or f"unsupported-{digest(leftover.key + leftover.reason)}",
        leftover.text,
        Kind.OTHER,
        notes.severity or Severity.ERROR,
        leftover.source,
        notes,
        unsupported=leftover.reason,
    )


def _with_distinct_ids(constraints: list[Constraint]) -> tuple[list[Constraint], list[str]]:
    """Two axioms that differ only in their namespace read alike, and must not share a history."""
    by_id: dict[str, list[Constraint]] = defaultdict(list)
    for constraint in constraints:
        by_id[constraint.id].append(constraint)
    distinct, warnings = [], []
    for shared, twins in by_id.items():
        if len(twins) == 1:
            distinct += twins
            continue
        if any(twin.notes.id for twin in twins):
            first, second = (f"{twin.words} ({twin.source})" for twin in twins[:2])
            raise InputError(f"the id {shared} is given to two axioms: {first}, and {second}")
        distinct += [
            replace(
                twin,
                id=f"{shared}-{axiom_digest(twin.axiom) if twin.axiom else digest(twin.words)}",
            )
            for twin in twins
        ]
        warnings.append(
            f"{len(twins)} axioms would have the id {shared}, so each has a digest added. "
            "Give them an icv:id to keep their ids whatever else is loaded."
        )
    return distinct, warnings
