"""Redundant types (Tao et al. 2008): a stated type that another stated type implies."""

from validator.compiler.constraint import RedundantTypes
from validator.compiler.kinds import Kind
from validator.logic import formulas as f
from validator.logic.checks import FOCUS, Check
from validator.logic.expressions import Class, Property, parts_of
from validator.logic.statements import Severity
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import RDF, is_built_in
from validator.reasoning.program import Program
from validator.reasoning.rules import premise_of

REDUNDANT_TYPES = RedundantTypes(
    id="redundant-types",
    words="No stated type follows from another stated type",
    kind=Kind.REDUNDANT_TYPE,
    severity=Severity.INFO,
    source="--redundant-types",
    fingerprint="redundant-types",
)


def told_type(term: Var, cls: Var) -> f.Linked:
    return f.Linked(Property(RDF.type), term, cls, f.TOLD)


def implied_types(program: Program, cls: IRI) -> list[IRI]:
    return sorted(each for each in program.types_of(cls) if each != cls and not is_built_in(each))


def redundant_types_check(program: Program) -> Check:
    bodies = (part for rule in program.rules for part in parts_of(premise_of(rule)))
    classes = sorted(
        {each.iri for each in bodies if isinstance(each, Class) and not is_built_in(each.iri)}
    )
    rows = tuple((sub, sup) for sub in classes for sup in implied_types(program, sub))
    if not rows:
        return Check(f.FALSE, f.FALSE)
    sub, sup = Var("y1"), Var("y2")
    both = f.all_of(f.Pairs(rows, sub, sup), told_type(FOCUS, sub), told_type(FOCUS, sup))
    return Check(
        f.Typed(tuple(dict.fromkeys(a for a, _ in rows)), FOCUS, f.TOLD), f.exists([sub, sup], both)
    )
