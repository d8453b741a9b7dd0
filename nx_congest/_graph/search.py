"""Sequential searches on arrays. They are compiled for machine numbers, and run as Python for exact ones."""

import decimal
import math
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from heapq import heappop, heappush
from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.arrays import Array, offsets
from graphblas_backend.kernels import Kernel, lose_patience
from graphblas_backend.network import infinity

from .edges import Edges

_WORTH_COMPILING = 1_000_000  # Arcs.


@contextmanager
def without_rounding() -> Iterator[None]:
    """Keep sums of ``Decimal`` weights exact."""
    with decimal.localcontext(prec=decimal.MAX_PREC):
        yield


def sequential(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a kernel that may allocate. Uncompiled, it works on lists, which Python reads much faster than arrays."""
    kernel = Kernel(function, _nrt=True)

    def call(*arguments: Any) -> Any:
        arrays = [part for each in arguments for part in (each if isinstance(each, tuple) else [each])]
        arrays = [part for part in arrays if isinstance(part, np.ndarray)]
        is_exact = any(array.dtype == object for array in arrays)
        if not is_exact and kernel.is_compiled():
            return kernel(*arguments)
        lists = {id(array): array.tolist() for array in arrays}

        def listed(part: Any) -> Any:
            return type(part)(*map(listed, part)) if isinstance(part, tuple) else lists.get(id(part), part)

        result = (function if is_exact else kernel.interpret)(*map(listed, arguments))
        for array in arguments[-1] if isinstance(arguments[-1], tuple) else arguments[-1:]:  # It holds the results.
            array[:] = lists[id(array)]
        return result

    return call


class Arcs(NamedTuple):
    """Those of node u are at ``start[u] .. start[u+1]-1``."""

    start: Array
    head: Array
    weight: Array


class Searched(NamedTuple):
    """``order`` has the nodes as they were settled, so a parent comes before its children."""

    distance: Array
    parent: Array
    order: Array


def arcs_of(edges: Edges, *, reverse: bool = False) -> Arcs:
    if len(edges.heads) > _WORTH_COMPILING:
        lose_patience()
    if not (reverse and edges.directed):
        return Arcs(edges.start, edges.heads, edges.weights)
    if "reversed" not in edges.derived:
        order = edges.heads.argsort(kind="stable")
        edges.derived["reversed"] = Arcs(
            offsets(edges.heads, len(edges.labels)), edges.tails[order], edges.weights[order]
        )
    return edges.derived["reversed"]


def no_distance(weights: Array) -> Any:
    return math.inf if weights.dtype == object else infinity(weights)


def dijkstra(arcs: Arcs, source: int) -> Searched:
    n = len(arcs.start) - 1
    found = Searched(np.full(n, no_distance(arcs.weight), arcs.weight.dtype), np.full(n, -1), np.zeros(n, np.int64))
    found.distance[source] = 0
    reached = _dijkstra(arcs, source, found)
    return found._replace(order=found.order[:reached])


@sequential
def _dijkstra(arcs: Arcs, source: int, found: Searched) -> int:
    (start, head, weight), (distance, parent, order) = arcs, found
    heap, reached = [(distance[source], source)], 0
    while heap:
        length, u = heappop(heap)
        if length > distance[u]:
            continue
        order[reached] = u
        reached += 1
        for at in range(start[u], start[u + 1]):
            through, v = length + weight[at], head[at]
            if through < distance[v]:
                distance[v], parent[v] = through, u
                heappush(heap, (through, v))
    return reached


def climb(parent: Any, node: int, until: Container[int] = ()) -> list[int]:
    """Follow parents from a node to the root, or to the first node in ``until``."""
    nodes = [node]
    while node not in until and (node := parent[node]) >= 0:
        nodes.append(node)
    return nodes
