"""Searches over adjacency lists of ``(neighbour, weight)``."""

import decimal
import math
from collections.abc import Container, Iterator
from contextlib import contextmanager
from heapq import heapify, heappop, heappush
from typing import Any, NamedTuple

Rows = list[list[tuple[int, Any]]]


@contextmanager
def without_rounding() -> Iterator[None]:
    """Keep sums of ``Decimal`` weights exact."""
    with decimal.localcontext(prec=decimal.MAX_PREC):
        yield


class Searched(NamedTuple):
    """``order`` has the nodes as they were settled, so a parent comes before its children."""

    distance: list[Any]
    parent: list[int]
    order: list[int]


def dijkstra(rows: Rows, seeds: dict[int, Any], *, stop: int = -1) -> Searched:
    """Search from the seeds, which keep the distances that they are given."""
    distance: list[Any] = [math.inf] * len(rows)
    parent, order = [-1] * len(rows), []
    for node, value in seeds.items():
        distance[node] = value
    heap = [(value, node) for node, value in seeds.items()]
    heapify(heap)
    while heap:
        value, u = heappop(heap)
        if value > distance[u]:
            continue
        order.append(u)
        if u == stop:
            break
        for v, weight in rows[u]:
            if (through := value + weight) < distance[v] and v not in seeds:
                distance[v], parent[v] = through, u
                heappush(heap, (through, v))
    return Searched(distance, parent, order)


def reachable(rows: Rows, start: int) -> set[int]:
    seen, stack = {start}, [start]
    while stack:
        for v, _ in rows[stack.pop()]:
            if v not in seen:
                seen.add(v)
                stack.append(v)
    return seen


def climb(parent: Any, node: int, until: Container[int] = ()) -> list[int]:
    """Follow parents from a node to the root, or to the first node in ``until``."""
    nodes = [node]
    while node not in until and (node := parent[node]) >= 0:
        nodes.append(node)
    return nodes
