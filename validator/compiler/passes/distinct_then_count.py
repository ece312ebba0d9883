"""For Virtuoso, which can take minutes over COUNT(DISTINCT) in a large grouping, and may crash."""

from dataclasses import replace

from validator.compiler.sparql import algebra as q
from validator.logic.terms import Var


def distinct_then_count(group: q.Group) -> q.Group:
    return q.Group(tuple(map(_element, group.elements)))


def _element(element: q.Element) -> q.Element:
    match element:
        case q.Select(having=q.Call(test, (q.Call("COUNT", (Var() as counted,), True), least))):
            rows = q.Select(
                (*element.group_by, counted), distinct_then_count(element.where), distinct=True
            )
            return replace(
                element, where=q.group(rows), having=q.call(test, q.call("COUNT", counted), least)
            )
        case _:
            return q.with_groups(element, distinct_then_count)
