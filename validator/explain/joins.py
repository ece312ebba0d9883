"""The faults of keys, and of axioms between properties."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from validator.explain import faults as r
from validator.explain.evidence import Evidence
from validator.explain.faults import Reason
from validator.explain.questions import keys_topic
from validator.explain.structure import Edge, Join
from validator.logic.terms import Term


def faults_of_join(join: Join, focus: Term, evidence: Evidence) -> tuple[Reason, ...]:
    if join.sharers:
        return tuple(_shared_keys(join, focus, evidence))
    if join.any_two:
        return tuple(_shared_values(join.any_two, focus, evidence))
    chains = _chains(join.edges, focus, evidence)
    if not join.missing:
        return tuple(r.Forbidden(focus, (link,)) for link, _ in chains.values())
    present = _ends(join.missing, focus, evidence)
    return tuple(
        r.MissingStatement(focus, link, join.missing.prop, value)
        for key, (link, value) in chains.items()
        if key not in present
    )


def _ends(edge: Edge, start: Term, evidence: Evidence) -> dict[Term, Term]:
    """Gives the values of an edge as they are written, each under the key it is compared by."""
    if edge.by_value:
        return {key: value for value, key in evidence.about(keys_topic(edge.prop), start)}
    return {value: value for value in evidence.values(edge.prop, start)}


def _chains(
    edges: Sequence[Edge], start: Term, evidence: Evidence
) -> dict[Term, tuple[r.Link, Term]]:
    """Finds one way along the edges to each last value: its first link, and that value."""
    routes: dict[Term, list[Term]] = {start: [start]}
    for edge in edges:
        routes = {
            key: [*route, value]
            for route in routes.values()
            for key, value in _ends(edge, route[-1], evidence).items()
        }
    return {key: (_nested(edges, route), route[-1]) for key, route in routes.items()}


def _nested(edges: Sequence[Edge], route: list[Term]) -> r.Link:
    onward = (_nested(edges[1:], route[1:]),) if edges[1:] else ()
    return r.Link(route[0], edges[0].prop, route[1], onward)


def _shared_values(edges: Sequence[Edge], focus: Term, evidence: Evidence) -> Iterator[Reason]:
    links: dict[Term, list[r.Link]] = defaultdict(list)
    for edge in edges:
        for key, value in _ends(edge, focus, evidence).items():
            links[key].append(r.Link(focus, edge.prop, value))
    return (r.SharedValue(focus, tuple(each)) for each in links.values() if len(each) > 1)


def _shared_keys(join: Join, focus: Term, evidence: Evidence) -> Iterator[Reason]:
    sharers: dict[tuple[Term, ...], list[Term]] = defaultdict(list)
    for other, *keys in evidence.about(join, focus):
        if other != focus:
            sharers[tuple(keys)].append(other)
    for shared, others in sharers.items():
        links = (
            r.Link(focus, edge.prop, _ends(edge, focus, evidence).get(key, key))
            for edge, key in zip(join.edges, shared, strict=True)
        )
        yield r.SharedKey(focus, tuple(links), tuple(others))
