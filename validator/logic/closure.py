"""What can be reached in a directed graph. Cycles are fine."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

_T = TypeVar("_T", bound=Hashable)


def reachable(start: Iterable[_T], edges: Mapping[_T, Iterable[_T]]) -> set[_T]:
    found = set(start)
    pending = list(found)
    while pending:
        for node in edges.get(pending.pop(), ()):
            if node not in found:
                found.add(node)
                pending.append(node)
    return found


def shortcuts(edges: Iterable[tuple[_T, _T]]) -> Iterator[tuple[_T, _T]]:
    """Yields the pairs that a path joins, and no single edge does."""
    onward: dict[_T, set[_T]] = defaultdict(set)
    for start, end in edges:
        onward[start].add(end)
    closed: dict[_T, set[_T]] = {}
    # A node with few edges tends to be near the top, and its closure then serves those below.
    for start in sorted(onward, key=lambda node: len(onward[node])):
        found, pending = set(onward[start]), set(onward[start])
        while pending:
            node = pending.pop()
            if node in closed:
                found |= closed[node]
                pending -= closed[node]
            elif node in onward:
                pending |= onward[node] - found
                found |= onward[node]
        closed[start] = found
        yield from ((start, end) for end in found - onward[start])


def on_cycles(edges: Iterable[tuple[_T, _T]]) -> set[_T]:
    """Finds the nodes from which a path leads back to themselves, by Kosaraju's algorithm."""
    onward: dict[_T, list[_T]] = defaultdict(list)
    back: dict[_T, set[_T]] = defaultdict(set)
    for start, end in edges:
        onward[start].append(end)
        back[end].add(start)
    found: set[_T] = set()
    placed: set[_T] = set()
    for root in reversed(_finishing_order(onward)):
        if root in placed:
            continue
        placed.add(root)
        group = [root]
        for node in group:
            group += (new := back[node] - placed)
            placed |= new
        if len(group) > 1 or root in back[root]:
            found.update(group)
    return found


def _finishing_order(onward: Mapping[_T, list[_T]]) -> list[_T]:
    """Lists the nodes as a depth-first search leaves them."""
    order: list[_T] = []
    seen: set[_T] = set()
    for root in (each for each in onward if each not in seen):
        seen.add(root)
        stack = [(root, iter(onward[root]))]
        while stack:
            _, ends = stack[-1]
            for end in (each for each in ends if each not in seen):
                seen.add(end)
                stack.append((end, iter(onward.get(end, ()))))
                break
            else:
                order.append(stack.pop()[0])
    return order
