"""Who can violate a constraint under aliases, and not without them.

Aliases only add statements to an individual, and only merge its values. So most constraints that
an individual with no alias meets as the data is written, it also meets under aliases.
"""

from collections.abc import Iterator

from validator.compiler.sparql import algebra as q
from validator.compiler.sparql.individuals import ALIASES, has_alias
from validator.compiler.sparql.lowering import is_test
from validator.logic import formulas as f
from validator.logic.checks import FOCUS
from validator.logic.formulas import Formula
from validator.logic.terms import IRI, Var
from validator.logic.vocabulary import RDF

_OTHER, _ONE, _TWIN = Var("other"), Var("one"), Var("twin")


def made_by_aliases(violation: Formula) -> list[q.Group] | None:
    """Gives patterns for a name of each such individual. None if it may be any near an alias."""
    ways: list[q.Group] = []
    for way in f.disjuncts(violation):
        parts = f.conjuncts(way)
        member = [q.Triple(FOCUS, RDF.type, e.cls) for e in parts if isinstance(e, f.ClassAtom)][:1]
        ways.append(q.group(has_alias(FOCUS, _OTHER), *member))
        for part in parts:
            match part:
                case f.Not(f.AtLeast(body=body)) if _is_positive(body) and (edge := _edge(body)):
                    ways.append(q.group(*_with_merged_values(edge)))
                case _ if not _holds_as_written(part):
                    return None
    return [*dict.fromkeys(ways)]


def _holds_as_written(part: Formula) -> bool:
    """Says whether a part that is true under aliases is true without, of a focus that has none."""
    match part:
        case f.ClassAtom(_, term):
            return term == FOCUS
        case f.RoleAtom(_, subject, value):
            return FOCUS in (subject, value) and subject != value and not isinstance(value, IRI)
        case f.Not(operand):
            return _is_positive(operand)
        case f.And(operands) | f.Or(operands):
            return all(map(_holds_as_written, operands))
        case f.Exists(_, body) | f.AtLeast(_, _, body):
            edges = [each for each in f.conjuncts(body) if isinstance(each, f.RoleAtom)]
            return len(edges) < 2 and _holds_as_written(body)
        case _:
            return isinstance(part, f.IsIndividual | f.InRange | f.ValueOf)


def _is_positive(formula: Formula) -> bool:
    """Says whether merging names can only make it true, and never false."""
    match formula:
        case f.And(operands) | f.Or(operands):
            return all(map(_is_positive, operands))
        case f.Exists(_, body):
            return _is_positive(body)
        case f.Not(operand):
            return is_test(operand) and _is_positive(operand)
        case _:
            return isinstance(formula, f.ClassAtom | f.RoleAtom | f.IsIndividual | f.InRange)


def _edge(body: Formula) -> f.RoleAtom | None:
    first = f.conjuncts(body)[0]
    return first if isinstance(first, f.RoleAtom) else None


def _with_merged_values(edge: f.RoleAtom) -> Iterator[q.Element]:
    """Finds those that have two values which are names of one individual."""
    yield q.Select((_ONE,), q.group(has_alias(_ONE, _OTHER)), distinct=True)
    yield q.Triple(_ONE, ALIASES, _TWIN)
    yield q.Filter(q.opposite(q.same_term(_ONE, _TWIN)))
    for value in (_ONE, _TWIN):
        ends = (FOCUS, value) if edge.subject == FOCUS else (value, FOCUS)
        yield q.Triple(ends[0], edge.role, ends[1])
