"""Sequential second shortest path lengths for many pairs, in memory that is linear in their number.

Let (x, a) be the first edge of the route from x to y, and Q(x, y) the distance without that edge. The
second shortest path either avoids the edge or starts with it, so d₂(x, y) = min(Q(x, y), w(x, a) + d₂(a, y)).
The second term may describe a walk that comes back to x, but then the first is no larger. The same holds for
the last edge. For all pairs this takes two searches from each node; see arXiv:2411.13728.
"""

from typing import Any, NamedTuple

import numpy as np

from graphblas_backend.support.arrays import Array

from .._graph.edges import Edges
from .._graph.first_hop import without_first_edge
from .._graph.graph import no_distance
from .._graph.heap import NodeHeap, node_heap
from .._graph.kernels import sequential
from .._graph.search import WORK_IN_A_CALL
from .._runs.machine import expect_memory
from .fans import SecondLengths
from .primary_tree import PrimaryTree

_BYTES_PER_PAIR = 13


def all_second_lengths(edges: Edges) -> list[SecondLengths]:
    """Return the fan of every source, in O(n·m log n) time."""
    n, none = len(edges.labels), no_distance(edges.weights)
    expect_memory(_BYTES_PER_PAIR * n * n, "the second shortest path lengths of all pairs")
    # By target and then source. ``second`` holds Q at first.
    second, first_edge = np.empty((n, n), edges.weights.dtype), np.empty((n, n), np.int32)
    for source in range(n):
        first_edge[:, source], second[:, source] = without_first_edge(edges, source)
    for target in range(n):
        positions = first_edge[target]
        has_route = positions >= 0
        following, weight = np.full(n, -1), np.zeros(n, second.dtype)
        following[has_route] = edges.heads[positions[has_route]]
        weight[has_route] = edges.weights[positions[has_route]]
        _along_the_routes(following, weight, none, second[target])
    is_reached = first_edge >= 0
    np.fill_diagonal(is_reached, True)
    return [SecondLengths(is_reached[:, source], second[:, source]) for source in range(n)]


@sequential
def _along_the_routes(following: Array, weight: Array, none: Any, second: Array) -> None:
    """Turn Q into d₂ for one target, given each node's next hop toward it and the weight of that edge."""
    is_seen = [False] * len(following)
    way = [0] * len(following)
    for start in range(len(following)):
        count, node = 0, start
        while following[node] >= 0 and not is_seen[node]:
            is_seen[node], way[count] = True, node
            count += 1
            node = following[node]
        # Each source chose its hop alone, so hops of weight zero can form a circle. A second pass goes all round it.
        for _ in range(2):
            for i in range(count - 1, -1, -1):
                node = way[i]
                if second[following[node]] < none:
                    second[node] = min(second[node], weight[node] + second[following[node]])


class _Search(NamedTuple):
    """``rest`` is a node's distance onward to the node that it was last ``searched_for``."""

    second: Array
    rest: Array
    searched_for: Array
    heap: NodeHeap


def second_lengths(edges: Edges, tree: PrimaryTree) -> SecondLengths:
    """Return the fan of the tree's root.

    For each node, a search finds Q among its subtree, and gives up at the length that its parent offers.
    """
    n, dtype, none = len(edges.labels), edges.weights.dtype, no_distance(edges.weights)
    below = tree.order[1:]
    # The edge to its parent as a node lists it. An undirected one is listed at another position from each end.
    own_edge = tree.entry.copy()
    if not (edges.directed or tree.toward_root):
        own_edge[below] = edges.opposites[tree.entry[below]]
    search = _Search(np.full(n, none, dtype), np.zeros(n, dtype), np.full(n, -1), node_heap(n, dtype))
    done = 1
    while done < len(tree.order):
        done = _search_each(tree, own_edge, edges.weights, done, none, WORK_IN_A_CALL, search)
    return SecondLengths(tree.size > 0, search.second)


@sequential
def _search_each(
    tree: PrimaryTree, own_edge: Array, weights: Array, done: int, none: Any, work: int, search: _Search
) -> int:
    """Go on through the tree's ``order``, until the work is spent. Return how many nodes are done."""
    second, rest, searched_for, heap = search
    (start, head, weight), position = tree.inward
    while done < len(tree.order) and work > 0:
        node = tree.order[done]
        best = second[tree.parent[node]]
        if best < none:
            best += weights[own_edge[node]]
        rest[node], searched_for[node] = 0, node
        heap.lower(node, tree.distance[node])
        while heap.node[0]:  # A* toward the root. Any node outside the subtree knows the rest of the way.
            promise = heap.key[1]
            v = heap.take_least()
            if not promise < best:
                continue
            work -= 1 + start[v + 1] - start[v]
            for at in range(start[v], start[v + 1]):
                u = head[at]
                if position[at] == own_edge[node] or tree.is_dead_end[u] or tree.size[u] == 0:
                    continue
                onward = weight[at] + rest[v]
                total = tree.distance[u] + onward
                if not tree.place[node] <= tree.place[u] < tree.place[node] + tree.size[node]:
                    best = min(best, total)
                elif total < best and (searched_for[u] != node or onward < rest[u]):
                    rest[u], searched_for[u] = onward, node
                    heap.lower(u, total)
        second[node] = best
        done += 1
        work -= 1
    return done
