"""Hints for a file that was given with -c, and looks meant for --shapes or --model."""

from collections import Counter
from collections.abc import Iterator

from validator.logic import axioms as ax
from validator.logic.english import counted
from validator.logic.expressions import Class
from validator.logic.normal_forms import as_property_inclusions
from validator.logic.statements import Notes, Ontology, Stated

# Fewer inclusions than this, in a file with no shapes, may well be meant as checks.
_MANY_INCLUSIONS = 5


def other_flag_hints(constraints: Ontology) -> Iterator[str]:
    inclusions = Counter(each.source for each in constraints.axioms if _looks_meant_to_infer(each))
    for source, count in inclusions.items():
        has = f"{source}: with -c, its hierarchy ({counted(count, 'axiom')}) is checked, and does not infer"
        if source in constraints.with_shapes:
            yield f"{has}. To read the file as SHACL validators do, give it with --shapes."
        elif count >= _MANY_INCLUSIONS and source not in constraints.imported:
            yield f"{has}. If the file is an ordinary ontology, give it with --model."


def _looks_meant_to_infer(stated: Stated) -> bool:
    if stated.notes != Notes():
        return False
    match stated.axiom:
        case ax.SubClassOf(Class(), Class()):
            return True
    return bool(as_property_inclusions(stated.axiom))
