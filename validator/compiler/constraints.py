"""From an ontology to its constraints: each with an id, and a check or a reason for having none."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from validator.compiler.constraint import AxiomConstraint, Constraint, Unsupported
from validator.compiler.kinds import Kind, kind_of
from validator.compiler.owl.exemption import exempting
from validator.compiler.owl.meanings import BUILT_IN_CLASSES, Restrictions, with_built_in_classes
from validator.compiler.owl.translate import Translator, translate
from validator.compiler.shacl.constraints import shape_constraints, switched_off
from validator.compiler.sparql.ranges import require_testable
from validator.errors import InputError, UnsupportedError
from validator.logic.axioms import Axiom, EquivalentClasses
from validator.logic.bulk import collector_paused
from validator.logic.checks import Check
from validator.logic.english import listed
from validator.logic.expressions import Class, Datatype, Property, parts_of
from validator.logic.formulas import InRange
from validator.logic.identity import axiom_digest, axiom_id, digest
from validator.logic.modes import Inferable
from validator.logic.names import FULL_NAMES, Names
from validator.logic.standard_terms import slip_in
from validator.logic.statements import Leftover, Ontology, Severity, Stated
from validator.logic.terms import IRI, Literal
from validator.logic.words import axiom_words, expression_words


@dataclass(frozen=True, slots=True)
class ConstraintSet:
    constraints: tuple[Constraint, ...]
    names: Names
    # Datatype definitions, in words. They check nothing alone, and apply wherever they are named.
    definitions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # Every name in the files, so that none of them is taken for a slip in the data.
    vocabulary: frozenset[IRI] = frozenset()
    # The ids of axioms that an earlier release checked, and that now infer.
    retired_ids: frozenset[str] = frozenset()
    # The files and folders that all of this was read from.
    paths: tuple[Path, ...] = ()
    # The ids of a model's checks that --infer could make infer.
    inferable: Mapping[str, Inferable] = field(default_factory=dict)
    # Those that a model describes, and that count as the data's do.
    model_individuals: frozenset[IRI] = frozenset()


@collector_paused()
def compile_constraints(ontology: Ontology, built_in: Sequence[Constraint] = ()) -> ConstraintSet:
    names = ontology.names
    constraints = [*built_in, *(compile_axiom(stated, ontology) for stated in ontology.axioms)]
    constraints += {each.id: each for each in map(_unread, ontology.leftovers)}.values()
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
    all_warnings = (*ontology.warnings, *_annotation_warnings(ontology), *warnings)
    return ConstraintSet(ordered, names, tuple(definitions), all_warnings, ontology.vocabulary)


def describe_axiom(stated: Stated, names: Names) -> Constraint:
    axiom, notes = stated.axiom, stated.notes
    return Constraint(
        id=notes.id or axiom_id(axiom),
        words=axiom_words(axiom, names),
        kind=kind_of(axiom),
        severity=notes.severity or Severity.ERROR,
        source=stated.source,
        notes=notes,
        fingerprint=_fingerprint(axiom),
    )


def compile_axiom(stated: Stated, ontology: Ontology) -> AxiomConstraint | Unsupported:
    """Makes an axiom's constraint. Its id and words are of the axiom as it was written."""
    heading = describe_axiom(stated, ontology.names).heading()
    try:
        axiom, check = _meaning(stated.axiom, ontology)
    except UnsupportedError as error:
        return Unsupported(**heading, reason=str(error), axiom=stated.axiom)
    if axiom != stated.axiom:
        heading |= {"kind": kind_of(axiom), "fingerprint": _fingerprint(axiom)}
    return AxiomConstraint(**heading, axiom=axiom, check=exempting(check, stated.exempt))


def _meaning(written: Axiom, ontology: Ontology) -> tuple[Axiom, Check]:
    restrictions = Restrictions(ontology.restrictions, ontology.names)
    definition = restrictions.definition_in(written)
    axiom = definition or restrictions.spelt_out(written)
    parts = list(parts_of(axiom))
    named = [part.iri for part in parts if isinstance(part, Class | Property)]
    if slip := next(filter(None, map(slip_in, named)), None):
        raise UnsupportedError(slip)
    is_plain = BUILT_IN_CLASSES.isdisjoint(named)
    check = translate(axiom if is_plain else with_built_in_classes(axiom, ontology.declared))
    if any(isinstance(part, Datatype | Literal) for part in parts):
        require_testable(part.range for part in parts_of(check) if isinstance(part, InRange))
    if definition:
        # Since nobody need state the name, it also applies to those who meet the restriction.
        either = EquivalentClasses((definition.sub, definition.sup))
        check = replace(check, population=Translator().population(either))
    return axiom, check


def _annotation_warnings(ontology: Ontology) -> list[str]:
    if not ontology.bounded_annotations:
        return []
    sources = dict.fromkeys(source for _, source in ontology.bounded_annotations)
    properties = sorted({ontology.names.prefixed(e) for e, _ in ontology.bounded_annotations})
    return [
        f"{listed(sources, most=2)}: the domains and ranges of annotation properties are not "
        f"checked: {listed(properties, most=3)}. Declare one as a datatype or object property "
        "to check it."
    ]


def _unread(leftover: Leftover) -> Unsupported:
    notes = leftover.notes
    return Unsupported(
        id=notes.id or f"unsupported-{digest(leftover.key + leftover.reason)}",
        words=leftover.text,
        kind=Kind.OTHER,
        severity=notes.severity or Severity.ERROR,
        source=leftover.source,
        notes=notes,
        reason=leftover.why,
    )


def _digest_of(constraint: Constraint) -> str:
    if isinstance(constraint, AxiomConstraint | Unsupported) and constraint.axiom:
        return axiom_digest(constraint.axiom)
    return digest(constraint.words)


def _fingerprint(axiom: Axiom) -> str:
    definitions = [
        expression_words(part.definition, FULL_NAMES)
        for part in parts_of(axiom)
        if isinstance(part, Datatype) and part.definition
    ]
    return digest(" ".join([axiom_words(axiom, FULL_NAMES), *definitions]), 16)


def _with_distinct_ids(constraints: list[Constraint]) -> tuple[list[Constraint], list[str]]:
    """Adds a digest to ids that clash, as those of axioms in two namespaces can."""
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
        distinct += [replace(twin, id=f"{shared}-{_digest_of(twin)}") for twin in twins]
        warnings.append(
            f"{len(twins)} axioms would have the id {shared}, so each has a digest added. "
            "Give them an icv:id to keep their ids whatever else is loaded."
        )
    return distinct, warnings
